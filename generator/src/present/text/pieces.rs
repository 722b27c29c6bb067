//! A piecewise bound, laid out so that its value at a point can be read off one line.

use super::words::WIDTH;
use crate::numeric::decimal::Toward;
use crate::present::brief::{Brief, brief, compact};
use crate::present::condition::chained;
use senscert_check::algebra::{Atom, Region};
use senscert_check::{Condition, Function, Polynomial, Rational};
use std::collections::BTreeSet;

/// Further lines are counted.
const LINES: usize = 12;
/// A bound with more pieces, or a longer text, is hard to read.
const READABLE_PIECES: usize = 8;
const READABLE_LENGTH: usize = 360;
/// With more terms, making the guards disjoint takes too long.
const MOST_TERMS: usize = 500;

type Piece = (Region, Polynomial);

/// How many pieces with a guard `laid_out` finds.
pub fn count(bound: &Function, domain: &Condition) -> usize {
    pieces(bound, domain).iter().filter(|(guard, _)| !guard.atoms().is_empty()).count()
}

/// Whether `bound` is short enough to be shown in place of a polynomial.
pub fn is_readable(bound: &Function, domain: &Condition) -> bool {
    bound.as_polynomial().is_some()
        || (count(bound, domain) <= READABLE_PIECES
            && laid_out(bound, Toward::Up, domain, false).text.len() <= READABLE_LENGTH)
}

/// `bound`, or a weaker one on `domain`. If it is too long for one line, each piece gets its own.
/// A bound that `is_mean` stays exact for as long as it can, so as to remain an equation.
pub fn laid_out(bound: &Function, toward: Toward, domain: &Condition, is_mean: bool) -> Brief {
    let whole = brief(bound, toward, domain);
    let fits = whole.is_exact && whole.text.len() <= WIDTH - 10;
    if fits || bound.as_polynomial().is_some() {
        return whole;
    }
    let pieces = pieces(bound, domain);
    let shorten = if is_mean { brief } else { compact };
    let line = |(guard, value): &Piece| {
        let known = Condition::all([domain.clone(), guard.condition()]);
        let mut shown = shorten(&value.clone().into(), toward, &known);
        if let Some((value, sign)) = from_border(guard, value).filter(|_| !shown.is_exact) {
            shown = shorten(&value.into(), toward, &Condition::all([known, sign]));
        }
        // The decimal beside a lone fraction has no place inside a sum.
        let value = shown.text.split(" (≈").next().unwrap_or_default();
        let text = match guard.atoms() {
            [] => value.into(),
            _ => format!("[{}]*({value})", chained(guard)),
        };
        Brief { text, ..shown }
    };
    let mut lines = Vec::from_iter(pieces.iter().take(LINES).map(line));
    if lines.len() < pieces.len() {
        lines
            .push(Brief {
                text: format!("… (pieces: {})", count(bound, domain)), is_exact: false
            });
    }
    let is_exact = lines.iter().all(|line| line.is_exact);
    let text = Vec::from_iter(lines.into_iter().map(|line| line.text)).join("\n  + ");
    Brief { text: if text.is_empty() { "0".into() } else { text }, is_exact }
}

/// Terms that add up to `bound` on `domain`, from left to right.
fn pieces(bound: &Function, domain: &Condition) -> Vec<Piece> {
    let written = || Vec::from_iter(bound.terms().clone());
    let mut pieces = intervals(bound, domain)
        .filter(|intervals| intervals.len() <= bound.terms().len() + 1)
        .unwrap_or_else(written);
    pieces.sort_by_cached_key(|(guard, _)| {
        BTreeSet::from_iter(guard.atoms().iter().filter_map(|atom| {
            let rising = rising(atom)?;
            Some((border(&rising), rising == *atom))
        }))
    });
    pieces
}

/// The atom or its negation, whichever holds above the border.
fn rising(atom: &Atom) -> Option<Atom> {
    let falls = atom.direction.terms().first()?.1.is_negative();
    if falls { atom.negated().ok() } else { Some(atom.clone()) }
}

/// Orders rising atoms from left to right.
fn border(atom: &Atom) -> (Polynomial, Rational, bool) {
    (atom.direction.clone(), -&atom.offset, atom.strict)
}

/// The term with no guard, and what is added to it on each interval, if all guards bound one value.
fn intervals(bound: &Function, domain: &Condition) -> Option<Vec<Piece>> {
    let mut cuts = Vec::from_iter(bound.terms().keys().flat_map(Region::atoms).filter_map(rising));
    cuts.sort_by_cached_key(border);
    cuts.dedup();
    let is_line = cuts.first()?.direction == cuts.last()?.direction;
    (is_line && bound.terms().len() <= MOST_TERMS).then_some(())?;

    let base = bound.terms().get(&Region::default()).cloned().unwrap_or_default();
    let mut pieces = vec![(Region::default(), base.clone())];
    for index in 0..=cuts.len() {
        let below = cuts.get(index).map(Atom::negated).transpose().ok()?;
        let guard =
            Region::default().and(cuts[..index].last().into_iter().chain(&below)).ok()??;
        if domain.given(&guard).ok()? != Condition::of(false) {
            let added = (&bound.on(&guard).ok()?.as_polynomial()? - &base).ok()?;
            pieces.push((guard, added));
        }
    }
    pieces.retain(|(_, value)| !value.terms().is_empty());
    Some(pieces)
}

/// `value` in powers of the distance from a border of `guard`, such as `(x - 998)`, and that
/// distance's sign. Rounding then loses little, even far from 0.
fn from_border(guard: &Region, value: &Polynomial) -> Option<(Polynomial, Condition)> {
    let atom = guard.atoms().last().filter(|atom| !atom.offset.is_zero())?;
    let [(monomial, sign)] = atom.direction.terms() else { return None };
    let [name] = monomial.factors() else { return None };
    let rising = rising(atom)?;
    let distance = Polynomial::variable(&format!("({})", rising.value().ok()?).into());
    let image = (&distance - &Polynomial::constant(&rising.offset)).ok()?;
    let value = value.substitute(&[(name.clone(), image)].into()).ok()?;
    Some((value, Condition::non_negative(&distance.scaled(sign).ok()?).ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use senscert_check::calculus::program::evaluate;
    use senscert_check::syntax::{parse_condition, parse_function, parse_number};

    #[test]
    fn the_lines_add_up_to_a_slightly_weaker_bound() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let domain = parse_condition("x >= 996").unwrap();
        for _ in 0..100 {
            let hinges = (0..5).map(|_| {
                let relation = ["<", "<=", ">", ">="][random.random_range(0..4)];
                let [at, slope, step] =
                    [995..1002, -99999..99999, -9..9].map(|r| random.random_range(r));
                format!(" + [x {relation} {at}]*(({slope})/100003*(x - {at}) + ({step})/7)")
            });
            let bound =
                parse_function(&format!("1000 + 1/30011{}", String::from_iter(hinges))).unwrap();
            for (toward, sign) in [(Toward::Down, "-1"), (Toward::Up, "1")] {
                let text = laid_out(&bound, toward, &domain, false).text;
                let loss = parse_function(&text).unwrap().minus(&bound).unwrap();
                for halves in 1992..2008 {
                    let x = parse_number(&format!("{halves}/2")).unwrap();
                    let loss = evaluate(&loss, &[("x".into(), x)].into()).unwrap();
                    let loss = &loss * &parse_number(sign).unwrap();
                    let is_slight = loss < parse_number("0.05").unwrap();
                    assert!(!loss.is_negative() && is_slight, "{bound}\n{text}\nat {halves}/2");
                }
            }
        }
    }
}
