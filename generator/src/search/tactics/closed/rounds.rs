//! Exact means where every loop is counted, but some count is an input.
//!
//! This needs no search for invariants: a loop's guard and the values of the flags are enough. So the
//! work grows with the length of a round, and not with the number of paths through it.

use super::flags::Flags;
use super::moments::{self, Counted, Moments};
use crate::analysis::flow;
use crate::positivity::Prover;
use crate::search::annotation::table;
use crate::search::graphs::{self, invariants};
use crate::search::ledger::{Candidate, Ledger};
use crate::search::results::on_domain;
use crate::search::solver::Found;
use crate::search::state::Search;
use crate::search::tactics::finite;
use crate::search::target::{SIDES, Target};
use crate::symbolic::fraction::simplified;
use senscert_check::Error;
use senscert_check::algebra::{Condition, Function, Polynomial, Region, Variables};
use senscert_check::calculus::certificate::{Annotation, Argument, Layout, Stopping};
use senscert_check::calculus::program::{END, START, plain_part};
use senscert_check::calculus::rules::{Frame, Setting};

/// A program whose loops are all counted.
struct Counting {
    layout: Layout,
    frame: Frame,
    loops: Vec<Counted>,
    flags: Flags,
    domain: Region,
    /// The setting's name and the lemmas on its length, once they have been tried.
    proved: Option<Option<(String, Vec<String>)>>,
}

pub fn run(search: &mut Search, targets: &[Target]) {
    let subject = search.task.subject;
    if subject.program.choices().next().is_some() || graphs::all_loops(subject.program).is_empty() {
        return;
    }
    let is_open = |target: &&Target| target.is_wanted() && target.exact(&search.ledger).is_none();
    let open = Vec::from_iter(targets.iter().filter(is_open));
    let read = Variables::from_iter(open.iter().flat_map(|target| target.payoff.reads()));
    let counting = (!open.is_empty()).then(|| {
        search.solver.attempt("counted loops", |prover| {
            Counting::new(prover, &search.ledger, &subject.whole_for(read)?)
        })
    });
    let Some(mut counting) = counting.flatten() else { return };
    for target in open {
        search.solver.renew();
        let what = format_args!("recurrence of {}", target.label());
        if let Some(functions) =
            search.solver.attempt(what, |prover| counting.annotation(prover, &target.payoff))
        {
            counting.certify(search, target, functions);
        }
    }
}

impl Counting {
    fn new(prover: &mut Prover, ledger: &Ledger, whole: &Variables) -> Found<Counting> {
        let subject = ledger.theory.subject;
        let layout =
            Layout { whole: whole.iter().map(ToString::to_string).collect(), ..Layout::default() };
        let frame = Setting::new(subject, "", &layout)?.frame;
        let Some(loops) = moments::counted(&frame)? else { return Ok(None) };
        let is_random = |own: &Counted| {
            let feeding = flow::feeding(&frame.graph, own.rounds.reads().cloned().collect());
            feeding.is_ok_and(|all| (&all & &own.moving).iter().any(crate::analysis::is_draw))
        };
        if loops.iter().any(is_random) {
            return Ok(None);
        }
        let flags = Flags::of(&frame.graph, &subject.live(Variables::new())?)?;
        let domain = plain_part(&Condition::all(invariants::unbroken(&frame)))?;
        let counting = Counting { layout, frame, loops, flags, domain, proved: None };
        Ok(counting.lengths(prover)?.map(|_| counting))
    }

    fn moments(&self) -> Moments<'_> {
        Moments {
            graph: &self.frame.graph,
            loops: &self.loops,
            flags: &self.flags,
            domain: &self.domain,
        }
    }

    /// For each loop, the rounds that are left at each of its nodes. `None` unless each round lowers
    /// them by 1 on average. The checker will ask that of every path.
    fn lengths(&self, prover: &mut Prover) -> Found<Vec<Vec<Function>>> {
        let (graph, mut all) = (&self.frame.graph, Vec::new());
        for own in &self.loops {
            let mut left = vec![Function::default(); graph.nodes.len()];
            let cycle = graph.loops.iter().find(|cycle| cycle.nodes.start == own.head);
            for node in cycle.into_iter().flat_map(|cycle| cycle.nodes.clone()) {
                let entry = graph.nodes[node].steps[0];
                let Some(after) = self.moments().before(prover, entry, own, &own.rounds)? else {
                    return Ok(None);
                };
                if node == own.head && (&own.rounds - &after)? != Polynomial::one() {
                    return Ok(None);
                }
                left[node] = if node == own.head { own.rounds.clone() } else { after }.into();
            }
            all.push(left);
        }
        Ok(Some(all))
    }

    /// The mean of `payoff` from each node. A loop's depends on those of the later and the outer ones.
    fn annotation(&self, prover: &mut Prover, payoff: &Function) -> Found<Vec<Function>> {
        let graph = &self.frame.graph;
        let mut functions = vec![Function::default(); graph.nodes.len()];
        functions[END] = payoff.clone();
        for own in &self.loops {
            let after = graph.mean(graph.code[&own.test].next[1], &functions)?.on(&self.domain)?;
            let Some(mean) = self.moments().at_head(prover, own, &after)? else { return Ok(None) };
            functions[own.head] = mean;
        }
        functions[START] = graph.mean(graph.nodes[START].steps[0], &functions)?;
        Ok(Some(functions))
    }

    /// Proves the setting, and that each loop's length is bounded.
    fn establish(&self, prover: &mut Prover, ledger: &mut Ledger) -> Found<(String, Vec<String>)> {
        let (frame, graph) = (&self.frame, &self.frame.graph);
        let mut ends = vec![Variables::new(); graph.nodes.len()];
        ends[END] = ledger.theory.subject.variables.clone();
        let (live, mut conditions) =
            (flow::live(graph, ends)?, vec![Condition::TRUE; graph.nodes.len()]);
        for own in &self.loops {
            let mut parts = invariants::unbroken(frame);
            parts.push(Condition::non_negative(&(&own.rounds - &Polynomial::one())?)?);
            // Inside an outer loop, its rounds that are left are at least 0 too.
            for (outer, left) in self.loops.iter().zip(self.lengths(prover)?.unwrap_or_default()) {
                let left = left[own.head].as_polynomial().filter(|_| outer.head != own.head);
                parts.extend(
                    left.filter(|it| it.degree() > 0)
                        .as_ref()
                        .map(Condition::non_negative)
                        .transpose()?,
                );
            }
            for (name, values) in
                self.flags.0.iter().filter(|(name, _)| live[own.head].contains(*name))
            {
                if !ledger.theory.subject.inputs.contains(name) {
                    let points = Vec::from_iter(values.iter().map(std::slice::from_ref));
                    parts.push(finite::table::condition(
                        std::slice::from_ref(name),
                        &points,
                        &frame.whole,
                    )?);
                }
            }
            conditions[own.head] = Condition::all(parts);
        }
        let layout = Layout {
            invariants: invariants::conditions(frame, &conditions),
            ..self.layout.clone()
        };
        let on = ledger
            .prove(prover, Candidate::new("counted loops".into(), Argument::Setting(layout)))?;
        let mut lengths = Vec::new();
        for (own, left) in self.loops.iter().zip(self.lengths(prover)?.unwrap_or_default()) {
            let (head, functions) =
                (graph.nodes[own.head].name.clone(), table(frame, &left, flow::inner(graph)));
            let stem = format!("length of {head}");
            let candidate = Candidate::new(
                stem,
                Argument::Ranking { on: on.clone(), head, surely: true, functions },
            );
            lengths.push(ledger.prove(prover, Candidate { needs: lengths.clone(), ..candidate })?);
        }
        Ok(Some((on, lengths)))
    }

    fn certify(&mut self, search: &mut Search, target: &Target, functions: Vec<Function>) {
        if self.proved.is_none() {
            let attempt = |search: &mut Search| {
                search.solver.attempt("the setting of the counted loops", |prover| {
                    self.establish(prover, &mut search.ledger)
                })
            };
            // A premise on a parameter may need invariants, which another setting can then supply.
            self.proved = Some(attempt(search).or_else(|| {
                (!search.ledger.theory.valid).then(|| graphs::validate(search, target))?;
                attempt(search)
            }));
        }
        let Some(Some((on, needs))) = &self.proved else { return };
        let Search { task, ledger, solver, .. } = search;
        solver.attempt(format_args!("witnesses for the mean of {}", target.label()), |prover| {
            let mean = on_domain(prover, task.subject, &functions[START])?.map(simplified)?;
            for side in SIDES {
                let signed = functions.iter().map(|function| function.scaled(&side.sign()));
                let signed = signed.collect::<Result<Vec<_>, _>>()?;
                let functions = table(&self.frame, &signed, flow::inner(&self.frame.graph));
                let annotation =
                    Annotation { functions, steady: Vec::new(), stopping: Stopping::Length };
                let by = Argument::Mean {
                    on: on.clone(),
                    of: target.of(),
                    side,
                    bound: mean.to_string(),
                    annotation,
                };
                let stem = format!(
                    "{} {}",
                    if side == SIDES[0] { "lower" } else { "upper" },
                    target.label()
                );
                ledger.prove(
                    prover,
                    Candidate { needs: needs.clone(), ..Candidate::new(stem, by) },
                )?;
            }
            Ok::<_, Error>(Some(()))
        });
    }
}
