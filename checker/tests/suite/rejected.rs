//! Every forgery in `tests/rejected` gets the error that its header states, and no other flaw.

use crate::support::{certificates_in, derive, edit};
use senscert_check::calculus::proof::{Exact, Kernel, Leaf};
use senscert_check::calculus::{self, certificate::PaperProof};
use senscert_check::{Claims, Flaw, Limit, file::File, syntax::Program};
use senscert_check::{Error, algebra::Region, kernel::Goal, paper::rules::Judge};
use senscert_check::{paper::witnesses::Witnesses, verify};
use std::{collections::BTreeSet, fmt::Arguments, fs};

struct Forgery {
    name: String,
    text: String,
}

impl Forgery {
    fn all() -> Vec<Forgery> {
        let read = |path: std::path::PathBuf| Forgery {
            name: path.display().to_string(),
            text: fs::read_to_string(path).unwrap(),
        };
        let folders = [1, 2, 3].map(|version| format!("tests/rejected/format-{version}"));
        folders.iter().flat_map(|folder| certificates_in(folder)).map(read).collect()
    }

    /// The header lines that start with `key`, of which there must be some.
    fn header(&self, key: &str) -> Vec<&str> {
        let prefix = format!("// {key}: ");
        let lines = Vec::from_iter(self.text.lines().filter_map(|line| line.strip_prefix(&prefix)));
        assert!(!lines.is_empty(), "{} has no `{prefix}` line", self.name);
        lines
    }

    fn repaired(&self) -> String {
        let body = self.text.lines().skip_while(|line| line.starts_with("//"));
        self.header("Repair").iter().fold(Vec::from_iter(body).join("\n"), |text, repair| {
            let repair = repair.replace("<U+200B>", "\u{200b}");
            let (old, new) = repair[1..repair.len() - 1].split_once("` => `").unwrap();
            edit(&text, old, new)
        })
    }
}

/// The real judge, except that it notes a failure and carries on.
struct Persistent<'a>(Witnesses<'a>, BTreeSet<String>);

impl Persistent<'_> {
    fn note(&mut self, name: Arguments) {
        // A bound on a size is two obligations, which may fail together.
        self.1.insert(name.to_string().replace(" upper:", " lower:"));
    }
}

impl Judge for Persistent<'_> {
    fn require(&mut self, name: Arguments, region: &Region, goal: Goal) -> Result<(), Error> {
        self.0.require(name, region, goal).unwrap_or_else(|_| self.note(name));
        Ok(())
    }

    fn refutes(&mut self, name: Arguments, region: &Region) -> Result<bool, Error> {
        Ok(self.0.refutes(name, region).inspect_err(|_| self.note(name)).unwrap_or(true))
    }
}

/// The same for formats 2 and 3.
#[derive(Default)]
struct PersistentKernel(BTreeSet<String>);

impl Kernel for PersistentKernel {
    fn check(
        &mut self,
        name: &str,
        region: &Region,
        goal: &Goal,
        leaf: &Leaf,
    ) -> Result<Result<(), Flaw>, Limit> {
        self.0.extend(Exact.check(name, region, goal, leaf)?.err().map(|_| name.into()));
        Ok(Ok(()))
    }

    fn paper(&mut self, program: &Program, proof: &PaperProof) -> Result<Claims, Error> {
        let mut judge = Persistent(Witnesses::new(&proof.witnesses)?, BTreeSet::new());
        let claims = proof.derive(program, &mut judge)?;
        self.0.extend(judge.1);
        judge.0.finish().map(|()| claims)
    }
}

/// The obligations that fail. Nothing else may.
fn failed_obligations(text: &str) -> Result<BTreeSet<String>, Error> {
    match File::parse(text)? {
        File::Paper(certificate) => {
            let mut judge = Persistent(Witnesses::new(&certificate.witnesses)?, BTreeSet::new());
            derive(&certificate, &mut judge)?;
            judge.0.finish().map(|()| judge.1)
        }
        File::Calculus(certificate) => {
            let mut kernel = PersistentKernel::default();
            match calculus::derive(&certificate, &mut kernel) {
                // A `Solve` or a `Clear` is checked before any leaf, so no kernel can excuse it.
                Err(Error::Obligation(rejection)) => _ = kernel.0.insert(rejection.name),
                other => _ = other?,
            }
            Ok(kernel.0)
        }
    }
}

#[test]
fn each_forgery_gets_its_exact_error_and_exit_code() {
    for forgery in Forgery::all() {
        let context = format!("{} breaks: {}", forgery.name, forgery.header("Breaks")[0]);
        let error = verify(&forgery.text).expect_err(&context);
        let message = error.to_string();
        let lines = Vec::from_iter(message.lines().map(str::trim_end));
        assert_eq!(lines, forgery.header("Error"), "{context}");
        assert_eq!([error.exit_code().to_string()], *forgery.header("Exit code"), "{context}");
    }
}

#[test]
fn each_forgery_is_valid_once_repaired() {
    for forgery in Forgery::all() {
        assert_eq!(verify(&forgery.repaired()).err(), None, "{}", forgery.name);
    }
}

#[test]
fn a_forgery_that_fails_an_obligation_would_pass_without_it() {
    for Forgery { name, text } in Forgery::all() {
        if let Err(Error::Obligation(_)) = verify(&text) {
            let failed = failed_obligations(&text);
            assert_eq!(failed.as_ref().map(BTreeSet::len), Ok(1), "{name} fails {failed:?}");
        }
    }
}
