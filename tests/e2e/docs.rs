//! What the manual shows is what the binaries print.
//!
//! In a page, a block fenced as `pw NAME` is written to the file NAME. In a block fenced as
//! `console`, each `$` line is run, in order, and must print the lines that follow it. A line
//! `...` stands for any lines.

use senscert_tests::binaries::{Run, Sandbox, binary, example, read, root, stems};
use senscert_tests::comparison::{Tightness, tables};
use std::process::Command;

fn pages() -> Vec<String> {
    let manual = stems("docs", "md").into_iter().map(|stem| format!("docs/{stem}.md"));
    manual.chain(["README.md", "examples/README.md"].map(Into::into)).collect()
}

/// Each fenced block's info string and content.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    page.split("\n```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap_or((block, "")))
        .collect()
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        Some((line, rest)) => {
            printed.first().is_some_and(|first| first.trim_end() == *line)
                && matches(rest, &printed[1..])
        }
    }
}

#[cfg(unix)]
#[test]
fn console_blocks_show_real_output() {
    let path = format!(
        "{}:{}",
        binary("senscert").parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let mut commands = 0;
    for name in pages() {
        let (page, sandbox) = (read(&name), Sandbox::default());
        for stem in stems("examples", "pw") {
            sandbox.write(&format!("examples/{stem}.pw"), example(&stem));
        }
        for (info, content) in blocks(&page) {
            info.strip_prefix("pw ")
                .into_iter()
                .for_each(|file| _ = sandbox.write(file, format!("{content}\n")));
            for exchange in
                format!("\n{content}").split("\n$ ").skip(1).filter(|_| info == "console")
            {
                let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
                let command = command
                    .replace("cargo run --profile quick --bin ", "")
                    .replacen(" -- ", " ", 1);
                let mut shell = Command::new("sh");
                let run = Run::of(
                    shell
                        .args(["-c", &format!("exec 2>&1; {command}")])
                        .env("PATH", &path)
                        .env("NO_COLOR", "1")
                        .current_dir(sandbox.path("")),
                );
                assert!(
                    matches(&Vec::from_iter(shown.lines()), &Vec::from_iter(run.stdout.lines())),
                    "{name}: {command}\n{}",
                    run.stdout
                );
                commands += 1;
            }
        }
    }
    assert!(commands >= 10, "only {commands} commands were found");
}

#[test]
fn the_specifications_certificate_is_valid() {
    for name in ["docs/specification.md", "docs/format-2.md"] {
        let page = read(name);
        let (_, certificate) = blocks(&page)
            .into_iter()
            .find(|(info, _)| *info == "ron")
            .expect("a worked certificate");
        let run = Sandbox::default().write("c.ron", certificate).checker(&["c.ron"]);
        assert_eq!(run.code, 0, "{name}");
    }
}

#[test]
fn links_lead_to_files() {
    for name in pages() {
        for target in
            read(&name).split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next())
        {
            let exists = root().join(&name).with_file_name(target).exists();
            assert!(
                exists || target.is_empty() || target.starts_with("https://"),
                "{name} links to {target}"
            );
        }
    }
}

#[test]
fn the_comparison_with_the_paper_is_current() {
    for table in tables() {
        assert!(
            read("docs/published.md").contains(&table),
            "docs/published.md should have:\n{table}"
        );
    }
}

#[test]
fn the_published_linear_constants_are_reached() {
    for program in ["simple_loop", "prdwalk", "ad_rdwalk_1d"] {
        let shown = Tightness::shown(&read("docs/published.md"), program);
        let found = Tightness::of(program);
        assert!(
            found.paper == shown.paper
                && found.normal <= shown.normal
                && found.tight <= shown.tight
                && found.floor >= shown.floor,
            "{program}: docs/published.md has {shown:?}, but the search gives {found:?}"
        );
    }
}
