//! The results of a checked certificate as one list, whatever its format.

use senscert_check::algebra::{Condition, Function, Polynomial, Rational};
use senscert_check::calculus::certificate::Finding;
use senscert_check::calculus::program::ITERATIONS;
use senscert_check::calculus::rules::affine;
use senscert_check::file::File;
use senscert_check::syntax::{Program, parse_function, parse_program};
use senscert_check::{Bounds, Claims, Difference, Error, Input, Limit, Scheduled, Side, Verdict};
use senscert_check::{verify, within_limits};
use std::rc::Rc;

/// One result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Assertion {
    /// The other results hold on this domain. The two formats may write it differently.
    Domain(Condition),
    Stops,
    Claim(Verdict),
    Mean(Side, Function),
    At(Input, Side, Rational),
    /// A bound from one input, for some schedulers only.
    Scheduled(Scheduled),
    /// A polynomial in δ, and for a local bound in the inputs too.
    Sensitivity(Polynomial),
    AtLeast(Difference),
}

/// The kinds of result that are reported apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Domain,
    Stops,
    Claim,
    Mean(Side),
    At,
    Scheduled,
    Sensitivity,
    AtLeast,
}

impl Assertion {
    pub fn aspect(&self) -> Aspect {
        match self {
            Assertion::Domain(_) => Aspect::Domain,
            Assertion::Stops => Aspect::Stops,
            Assertion::Claim(_) => Aspect::Claim,
            Assertion::Mean(side, _) => Aspect::Mean(*side),
            Assertion::At(..) => Aspect::At,
            Assertion::Scheduled(_) => Aspect::Scheduled,
            Assertion::Sensitivity(_) => Aspect::Sensitivity,
            Assertion::AtLeast(_) => Aspect::AtLeast,
        }
    }
}

#[derive(Clone)]
pub struct Results {
    pub claims: Claims,
    pub program: Rc<Program>,
    /// Each comes with its quantity: an output's name, a stated claim's text, or else nothing.
    pub assertions: Vec<(String, Assertion)>,
}

impl Results {
    /// Checks the text of a certificate.
    pub fn check(text: &str) -> Result<Results, Error> {
        let claims = verify(text)?.claims().clone();
        within_limits(|| {
            let (source, findings) = match File::parse(text)? {
                File::Paper(certificate) => (certificate.program, Vec::new()),
                File::Calculus(certificate) => (certificate.program, certificate.results),
            };
            let program = parse_program(&source)?.into();
            let mut results = Results { claims: claims.clone(), program, assertions: Vec::new() };
            results.add_claims(&claims)?;
            // `Claims` has room for two bounds on a side, but the checker confirmed all on file.
            for finding in &findings {
                let (of, sides, bound) = match finding {
                    Finding::Bound { of, side, bound } => (of, vec![*side], bound),
                    Finding::Exactly { of, mean } => (of, vec![Side::Lower, Side::Upper], mean),
                    _ => continue,
                };
                let (quantity, bound) = (
                    parse_function(of)?.in_pieces()?.to_string(),
                    parse_function(bound)?.in_pieces()?,
                );
                for side in sides {
                    results.add(&quantity, Assertion::Mean(side, bound.clone()))?;
                }
            }
            Ok(results)
        })
    }

    /// The results on one quantity.
    pub fn about<'a>(&'a self, quantity: &'a str) -> impl Iterator<Item = &'a Assertion> {
        self.assertions.iter().filter(move |(name, _)| name == quantity).map(|(_, one)| one)
    }

    /// How many pieces each bound on a mean has.
    pub fn pieces(&self) -> impl Iterator<Item = usize> {
        self.assertions.iter().filter_map(|(_, one)| match one {
            Assertion::Mean(_, bound) => Some(bound.terms().len()),
            _ => None,
        })
    }

    /// For each `*` in turn, when `bound` has it take its arm. Unlike positions, this does not
    /// depend on the program's layout.
    pub fn choices<'a>(&self, bound: &'a Scheduled) -> Vec<Option<&'a Condition>> {
        self.program.choices().map(|at| bound.choices.get(&at)).collect()
    }

    fn add(&mut self, quantity: &str, assertion: Assertion) -> Result<(), Limit> {
        senscert_check::limits::spend(self.assertions.len())?;
        if !self.about(quantity).any(|known| *known == assertion) {
            self.assertions.push((quantity.into(), assertion));
        }
        Ok(())
    }

    fn add_claims(&mut self, claims: &Claims) -> Result<(), Limit> {
        self.add("", Assertion::Domain(claims.domain.clone()))?;
        if claims.stops {
            self.add("", Assertion::Stops)?;
        }
        for stated in &claims.stated {
            self.add(&stated.claim, Assertion::Claim(stated.verdict.clone()))?;
        }
        for output in &claims.outputs {
            let name = &output.variable;
            for constants in &output.sensitivity {
                self.add(name, Assertion::Sensitivity(affine(&constants.a, &constants.b)?))?;
            }
            for local in &output.local_sensitivity {
                self.add(name, Assertion::Sensitivity(local.bound.clone()))?;
            }
            for pair in &output.at_least {
                self.add(name, Assertion::AtLeast(pair.clone()))?;
            }
            self.add_bounds(name, &output.bounds)?;
        }
        self.add_bounds(ITERATIONS, &claims.iterations)
    }

    fn add_bounds(&mut self, name: &str, bounds: &Bounds) -> Result<(), Limit> {
        for (side, plain, piecewise) in [
            (Side::Lower, &bounds.lower, &bounds.piecewise_lower),
            (Side::Upper, &bounds.upper, &bounds.piecewise_upper),
        ] {
            for bound in plain.clone().map(Function::from).into_iter().chain(piecewise.clone()) {
                self.add(name, Assertion::Mean(side, bound))?;
            }
        }
        for bound in &bounds.scheduled {
            self.add(name, Assertion::Scheduled(bound.clone()))?;
        }
        bounds.at.iter().try_for_each(|(input, side, bound)| {
            self.add(name, Assertion::At(input.clone(), *side, bound.clone()))
        })
    }
}
