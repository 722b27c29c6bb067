//! The template of one envelope, and the LP that finds its lowest instance.

use crate::analysis::samples::Samples;
use crate::analysis::{degree, flow};
use crate::positivity::Prover;
use crate::search::annotation::stopping::demand_floor;
use crate::search::annotation::{
    Ansatz, Supermartingale, basis, carried, pieces, slope_far_out, steady,
};
use crate::search::graphs::{FlowGraph, GraphId};
use crate::search::ledger::Ledger;
use crate::search::solver::Found;
use crate::search::target::{SIDES, Target};
use crate::synthesis::{Precision, Problem, template::total};
use crate::tuning::QUICK_UNKNOWNS;
use senscert_check::algebra::{Function, Polynomial, Variable, Variables};
use senscert_check::calculus::program::{END, START};
use senscert_check::{Error, Side};
use std::fmt;

/// What an envelope is made of.
#[derive(Clone, Copy, Default)]
pub struct EnvelopeTemplate {
    pub degree: usize,
    /// Whether it breaks into pieces where the program's tests do.
    pub pieces: bool,
    /// Which of its candidate rates each head is in a steady state with.
    pub steady: Option<usize>,
    /// The number of further pieces near each exit.
    pub near: usize,
    /// Whether the stopping condition `Sign` is demanded with the steps, and not sought afterwards.
    pub signed: bool,
    /// Whether sums of squares are sought too.
    pub squares: bool,
}

impl EnvelopeTemplate {
    pub fn plain(degree: usize) -> Self {
        EnvelopeTemplate { degree, ..Self::default() }
    }

    /// The templates of one degree, cheapest first.
    pub fn all(degree: usize) -> [Self; 4] {
        let plain = Self::plain(degree);
        let [first, second] =
            [0, 1].map(|choice| EnvelopeTemplate { steady: Some(choice), ..plain });
        [plain, first, second, EnvelopeTemplate { pieces: true, ..plain }]
    }
}

impl fmt::Display for EnvelopeTemplate {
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

/// One side of a target's mean, to be bounded on one graph.
#[derive(Clone, Copy)]
pub struct EnvelopeProblem<'a> {
    pub ledger: &'a Ledger<'a>,
    pub target: &'a Target<'a>,
    pub id: GraphId,
    pub graph: &'a FlowGraph,
    pub side: Side,
    /// A stated bound that it must meet.
    pub aim: Option<&'a Polynomial>,
    /// Whether it could only improve a known bound, so that it must stay small.
    pub optional: bool,
}

impl<'a> EnvelopeProblem<'a> {
    /// The instance that is lowest: first in its slope far out, then at the sample inputs, and then
    /// at sample states of the loops. `None` also if the template adds nothing to a simpler one.
    pub fn solve(self, prover: &mut Prover, template: EnvelopeTemplate) -> Found<Supermartingale> {
        let (frame, graph) = (&*self.graph.frame, &self.graph.frame.graph);
        let mut samples = self.graph.samples.to_vec();
        let Some((ansatz, read)) = self.ansatz(prover, template, &mut samples)? else {
            return Ok(None);
        };
        let (mut problem, squares) = (Problem::new(prover), template.squares || self.graph.squares);
        let subdivides = template.degree > 1 && !squares && template.steady.is_none();
        problem.subdivide = subdivides.then(|| flow::assigned(graph));
        let posed = ansatz.pose(&mut problem)?;
        if template.signed {
            let floor = &basis::polynomials(&(&read - &flow::assigned(graph)), template.degree)?;
            demand_floor(
                &mut problem,
                (frame, &frame.stopping_nodes(false)),
                (&posed.functions, None),
                floor,
            )?;
        }
        let start = &posed.functions[START];
        if let Some(aim) = self.aim {
            let room = Function::from(aim.scaled(&self.side.sign())?).minus(start)?;
            frame.holds(&mut problem, "aim", START, &room)?;
        }
        let mut inner = Polynomial::default();
        for node in graph.loops.iter().map(|cycle| cycle.nodes.start) {
            inner = (&inner + &total(&posed.functions[node], &samples[node].near)?)?;
        }
        let inputs = &self.target.samples;
        let (slope, level) = (slope_far_out(start, inputs)?, total(start, &inputs.near)?);
        let objectives = if template.near > 0 {
            vec![slope, (&level + &inner)?]
        } else {
            vec![slope, level, inner]
        };
        let solution = problem.minimise(&objectives, Precision::Near { squares })?;
        Ok(solution.map(|solution| posed.solved(solution)).transpose()?)
    }

    /// The template's terms at each node, and the variables that they may read. Pieces near an exit
    /// get `samples` of their own.
    fn ansatz(
        self,
        prover: &mut Prover,
        template: EnvelopeTemplate,
        samples: &mut [Samples],
    ) -> Result<Option<(Ansatz<'a>, Variables)>, Error> {
        let (frame, graph) = (&*self.graph.frame, &self.graph.frame.graph);
        let payoff = self.target.payoff.scaled(&self.side.sign())?;
        let carried = carried(&payoff, &flow::counters(graph, &frame.variables)?)?;
        let mut ends = vec![Variables::new(); graph.nodes.len()];
        ends[END] = payoff.reads();
        let live =
            Vec::from_iter(flow::live(graph, ends)?.iter().map(|live| live - &carried.reads()));
        let breaks = template.pieces.then(|| pieces::breaks(frame, &live, &payoff)).transpose()?;
        let (mut known, mut bases) = (vec![carried; live.len()], vec![Vec::new(); live.len()]);
        let coarse =
            self.target.envelopes_on(self.side, self.id).rfind(|envelope| envelope.near == 0);
        let mut is_new = !template.pieces && template.near == 0;
        for node in flow::inner(graph) {
            let breaks = breaks.as_ref().map(|breaks| &breaks[node][..]);
            bases[node] =
                basis::piecewise(prover, frame, node, &live[node], (template.degree, breaks))?;
            basis::divide(&mut bases[node], &self.graph.divisors, 1)?;
            if template.near == 0 {
                is_new |= bases[node].iter().any(|term| term.as_polynomial().is_none());
                continue;
            }
            let exits = pieces::exits(prover, frame, node)?;
            // Far from the exits the coarse envelope's slopes are right already. They are kept,
            // since the least error in them would part the two bounds without limit.
            if let Some(coarse) = coarse.filter(|_| exits.iter().any(|exit| exit.range.is_none())) {
                known[node] = self.ledger.annotation(&coarse.lemma)[node].clone();
                bases[node].retain(|term| degree(term) < coarse.degree);
            }
            for exit in exits {
                bases[node].extend(basis::near(&exit, template.near)?);
                let region = pieces::region(frame, node)?;
                samples[node].add_at(&exit.room, &exit.rooms(2 * template.near)?, &region)?;
                is_new = true;
            }
        }
        if !is_new || (self.optional && !self.is_small_enough(template, &mut bases)) {
            return Ok(None);
        }
        let steady =
            steady::heads(self.ledger.theory.subject.program, graph, &bases, template.steady)?;
        let (payoffs, read) = ([(END, payoff)].into(), live.into_iter().flatten().collect());
        Ok(steady.map(|steady| (Ansatz { frame, payoffs, known, bases, steady }, read)))
    }

    /// Drops the terms that an optional template is unlikely to need, and says whether few are left.
    fn is_small_enough(self, template: EnvelopeTemplate, bases: &mut [Vec<Function>]) -> bool {
        let assigned = flow::assigned(&self.graph.frame.graph);
        let is_linear_in_state = |function: &Function| {
            let count = |factors: &[Variable]| {
                factors.iter().filter(|name| assigned.contains(*name)).count()
            };
            function
                .terms()
                .values()
                .flat_map(Polynomial::terms)
                .all(|(own, _)| count(own.factors()) <= 1)
        };
        // If both sides are curved only by parameters, that is where any further gain is too.
        let by_parameters = SIDES.into_iter().all(|side| {
            self.target.envelopes_on(side, self.id).last().is_some_and(|envelope| {
                envelope.degree > 1
                    && self.ledger.annotation(&envelope.lemma).iter().all(is_linear_in_state)
            })
        });
        if template.degree > 2 && by_parameters {
            bases.iter_mut().for_each(|basis| basis.retain(is_linear_in_state));
        }
        let unknowns = bases.iter().map(Vec::len).sum::<usize>()
            * (1 + usize::from(template.steady.is_some()));
        unknowns <= QUICK_UNKNOWNS[(template.degree - 2).min(2)]
    }
}
