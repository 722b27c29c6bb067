//! The programs in `tests/programs`, whose headers carry model-made labels.

use crate::binaries::read;

/// The text of a program, named as in `real/aguirre_td0`.
pub fn program(name: &str) -> String {
    read(&format!("tests/programs/{name}.pw"))
}

/// What the header line `# key: …` says.
pub fn label<'a>(source: &'a str, key: &str) -> &'a str {
    let prefix = format!("# {key}: ");
    let found = source.lines().find_map(|line| line.strip_prefix(&prefix));
    found.unwrap_or_else(|| panic!("no `{prefix}` line in\n{source}"))
}
