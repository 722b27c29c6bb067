//! Lines that the author could add to a program: a `claim` that the search has proved, or an
//! `assume` that has been tried.

use senscert_check::algebra::{Atom, DELTA};
use senscert_check::calculus::program::{flow, plain_part};
use senscert_check::calculus::proof::rounded;
use senscert_check::syntax::Program;
use senscert_check::{Claims, Condition, Limit, Rational, within_limits};

/// An edge moves inward by one in this many parts of its range.
const PARTS: u8 = 10;
/// Each edge costs one more search, so a program with more gets no advice on them.
const MOST_EDGES: usize = 8;

/// The claim that would state the local bound on `output`, if there is such a bound.
pub fn on_local_bound(claims: &Claims, output: &str) -> Option<String> {
    let claim = claims.outputs.iter().find(|it| it.variable == output)?.local_sensitivity.last()?;
    // Both names mean the distance in a claim, so neither can stand there for an input.
    let names = ["delta", "δ"];
    claim.bound.reads().all(|name| !names.contains(&&**name)).then_some(())?;
    let distance = names.into_iter().find(|name| !claims.names.contains(*name))?;
    let bound = claim.bound.to_string().replace(DELTA, distance);
    Some(format!("a local bound holds: `claim sensitivity({output}) <= {bound};`"))
}

/// The `assume` that lets a program be shown to stop, if its trouble lies near an edge of a
/// parameter's range. A walk with drift `2p − 1` takes about `1/(2p − 1)` steps, for instance, which
/// no polynomial bounds on `p > 1/2`.
///
/// `stops` tries a program. All edges are moved at once, so a program that fails for another reason
/// costs one try. Then each edge is put back, unless the proof needs it moved.
pub fn on_edges(source: &str, program: &Program, stops: impl Fn(&str) -> bool) -> Option<String> {
    let assumption = |edges: &[(Atom, Atom)]| {
        Condition::all(edges.iter().map(|(_, moved)| Condition::Atom(moved.clone())))
    };
    let suffices = |edges: &[_]| {
        !edges.is_empty() && stops(&format!("assume {}; {source}", assumption(edges)))
    };
    let mut needed = within_limits(|| Ok(edges(program)?)).ok()?;
    (needed.len() <= MOST_EDGES && suffices(&needed)).then_some(())?;
    for index in (0..needed.len()).rev() {
        let others = [&needed[..index], &needed[index + 1..]].concat();
        if suffices(&others) {
            needed = others;
        }
    }
    let edges = Vec::from_iter(needed.iter().map(|(edge, _)| format!("`{edge}`"))).join(" and ");
    Some(format!(
        "the proof fails only near the edge of {edges}: with `assume {};` the program is shown to stop",
        assumption(&needed)
    ))
}

/// Each assumed inequality on parameters, the variables that are never assigned, and the same one
/// moved inward. Only those that can bear on the program's tests and draws are listed.
fn edges(program: &Program) -> Result<Vec<(Atom, Atom)>, Limit> {
    let region = plain_part(&Condition::all(program.assumptions.iter().cloned()))?;
    let assigned = flow::assigned(&program.body);
    let deciding = flow::live(program, &program.body, Default::default())?;
    let mut edges = Vec::new();
    for atom in region.atoms() {
        let mut reads = atom.direction.reads();
        if reads.all(|name| deciding.contains(name) && !assigned.contains(name)) {
            // A range with one end has no width, so it counts as 1 wide.
            let opposite = region.parallel(&atom.negated()?);
            let width = opposite.map_or(Rational::ONE, |other| &other.offset + &atom.offset);
            let edge = rounded(atom, &program.integers)?;
            let offset = &edge.offset - &width.over(&Rational::whole(PARTS))?;
            let moved = rounded(&Atom { offset, strict: false, ..edge }, &program.integers)?;
            edges.extend(width.is_positive().then(|| (atom.clone(), moved)));
        }
    }
    Ok(edges)
}
