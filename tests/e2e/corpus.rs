//! The certificates in `certs/`.

use senscert_tests::binaries::{Run, Sandbox, root, stems};
use std::sync::OnceLock;

#[test]
fn every_example_has_a_valid_certificate_about_it() {
    let names = stems("examples", "pw");
    assert_eq!(stems("certs", "ron"), names);
    for name in names {
        let (certificate, program) =
            (root().join(format!("certs/{name}.ron")), root().join(format!("examples/{name}.pw")));
        let run = Sandbox::default().checker(&[
            certificate.to_str().unwrap(),
            "--program",
            program.to_str().unwrap(),
        ]);
        assert_eq!(run.code, 0, "{run:?}");
    }
}

#[test]
fn the_whole_folder_passes_the_check() {
    let run = Sandbox::default().senscert(&["check", root().join("certs").to_str().unwrap()]);
    assert_eq!(run.code, 0, "{}", run.stderr);
}

/// The certificates of all examples by name, as a run on this many threads writes them.
fn proved_afresh(threads: &str) -> Vec<(String, String)> {
    let (sandbox, examples) = (Sandbox::default(), root().join("examples"));
    let mut prove =
        sandbox.command("senscert", &["prove", examples.to_str().unwrap(), "-o", "new"]);
    let run = Run::of(prove.env("RAYON_NUM_THREADS", threads));
    assert_eq!(run.code, 0, "{}", run.stderr);
    let files = stems("examples", "pw").into_iter().map(|name| format!("new/{name}.ron"));
    files.map(|file| (file.clone(), sandbox.read(&file))).collect()
}

/// Two tests share this run, since it is slow.
fn on_four_threads() -> &'static [(String, String)] {
    static FILES: OnceLock<Vec<(String, String)>> = OnceLock::new();
    FILES.get_or_init(|| proved_afresh("4"))
}

#[test]
fn the_generator_still_proves_every_result() {
    let sandbox = Sandbox::default();
    on_four_threads().iter().for_each(|(file, text)| _ = sandbox.write(file, text));
    let run = sandbox.senscert(&["compare", root().join("certs").to_str().unwrap(), "new"]);
    let advice = "if that is meant, run `senscert prove examples -o certs`";
    assert_eq!(run.code, 0, "{}{}{advice}", run.stdout, run.stderr);
}

#[test]
fn two_runs_write_the_same_bytes_on_any_number_of_threads() {
    for (one, four) in proved_afresh("1").iter().zip(on_four_threads()) {
        assert!(one == four, "{} differs between one thread and four", one.0);
    }
}
