//! Terms: the factors of a polynomial that are not variables, such as `1/d`, `b^e` and `floor(a)`.
//!
//! Each has a value in every state, so a proof can treat it as one more unknown. `min`, `max` and
//! `abs` are held in the same way until they are turned into cases.

use super::{Atom, Condition, DELTA, Function, Polynomial, Rational};
use super::{Substitution, Variable, Variables};
use crate::limits::{self, Limit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `1/d`, which is 0 where d = 0.
    Reciprocal,
    /// `b^⌊e⌋`. `0^0` is 1, and a negative power is the reciprocal of the positive one.
    Power,
    Floor,
    Min,
    Max,
    Abs,
}

/// An operator with its arguments.
pub struct Compound {
    pub operator: Operator,
    pub arguments: Vec<Polynomial>,
    /// Every factor in the arguments, at any depth.
    pub inner: Vec<Variable>,
    /// A `~`, which starts no variable's name, and then the term as it is printed.
    pub(super) name: String,
}

impl PartialEq for Compound {
    fn eq(&self, other: &Compound) -> bool {
        self.name == other.name
    }
}

impl Eq for Compound {}

impl Operator {
    /// Whether the value is always one of two polynomials.
    pub fn is_choice(self) -> bool {
        matches!(self, Operator::Min | Operator::Max | Operator::Abs)
    }

    /// Whether a reader would take it to have no value, or another one, in some states.
    pub fn is_partial(self) -> bool {
        matches!(self, Operator::Reciprocal | Operator::Power)
    }

    /// The term with these arguments, folded if they are constants.
    pub fn of(self, arguments: &[Polynomial]) -> Result<Polynomial, Limit> {
        use Operator::*;
        let (first, last) = (&arguments[0], &arguments[arguments.len() - 1]);
        let shown = match (self, first.as_constant(), last.as_constant()) {
            (Reciprocal, Some(d), _) => {
                return Ok(Polynomial::constant(&d.inverse().unwrap_or(Rational::ZERO)));
            }
            (Reciprocal, ..) if first.terms()[0].1 != Rational::ONE => {
                let share = first.terms()[0].1.inverse()?;
                return Reciprocal.of(&[first.scaled(&share)?])?.scaled(&share);
            }
            (Power, Some(b), _) if b == Rational::ONE => return Ok(Polynomial::one()),
            (Power, _, Some(e)) => {
                let size = u16::try_from(e.floor().abs().parts().0).map_err(|_| Limit::Degree)?;
                let power = first.power(size.into())?;
                return if e.is_negative() { Reciprocal.of(&[power]) } else { Ok(power) };
            }
            (Floor, Some(a), _) => return Ok(Polynomial::constant(&a.floor())),
            (Min, Some(a), Some(b)) => return Ok(Polynomial::constant(&a.min(b))),
            (Max, Some(a), Some(b)) => return Ok(Polynomial::constant(&a.max(b))),
            (Abs, Some(a), _) => return Ok(Polynomial::constant(&a.abs())),
            (Reciprocal, ..) => format!("(1/{})", operand(first)),
            (Power, ..) => format!("({}^{})", operand(first), operand(last)),
            (Floor, ..) => format!("floor({first})"),
            (Min, ..) => format!("min({first}, {last})"),
            (Max, ..) => format!("max({first}, {last})"),
            (Abs, ..) => format!("abs({first})"),
        };
        let inner = Variables::from_iter(arguments.iter().flat_map(Polynomial::parts).cloned());
        // This bounds the depth of every recursion through the arguments.
        Limit::Nesting.check(1 + inner.iter().filter_map(Variable::compound).count())?;
        Limit::TermSize.check(shown.len())?;
        limits::spend(limits::STORAGE * (4 + inner.len()))?;
        let (arguments, name) = (arguments.to_vec(), format!("~{shown}"));
        let inner = Vec::from_iter(inner);
        Ok(Polynomial::variable(&Compound { operator: self, arguments, inner, name }.into()))
    }
}

/// In parentheses, unless it is one factor or one whole number without a sign.
fn operand(value: &Polynomial) -> String {
    let is_count = value.as_constant().is_some_and(|c| c.is_whole() && !c.is_negative());
    if is_count || value.as_factor().is_some() { value.to_string() } else { format!("({value})") }
}

impl Compound {
    /// For `min`, `max` or `abs`: a lead, the value where that is at least 0, and the other value.
    pub fn options(&self) -> Result<[Polynomial; 3], Limit> {
        let first = self.arguments[0].clone();
        let second = self.arguments.get(1).cloned().map_or_else(|| -&first, Ok)?;
        let lead = if self.operator == Operator::Min { &second - &first } else { &first - &second };
        Ok([lead?, first, second])
    }
}

impl Polynomial {
    /// Every term in it, at any depth, with repeats.
    #[doc(hidden)]
    pub fn compounds(&self) -> impl Iterator<Item = (&Variable, &Compound)> {
        let factors = self.terms().iter().flat_map(|(monomial, _)| monomial.factors());
        factors.flat_map(Variable::parts).filter_map(|part| Some((part, part.compound()?)))
    }

    /// Whether it is whole in every state in which the variables of `whole` are.
    #[doc(hidden)]
    pub fn is_whole(&self, whole: &Variables) -> bool {
        self.terms().iter().all(|(_, c)| c.is_whole()) && self.factors().all(|v| v.is_whole(whole))
    }

    /// Whether a quotient, a power or a floor reads δ.
    #[doc(hidden)]
    pub fn hides_distance(&self) -> bool {
        let mut terms = self.compounds().filter(|(_, own)| !own.operator.is_choice());
        terms.any(|(_, own)| own.inner.contains(&DELTA.into()))
    }

    /// Whether it is `A·δ + B`.
    #[doc(hidden)]
    pub fn is_affine_in_distance(&self) -> bool {
        let mut factors = self.terms().iter().flat_map(|(monomial, _)| monomial.factors());
        self.degree() <= 1 && factors.all(|factor| **factor == *DELTA)
    }

    /// An outermost `min`, `max` or `abs`, with its lead, and this polynomial with either value in
    /// its place.
    fn cases(&self) -> Result<Option<(&Variable, [Polynomial; 3])>, Limit> {
        let choices = || self.compounds().filter(|(_, own)| own.operator.is_choice());
        let Some((factor, compound)) = choices().next() else { return Ok(None) };
        Limit::Nesting.check(Variables::from_iter(choices().map(|(v, _)| v.clone())).len())?;
        limits::spend(4 * limits::STORAGE)?;
        let [lead, first, second] = compound.options()?;
        let with = |value| self.substitute(&Substitution::from([(factor.clone(), value)]));
        Ok(Some((factor, [lead, with(first)?, with(second)?])))
    }
}

#[doc(hidden)]
impl Condition {
    /// `value ≥ 0`, or `value > 0` if strict, with cases in place of each `min`, `max` and `abs`.
    pub fn sign(value: &Polynomial, strict: bool) -> Result<Condition, Limit> {
        let Some((factor, [lead, first, second])) = value.cases()? else {
            return Atom::new(value, strict).map(Condition::Atom);
        };
        let (first, second) = (Condition::sign(&first, strict)?, Condition::sign(&second, strict)?);
        let share = value.coefficient(std::slice::from_ref(factor));
        if share.is_zero() || value.parts().filter(|part| *part == factor).count() > 1 {
            let leads = Condition::sign(&lead, false)?;
            let other = Condition::all([leads.negated()?, second]);
            return Ok(Condition::Any(vec![Condition::all([leads, first]), other]));
        }
        // `max(a, b) ≥ c` says that one of the two is, and `min(a, b) ≥ c` that both are.
        let is_least = factor.compound().is_some_and(|own| own.operator == Operator::Min);
        Ok(match is_least == share.is_positive() {
            true => Condition::all([first, second]),
            false => Condition::Any(vec![first, second]),
        })
    }

    pub fn non_zero(value: &Polynomial) -> Result<Condition, Limit> {
        Ok(Condition::Any(vec![Condition::sign(&(-value)?, true)?, Condition::sign(value, true)?]))
    }

    /// Where `base^exponent` cannot hide a division by zero.
    pub fn has_power(base: &Polynomial, exponent: &Polynomial) -> Result<Condition, Limit> {
        match base.as_constant() {
            Some(constant) if !constant.is_zero() => Ok(Condition::TRUE),
            _ => Condition::sign(exponent, false),
        }
    }
}

#[doc(hidden)]
impl Function {
    /// The same function, with pieces in place of each `min`, `max` and `abs` in its values.
    pub fn in_pieces(mut self) -> Result<Function, Limit> {
        let chooses = |value: &Polynomial| value.compounds().any(|it| it.1.operator.is_choice());
        while let Some((guard, value)) = self.take_if(chooses) {
            let Some((_, [lead, first, second])) = value.cases()? else { break };
            let (holds, fails) = guard.split(&Condition::sign(&lead, false)?)?;
            holds.into_iter().try_for_each(|guard| self.add_term(guard, first.clone()))?;
            fails.into_iter().try_for_each(|guard| self.add_term(guard, second.clone()))?;
            limits::spend(self.terms().values().map(|value| value.terms().len()).sum())?;
        }
        Ok(self)
    }

    /// Every term in its guards and its values.
    pub fn compounds(&self) -> impl Iterator<Item = (&Variable, &Compound)> {
        let guards = self.terms().keys().flat_map(|guard| guard.atoms()).map(|it| &it.direction);
        guards.chain(self.terms().values()).flat_map(Polynomial::compounds)
    }
}
