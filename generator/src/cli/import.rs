//! `senscert import`.

use super::arguments::Import;
use super::files::{Content, Writer, has_extension};
use super::outcome::{Outcome, Status, name};
use crate::import::{ImportError, Language, import};
use crate::present::diagnostic::Diagnostic;
use senscert_check::read_file;
use std::path::Path;

pub fn run(arguments: &Import) -> Outcome {
    let path = &arguments.file;
    let source = match read_file(path) {
        Ok(source) => source,
        Err(error) => return Outcome::refused(path, &error),
    };
    let Some(language) = arguments.from.or_else(|| by_extension(path)) else {
        let problem = "its name does not end in .prob or .pgcl; give --from polar or --from pgcl";
        return Outcome::failed(path, Status::Error, problem);
    };
    let program = match import(&source, language, arguments.rounds.as_ref()) {
        Ok(program) => program,
        Err(error) => return refused(path, &source, &error),
    };
    let Some(target) = &arguments.destination else { return Outcome::printing(program) };
    match Writer::sparing([path.as_path()]).write(target, &program, Content::Program) {
        Ok(()) => Outcome::default(),
        Err(refusal) => {
            let problem = format!("cannot write {}: {refusal}", name(target));
            Outcome::failed(path, Status::Error, &problem)
        }
    }
}

fn by_extension(path: &Path) -> Option<Language> {
    let known = [("prob", Language::Polar), ("pgcl", Language::Pgcl)];
    known.into_iter().find(|(end, _)| has_extension(path, &[end])).map(|(_, language)| language)
}

fn refused(path: &Path, source: &str, ImportError { at, cause }: &ImportError) -> Outcome {
    let status = if cause.is_unsupported() { Status::Unsupported } else { Status::Error };
    let Some(at) = *at else { return Outcome::failed(path, status, &cause.to_string()) };
    let shown = Diagnostic::new(source, at, &format!("{at}: {cause}"), None).render(&name(path));
    Outcome { status, stderr: shown, ..Outcome::default() }
}
