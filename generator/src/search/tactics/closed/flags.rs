//! Variables that only ever have a few values. A test of one is a polynomial in it, and its high
//! powers equal lower ones: for a flag f, `[f = 1]` is f, and so is f².

use crate::analysis::flow;
use crate::symbolic::quotients::divide;
use crate::symbolic::value;
use crate::tuning::{MAX_FLAG_CASES, MAX_FLAG_VALUES};
use senscert_check::algebra::{Function, Polynomial, Rational, Variable, Variables};
use senscert_check::calculus::program::{Graph, Op};
use senscert_check::distribution::Base;
use senscert_check::{Limit, limits};
use std::collections::{BTreeMap, BTreeSet};

/// The values of each such variable.
#[derive(Default)]
pub struct Flags(pub BTreeMap<Variable, BTreeSet<Rational>>);

impl Flags {
    /// Those that matter: they are tested or multiplied, or flow into one that is. The `inputs` are
    /// none, since their first values are free.
    pub fn of(graph: &Graph, inputs: &Variables) -> Result<Flags, Limit> {
        let products = graph.ops().flat_map(|op| match op {
            Op::Assign(values) => Vec::from_iter(values.values().flat_map(Polynomial::terms)),
            _ => Vec::new(),
        });
        let multiplied =
            products.map(|(own, _)| own.factors()).filter(|all| all.len() > 1).flatten();
        let wanted =
            flow::feeding(graph, multiplied.cloned().chain(flow::control(graph)?).collect())?;
        let candidates = &(&wanted & &flow::assigned(graph)) - inputs;
        let mut flags = Flags(candidates.into_iter().map(|name| (name, BTreeSet::new())).collect());
        let size =
            |flags: &Flags| (flags.0.len(), flags.0.values().map(BTreeSet::len).sum::<usize>());
        let mut before = (usize::MAX, 0);
        while std::mem::replace(&mut before, size(&flags)) != size(&flags) {
            for op in graph.ops() {
                match op {
                    Op::Assign(values) => values.iter().try_for_each(|(name, value)| {
                        let values =
                            flags.0.contains_key(name).then(|| flags.values(value)).transpose()?;
                        flags.add(name, values.flatten());
                        Ok::<_, Limit>(())
                    })?,
                    Op::Draw(sample) => flags.add(&sample.target, outcomes(&sample.base)?),
                    _ => {}
                }
            }
        }
        Ok(flags)
    }

    /// `None` stands for too many values.
    fn add(&mut self, name: &Variable, values: Option<Vec<Rational>>) {
        let Some(known) = self.0.get_mut(name) else { return };
        known.extend(values.iter().flatten().cloned());
        if values.is_none() || known.len() > MAX_FLAG_VALUES {
            self.0.remove(name);
        }
    }

    /// Every choice of values for these variables, if they are flags and the choices are few.
    fn cases(&self, names: Variables) -> Result<Option<Vec<BTreeMap<Variable, Rational>>>, Limit> {
        let mut cases = vec![BTreeMap::new()];
        for name in names {
            let Some(values) =
                self.0.get(&name).filter(|it| it.len() * cases.len() <= MAX_FLAG_CASES)
            else {
                return Ok(None);
            };
            let with = |case: &BTreeMap<_, _>, value: &Rational| {
                case.clone().into_iter().chain([(name.clone(), value.clone())]).collect()
            };
            cases = cases
                .iter()
                .flat_map(|case| values.iter().map(|value| with(case, value)))
                .collect();
            limits::spend(limits::STORAGE * cases.len())?;
        }
        Ok(Some(cases))
    }

    fn values(&self, value: &Polynomial) -> Result<Option<Vec<Rational>>, Limit> {
        let cases = self.cases(value.reads().cloned().collect())?;
        let at = |case: &BTreeMap<_, Rational>| {
            value::exact(value, &|name: &Variable| case.get(name).cloned())
        };
        Ok(cases.and_then(|cases| cases.iter().map(at).collect()))
    }

    /// The product of `name − v`, over the flag's values v but for `except`.
    fn vanishing(&self, name: &Variable, except: Option<&Rational>) -> Result<Polynomial, Limit> {
        self.0[name].iter().filter(|value| Some(*value) != except).try_fold(
            Polynomial::one(),
            |product, value| {
                &product * &(&Polynomial::variable(name) - &Polynomial::constant(value))?
            },
        )
    }

    /// The same function wherever each flag has one of its values, with each flag's degree as low as
    /// it can be. An atom that reads only flags, some of them `moving`, leaves the guards.
    pub fn flattened(&self, function: &Function, moving: &Variables) -> Result<Function, Limit> {
        let mut flat = Function::default();
        for (guard, value) in function.terms() {
            let (mut value, mut kept) = (value.clone(), Vec::new());
            for atom in guard.atoms() {
                let read = Variables::from_iter(atom.direction.reads().cloned());
                match self.cases(read.clone())?.filter(|_| !read.is_disjoint(moving)) {
                    Some(cases) => {
                        value = self.reduced((&value * &self.indicator(atom, cases)?)?)?
                    }
                    None => kept.push(atom.clone()),
                }
            }
            let guard = senscert_check::algebra::Region::default().and(&kept)?.unwrap_or_default();
            flat.add_term(guard, self.reduced(value)?)?;
        }
        Ok(flat)
    }

    /// The polynomial that is 1 in the cases that meet the atom and 0 in the others, by Lagrange.
    fn indicator(
        &self,
        atom: &senscert_check::algebra::Atom,
        cases: Vec<BTreeMap<Variable, Rational>>,
    ) -> Result<Polynomial, Limit> {
        let mut sum = Polynomial::default();
        for case in cases {
            let known = |name: &Variable| case.get(name).cloned();
            if value::meets(atom, &known) == Some(true) {
                let peak = case.iter().try_fold(Polynomial::one(), |product, (name, value)| {
                    &product * &self.vanishing(name, Some(value))?
                })?;
                let height = value::exact(&peak, &known).ok_or(Limit::ZeroDivisor)?;
                sum = (&sum + &peak.scaled(&height.inverse()?)?)?;
            }
        }
        Ok(sum)
    }

    fn reduced(&self, mut value: Polynomial) -> Result<Polynomial, Limit> {
        let powers = value.terms().iter().flat_map(|(monomial, _)| monomial.powers());
        let high = powers.filter(|(name, power)| {
            self.0.get(*name).is_some_and(|all| (1..=*power).contains(&all.len()))
        });
        for name in Variables::from_iter(high.map(|(name, _)| name.clone())) {
            [_, value] = divide(&value, &self.vanishing(&name, None)?)?;
        }
        Ok(value)
    }
}

fn outcomes(base: &Base) -> Result<Option<Vec<Rational>>, Limit> {
    let Base::Bounded(law) = base else { return Ok(None) };
    let (low, high) = law.hull();
    let is_table = matches!(law, senscert_check::distribution::Distribution::Discrete(_));
    let few = is_table || &high - &low < Rational::whole(MAX_FLAG_VALUES);
    let outcomes = few.then(|| law.outcomes()).transpose()?.flatten();
    Ok(outcomes.map(|all| all.into_iter().map(|(value, _)| value).collect()))
}
