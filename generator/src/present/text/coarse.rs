//! A simpler bound in place of one that is too long to read, by interval arithmetic.
//!
//! For any polynomial q, an upper bound f is at most `q + max(f − q)` over the domain. Here q is
//! the terms of f that read an unbounded input, plus the tangent of the other terms at the domain's
//! centre. A table of values has no tangent, and so gives its range.
//!
//! The maximum is estimated on each piece of f. Write each input as `centre + radius·t`, with t in
//! [−1, 1]. Then a term `c·m(t)` is at most |c|, or at most max(c, 0) if m is a square.

use crate::numeric::number::{from_checker, round, to_checker};
use crate::present::condition::stated_atoms;
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{Atom, Monomial, Region, Substitution, Variable, Variables};
use senscert_check::calculus::program::{State, evaluate};
use senscert_check::calculus::proof::rounded;
use senscert_check::{Condition, Function, Limit, Polynomial, Rational, Side, limits};

/// A simpler bound is not worth more work than this.
const WORK: usize = 20_000_000;
/// A tangent's slopes have this many digits. The maximum makes up for the rest.
const SLOPE_DIGITS: u32 = 3;

/// A region that contains the domain, and the inputs that are whole.
pub struct Enclosure<'a> {
    region: Region,
    whole: &'a Variables,
}

impl<'a> Enclosure<'a> {
    pub fn of(domain: &Condition, whole: &'a Variables) -> Self {
        let atoms = stated_atoms(domain).into_iter().filter_map(|atom| rounded(atom, whole).ok());
        let region = Region::default().and(&Vec::from_iter(atoms));
        Enclosure { region: region.ok().flatten().unwrap_or_default(), whole }
    }

    /// The value of `bound` with each bounded input in the middle of its range, and the rest at 0.
    pub fn at_centre(&self, bound: &Function) -> Result<Rational, Limit> {
        let centre = |name: Variable| Some((name.clone(), span(&self.region, &name)?.0));
        evaluate(bound, &State::from_iter(bound.reads().into_iter().filter_map(centre)))
    }

    /// A polynomial that is nowhere tighter than `bound`, if one is found.
    pub fn simplified(&self, bound: &Function, side: Side) -> Option<Polynomial> {
        // A term is not free within a box, and a long exact one is better described than replaced.
        bound.compounds().next().is_none().then_some(())?;
        let job = || -> Result<_, Limit> {
            let pieces = self.pieces(&bound.scaled(&side.sign())?)?;
            let kept = self.kept(&pieces)?;
            let mut excesses = Vec::new();
            for (region, value) in &pieces {
                let Some(excess) = maximum(&(value - &kept)?, region)? else { return Ok(None) };
                excesses.push(excess);
            }
            let Some(excess) = excesses.iter().max() else { return Ok(None) };
            (&kept + &Polynomial::constant(excess))?.scaled(&side.sign()).map(Some)
        };
        limits::metered(WORK, job).0.ok().flatten()
    }

    /// Regions that cover the domain, each with the polynomial that `bound` is there.
    fn pieces(&self, bound: &Function) -> Result<Vec<(Region, Polynomial)>, Limit> {
        let (mut open, mut pieces) = (vec![(self.region.clone(), bound.clone())], Vec::new());
        while let Some((region, bound)) = open.pop() {
            let bound = bound.on(&region)?;
            let borders = Vec::from_iter(bound.terms().keys().flat_map(Region::atoms));
            // The middle border halves a table, which keeps the work near n·log n.
            let Some(&border) = borders.get(borders.len() / 2) else {
                pieces.push((region, bound.as_polynomial().unwrap_or_default()));
                continue;
            };
            for side in [border.clone(), border.negated()?] {
                let part = region.and([&rounded(&side, self.whole)?])?;
                open.extend(part.map(|part| (part, bound.clone())));
            }
        }
        Ok(pieces)
    }

    /// The polynomial q of this module's header.
    fn kept(&self, pieces: &[(Region, Polynomial)]) -> Result<Polynomial, Limit> {
        // If some piece is unbounded, its terms are the ones that no constant can stand for.
        let is_open = |region, m: &Monomial| m.factors().iter().any(|v| span(region, v).is_none());
        let open_terms = pieces.iter().map(|(region, value)| {
            Vec::from_iter(value.terms().iter().filter(|(m, _)| is_open(region, m)).cloned())
        });
        let mut kept = Polynomial::collect(open_terms.max_by_key(Vec::len).unwrap_or_default())?;
        if let [(_, only)] = pieces {
            let rest = (only - &kept)?;
            for name in Variables::from_iter(rest.factors().cloned()) {
                let slope = from_checker(&self.at_centre(&rest.derivative(&name)?.into())?);
                let slope = to_checker(&round(&slope, SLOPE_DIGITS, RoundingMode::Nearest));
                kept = (&kept + &Polynomial::variable(&name).scaled(&slope)?)?;
            }
        }
        Ok(kept)
    }
}

/// The centre and the radius of a variable's range, if the region bounds it on both sides.
fn span(region: &Region, name: &Variable) -> Option<(Rational, Rational)> {
    let rising = Atom::new(&Polynomial::variable(name), false).ok()?;
    let low = -&region.parallel(&rising)?.offset;
    let high = &region.parallel(&rising.negated().ok()?)?.offset;
    let radius = (high - &low).over(&Rational::whole(2)).ok()?;
    Some((&low + &radius, radius))
}

/// A number that `value` does not exceed on `region`. `None` if it reads an unbounded variable.
fn maximum(value: &Polynomial, region: &Region) -> Result<Option<Rational>, Limit> {
    let mut scaling = Substitution::new();
    for name in Variables::from_iter(value.factors().cloned()) {
        let Some((centre, radius)) = span(region, &name) else { return Ok(None) };
        let image = &Polynomial::variable(&name).scaled(&radius)? + &Polynomial::constant(&centre);
        scaling.insert(name, image?);
    }
    let most = |(m, c): &(Monomial, Rational)| match m.powers().all(|(_, power)| power % 2 == 0) {
        _ if m.factors().is_empty() => c.clone(),
        true => c.clone().max(Rational::ZERO),
        false => c.abs(),
    };
    let scaled = value.substitute(&scaling)?;
    Ok(Some(scaled.terms().iter().fold(Rational::ZERO, |sum, term| &sum + &most(term))))
}
