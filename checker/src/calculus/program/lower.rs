//! From the syntax tree to a graph: draws are reduced to base draws, known values are filled in,
//! counted loops are unrolled, and `min`, `max` and `abs` become tests.

use super::flow;
use super::graph::{Cycle, END, Graph, Node, Op, Point, Sample};
use super::subject::{State, Subject, constants, plain_part};
use crate::algebra::{Condition, Polynomial, Rational, Region, Substitution, Variable};
use crate::distribution::{Base, Law};
use crate::syntax::{Arm, Guard, Loop, Program, Requirement, Statement};
use crate::{Error, Limit, Position, Premise, limits};
use std::collections::{BTreeMap, BTreeSet};

/// The variable that counts the iterations of all loops.
pub const ITERATIONS: &str = "@iterations";

/// The ways that lead to the next instruction, and the values that are known on all of them.
#[derive(Clone, Default)]
struct Flow {
    /// An instruction's index, and which of its successors.
    edges: Vec<(usize, usize)>,
    known: Substitution,
}

struct Lowering<'a> {
    program: &'a Program,
    unroll: &'a BTreeSet<String>,
    points: &'a BTreeSet<String>,
    /// When some of the `*` arms are taken, by their positions.
    scheduler: &'a BTreeMap<Position, Condition>,
    /// The variable that holds the value of each `min`, `max` and `abs`.
    chosen: Substitution,
    /// The round of each unrolled loop that the present statement is in.
    copy: Vec<usize>,
    graph: Graph,
    flow: Flow,
}

/// The graph of the program on its domain, or from one `input`.
pub fn lower(
    subject: &Subject,
    input: Option<&State>,
    unroll: &BTreeSet<String>,
    points: &BTreeSet<String>,
    scheduler: &BTreeMap<Position, Condition>,
) -> Result<Graph, Error> {
    let (program, (chosen, copy, graph, flow)) = (subject.program, Default::default());
    let mut lowering = Lowering { program, unroll, points, scheduler, chosen, copy, graph, flow };
    lowering.node(Point::Start);
    lowering.node(Point::End);
    lowering.enter(0)?;
    let mut first = match input {
        Some(input) => {
            let zero = |name: &Variable| (name.clone(), Polynomial::default());
            subject.variables.iter().map(zero).chain(constants(input)).collect()
        }
        None => constants(&pinned(&subject.domain)?),
    };
    first.insert(ITERATIONS.into(), Polynomial::default());
    lowering.assign(&first)?;
    lowering.block(&program.body)?;
    lowering.emit(Op::Arrive(END), 0)?;
    Ok(lowering.graph)
}

/// The variables that the domain bounds by one constant from both sides.
fn pinned(domain: &Condition) -> Result<State, Limit> {
    let region = plain_part(domain)?;
    let mut state = State::new();
    for atom in region.atoms() {
        if let Some(name) = atom.direction.reads().next()
            && atom.direction == Polynomial::variable(name)
            && region.entails(&crate::algebra::Atom { strict: false, ..atom.negated()? })
        {
            state.insert(name.clone(), -&atom.offset);
        }
    }
    Ok(state)
}

impl Lowering<'_> {
    /// Adds an instruction with `exits` successors. The flow goes on from the first.
    fn emit(&mut self, op: Op, exits: usize) -> Result<usize, Limit> {
        let index = self.graph.code.len();
        for (from, exit) in std::mem::take(&mut self.flow.edges) {
            self.graph.code.entry([from, 0, 0]).and_modify(|from| from.next[exit] = [index, 0, 0]);
        }
        self.flow.edges.extend((exits > 0).then_some((index, 0)));
        self.graph.insert([index, 0, 0], op, vec![[0; 3]; exits]).map(|()| index)
    }

    fn node(&mut self, point: Point) -> usize {
        let name = self.copy.iter().fold(point.to_string(), |name, n| format!("{name} #{n}"));
        limits::record(name.len());
        self.graph.nodes.push(Node { point, name, steps: Vec::new() });
        self.graph.nodes.len() - 1
    }

    /// Starts a step from `node` here. No other way may lead here.
    fn enter(&mut self, node: usize) -> Result<(), Limit> {
        let index = self.emit(Op::Assign(Substitution::new()), 1)?;
        self.graph.nodes[node].steps.push([index, 0, 0]);
        Ok(())
    }

    /// Ends the step at a new node, and starts the next.
    fn pause(&mut self, point: Point) -> Result<usize, Limit> {
        let node = self.node(point);
        self.emit(Op::Arrive(node), 0)?;
        self.enter(node).map(|()| node)
    }

    fn point(&mut self, point: Point) -> Result<(), Limit> {
        if !self.points.is_empty() && self.points.contains(&point.to_string()) {
            self.pause(point)?;
        }
        Ok(())
    }

    /// Another way on from here, with these `edges`.
    fn fork(&self, edges: Vec<(usize, usize)>) -> Result<Flow, Limit> {
        limits::spend(limits::STORAGE * self.flow.known.len())?;
        Ok(Flow { edges, known: self.flow.known.clone() })
    }

    fn join(&mut self, other: Flow) {
        self.flow.edges.extend(other.edges);
        self.flow.known.retain(|name, value| other.known.get(name) == Some(value));
    }

    fn fill(&self, value: &Polynomial) -> Result<Polynomial, Limit> {
        if self.chosen.is_empty() {
            return value.substitute(&self.flow.known);
        }
        value.substitute(&self.chosen)?.substitute(&self.flow.known)
    }

    /// The condition with the known values filled in, and its truth if they decide it.
    fn decide(&self, condition: &Condition) -> Result<(Condition, Option<bool>), Limit> {
        let condition = condition.substitute(&self.flow.known)?.given(&Region::default())?;
        let truth = [true, false].into_iter().find(|&truth| condition == Condition::of(truth));
        Ok((condition, truth))
    }

    fn assign(&mut self, values: &Substitution) -> Result<(), Limit> {
        let filled = values.iter().map(|(name, value)| Ok((name.clone(), self.fill(value)?)));
        let values: Substitution = filled.collect::<Result<_, Limit>>()?;
        for (name, value) in &values {
            limits::spend(limits::STORAGE * value.terms().len())?;
            self.flow.known.remove(name);
            self.flow.known.extend((value.degree() == 0).then(|| (name.clone(), value.clone())));
        }
        self.emit(Op::Assign(values), 1).map(drop)
    }

    /// Gives each `min`, `max` and `abs` in `values` a variable, which a test sets. Inner ones come
    /// first.
    fn choose<'b>(
        &mut self,
        values: impl IntoIterator<Item = &'b Polynomial>,
    ) -> Result<(), Limit> {
        let terms = values.into_iter().flat_map(Polynomial::compounds);
        let choices = terms.filter(|(_, term)| term.operator.is_choice());
        let sorted = choices.map(|(factor, term)| ((term.inner.len(), factor), term));
        for ((_, factor), term) in BTreeMap::from_iter(sorted) {
            let [lead, first, second] = term.options()?;
            let fresh = Polynomial::variable(&format!("@choice{}", self.chosen.len() + 1).into());
            let holder = self.chosen.entry(factor.clone()).or_insert(fresh).clone();
            let set = |value| holder.reads().cloned().zip([value]).collect();
            match self.decide(&Condition::non_negative(&self.fill(&lead)?)?)? {
                (_, Some(leads)) => self.assign(&set(if leads { first } else { second }))?,
                (test, None) => {
                    let index = self.emit(Op::Test(test), 2)?;
                    let declined = self.fork(vec![(index, 1)])?;
                    self.assign(&set(first))?;
                    let taken = std::mem::replace(&mut self.flow, declined);
                    self.assign(&set(second))?;
                    self.join(taken);
                }
            }
        }
        Ok(())
    }

    fn block(&mut self, block: &[Statement]) -> Result<(), Error> {
        block.iter().try_for_each(|statement| match statement {
            Statement::Assign(assignment) => {
                assignment.draws.iter().try_for_each(|name| self.draw(name))?;
                if assignment.values.values().any(|value| value.compounds().next().is_some()) {
                    self.point(Point::At(assignment.at))?;
                }
                self.demand(&assignment.requires)?;
                self.choose(assignment.values.values())?;
                self.assign(&assignment.values)?;
                Ok(self.point(Point::After(assignment.at))?)
            }
            Statement::Branch { arms, otherwise } => self.branch(arms, otherwise),
            Statement::Loop(repeat) => {
                let counted = self.unroll.contains(&Point::Loop(repeat.at).to_string());
                if counted { self.unrolled(repeat) } else { self.cycle(repeat) }
            }
        })
    }

    fn branch<'b>(&mut self, arms: &'b [Arm], mut otherwise: &'b [Statement]) -> Result<(), Error> {
        let mut finished = Vec::new();
        for Arm { at, draws, requires, guard, body } in arms {
            draws.iter().try_for_each(|name| self.draw(name))?;
            if !matches!(guard, Guard::Choice) {
                self.point(Point::At(*at))?;
            }
            self.demand(requires)?;
            let index = match guard {
                Guard::Test(test) => match self.decide(test)? {
                    (_, Some(false)) => continue,
                    (test, None) => self.emit(Op::Test(test), 2)?,
                    (_, Some(true)) => {
                        otherwise = body;
                        break;
                    }
                },
                Guard::Coin(chance) => {
                    let name = self.copied(&format!("coin@{}@{}", at.line, at.column));
                    self.choose([chance])?;
                    self.mix(name, &[chance.clone(), (&Polynomial::one() - chance)?], *at)?
                }
                Guard::Choice if self.scheduler.contains_key(at) => {
                    self.pause(Point::At(*at))?;
                    self.emit(Op::Test(self.decide(&self.scheduler[at])?.0), 2)?
                }
                Guard::Choice => {
                    let node = self.pause(Point::At(*at))?;
                    let taken = std::mem::take(&mut self.flow.edges);
                    self.enter(node)?;
                    let declined = std::mem::replace(&mut self.flow.edges, taken);
                    finished.push(self.arm(body, declined)?);
                    continue;
                }
            };
            finished.push(self.arm(body, vec![(index, 1)])?);
        }
        self.block(otherwise)?;
        finished.into_iter().for_each(|flow| self.join(flow));
        Ok(())
    }

    /// Lowers `body` and gives the flow after it. The present flow goes on from `declined`.
    fn arm(&mut self, body: &[Statement], declined: Vec<(usize, usize)>) -> Result<Flow, Error> {
        let rest = self.fork(declined)?;
        self.block(body)?;
        Ok(std::mem::replace(&mut self.flow, rest))
    }

    fn round(&mut self, repeat: &Loop) -> Result<(), Error> {
        let counter = Variable::from(ITERATIONS);
        let next = (&Polynomial::variable(&counter) + &Polynomial::one())?;
        self.assign(&[(counter, next)].into())?;
        self.block(&repeat.body)?;
        Ok(self.point(Point::Again(repeat.at))?)
    }

    fn unrolled(&mut self, repeat: &Loop) -> Result<(), Error> {
        for number in 1.. {
            self.demand(&repeat.requires)?;
            match self.decide(&repeat.guard)?.1 {
                Some(true) => self.copy.push(number),
                Some(false) => break,
                None => {
                    return Err(Error::Premise(
                        Point::Loop(repeat.at).to_string(),
                        Premise::NotCounted,
                    ));
                }
            }
            self.round(repeat)?;
            self.copy.pop();
        }
        Ok(())
    }

    /// The guard is tested after the body, and the way into the loop jumps there.
    fn cycle(&mut self, repeat: &Loop) -> Result<(), Error> {
        let assigned = flow::assigned(&repeat.body);
        // The draws and the count of iterations have an `@` in their names.
        self.flow.known.retain(|name, _| !assigned.contains(name) && !name.contains('@'));
        let edges = std::mem::take(&mut self.flow.edges);
        let (entry, head) = (self.fork(edges)?, self.node(Point::Loop(repeat.at)));
        self.enter(head)?;
        self.round(repeat)?;
        self.join(entry);
        self.demand(&repeat.requires)?;
        let test = self.emit(Op::Test(self.decide(&repeat.guard)?.0), 2)?;
        self.emit(Op::Arrive(head), 0)?;
        self.flow.edges.push((test, 1));
        let nodes = head..self.graph.nodes.len();
        self.graph.loops.push(Cycle { at: repeat.at, nodes, interrupted: false });
        Ok(())
    }

    /// The name of this unrolled copy of a random value.
    fn copied(&self, name: &str) -> Variable {
        let rounds = Vec::from_iter(self.copy.iter().map(usize::to_string));
        format!("{name}'{}", rounds.join("'")).into()
    }

    /// The `sizes` of a draw or a coin must be at least 0.
    fn require(&mut self, sizes: &[Polynomial], at: Position) -> Result<(), Limit> {
        let parts = sizes.iter().map(Condition::non_negative).collect::<Result<_, _>>()?;
        match self.chosen.is_empty() {
            true => self.premise(&Condition::All(parts), at),
            false => self.premise(&Condition::All(parts).substitute(&self.chosen)?, at),
        }
    }

    fn demand(&mut self, requirements: &[Requirement]) -> Result<(), Limit> {
        requirements.iter().try_for_each(|it| self.premise(&it.condition, it.at))
    }

    fn premise(&mut self, condition: &Condition, at: Position) -> Result<(), Limit> {
        match self.decide(condition)? {
            (_, Some(true)) => Ok(()),
            (premise, _) => self.emit(Op::Require(premise, at), 1).map(drop),
        }
    }

    /// The `weights` add up to the polynomial 1.
    fn mix(
        &mut self,
        name: Variable,
        weights: &[Polynomial],
        at: Position,
    ) -> Result<usize, Limit> {
        self.require(weights, at)?;
        let filled = weights.iter().map(|weight| self.fill(weight)).collect::<Result<_, _>>()?;
        self.emit(Op::Mix(name, filled), weights.len())
    }

    /// Gives `target` each row's value with that row's weight.
    fn table(
        &mut self,
        target: &Variable,
        rows: &[(Polynomial, Polynomial)],
        at: Position,
    ) -> Result<(), Limit> {
        let weights = Vec::from_iter(rows.iter().map(|(_, weight)| weight.clone()));
        let index = self.mix(self.copied(target), &weights, at)?;
        let mut finished = Vec::new();
        for (exit, (value, _)) in rows.iter().enumerate() {
            let next = self.fork(vec![(index, exit + 1)])?;
            self.assign(&[(target.clone(), value.clone())].into())?;
            finished.push(std::mem::replace(&mut self.flow, next));
        }
        self.flow = finished.pop().unwrap_or_default();
        finished.into_iter().for_each(|flow| self.join(flow));
        Ok(())
    }

    fn draw(&mut self, target: &Variable) -> Result<(), Limit> {
        let (draw, drawn) = (&self.program.draws[target], Polynomial::variable(target));
        let (zero, one) = (Polynomial::default(), Polynomial::one());
        self.demand(&draw.requires)?;
        self.choose(draw.law.parameters())?;
        // The draw is `offset + scale·base`, and `size` must be at least 0.
        let (base, offset, scale, size) = match &draw.law {
            Law::Bounded(law) => (Base::Bounded(law.clone()), &zero, one, zero.clone()),
            Law::Uniform(a, b) => (Base::UNIT, a, (b - a)?, (b - a)?),
            Law::Normal(m, v) => (Base::Normal(self.fill(v)?), m, one, v.clone()),
            Law::Laplace(m, b) => (Base::Laplace, m, b.clone(), b.clone()),
            Law::Gamma(k, scale) => (Base::Gamma(k.clone()), &zero, scale.clone(), scale.clone()),
            Law::Poisson(mean) => (Base::Poisson(self.fill(mean)?), &zero, one, mean.clone()),
            Law::Geometric(p) => (Base::Geometric(p.clone()), &zero, one, zero.clone()),
            Law::Discrete(rows) => return self.table(target, rows, draw.at),
            Law::Binomial(trials, p) => {
                let rows = [((&drawn + &one)?, p.clone()), (drawn, (&one - p)?)];
                self.require(&[p.clone(), (&one - p)?], draw.at)?;
                self.assign(&[(target.clone(), zero)].into())?;
                return (1..).take_while(|&n| Rational::whole(n) <= *trials).try_for_each(
                    |trial| {
                        self.copy.push(trial);
                        self.table(target, &rows, draw.at).map(|()| _ = self.copy.pop())
                    },
                );
            }
        };
        self.require(&[size], draw.at)?;
        self.flow.known.remove(target);
        self.emit(
            Op::Draw(Sample { target: target.clone(), value: self.copied(target), base }),
            1,
        )?;
        let value = (offset + &(&scale * &drawn)?)?;
        if value == drawn { Ok(()) } else { self.assign(&[(target.clone(), value)].into()) }
    }
}
