//! Any bytes are read as a program or refused. What is read prints safely, and its cells add up.

#![no_main]

use senscert_check::syntax::{decode, is_deceptive, parse_program};
use senscert_check::{Error, algebra::Rational, limits, paper::semantics::Model};

/// Far below the real limit, to keep each run short.
const WORK: usize = 300_000;

fn read(bytes: &[u8]) -> Result<(), Error> {
    let program = parse_program(&decode(bytes)?)?;
    let printed = program.to_string();
    limits::spend(1)?;
    assert!(!printed.chars().any(is_deceptive), "{printed:?}");

    // Draws print with an `@`, which a program may not contain.
    if program.draws.is_empty() && program.vary.is_none() {
        match parse_program(&printed) {
            Ok(again) => assert_eq!(again.body.len(), program.body.len(), "{printed}"),
            Err(Error::Limit(_)) => {}
            Err(error) => panic!("{error} in\n{printed}"),
        }
    }
    for stage in Model::new(&program, &Default::default())?.stages {
        for cell in stage.cells {
            let sum = cell.shares.iter().fold(Rational::ZERO, |sum, (_, share)| &sum + share);
            assert_eq!(sum, cell.total, "the paths of a cell must have probability 1");
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = limits::metered(WORK, || read(bytes)).0 {
        assert!(!error.to_string().chars().any(is_deceptive), "{error:?}");
    }
});
