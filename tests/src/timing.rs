//! Times and memory of whole processes.

use crate::binaries::{Sandbox, binary};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// A command is repeated until it has run this often, or for this long.
const MAX_RUNS: usize = 31;
const ENOUGH: Duration = Duration::from_millis(300);

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// The median time in milliseconds, if the command starts. `before` runs ahead of each, off the clock.
pub fn time(command: &mut Command, before: impl Fn()) -> Option<f64> {
    timed(command, before, &[0])
}

/// The same for one of our commands, which may also answer "not proved" or "refuted".
pub fn time_to_verdict(command: &mut Command, before: impl Fn()) -> f64 {
    timed(command, before, &[0, 1, 4]).expect("the binary starts")
}

fn timed(command: &mut Command, before: impl Fn(), codes: &[i32]) -> Option<f64> {
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let (mut times, first) = (Vec::new(), Instant::now());
    while times.is_empty() || (times.len() < MAX_RUNS && first.elapsed() < ENOUGH) {
        before();
        let start = Instant::now();
        let status = command.status().ok()?;
        times.push(start.elapsed().as_secs_f64() * 1e3);
        assert!(status.code().is_some_and(|code| codes.contains(&code)), "{command:?} failed");
    }
    Some(median(times))
}

/// The times to prove `source`, writing a new certificate each time, and to check that.
pub fn prove_and_check(sandbox: &Sandbox, source: &str, flags: &[&str]) -> [f64; 2] {
    let mut prove =
        sandbox.write("p.pw", source).command("senscert", &[&["prove", "p.pw"], flags].concat());
    let proving = time(&mut prove, || drop(std::fs::remove_file(sandbox.path("p.ron"))));
    [proving, time(&mut sandbox.command("senscert-check", &["p.ron"]), || ())]
        .map(|time| time.expect("the binaries start"))
}

/// Peak memory in megabytes, or NaN without GNU time.
pub fn memory(sandbox: &Sandbox, program: &str, arguments: &[&str]) -> f64 {
    let output = Command::new("time")
        .args(["-f", "%M"])
        .arg(binary(program))
        .args(arguments)
        .current_dir(sandbox.path(""))
        .output();
    let kilobytes = output.ok().and_then(|output| {
        String::from_utf8_lossy(&output.stderr).lines().last()?.parse::<f64>().ok()
    });
    kilobytes.map_or(f64::NAN, |kilobytes| kilobytes / 1e3)
}
