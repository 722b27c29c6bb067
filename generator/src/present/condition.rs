//! Conditions as people read them: with decimals for long fractions, and without the parts that
//! say nothing new. The checker keeps those parts, to number its cases.

use crate::numeric::decimal::{exact, summands};
use senscert_check::algebra::{Atom, Condition, Monomial, Rational, Region};
use std::collections::BTreeSet;

/// An equivalent of `condition`, in which no conjunct repeats another or follows from a parallel one.
pub fn tidy(condition: &Condition) -> Condition {
    match condition {
        Condition::Atom(_) => conjunction(vec![condition.clone()]),
        Condition::All(parts) => conjunction(Condition::all(parts.iter().map(tidy)).conjuncts()),
        Condition::Any(parts) => joined(parts.iter().map(tidy), Condition::Any),
    }
}

/// The inequalities that `condition` states outright, and not as one case of several.
pub fn stated_atoms(condition: &Condition) -> Vec<&Atom> {
    match condition {
        Condition::Atom(atom) => vec![atom],
        Condition::All(parts) => parts.iter().flat_map(stated_atoms).collect(),
        Condition::Any(_) => Vec::new(),
    }
}

/// The condition exactly, with `1e-400` where the checker would write 400 zeros.
pub fn written(condition: &Condition) -> String {
    let (parts, joint) = match condition {
        Condition::Atom(atom) => return inequality(atom),
        Condition::All(parts) => (parts, " and "),
        Condition::Any(parts) => (parts, " or "),
    };
    let part = |part: &Condition| match part {
        Condition::All(_) | Condition::Any(_) if parts.len() > 1 => format!("({})", written(part)),
        _ => written(part),
    };
    if parts.is_empty() {
        condition.to_string()
    } else {
        Vec::from_iter(parts.iter().map(part)).join(joint)
    }
}

/// A region, with two bounds on the same value as one chain: `2 <= i < 3`.
pub fn chained(region: &Region) -> String {
    let relation = |atom: &Atom| if atom.strict { "<" } else { "<=" };
    let part = |atom: &Atom| match atom.negated().ok().and_then(|it| region.parallel(&it)) {
        None => Some(inequality(atom)),
        Some(_) if is_upper(atom) => None,
        Some(top) => {
            let (low, high) = (exact(&-&atom.offset), exact(&top.offset));
            let value = sum(atom.direction.terms());
            Some(format!("{low} {} {value} {} {high}", relation(atom), relation(top)))
        }
    };
    Vec::from_iter(region.atoms().iter().filter_map(part)).join(" and ")
}

/// Whether the atom bounds its leading term from above, as `x <= 3` does.
pub fn is_upper(atom: &Atom) -> bool {
    atom.direction.terms().first().is_some_and(|(_, leading)| leading.is_negative())
}

/// The terms with the leading one's sign stay on the left, and the others cross over.
fn inequality(atom: &Atom) -> String {
    let (upper, mut sides) = (is_upper(atom), [Vec::new(), Vec::new()]);
    for (monomial, c) in atom.direction.terms() {
        sides[usize::from(c.is_negative() != upper)].push((monomial.clone(), c.abs()));
    }
    let constant = if upper { atom.offset.clone() } else { -&atom.offset };
    sides[1].extend((!constant.is_zero()).then(|| (Monomial::default(), constant)));
    let (sign, equal) = (if upper { "<" } else { ">" }, if atom.strict { "" } else { "=" });
    format!("{} {sign}{equal} {}", sum(&sides[0]), sum(&sides[1]))
}

fn sum(terms: &[(Monomial, Rational)]) -> String {
    if terms.is_empty() { "0".into() } else { summands(terms, |_, c| exact(&c.abs())).join(" ") }
}

fn conjunction(parts: Vec<Condition>) -> Condition {
    let atoms = parts.iter().filter_map(|part| match part {
        Condition::Atom(atom) => Some(atom),
        _ => None,
    });
    let Ok(Some(strongest)) = Region::default().and(atoms) else {
        return joined(parts.into_iter(), Condition::All);
    };
    let is_needed = |part: &Condition| match part {
        Condition::Atom(atom) => strongest.parallel(atom) == Some(atom),
        _ => !follows(part, &strongest),
    };
    joined(parts.into_iter().filter(is_needed), Condition::All)
}

fn follows(condition: &Condition, known: &Region) -> bool {
    match condition {
        Condition::Atom(atom) => known.entails(atom),
        Condition::All(parts) => parts.iter().all(|part| follows(part, known)),
        Condition::Any(parts) => parts.iter().any(|part| follows(part, known)),
    }
}

/// Joins the parts, without repeats. A single part stands for itself.
fn joined(
    parts: impl Iterator<Item = Condition>,
    join: fn(Vec<Condition>) -> Condition,
) -> Condition {
    let mut seen = BTreeSet::new();
    let distinct = Vec::from_iter(parts.filter(|part| seen.insert(part.to_string())));
    <[Condition; 1]>::try_from(distinct).map_or_else(join, |[only]| only)
}

#[cfg(test)]
mod tests {
    use senscert_check::syntax::parse_condition;

    #[test]
    fn two_bounds_on_a_value_are_chained() {
        for (written, shown) in [
            ("i < 3 and i >= -2", "-2 <= i < 3"),
            ("x > y + 1 and 2*x <= 2*y + 3", "1 < x - y <= 3/2"),
            ("x < y", "x < y"),
        ] {
            let region = super::Region::default().split(&parse_condition(written).unwrap());
            assert_eq!(super::chained(&region.unwrap().0[0]), shown);
        }
    }

    #[test]
    fn a_condition_reads_as_the_checker_prints_it_but_for_long_numbers() {
        for text in ["true", "false", "x + z < 2*y - 1/3 and (y > 0 or x*y <= z)", "0 >= 1"] {
            let condition = parse_condition(text).unwrap();
            assert_eq!(super::written(&condition), condition.to_string());
        }
        assert_eq!(super::written(&parse_condition("x >= 1e-400").unwrap()), "x >= 1e-400");
    }

    #[test]
    fn only_what_is_repeated_or_implied_goes() {
        for (written, shown) in [
            ("x >= 1 and y <= 2 and x >= 1", "x >= 1 and y <= 2"),
            ("x >= 0 and y <= 2 and 2*x >= 2 and x > 1", "y <= 2 and x > 1"),
            ("x >= 1 and x <= 1 and x + y >= 0", "x >= 1 and x <= 1 and x + y >= 0"),
            ("x != 0 and y != 0 and x >= 1 and y != 0", "(y < 0 or y > 0) and x >= 1"),
            ("x > 0 and x > 1 or y > 0 or y > 0", "x > 1 or y > 0"),
            ("1 >= 0 and true", "true"),
            ("x > 1 and x < 0", "x > 1 and x < 0"),
        ] {
            assert_eq!(super::tidy(&parse_condition(written).unwrap()).to_string(), shown);
        }
    }
}
