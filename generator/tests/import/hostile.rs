//! No text makes the importer panic, overflow its stack or print what is not a program.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use senscert::import::{Language, Rounds, import_within};
use senscert_check::calculus::program::Subject;
use senscert_check::syntax::{is_deceptive, parse_program};

const POLAR: &str = include_str!("../../../tests/programs/import/stock.prob");
const PGCL: &str = include_str!("../../../tests/programs/import/queue.pgcl");

/// Whether the text was imported.
fn survives(source: &str, language: Language) -> bool {
    let rounds = (language == Language::Polar).then_some(Rounds::Count(2));
    let Ok(program) = import_within(5_000_000, source, language, rounds.as_ref()) else {
        return false;
    };
    let sound = parse_program(&program).and_then(|parsed| Subject::new(&parsed).map(drop));
    assert!(sound.is_ok() && !program.chars().any(is_deceptive), "{source}\n{sound:?}");
    true
}

#[test]
fn mutated_programs_are_imported_or_refused() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let words = |text| Vec::from_iter(str::split_inclusive(text, |c: char| !c.is_alphanumeric()));
    let extra = ["0", "-", "1e99999", "é", "∞", "\u{202e}", "\r", "od ", "%", "^", "**", "[", "."];
    for (language, sample) in [(Language::Polar, POLAR), (Language::Pgcl, PGCL)] {
        let pool = [words(sample), extra.to_vec()].concat();
        let mut imported = 0;
        for _ in 0..3000 {
            let mut mutant = words(sample);
            for _ in 0..random.random_range(1..4) {
                let place = random.random_range(0..mutant.len());
                let word = pool[random.random_range(0..pool.len())];
                match random.random_range(0..3) {
                    0 => mutant.insert(place, word),
                    1 => mutant[place] = word,
                    _ => _ = mutant.remove(place),
                }
            }
            imported += usize::from(survives(&mutant.concat(), language));
        }
        assert!(
            (100..2900).contains(&imported),
            "{imported} mutants of {language:?} were imported"
        );
    }
}

#[test]
fn deep_texts_are_refused_and_long_ones_overflow_no_stack() {
    let many = |text: &str| text.repeat(50_000);
    for part in ["(", "-", "!", "2**"] {
        assert!(!survives(&format!("while true:\nx = {}1\nend", many(part)), Language::Polar));
    }
    assert!(!survives(&format!("while true:\n{}", many("if true:\n")), Language::Polar));
    for part in ["x := (", "{", "while (true) {"].map(many).into_iter().chain([
        format!("x := {}", many("[")),
        format!("x := {}", many("not ")),
        format!("x := x{}", many(" - x*x")),
    ]) {
        assert!(!survives(&format!("nat x; {part}"), Language::Pgcl));
    }
    let sum = format!("while true:\nx = x{}\nend", " + 1".repeat(10_000));
    assert!(survives(&sum, Language::Polar));
}

#[test]
fn constants_cannot_grow_without_bound() {
    for (count, twice) in [(5000, false), (60, true)] {
        let define = |k| {
            format!(
                "const c{k} := c{0} + {1};",
                k + 1,
                if twice { format!("c{}", k + 1) } else { "1".into() }
            )
        };
        let constants = String::from_iter((0..count).map(define));
        let source = format!("nat x; {constants} const c{count} := x; x := c0");
        assert!(!survives(&source, Language::Pgcl));
    }
}
