//! The command line's grammar and help.

use crate::import::{Language, Rounds};
use crate::simulate::Scheduler;
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use senscert_check::{Rational, syntax::parse_number, within_limits};
use std::path::PathBuf;
use std::time::Duration;

#[derive(Parser)]
#[command(
    name = "senscert",
    version,
    about = "Proves how much the expected output of a probabilistic program can change with its input",
    after_help = "Examples:
  senscert prove walk.pw                      write walk.ron, and print its claims
  senscert check walk.ron --program walk.pw   check someone else's certificate
  senscert simulate walk.pw --at x=5          estimate the outputs

Exit codes: 0 success, 1 not proved or rejected, 2 bad usage or a malformed file,
3 an unsupported construct or a stated limit, 4 a stated claim is refuted.
With several files, the highest."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Prove what can be proved of each program, and write its certificate
    Prove(Prove),
    /// Check certificates, and print their programs and claims
    Check(Check),
    /// Say whether new certificates prove all that old ones did
    Compare(Compare),
    /// Estimate a program's outputs by running it
    Simulate(Simulate),
    /// Translate a Polar or pGCL program to .pw
    Import(Import),
    /// Print a certificate's obligations for another solver
    Export(Export),
    /// Write one self-contained HTML page about a certificate
    Report(Report),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  senscert completions bash > ~/.local/share/bash-completion/completions/senscert"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
#[command(after_help = "Examples:
  senscert prove walk.pw
  senscert prove programs/ -o certificates/ --json
  senscert prove walk.pw --at x=5,p=0.3
  senscert prove walk.pw --effort tight --output 'n^2'
  senscert prove walk.pw --output n --eta '2*x - 2'

With stated claims, the exit code is 0 if all are proved, 4 if one is refuted, and else 1.")]
pub struct Prove {
    /// Programs, or folders to search for .pw files
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Where to write [default: beside each program, as .ron]
    #[arg(short = 'o', value_name = "FILE|DIR")]
    pub destination: Option<PathBuf>,
    /// Print one JSON object for each file
    #[arg(long)]
    pub json: bool,
    /// Make claims only on this variable or polynomial, or on `iterations`; fail if a variable
    /// gets no sensitivity constants (repeatable)
    #[arg(long, value_name = "EXPR", value_delimiter = ',', allow_hyphen_values = true)]
    pub output: Vec<String>,
    /// Also bound each output and the iterations from this one input, as closely as can be
    #[arg(long, value_name = "VAR=VALUE,...", value_delimiter = ',', num_args = 1)]
    pub at: Option<Vec<String>>,
    /// How hard to search
    #[arg(long, value_enum, default_value_t)]
    pub effort: EffortFlag,
    /// Trace the search on standard error: each tactic, its result and cost, and the LPs solved
    #[arg(long)]
    pub verbose: bool,
    /// Audit this ranking map instead of searching (once for each loop)
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub eta: Vec<String>,
    /// The expected fall of the audited map in one step [default: 1]
    #[arg(long, value_name = "Q", requires = "eta", allow_hyphen_values = true)]
    pub epsilon: Option<String>,
    /// The highest degree of ranking maps and envelopes [default: 2, and higher where it gains]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=64))]
    pub degree: Option<u8>,
    /// Stop searching each program after this long, and keep what is proved
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum EffortFlag {
    /// The paper's rules alone. Writes format 1, and refuses a program that uses anything else
    Paper,
    /// Everything that is quick
    #[default]
    Normal,
    /// Refines until the bounds stop improving, within a larger budget, and also proves lower
    /// bounds on the sensitivity
    Tight,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 2.5")
}

#[derive(Args)]
#[command(
    after_help = "Examples:\n  senscert check walk.ron --program walk.pw\n  senscert check certificates/ --json"
)]
pub struct Check {
    /// Certificates, or folders to search for .ron files
    #[arg(required = true, value_name = "CERT")]
    pub paths: Vec<PathBuf>,
    /// Each certificate must be about this program
    #[arg(long, value_name = "FILE")]
    pub program: Option<PathBuf>,
    /// Print one JSON object for each file
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
#[command(after_help = "Examples:
  senscert compare old.ron new.ron
  senscert compare certificates/ fresh/ --tolerance 0.01 --json

The exit code is 0 if every result of OLD follows from those of NEW. It is 1 if one does not, if
that cannot be decided, if the programs differ, or if a certificate is invalid or missing from NEW.")]
pub struct Compare {
    /// A certificate, or a folder to search for .ron files
    pub old: PathBuf,
    /// The certificate to hold against it, or a folder with the same layout
    pub new: PathBuf,
    /// Forgive a bound that is weaker by at most this share of OLD's, such as 0.01
    #[arg(long, value_name = "T", default_value = "0", value_parser = share, allow_hyphen_values = true)]
    pub tolerance: Rational,
    /// Print one JSON object for each pair of files
    #[arg(long)]
    pub json: bool,
}

fn share(text: &str) -> Result<Rational, &'static str> {
    let number = within_limits(|| parse_number(text)).ok();
    number
        .filter(|share| !share.is_negative())
        .ok_or("expected a share of at least 0, such as 0.01")
}

#[derive(Args)]
#[command(after_help = "Examples:
  senscert simulate walk.pw --at x=5,w=0 --runs 100000
  senscert simulate game.pw --at x=5 --output 'w^2' --scheduler last")]
pub struct Simulate {
    /// The program
    pub file: PathBuf,
    /// The input; variables left out are 0
    #[arg(long, value_name = "VAR=VALUE,...", value_delimiter = ',')]
    pub at: Vec<String>,
    /// Estimate only this variable or polynomial of the final values, or `iterations` (repeatable)
    #[arg(long, value_name = "EXPR", value_delimiter = ',', allow_hyphen_values = true)]
    pub output: Vec<String>,
    /// Who decides at `if *`
    #[arg(long, value_enum, default_value_t)]
    pub scheduler: Scheduler,
    /// How many runs to average
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = value_parser!(u64).range(1..))]
    pub runs: u64,
    /// The same seed gives the same estimates
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// Cut a run off after this many iterations of all loops together [default: 1000000, and 10000 once 20 were cut off]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
#[command(after_help = "Examples:
  senscert import walk.pgcl -o walk.pw
  senscert import walk.prob --rounds 7
  senscert import walk.txt --from polar --rounds n")]
pub struct Import {
    /// The program
    pub file: PathBuf,
    /// Its language [default: by its extension, .prob or .pgcl]
    #[arg(long, value_enum)]
    pub from: Option<Language>,
    /// Cap a Polar loop at this many rounds, or at a new whole input of this name
    #[arg(long, value_name = "N|NAME")]
    pub rounds: Option<Rounds>,
    /// Where to write; an existing program is never replaced [default: standard output]
    #[arg(short = 'o', value_name = "FILE")]
    pub destination: Option<PathBuf>,
}

#[derive(Args)]
#[command(after_help = "Examples:
  senscert export walk.ron --smtlib | z3 -in
  senscert export walk.ron --smtlib | cvc5 --incremental --lang smt2")]
pub struct Export {
    /// The certificate
    #[arg(value_name = "CERT")]
    pub file: PathBuf,
    /// As one SMT-LIB script, in which every query must answer `unsat`
    #[arg(long, required = true)]
    pub smtlib: bool,
}

#[derive(Args)]
#[command(after_help = "Example:\n  senscert report walk.ron -o walk.html")]
pub struct Report {
    /// The certificate
    #[arg(value_name = "CERT")]
    pub file: PathBuf,
    /// Where to write [default: beside the certificate, as .html]
    #[arg(short = 'o', value_name = "FILE.html")]
    pub destination: Option<PathBuf>,
}

/// `--output` is split at each comma, also at those inside a `min` or a `max`.
pub fn rejoined(pieces: &[String]) -> Vec<String> {
    let is_open = |text: &&mut String| text.matches('(').count() > text.matches(')').count();
    let mut texts: Vec<String> = Vec::new();
    for piece in pieces {
        match texts.last_mut().filter(is_open) {
            Some(text) => *text += &format!(",{piece}"),
            None => texts.push(piece.clone()),
        }
    }
    texts
}
