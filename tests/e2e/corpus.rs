//! The certificates in `certs/`.

use senscert_tests::binaries::{Sandbox, read, root, stems};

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

#[test]
fn the_generator_still_writes_the_same_bytes() {
    let sandbox = Sandbox::default();
    assert_eq!(
        sandbox.senscert(&["prove", root().join("examples").to_str().unwrap(), "-o", "certs"]).code,
        0
    );
    let mut drifted = stems("examples", "pw");
    drifted.retain(|name| {
        sandbox.read(&format!("certs/{name}.ron")) != read(&format!("certs/{name}.ron"))
    });
    assert!(
        drifted.is_empty(),
        "{drifted:?} drifted; if that is meant, run `senscert prove examples -o certs`"
    );
}
