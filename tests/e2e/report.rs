//! `senscert report`.

use crate::verdicts::{assert_has, certificates};
use senscert_tests::binaries::{Sandbox, read, stems};

#[test]
fn the_page_has_every_part_and_loads_nothing() {
    let sandbox = Sandbox::default();
    sandbox.write("c.ron", read("certs/mini_roulette.ron"));
    assert_eq!(sandbox.senscert(&["report", "c.ron", "-o", "c.html"]).code, 0);
    let page = sandbox.read("c.html");
    for part in [
        "while x &gt;= 1 do",
        "≤ 57/5·δ + 52/5",
        "<circle",
        "not proof",
        "senscert-check c.ron",
        "<summary>stage 1: A3: cell 1.1",
    ] {
        assert!(page.contains(part), "{part}");
    }
    // The means of x, w and the iterations, and the sensitivity of x and w.
    assert_eq!(page.matches("<svg").count(), 5);
    let queries =
        sandbox.senscert(&["export", "c.ron", "--smtlib"]).stdout.matches("(check-sat)").count();
    assert_eq!(page.matches("<dt>witness").count(), queries);
    assert!(["<script", "src=", "href=", "url("].iter().all(|reference| !page.contains(reference)));
}

#[test]
fn every_example_gets_a_plot() {
    let sandbox = Sandbox::default();
    for name in stems("certs", "ron") {
        let run = sandbox
            .write("c.ron", read(&format!("certs/{name}.ron")))
            .senscert(&["report", "c.ron"]);
        assert!(run.code == 0 && sandbox.read("c.html").contains("<circle"), "{name}: {run:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_users_text_stays_text() {
    let (sandbox, name) = (Sandbox::default(), "<img> it's.ron");
    sandbox.prove("# <script>\nwhile x' >= 1 do x' := x' - 1 od", &["-o", name]);
    assert_eq!(sandbox.senscert(&["report", name, "-o", "c.html"]).code, 0);
    let page = sandbox.read("c.html");
    assert!(
        !page.contains("<img")
            && !page.contains("<script")
            && page.contains(r"senscert-check '&lt;img&gt; it'\''s.ron'")
    );
}

#[test]
fn a_rejected_certificate_gets_no_page() {
    let sandbox = Sandbox::default();
    sandbox
        .write("c.ron", read("certs/rdwalk.ron").replace("K: \"-5\"", "K: \"-4\""))
        .write("c.html", "kept");
    assert_eq!(sandbox.senscert(&["report", "c.ron", "-o", "c.html"]).code, 1);
    assert_eq!(sandbox.read("c.html"), "kept");
}

/// The page for `certificate`, which must get this exit code.
#[track_caller]
fn page(certificate: &str, code: i32) -> String {
    let sandbox = Sandbox::default();
    let run = sandbox.write("c.ron", certificate).senscert(&["report", "c.ron"]);
    assert!(run.code == code && run.stdout.contains("the report is in c.html"), "{run:?}");
    sandbox.read("c.html").replace("&lt;", "<").replace("&gt;", ">")
}

#[test]
fn a_disproof_leads_with_its_verdicts_and_plots_the_lower_bound() {
    let sandbox = certificates();
    let refuted = page(&sandbox.read("refuted.ron"), 4);
    let (lead, rest) = refuted.split_once("<h2>Program").unwrap();
    assert_has(lead, &["refuted: </strong><code>E[y] <= 3*x", "E[y] ≥ 23/6", "open: </strong>"]);
    assert_has(rest, &["no A below 3.333 is true", "<polygon", "Lemma 3: slope"]);
    assert!(!page(&sandbox.read("open.ron"), 1).contains("<polygon"));
}

#[test]
fn pieces_and_probabilities_are_plotted_with_simulated_means() {
    let page = page(&certificates().read("proved.ron"), 0);
    for caption in ["E[y]<", "P[y >= 1]<"] {
        let figure = page.split("<figcaption>").find(|it| it.starts_with(caption)).unwrap();
        assert_eq!(figure.matches("<circle").count(), 9, "{caption}");
    }
    assert_has(&page, &["where n is a whole number", "the mean jumps by at least 3", "(4 cases)"]);
}

#[test]
fn whole_inputs_are_simulated_at_whole_points_and_normal_is_explained() {
    let page = page(
        r#"(version: 2, results: [Stops, Exactly(of: "y^2", mean: "n^2 + 4")],
            program: "int n; assume 0.5 <= n <= 5.5; y := normal(n, 4)", example: [("n", "1")],
            lemmas: [
                (name: "all", by: Setting((whole: [], unroll: [], points: [], invariants: []))),
                (name: "mean", by: Exact(on: "all", of: "y^2")),
            ])"#,
        0,
    );
    assert_eq!(page.matches("<circle").count(), 5);
    assert_has(&page, &["over whole numbers", "<code>normal</code> is the variance"]);
}

#[test]
fn thousands_of_long_cases_make_a_small_page() {
    let cases = (1..2000).map(|k| format!("Case(\"q <= {k}/2000\", [Bernstein]), "));
    let certificate = (certificates().read("bernstein.ron").replace("i < 29", "i < 3"))
        .replace("Case(\"q <= 1/3\", [Bernstein]), ", &String::from_iter(cases));
    let many = page(&certificate, 0);
    assert_has(&many, &["bound (2000 cases)", "And 1992 more"]);
    let long = page(&certificates().read("bernstein.ron"), 0);
    assert_has(&long, &["characters in all", "Bernstein form"]);
    assert!(many.len().max(long.len()) < 40_000);
}

#[test]
fn a_bound_with_terms_is_plotted_and_its_lemmas_are_explained() {
    let page = page(&read("tests/programs/verdicts/terms.ron"), 0);
    assert_has(
        &page,
        &[
            "No step divides by zero",
            "one more unknown",
            "within its piece",
            "stated claim <code>E[y] <= 1/p + x</code> is defined",
        ],
    );
    assert!(page.matches("<circle").count() >= 8 && !page.contains('~'), "{page}");
}

#[test]
fn a_bound_for_one_scheduler_comes_with_its_choices() {
    let page = page(&read("tests/programs/verdicts/scheduled.ron"), 4);
    assert_has(
        &page,
        &[
            "only for the schedulers that make these choices",
            "E[y] ≥ 3/2",
            "the * at line 1, column 42 takes its arm when c >= 1",
            "<dt>condition for the * at 1:42</dt>",
            "for the setting's scheduler only",
        ],
    );
}

#[test]
fn a_table_of_thousands_of_values_makes_a_small_page() {
    let pieces = (0..3000).map(|k| format!("[x >= {k} and x <= {k}]*({k})"));
    let table = Vec::from_iter(pieces).join(" + ");
    fn cases(low: usize, high: usize) -> String {
        match (low + high) / 2 {
            _ if low == high => String::new(),
            middle => format!(
                r#"Case("x <= {middle}", [{}]), {}"#,
                cases(low, middle),
                cases(middle + 1, high)
            ),
        }
    }
    let fields = format!(r#"of: "y", side: Upper, bound: "{table}""#);
    let page = page(
        &format!(
            r#"(version: 2, results: [Stops, Bound({fields})],
            program: "int x; assume 0 <= x <= 2999; y := x + unif(-1, 1)", example: [],
            lemmas: [
                (name: "all", by: Setting((whole: ["x"], unroll: [], points: [], invariants: []))),
                (name: "mean", by: Exact(on: "all", of: "y")),
                (name: "table", by: Weaken(from: "mean", {fields}), witnesses: [("bound", [{}])]),
            ])"#,
            cases(0, 2999)
        ),
        0,
    );
    assert_has(&page, &["bound (3000 cases)", "And 2992 more", "<circle"]);
    assert!(page.len() < 60_000, "{}", page.len());
}
