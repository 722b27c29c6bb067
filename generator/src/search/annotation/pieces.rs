//! Where an annotation may break into pieces. The breaks come from the program.

use crate::analysis::is_draw;
use crate::analysis::{flow, paths};
use crate::numeric::number::to_checker;
use crate::positivity::Prover;
use crate::tuning::{MAX_BREAKS, MAX_VALUES, NEAR_EXIT_STEPS};
use senscert_check::algebra::{Atom, Condition, Polynomial, Rational, Region, Variable, Variables};
use senscert_check::calculus::program::{END, Label, Op, Point, Sample};
use senscert_check::calculus::proof::{Case, bernstein::interval, rounded};
use senscert_check::calculus::rules::Frame;
use senscert_check::{Error, Function, Limit};

/// What the invariant of a node says outside its disjunctions.
pub fn region(frame: &Frame, node: usize) -> Result<Region, Limit> {
    let case = Case::new(&frame.whole, &frame.invariants[node], &Function::default())?;
    Ok(case.map(|case| case.region).unwrap_or_default())
}

/// For each node: the values of its finite variables, the tests ahead of it, and the comparisons
/// between the atoms of its guard. The most promising come first.
pub fn breaks(
    frame: &Frame,
    live: &[Variables],
    payoff: &Function,
) -> Result<Vec<Vec<Atom>>, Error> {
    let (graph, control) = (&frame.graph, flow::control(&frame.graph)?);
    let mut breaks = vec![Vec::new(); graph.nodes.len()];
    breaks[END] = payoff.terms().keys().flat_map(Region::atoms).cloned().collect();
    // The second round brings a loop's breaks into the nodes inside it.
    for node in flow::inner(graph)
        .collect::<Vec<_>>()
        .iter()
        .rev()
        .cycle()
        .take(2 * flow::inner(graph).count())
    {
        if matches!(graph.nodes[*node].point, Point::After(_))
            || !flow::held(graph, *node)?.is_empty()
        {
            continue;
        }
        let known = region(frame, *node)?;
        let guard = flow::guard(graph, *node).map(|(_, guard)| guard);
        let mut atoms = values(frame, &known, &(&live[*node] & &control), guard)?;
        for entry in &graph.nodes[*node].steps {
            atoms.extend(ahead(frame, *entry, guard, |target| {
                if target == *node { &[] } else { &breaks[target][..] }
            })?);
        }
        atoms.extend(guard.map(races).transpose()?.unwrap_or_default());
        // What a parameter of either sign adds in each round is at most its size times the rounds.
        for name in &(&live[*node] - &control) - &flow::assigned(graph) {
            atoms.push(Atom::new(&Polynomial::variable(&name), false)?);
        }
        let mut kept = Vec::new();
        for atom in atoms {
            // One of an atom and its negation is enough.
            let atom = rounded(&atom, &frame.whole)?;
            let rising = atom.direction.terms().first().is_some_and(|(_, c)| c.is_positive());
            let atom = if rising { atom } else { rounded(&atom.negated()?, &frame.whole)? };
            let usable = atom.direction.degree() == 1
                && atom.direction.reads().all(|name| live[*node].contains(name));
            if usable
                && known.decides(&atom)?.is_none()
                && !kept.contains(&atom)
                && kept.len() < MAX_BREAKS
            {
                kept.push(atom);
            }
        }
        breaks[*node] = kept;
    }
    Ok(breaks)
}

/// A break between each two values of a whole variable with few. One that a product in the guard
/// reads breaks after its least value.
fn values(
    frame: &Frame,
    known: &Region,
    variables: &Variables,
    guard: Option<&Condition>,
) -> Result<Vec<Atom>, Limit> {
    let curved =
        guard.into_iter().flat_map(Condition::atoms).filter(|atom| atom.direction.degree() > 1);
    let multiplied = Variables::from_iter(curved.flat_map(|atom| atom.direction.reads()).cloned());
    let mut atoms = Vec::new();
    for name in variables.intersection(&frame.whole) {
        let rising = Atom::new(&Polynomial::variable(name), false)?;
        let Some(least) = known.parallel(&rising) else { continue };
        let width = interval(known, name)?.map(|[low, high]| &high - &low);
        let last = width.filter(|width| *width < Rational::whole(MAX_VALUES));
        let last = last.unwrap_or(Rational::whole(u8::from(multiplied.contains(name))));
        let steps = (1..).map(Rational::whole).take_while(|step| *step <= last);
        atoms.extend(steps.map(|step| Atom { offset: &least.offset - &step, ..least.clone() }));
    }
    Ok(atoms)
}

/// The atoms that a step tests, and those at the nodes where it ends, in terms of the state before
/// it. The loop's `own` guard is left out, and a draw counts at the ends of its range.
fn ahead<'a>(
    frame: &Frame,
    entry: Label,
    own: Option<&Condition>,
    at: impl Fn(usize) -> &'a [Atom],
) -> Result<Vec<Atom>, Error> {
    frame.graph.backward(entry, |op, after: Vec<Vec<Atom>>| {
        let mut atoms = match op {
            Op::Arrive(node) => at(*node).to_vec(),
            Op::Test(test) if own.is_none_or(|own| !std::ptr::eq(own, test)) => {
                test.atoms().into_iter().cloned().collect()
            }
            _ => Vec::new(),
        };
        for atom in after.into_iter().flatten() {
            let images = match op {
                Op::Assign(values) => vec![atom.substitute(values)?],
                Op::Draw(Sample { target, base, .. })
                    if atom.direction.reads().any(|name| name == target) =>
                {
                    let ends = base
                        .range()
                        .into_iter()
                        .flatten()
                        .map(|end| [(target.clone(), Polynomial::constant(&end))].into());
                    ends.map(|end| atom.substitute(&end)).collect::<Result<_, _>>()?
                }
                _ => vec![atom],
            };
            for atom in images {
                if atom.direction.degree() == 1
                    && !atoms.contains(&atom)
                    && atoms.len() < 4 * MAX_BREAKS
                {
                    atoms.push(atom);
                }
            }
        }
        Ok(atoms)
    })
}

/// Which of two atoms of a guard is nearer to failing.
fn races(guard: &Condition) -> Result<Vec<Atom>, Limit> {
    let (atoms, mut races) = (guard.atoms(), Vec::new());
    let reads = |atom: &Atom| Variables::from_iter(atom.direction.reads().cloned());
    let is_equation =
        |atom: &Atom| atoms.iter().filter(|other| reads(other) == reads(atom)).count() > 1;
    let open = Vec::from_iter(atoms.iter().filter(|atom| !is_equation(atom)).take(3));
    for (position, one) in open.iter().enumerate() {
        for other in &open[position + 1..] {
            races.push(Atom::new(&(&one.value()? - &other.value()?)?, false)?);
        }
    }
    Ok(races)
}

/// A linear atom of a loop's guard, and how far one step can move its value.
pub struct Exit {
    /// At least 0 while the loop runs.
    pub room: Polynomial,
    pub reach: Rational,
    /// The largest room that the invariant allows, if there is one.
    pub range: Option<Rational>,
    /// Whether the last step can overshoot by any amount in an interval.
    pub smooth: bool,
    /// Whether the loop ends where the room is 0.
    pub strict: bool,
}

/// The atoms of a loop's guard through which a step of bounded size can leave.
pub fn exits(prover: &mut Prover, frame: &Frame, node: usize) -> Result<Vec<Exit>, Limit> {
    let Some((_, guard)) = flow::guard(&frame.graph, node) else { return Ok(Vec::new()) };
    let (known, mut exits) = (region(frame, node)?, Vec::new());
    let paths = paths::of_step(
        &frame.graph,
        frame.graph.nodes[node].steps[0],
        &flow::control(&frame.graph)?,
    )?
    .onward;
    'atoms: for atom in guard.atoms().into_iter().filter(|atom| atom.direction.degree() == 1) {
        let (room, mut reach, mut smooth, mut leaves) =
            (atom.value()?, Rational::ZERO, false, false);
        for (target, path) in &paths {
            let Some(region) = known.and(path.guard.atoms())? else { continue };
            if prover.refutation(&region)?.is_some() {
                continue;
            }
            let after = room.substitute(&path.update)?;
            let Some(fall) = prover.lower_bound(&region, &(&after - &room)?)? else {
                continue 'atoms;
            };
            reach = reach.max(-&to_checker(&fall));
            let continuous = |name: &Variable| is_draw(name) && !frame.whole.contains(name);
            smooth |= after.reads().any(continuous);
            leaves |=
                *target != node && path.guard.entails(&Atom::new(&after, atom.strict)?.negated()?);
        }
        if reach.is_positive() && leaves {
            let range = prover.lower_bound(&known, &(-&room)?)?.map(|least| -&to_checker(&least));
            exits.push(Exit { room, reach, range, smooth, strict: atom.strict });
        }
    }
    Ok(exits)
}

impl Exit {
    /// The rooms at which to break: `count` of them near the exit, and then ever wider apart while
    /// the range lasts.
    pub fn rooms(&self, count: usize) -> Result<Vec<Rational>, Limit> {
        let near = &self.reach * &Rational::whole(NEAR_EXIT_STEPS);
        let mut width = near.over(&Rational::whole(count))?;
        let mut rooms = Vec::from_iter((1..=count).map(|k| &width * &Rational::whole(k)));
        let mut room = near;
        for k in (0..count).filter(|_| self.range.is_some()) {
            if k % count.div_ceil(4) == 0 {
                width = &width + &width;
            }
            room = &room + &width;
            rooms.push(room.clone());
        }
        rooms.retain(|room| self.range.as_ref().is_none_or(|range| room < range));
        Ok(rooms)
    }
}
