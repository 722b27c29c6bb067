//! The commands that start from a certificate: `check`, `export` and `report`.

use super::arguments::{Check, Export, Report};
use super::files::{Content, Writer};
use super::outcome::{Outcome, Status, headline, name};
use super::{batch, files};
use crate::present::checked::Checked;
use crate::present::{report, smtlib, text};
use senscert_check::file::File;
use senscert_check::{Error, Verified, read_file, verify};
use std::path::Path;

pub fn run(arguments: &Check) -> u8 {
    let inputs = files::find(&arguments.paths, "ron");
    let many = files::is_batch(&arguments.paths);
    let program = match arguments.program.as_deref().map(|path| (path, read_file(path))) {
        Some((path, Err(error))) => return Outcome::refused(path, &error).print(arguments.json),
        Some((path, Ok(source))) => Some((path, source)),
        None => None,
    };
    batch::run(&inputs, arguments.json, many, |index| {
        one(&inputs[index].path, program.as_ref(), arguments.json)
    })
}

fn one(path: &Path, program: Option<&(&Path, String)>, as_json: bool) -> Outcome {
    let verified = match read_file(path).and_then(|text| verify(&text)) {
        Ok(verified) => verified,
        Err(Error::Format(_)) if files::has_extension(path, &["pw"]) => {
            return Outcome::failed(
                path,
                Status::Error,
                "this is not a certificate; `senscert prove` makes one from a program",
            );
        }
        Err(error) => return Outcome::refused(path, &error),
    };
    if let Some((file, source)) = program {
        match verified.is_about(source) {
            Ok(()) => {}
            Err(Error::OtherProgram) => return Outcome::refused(path, &Error::OtherProgram),
            Err(error) => return Outcome::malformed(file, source, &error),
        }
    }
    let body = if as_json { Ok(String::new()) } else { summary(&verified) };
    match body {
        Ok(body) => Outcome::proved(path, verified.claims(), "valid", &body),
        Err(error) => Outcome::refused(path, &error),
    }
}

/// The program, and a summary of its claims.
fn summary(verified: &Verified) -> Result<String, Error> {
    let claims = verified.claims();
    let mut rows = vec![("program".into(), claims.program.lines().map(Into::into).collect())];
    let letters =
        claims.foreign_letters().into_iter().map(|c| format!("{c} is U+{:04X}", c as u32));
    rows.push(("letters".into(), letters.collect()));
    rows.extend(text::rows(&Checked::new(claims, verified.source())?, &[]));
    Ok(text::table(&rows))
}

/// The script is printed even if a witness is wrong, so that a solver can judge the obligation.
pub fn export(Export { file, .. }: &Export) -> Outcome {
    let exported =
        read_file(file).and_then(|text| Ok((smtlib::script(&File::parse(&text)?)?, verify(&text))));
    match exported {
        Ok((script, Ok(verified))) => Outcome::derived(file, verified.claims(), script),
        Ok((script, Err(error))) => Outcome { stdout: script, ..Outcome::refused(file, &error) },
        Err(error) => Outcome::refused(file, &error),
    }
}

pub fn report(Report { file, destination }: &Report) -> Outcome {
    let title = name(file.file_name().unwrap_or_default().as_ref());
    let page = read_file(file).and_then(|text| {
        let verified = verify(&text)?;
        Ok((report::page(&title, &File::parse(&text)?, &verified)?, verified))
    });
    let target = destination.clone().unwrap_or_else(|| file.with_extension("html"));
    let (page, verified) = match page {
        Ok(made) => made,
        Err(error) => return Outcome::refused(file, &error),
    };
    if let Err(refusal) = Writer::sparing([file.as_path()]).write(&target, &page, Content::Derived)
    {
        return Outcome::unwritten(file, &target, &refusal);
    }
    let claims = verified.claims();
    let stdout =
        format!("{}; the report is in {}\n", headline(file, claims, "valid"), name(&target));
    Outcome { stderr: String::new(), ..Outcome::derived(file, claims, stdout) }
}
