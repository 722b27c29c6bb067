//! Prints the tables of docs/published.md.

fn main() {
    print!("{}", senscert_tests::comparison::tables().join("\n"));
}
