//! What the tests around a statement show, so that `x - 1` under `0 < x` needs no case for x = 0.
//! To show too little costs only a needless branch.

use senscert_check::algebra::{Atom, Condition, Polynomial, Variables};
use senscert_check::calculus::proof::rounded;
use senscert_check::{Limit, limits};

#[derive(Clone)]
pub struct Facts<'a> {
    /// The variables that are whole and at least 0.
    naturals: &'a Variables,
    holding: Vec<Condition>,
}

impl<'a> Facts<'a> {
    pub fn new(naturals: &'a Variables) -> Facts<'a> {
        Facts { naturals, holding: Vec::new() }
    }

    /// These facts, and `condition`, which they then show.
    pub fn and(&self, condition: &Condition) -> Result<Facts<'a>, Limit> {
        limits::spend(limits::STORAGE * self.holding.iter().flat_map(Condition::atoms).count())?;
        let mut facts = self.clone();
        facts.add(condition).map(|()| facts)
    }

    pub fn add(&mut self, condition: &Condition) -> Result<(), Limit> {
        match condition {
            Condition::All(parts) => return parts.iter().try_for_each(|part| self.add(part)),
            // `x != 0` is `x < 0 or x > 0`, of which only one is possible.
            Condition::Any(parts) if parts.len() == 2 => {
                for (one, other) in [(&parts[0], &parts[1]), (&parts[1], &parts[0])] {
                    if matches!(other, Condition::Atom(_)) && self.show(&one.negated()?)? {
                        self.holding.push(other.clone());
                    }
                }
            }
            _ => {}
        }
        self.holding.push(condition.clone());
        Ok(())
    }

    pub fn forget(&mut self, names: &Variables) {
        self.holding.retain(|fact| fact.reads().is_disjoint(names));
    }

    /// Whether `condition` holds, if the facts say.
    pub fn decide(&self, condition: &Condition) -> Result<Option<bool>, Limit> {
        Ok(match self.show(condition)? {
            true => Some(true),
            false => self.show(&condition.negated()?)?.then_some(false),
        })
    }

    pub fn show(&self, condition: &Condition) -> Result<bool, Limit> {
        limits::spend(1 + self.holding.len())?;
        let each = |parts: &[Condition]| -> Result<Vec<bool>, Limit> {
            parts.iter().map(|part| self.show(part)).collect()
        };
        Ok(self.holding.contains(condition)
            || match condition {
                Condition::All(parts) => !each(parts)?.contains(&false),
                Condition::Any(parts) => each(parts)?.contains(&true),
                Condition::Atom(atom) => self.show_atom(atom)?,
            })
    }

    /// By the signs of the variables, with the help of at most one fact.
    fn show_atom(&self, atom: &Atom) -> Result<bool, Limit> {
        let goal = rounded(atom, self.naturals)?;
        let (strict, goal) = (goal.strict, goal.value()?);
        let evident = |value: &Polynomial| {
            value.terms().iter().all(|(_, coefficient)| coefficient.is_positive())
                && value.factors().all(|name| self.naturals.contains(name))
                && (!strict || value.coefficient(&[]).is_positive())
        };
        for fact in &self.holding {
            if let Condition::Atom(fact) = fact
                && evident(&(&goal - &rounded(fact, self.naturals)?.value()?)?)
            {
                return Ok(true);
            }
        }
        Ok(evident(&goal))
    }
}
