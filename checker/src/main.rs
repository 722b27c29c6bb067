//! The command line: `senscert-check CERT... [--program FILE]`.

#![forbid(unsafe_code)]

use senscert_check::syntax::printable;
use senscert_check::{Error, Verified, read_file, verify};
use std::io::{ErrorKind, Write, stderr, stdout};
use std::{path::Path, path::PathBuf, process::ExitCode};

const USAGE: &str = "Usage: senscert-check CERT... [--program FILE]

Checks certificates, and prints each one's program and claims.
With --program, each certificate must be about that file.

Exit codes: 0 all valid, and every stated claim proved, 1 a claim is not proved, 2 bad usage or a
malformed file, 3 a stated limit, an unsupported construct or a newer format, 4 a valid disproof.

Example: senscert-check certs/mini_roulette.ron --program examples/mini_roulette.pw
";

fn main() -> ExitCode {
    let (mut certificates, mut program) = (Vec::new(), None);
    let mut arguments = std::env::args_os().skip(1).map(PathBuf::from);
    while let Some(argument) = arguments.next() {
        match &*argument.to_string_lossy() {
            "-h" | "--help" => return say(USAGE).into(),
            "-V" | "--version" => {
                return say(concat!("senscert-check ", env!("CARGO_PKG_VERSION"), "\n")).into();
            }
            "--" => certificates.extend(arguments.by_ref()),
            "--program" if program.is_none() && arguments.len() > 0 => program = arguments.next(),
            flag if flag.starts_with('-') => {
                return misuse(&format!("cannot use `{}` here", printable(flag)));
            }
            _ => certificates.push(argument),
        }
    }
    if certificates.is_empty() {
        return misuse("no certificate was given");
    }
    let report = |path: &PathBuf| match check(path, program.as_deref()) {
        Ok(verified) => {
            let claims = verified.claims();
            say(&format!("{}: {}\n{claims}", name(path), claims.headline())).max(claims.exit_code())
        }
        Err((culprit, error)) => {
            let _ = writeln!(stderr(), "{}: not accepted: {error}", name(culprit));
            error.exit_code()
        }
    };
    certificates.iter().map(report).fold(0, u8::max).into()
}

/// An error comes with the file that is at fault.
fn check<'a>(path: &'a Path, program: Option<&'a Path>) -> Result<Verified, (&'a Path, Error)> {
    let verified = read_file(path).and_then(|text| verify(&text)).map_err(|error| (path, error))?;
    if let Some(program) = program {
        let blame = |error| (if error == Error::OtherProgram { path } else { program }, error);
        read_file(program).and_then(|text| verified.is_about(&text)).map_err(blame)?;
    }
    Ok(verified)
}

fn name(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// Prints, and gives the exit code. A reader that has closed the pipe changes no verdict.
fn say(text: &str) -> u8 {
    match stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            let _ = writeln!(stderr(), "error: cannot write the output: {error}");
            2
        }
        _ => 0,
    }
}

fn misuse(problem: &str) -> ExitCode {
    let _ = write!(stderr(), "error: {problem}\n\n{USAGE}");
    2.into()
}
