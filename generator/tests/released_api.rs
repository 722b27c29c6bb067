//! Every public item of release 0.1.0, with its exact type. Add to this file, and change nothing.

use senscert::{Options, Proof, ProveError, prove};
use senscert_check::{Error, Verified};
use std::{fmt::Debug, time::Duration};

const WALK: &str = "while x >= 1 do x := x - 1 od";

fn plain<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}

#[test]
fn options_and_proofs() {
    let _: fn(&str, &Options) -> Result<Proof, ProveError> = prove;
    plain::<(Options, Proof, ProveError)>();
    let mut options = Options::default();
    options.outputs = Vec::<String>::from(["x".into()]);
    options.eta = Vec::<String>::from(["2*x".into()]);
    options.epsilon = Some(String::from("2"));
    options.degree = Some(1usize);
    options.timeout = None::<Duration>;
    let Proof { certificate, verified, unproved, warnings, .. } = prove(WALK, &options).unwrap();
    let _: (&String, &Verified, Vec<(String, String)>, Vec<String>) =
        (&certificate, &verified, unproved, warnings);
    assert_eq!(verified.claims().loops[0].eta.to_string(), "2*x");
    assert_eq!(senscert_check::verify(&certificate).unwrap().is_about(WALK), Ok(()));
}

#[test]
fn errors() {
    let _: [fn(Error) -> ProveError; 2] = [ProveError::Program, ProveError::from];
    let worded: [fn(String) -> ProveError; 2] = [ProveError::Usage, ProveError::NotProved];
    assert_eq!(worded.map(|make| make(String::new()).exit_code()), [2u8, 1]);
    let error = prove("x :=", &Options::default()).unwrap_err();
    assert!(matches!(error, ProveError::Program(Error::Syntax(..))));
    assert!((&error as &dyn std::error::Error).to_string().contains("expected an expression"));
}
