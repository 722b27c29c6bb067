//! One self-contained HTML page for a checked certificate.

mod axis;
mod claims;
mod figures;
mod lemma;
mod plot;
mod proof;
mod slice;
mod value;

use super::checked::Checked;
use maud::{DOCTYPE, PreEscaped, html};
use senscert_check::distribution::Law;
use senscert_check::file::File;
use senscert_check::{Error, Verified};
use slice::Slice;

/// `verified` must come from `certificate`, whose file is called `name`.
pub fn page(name: &str, certificate: &File, verified: &Verified) -> Result<String, Error> {
    let (source, example) = match certificate {
        File::Paper(file) => (&file.program, &file.example),
        File::Calculus(file) => (&file.program, &file.example),
    };
    let checked = Checked::new(verified.claims(), source)?;
    let Checked { claims, program, .. } = &checked;
    let slice = Slice::of(program, example, claims)?;
    let has_normal = program.draws.values().any(|draw| matches!(draw.law, Law::Normal(..)));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "Certificate " (name) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { "Expected sensitivity: " (name) }
                (claims::stated(&checked))
                p { "The checker accepted this certificate in exact arithmetic. This page only describes it. To check it yourself, run:" }
                pre { "senscert-check " (shell_word(name)) }
                h2 { "Program" }
                p {
                    "As the checker parsed it: constants are filled in, and each random draw has a name of its own."
                    @if has_normal { " The second parameter of " code { "normal" } " is the variance, not the standard deviation." }
                }
                pre { (claims.program) }
                h2 { "Claims" }
                (claims::proved(&checked))
                (figures::section(&checked, &slice))
                h2 { "Proof" }
                (proof::section(&checked, certificate)?)
            }
        }
    };
    Ok(page.into_string() + "\n")
}

/// `name` as one argument of a POSIX shell.
fn shell_word(name: &str) -> String {
    let name = if name.starts_with('-') { format!("./{name}") } else { name.into() };
    if name.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c)) {
        name
    } else {
        format!("'{}'", name.replace('\'', r"'\''"))
    }
}
