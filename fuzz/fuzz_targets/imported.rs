//! What the targets of both importers ask of a result.

use senscert::import::{Language, Rounds, import_within};
use senscert_check::syntax::{decode, is_deceptive, parse_program};

/// Far below the real limit, to keep each run short.
const WORK: usize = 1_000_000;

/// What is imported is a program, and prints safely.
pub fn check(bytes: &[u8], language: Language, rounds: Option<&Rounds>) {
    let Ok(source) = decode(bytes) else { return };
    if let Ok(program) = import_within(WORK, &source, language, rounds) {
        assert!(parse_program(&program).is_ok(), "{program}");
        assert!(!program.chars().any(is_deceptive), "{program:?}");
    }
}
