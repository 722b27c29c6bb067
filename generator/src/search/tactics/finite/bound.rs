//! From a chain's totals to a `Mean` lemma: its annotation, its plans and its bound on the inputs.

use super::chain::Chain;
use super::table::{self, Point};
use super::values::Totals;
use crate::numeric::elimination::{Echelon, collected};
use crate::numeric::number::{self, ONE, ZERO, from_checker, to_checker};
use crate::positivity::cases::plan::Plans;
use crate::positivity::{choices, monomials};
use crate::search::annotation;
use crate::search::ledger::Candidate;
use crate::search::target::Target;
use crate::symbolic::value;
use crate::tuning::{MAX_FITTED_DEGREE, TABLE_DIGITS};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{
    Compound, Function, Monomial, Operator, Polynomial, Rational, Variable,
};
use senscert_check::calculus::certificate::{Annotation, Argument, Stopping};
use senscert_check::calculus::program::{Op, START};
use senscert_check::calculus::rules::Frame;
use senscert_check::{Limit, Side};

/// One side of a mean, at each of finitely many inputs.
#[derive(Clone)]
pub struct InputTable {
    pub names: Vec<Variable>,
    /// The inputs in order, each with its bound.
    pub rows: Vec<(Vec<Rational>, Polynomial)>,
    pub is_exact: bool,
}

impl InputTable {
    /// `base` and `totals` are for the payoff times the sign of `side`.
    pub fn new(
        chain: &Chain,
        base: &[Polynomial],
        totals: &Totals,
        side: Side,
    ) -> Result<Self, Limit> {
        let mut rows = Vec::new();
        for (point, index) in chain.at(START) {
            let mut value = (&base[index] + &totals.values[index])?;
            if !totals.is_exact {
                let long = from_checker(&value.coefficient(&[]));
                let short = number::round(&long, TABLE_DIGITS + 1, RoundingMode::Ceiling);
                value = (&value + &Polynomial::constant(&to_checker(&(short - long))))?;
            }
            rows.push((point.to_vec(), value.scaled(&side.sign())?));
        }
        Ok(InputTable {
            names: chain.machine.variables[START].clone(),
            rows,
            is_exact: totals.is_exact,
        })
    }

    /// The terms that the bound has at every input, such as a counter's first value.
    pub fn common(&self) -> Result<Polynomial, Limit> {
        let first = self.rows.first().map_or(&[][..], |(_, value)| value.terms());
        let is_shared = |term: &&_| self.rows.iter().all(|(_, value)| value.terms().contains(term));
        Polynomial::collect(first.iter().filter(is_shared).cloned())
    }

    /// One polynomial if a short one fits, and else a piece for each input.
    pub fn function(&self) -> Result<Function, Limit> {
        let common = self.common()?;
        let rest = self.rows.iter().map(|(point, value)| Ok((&point[..], (value - &common)?)));
        let rest = rest.collect::<Result<Vec<_>, Limit>>()?;
        let table = match self.is_exact.then(|| fitted(&self.names, &rest)).transpose()?.flatten() {
            Some(polynomial) => polynomial.into(),
            None => table::function(&self.names, rest)?,
        };
        table.plus(&common.into())
    }
}

/// A polynomial with these constant values, and with fewer coefficients than there are values.
fn fitted(names: &[Variable], rows: &[(Point, Polynomial)]) -> Result<Option<Polynomial>, Limit> {
    let degrees =
        (1..=MAX_FITTED_DEGREE).filter(|degree| choices(names.len(), *degree) < rows.len());
    let (Some(degree), true) = (degrees.max(), rows.iter().all(|(_, value)| value.degree() == 0))
    else {
        return Ok(None);
    };
    let basis = monomials(names, degree);
    let equation = |(point, value): &(Point, Polynomial)| {
        let known = |name: &Variable| names.binary_search(name).ok().map(|at| point[at].clone());
        let size = |own: &Monomial| value::product(own.factors(), &known);
        let terms = (1..).zip(&basis).filter_map(|(at, own)| Some((at, from_checker(&size(own)?))));
        collected(terms.chain([(0, -from_checker(&value.coefficient(&[])))]))
    };
    // Solving for low degrees first leaves the high ones free, and those become 0.
    let merit = |at: usize, _: &_| Some(-(basis.get(at.checked_sub(1)?)?.factors().len() as i64));
    let echelon = Echelon::new(rows.iter().map(equation).collect(), merit, 256)?;
    let Some(echelon) = echelon.filter(|echelon| echelon.rest.is_empty()) else { return Ok(None) };
    let mut vector = Vec::from_iter([ONE].into_iter().chain(vec![ZERO; basis.len()]));
    echelon.complete(&mut vector)?;
    Polynomial::collect(basis.into_iter().zip(vector[1..].iter().map(to_checker))).map(Some)
}

/// For each node, the function with this value at each of its places.
pub fn tabulated(
    chain: &Chain,
    value: impl Fn(usize) -> Result<Polynomial, Limit>,
) -> Result<Vec<Function>, Limit> {
    let at = |(node, names): (usize, &Vec<Variable>)| {
        let rows = chain.at(node).into_iter().map(|(point, index)| Ok((point, value(index)?)));
        table::function(names, rows.collect::<Result<Vec<_>, Limit>>()?)
    };
    chain.machine.variables.iter().enumerate().map(at).collect()
}

/// For each node, the splits that go through its places.
pub fn plans(chain: &Chain, frame: &Frame) -> Result<Plans, Limit> {
    let is_floor = |(_, term): (_, &Compound)| term.operator == Operator::Floor;
    let folds = frame.graph.ops().any(|op| {
        matches!(op, Op::Assign(values) if values.values().flat_map(Polynomial::compounds).any(is_floor))
    });
    let at = |(node, names): (usize, &Vec<Variable>)| {
        let points = Vec::from_iter(chain.at(node).into_iter().map(|(point, _)| point));
        Ok((format!("at {}", frame.graph.nodes[node].name), table::tree(names, &points, folds)?))
    };
    chain.machine.variables.iter().enumerate().map(at).collect()
}

/// A chain in a proved setting, with the functions that its totals are added to.
pub struct Footing<'a> {
    pub chain: &'a Chain<'a>,
    pub frame: &'a Frame,
    /// The name of the setting, and the lemmas that show it to stop.
    pub setting: &'a str,
    pub rankings: &'a [String],
    pub base: &'a [Function],
}

impl Footing<'_> {
    /// The base at each input, unless it has a guard that reads a parameter.
    pub fn at_inputs(&self) -> Result<Option<Vec<Polynomial>>, Limit> {
        (0..self.chain.starts).map(|index| self.chain.value(&self.base[START], index)).collect()
    }

    /// The lemma for the annotation `base + totals`.
    pub fn lemma(
        &self,
        target: &Target,
        (side, bound): (Side, &InputTable),
        totals: &Totals,
        stopping: Stopping,
    ) -> Result<Candidate, Limit> {
        let tables = tabulated(self.chain, |index| Ok(totals.values[index].clone()))?;
        let functions = tables.into_iter().zip(self.base).map(|(table, base)| table.plus(base));
        let functions = functions.collect::<Result<Vec<_>, _>>()?;
        let stem = format!(
            "table of the {} {}",
            if side == Side::Upper { "upper" } else { "lower" },
            target.label()
        );
        self.mean(stem, (target.of(), side, bound.function()?), &functions, stopping)
    }

    pub fn mean(
        &self,
        stem: String,
        (of, side, bound): (String, Side, Function),
        functions: &[Function],
        stopping: Stopping,
    ) -> Result<Candidate, Limit> {
        let inner = crate::analysis::flow::inner(&self.frame.graph);
        let functions = annotation::table(self.frame, functions, inner);
        let annotation = Annotation { functions, steady: Vec::new(), stopping };
        let by = Argument::Mean {
            on: self.setting.into(),
            of,
            side,
            bound: bound.to_string(),
            annotation,
        };
        Ok(Candidate {
            stem,
            by,
            needs: self.rankings.to_vec(),
            plans: plans(self.chain, self.frame)?,
        })
    }
}
