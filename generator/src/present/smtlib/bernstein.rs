//! The queries for a leaf that is proved by its Bernstein form.
//!
//! On a box, the goal is a sum of products of the distances to the box's sides. One query confirms
//! that identity. The other takes it as a lemma, with one that no such product is negative, and is
//! then linear.

use super::terms::{alone, applied, number, product, question, sign, sum, symbol};
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Polynomial, Rational, Region, Variable, Variables};
use senscert_check::calculus::proof::bernstein::{coefficients, interval};
use senscert_check::kernel::Goal;
use std::collections::BTreeSet;

/// One variable's side of the box.
struct BoxEdge {
    /// `x − low` and `high − x`, each over the edge's length, so that they add up to 1.
    shares: [Polynomial; 2],
    degree: usize,
}

/// The coefficient of the product with these powers of the first shares.
type BernsteinTerm = (Vec<usize>, Rational);

struct BernsteinForm {
    edges: Vec<BoxEdge>,
    terms: Vec<BernsteinTerm>,
}

pub fn queries(name: &str, region: &Region, goal: &Goal) -> Result<String, Limit> {
    let hypotheses = region.atoms().iter().map(Atom::value).collect::<Result<Vec<_>, _>>()?;
    let mentioned = || hypotheses.iter().chain([&goal.value]);
    let variables = Variables::from_iter(mentioned().flat_map(Polynomial::factors).cloned());
    let variables = || variables.iter().map(|name| symbol(std::slice::from_ref(name)));
    let signs = |write| {
        let each = hypotheses.iter().zip(region.atoms());
        Vec::from_iter(each.map(|(value, atom)| sign(value, atom.strict, write)))
    };
    let Some(BernsteinForm { edges, terms }) = form(region, goal)? else {
        let question = question(&signs(product), &sign(&goal.value, goal.strict, product));
        return Ok(alone(name, "QF_NRA", variables(), &question));
    };

    let identity = format!("(= {} {})", sum(&goal.value, product), nested(&terms, 0));
    let expansion = String::from_iter(edges.iter().enumerate().map(definitions));
    let title = "the Bernstein form in the next query is expanded correctly";
    let expansion = alone(title, "QF_NRA", variables(), &(expansion + &question(&[], &identity)));

    let products = Vec::from_iter(terms.iter().map(|(powers, _)| format!("|b{powers:?}|")));
    let weighted = terms.iter().zip(&products).map(|((_, c), b)| format!("(* {} {b})", number(c)));
    let inside = edges.iter().flat_map(|edge| &edge.shares).map(|share| sign(share, false, symbol));
    let positive = applied("and", products.iter().map(|b| format!("(>= {b} 0.0)")).collect());
    let mut facts = signs(symbol);
    facts.push(format!("(=> {} {positive})", applied("and", inside.collect())));
    facts.push(format!("(= {} {})", sum(&goal.value, symbol), applied("+", weighted.collect())));
    let monomials = mentioned().flat_map(Polynomial::terms).map(|(monomial, _)| monomial.factors());
    let monomials = monomials.filter(|factors| !factors.is_empty()).map(symbol);
    let symbols = BTreeSet::from_iter(monomials.chain(variables())).into_iter().chain(products);
    let question = question(&facts, &sign(&goal.value, goal.strict, symbol));
    Ok(expansion + &alone(name, "QF_LRA", symbols, &question))
}

/// The goal's Bernstein form, if the box has a volume and the form shows the goal. Without one, the
/// solver gets the bare obligation.
fn form(region: &Region, goal: &Goal) -> Result<Option<BernsteinForm>, Limit> {
    let names = Variables::from_iter(goal.value.factors().cloned());
    let edges = names.iter().map(|name| edge(region, &goal.value, name));
    let (Some(edges), Ok(mut terms)) =
        (edges.collect::<Result<Option<Vec<_>>, _>>()?, coefficients(region, &goal.value)?)
    else {
        return Ok(None);
    };
    terms.retain(|_, coefficient| !coefficient.is_zero());
    let helps = !edges.is_empty() && terms.values().all(Rational::is_positive);
    Ok(helps.then(|| BernsteinForm { edges, terms: terms.into_iter().collect() }))
}

fn edge(region: &Region, value: &Polynomial, name: &Variable) -> Result<Option<BoxEdge>, Limit> {
    let Some([low, high]) = interval(region, name)?.filter(|[low, high]| low < high) else {
        return Ok(None);
    };
    let rising = (&Polynomial::variable(name) - &Polynomial::constant(&low))?;
    let rising = rising.scaled(&(&high - &low).inverse()?)?;
    let falling = (&Polynomial::one() - &rising)?;
    let powers = value.terms().iter().flat_map(|(monomial, _)| monomial.powers());
    let degree = powers.filter(|(other, _)| *other == name).map(|(_, power)| power).max();
    Ok(degree.map(|degree| BoxEdge { shares: [rising, falling], degree }))
}

/// For edge n, `bn.k` is `un^k·vn^(degree − k)`.
fn definitions((n, BoxEdge { shares, degree }): (usize, &BoxEdge)) -> String {
    let names = [format!("u{n}"), format!("v{n}")];
    let shares = names.iter().cloned().zip(shares.iter().map(|share| sum(share, product)));
    let products = (0..=*degree).map(|k| {
        let factors = (0..*degree).map(|factor| names[usize::from(factor >= k)].clone());
        (format!("b{n}.{k}"), applied("*", factors.collect()))
    });
    shares.chain(products).map(|(name, it)| format!("(define-fun {name} () Real {it})\n")).collect()
}

/// The sum of `terms`, which agree on the edges before the nth, with one edge factored out at a time.
fn nested(terms: &[BernsteinTerm], n: usize) -> String {
    if let [(powers, coefficient)] = terms
        && powers.len() == n
    {
        return number(coefficient);
    }
    let groups = terms.chunk_by(|(one, _), (other, _)| one[n] == other[n]);
    let factored =
        |group: &[BernsteinTerm]| format!("(* b{n}.{} {})", group[0].0[n], nested(group, n + 1));
    applied("+", groups.map(factored).collect())
}
