//! Translates other tools' programs into `.pw` text that means the same.
//!
//! A front end reads its language into a [`tree`] that has only what `.pw` has. The checker's parser
//! then reads a first draft, a [`survey`] of which gives the `int` and `assume` lines.

mod cursor;
mod error;
mod expression;
mod lexer;
mod meaning;
mod names;
mod pgcl;
mod polar;
mod print;
mod quotient;
mod survey;
mod tree;
mod weights;

pub use error::{Cause, ImportError};
pub use polar::Rounds;

use cursor::Cursor;
use senscert_check::{Limit, limits};
use survey::Survey;

/// A language that can be imported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    /// Polar's probabilistic loops, in .prob files
    Polar,
    /// The pGCL of probably, cegispro2 and Caesar, in .pgcl files
    Pgcl,
}

/// The `.pw` text, which the checker's parser has accepted.
pub fn import(
    source: &str,
    language: Language,
    rounds: Option<&Rounds>,
) -> Result<String, ImportError> {
    import_within(Limit::Work.maximum(), source, language, rounds)
}

/// Like `import`, with a limit on work of the caller's choice.
pub fn import_within(
    work: usize,
    source: &str,
    language: Language,
    rounds: Option<&Rounds>,
) -> Result<String, ImportError> {
    let (text, spent) = limits::metered(work, || translate(source, language, rounds));
    // Printing stops short on an empty meter, so that text is never used.
    if spent < work { text } else { Err(Limit::Work.into()) }
}

fn translate(
    source: &str,
    language: Language,
    rounds: Option<&Rounds>,
) -> Result<String, ImportError> {
    let mut draft = match (language, rounds) {
        (Language::Polar, _) => polar::translate(Cursor::new(source, &polar::SYNTAX)?, rounds)?,
        (Language::Pgcl, None) => pgcl::translate(Cursor::new(source, &pgcl::SYNTAX)?)?,
        (Language::Pgcl, Some(_)) => return Err(Cause::RoundsForPgcl.into()),
    };
    weights::settle(&mut draft)?;
    meaning::check(&draft)?;
    let first = print::print(&draft);
    Survey::of(&first.parse()?)?.declare(&mut draft, &first);
    let text = print::print(&draft);
    text.check()?;
    // Last, since no flag would help a program that has another fault.
    draft.endless.map_or(Ok(text.text), |at| Err(Cause::NeedsRounds.at(at)))
}
