//! The lemmas proved so far. Each has passed the checker's rule, with a witness for every
//! obligation.

use crate::positivity::Prover;
use crate::positivity::cases::WitnessSearch;
use crate::positivity::cases::plan::Plans;
use senscert_check::calculus::certificate::{Argument, Layout, Lemma, Stopping};
use senscert_check::calculus::program::{State, Subject};
use senscert_check::calculus::rules::{Fact, Theory};
use senscert_check::{Claims, Error, Function, Polynomial, Rule, Side};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

#[derive(Clone)]
struct Entry {
    /// The copies of a ledger share their lemmas.
    lemma: Arc<Lemma>,
    /// The lemmas that it needs, by name or not.
    needs: Vec<String>,
    /// Whether later lemmas rely on it for termination, or for the premises of parameters.
    /// A format 1 proof always stays, for the constants of its loops.
    founding: bool,
}

#[derive(Clone)]
pub struct Ledger<'a> {
    pub theory: Theory<'a>,
    entries: Vec<Entry>,
}

/// A lemma that is still to be proved.
pub struct Candidate {
    /// Its name, unless another has that.
    pub stem: String,
    pub by: Argument,
    /// The lemmas that its rule needs without naming them, such as those for termination.
    pub needs: Vec<String>,
    pub plans: Plans,
}

impl Candidate {
    pub fn new(stem: String, by: Argument) -> Candidate {
        Candidate { stem, by, needs: Vec::new(), plans: Plans::new() }
    }
}

/// A proved bound on one side of a mean.
#[derive(Clone, PartialEq)]
pub struct MeanBound {
    pub lemma: String,
    pub value: Function,
}

/// A proved bound on a sensitivity.
pub struct SensitivityBound {
    pub lemma: String,
    pub rule: Rule,
    pub value: Polynomial,
}

/// The names of other lemmas in an argument.
fn citations(by: &mut Argument) -> Vec<&mut String> {
    match by {
        Argument::Ranking { on, .. } | Argument::Exact { on, .. } => vec![on],
        Argument::Mean { on, annotation, .. } => match &mut annotation.stopping {
            Stopping::Above(from, _) => vec![on, from],
            _ => vec![on],
        },
        Argument::Weaken { from, .. } => vec![from],
        Argument::Twin(twin) => match &mut twin.envelopes {
            Some((lower, upper)) => vec![&mut twin.on, lower, upper],
            None => vec![&mut twin.on],
        },
        Argument::Spread { lower, upper, .. } => vec![lower, upper],
        Argument::Slope(slope) => vec![&mut slope.lower, &mut slope.upper],
        Argument::Paper(_)
        | Argument::Setting(_)
        | Argument::Defined(_)
        | Argument::ClaimDefined(_)
        | Argument::Whole { .. }
        | Argument::Widen { .. } => Vec::new(),
    }
}

/// `stem`, with a number if it is taken.
fn fresh(stem: &str, is_taken: impl Fn(&String) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{stem} ({number})"));
    [stem.into()].into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

impl<'a> Ledger<'a> {
    pub fn new(subject: &'a Subject<'a>) -> Self {
        Ledger { theory: Theory::new(subject), entries: Vec::new() }
    }

    /// The lemma of a candidate, and all that it needs.
    fn named(&self, Candidate { stem, mut by, mut needs, .. }: Candidate) -> (Lemma, Vec<String>) {
        needs.extend(citations(&mut by).into_iter().map(|name| name.clone()));
        let name = fresh(&stem, |name| self.theory.facts.contains_key(name));
        (Lemma { name, by, witnesses: Vec::new() }, needs)
    }

    /// Finds the lemma's witnesses and adds it. Gives its name.
    pub fn prove(
        &mut self,
        prover: &mut Prover,
        mut candidate: Candidate,
    ) -> Result<String, Error> {
        let plans = &std::mem::take(&mut candidate.plans);
        let (mut lemma, needs) = self.named(candidate);
        let mut witnesses = WitnessSearch { prover, plans, paper: None, found: Vec::new() };
        let before = (self.theory.valid, self.theory.stops);
        self.theory.add(&lemma, &mut witnesses)?;
        // The attempt is discarded if the meter is empty, and its witnesses may be cut short.
        if let Err(limit) = senscert_check::limits::spend(0) {
            self.theory.facts.remove(&lemma.name);
            (self.theory.valid, self.theory.stops) = before;
            return Err(limit.into());
        }
        lemma.witnesses = witnesses.found;
        let (name, founding) =
            (lemma.name.clone(), before != (self.theory.valid, self.theory.stops));
        self.entries.push(Entry { lemma: Arc::new(lemma), needs, founding });
        Ok(name)
    }

    /// The number of lemmas so far.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Inserts a format 1 proof after the first `place` lemmas, given what it is found to claim.
    /// It shows termination, so no later lemma need do so. Its programs have no parameter with a
    /// premise, so it changes no obligation of theirs.
    pub fn insert_paper(
        &mut self,
        place: usize,
        lemma: &Arc<Lemma>,
        claims: &Claims,
    ) -> Result<(), Error> {
        let (prover, plans) = (&mut Prover::default(), &Plans::new());
        self.theory.add(
            lemma,
            &mut WitnessSearch { prover, plans, paper: Some(claims), found: Vec::new() },
        )?;
        let mut later = self.entries.split_off(place);
        later.retain(|entry| !matches!(entry.lemma.by, Argument::Ranking { surely: false, .. }));
        self.entries.push(Entry { lemma: lemma.clone(), needs: Vec::new(), founding: true });
        self.entries.extend(later.into_iter().map(|entry| Entry { founding: false, ..entry }));
        Ok(())
    }

    /// Takes over the facts of the lemmas that a copy of this ledger has proved after its first `place`.
    /// Their names must be new here.
    pub fn adopt(&mut self, copy: &Ledger<'a>, place: usize) {
        for entry in &copy.entries[place..] {
            let name = &entry.lemma.name;
            self.theory.facts.insert(name.clone(), copy.theory.facts[name].clone());
            self.entries.push(entry.clone());
        }
    }

    /// Adds a lemma with no obligations whose facts are known, to spare computing them again.
    pub fn record(&mut self, candidate: Candidate, facts: Vec<Fact>) -> String {
        let (lemma, needs) = self.named(candidate);
        let name = lemma.name.clone();
        self.theory.facts.insert(name.clone(), facts);
        self.entries.push(Entry { lemma: Arc::new(lemma), needs, founding: false });
        name
    }

    /// The same for a setting with no loop left and no premise to prove, whose code is long. No rule
    /// can be run on it afterwards. If it is on the `whole_domain`, the program is valid and stops.
    pub fn record_unrolled(&mut self, candidate: Candidate, whole_domain: bool) -> String {
        let name = self.record(candidate, Vec::new());
        self.entries.iter_mut().rev().take(1).for_each(|entry| entry.founding = whole_domain);
        self.theory.valid |= whole_domain;
        self.theory.stops |= whole_domain;
        name
    }

    /// The name of the format 1 proof, if there is one.
    pub fn paper(&self) -> Option<&String> {
        let mut lemmas = self.entries.iter().map(|entry| &*entry.lemma);
        lemmas.find(|lemma| matches!(lemma.by, Argument::Paper(_))).map(|lemma| &lemma.name)
    }

    /// The function at each node, by a `Mean` lemma.
    pub fn annotation(&self, lemma: &str) -> &[Function] {
        &self.theory.envelopes[lemma].1
    }

    /// Every fact with its lemma, oldest first.
    fn facts(&self) -> impl Iterator<Item = (&String, &Fact)> {
        let names = self.entries.iter().map(|entry| &entry.lemma.name);
        names.flat_map(|name| self.theory.facts[name].iter().map(move |fact| (name, fact)))
    }

    /// The bounds on one side of a mean that hold on the whole domain, or else from `at`.
    pub fn bounds(&self, of: &Function, wanted: Side, at: Option<&State>) -> Vec<MeanBound> {
        let bound = |(name, fact): (&String, &Fact)| match fact {
            Fact::Mean { payoff, side, bound, input }
                if (*side, payoff) == (wanted, of) && (input.is_none() || input.as_ref() == at) =>
            {
                Some(MeanBound { lemma: name.clone(), value: bound.clone() })
            }
            _ => None,
        };
        self.facts().filter_map(bound).collect()
    }

    /// The bounds that hold from the input of `wanted`, for its scheduler only.
    pub fn scheduled(&self, of: &Function, wanted: Side, layout: &Layout) -> Vec<MeanBound> {
        let is_like = |setting: &String| {
            self.entries.iter().any(|Entry { lemma, .. }| {
                matches!(&lemma.by, Argument::Setting(own) if lemma.name == *setting
                    && (&own.input, &own.scheduler) == (&layout.input, &layout.scheduler))
            })
        };
        let bound = |(name, fact): (&String, &Fact)| {
            let Fact::Scheduled(setting, fact) = fact else { return None };
            let Fact::Mean { payoff, side, bound, .. } = &**fact else { return None };
            ((*side, payoff) == (wanted, of) && is_like(setting))
                .then(|| MeanBound { lemma: name.clone(), value: bound.clone() })
        };
        self.facts().filter_map(bound).collect()
    }

    /// The setting whose scheduler a lemma is about, if it is not about all.
    pub fn scheduler_of(&self, lemma: &str) -> Option<&String> {
        match self.theory.facts.get(lemma)?.first()? {
            Fact::Scheduled(setting, _) => Some(setting),
            _ => None,
        }
    }

    pub fn sensitivities(&self, of: &Function) -> Vec<SensitivityBound> {
        let bound = |(name, fact): (&String, &Fact)| match fact {
            Fact::Sensitivity { payoff, rule, bound } if payoff == of => {
                Some(SensitivityBound { lemma: name.clone(), rule: *rule, value: bound.clone() })
            }
            _ => None,
        };
        self.facts().filter_map(bound).collect()
    }

    /// The lemmas that `wanted` rest on, in the order in which they were proved.
    pub fn supporting(&self, mut wanted: BTreeSet<String>) -> Vec<&Arc<Lemma>> {
        let mut kept = Vec::new();
        for Entry { lemma, needs, founding } in self.entries.iter().rev() {
            if *founding || wanted.contains(&lemma.name) {
                wanted.extend(needs.iter().cloned());
                kept.push(lemma);
            }
        }
        kept.reverse();
        kept
    }
}

/// One list of lemmas from those of several copies of a ledger. A lemma that two copies have is
/// kept once, and two different ones of the same name are told apart. Also gives, for each copy,
/// the new name of each of its lemmas.
pub fn merge<'a>(lists: &[Vec<&'a Arc<Lemma>>]) -> (Vec<Lemma>, Vec<BTreeMap<&'a String, String>>) {
    // The format 1 proof bears on the rules of later lemmas, so none may change sides with it.
    let mut all = Vec::new();
    for (copy, list) in lists.iter().enumerate() {
        let paper = list.iter().position(|lemma| matches!(lemma.by, Argument::Paper(_)));
        all.extend(
            list.iter()
                .enumerate()
                .map(|(at, lemma)| (paper.is_some_and(|own| at >= own), copy, *lemma)),
        );
    }
    all.sort_by_key(|(after, ..)| *after);

    let mut merged: Vec<(&Arc<Lemma>, Lemma)> = Vec::new();
    let mut names = vec![BTreeMap::<&String, String>::new(); lists.len()];
    for (_, copy, source) in all {
        let position =
            merged.iter().position(|(other, _)| Arc::ptr_eq(other, source)).unwrap_or_else(|| {
                let mut lemma = Lemma::clone(source);
                citations(&mut lemma.by)
                    .into_iter()
                    .for_each(|name| *name = names[copy][name].clone());
                // Two lemmas of one copy are both kept, as they may stand on either side of a premise.
                let same = |(_, other): &(_, Lemma)| {
                    other.by == lemma.by && !names[copy].values().any(|own| *own == other.name)
                };
                merged.iter().position(same).unwrap_or_else(|| {
                    lemma.name = fresh(&lemma.name, |name| {
                        merged.iter().any(|(_, other)| other.name == *name)
                    });
                    merged.push((source, lemma));
                    merged.len() - 1
                })
            });
        names[copy].insert(&source.name, merged[position].1.name.clone());
    }
    (merged.into_iter().map(|(_, lemma)| lemma).collect(), names)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weakening(name: &str, from: &str, bound: &str) -> Arc<Lemma> {
        let text = format!("Weaken(from: {from:?}, of: \"x\", side: Upper, bound: {bound:?})");
        let by = ron::from_str(&text).unwrap();
        Arc::new(Lemma { name: name.into(), by, witnesses: Vec::new() })
    }

    fn root() -> Arc<Lemma> {
        let by = ron::from_str("Whole(of: \"x\", given: \"1\")").unwrap();
        Arc::new(Lemma { name: "root".into(), by, witnesses: Vec::new() })
    }

    /// Each lemma's name, and the names that it cites.
    fn outline<T>((lemmas, _): (Vec<Lemma>, T)) -> Vec<String> {
        let line = |mut lemma: Lemma| format!("{} {:?}", lemma.name, citations(&mut lemma.by));
        lemmas.into_iter().map(line).collect()
    }

    #[test]
    fn a_lemma_that_two_copies_have_is_kept_once() {
        let (shared, [one, same]) = (root(), ["a", "b"].map(|name| weakening(name, "root", "1")));
        let merged = merge(&[vec![&shared, &one], vec![&shared, &same]]);
        assert_eq!(outline(merged), ["root []", r#"a ["root"]"#]);
    }

    #[test]
    fn different_lemmas_of_one_name_are_told_apart_where_they_are_cited() {
        let (shared, [one, other]) =
            (root(), ["1", "2"].map(|bound| weakening("a", "root", bound)));
        let citing = weakening("b", "a", "3");
        let merged = merge(&[vec![&shared, &one], vec![&shared, &other, &citing]]);
        assert_eq!(
            outline(merged),
            ["root []", r#"a ["root"]"#, r#"a (2) ["root"]"#, r#"b ["a (2)"]"#]
        );
    }
}
