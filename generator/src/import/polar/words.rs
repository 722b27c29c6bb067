//! The words that Polar does not read as they look. It hands each expression to SymEngine's parser,
//! which takes these names for its constants even where the program assigns to them.

use crate::import::error::Cause;

const CONSTANTS: [(&str, &str); 13] = [
    ("pi", "the irrational number"),
    ("e", "Euler's number"),
    ("E", "Euler's number"),
    ("EulerGamma", "the constant"),
    ("Catalan", "the constant"),
    ("GoldenRatio", "the irrational number"),
    ("I", "the imaginary unit"),
    ("oo", "the infinity"),
    ("inf", "the infinity"),
    ("zoo", "the complex infinity"),
    ("nan", "the undefined value"),
    ("True", "the truth value"),
    ("False", "the truth value"),
];

pub fn refuse_word(word: &str) -> Option<Cause> {
    let constant = CONSTANTS.iter().find(|(name, _)| *name == word);
    // `010` is 8 there. Up to `07`, both readings agree.
    let is_octal =
        word.starts_with('0') && u64::from_str_radix(word, 8).is_ok_and(|value| value >= 8);
    match constant {
        Some(&(name, meaning)) => Some(Cause::Constant { name, meaning }),
        None => is_octal.then_some(Cause::Inexpressible("an octal number, with a leading 0,")),
    }
}
