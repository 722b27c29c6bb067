//! The `senscert` command.

fn main() -> std::process::ExitCode {
    senscert::cli::run()
}
