//! The side conditions of optional stopping, without which a supermartingale U bounds nothing: the
//! doubling strategy in a fair game would win for sure. Any one of these is enough.
//!
//! | condition | asks for |
//! |---|---|
//! | `Length` | a bound on the number of steps |
//! | `Sign` | a floor under U that no step changes |
//! | `Above` | such a floor under U less an annotation that is proved already |
//! | `Drops` | a *reserve* `R ≥ 0` that pays for `D + D²` at each step, where D is U's drop |
//! | `Depth` | a reserve that pays for the negative part of U at each step |

use super::{basis, pieces, table};
use crate::analysis::{self, flow};
use crate::positivity::{Prover, cases::WitnessSearch, cases::plan::Plans};
use crate::search::graphs::{FlowGraph, GraphId, ranking};
use crate::search::solver::Found;
use crate::search::state::Search;
use crate::search::tactics::closed::balance::Balance;
use crate::synthesis::{Precision, Problem};
use crate::tuning::{ATTEMPT_WORK, CLOSED_FORM_WORK, DEPTH_WORK};
use senscert_check::Error;
use senscert_check::algebra::{Function, Polynomial, Rational, Variables};
use senscert_check::calculus::certificate::Stopping;
use senscert_check::calculus::program::{END, START};
use senscert_check::calculus::proof::Judge;
use senscert_check::calculus::rules::Frame;
use std::collections::BTreeSet;

/// A stopping condition, the lemmas that it needs without naming them, and the plans for its
/// obligations.
pub type Justified = (Stopping, Vec<String>, Plans);

/// An annotation that needs a stopping condition.
#[derive(Clone, Copy)]
pub struct Unjustified<'a> {
    pub graph: GraphId,
    /// That graph's frame, or its twin's.
    pub frame: &'a Frame,
    pub functions: &'a [Function],
    pub is_twin: bool,
}

/// The ways to find a reserve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reserve {
    /// For `Drops`, a multiple of the running time. That is enough if the drops are bounded.
    BoundedDrops,
    Drops,
    Depth,
}

/// A combination of `basis` with unknown coefficients, demanded to lie under the annotation.
pub fn demand_floor(
    problem: &mut Problem,
    (frame, nodes): (&Frame, &[usize]),
    (functions, other): (&[Function], Option<&[Function]>),
    basis: &[Polynomial],
) -> Result<Polynomial, Error> {
    let floor = problem.combination(basis)?;
    frame.stays_above(problem, nodes, functions, &floor.clone().into(), other)?;
    Ok(floor)
}

impl Unjustified<'_> {
    /// By a condition that needs no large LP. It may be above the `earlier` lemma.
    pub fn quickly(self, search: &mut Search, earlier: Option<&str>) -> Option<Justified> {
        self.by_length(search, 1)
            .or_else(|| self.by_floor(search, None))
            .or_else(|| self.exactly(search))
            .or_else(|| self.by_floor(search, Some(earlier?)))
            .or_else(|| self.by_reserve(search, Reserve::BoundedDrops))
    }

    /// By a reserve that pays exactly what is due, for an annotation with quotients or powers. For
    /// `Drops` that is the variance of the payoff.
    fn exactly(self, search: &mut Search) -> Option<Justified> {
        (!self.is_twin && self.functions.iter().any(Function::is_partial)).then_some(())?;
        let (frame, graph) = (self.frame, &self.frame.graph);
        let moving = flow::assigned(graph);
        let monomials = self
            .functions
            .iter()
            .skip(START + 1)
            .flat_map(|own| own.terms().values())
            .flat_map(Polynomial::terms);
        let degree = monomials
            .map(|(own, _)| own.factors().iter().filter(|it| moving.contains(*it)).count())
            .max()?;
        [Reserve::Drops, Reserve::Depth].into_iter().find_map(|kind| {
            let what = format_args!("stopping by exact {kind:?}");
            let (found, _) = search.solver.measured(CLOSED_FORM_WORK, what, |prover| {
                let mut functions = self.functions.to_vec();
                functions[START] = Function::default();
                let (own, negated) =
                    (Unjustified { functions: &functions, ..self }, |node: usize| {
                        functions[node].scaled(&-&Rational::ONE)
                    });
                let squares =
                    functions.iter().map(|u| u.times(u)).collect::<Result<Vec<_>, _>>()?;
                let cost = |node, entry| match kind {
                    Reserve::Depth => Ok(negated(node)?),
                    _ => frame.drops(node, entry, &functions, &squares),
                };
                let mut ends = vec![Function::default(); functions.len()];
                if kind == Reserve::Depth {
                    ends[END] = negated(END)?;
                }
                let balance = Balance {
                    frame,
                    nodes: flow::inner(graph).collect(),
                    ends,
                    read: own.live(kind)?,
                    cost: &cost,
                };
                let Some(reserve) = balance.solve(prover, (2 * degree).max(degree + 1))? else {
                    return Ok(None);
                };
                let plans = &Plans::new();
                own.pays(
                    &mut WitnessSearch { prover, plans, paper: None, found: Vec::new() },
                    kind,
                    &reserve,
                )?;
                let rows = table(frame, &reserve, frame.stopping_nodes(false));
                let stopping = if kind == Reserve::Depth {
                    Stopping::Depth(rows)
                } else {
                    Stopping::Drops(rows)
                };
                Ok(Some((stopping, Vec::new(), Plans::new())))
            });
            found
        })
    }

    /// By any of the others.
    pub fn slowly(self, search: &mut Search) -> Option<Justified> {
        self.by_reserve(search, Reserve::Drops)
            .or_else(|| self.by_length(search, 2))
            .or_else(|| self.by_reserve(search, Reserve::Depth))
    }

    fn by_length(self, search: &mut Search, degree: usize) -> Option<Justified> {
        Some((Stopping::Length, ranking::length(search, self.graph, degree)?, Plans::new()))
    }

    /// `Above` the `Mean` lemma of this name, or with no name `Sign`.
    pub fn by_floor(self, search: &mut Search, lemma: Option<&str>) -> Option<Justified> {
        let other = lemma.map(|lemma| search.ledger.annotation(lemma));
        let (frame, squares) = (self.frame, search.graphs[self.graph].squares);
        let what = if lemma.is_some() { "stopping by Above" } else { "stopping by Sign" };
        search.solver.attempt(what, |prover| {
            let all = || self.functions.iter().chain(other.unwrap_or_default());
            let read = all().flat_map(Function::reads);
            let read =
                read.chain(frame.invariants.iter().skip(START + 1).flat_map(|own| own.reads()));
            let fixed = &Variables::from_iter(read) - &flow::assigned(&frame.graph);
            let plain = all().filter(|function| !function.is_partial());
            let highest = plain.map(analysis::degree).fold(1, usize::max);
            let nodes = frame.stopping_nodes(self.is_twin);
            let linear = basis::polynomials(&fixed, 1)?;
            let parts = basis::fixed_parts(&frame.graph, all());
            let scaled = parts.iter().flat_map(|part| linear.iter().map(move |it| it * part));
            let scaled =
                scaled.chain(linear.iter().cloned().map(Ok)).collect::<Result<BTreeSet<_>, _>>()?;
            for degree in 0..1 + usize::from(!fixed.is_empty()) + usize::from(!parts.is_empty()) {
                let basis = match degree {
                    0 | 1 => basis::polynomials(&fixed, degree * highest)?,
                    _ => scaled.iter().cloned().collect(),
                };
                let mut problem = Problem::new(prover);
                let floor =
                    demand_floor(&mut problem, (frame, &nodes), (self.functions, other), &basis)?;
                if let Some(solution) = problem.minimise(&[], Precision::Near { squares })? {
                    let floor = solution.polynomial(&floor)?.to_string();
                    let stopping = match lemma {
                        Some(lemma) => Stopping::Above(lemma.into(), floor),
                        None => Stopping::Sign(floor),
                    };
                    return Ok(Some((stopping, Vec::new(), solution.plans)));
                }
            }
            Ok(None)
        })
    }

    fn by_reserve(self, search: &mut Search, kind: Reserve) -> Option<Justified> {
        let graph = &search.graphs[self.graph];
        // The twin's first run is a run of the program, and takes no more steps.
        let runtime = graph.runtime.as_deref();
        let highest = self.functions.iter().map(analysis::degree).max().unwrap_or(0);
        // A quotient is no higher degree of the state, and an LP cannot afford one as such.
        let highest = if self.functions.iter().any(Function::is_partial) { 1 } else { highest };
        let (degrees, share) = match kind {
            Reserve::BoundedDrops => (runtime.map(|_| 0..=0)?, ATTEMPT_WORK),
            Reserve::Drops => (1..=(2 * highest).max(2), ATTEMPT_WORK),
            Reserve::Depth => (usize::from(runtime.is_none())..=highest + 2, DEPTH_WORK),
        };
        let (found, _) =
            search.solver.measured(share, format_args!("stopping by {kind:?}"), |prover| {
                let mut functions = self.functions.to_vec();
                functions[START] = Function::default();
                let own = Unjustified { functions: &functions, ..self };
                let live = if kind == Reserve::BoundedDrops { Vec::new() } else { own.live(kind)? };
                let mut tries = degrees
                    .map(|degree| own.reserve(prover, kind, (&live, degree), runtime, graph));
                tries.find_map(Result::transpose).transpose()
            });
        found
    }

    /// Has the checker's rule hand `judge` the obligations on a reserve.
    fn pays(self, judge: &mut dyn Judge, kind: Reserve, reserve: &[Function]) -> Result<(), Error> {
        let nodes = &self.frame.stopping_nodes(self.is_twin);
        match kind {
            Reserve::Depth => self.frame.pays_depth(judge, nodes, self.functions, reserve),
            _ => self.frame.pays_drops(judge, nodes, self.functions, reserve),
        }
    }

    /// For each node, the variables that a reserve may need: those that the costs ahead read.
    fn live(self, kind: Reserve) -> Result<Vec<Variables>, Error> {
        let (graph, mut read) = (&self.frame.graph, vec![Variables::new(); self.functions.len()]);
        let squares = self.functions.iter().filter(|_| kind == Reserve::Drops).map(|u| u.times(u));
        let squares = squares.collect::<Result<Vec<_>, _>>()?;
        for node in self.frame.stopping_nodes(self.is_twin) {
            if kind == Reserve::Depth {
                read[node] = self.functions[node].reads();
            }
            for entry in graph.nodes[node].steps.iter().filter(|_| kind == Reserve::Drops) {
                read[node]
                    .extend(self.frame.drops(node, *entry, self.functions, &squares)?.reads());
            }
        }
        flow::live(graph, read)
    }

    /// A reserve of one degree, plus a multiple of the `runtime`.
    fn reserve(
        self,
        prover: &mut Prover,
        kind: Reserve,
        (live, degree): (&[Variables], usize),
        runtime: Option<&[Function]>,
        FlowGraph { squares, divisors, .. }: &FlowGraph,
    ) -> Found<Justified> {
        let squares = *squares;
        let (frame, graph) = (self.frame, &self.frame.graph);
        let mut paid = frame.stopping_nodes(self.is_twin);
        paid.retain(|node| kind == Reserve::Depth || !graph.nodes[*node].steps.is_empty());
        let sizes = kind == Reserve::Depth && degree == 1;
        let wild = if sizes { graph.wild()? } else { Variables::new() };
        // Drops that are bounded by a quotient in the parameters cost its square in each round.
        let mut prices = BTreeSet::new();
        for part in basis::fixed_parts(graph, self.functions).iter().filter(|_| degree == 0) {
            prices.extend([part.clone(), (part * part)?]);
        }
        let mut bases = vec![Vec::new(); graph.nodes.len()];
        for &node in &paid {
            let (runtime, none) = (runtime.and_then(|runtime| runtime.get(node)), Variables::new());
            let live = if degree > 0 { &live[node] } else { &none };
            let guards =
                runtime.filter(|_| degree > 0).into_iter().flat_map(|own| own.terms().keys());
            let breaks = Vec::from_iter(guards.flat_map(|guard| guard.atoms().iter().cloned()));
            let breaks = Some(&breaks[..]).filter(|breaks| !breaks.is_empty());
            bases[node] = basis::piecewise(prover, frame, node, live, (degree, breaks))?;
            basis::divide(&mut bases[node], divisors, 3)?;
            bases[node].extend(runtime.cloned());
            for (runtime, price) in
                runtime.iter().flat_map(|it| prices.iter().map(move |own| (it, own)))
            {
                bases[node].push(runtime.map(|value| value * price)?);
            }
            // A variable of either sign needs its size paid for.
            for name in live.difference(&wild).filter(|_| sizes) {
                let size = basis::positive_part(&Polynomial::variable(name))?
                    .on(&pieces::region(frame, node)?)?;
                bases[node].extend(size.as_polynomial().is_none().then_some(size));
            }
        }
        let mut problem = Problem::new(prover);
        let reserve =
            bases.iter().map(|basis| problem.piecewise(basis)).collect::<Result<Vec<_>, _>>()?;
        self.pays(&mut problem, kind, &reserve)?;
        let Some(solution) = problem.minimise(&[], Precision::Near { squares })? else {
            return Ok(None);
        };
        let rows = table(frame, &solution.functions(&reserve)?, paid);
        let stopping =
            if kind == Reserve::Depth { Stopping::Depth(rows) } else { Stopping::Drops(rows) };
        Ok(Some((stopping, Vec::new(), solution.plans)))
    }
}
