//! Running the two binaries as a user would.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use tempfile::TempDir;

pub const PAPER: &[&str] = &["--effort", "paper"];
pub const TIGHT: &[&str] = &["--effort", "tight"];

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the tests are inside the workspace")
}

/// A binary of the workspace, built first in the profile that this code was built in.
/// `SENSCERT_BINARIES` names a folder of ready ones to test instead.
pub fn binary(name: &str) -> PathBuf {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    let build = || {
        let own = std::env::current_exe().expect("the test has a path");
        let folder = own.ancestors().nth(2).expect("it is in PROFILE/deps");
        let profile = if folder.ends_with("release") { "release" } else { "dev" };
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(root()).args([
            "build",
            "--quiet",
            "--workspace",
            "--bins",
            "--profile",
            profile,
        ]);
        cargo
            .arg("--target-dir")
            .arg(folder.parent().expect("the profile is in the target folder"));
        assert!(cargo.status().expect("cargo starts").success());
        folder.to_path_buf()
    };
    let ready = || std::env::var_os("SENSCERT_BINARIES").map(PathBuf::from);
    FOLDER
        .get_or_init(|| ready().unwrap_or_else(build))
        .join(name)
        .with_extension(std::env::consts::EXE_EXTENSION)
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Run {
        let output = command.output().expect("the command starts");
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        let (stdout, stderr) = (text(output.stdout), text(output.stderr));
        let failed = |text: &str| text.contains("panicked") || text.contains("this is a bug");
        assert!(!failed(&stdout) && !failed(&stderr), "{command:?}\n{stdout}{stderr}");
        Run { code: output.status.code().expect("no signal ends it"), stdout, stderr }
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).expect("each line is JSON"))
            .collect()
    }

    pub fn json(&self) -> Value {
        let [only] = &self.json_lines()[..] else { panic!("expected one line: {self:?}") };
        only.clone()
    }
}

/// An empty folder to work in.
pub struct Sandbox(TempDir);

impl Default for Sandbox {
    fn default() -> Sandbox {
        Sandbox(TempDir::new().expect("a temporary folder can be made"))
    }
}

impl Sandbox {
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().expect("it is in the sandbox"))
            .expect("folders can be made");
        std::fs::write(self.path(name), content).expect("the file can be written");
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(binary(program));
        command
            .current_dir(self.0.path())
            .args(arguments)
            .env_remove("CLICOLOR_FORCE")
            .env_remove("NO_COLOR");
        command
    }

    pub fn senscert(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command("senscert", arguments))
    }

    pub fn checker(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command("senscert-check", arguments))
    }

    /// Proves `source` as `p.pw`, with JSON output.
    pub fn prove(&self, source: impl AsRef<[u8]>, flags: &[&str]) -> Run {
        self.write("p.pw", source).senscert(&[&["prove", "p.pw", "--json"], flags].concat())
    }

    /// The claims on `source`, which must be proved and pass the standalone checker.
    pub fn proved(&self, source: &str, flags: &[&str]) -> Value {
        let run = self.prove(source, flags);
        assert_eq!(run.code, 0, "{source}\n{run:?}");
        assert_eq!(self.checker(&["p.ron", "--program", "p.pw"]).code, 0, "{source}");
        run.json()
    }
}

/// A file of the repository.
pub fn read(path: &str) -> String {
    std::fs::read_to_string(root().join(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

pub fn example(name: &str) -> String {
    read(&format!("examples/{name}.pw"))
}

/// The names, without extension and sorted, of a repository folder's files that have `extension`.
pub fn stems(folder: &str, extension: &str) -> Vec<String> {
    let paths = std::fs::read_dir(root().join(folder))
        .expect("the folder exists")
        .flatten()
        .map(|entry| entry.path());
    let matching = paths.filter(|path| path.extension().is_some_and(|found| found == extension));
    let mut stems =
        Vec::from_iter(matching.filter_map(|path| Some(path.file_stem()?.to_str()?.to_string())));
    stems.sort();
    stems
}

/// The claims on `source` at the default effort.
pub fn proved(source: &str) -> Value {
    Sandbox::default().proved(source, &[])
}

/// The claims on `source` by the paper's rules alone.
pub fn proved_by_paper(source: &str) -> Value {
    Sandbox::default().proved(source, PAPER)
}
