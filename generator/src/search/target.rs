//! One payoff that claims are wanted on, and how far the search has got with it.

use super::graphs::{GraphId, assignments};
use super::ledger::{Ledger, MeanBound};
use crate::analysis::growth::Growth;
use crate::analysis::samples::{self, Samples};
use crate::tuning::WORTHWHILE;
use senscert_check::algebra::{DELTA, Variable};
use senscert_check::calculus::certificate::{Finding, Layout, Table};
use senscert_check::calculus::program::{ITERATIONS, State};
use senscert_check::syntax::{Claim, Quantity};
use senscert_check::{Function, Polynomial, Rational, Side};

pub const SIDES: [Side; 2] = [Side::Lower, Side::Upper];

/// A result, and the lemmas that it needs.
pub type Cited = (Finding, Vec<String>);

pub struct Target<'a> {
    pub payoff: Function,
    /// The one input to start from, in place of the whole domain.
    pub input: Option<State>,
    /// The choices at `if *` to assume from that input. If empty, bounds are for every scheduler.
    pub scheduler: Table,
    /// The inputs at which bounds are made tight, and are compared.
    pub samples: Samples,
    /// Whether every claim that can be found is wanted, and not only the stated ones.
    pub surveyed: bool,
    /// The stated claims on it that are neither proved nor refuted yet.
    pub open: Vec<&'a Claim>,
    /// The annotations that are proved, by side, each better than the one before.
    pub envelopes: [Vec<Envelope>; 2],
    /// The lemmas whose bounds are tables of several inputs. They are too large for an LP.
    pub tables: Vec<String>,
    /// The lemmas with closed forms that the tactics are to pass over, since they cannot use them.
    pub hidden: Vec<String>,
    /// How its mean grows, if that is known exactly.
    pub growth: Growth,
    /// Results besides the best bounds, each with the lemmas that it needs.
    pub findings: Vec<Cited>,
    /// The lemmas that have been held against the open claims.
    pub examined: Vec<String>,
    /// The work that has gone into curved bounds where plainer ones were known, by side.
    pub polish: [usize; 2],
}

/// A `Mean` lemma.
#[derive(Clone)]
pub struct Envelope {
    pub lemma: String,
    pub graph: GraphId,
    pub degree: usize,
    pub pieces: bool,
    /// Whether some loop is in a steady state.
    pub steady: bool,
    /// The number of its further pieces near each exit.
    pub near: usize,
    /// What it took to find its witnesses.
    pub work: usize,
}

impl<'a> Target<'a> {
    pub fn new(payoff: Function, surveyed: bool, samples: Samples) -> Self {
        let (input, scheduler, open, envelopes, tables, findings, examined, polish) =
            Default::default();
        let (hidden, growth) = Default::default();
        Target {
            hidden,
            growth,
            payoff,
            input,
            scheduler,
            samples,
            surveyed,
            open,
            envelopes,
            tables,
            findings,
            examined,
            polish,
        }
    }

    /// A new target with this payoff, from one input.
    pub fn from(&self, input: &State) -> Target<'a> {
        let samples = Samples { near: vec![input.clone()], far: Vec::new() };
        Target { input: Some(input.clone()), ..Target::new(self.payoff.clone(), true, samples) }
    }

    /// A new target with this input and scheduler, of which no claim is wanted.
    pub fn with_payoff(&self, payoff: Function) -> Target<'a> {
        let (input, scheduler) = (self.input.clone(), self.scheduler.clone());
        Target { input, scheduler, ..Target::new(payoff, false, self.samples.clone()) }
    }

    /// The layout that has its input and its scheduler, and nothing else.
    pub fn layout(&self) -> Layout {
        let (input, scheduler) = (self.input.as_ref().map(assignments), self.scheduler.clone());
        Layout { input, scheduler, ..Layout::default() }
    }

    pub fn iterations() -> Function {
        Polynomial::variable(&ITERATIONS.into()).into()
    }

    pub fn counts_iterations(&self) -> bool {
        self.payoff == Target::iterations()
    }

    /// The payoff as a certificate writes it.
    pub fn of(&self) -> String {
        self.payoff.to_string()
    }

    /// The payoff in a lemma's name, which stays short.
    pub fn label(&self) -> String {
        Some(self.of()).filter(|text| text.len() <= 40).unwrap_or("payoff".into())
    }

    /// Its annotations on one side that stand on this graph, the simplest first.
    pub fn envelopes_on(
        &self,
        side: Side,
        graph: GraphId,
    ) -> impl DoubleEndedIterator<Item = &Envelope> {
        self.envelopes[side as usize].iter().filter(move |envelope| envelope.graph == graph)
    }

    pub fn is_wanted(&self) -> bool {
        self.surveyed || !self.open.is_empty()
    }

    pub fn wants_sensitivity(&self) -> bool {
        (self.surveyed && !self.counts_iterations() && self.input.is_none())
            || self.open.iter().any(|claim| is_sensitivity(claim))
    }

    /// A bound's values at the sample inputs, signed so that lower is better on either side.
    pub fn heights(&self, side: Side, bound: &Function) -> Vec<f64> {
        let sign = samples::float(&side.sign());
        samples::values(bound, &self.samples.near).into_iter().map(|value| value * sign).collect()
    }

    /// Every bound on one side that holds for its input and its scheduler.
    pub fn bounds(&self, ledger: &Ledger, side: Side) -> Vec<MeanBound> {
        let mut bounds = ledger.bounds(&self.payoff, side, self.input.as_ref());
        if !self.scheduler.is_empty() {
            bounds.extend(ledger.scheduled(&self.payoff, side, &self.layout()));
        }
        bounds.retain(|bound| !self.hidden.contains(&bound.lemma));
        bounds
    }

    /// The same, but for its tables.
    pub fn formulas(&self, ledger: &Ledger, side: Side) -> Vec<MeanBound> {
        let mut bounds = self.bounds(ledger, side);
        bounds.retain(|it| !self.tables.contains(&it.lemma) || it.value.as_polynomial().is_some());
        bounds
    }

    /// The bound on one side that is lowest at the sample inputs, and the simplest among equals.
    pub fn best(&self, ledger: &Ledger, side: Side) -> Option<MeanBound> {
        self.best_of(side, self.bounds(ledger, side))
    }

    pub fn best_of(&self, side: Side, bounds: Vec<MeanBound>) -> Option<MeanBound> {
        let bounds = bounds.into_iter();
        let rated =
            bounds.map(|bound| (self.heights(side, &bound.value).iter().sum::<f64>(), bound));
        let best = rated.reduce(|best, next| {
            let noise = 1e-11 * best.0.abs();
            let simpler = next.1.value.terms().len() < best.1.value.terms().len();
            if next.0 < best.0 - noise || (next.0 <= best.0 + noise && simpler) {
                next
            } else {
                best
            }
        });
        best.map(|(_, bound)| bound)
    }

    /// The best lower and upper bound, if there are both.
    pub fn pair(&self, ledger: &Ledger) -> Option<[MeanBound; 2]> {
        Some([self.best(ledger, Side::Lower)?, self.best(ledger, Side::Upper)?])
    }

    /// The mean, if the two bounds agree.
    pub fn exact(&self, ledger: &Ledger) -> Option<Function> {
        let [lower, upper] = self.pair(ledger)?;
        (lower.value == upper.value).then_some(lower.value)
    }

    pub fn has_polynomial_mean(&self, ledger: &Ledger) -> bool {
        self.exact(ledger).is_some_and(|mean| mean.as_polynomial().is_some())
    }

    /// A and B, for each claim `A·δ + B` so far.
    pub fn constants(&self, ledger: &Ledger) -> Vec<(Rational, Rational)> {
        ledger
            .sensitivities(&self.payoff)
            .iter()
            .filter_map(|bound| constants(&bound.value))
            .collect()
    }

    /// Whether a tactic could still improve its sensitivity. None can if the mean does not move,
    /// or if it is one polynomial whose slope is bounded.
    pub fn may_improve(&self, ledger: &Ledger) -> bool {
        let smooth = self.has_polynomial_mean(ledger);
        let is_final = |(a, b): &(Rational, Rational)| b.is_zero() && (smooth || a.is_zero());
        self.wants_sensitivity()
            && self.growth.allows_constants()
            && !self.constants(ledger).iter().any(is_final)
    }

    /// Whether only a bound that reads the inputs is left to be sought.
    pub fn wants_a_local_bound(&self, ledger: &Ledger) -> bool {
        self.wants_sensitivity()
            && self.growth.allows_a_bound()
            && self.constants(ledger).is_empty()
            && !self.has_linear_bound(ledger)
    }

    /// Whether some bound on its sensitivity vanishes with δ.
    pub fn has_linear_bound(&self, ledger: &Ledger) -> bool {
        ledger.sensitivities(&self.payoff).iter().any(|bound| vanishes(&bound.value))
    }

    /// Whether `A·δ + B` would say clearly more than every claim so far.
    pub fn is_improved_by(&self, ledger: &Ledger, (a, b): &(Rational, Rational)) -> bool {
        let gains = |new: &Rational, old: &Rational| {
            samples::float(new) < (1.0 - WORTHWHILE / 8.0) * samples::float(old)
                || (new.is_zero() && !old.is_zero())
        };
        self.constants(ledger)
            .iter()
            .all(|(known_a, known_b)| gains(a, known_a) || gains(b, known_b))
    }
}

pub fn is_sensitivity(claim: &Claim) -> bool {
    matches!(claim.quantity, Quantity::Sensitivity(_))
}

pub fn delta() -> Polynomial {
    Polynomial::variable(&DELTA.into())
}

/// Whether a bound on a sensitivity is 0 where δ is.
pub fn vanishes(bound: &Polynomial) -> bool {
    bound.terms().iter().all(|(own, _)| own.factors().contains(&DELTA.into()))
}

/// A and B, if `bound` is `A·δ + B`.
pub fn constants(bound: &Polynomial) -> Option<(Rational, Rational)> {
    let delta = Variable::from(DELTA);
    bound.is_affine_in_distance().then(|| (bound.coefficient(&[delta]), bound.coefficient(&[])))
}
