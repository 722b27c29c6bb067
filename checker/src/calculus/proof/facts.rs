//! All that is known about powers and floors. Each fact holds in every state in which the exponents
//! e and f are whole.

use crate::algebra::{Condition, Polynomial, Substitution, Variables};
use crate::calculus::certificate::Axiom;
use crate::reader::formula;
use crate::syntax::{Version, parse_condition};
use crate::{Error, Premise};

impl Axiom {
    /// The fact, and what stands for each of its letters. "If A then B" is written `not A or B`.
    fn schema(&self) -> (&'static str, Vec<(&'static str, &String)>) {
        match self {
            Axiom::Floor(a) => ("floor(a) <= a < floor(a) + 1", vec![("a", a)]),
            Axiom::Add(b, e, f) => (
                "not (b != 0 or (e >= 0 and f >= 0)) or b^(e + f) = b^e*b^f",
                vec![("b", b), ("e", e), ("f", f)],
            ),
            Axiom::Product(a, b, e) => ("(a*b)^e = a^e*b^e", vec![("a", a), ("b", b), ("e", e)]),
            Axiom::Sign(b, e) => {
                ("(not b >= 0 or b^e >= 0) and (not b > 0 or b^e > 0)", vec![("b", b), ("e", e)])
            }
            Axiom::Tangent(a, b, e) => (
                "not (a >= 0 and b >= 0 and e >= 1) or a^e >= b^e + e*b^(e - 1)*(a - b)",
                vec![("a", a), ("b", b), ("e", e)],
            ),
        }
    }

    /// The condition that the witness of the obligation `name` may assume.
    pub fn condition(&self, name: &str, whole: &Variables) -> Result<Condition, Error> {
        let ((schema, letters), mut images) = (self.schema(), Substitution::new());
        for (letter, text) in letters {
            let value: Polynomial = formula(name, text, Version::Terms)?;
            if matches!(letter, "e" | "f") && !value.is_whole(whole) {
                return Err(Error::Premise(name.into(), Premise::NotWhole(value.to_string())));
            }
            images.insert(letter.into(), value);
        }
        Ok(parse_condition(schema)?.substitute(&images)?)
    }
}
