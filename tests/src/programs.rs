//! The programs in `tests/programs`, whose headers carry model-made labels.

use crate::binaries::read;

/// The text of a program, named as in `real/aguirre_td0`.
pub fn program(name: &str) -> String {
    read(&format!("tests/programs/{name}.pw"))
}

/// What the header line `# key: …` says.
pub fn label<'a>(source: &'a str, key: &str) -> &'a str {
    optional_label(source, key).unwrap_or_else(|| panic!("no `# {key}:` line in\n{source}"))
}

pub fn optional_label<'a>(source: &'a str, key: &str) -> Option<&'a str> {
    source.lines().find_map(|line| line.strip_prefix(&format!("# {key}: ")))
}
