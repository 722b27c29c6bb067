//! What a command has to say about one file, and how that reaches the terminal.

use super::files::Refusal;
use crate::present::diagnostic::Diagnostic;
use crate::present::json;
use clap::builder::styling::{AnsiColor, Style};
use senscert_check::syntax::printable;
use senscert_check::{Claims, Error};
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
}

impl Status {
    pub fn word(self) -> &'static str {
        match self {
            Status::Proved => "proved",
            Status::NotProved => "not-proved",
            Status::Rejected => "rejected",
            Status::Error => "error",
            Status::Unsupported => "unsupported",
        }
    }

    fn exit_code(self) -> u8 {
        match self {
            Status::Proved => 0,
            Status::NotProved | Status::Rejected => 1,
            Status::Error => 2,
            Status::Unsupported => 3,
        }
    }

    pub fn style(self) -> Style {
        [AnsiColor::Green, AnsiColor::Yellow, AnsiColor::Red, AnsiColor::Red]
            [usize::from(self.exit_code())]
        .on_default()
        .bold()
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

impl Outcome {
    pub fn printing(stdout: String) -> Outcome {
        Outcome { stdout, ..Outcome::default() }
    }

    /// `word` heads the `body` of the plain output.
    pub fn proved(path: &Path, claims: &Claims, word: &str, body: &str) -> Outcome {
        let (name, style) = (name(path), Status::Proved.style());
        let sensitive = claims.outputs.iter().filter(|output| !output.sensitivity.is_empty());
        let gist = match Vec::from_iter(sensitive.map(|output| output.variable.as_str())).join(", ")
        {
            names if names.is_empty() => "no sensitivity claim".into(),
            names => format!("sensitivity of {names}"),
        };
        let stdout = format!("{name}: {style}{word}{style:#}\n{body}");
        Outcome {
            name,
            gist,
            json: json::proved(&path.to_string_lossy(), claims),
            ..Outcome::printing(stdout)
        }
    }

    pub fn failed(path: &Path, status: Status, message: &str) -> Outcome {
        let (name, style, word) = (name(path), status.style(), status.word().replace('-', " "));
        let lines = Vec::from_iter(message.lines().map(|line| printable(line.trim_start())));
        Outcome {
            stderr: format!("{name}: {style}{word}{style:#}: {}\n", lines.join("\n  ")),
            json: json!({
                "file": path.to_string_lossy(),
                "status": status.word(),
                "message": lines.join("\n"),
            }),
            gist: lines.into_iter().next().unwrap_or_default(),
            stdout: String::new(),
            name,
            status,
        }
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
    pub fn unwritten(path: &Path, target: &Path, refusal: &Refusal) -> Outcome {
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
            format!("{}: {style}warning{style:#}: {}\n", self.name, printable(warning))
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
