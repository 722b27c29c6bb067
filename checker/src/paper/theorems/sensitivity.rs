//! The coupling theorems: the affine, linear and synchronous forms, and their composition.

use super::stages::{LoopFacts, Proved};
use crate::algebra::{Polynomial, Rational, Variable};
use crate::claims::{LoopClaim, Rule, Sensitivity};
use crate::paper::certificate::{Coupling, Form, StageCoupling};
use crate::paper::rules::coupling::Coupled;
use crate::paper::rules::distance::{Distance, Twin};
use crate::paper::rules::{Judge, density, exponential};
use crate::{Error, Premise, reader::Reader};

const ONE: &Rational = &Rational::ONE;

/// One stage's `(A, B)`, and its A in the linear form.
struct Gain {
    a: Rational,
    b: Rational,
    linear: Rational,
}

/// One stage of a coupling, with what its premises refer to.
struct Step<'a> {
    reader: Reader<'a>,
    coupled: Coupled<'a>,
    choice: &'a StageCoupling,
    distance: &'a Distance,
    next: &'a Distance,
    last: bool,
    linear: bool,
}

pub fn prove(
    proved: &Proved,
    output: &Variable,
    number: usize,
    coupling: &Coupling,
    judge: &mut dyn Judge,
) -> Result<Vec<Sensitivity>, Error> {
    let (scope, variables) = (&format!("coupling {output} {number}"), &proved.model.variables);
    let reader = Reader::paper(scope.clone(), variables);
    proved.per_stage(&reader, &coupling.stages)?;
    let mut distances = Vec::new();
    for StageCoupling { weights, euclid, .. } in &coupling.stages {
        let weights = reader.table(weights, |text| reader.non_negative("a weight", text))?;
        distances.push(Distance { weights, euclid: *euclid });
    }
    distances.push(Distance::max([output]));

    // The claim's own distance implies the first stage's.
    let twin = &Twin::new(&Distance::of_inputs(proved.model), variables)?;
    let start = Coupled { scope: &format!("{scope} input"), frame: &proved.frames[0], twin };
    start.link(&distances[0], &Polynomial::constant(ONE), judge)?;

    let mut total = Gain { a: Rational::ONE, b: Rational::ZERO, linear: Rational::ONE };
    for (index, (frame, choice)) in proved.frames.iter().zip(&coupling.stages).enumerate() {
        let step = Step {
            reader: Reader::paper(format!("{}: {scope}", frame.name), variables),
            coupled: Coupled { scope, frame, twin: &Twin::new(&distances[index], variables)? },
            choice,
            distance: &distances[index],
            next: &distances[index + 1],
            last: index + 1 == proved.frames.len(),
            linear: coupling.linear,
        };
        let gain = step.prove(proved.loops[index].as_ref(), judge)?;
        total = Gain {
            a: (&gain.a * &total.a).checked()?,
            b: (&(&gain.a * &total.b) + &gain.b).checked()?,
            linear: (&gain.linear * &total.linear).checked()?,
        };
    }
    let may_part = coupling.stages.iter().any(|stage| matches!(stage.form, Form::Affine { .. }));
    let rule = if may_part { Rule::Affine } else { Rule::Synchronous };
    let linear = Sensitivity { rule: Rule::Linear, a: total.linear, b: Rational::ZERO };
    let mut claims = vec![Sensitivity { rule, a: total.a, b: total.b }];
    claims.extend(coupling.linear.then_some(linear));
    Ok(claims)
}

impl Step<'_> {
    fn prove(&self, facts: Option<&LoopFacts>, judge: &mut dyn Judge) -> Result<Gain, Error> {
        let (reader, coupled, constant) = (&self.reader, self.coupled, Polynomial::constant);
        let (l, v) =
            (reader.non_negative("L", &self.choice.l)?, reader.non_negative("V", &self.choice.v)?);
        reader.ensure(!self.linear || v.is_zero(), Premise::Range("V", "0 in a linear claim"))?;
        let (facts, s, parting) = match (facts, &self.choice.form) {
            (None, Form::Block) => {
                coupled.continuity(self.next, &constant(&l), &constant(&v), judge)?;
                return Ok(Gain { a: l.clone(), b: v, linear: l });
            }
            (Some(facts), Form::Synchronous { s }) => (facts, s, None),
            (Some(facts), Form::Affine { s, d, m }) => (facts, s, Some((d, m))),
            _ => return Err(reader.broken(Premise::Stages)),
        };
        reader.ensure(l >= *ONE, Premise::Range("L", ">= 1"))?;
        reader.ensure(l == *ONE || v.is_zero(), Premise::ExpandsAndJumps)?;
        // As L ≥ 1, a variable that the loop leaves alone stays within its bound.
        let moved = self.distance.moved_by(coupled.frame.stage);
        coupled.continuity(&moved, &constant(&l), &constant(&v), judge)?;
        let s = reader.non_negative("s", s)?;
        coupled.link(self.next, &constant(&s), judge)?;

        // While both run, their distance grows on average to at most G·δ + V·N.
        let LoopClaim { eta, epsilon, k, h, .. } = &facts.claim;
        let height = || reader.need("top", facts.top.as_ref()).map(|top| top - k);
        let drift = if v.is_zero() { v } else { &v * &height()?.over(epsilon)? };
        let growth = if l == *ONE { None } else { Some(self.growth(facts, &l, &height()?)?) };
        let g = growth.as_ref().map_or(ONE, |(_, g)| g);

        let Some((d, m)) = parting else {
            let guard = coupled.frame.stage.guard.iter().flat_map(|guard| guard.reads());
            if let Some(name) = guard.into_iter().find(|name| !self.distance.is_equal_in(name)) {
                return Err(reader.broken(Premise::GuardVaries(name.to_string())));
            }
            return Ok(Gain { a: &s * g, b: &s * &drift, linear: &s * g });
        };
        let (d, m) = (reader.non_negative("d", d)?, reader.non_negative("M", m)?);
        coupled.step(self.next, self.last, &constant(&d), judge)?;
        coupled.lipschitz(eta, &constant(&m), judge)?;
        let a = &s + &(&d * &m).over(epsilon)?;
        let b = (&d * &(reader.need("H", h.as_ref())? - k)).over(epsilon)?;
        let kappa =
            if self.linear { self.kappa(facts, &l, &growth, judge)? } else { Rational::ZERO };
        Ok(Gain { a: &a * g, b: &b + &(&a * &drift), linear: &(&a * g) + &(&b * &kappa) })
    }

    /// An expansive loop's `(λ, G)`.
    fn growth(
        &self,
        facts: &LoopFacts,
        l: &Rational,
        height: &Rational,
    ) -> Result<(Rational, Rational), Error> {
        let growth = self.reader.need("growth", self.choice.growth.as_ref())?;
        let lambda = self.reader.non_negative("lambda", &growth.lambda)?;
        let (low, high) = self.reader.need("tails", facts.step.as_ref())?;
        let swing = &lambda * &(high - low);
        let rate =
            &(&lambda * &facts.claim.epsilon) - &(&swing * &swing).over(&Rational::whole(8))?;
        self.reader.ensure(l - ONE <= rate, Premise::Rate)?;
        let g = self.exponential("G", &growth.g, &(&lambda * height))?;
        Ok((lambda, g))
    }

    fn exponential(&self, name: &'static str, text: &str, t: &Rational) -> Result<Rational, Error> {
        let bound = self.reader.number(text)?;
        self.reader
            .ensure(bound >= exponential::upper_bound(t)?, Premise::Exponential(name))
            .map(|()| bound)
    }

    /// κ: the two runs stop at different times with probability at most `κ·δ`.
    fn kappa(
        &self,
        facts: &LoopFacts,
        l: &Rational,
        growth: &Option<(Rational, Rational)>,
        judge: &mut dyn Judge,
    ) -> Result<Rational, Error> {
        let (reader, Coupled { scope, frame, .. }) = (&self.reader, self.coupled);
        reader.ensure(frame.skipping.is_empty(), Premise::Skipping)?;
        let height = reader.need("W", facts.w.as_ref())? - &facts.claim.k;
        let rate = l * &density::parting_rate(scope, frame, self.distance, judge)?;
        let chances = match growth {
            None => height.over(&facts.claim.epsilon)?,
            Some((lambda, g)) => {
                let g_w = self.choice.growth.as_ref().and_then(|growth| growth.g_w.as_ref());
                let g_w = self.exponential("G_W", reader.need("G_W", g_w)?, &(lambda * &height))?;
                (g * &(&g_w - ONE)).over(&(l - ONE))?
            }
        };
        Ok(&(&rate + &rate) * &chances)
    }
}
