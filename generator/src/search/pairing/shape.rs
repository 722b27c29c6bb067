//! What an annotation of the twin is made of.

use super::twin::{Pairing, gaps};
use crate::search::analysis::{basis, flow, pieces};
use crate::search::search::Search;
use crate::search::target::delta;
use crate::search::tuning::MAX_SIZES;
use senscert_check::algebra::{Atom, Function, Polynomial};
use senscert_check::{Error, Limit};
use std::fmt;

/// What an annotation of the twin is made of.
#[derive(Clone, Copy)]
pub struct Shape {
    /// Whether the coefficients of the gaps are linear in the state, and not constants.
    pub growing: bool,
    /// Which of its candidate rates each head is in a steady state with.
    pub steady: Option<usize>,
}

impl Shape {
    const PLAIN: Shape = Shape { growing: false, steady: None };
    pub const ALL: [Shape; 3] = [
        Shape::PLAIN,
        Shape { steady: Some(0), ..Shape::PLAIN },
        Shape { growing: true, ..Shape::PLAIN },
    ];
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let traits = [(self.growing, ", growing"), (self.steady.is_some(), ", steady")];
        write!(
            f,
            "gaps{}",
            String::from_iter(traits.iter().filter(|(has, _)| *has).map(|(_, word)| *word))
        )
    }
}

impl Pairing {
    /// δ, the gaps and their sizes, each times a constant or a linear form in the first run's state.
    pub(super) fn basis(
        &self,
        search: &Search,
        node: usize,
        shape: Shape,
    ) -> Result<Vec<Function>, Error> {
        let own = search.scene(self.scene).frame.clone();
        let (known, assigned) = (pieces::region(&self.frame, node)?, flow::assigned(&own.graph));
        let open = |gap: &Polynomial| -> Result<bool, Limit> {
            Ok(!known.entails(&Atom::new(gap, false)?)
                || !known.entails(&Atom::new(&(-gap)?, false)?))
        };
        let variables = Vec::from_iter(self.live[node].iter().map(Polynomial::variable));
        let mut terms = vec![Function::from(delta())];
        terms.extend(self.radius.is_none().then(|| Polynomial::one().into()));
        for gap in gaps(&self.coupling, variables.iter().cloned())? {
            terms.extend(open(&gap)?.then(|| gap.into()));
        }
        // Under a shift it is the gap in each guard that closes. A gap that never moves is at most δ.
        let mut sized = match self.coupling.stops.get(&node) {
            Some(far) => flow::lines(far)?,
            None => gaps(
                &self.coupling,
                variables.iter().filter(|v| v.reads().all(|name| assigned.contains(name))).cloned(),
            )?,
        };
        sized.retain(|gap| open(gap).unwrap_or(false));
        for gap in sized.iter().take(MAX_SIZES) {
            terms.extend([basis::positive_part(gap)?, gap.clone().into()]);
        }
        let mut factors = vec![Function::from(Polynomial::one())];
        factors.extend(variables.into_iter().filter(|_| shape.growing).map(Function::from));
        let products =
            terms.iter().flat_map(|term| factors.iter().map(move |factor| term.times(factor)));
        let mut basis = products.collect::<Result<Vec<_>, _>>()?;
        basis.sort();
        basis.dedup();
        Ok(basis)
    }
}
