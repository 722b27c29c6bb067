//! An error in a program, shown at its place in the source.

use super::hints::{self, Hint};
use super::unsupported;
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use senscert_check::syntax::{ends_line, is_deceptive, printable};
use senscert_check::{Error, Position};

/// A longer line is shown only around the error.
const CONTEXT: usize = 100;

pub struct Diagnostic {
    pub at: Position,
    pub cause: String,
    pub hint: Option<String>,
    line: String,
}

impl Diagnostic {
    /// `None` for an error that has no place in the source.
    pub fn of(error: &Error, source: &str) -> Option<Diagnostic> {
        let (at, cause, hint) = match error {
            Error::Syntax(at, fault) => match hints::for_fault(source, *at, fault) {
                Some(Hint { misread: Some((at, cause)), advice }) => (at, cause, Some(advice)),
                hint => (*at, fault.to_string(), hint.map(|hint| hint.advice)),
            },
            Error::Unsupported(at, what) => {
                let (cause, advice) = unsupported::explain(source, *at, *what);
                (*at, cause, advice.map(Into::into))
            }
            _ => return None,
        };
        Some(Diagnostic::new(source, at, &cause, hint))
    }

    pub fn new(source: &str, at: Position, cause: &str, hint: Option<String>) -> Diagnostic {
        let line = source
            .replace("\r\n", "\n")
            .split(ends_line)
            .nth(at.line as usize - 1)
            .unwrap_or_default()
            .into();
        Diagnostic { at, cause: printable(cause), hint, line }
    }

    /// On one line.
    pub fn message(&self) -> String {
        format!(
            "{}: {}{}",
            self.at,
            self.cause,
            self.hint.as_ref().map(|hint| format!("; {hint}")).unwrap_or_default()
        )
    }

    /// As a compiler shows it, with colour.
    pub fn render(&self, file: &str) -> String {
        let column = self.at.column as usize - 1;
        let shown = self
            .line
            .chars()
            .take(column + CONTEXT)
            .map(|c| if is_deceptive(c) { '\u{fffd}' } else { c });
        let line = String::from_iter(shown.chain([' ']));
        let (start, first) = line.char_indices().nth(column).unwrap_or((0, ' '));
        let word = line[start..]
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()
            .unwrap_or_default();
        let place = AnnotationKind::Primary.span(start..start + word.len().max(first.len_utf8()));
        let snippet =
            Snippet::source(&line).path(file).line_start(self.at.line as usize).annotation(place);
        let hint = self.hint.iter().map(|hint| Level::HELP.message(hint));
        Renderer::styled()
            .render(&[Level::ERROR.primary_title(&self.cause).element(snippet).elements(hint)])
            + "\n"
    }
}
