//! What a command has to say about one file, and how that reaches the terminal.

use super::files::WriteError;
use crate::present::diagnostic::Diagnostic;
use crate::present::json;
use crate::present::text::{stated, words::clipped};
use clap::builder::styling::{AnsiColor, Style};
use senscert_check::syntax::printable;
use senscert_check::{Claims, Error, Verdict};
use serde_json::{Value, json};
use std::io::{ErrorKind, Write};
use std::path::Path;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Proved,
    NotProved,
    Rejected,
    Error,
    Unsupported,
    Refuted,
}

impl Status {
    /// The status of a valid certificate.
    fn of(claims: &Claims) -> Status {
        match claims.exit_code() {
            0 => Status::Proved,
            1 => Status::NotProved,
            _ => Status::Refuted,
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Status::Proved => "proved",
            Status::NotProved => "not-proved",
            Status::Rejected => "rejected",
            Status::Error => "error",
            Status::Unsupported => "unsupported",
            Status::Refuted => "refuted",
        }
    }

    fn exit_code(self) -> u8 {
        match self {
            Status::Proved => 0,
            Status::NotProved | Status::Rejected => 1,
            Status::Error => 2,
            Status::Unsupported => 3,
            Status::Refuted => 4,
        }
    }

    pub fn style(self) -> Style {
        let colour = match self.exit_code() {
            0 => AnsiColor::Green,
            1 => AnsiColor::Yellow,
            _ => AnsiColor::Red,
        };
        colour.on_default().bold()
    }
}

#[derive(Default)]
pub struct Outcome {
    /// The file's name, safe to print.
    pub name: String,
    pub status: Status,
    /// A few words for the summary table.
    pub gist: String,
    pub stdout: String,
    pub stderr: String,
    pub json: Value,
}

pub fn name(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// The file's name, and `word` if all that the program states is proved.
pub fn headline(path: &Path, claims: &Claims, word: &str) -> String {
    let status = Status::of(claims);
    let (word, why) = match status {
        Status::Proved => (word, ""),
        Status::Refuted => ("refuted", ": the certificate is a valid disproof"),
        _ => ("not proved", ": a stated claim is left open"),
    };
    format!("{}: {style}{word}{style:#}{why}", name(path), style = status.style())
}

/// The stated claim that decides the status, or else what was proved.
fn gist(claims: &Claims) -> String {
    let failed = || claims.stated.iter().filter(|one| one.verdict != Verdict::Proved);
    if let Some(one) = failed().find(|one| one.verdict != Verdict::Open).or(failed().next()) {
        return format!("claim {} is {}", one.written, stated::word(&one.verdict));
    }
    let sensitive = claims
        .outputs
        .iter()
        .filter(|output| !output.sensitivity.is_empty() || !output.local_sensitivity.is_empty());
    let names = Vec::from_iter(sensitive.map(|output| output.variable.as_str())).join(", ");
    match claims.stated.len() {
        0 if names.is_empty() => "no sensitivity claim".into(),
        0 => format!("sensitivity of {names}"),
        1 => "the stated claim".into(),
        count => format!("all {count} stated claims"),
    }
}

impl Outcome {
    pub fn printing(stdout: String) -> Outcome {
        Outcome { stdout, ..Outcome::default() }
    }

    /// For a valid certificate. `word` heads the `body` of the plain output, unless a stated claim
    /// is open or refuted.
    pub fn proved(path: &Path, claims: &Claims, word: &str, body: &str) -> Outcome {
        let (status, gist) = (Status::of(claims), gist(claims));
        let mut json = json::claims(&path.to_string_lossy(), status.word(), claims);
        if status != Status::Proved {
            json["message"] = gist.as_str().into();
        }
        let stdout = format!("{}\n{body}", headline(path, claims, word));
        Outcome { name: name(path), status, gist, json, stdout, stderr: String::new() }
    }

    /// For something that was made from a valid certificate. Standard error says why the exit code
    /// is not 0.
    pub fn derived(path: &Path, claims: &Claims, stdout: String) -> Outcome {
        let status = Status::of(claims);
        let stderr = (status != Status::Proved).then(|| headline(path, claims, "") + "\n");
        Outcome { status, stderr: stderr.unwrap_or_default(), ..Outcome::printing(stdout) }
    }

    pub fn failed(path: &Path, status: Status, message: &str) -> Outcome {
        let (name, style, word) = (name(path), status.style(), status.word().replace('-', " "));
        let lines = || message.lines().map(str::trim_start);
        // A line may hold a formula of any length, such as the goal of a failed obligation.
        let (whole, lines) =
            (Vec::from_iter(lines().map(printable)), Vec::from_iter(lines().map(clipped)));
        Outcome {
            stderr: format!("{name}: {style}{word}{style:#}: {}\n", lines.join("\n  ")),
            json: json!({
                "file": path.to_string_lossy(),
                "status": status.word(),
                "message": whole.join("\n"),
            }),
            gist: lines.into_iter().next().unwrap_or_default(),
            stdout: String::new(),
            name,
            status,
        }
    }

    pub fn foreign(path: &Path) -> Outcome {
        let advice = "this is another tool's language; run `senscert import` on it first";
        Outcome::failed(path, Status::Error, advice)
    }

    pub fn refused(path: &Path, error: &Error) -> Outcome {
        let status = match error.exit_code() {
            1 => Status::Rejected,
            2 => Status::Error,
            _ => Status::Unsupported,
        };
        Outcome::failed(path, status, &error.to_string())
    }

    /// What was made from `path` could not go to `target`.
    pub fn unwritten(path: &Path, target: &Path, refusal: &WriteError) -> Outcome {
        Outcome::failed(path, Status::Error, &format!("cannot write {}: {refusal}", name(target)))
    }

    /// Like `refused`, for an error in `source`, the text of the program at `path`.
    pub fn malformed(path: &Path, source: &str, error: &Error) -> Outcome {
        let outcome = Outcome::refused(path, error);
        let Some(diagnostic) = Diagnostic::of(error, source) else { return outcome };
        let mut outcome = Outcome::failed(path, outcome.status, &diagnostic.message());
        outcome.json["line"] = diagnostic.at.line.into();
        outcome.json["column"] = diagnostic.at.column.into();
        Outcome { stderr: diagnostic.render(&outcome.name), ..outcome }
    }

    pub fn warned(mut self, warnings: &[String]) -> Outcome {
        let style = Status::NotProved.style();
        let lines = warnings.iter().map(|warning| {
            format!("{}: {style}warning{style:#}: {}\n", self.name, clipped(warning))
        });
        self.stderr.insert_str(0, &String::from_iter(lines));
        if !warnings.is_empty() {
            self.json["warnings"] = warnings.into();
        }
        self
    }

    /// Prints, and gives the exit code. A reader that has closed the pipe changes no verdict.
    pub fn print(&self, as_json: bool) -> u8 {
        let complain = |text: &str| drop(anstream::stderr().write_all(text.as_bytes()));
        let written = if as_json {
            std::io::stdout().write_all(json::line(&self.json).as_bytes())
        } else {
            complain(&self.stderr);
            anstream::stdout().write_all(self.stdout.as_bytes())
        };
        match written {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                complain(&format!("error: cannot write the output: {error}\n"));
                self.status.max(Status::Error).exit_code()
            }
            _ => self.status.exit_code(),
        }
    }
}
