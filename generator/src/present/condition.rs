//! Conditions without the parts that say nothing new. The checker keeps those, to number cases.

use senscert_check::algebra::{Condition, Region};
use std::collections::BTreeSet;

/// An equivalent of `condition`, in which no conjunct repeats another or follows from a parallel one.
pub fn tidy(condition: &Condition) -> Condition {
    match condition {
        Condition::Atom(_) => conjunction(vec![condition.clone()]),
        Condition::All(parts) => conjunction(Condition::all(parts.iter().map(tidy)).conjuncts()),
        Condition::Any(parts) => joined(parts.iter().map(tidy), Condition::Any),
    }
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
