//! What an annotation of the twin is made of.

use super::product::{TwinGraph, gaps};
use crate::analysis::flow;
use crate::search::annotation::{basis, pieces};
use crate::search::target::delta;
use crate::symbolic::has_terms;
use crate::tuning::MAX_SIZES;
use senscert_check::algebra::{Atom, Function, Polynomial};
use senscert_check::calculus::program::Op;
use senscert_check::{Error, Limit};
use std::fmt;

/// Every template is linear in δ, in the gaps `x − x′`, and in their sizes `|x − x′|`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TwinTemplate {
    /// With constant coefficients.
    Gaps,
    /// The same, with each head in a steady state at this one of its candidate rates.
    Steady(usize),
    /// With coefficients that are linear in the first run's state.
    Growing,
    /// With coefficients that are multiples of the twin's `decay`.
    Decaying,
}

impl fmt::Display for TwinTemplate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            TwinTemplate::Gaps => "gaps",
            TwinTemplate::Steady(_) => "gaps, steady",
            TwinTemplate::Growing => "gaps, growing",
            TwinTemplate::Decaying => "gaps, decaying",
        })
    }
}

/// The terms of the template at one node.
pub fn at(twin: &TwinGraph, node: usize, template: TwinTemplate) -> Result<Vec<Function>, Error> {
    let (known, assigned) = (pieces::region(&twin.frame, node)?, flow::assigned(&twin.frame.graph));
    let open = |gap: &Polynomial| -> Result<bool, Limit> {
        Ok(!known.entails(&Atom::new(gap, false)?) || !known.entails(&Atom::new(&(-gap)?, false)?))
    };
    let variables = Vec::from_iter(twin.live[node].iter().map(Polynomial::variable));
    let mut terms = vec![Function::from(delta())];
    terms.extend(twin.radius.is_none().then(|| Polynomial::one().into()));
    for gap in gaps(&twin.coupling, variables.iter().cloned())? {
        terms.extend(open(&gap)?.then(|| gap.into()));
    }
    // Under a shift it is the gap in each guard that closes. A gap that never moves is at most δ.
    let mut sized = match twin.coupling.stops.get(&node) {
        Some(far) => flow::lines(far)?,
        None => gaps(
            &twin.coupling,
            variables.iter().filter(|v| v.reads().all(|name| assigned.contains(name))).cloned(),
        )?,
    };
    sized.retain(|gap| open(gap).unwrap_or(false) && can_be_sized(twin, node, gap));
    for gap in sized.iter().take(MAX_SIZES) {
        terms.extend([basis::positive_part(gap)?, gap.clone().into()]);
    }
    let first =
        if template == TwinTemplate::Decaying { twin.decay.clone() } else { Polynomial::one() };
    let mut factors = vec![Function::from(first)];
    factors.extend(
        variables.into_iter().filter(|_| template == TwinTemplate::Growing).map(Function::from),
    );
    let products =
        terms.iter().flat_map(|term| factors.iter().map(move |factor| term.times(factor)));
    let mut basis = products.collect::<Result<Vec<_>, _>>()?;
    basis.sort();
    basis.dedup();
    Ok(basis)
}

/// Whether the mean of the gap's size can be taken. A normal draw prevents that, unless it cancels in
/// the very text of the gap, which it does not in `r/t − r/t′`.
fn can_be_sized(twin: &TwinGraph, node: usize, gap: &Polynomial) -> bool {
    let graph = &twin.frame.graph;
    let scales = |op: &Op| matches!(op, Op::Assign(values) if values.values().any(has_terms));
    if !graph.code.values().any(|instruction| scales(&instruction.op)) {
        return true;
    }
    let mut functions = vec![Function::default(); graph.nodes.len()];
    functions[node] = basis::positive_part(gap).unwrap_or_default();
    let mut entries = graph.nodes.iter().flat_map(|node| &node.steps);
    !entries.any(|entry| matches!(graph.mean(*entry, &functions), Err(Error::Premise(..))))
}
