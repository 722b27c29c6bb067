//! The states that a program can reach, as a Markov chain, or under `if *` a decision process.

use super::machine::{Hindrance, Machine, Place};
use super::model::Model;
use crate::analysis::flow;
use crate::numeric::markov::Process;
use crate::numeric::number::{from_checker, to_checker};
use crate::positivity::Prover;
use crate::symbolic::value::{self, float};
use crate::tuning::{MAX_STATES, STATES_BEFORE_DOUBT};
use rustc_hash::FxHashMap;
use senscert_check::algebra::{Function, Polynomial, Rational, Variable, Variables};
use senscert_check::calculus::program::{END, Graph, Op, START};
use senscert_check::calculus::proof::rounded;
use senscert_check::calculus::rules::Frame;
use senscert_check::distribution::Base;
use senscert_check::paper::rules::frame::disjuncts;
use senscert_check::{Limit, limits};
use std::collections::{BTreeMap, BinaryHeap};

pub struct Chain<'a> {
    pub machine: Machine<'a>,
    /// The first `starts` of them are the inputs.
    pub places: Vec<Place>,
    pub starts: usize,
    /// For each place, its steps, each with the chance of every place after it. A place that has not
    /// been explored has none, like one at the end.
    pub steps: Vec<Vec<Vec<(usize, Polynomial)>>>,
    numbers: FxHashMap<Place, usize>,
    /// No state of a finite chain is expected to have a value of a greater size.
    largest: f64,
}

impl<'a> Chain<'a> {
    /// The chain with only its inputs. An input that tests read must be whole and bounded.
    pub fn new(prover: &mut Prover, frame: &'a Frame, model: &Model) -> Result<Self, Hindrance> {
        let (graph, domain) = (&frame.graph, &frame.invariants[START]);
        let reads =
            |all: &Vec<Function>| Variables::from_iter(all.iter().flat_map(Function::reads));
        let mut wanted = Vec::from_iter(model.rewards.iter().map(reads));
        wanted[END] = &model.base[END].reads() & &model.tracked;
        wanted[START].extend(&model.base[START].reads() & &model.tracked);
        let (assigned, mut tracked) = (flow::assigned(graph), model.tracked.clone());
        let mut ranges = BTreeMap::new();
        for name in &Machine::new(graph, &tracked, wanted.clone())?.variables[START] {
            match range(prover, frame, name)? {
                Some(values) => drop(ranges.insert(name.clone(), values)),
                // It starts with no value, which will do if no run reads it before assigning it.
                None if assigned.contains(name) => {}
                // It stays symbolic, which will do if only chances and rewards read it.
                None => drop(tracked.remove(name)),
            }
        }
        let mut machine = Machine::new(graph, &tracked, wanted)?;
        machine.variables[START].retain(|name| ranges.contains_key(name));
        let mut inputs = vec![Vec::new()];
        for range in machine.variables[START].iter().map(|name| &ranges[name]) {
            if inputs.len() * range.len() > 4 * MAX_STATES {
                return Err(Hindrance::TooMany);
            }
            let longer = |start: &Vec<Rational>| {
                Vec::from_iter(range.iter().map(|it| [start, std::slice::from_ref(it)].concat()))
            };
            inputs = inputs.iter().flat_map(longer).collect();
        }
        let (places, steps, numbers) = Default::default();
        let largest = largest(frame);
        let mut chain = Chain { machine, places, starts: 0, steps, numbers, largest };
        for place in inputs.into_iter().map(|values| Place { node: START, values }) {
            limits::spend(8 * (1 + domain.atoms().len()))?;
            if value::holds(domain, &chain.machine.at(&place)) != Some(false) {
                chain.starts = chain.number(place) + 1;
            }
        }
        Ok(chain)
    }

    fn number(&mut self, place: Place) -> usize {
        *self.numbers.entry(place).or_insert_with_key(|place| {
            self.places.push(place.clone());
            self.steps.push(Vec::new());
            self.places.len() - 1
        })
    }

    fn explore(&mut self, index: usize) -> Result<(), Hindrance> {
        let steps = self.machine.successors(&self.places[index])?;
        let is_known = |(_, chance): &(Place, Polynomial)| {
            !chance.reads().any(|name| self.machine.tracks(name))
        };
        if !steps.iter().flatten().all(is_known) {
            return Err(Hindrance::Infinite);
        }
        let numbered = |step: Vec<(Place, Polynomial)>| {
            Vec::from_iter(step.into_iter().map(|(place, chance)| (self.number(place), chance)))
        };
        self.steps[index] = steps.into_iter().map(numbered).collect();
        Ok(())
    }

    /// Explores every state. It goes depth first, so that a walk with no barrier soon shows itself.
    pub fn completed(mut self) -> Result<Self, Hindrance> {
        let (mut open, mut explored) = (Vec::from_iter(0..self.starts), 0);
        while let Some(index) = open.pop() {
            let (known, largest) = (self.places.len(), self.largest);
            let is_wild =
                |value: &Rational| value.small().is_none() || float(value).abs() > largest;
            if explored > STATES_BEFORE_DOUBT && self.places[index].values.iter().any(is_wild) {
                return Err(Hindrance::Infinite);
            } else if explored > MAX_STATES + self.starts.min(MAX_STATES) {
                return Err(Hindrance::TooMany);
            }
            self.explore(index)?;
            explored += 1;
            open.extend((known..self.places.len()).filter(|next| self.places[*next].node != END));
            // The last place is explored first, and the others may wait for ever. So they take turns.
            if explored % STATES_BEFORE_DOUBT == 0 {
                open.reverse();
            }
        }
        Ok(self)
    }

    /// Explores until `count` states are done, the likeliest first. `mass` has, for each place, the
    /// chance of the ways into it that are known. Says whether any state is left.
    pub fn extend(&mut self, mass: &mut Vec<f64>, count: usize) -> Result<bool, Hindrance> {
        mass.resize(self.places.len(), 1.0);
        let is_open =
            |chain: &Chain, at: usize| chain.steps[at].is_empty() && chain.places[at].node != END;
        // Floats of one sign are in the order of their bits.
        let entry = |mass: &[f64], at: usize| (mass[at].to_bits(), std::cmp::Reverse(at));
        let open = (0..mass.len()).filter(|at| is_open(self, *at));
        let mut open = BinaryHeap::from_iter(open.map(|at| entry(mass, at)));
        let mut done = self.explored();
        while done < count
            && let Some((_, std::cmp::Reverse(index))) = open.pop()
        {
            if is_open(self, index) {
                self.explore(index)?;
                done += 1;
                mass.resize(self.places.len(), 0.0);
                for (next, chance) in self.steps[index].iter().flatten() {
                    mass[*next] += mass[index] * float(&chance.coefficient(&[])).abs();
                    open.extend(is_open(self, *next).then(|| entry(mass, *next)));
                }
            }
        }
        Ok((0..mass.len()).any(|at| is_open(self, at)))
    }

    pub fn explored(&self) -> usize {
        self.steps.iter().filter(|steps| !steps.is_empty()).count()
    }

    /// The places at a node, with their numbers, in the order of their values.
    pub fn at(&self, node: usize) -> Vec<(&[Rational], usize)> {
        let here = self.places.iter().zip(0..).filter(|(place, _)| place.node == node);
        let mut here = Vec::from_iter(here.map(|(place, index)| (&place.values[..], index)));
        here.sort();
        here
    }

    /// A function at one place, as a polynomial in what is not tracked. `None` if a guard reads that.
    pub fn value(&self, function: &Function, index: usize) -> Result<Option<Polynomial>, Limit> {
        value::piece(function, &self.machine.at(&self.places[index]))
    }

    /// For each place, the value there of the function that each of its steps has.
    pub fn values(
        &self,
        functions: &[Vec<Function>],
    ) -> Result<Option<Vec<Vec<Polynomial>>>, Limit> {
        let at = |index: usize| {
            let own = functions[self.places[index].node].iter().take(self.steps[index].len());
            own.map(|function| self.value(function, index)).collect()
        };
        (0..self.places.len()).map(at).collect()
    }

    /// Whether some chance reads a parameter.
    pub fn is_symbolic(&self) -> bool {
        self.steps.iter().flatten().flatten().any(|(_, chance)| chance.degree() > 0)
    }

    /// The chain in numbers, unless it is symbolic. A place with no step leaves at once.
    pub fn process(&self) -> Option<Process> {
        let row = |step: &Vec<(usize, Polynomial)>| {
            let onward = step.iter().filter(|(next, _)| !self.steps[*next].is_empty());
            onward.map(|(next, chance)| (*next, from_checker(&chance.coefficient(&[])))).collect()
        };
        let actions = |steps: &Vec<_>| match steps.is_empty() {
            true => vec![Vec::new()],
            false => steps.iter().map(row).collect(),
        };
        (!self.is_symbolic()).then(|| Process(self.steps.iter().map(actions).collect()))
    }

    /// The places, each after all that it can lead to, unless some run can repeat one.
    pub fn backwards(&self) -> Option<Vec<usize>> {
        let successors = |index: usize| self.steps[index].iter().flatten().map(|(next, _)| *next);
        let mut uses = vec![0; self.places.len()];
        (0..uses.len()).flat_map(successors).for_each(|next| uses[next] += 1);
        let (mut order, mut done) = (Vec::from_iter(0..self.starts), 0);
        while let Some(&index) = order.get(done) {
            for next in successors(index) {
                uses[next] -= 1;
                order.extend((uses[next] == 0).then_some(next));
            }
            done += 1;
        }
        order.reverse();
        (order.len() == uses.len()).then_some(order)
    }
}

/// The values that an input can have, if it is whole and the domain bounds it.
fn range(
    prover: &mut Prover,
    frame: &Frame,
    name: &Variable,
) -> Result<Option<Vec<Rational>>, Hindrance> {
    if !frame.whole.contains(name) {
        return Ok(None);
    }
    let regions = disjuncts(&frame.invariants[START].map(&|atom| rounded(atom, &frame.whole))?)?;
    let mut ends = Vec::new();
    for direction in [Polynomial::variable(name), (-&Polynomial::variable(name))?] {
        let each = regions.iter().map(|region| prover.lower_bound(region, &direction));
        let least =
            each.collect::<Result<Option<Vec<_>>, _>>()?.and_then(|all| all.into_iter().min());
        let Some(least) = least else { return Ok(None) };
        ends.push((-&to_checker(&least)).floor());
    }
    let values = std::iter::successors(Some(-&ends[0]), |value| Some(value + &Rational::ONE));
    let values = Vec::from_iter(values.take_while(|value| *value <= ends[1]).take(MAX_STATES + 1));
    Ok((values.len() <= MAX_STATES).then_some(values))
}

/// A size that is well beyond every constant of the program. Barriers are made of those.
fn largest(frame: &Frame) -> f64 {
    let (graph, mut constants): (&Graph, _) = (&frame.graph, Vec::new());
    constants.extend(frame.invariants[START].atoms().iter().map(|atom| atom.offset.clone()));
    for op in graph.ops() {
        match op {
            Op::Test(test) => constants.extend(test.atoms().iter().map(|it| it.offset.clone())),
            Op::Assign(values) => {
                constants.extend(values.values().flat_map(Polynomial::terms).map(|it| it.1.clone()))
            }
            Op::Mix(_, weights) => {
                let shares = weights.iter().flat_map(Polynomial::terms);
                let varying = shares.filter(|(own, _)| !own.factors().is_empty());
                constants.extend(varying.filter_map(|(_, share)| share.inverse().ok()))
            }
            Op::Draw(sample) if matches!(sample.base, Base::Bounded(_)) => {
                constants.extend(sample.base.range().into_iter().flatten())
            }
            _ => {}
        }
    }
    let most = constants.iter().map(|constant| float(constant).abs()).fold(1.0, f64::max);
    16.0 * most + 64.0 + most.min(32.0).powi(2)
}
