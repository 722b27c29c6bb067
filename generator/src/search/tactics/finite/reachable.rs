//! Tables with no help from an LP. The reachable states are the invariant, a table of the steps that
//! are left shows termination, and a floor under the table is the stopping condition.
//!
//! A counter that may fall, or whose first value is free, has no floor. Then the table stands
//! `Above` a crude annotation of the counters alone, whose drops the steps that are left pay for.

use super::bound::{Footing, InputTable, plans, tabulated};
use super::chain::Chain;
use super::machine::Hindrance;
use super::model::{self, Model};
use super::{Tabled, table, values};
use crate::analysis::flow;
use crate::positivity::Prover;
use crate::search::annotation;
use crate::search::graphs::{self, invariants};
use crate::search::ledger::{Candidate, Ledger};
use crate::search::target::Target;
use crate::symbolic::{fraction::Fraction, has_terms};
use senscert_check::algebra::{Condition, Function, Monomial, Polynomial, Rational, Region};
use senscert_check::calculus::certificate::{Argument, Layout, Stopping};
use senscert_check::calculus::program::{END, Graph, ITERATIONS, Point, START, plain_part};
use senscert_check::calculus::proof::bernstein::interval;
use senscert_check::calculus::rules::{Frame, Setting};
use senscert_check::{Error, Limit, Side};
use std::collections::BTreeMap;

/// The program as it is written, with no invariants yet.
pub fn plain(ledger: &Ledger, target: &Target) -> Result<(Layout, Frame), Error> {
    let (subject, mut layout) = (ledger.theory.subject, target.layout());
    let control = flow::control(&Setting::new(subject, "", &layout)?.frame.graph)?;
    let whole = graphs::whole(subject, target, &(&control | &subject.program.integers))?;
    layout.whole = whole.iter().map(ToString::to_string).collect();
    let frame = Setting::new(subject, "", &layout)?.frame;
    Ok((layout, frame))
}

/// Proves that the program stops, and bounds the target's mean on these sides.
pub fn prove(
    prover: &mut Prover,
    ledger: &mut Ledger,
    target: &Target,
    sides: &[Side],
) -> Result<Option<Vec<Tabled>>, Hindrance> {
    let (layout, frame) = plain(ledger, target)?;
    let model = Model::of(&frame.graph, &target.payoff)?.ok_or(Hindrance::Infinite)?;
    let chain = Chain::new(prover, &frame, &model)?.completed()?;
    let Some(steps) = values::clock(&chain)? else { return Ok(None) };
    let clock = tabulated(&chain, |index| Ok(steps[index].clone()))?;
    let setting = setting(prover, ledger, &chain, &frame, layout)?;
    let mut rankings = Vec::new();
    for cycle in frame.graph.loops.iter().filter(|_| !ledger.theory.stops).collect::<Vec<_>>() {
        let head = frame.graph.nodes[cycle.nodes.start].name.clone();
        let (stem, needs) = (format!("termination of {head}"), rankings.clone());
        let functions = annotation::table(&frame, &clock, cycle.nodes.clone());
        let by = Argument::Ranking { on: setting.clone(), head, surely: false, functions };
        rankings.push(
            ledger.prove(prover, Candidate { stem, by, needs, plans: plans(&chain, &frame)? })?,
        );
    }
    let mut found = Vec::new();
    for &side in sides {
        let signed = |all: &[Function]| -> Result<Vec<_>, Limit> {
            all.iter().map(|function| function.scaled(&side.sign())).collect()
        };
        let rewards = model.rewards.iter().map(|own| signed(own)).collect::<Result<Vec<_>, _>>()?;
        let base = &signed(&model.base)?;
        let footing =
            Footing { chain: &chain, frame: &frame, setting: &setting, rankings: &rankings, base };
        let Some((rewards, at_inputs)) = chain.values(&rewards)?.zip(footing.at_inputs()?) else {
            return Ok(None);
        };
        let Some(totals) = values::totals(&chain, &rewards, &at_inputs, &target.samples.near[0])?
        else {
            return Ok(None);
        };
        let depth = depth(&frame, &totals.values, (&rewards, &steps))?;
        let Some(stopping) = stopping(prover, ledger, (&footing, &model), &depth, &clock)? else {
            return Ok(None);
        };
        let inputs = InputTable::new(&chain, &at_inputs, &totals, side)?;
        let lemma =
            ledger.prove(prover, footing.lemma(target, (side, &inputs), &totals, stopping)?)?;
        found.push(Tabled { lemma, inputs });
    }
    Ok(Some(found))
}

/// Proves the setting whose invariants are the chain's places. Gives its name.
fn setting(
    prover: &mut Prover,
    ledger: &mut Ledger,
    chain: &Chain,
    frame: &Frame,
    layout: Layout,
) -> Result<String, Error> {
    let mut always = invariants::unbroken(frame);
    always.push(Condition::non_negative(&Polynomial::variable(&ITERATIONS.into()))?);
    let at = |(node, names): (usize, &Vec<_>)| {
        let points = Vec::from_iter(chain.at(node).into_iter().map(|(point, _)| point));
        let reachable = table::condition(names, &points, &frame.whole)?;
        Ok(Condition::all(always.iter().cloned().chain([reachable])))
    };
    let conditions = chain.machine.variables.iter().enumerate().map(at);
    let invariants = invariants::conditions(frame, &conditions.collect::<Result<Vec<_>, Limit>>()?);
    let candidate = Candidate::new(
        "reachable states".into(),
        Argument::Setting(Layout { invariants, ..layout }),
    );
    ledger.prove(prover, Candidate { plans: plans(chain, frame)?, ..candidate })
}

/// What is known of the parameters.
fn fixed(frame: &Frame) -> Result<Region, Limit> {
    plain_part(&Condition::all(invariants::unbroken(frame)))
}

/// A bound on the size of each total. A quotient may have none that is a polynomial, but it is at most
/// the greatest reward times the steps that are left.
fn depth(
    frame: &Frame,
    totals: &[Polynomial],
    (rewards, steps): (&[Vec<Polynomial>], &[Polynomial]),
) -> Result<Polynomial, Limit> {
    if !steps.iter().any(has_terms) {
        return majorant(totals.iter(), &fixed(frame)?);
    }
    let sum =
        steps.iter().try_fold(Fraction::default(), |sum, own| sum.plus(&Fraction::of(own)?))?;
    &majorant(rewards.iter().flatten(), &fixed(frame)?)? * &sum.polynomial()?
}

/// The stopping condition for `base + totals`, where `depth` bounds the totals. Proves the lemma that it cites, if it needs one.
fn stopping(
    prover: &mut Prover,
    ledger: &mut Ledger,
    (footing, model): (&Footing, &Model),
    depth: &Polynomial,
    clock: &[Function],
) -> Result<Option<Stopping>, Error> {
    let (chain, frame, graph) = (footing.chain, footing.frame, &footing.frame.graph);
    let domain = fixed(frame)?;
    let mut crude = footing.base.to_vec();
    crude[END] = model::data_part(&crude[END], &(&flow::assigned(graph) - &model.tracked))?;
    let rest = footing.base[END].clone().minus(&crude[END])?;
    let ends = chain.at(END).into_iter().map(|(_, index)| chain.value(&rest, index));
    let Some(ends) = ends.collect::<Result<Option<Vec<_>>, _>>()? else { return Ok(None) };
    let depth = (depth + &majorant(ends.iter(), &domain)?)?;
    let counter = Function::from(Polynomial::variable(&ITERATIONS.into()));
    if crude.iter().skip(START + 1).all(|own| *own == Function::default() || *own == counter) {
        return Ok(Some(Stopping::Sign((-&depth)?.to_string())));
    }

    // No step adds more than `most` to the counters, and a round has at most `longest` steps.
    let Some(gains) = chain.values(&model::rewards(graph, &crude)?)? else { return Ok(None) };
    let most = Function::from(majorant(gains[chain.starts..].iter().flatten(), &domain)?);
    let ahead = steps_to_a_head(graph)?;
    let longest = Rational::whole(ahead.iter().max().map_or(1, |steps| steps + 1));
    let allowance = most.times(&counter)?.scaled(&longest)?;
    for (function, steps) in crude.iter_mut().zip(ahead) {
        *function =
            function.clone().plus(&most.scaled(&Rational::whole(steps))?)?.minus(&allowance)?;
    }
    let squares = crude.iter().map(|own| own.times(own)).collect::<Result<Vec<_>, _>>()?;
    let drops = |(node, own): (usize, &senscert_check::calculus::program::Node)| {
        own.steps.iter().map(|entry| frame.drops(node, *entry, &crude, &squares)).collect()
    };
    let drops = graph.nodes.iter().enumerate().map(drops).collect::<Result<Vec<_>, Error>>()?;
    let Some(drops) = chain.values(&drops)? else { return Ok(None) };
    let price = Function::from(majorant(drops[chain.starts..].iter().flatten(), &domain)?);
    let reserve = clock.iter().map(|steps| steps.times(&price)).collect::<Result<Vec<_>, _>>()?;
    let reserve = Stopping::Drops(annotation::table(frame, &reserve, flow::inner(graph)));
    let claim =
        (crude[END].to_string(), Side::Upper, graph.mean(graph.nodes[START].steps[0], &crude)?);
    let lemma =
        ledger.prove(prover, footing.mean("the counters".into(), claim, &crude, reserve)?)?;
    let floor = most.scaled(&-&longest)?.minus(&depth.into())?;
    Ok(Some(Stopping::Above(lemma, floor.to_string())))
}

/// For each node that is not a head, the most steps from it to the next head or the end.
fn steps_to_a_head(graph: &Graph) -> Result<Vec<usize>, Error> {
    let mut steps = vec![0; graph.nodes.len()];
    // Such a step leads to a head, to the end, or to a later node.
    for node in flow::inner(graph).collect::<Vec<_>>().into_iter().rev() {
        for entry in graph.nodes[node]
            .steps
            .iter()
            .filter(|_| !matches!(graph.nodes[node].point, Point::Loop(_)))
        {
            let later = graph.backward(*entry, |op, after: Vec<usize>| {
                Ok(match op {
                    senscert_check::calculus::program::Op::Arrive(target) => steps[*target],
                    _ => after.into_iter().max().unwrap_or(0),
                })
            })?;
            steps[node] = steps[node].max(later + 1);
        }
    }
    Ok(steps)
}

/// A polynomial that is at least the size of each of `values` on `domain`. A monomial m that the
/// domain does not bound counts as `1 + m²`.
fn majorant<'a>(
    values: impl Iterator<Item = &'a Polynomial>,
    domain: &Region,
) -> Result<Polynomial, Limit> {
    let mut sizes: BTreeMap<&Monomial, Rational> = BTreeMap::new();
    for (monomial, coefficient) in values.flat_map(Polynomial::terms) {
        let size = sizes.entry(monomial).or_insert(Rational::ZERO);
        *size = coefficient.abs().max(size.clone());
    }
    let (mut constant, mut squares) = (Rational::ZERO, Vec::new());
    for (monomial, mut size) in sizes {
        let mut free = Vec::new();
        for factor in monomial.factors() {
            match interval(domain, factor)? {
                Some([low, high]) => size = &size * &low.abs().max(high.abs()),
                None => free.extend([factor.clone(), factor.clone()]),
            }
        }
        squares.extend((!free.is_empty()).then(|| (Monomial::new(free), -&(-&size).floor())));
        constant = &constant + &size;
    }
    Polynomial::collect(squares.into_iter().chain([(Monomial::default(), -&(-&constant).floor())]))
}
