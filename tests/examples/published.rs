//! Prints the tables of docs/published.md.

use senscert_tests::comparison::{tables, tightness_table};

fn main() {
    print!("{}\n{}", tables().join("\n"), tightness_table());
}
