//! What the checker's names say about a variable.

use senscert_check::algebra::Variable;

/// Whether this is a draw or a drawn value: those have a number after an `@`.
pub fn is_draw(name: &Variable) -> bool {
    name.split('@').nth(1).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}
