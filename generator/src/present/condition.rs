//! Conditions without the parts that say nothing new. The checker keeps those, to number cases.

use senscert_check::algebra::{Atom, Condition, Region};
use std::collections::BTreeSet;

/// An equivalent of `condition`, in which no conjunct repeats another or follows from a parallel one.
pub fn tidy(condition: &Condition) -> Condition {
    match condition {
        Condition::Atom(_) => conjunction(vec![condition.clone()]),
        Condition::All(parts) => conjunction(Condition::all(parts.iter().map(tidy)).conjuncts()),
        Condition::Any(parts) => joined(parts.iter().map(tidy), Condition::Any),
    }
}

/// A region, with two bounds on the same value as one chain: `2 <= i < 3`.
pub fn chained(region: &Region) -> String {
    let rises = |atom: &Atom| atom.direction.terms().first().is_some_and(|(_, c)| c.is_positive());
    let relation = |atom: &Atom| if atom.strict { "<" } else { "<=" };
    let part = |atom: &Atom| match atom.negated().ok().and_then(|it| region.parallel(&it)) {
        None => Some(atom.to_string()),
        Some(_) if !rises(atom) => None,
        Some(top) => Some(format!(
            "{} {} {} {} {}",
            -&atom.offset,
            relation(atom),
            atom.direction,
            relation(top),
            top.offset
        )),
    };
    Vec::from_iter(region.atoms().iter().filter_map(part)).join(" and ")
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
