//! Whole-process times, memory and certificate sizes, for docs/performance.md.
//!
//! z3 and GNU time must be on the PATH for their figures. For PolyQEnt's, `POLYQENT_PYTHON` must
//! name a Python that has the packages `polyqent` and `z3-solver`. If `SENSCERT_BASELINE` names a
//! folder with the binaries of another release, they are timed side by side with these.

use senscert_tests::binaries::{PAPER, Run, Sandbox, TIGHT, binary, example, read, root, stems};
use senscert_tests::large;
use senscert_tests::programs::{label, optional_label, program};
use senscert_tests::published::{ROWS, WALKS, output_of};
use senscert_tests::timing::{median, memory, prove_and_check, time, time_to_verdict};
use std::path::Path;
use std::process::Command;

/// A program's name, and the times to prove and to check it.
type Timed = (String, [f64; 2]);

fn summarise(title: &str, rows: &[Timed]) {
    println!("{title}, {} programs:", rows.len());
    for (index, work) in ["prove", "check"].into_iter().enumerate() {
        let middle = median(rows.iter().map(|(_, times)| times[index]).collect());
        let slowest = rows.iter().max_by(|a, b| a.1[index].total_cmp(&b.1[index]));
        let (name, times) = slowest.expect("there are programs");
        println!("  {work}: median {middle:.2} ms, slowest {:.2} ms ({name})", times[index]);
    }
}

fn start_up(sandbox: &Sandbox) {
    for program in ["senscert", "senscert-check"] {
        let start = time(&mut sandbox.command(program, &["--version"]), || ()).expect("it starts");
        println!("start-up, which all times include: {program} {start:.2} ms");
    }
}

fn published(sandbox: &Sandbox) {
    let timed = |name: &str, flags| (name.into(), prove_and_check(sandbox, &example(name), flags));
    let mut solving = Vec::new();
    let by_paper = ROWS.map(|row| {
        let times = timed(row.program, PAPER);
        sandbox.write("p.smt2", sandbox.senscert(&["export", "p.ron", "--smtlib"]).stdout);
        solving
            .push(time(Command::new("z3").arg(sandbox.path("p.smt2")), || ()).unwrap_or(f64::NAN));
        times
    });
    summarise("published, paper effort", &by_paper);
    println!("  z3 on the export: median {:.1} ms", median(solving));
    summarise("published, default effort", &ROWS.map(|row| timed(row.program, &[])));
}

/// `--output` fails on a variable with no constants, so those programs are timed on all outputs.
fn real(sandbox: &Sandbox) {
    let mut on_all = Vec::new();
    let timed = |name: String| {
        let source = program(&format!("real/{name}"));
        let one = ["--output", label(&source, "output")];
        let is_enough = sandbox.prove(&source, &one).code == 0;
        on_all.extend((!is_enough).then(|| name.clone()));
        (name, prove_and_check(sandbox, &source, if is_enough { &one } else { &[] }))
    };
    let rows = Vec::from_iter(stems("tests/programs/real", "pw").into_iter().map(timed));
    summarise("other tools' programs, one output each", &rows);
    println!("  on all outputs: {}", on_all.join(", "));
}

fn textbook(sandbox: &Sandbox) {
    for folder in ["closed", "finite"] {
        let timed = |name: String| {
            let source = program(&format!("{folder}/{name}"));
            let is_proved = optional_label(&source, "expect").is_none_or(|it| it == "proved");
            is_proved.then(|| (name, prove_and_check(sandbox, &source, &[])))
        };
        let names = stems(&format!("tests/programs/{folder}"), "pw").into_iter();
        let rows = Vec::from_iter(names.filter_map(timed));
        summarise(&format!("{folder}, all outputs"), &rows);
        for (name, [prove, check]) in rows.iter().filter(|(_, times)| times[0] > 500.0) {
            println!("  {name}: prove {prove:.0} ms, check {check:.0} ms");
        }
    }
}

fn tight(sandbox: &Sandbox) {
    let timed = |name: &str| {
        let flags = [TIGHT, &["--output", output_of(name)]].concat();
        (name.into(), prove_and_check(sandbox, &example(name), &flags))
    };
    summarise("published walks, tight effort", &WALKS.map(|(name, _)| timed(name)));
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
        let inner = (0..5).map(|_| {
            Run::of(command.current_dir(sandbox.path("")))
                .stdout
                .lines()
                .last()
                .and_then(|line| line.parse().ok())
                .expect("PolyQEnt finds η")
        });
        let (inner, whole) =
            (median(inner.collect()), time(&mut command, || ()).expect("Python starts"));
        let [ours, _] = prove_and_check(sandbox, &example(name), PAPER);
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
        let [prove, check] = prove_and_check(sandbox, &family(count), flags);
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
    for name in [
        "gamblers_ruin",
        "ruin_duration",
        "holding_cost",
        "sgd_one_weight",
        "sgd_ridge",
        "sgd_training_data",
    ] {
        println!("{name}: prove {:.0} ms", prove_and_check(sandbox, &example(name), &[])[0]);
    }
}

/// The time of a command less that of starting it, for the baseline and then for this build.
fn side_by_side(sandbox: &Sandbox, baseline: &Path, program: &str, arguments: &[&str]) -> [f64; 2] {
    [baseline.join(program), binary(program)].map(|path| {
        let [whole, start] = [arguments, &["--version"]].map(|arguments| {
            let mut command = Command::new(&path);
            command.args(arguments).current_dir(sandbox.path(""));
            time_to_verdict(&mut command, || drop(std::fs::remove_file(sandbox.path("p.ron"))))
        });
        whole - start
    })
}

/// The certificates in `certs/` that a checker of format 2 can read too.
fn released_formats() -> Vec<String> {
    let mut names = stems("certs", "ron");
    names.retain(|name| !read(&format!("certs/{name}.ron")).contains("version: 3,"));
    names
}

fn against(sandbox: &Sandbox, baseline: &Path) {
    let prove = |source: &String, flags: &[&str]| {
        let arguments = [&["prove", "p.pw"], flags].concat();
        side_by_side(sandbox.write("p.pw", source), baseline, "senscert", &arguments)
    };
    let report = |title: &str, rows: Vec<[f64; 2]>| {
        println!("{title}, {} in all, ms less start-up:", rows.len());
        for (index, build) in ["baseline", "this build"].into_iter().enumerate() {
            let times = Vec::from_iter(rows.iter().map(|row| row[index]));
            let (sum, most) =
                (times.iter().sum::<f64>(), times.iter().copied().fold(0.0, f64::max));
            println!("  {build:10} sum {sum:.1}, median {:.2}, slowest {most:.1}", median(times));
        }
    };
    let published = ROWS.map(|row| example(row.program));
    let others = ["real", "field"].into_iter().flat_map(|folder| {
        let names = stems(&format!("tests/programs/{folder}"), "pw");
        names.into_iter().map(move |name| program(&format!("{folder}/{name}")))
    });
    let all = published.iter().cloned().chain(others);
    report("published, real and field", all.map(|source| prove(&source, &[])).collect());
    report("published, paper effort", published.iter().map(|own| prove(own, PAPER)).collect());
    report("100 and 1,000 branches", [100, 1000].map(|n| prove(&large::branches(n), &[])).into());
    let check = |name: String| {
        let file = root().join(format!("certs/{name}.ron")).display().to_string();
        side_by_side(sandbox, baseline, "senscert-check", &[&file])
    };
    report("checking the corpus", released_formats().into_iter().map(check).collect());
}

fn main() {
    let (sandbox, on_n) = (&Sandbox::default(), &["--output", "n"]);
    start_up(sandbox);
    if let Some(baseline) = std::env::var_os("SENSCERT_BASELINE") {
        against(sandbox, Path::new(&baseline));
    }
    published(sandbox);
    real(sandbox);
    textbook(sandbox);
    peer(sandbox);
    growth(sandbox, "rounds", large::rounds, 300, &["--output", "x"]);
    growth(sandbox, "coins in a row", large::coins_in_a_row, 12, on_n);
    growth(sandbox, "branches, paper effort", large::branches, 100, PAPER);
    growth(sandbox, "branches, default effort", large::branches, 100, &[]);
    growth(sandbox, "loops on one variable", large::loops_on_one_variable, 5, &[]);
    growth(
        sandbox,
        "loops on their own variables, output n",
        large::loops_on_own_variables,
        5,
        on_n,
    );
    polynomial(sandbox);
    tight(sandbox);
}
