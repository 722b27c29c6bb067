//! The names of a program: those that it has, those that must change, and new ones.

use senscert_check::algebra::Variable;
use senscert_check::syntax::{Kind, tokenize};
use std::collections::{BTreeMap, BTreeSet};

pub struct Names {
    taken: BTreeSet<Variable>,
    renamed: BTreeMap<String, Variable>,
    /// For each stem, the last number that was tried after it.
    numbered: BTreeMap<String, usize>,
}

/// Whether `.pw` reads `text` as one name.
pub fn is_name(text: &str) -> bool {
    tokenize(text, false).is_ok_and(|tokens| tokens[0].kind == Kind::Name && tokens[0].text == text)
}

impl Names {
    pub fn new<'a>(used: impl IntoIterator<Item = &'a str>) -> Names {
        let taken = BTreeSet::from_iter(used.into_iter().map(Variable::from));
        let reserved = Vec::from_iter(taken.iter().filter(|name| !is_name(name)).cloned());
        let mut names = Names { taken, renamed: BTreeMap::new(), numbered: BTreeMap::new() };
        for name in reserved {
            let new = names.fresh(&format!("{name}_"));
            names.renamed.insert(name.to_string(), new);
        }
        names
    }

    /// What the program's `name` is called in the result.
    pub fn of(&self, name: &str) -> Variable {
        self.renamed.get(name).cloned().unwrap_or_else(|| name.into())
    }

    /// Takes `name`, if it is free.
    pub fn claim(&mut self, name: &Variable) -> bool {
        self.taken.insert(name.clone())
    }

    /// `stem`, or else `stem2`, `stem3` and so on.
    pub fn fresh(&mut self, stem: &str) -> Variable {
        loop {
            let count = self.numbered.entry(stem.into()).and_modify(|n| *n += 1).or_insert(1);
            let name = if *count == 1 { stem.into() } else { format!("{stem}{count}").into() };
            if self.claim(&name) {
                return name;
            }
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let note = |(old, new)| format!("`{old}` is a reserved word, so it is renamed `{new}`.");
        self.renamed.iter().map(note)
    }
}
