//! The paper's two tables beside our results, as Markdown.

use crate::binaries::{Sandbox, example, proved};
use crate::claims::{bounds, float, text};
use crate::published::ROWS;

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
    let run = Sandbox::default().prove(source, &["--eta", eta]);
    if run.code == 0 {
        return "passes".into();
    }
    let json = run.json();
    let (_, largest) =
        text(&json["message"]).split_once("would do is ").expect("it misses (A3) only");
    format!("**fails**: ε ≤ {}", largest.split(' ').next().unwrap_or_default())
}

/// The table of constants, and the table of bounds.
pub fn tables() -> [String; 2] {
    let mut constants = "| program | η as printed | K, d, M, c as printed | audit at ε = 1 | exact η | exact K, d, M, c |\n|---|---|---|---|---|---|\n".to_string();
    let mut results = "| program | output | the paper's affine A, B | affine A, B | envelope A, B | linear A |\n|---|---|---|---|---|---|\n".to_string();
    for (row, [eta, printed @ ..]) in ROWS.iter().zip(PRINTED) {
        let (name, source) = (row.program, example(row.program));
        let claims = proved(&source);
        let found = |key| text(&claims["loops"][0][key]);
        let (exact, printed) = (["K", "d", "M", "c"].map(found).join(", "), printed.join(", "));
        constants += &format!(
            "| {name} | `{eta}` | {} | {} | `{}` | {exact} |\n",
            printed.trim_end_matches(", "),
            audit(&source, eta),
            found("eta")
        );

        let [k, d, m] = ["K", "d", "M"].map(|key| float(&crate::claims::number(found(key))));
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
