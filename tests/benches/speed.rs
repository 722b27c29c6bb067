//! Whole-process times, memory and certificate sizes, against the targets in docs/performance.md.
//!
//! z3 and GNU time must be on the PATH for their figures. For PolyQEnt's, `POLYQENT_PYTHON` must
//! name a Python that has the packages `polyqent` and `z3-solver`.

use senscert_tests::binaries::{Run, Sandbox, binary, example, read, root, stems};
use senscert_tests::{large, published::ROWS};
use std::process::{Command, Stdio};
use std::time::Instant;

const SMALL_RUNS: usize = 31;
const LARGE_RUNS: usize = 5;

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// The median time in milliseconds. `before` runs ahead of each, off the clock.
fn time(command: &mut Command, runs: usize, before: impl Fn()) -> Option<f64> {
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let once = |_| {
        before();
        let start = Instant::now();
        let status = command.status().ok()?;
        assert!(status.success(), "{command:?} failed");
        Some(start.elapsed().as_secs_f64() * 1e3)
    };
    (0..runs).map(once).collect::<Option<_>>().map(median)
}

/// The times to prove `source`, writing a new certificate each time, and to check that.
fn prove_and_check(sandbox: &Sandbox, source: &str, flags: &[&str], runs: usize) -> [f64; 2] {
    let mut prove =
        sandbox.write("p.pw", source).command("senscert", &[&["prove", "p.pw"], flags].concat());
    let proving = time(&mut prove, runs, || drop(std::fs::remove_file(sandbox.path("p.ron"))));
    [proving, time(&mut sandbox.command("senscert-check", &["p.ron"]), runs, || ())]
        .map(|time| time.expect("the binaries start"))
}

/// Peak memory in megabytes, or NaN without GNU time.
fn memory(sandbox: &Sandbox, program: &str, arguments: &[&str]) -> f64 {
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

fn published(sandbox: &Sandbox) {
    let start = |program| {
        time(&mut sandbox.command(program, &["--version"]), 10 * SMALL_RUNS, || ())
            .expect("it starts")
    };
    println!(
        "start-up: senscert {:.2} ms, senscert-check {:.2} ms",
        start("senscert"),
        start("senscert-check")
    );
    let (mut proving, mut checking, mut solving) = (Vec::new(), Vec::new(), Vec::new());
    for row in ROWS {
        let [prove, check] = prove_and_check(sandbox, &example(row.program), &[], SMALL_RUNS);
        sandbox.write("p.smt2", sandbox.senscert(&["export", "p.ron", "--smtlib"]).stdout);
        solving.push(
            time(Command::new("z3").arg(sandbox.path("p.smt2")), SMALL_RUNS, || ())
                .unwrap_or(f64::NAN),
        );
        proving.push(prove);
        checking.push(check);
    }
    let (slowest, [prove, check, z3]) =
        (proving.iter().copied().fold(0.0, f64::max), [proving, checking, solving].map(median));
    println!(
        "published, median of 20: prove {prove:.2} ms (slowest {slowest:.2}), check {check:.2} ms, z3 {z3:.1} ms ({:.1} times the check)",
        z3 / check
    );
}

fn peer(sandbox: &Sandbox) {
    let Some(python) = std::env::var_os("POLYQENT_PYTHON") else {
        return println!("PolyQEnt: skipped, as POLYQENT_PYTHON is not set");
    };
    for name in ["rdwalk", "simple_loop", "race"] {
        let mut command = Command::new(&python);
        command
            .arg(root().join("tests/benches/peer/solve.py"))
            .arg(root().join(format!("tests/benches/peer/{name}.smt2")));
        let inner = (0..LARGE_RUNS).map(|_| {
            Run::of(command.current_dir(sandbox.path("")))
                .stdout
                .lines()
                .last()
                .and_then(|line| line.parse().ok())
                .expect("PolyQEnt finds η")
        });
        let (inner, whole) = (
            median(inner.collect()),
            time(&mut command, LARGE_RUNS, || ()).expect("Python starts"),
        );
        let [ours, _] = prove_and_check(sandbox, &example(name), &[], SMALL_RUNS);
        println!(
            "{name}: prove {ours:.2} ms; PolyQEnt {whole:.0} ms ({:.0} times), without start-up {inner:.0} ms ({:.0} times)",
            whole / ours,
            inner / ours
        );
    }
}

fn growth(
    sandbox: &Sandbox,
    title: &str,
    family: fn(usize) -> String,
    count: usize,
    flags: &[&str],
) {
    let [small, large] = [count, 10 * count].map(|count| {
        let [prove, check] = prove_and_check(
            sandbox,
            &family(count),
            flags,
            if count <= 50 { SMALL_RUNS } else { LARGE_RUNS },
        );
        let proving = memory(sandbox, "senscert", &[&["prove", "p.pw"], flags].concat());
        [
            prove,
            check,
            proving,
            memory(sandbox, "senscert-check", &["p.ron"]),
            sandbox.read("p.ron").len() as f64 / 1e3,
        ]
    });
    println!("{title}, {count} and {}:", 10 * count);
    for (index, measure) in ["prove, ms", "check, ms", "prove, MB", "check, MB", "certificate, kB"]
        .into_iter()
        .enumerate()
    {
        println!(
            "  {measure:16} {:8.1} {:8.1}  {:.1} times",
            small[index],
            large[index],
            large[index] / small[index]
        );
    }
}

fn polynomial(sandbox: &Sandbox) {
    for name in stems("certs", "ron")
        .into_iter()
        .filter(|name| read(&format!("certs/{name}.ron")).contains("^2"))
    {
        println!(
            "{name}: prove {:.0} ms",
            prove_and_check(sandbox, &example(&name), &[], LARGE_RUNS)[0]
        );
    }
}

fn main() {
    let sandbox = &Sandbox::default();
    published(sandbox);
    peer(sandbox);
    growth(sandbox, "branches", large::branches, 100, &[]);
    growth(sandbox, "loops on one variable", large::loops_on_one_variable, 5, &[]);
    growth(
        sandbox,
        "loops on their own variables, output n",
        large::loops_on_own_variables,
        5,
        &["--output", "n"],
    );
    polynomial(sandbox);
}
