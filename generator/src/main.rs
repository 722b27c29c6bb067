//! The `senscert` command.

/// The search makes many small, short-lived values, which this allocator serves fastest.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    senscert::cli::run()
}
