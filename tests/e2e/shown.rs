//! Whatever is shown, as text or in a report, is exact or rounded outward, and has one meaning.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use senscert_check::Rational;
use senscert_tests::binaries::{Sandbox, read};
use senscert_tests::claims::{bounds, number, polynomial, text};
use serde_json::Value;

/// The plain output, the report's text, and the exact claims.
fn shown(source: &str) -> (String, String, Value) {
    let sandbox = Sandbox::default();
    let claims = sandbox.prove(source, &[]).json();
    assert_eq!(sandbox.senscert(&["report", "p.ron"]).code, 0, "{source}\n{claims}");
    let page = sandbox.read("p.html").replace("&lt;", "<").replace("&gt;", ">");
    (sandbox.senscert(&["check", "p.ron"]).stdout, page, claims)
}

#[track_caller]
fn assert_shows(source: &str, parts: &[&str]) {
    let (plain, page, _) = shown(source);
    for part in parts {
        assert!(plain.contains(part) && page.contains(part), "no `{part}` in\n{plain}");
    }
}

#[test]
fn numbers_past_the_range_of_floats_and_names_like_the_notation() {
    for (name, parts) in [
        ("underflow", &["E[y] = 1e-400*x", "≤ 1e-400·δ"][..]),
        ("overflow", &["E[y] = 1e400*x", "≤ 1e400·δ"]),
        ("primed", &["|E[x] − E'[x]| ≤ 0", "|E[x'] − E'[x']| ≤ 1·δ"]),
        ("variable_T", &["20 ≤ E[T] ≤ 21", "≤ E[#iterations] ≤"]),
        ("shared_draw", &["r@1 := unif_int(0, 3);", "if r@1 > 0 and r@1 < 3 then"]),
    ] {
        assert_shows(&read(&format!("tests/programs/shown/{name}.pw")), parts);
    }
}

#[test]
fn a_very_long_constant_is_shown_only_rounded() {
    assert_shows("y := 955012345678901/100000000000003*x", &["E'[y]| ≤ 9.551·δ"]);
}

#[test]
fn a_long_mean_is_summarised_and_whole_in_json() {
    let source = "assume x >= 0; y := (1/3 + 1e-300)*x";
    assert_shows(source, &["0.3333*x ≤ E[y] ≤ 0.3334*x", "--json has the exact bound"]);
    let exact = polynomial(text(&shown(source).2["outputs"]["y"]["upper"]));
    assert_eq!(exact, polynomial("(1/3 + 1e-300)*x"));
}

#[test]
fn the_domain_says_each_thing_once() {
    let source = "assume x >= 1 and x >= 0 and x <= 9; while x >= 1 do x := x - 1 od";
    let (plain, page, claims) = shown(source);
    assert_eq!(claims["domain"], "x >= 1 and x <= 9");
    assert!(plain.contains("  x >= 1 and x <= 9\n") && page.contains("<code>x >= 1 and x <= 9<"));
}

/// A positive number of any size: short, a decimal, or a fraction of up to 120 digits.
fn coefficient(random: &mut ChaCha8Rng) -> String {
    let length = [1, 3, 8, 17, 60][random.random_range(0..5)];
    let mut digits = || String::from_iter((0..length).map(|_| random.random_range('1'..='9')));
    let (above, below) = (digits(), digits());
    let exponent = [0, 0, -7, 12, -330, 330][random.random_range(0..6)];
    format!("{above}e{exponent}/{}", if random.random() { &below } else { "1" })
}

/// The least and the greatest value that a shown bound may stand for at `x`.
fn values(shown: &str, x: &str) -> [Rational; 2] {
    let shown = shown.split(" (≈").next().unwrap().replace('x', &format!("({x})"));
    let mut readings = vec![shown];
    while let Some((before, after)) = readings[0].clone().split_once("..") {
        let (start, end) = (before.rfind('(').unwrap(), after.find(')').unwrap());
        readings.remove(0);
        let ends = [&before[start + 1..], &after[..end]];
        readings.extend(ends.map(|one| format!("{}{one}{}", &before[..start], &after[end + 1..])));
    }
    let all = || readings.iter().map(|reading| number(reading));
    [all().min().unwrap(), all().max().unwrap()]
}

/// Holds a line that bounds `E[y]` against the exact mean at `x`.
fn assert_true(line: &str, mean: &str, x: &str) {
    let [mean, _] = values(mean, x);
    let (before, after) = line.split_once("E[y]").unwrap();
    let lower = before.strip_suffix(" ≤ ").or(after.strip_prefix(" ≥ "));
    let [lower, upper] =
        [lower, after.strip_prefix(" ≤ ")].map(|side| side.or(after.strip_prefix(" = ")));
    assert!(lower.or(upper).is_some(), "{line}");
    assert!(lower.is_none_or(|lower| values(lower, x)[0] <= mean), "{line} at {x}");
    assert!(upper.is_none_or(|upper| values(upper, x)[1] >= mean), "{line} at {x}");
}

#[test]
fn every_shown_claim_follows_from_an_exact_one() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let domains = [
        ("x >= 0", ["0", "1", "1e700"]),
        ("x <= 0", ["0", "-1", "-1e700"]),
        ("x >= -1e700", ["0", "-1e700", "1e700"]),
    ];
    for (domain, points) in domains.iter().cycle().take(45) {
        let [a, b] = [(); 2].map(|()| {
            format!("{}{}", if random.random() { "-" } else { "" }, coefficient(&mut random))
        });
        let mean = format!("{a}*x + {b}");
        let (plain, page, claims) = shown(&format!("assume {domain}; y := {mean}"));
        let in_text = plain.lines().map(|line| line.trim().trim_start_matches("output y").trim());
        let in_page = page.split("class=\"claim\">").skip(1).filter_map(|s| s.split("</").next());
        for lines in [Vec::from_iter(in_text), Vec::from_iter(in_page)] {
            let (moves, means): (Vec<_>, Vec<&str>) =
                lines.iter().filter(|line| line.contains("E[y]")).partition(|l| l.starts_with('|'));
            assert!(!moves.is_empty() && !means.is_empty(), "{plain}");
            means.iter().for_each(|line| points.iter().for_each(|x| assert_true(line, &mean, x)));
            for side in moves.iter().flat_map(|line| line.split(" ≤ ").skip(1)) {
                let side = polynomial(side.split("  (").next().unwrap());
                let (a, b) = (side.coefficient(&["δ".into()]), side.coefficient(&[]));
                assert!(bounds(&claims, "y").iter().any(|it| it.a <= a && it.b <= b), "{plain}");
            }
        }
    }
}

/// A certificate for a mean with two pieces, with a local bound, and a claim that one input refutes.
fn in_pieces([a, b, c]: &[String; 3], claimed: &str) -> String {
    let (mean, local) = (format!("-{b}*x + [x >= 1]*({a}*x + {b}*x)"), format!("{c}*w^2*@delta"));
    format!(
        r#"(version: 2, example: [],
        program: "assume x >= 0; vary v; claim E[y] <= {claimed}; z := {c}*w^2*v;
            if x >= 1 then y := {a}*x else y := -{b}*x fi",
        results: [
            Stops,
            Exactly(of: "y", mean: "{mean}"),
            BoundAt(of: "y", input: [("x", "1")], side: Lower, bound: "{a}"),
            Sensitivity(of: "z", rule: Envelope, bound: "{local}"),
            Apart(of: "z", inputs: ([("w", "1"), ("v", "1")], [("w", "1")]), delta: "1", difference: "{c}"),
        ],
        lemmas: [
            (name: "all", by: Setting((whole: [], unroll: [], points: [], invariants: []))),
            (name: "y", by: Exact(on: "all", of: "y")),
            (name: "z", by: Exact(on: "all", of: "z")),
            (name: "local", by: Spread(of: "z", lower: "z", upper: "z", bound: "{local}"), witnesses: [
                ("bound", [Sum([(times: "{c}", square: Some("w"), given: ["@delta + v@twin >= v"])])]),
            ]),
        ])"#
    )
}

#[test]
fn pieces_local_bounds_and_disproofs_are_shown_outward_too() {
    let (mut random, sandbox) = (ChaCha8Rng::seed_from_u64(1), Sandbox::default());
    for gap in ["1/2", "1e-30"].iter().cycle().take(40) {
        let numbers = [(); 3].map(|()| coefficient(&mut random));
        let claimed = format!("{}*(1 - {gap})", numbers[0]);
        let run =
            sandbox.write("c.ron", in_pieces(&numbers, &claimed)).senscert(&["check", "c.ron"]);
        assert_eq!(run.code, 4, "{run:?}");
        let ([a, b, c], plain) = (numbers.map(|it| number(&it)), run.stdout.replace("  ", ""));
        let between = |start: &str, end: &str| {
            let found = plain.split_once(start).and_then(|(_, rest)| rest.split_once(end));
            found.unwrap_or_else(|| panic!("no `{start}` in\n{plain}")).0
        };

        let (found, limit) = (number(between("E[y] ≥ ", ",")), number(between("says ≤ ", "\n")));
        assert!(number(&claimed) <= limit && limit < found && found <= a, "{plain}");
        assert!(number(between("with A below ", " ")) <= c, "{plain}");
        let local = polynomial(between("E'[z]| ≤ ", "(envelope"));
        assert!(local.coefficient(&["w".into(), "w".into(), "δ".into()]) >= c, "{plain}");

        let pieces = between("output y", "output z").replace("\n +", " +").replace("\n+", " +");
        for (x, guard, mean) in [("3", "1", &a * &number("3")), ("1/3", "0", &b * &number("-1/3"))]
        {
            let lines = pieces.lines().map(|line| line.replace("[x >= 1]", guard));
            let lines = Vec::from_iter(lines.filter(|line| line.contains("E[y]")));
            assert!(!lines.is_empty(), "{plain}");
            lines.iter().for_each(|line| assert_true(line, &mean.to_string(), x));
        }
    }
}
