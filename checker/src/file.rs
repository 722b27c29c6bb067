//! Reads a certificate of any format.

use crate::syntax::{Position, Version, is_deceptive};
use crate::{Error, Limit, calculus, limits, paper};
use serde::Deserialize;

pub enum File {
    Paper(paper::certificate::Certificate),
    Calculus(calculus::certificate::Certificate),
}

/// The one field that every format version has.
#[derive(Deserialize)]
#[serde(rename = "Certificate")]
struct Header {
    version: u32,
}

impl File {
    pub fn parse(text: &str) -> Result<File, Error> {
        Limit::FileSize.check(text.len())?;
        // Many short strings take far more room than their text.
        limits::spend(4 * text.len())?;
        // With these refused, the file reads the same in an editor, on a terminal and here.
        for (line, content) in (1..).zip(text.lines()) {
            if let Some((column, c)) = (1..).zip(content.chars()).find(|(_, c)| is_deceptive(*c)) {
                return Err(Error::Deceptive(Position { line, column }, c));
            }
        }
        let first = match ron::from_str::<paper::certificate::Certificate>(text) {
            Ok(file) if file.version == paper::certificate::VERSION => {
                return Ok(File::Paper(file));
            }
            other => other.map(|file| file.version),
        };
        // An entry as short as `Stops,` takes over a hundred bytes.
        limits::spend(limits::STORAGE * text.matches(',').count())?;
        let second = match ron::from_str::<calculus::certificate::Certificate>(text) {
            Ok(file) if file.format().is_some() => {
                return Ok(File::Calculus(file));
            }
            other => other.map(|file| file.version),
        };
        // The error to show is that of the format which the file says it has.
        let version = ron::from_str(text).map(|Header { version }| version).ok();
        let as_second =
            version.map_or(text.contains("lemmas"), |v| v > paper::certificate::VERSION);
        Err(match (version, if as_second { second } else { first }) {
            (Some(newer), _) if newer > Version::Terms as u32 => Error::NewerVersion(newer),
            (_, Ok(version)) => Error::Format(format!("there is no format version {version}")),
            (_, Err(error)) => Error::Format(error.to_string()),
        })
    }
}

impl paper::certificate::Certificate {
    /// Reads a file that must be in format 1.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let File::Paper(certificate) = File::parse(text)? else {
            return Err(Error::Format("it is not in format 1".into()));
        };
        Ok(certificate)
    }
}
