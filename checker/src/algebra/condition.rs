//! Inequalities, and Boolean conditions with every negation pushed into them.

use super::{Monomial, Polynomial, Rational, Substitution, Variables};
use crate::limits::{self, Limit};
use std::fmt;

/// `direction + offset ≥ 0`, or `> 0` if strict. The direction has no constant term, and its
/// first coefficient is ±1, so parallel inequalities share it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    pub direction: Polynomial,
    pub offset: Rational,
    pub strict: bool,
}

impl Atom {
    /// `value ≥ 0`, or `value > 0` if strict.
    pub fn new(value: &Polynomial, strict: bool) -> Result<Atom, Limit> {
        let scale = value.terms().first().map_or(Rational::ONE, |(_, leading)| leading.abs());
        let varying = value.terms().iter().filter(|(monomial, _)| !monomial.factors().is_empty());
        let inverse = scale.inverse()?;
        let direction = Polynomial::collect(varying.map(|(m, c)| (m.clone(), c * &inverse)))?;
        Ok(Atom { direction, offset: (&value.coefficient(&[]) * &inverse).checked()?, strict })
    }

    pub fn value(&self) -> Result<Polynomial, Limit> {
        &self.direction + &Polynomial::constant(&self.offset)
    }

    pub fn negated(&self) -> Result<Atom, Limit> {
        Ok(Atom { direction: (-&self.direction)?, offset: -&self.offset, strict: !self.strict })
    }

    pub fn substitute(&self, images: &Substitution) -> Result<Atom, Limit> {
        let direction = self.direction.substitute(images)?;
        if direction == self.direction {
            return Ok(self.clone());
        }
        Atom::new(&(&direction + &Polynomial::constant(&self.offset))?, self.strict)
    }
}

/// A condition on states. It prints in the language's own syntax.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    #[doc(hidden)]
    Atom(Atom),
    #[doc(hidden)]
    All(Vec<Condition>),
    #[doc(hidden)]
    Any(Vec<Condition>),
}

#[doc(hidden)]
impl Condition {
    pub const TRUE: Condition = Condition::All(Vec::new());

    /// `value ≥ 0`.
    pub fn non_negative(value: &Polynomial) -> Result<Condition, Limit> {
        Atom::new(value, false).map(Condition::Atom)
    }

    /// The conjunction of `parts`, flattened.
    pub fn all(parts: impl IntoIterator<Item = Condition>) -> Condition {
        Condition::All(parts.into_iter().flat_map(Condition::conjuncts).collect())
    }

    pub fn conjuncts(self) -> Vec<Condition> {
        if let Condition::All(parts) = self { parts } else { vec![self] }
    }

    pub fn negated(&self) -> Result<Condition, Limit> {
        limits::spend(1)?;
        let each = |parts: &[Self]| parts.iter().map(Self::negated).collect::<Result<_, _>>();
        Ok(match self {
            Condition::Atom(atom) => Condition::Atom(atom.negated()?),
            Condition::All(parts) => Condition::Any(each(parts)?),
            Condition::Any(parts) => Condition::All(each(parts)?),
        })
    }

    pub fn substitute(&self, images: &Substitution) -> Result<Condition, Limit> {
        self.map(&|atom| atom.substitute(images))
    }

    pub fn map(&self, change: &impl Fn(&Atom) -> Result<Atom, Limit>) -> Result<Condition, Limit> {
        let each = |parts: &[Self]| -> Result<_, _> {
            // `true` and `false` take room too, and have no atom to pay for it.
            limits::spend(limits::STORAGE * usize::from(parts.is_empty()))?;
            parts.iter().map(|part| part.map(change)).collect()
        };
        Ok(match self {
            Condition::Atom(atom) => Condition::Atom(change(atom)?),
            Condition::All(parts) => Condition::All(each(parts)?),
            Condition::Any(parts) => Condition::Any(each(parts)?),
        })
    }

    pub fn of(truth: bool) -> Condition {
        if truth { Condition::TRUE } else { Condition::Any(Vec::new()) }
    }

    pub fn atoms(&self) -> Vec<&Atom> {
        limits::record(1);
        match self {
            Condition::Atom(atom) => vec![atom],
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().flat_map(Condition::atoms).collect()
            }
        }
    }

    pub fn reads(&self) -> Variables {
        self.atoms().iter().flat_map(|atom| atom.direction.reads().cloned()).collect()
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // The terms with the first one's sign stay on the left, and the others cross over.
        let falls = self.direction.terms().first().is_some_and(|(_, c)| c.is_negative());
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (monomial, c) in self.direction.terms() {
            let side = if c.is_negative() == falls { &mut left } else { &mut right };
            side.push((monomial.clone(), c.abs()));
        }
        right.push((Monomial::default(), if falls { self.offset.clone() } else { -&self.offset }));
        let (sign, equal) = (if falls { "<" } else { ">" }, if self.strict { "" } else { "=" });
        write!(f, "{} {sign}{equal} {}", Polynomial::sorted(left), Polynomial::sorted(right))
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (parts, joint, empty) = match self {
            Condition::Atom(atom) => return atom.fmt(f),
            Condition::All(parts) => (parts, " and ", "true"),
            Condition::Any(parts) => (parts, " or ", "false"),
        };
        let show = |part: &Condition| match part {
            Condition::All(_) | Condition::Any(_) if parts.len() > 1 => format!("({part})"),
            _ => part.to_string(),
        };
        let shown: Vec<String> = parts.iter().map(show).collect();
        if shown.is_empty() { f.write_str(empty) } else { f.write_str(&shown.join(joint)) }
    }
}
