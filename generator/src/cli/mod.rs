//! The command line. It is not part of the stable Rust API.

mod arguments;
mod batch;
mod check;
mod compare;
mod files;
mod import;
mod outcome;
mod prove;
mod simulate;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use outcome::Outcome;
use std::process::ExitCode;

pub fn run() -> ExitCode {
    ExitCode::from(match Arguments::parse().command {
        Command::Prove(arguments) => prove::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Simulate(arguments) => simulate::run(&arguments).print(arguments.json),
        Command::Import(arguments) => import::run(&arguments).print(false),
        Command::Export(arguments) => check::export(&arguments).print(false),
        Command::Report(arguments) => check::report(&arguments).print(false),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "senscert", &mut script);
            Outcome::printing(String::from_utf8_lossy(&script).into()).print(false)
        }
    })
}
