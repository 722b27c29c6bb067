//! Every forgery in `tests/rejected` gets the error that its header states, and no other flaw.

use crate::support::{certificates_in, derive, edit};
use senscert_check::paper::certificate::Certificate;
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
            name: path.file_name().unwrap().display().to_string(),
            text: fs::read_to_string(path).unwrap(),
        };
        certificates_in("tests/rejected/format-1").into_iter().map(read).collect()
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
            let (old, new) = repair.trim_matches('`').split_once("` => `").unwrap();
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
            let certificate = Certificate::parse(&text).unwrap();
            let witnesses = Witnesses::new(&certificate.witnesses).unwrap();
            let mut judge = Persistent(witnesses, BTreeSet::new());
            assert_eq!(derive(&certificate, &mut judge).err(), None, "{name}");
            assert_eq!(judge.1.len(), 1, "{name} fails {:?}", judge.1);
            assert_eq!(judge.0.finish(), Ok(()), "{name}");
        }
    }
}
