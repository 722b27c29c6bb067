//! `senscert report`.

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
    assert_eq!(page.matches("<svg").count(), 3);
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
