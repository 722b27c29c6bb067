//! The paper's two tables beside our results, as Markdown.

use crate::binaries::{PAPER, Sandbox, example, proved_by_paper};
use crate::claims::{bounds, float, items, linear_constant, number, text};
use crate::published::{ROWS, output_of};

/// η, K, d, M and c as the paper prints them, in the order of `ROWS`. Its first table has no c.
const PRINTED: [[&str; 5]; 20] = [
    ["13*x - 13", "-13", "11", "13", ""],
    ["-5*x + 5000", "-5", "1", "5", ""],
    ["-0.2857*x + 285.7", "-1.429", "5", "0.2857", ""],
    ["-1.7143*x + 1714.3", "-5.143", "3", "1.7143", ""],
    ["-1.43*h + 1.43*t", "-4.29", "4", "2.86", ""],
    ["-0.77*x + 0.77*y", "-2.31", "3", "1.54", ""],
    ["2.86*x", "-2.86", "2", "2.86", ""],
    ["20.27*x - 20.27", "-20.27", "35", "20.27", ""],
    ["2.45*x - 2.45", "-4.91", "9", "2.45", "22.08"],
    ["-0.833*x + 16.67", "-1.25", "2.1", "0.833", "1.75"],
    ["-2.27*x1 + 45.45", "-3.41", "2.87", "2.27", "6.518"],
    ["-2.5*x + 2500", "-7.5", "3", "2.5", "7.5"],
    ["-0.5714*x + 571.4", "-2.86", "5", "0.5714", "2.86"],
    ["-0.5333*x + 533.3", "-2.67", "5", "0.5333", "2.67"],
    ["-2*h + 2*t", "-6", "4", "4", "6"],
    ["-2*x + 2000", "-2", "1", "2", "2"],
    ["n - 5", "-3", "3", "1", "3"],
    ["-0.606*x + 0.606*y", "-2.424", "4", "1.212", "2.424"],
    ["1.11*x", "-2.22", "2", "1.11", "2.22"],
    ["2.08*x - 2.08", "-4.15", "35", "2.08", "72.63"],
];

/// Whether the printed map passes at ε = 1, or else the largest ε at which it would.
fn audit(source: &str, eta: &str) -> String {
    let run = Sandbox::default().prove(source, &[PAPER, &["--eta", eta]].concat());
    if run.code == 0 {
        return "passes".into();
    }
    let json = run.json();
    let (_, largest) =
        text(&json["message"]).split_once("would do is ").expect("it misses (A3) only");
    format!("**fails**: ε ≤ {}", largest.split(' ').next().unwrap_or_default())
}

/// The table of constants, and the table of bounds by the paper's rules.
pub fn tables() -> [String; 2] {
    let mut constants = "| program | η as printed | K, d, M, c as printed | audit at ε = 1 | exact η | exact K, d, M, c |\n|---|---|---|---|---|---|\n".to_string();
    let mut results = "| program | output | the paper's affine A, B | affine A, B | envelope A, B | linear A |\n|---|---|---|---|---|---|\n".to_string();
    for (row, [eta, printed @ ..]) in ROWS.iter().zip(PRINTED) {
        let (name, source) = (row.program, example(row.program));
        let claims = proved_by_paper(&source);
        let found = |key| text(&claims["loops"][0][key]);
        let (exact, printed) = (["K", "d", "M", "c"].map(found).join(", "), printed.join(", "));
        constants += &format!(
            "| {name} | `{eta}` | {} | {} | `{}` | {exact} |\n",
            printed.trim_end_matches(", "),
            audit(&source, eta),
            found("eta")
        );

        let [k, d, m] = ["K", "d", "M"].map(|key| float(&number(found(key))));
        let by =
            |rule: &str| bounds(&claims, row.output).into_iter().find(|bound| bound.rule == rule);
        let pair =
            |rule| by(rule).map_or("–".into(), |bound| format!("{}, {}", bound.a, bound.b));
        let linear = by("linear").map_or("–".into(), |bound| {
            format!("{:.2}", (float(&bound.a) * 100.0).ceil() / 100.0)
        });
        let theirs = format!("{:.1}, {:.1}", 2.0 * (d * m + 1.0), -2.0 * d * k);
        results += &format!(
            "| {name} | {} | {theirs} | {} | {} | {linear} |\n",
            row.output,
            pair("affine"),
            pair("envelope")
        );
    }
    [constants, results]
}

/// How tight the linear bound on one walk is.
#[derive(Debug)]
pub struct Tightness {
    /// The A of the paper's linear theorem is over ten to this power.
    pub paper: f64,
    /// The least A at normal and at tight effort.
    pub normal: f64,
    pub tight: f64,
    /// No smaller A is true.
    pub floor: f64,
}

impl Tightness {
    /// Each figure is rounded to the side on which it stays true.
    pub fn of(program: &str) -> Tightness {
        let output = output_of(program);
        let [normal, tight] = ["normal", "tight"].map(|effort| {
            Sandbox::default().proved(&example(program), &["--output", output, "--effort", effort])
        });
        let value = |exact| float(&number(text(exact)));
        let least = |claims| {
            (100.0 * linear_constant(claims, output).expect("a linear claim")).ceil() / 100.0
        };
        let slopes = items(&tight["outputs"][output]["at_least"])
            .map(|pair| value(&pair["difference"]) / value(&pair["delta"]));
        // At ε = 1, the paper has p = 1/(2c − 1), and this many regions near the exit.
        let c = value(&normal["loops"][0]["c"]);
        let regions = (2.0 * (c + 1.0)).floor() + 1.0;
        Tightness {
            paper: ((regions + 1.0) * (2.0 * c - 1.0).log10()).floor(),
            normal: least(&normal),
            tight: least(&tight),
            floor: (100.0 * slopes.fold(0.0, f64::max)).floor() / 100.0,
        }
    }

    /// What `page` shows for `program`, in a row that `tightness_table` printed.
    pub fn shown(page: &str, program: &str) -> Tightness {
        let start = format!("| {program} | over 1e");
        let row = page.lines().find_map(|line| line.strip_prefix(&start)).expect("it has a row");
        let mut cells = row.split('|').map(|cell| cell.trim().parse().expect("a number"));
        let [paper, normal, tight, floor] = std::array::from_fn(|_| cells.next().expect("a cell"));
        Tightness { paper, normal, tight, floor }
    }
}

/// The table of linear constants. It runs every walk at tight effort, so it is slow.
pub fn tightness_table() -> String {
    let head = "| program | the paper's linear A | A at normal effort | A at tight effort | no A is true below |\n|---|---:|---:|---:|---:|\n";
    let walks = ROWS.iter().filter(|row| row.linear.is_some()).map(|row| row.program);
    walks.fold(head.into(), |table, name| {
        let Tightness { paper, normal, tight, floor } = Tightness::of(name);
        table + &format!("| {name} | over 1e{paper} | {normal:.2} | {tight:.2} | {floor:.2} |\n")
    })
}
