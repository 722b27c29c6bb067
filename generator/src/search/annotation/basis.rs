//! The functions that a node's annotation is a combination of.

use super::pieces::Exit;
use crate::analysis::flow;
use crate::positivity::cases::plan;
use crate::positivity::{Prover, choices, monomials};
use crate::symbolic::{has_terms, is_term, quotients::cancelled};
use crate::tuning::{MAX_CONSTANT_TERMS, MAX_PIECES, MAX_TERMS};
use senscert_check::algebra::{
    Atom, Condition, Function, Monomial, Polynomial, Rational, Region, Variable, Variables,
};
use senscert_check::calculus::program::{Graph, Op};
use senscert_check::calculus::proof::Case;
use senscert_check::calculus::rules::Frame;
use senscert_check::{Error, Limit};
use std::collections::BTreeSet;

/// Every monomial up to `degree`. Too many are past the limit on terms.
pub fn polynomials(variables: &Variables, degree: usize) -> Result<Vec<Polynomial>, Limit> {
    if degree > 1 && choices(variables.len(), degree) > MAX_TERMS {
        return Err(Limit::Terms);
    }
    let all = monomials(&Vec::from_iter(variables.iter().cloned()), degree);
    Ok(all.into_iter().map(|monomial| Polynomial::term(monomial, Rational::ONE)).collect())
}

/// `[guard]·value`.
pub fn guarded(guard: &[Atom], value: &Polynomial) -> Result<Function, Limit> {
    Function::from(value.clone())
        .within(&Condition::All(guard.iter().cloned().map(Condition::Atom).collect()))
}

/// `max(value, 0)`.
pub fn positive_part(value: &Polynomial) -> Result<Function, Limit> {
    guarded(&[Atom::new(value, false)?], value)
}

/// The monomials up to `degree` on each piece into which `breaks` and the invariant's own
/// disjunctions cut a node. Breaks are given up, last first, while there are too many pieces.
pub fn piecewise(
    prover: &mut Prover,
    frame: &Frame,
    node: usize,
    variables: &Variables,
    (degree, breaks): (usize, Option<&[Atom]>),
) -> Result<Vec<Function>, Error> {
    // At a cut point after an unbounded draw, its square pays for the overshoot.
    let (held, mut basis) = (flow::held(&frame.graph, node)?, Vec::new());
    for draw in held.iter().map(Polynomial::variable) {
        let others = polynomials(variables, degree.saturating_sub(1))?;
        for (power, other) in
            [1, 2].into_iter().flat_map(|power| others.iter().map(move |other| (power, other)))
        {
            basis.push((&draw.power(power)? * other)?.into());
        }
        basis.extend(
            (degree > 1)
                .then(|| [draw.power(3), draw.power(4)])
                .into_iter()
                .flatten()
                .flatten()
                .map(Function::from),
        );
    }
    let constants = constant_terms(&frame.graph);
    for (guard, solved) in cut(prover, frame, node, breaks)? {
        let mut free = variables.clone();
        for (name, value) in solved {
            if !has_terms(&value) && value.reads().all(|other| free.contains(other)) {
                free.remove(&name);
            }
        }
        for term in polynomials(&free, degree)? {
            basis.push(guarded(&guard, &term)?);
            for constant in constants.iter().filter(|it| it.reads().all(|v| variables.contains(v)))
            {
                let product = (&term * constant)?;
                if cancelled(&product)? == product {
                    basis.push(guarded(&guard, &product)?);
                }
            }
        }
    }
    basis.sort();
    basis.dedup();
    Ok(basis)
}

/// Adds the products of the basis with each power of each of `reciprocals`, up to `most`, but
/// for those in which a divisor cancels.
pub fn divide(
    basis: &mut Vec<Function>,
    reciprocals: &[Polynomial],
    most: usize,
) -> Result<(), Limit> {
    let plain = basis.clone();
    for (reciprocal, power) in reciprocals.iter().flat_map(|it| (1..=most).map(move |k| (it, k))) {
        let factor = reciprocal.power(power)?;
        for term in &plain {
            let product = term.map(|value| value * &factor)?;
            if product.map(cancelled)? == product {
                basis.push(product);
            }
        }
    }
    Ok(())
}

/// The values that the program assigns, and its chances.
pub fn computed(graph: &Graph) -> impl Iterator<Item = &Polynomial> {
    graph.code.values().flat_map(|instruction| match &instruction.op {
        Op::Assign(values) => Vec::from_iter(values.values()),
        Op::Mix(_, weights) => Vec::from_iter(weights),
        _ => Vec::new(),
    })
}

/// The products of terms, such as `1/n`, that the program computes with and that no run changes. A
/// mean is likely to have them as factors.
fn constant_terms(graph: &Graph) -> Vec<Polynomial> {
    let values =
        Vec::from_iter(computed(graph).filter(|it| has_terms(it)).cloned().map(Function::from));
    fixed_parts(graph, &values).into_iter().take(MAX_CONSTANT_TERMS).collect()
}

/// For each monomial of `functions`, the product of those of its terms that no run changes.
pub fn fixed_parts<'a>(
    graph: &Graph,
    functions: impl IntoIterator<Item = &'a Function>,
) -> Vec<Polynomial> {
    let values = functions.into_iter().flat_map(|function| function.terms().values());
    let monomials = Vec::from_iter(values.filter(|it| has_terms(it)).flat_map(Polynomial::terms));
    let assigned = if monomials.is_empty() { Variables::new() } else { flow::assigned(graph) };
    let is_fixed = |it: &&Variable| is_term(it) && it.parts().all(|part| !assigned.contains(part));
    let fixed = |own: &Monomial| Monomial::new(own.factors().iter().filter(is_fixed).cloned());
    let products = BTreeSet::from_iter(monomials.iter().map(|(own, _)| fixed(own)));
    let products = products.into_iter().filter(|product| !product.factors().is_empty());
    products.map(|it| Polynomial::term(it, Rational::ONE)).collect()
}

/// A piece's guard, and the variables that others determine there.
type Piece = (Vec<Atom>, Vec<(Variable, Polynomial)>);

fn cut(
    prover: &mut Prover,
    frame: &Frame,
    node: usize,
    breaks: Option<&[Atom]>,
) -> Result<Vec<Piece>, Limit> {
    let (mut atoms, mut pieces) = (breaks.unwrap_or_default(), Vec::new());
    loop {
        // Each break guards a term of its own, so that no two cancel.
        let mut marked = Function::default();
        for (number, atom) in (1..).zip(atoms) {
            marked = marked.plus(&guarded(
                std::slice::from_ref(atom),
                &Polynomial::constant(&Rational::whole(number)),
            )?)?;
        }
        let Some(mut case) = Case::new(&frame.whole, &frame.invariants[node], &marked)? else {
            return Ok(pieces);
        };
        if breaks.is_none() {
            case.rest = Condition::TRUE;
        }
        let cells = plan::pieces(prover, &case, MAX_PIECES);
        match cells {
            Err(Limit::Cells) if !atoms.is_empty() => atoms = &atoms[..atoms.len() * 3 / 4],
            _ => {
                for cell in cells? {
                    let guard = Region::default().and(&cell.chosen)?.unwrap_or_default();
                    pieces.push((guard.atoms().to_vec(), cell.solved));
                }
                return Ok(pieces);
            }
        }
    }
}

/// Functions that bend, and where a step is not smooth also jump, at some distances from an exit.
pub fn near(exit: &Exit, count: usize) -> Result<Vec<Function>, Limit> {
    let mut basis = Vec::new();
    for room in exit.rooms(count)? {
        let depth = (&Polynomial::constant(&room) - &exit.room)?;
        let inside = [Atom::new(&depth, !exit.strict)?];
        basis.push(guarded(&inside, &depth)?);
        basis.extend((!exit.smooth).then(|| guarded(&inside, &Polynomial::one())).transpose()?);
    }
    Ok(basis)
}
