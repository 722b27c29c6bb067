//! Gaussian elimination with quotients in the parameters as coefficients.

use super::fraction::Fraction;
use senscert_check::Limit;
use std::collections::BTreeMap;

/// `Σ coefficient·unknown = 0`, where `None` stands for the constant 1.
pub type Equation<K> = BTreeMap<Option<K>, Fraction>;

/// A solution, in which each unknown that is left out is 0. `None` if there is none.
pub fn solve<K: Ord + Clone>(
    mut equations: Vec<Equation<K>>,
) -> Result<Option<BTreeMap<K, Fraction>>, Limit> {
    let mut solved = Vec::new();
    loop {
        equations.retain(|equation| !equation.is_empty());
        if equations.iter().any(|equation| equation.keys().all(Option::is_none)) {
            return Ok(None);
        }
        // The simplest pivot in the shortest equation keeps the degrees low.
        let size = |share: &Fraction| share.above.degree() + share.below.degree();
        let pivots = equations.iter().enumerate().flat_map(|(row, equation)| {
            let unknowns = equation.iter().filter(|(unknown, _)| unknown.is_some());
            unknowns.map(move |(unknown, share)| {
                ((equation.len() > 2, size(share), equation.len()), row, unknown)
            })
        });
        senscert_check::limits::spend(equations.iter().map(Equation::len).sum())?;
        let Some((_, row, unknown)) = pivots.min() else { break };
        let unknown = unknown.clone();
        let mut pivotal = equations.swap_remove(row);
        let lead = pivotal.remove(&unknown).unwrap_or_default();
        pivotal.values_mut().try_for_each(|share| share.over(&lead).map(|new| *share = new))?;
        for equation in &mut equations {
            let Some(factor) = equation.remove(&unknown) else { continue };
            for (other, share) in &pivotal {
                let sum = equation.entry(other.clone()).or_default();
                *sum = sum.minus(&share.times(&factor)?)?;
            }
            equation.retain(|_, share| !share.is_zero());
        }
        solved.push((unknown, pivotal));
    }
    let mut values: Equation<K> = [(None, Fraction::whole(1))].into();
    for (unknown, rest) in solved.into_iter().rev() {
        let mut known = rest.iter().filter_map(|(other, share)| Some((share, values.get(other)?)));
        let value = known
            .try_fold(Fraction::default(), |sum, (share, value)| sum.minus(&share.times(value)?))?;
        values.insert(unknown, value);
    }
    Ok(Some(values.into_iter().filter_map(|(unknown, value)| Some((unknown?, value))).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use senscert_check::syntax::parse_polynomial;

    fn fraction(text: &str) -> Fraction {
        Fraction::of(&parse_polynomial(text).unwrap()).unwrap()
    }

    fn equation(constant: &str, shares: [&str; 2]) -> Equation<usize> {
        [None, Some(0), Some(1)]
            .into_iter()
            .zip([constant, shares[0], shares[1]].map(fraction))
            .collect()
    }

    #[test]
    fn the_time_until_two_heads_in_a_row_is_solved_for() {
        let equations = vec![equation("1", ["-p", "p"]), equation("1", ["1 - p", "-1"])];
        assert_eq!(solve(equations).unwrap().unwrap()[&0], fraction("(1 + p)/p^2"));
    }

    #[test]
    fn equations_that_contradict_each_other_have_no_solution() {
        assert_eq!(solve(vec![equation("1", ["p", "1"]), equation("1", ["p^2", "p"])]), Ok(None));
    }
}
