//! What an annotation of the program is made of.

use crate::search::target::Target;
use senscert_check::Side;
use senscert_check::algebra::{Function, Polynomial, Variable, Variables};
use std::fmt;

/// What an annotation is made of.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    pub degree: usize,
    pub pieces: bool,
    /// Which of its candidate rates each head is in a steady state with.
    pub steady: Option<usize>,
    /// The number of further pieces near each exit.
    pub near: usize,
    /// Whether *sign* is demanded along with the steps, and not sought afterwards.
    pub signed: bool,
    pub squares: bool,
}

impl Shape {
    /// The shapes of one degree, cheapest first.
    pub fn all(degree: usize) -> [Shape; 4] {
        let plain = Shape { degree, ..Shape::default() };
        [
            plain,
            Shape { steady: Some(0), ..plain },
            Shape { steady: Some(1), ..plain },
            Shape { pieces: true, ..plain },
        ]
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "degree {}", self.degree)?;
        let near = format!("{} pieces near the exits", self.near);
        let traits = [
            (self.pieces, "pieces"),
            (self.steady.is_some(), "steady"),
            (self.near > 0, &near),
            (self.signed, "by sign"),
            (self.squares, "squares"),
        ];
        traits.iter().filter(|(has, _)| *has).try_for_each(|(_, word)| write!(f, ", {word}"))
    }
}

pub fn degree(function: &Function) -> usize {
    function.terms().values().map(Polynomial::degree).max().unwrap_or(0)
}

pub(super) fn degree_in(function: &Function, variables: &Variables) -> usize {
    let monomials = function.terms().values().flat_map(Polynomial::terms);
    let count =
        |factors: &[Variable]| factors.iter().filter(|name| variables.contains(*name)).count();
    monomials.map(|(monomial, _)| count(monomial.factors())).max().unwrap_or(0)
}

pub(super) fn title(side: Side, target: &Target) -> String {
    format!("{} {}", if side == Side::Upper { "upper" } else { "lower" }, target.label())
}
