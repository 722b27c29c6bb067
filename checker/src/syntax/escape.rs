//! Keeps a stranger's text from steering a terminal.

/// Whether a character can move the cursor, reorder text or fake the end of a line.
pub fn is_deceptive(c: char) -> bool {
    let layout = matches!(c, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}');
    layout || matches!(c, '\u{2060}'..='\u{2069}') || (c.is_control() && c != '\n' && c != '\t')
}

/// One line that shows `text`, with line ends and deceptive characters escaped.
pub fn printable(text: &str) -> String {
    let show = |c: char| match c == '\n' || is_deceptive(c) {
        true => c.escape_unicode().to_string(),
        false => c.to_string(),
    };
    text.chars().map(show).collect()
}
