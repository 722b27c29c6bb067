//! Puts unknowns through the checker's rules, which take their constants as polynomials.
//!
//! An unknown goes in as a variable that stands in for it, and is read back out of each goal. The
//! stand-ins exist only while the rule runs.

use crate::budget::spend;
use crate::numeric::number;
use crate::positivity::Prover;
use crate::synthesis::{Precision, Problem, Template, Unknown};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{Monomial, Polynomial, Rational, Region, Variable};
use senscert_check::kernel::Goal;
use senscert_check::paper::rules::{Judge, Judged};
use senscert_check::{Error, Premise};
use std::collections::BTreeMap;
use std::fmt::Arguments;

/// What the variable in an unknown's place stands for.
#[derive(Clone, Copy)]
enum StandsFor {
    Unknown,
    /// The unknown's square root, so the rule may use only the variable's square.
    Root,
}

/// A judge that makes each obligation a demand.
struct Collector<'a, 'b> {
    problem: &'a mut Problem<'b>,
    stand_ins: BTreeMap<Variable, Unknown>,
    meaning: StandsFor,
}

impl Collector<'_, '_> {
    fn write(&mut self, template: &Template) -> Result<Polynomial, Error> {
        let mut terms = Vec::new();
        for (unknown, factor) in template.parts() {
            // No variable of a program, or of the checker, starts with `?`.
            let name = unknown.map(|unknown| Variable::from(format!("?{unknown}")));
            self.stand_ins.extend(name.clone().zip(unknown));
            let stand_in = Monomial::new(Vec::from_iter(name));
            terms.extend(factor.terms().iter().map(|(m, c)| (m.times(&stand_in), c.clone())));
        }
        Ok(Polynomial::collect(terms)?)
    }

    fn read(&self, name: Arguments, goal: &Polynomial) -> Result<Template, Error> {
        let mut parts: BTreeMap<Option<Unknown>, Vec<_>> = BTreeMap::new();
        for (monomial, coefficient) in goal.terms() {
            let (stand_ins, rest): (Vec<_>, Vec<_>) =
                monomial.factors().iter().cloned().partition(|v| self.stand_ins.contains_key(v));
            let unknown = match (&stand_ins[..], self.meaning) {
                ([], _) => None,
                ([one], StandsFor::Unknown) => Some(self.stand_ins[one]),
                ([one, two], StandsFor::Root) if one == two => Some(self.stand_ins[one]),
                _ => {
                    let linear = Premise::Range("the goal", "linear in the unknowns");
                    return Err(Error::Premise(name.to_string(), linear));
                }
            };
            parts.entry(unknown).or_default().push((Monomial::new(rest), coefficient.clone()));
        }
        let mut template = Template::default();
        for (unknown, terms) in parts {
            template.add_term(unknown, &Polynomial::collect(terms)?)?;
        }
        Ok(template)
    }
}

impl Judge for Collector<'_, '_> {
    fn require(&mut self, name: Arguments, region: &Region, goal: Goal) -> Judged {
        spend(15 * goal.value.terms().len())?;
        let template = self.read(name, &goal.value)?;
        Ok(self.problem.demand(region, &template)?)
    }

    fn refutes(&mut self, name: Arguments, region: &Region) -> Result<bool, Error> {
        self.problem.prover().judge().refutes(name, region)
    }
}

/// Demands the obligations of `rule`, with `templates` as its constants.
pub fn impose<const N: usize>(
    problem: &mut Problem,
    templates: [&Template; N],
    rule: impl FnOnce([&Polynomial; N], &mut dyn Judge) -> Judged,
) -> Judged {
    impose_as(StandsFor::Unknown, problem, templates, rule)
}

fn impose_as<const N: usize>(
    meaning: StandsFor,
    problem: &mut Problem,
    templates: [&Template; N],
    rule: impl FnOnce([&Polynomial; N], &mut dyn Judge) -> Judged,
) -> Judged {
    let mut collector = Collector { problem, stand_ins: BTreeMap::new(), meaning };
    let mut constants: [Polynomial; N] = std::array::from_fn(|_| Polynomial::default());
    for (constant, template) in constants.iter_mut().zip(templates) {
        *constant = collector.write(template)?;
    }
    rule(constants.each_ref(), &mut collector)
}

/// The least constant, no less than `floor`, with which `rule` can be proved.
pub fn least(
    prover: &mut Prover,
    floor: &Rational,
    rule: impl FnOnce(&Polynomial, &mut dyn Judge) -> Judged,
) -> Result<Option<Rational>, Error> {
    least_as(StandsFor::Unknown, prover, floor, rule)
}

fn least_as(
    meaning: StandsFor,
    prover: &mut Prover,
    floor: &Rational,
    rule: impl FnOnce(&Polynomial, &mut dyn Judge) -> Judged,
) -> Result<Option<Rational>, Error> {
    let mut problem = Problem::new(prover);
    let unknown = problem.unknown();
    let constant = Template::from(unknown);
    problem.constrain(&constant.minus(&Polynomial::constant(floor).into())?)?;
    impose_as(meaning, &mut problem, [&constant], |[constant], judge| rule(constant, judge))?;
    Ok(problem.minimise(&[constant], Precision::Exact)?.map(|solution| solution.value(unknown)))
}

/// `least` for a radius, with a `floor` of 0 or 1. The Euclidean form has the radius only as its
/// square, so that is what is solved for.
pub fn least_radius(
    prover: &mut Prover,
    floor: &Rational,
    euclid: bool,
    rule: impl Fn(&Polynomial, &mut dyn Judge) -> Judged,
) -> Result<Option<Rational>, Error> {
    if !euclid {
        return least(prover, floor, rule);
    }
    let Some(square) = least_as(StandsFor::Root, prover, floor, &rule)? else { return Ok(None) };
    let ((low, high), floor) =
        (number::root_bounds(&number::from_checker(&square)), number::from_checker(floor));
    let radius = if low == high {
        high
    } else {
        number::round(&(high - &floor), 5, RoundingMode::Up) + floor
    };
    let radius = number::to_checker(&radius);
    Ok(prover.proves(|judge| rule(&Polynomial::constant(&radius), judge))?.then_some(radius))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_least_nine(value: Polynomial, judge: &mut dyn Judge) -> Judged {
        let value = (&value - &Polynomial::constant(&Rational::whole(9)))?;
        judge.require(format_args!("nine"), &Region::default(), Goal { value, strict: false })
    }

    #[test]
    fn a_square_is_solved_for_only_where_it_is_asked_for() {
        let (prover, zero) = (&mut Prover::default(), &Rational::ZERO);
        let plain = |r: &Polynomial, judge: &mut dyn Judge| at_least_nine(r.clone(), judge);
        let squared = |r: &Polynomial, judge: &mut dyn Judge| at_least_nine(r.power(2)?, judge);
        assert_eq!(least(prover, zero, plain), Ok(Some(Rational::whole(9))));
        assert_eq!(least_radius(prover, zero, true, squared), Ok(Some(Rational::whole(3))));
        assert!(matches!(least(prover, zero, squared), Err(Error::Premise(..))));
        assert!(matches!(least_radius(prover, zero, true, plain), Err(Error::Premise(..))));
    }

    #[test]
    fn a_product_of_unknowns_is_an_error() {
        let prover = &mut Prover::default();
        let mut problem = Problem::new(prover);
        let (a, b) = (problem.unknown().into(), problem.unknown().into());
        let product =
            impose(&mut problem, [&a, &b], |[a, b], judge| at_least_nine((a * b)?, judge));
        assert!(matches!(product, Err(Error::Premise(..))));
    }
}
