//! The lemmas proved so far. Each has passed the checker's rule, with a witness for every
//! obligation.

use crate::positivity::Prover;
use crate::positivity::cases::Seeker;
use crate::positivity::cases::plan::Plans;
use senscert_check::calculus::certificate::{Argument, Lemma};
use senscert_check::calculus::program::{State, Subject};
use senscert_check::calculus::rules::{Fact, Theory};
use senscert_check::{Claims, Error, Function, Polynomial, Rule, Side};
use std::collections::BTreeSet;

struct Entry {
    lemma: Lemma,
    /// The lemmas that it needs, by name or not.
    cites: Vec<String>,
    /// Whether later lemmas rely on it for termination, or for the premises of parameters.
    /// A format 1 proof always stays, for the constants of its loops.
    founding: bool,
}

pub struct Ledger<'a> {
    pub theory: Theory<'a>,
    entries: Vec<Entry>,
}

/// A lemma that is still to be proved.
pub struct Draft {
    /// Its name, unless another has that.
    pub stem: String,
    pub by: Argument,
    pub cites: Vec<String>,
    pub plans: Plans,
}

impl Draft {
    pub fn new(stem: String, by: Argument, cites: impl IntoIterator<Item = String>) -> Draft {
        Draft { stem, by, cites: cites.into_iter().collect(), plans: Plans::new() }
    }
}

impl<'a> Ledger<'a> {
    pub fn new(subject: &'a Subject<'a>) -> Self {
        Ledger { theory: Theory::new(subject), entries: Vec::new() }
    }

    fn lemma(&self, stem: String, by: Argument) -> Lemma {
        let numbered = (2..).map(|number| format!("{stem} ({number})"));
        let name = [stem.clone()]
            .into_iter()
            .chain(numbered)
            .find(|name| !self.theory.facts.contains_key(name));
        Lemma { name: name.unwrap_or_default(), by, witnesses: Vec::new() }
    }

    /// Finds the lemma's witnesses and adds it. Gives its name.
    pub fn prove(&mut self, prover: &mut Prover, draft: Draft) -> Result<String, Error> {
        self.prove_with(prover, draft, None)
    }

    /// `paper` is what the checker has found a format 1 proof to claim.
    pub fn prove_with(
        &mut self,
        prover: &mut Prover,
        draft: Draft,
        paper: Option<&Claims>,
    ) -> Result<String, Error> {
        let mut lemma = self.lemma(draft.stem, draft.by);
        let mut seeker = Seeker { prover, plans: &draft.plans, paper, found: Vec::new() };
        let before = (self.theory.valid, self.theory.stops);
        self.theory.add(&lemma, &mut seeker)?;
        lemma.witnesses = seeker.found;
        let (name, founding) = (
            lemma.name.clone(),
            paper.is_some() || before != (self.theory.valid, self.theory.stops),
        );
        self.entries.push(Entry { lemma, cites: draft.cites, founding });
        Ok(name)
    }

    /// Adds a lemma with no obligations whose facts are known, to spare computing them again.
    pub fn record(&mut self, draft: Draft, facts: Vec<Fact>) -> String {
        let lemma = self.lemma(draft.stem, draft.by);
        let name = lemma.name.clone();
        self.theory.facts.insert(name.clone(), facts);
        self.entries.push(Entry { lemma, cites: draft.cites, founding: false });
        name
    }

    pub fn is_paper(&self, name: &str) -> bool {
        self.entries
            .iter()
            .any(|entry| entry.lemma.name == name && matches!(entry.lemma.by, Argument::Paper(_)))
    }

    /// Every fact with its lemma, oldest first.
    fn facts(&self) -> impl Iterator<Item = (&String, &Fact)> {
        let names = self.entries.iter().map(|entry| &entry.lemma.name);
        names.flat_map(|name| self.theory.facts[name].iter().map(move |fact| (name, fact)))
    }

    /// The bounds on one side of a mean that hold on the whole domain, or else from `at`.
    pub fn bounds(
        &self,
        of: &Function,
        wanted: Side,
        at: Option<&State>,
    ) -> Vec<(String, Function)> {
        let bound = |(name, fact): (&String, &Fact)| match fact {
            Fact::Mean { payoff, side, bound, input }
                if (payoff, *side) == (of, wanted) && (input.is_none() || input.as_ref() == at) =>
            {
                Some((name.clone(), bound.clone()))
            }
            _ => None,
        };
        self.facts().filter_map(bound).collect()
    }

    pub fn sensitivities(&self, of: &Function) -> Vec<(String, Rule, Polynomial)> {
        let bound = |(name, fact): (&String, &Fact)| match fact {
            Fact::Sensitivity { payoff, rule, bound } if payoff == of => {
                Some((name.clone(), *rule, bound.clone()))
            }
            _ => None,
        };
        self.facts().filter_map(bound).collect()
    }

    /// The lemmas that `wanted` rest on, in the order in which they were proved.
    pub fn supporting(&self, mut wanted: BTreeSet<String>) -> Vec<&Lemma> {
        let mut kept = Vec::new();
        for Entry { lemma, cites, founding } in self.entries.iter().rev() {
            if *founding || wanted.contains(&lemma.name) {
                wanted.extend(cites.iter().cloned());
                kept.push(lemma);
            }
        }
        kept.reverse();
        kept
    }
}
