//! What every claim rests on: each stage's invariant, ranking map and tame variables.

use crate::algebra::{Polynomial, Rational, Variables};
use crate::claims::LoopClaim;
use crate::paper::certificate::{Ranking, StageChoice, Tails};
use crate::paper::rules::coupling::Coupled;
use crate::paper::rules::distance::{Distance, Twin};
use crate::paper::rules::{Judge, frame::Frame, ranking::Ranked, tame};
use crate::{Error, Premise, paper::semantics::Model, reader::Reader};

pub struct Proved<'a> {
    pub model: &'a Model<'a>,
    pub frames: Vec<Frame<'a>>,
    /// `None` for a block.
    pub loops: Vec<Option<LoopFacts>>,
    /// For each stage, the variables that are tame there (at a loop: that stay tame), and last,
    /// those that are tame at the end. An error if some loop lacks exponential tails.
    tame: Result<Vec<Variables>, Error>,
}

pub struct LoopFacts {
    pub claim: LoopClaim,
    pub w: Option<Rational>,
    pub top: Option<Rational>,
    /// `(c₋, c₊)`.
    pub step: Option<(Rational, Rational)>,
    /// The variables with bounded steps.
    stepping: Variables,
}

impl Proved<'_> {
    /// Every variable of `value` is tame at `stage`, and every loop has exponential tails.
    pub fn ensure_tame(
        &self,
        reader: &Reader,
        stage: usize,
        value: &Polynomial,
    ) -> Result<(), Error> {
        let tame = &self.tame.as_ref().map_err(Error::clone)?[stage];
        tame::reads_only(value, tame).map_err(|premise| reader.broken(premise))
    }

    /// Whether every loop has exponential tails, and every variable is tame at every stage.
    pub fn is_all_tame(&self) -> bool {
        let whole = |tame: &Variables| tame.len() == self.model.variables.len();
        self.tame.as_ref().is_ok_and(|sets| sets.iter().all(whole))
    }

    /// Fails unless `entries` has one for each stage.
    pub fn per_stage<T>(&self, reader: &Reader, entries: &[T]) -> Result<(), Error> {
        reader.ensure(entries.len() == self.frames.len(), Premise::Stages)
    }
}

impl LoopFacts {
    fn tails(&self) -> tame::Tails<'_> {
        let (c_plus, stepping) = (self.step.as_ref().map(|(_, high)| high), self.stepping.clone());
        tame::Tails { eta: &self.claim.eta, c_plus, has_top: self.top.is_some(), stepping }
    }
}

pub fn prove<'a>(
    model: &'a Model,
    choices: &[StageChoice],
    judge: &mut dyn Judge,
) -> Result<Proved<'a>, Error> {
    let reader = Reader::paper("stages", &model.variables);
    reader.ensure(choices.len() == model.stages.len(), Premise::Stages)?;
    let (mut frames, mut loops, mut entry) = (Vec::new(), Vec::new(), model.domain.clone());
    for (index, (stage, choice)) in model.stages.iter().zip(choices).enumerate() {
        let reader = Reader { place: format!("stage {}", index + 1), ..reader };
        let (invariant, ranked) = match choice {
            StageChoice::Block { establishes } => (establishes, None),
            StageChoice::Loop { invariant, ranking, tails } => (invariant, Some((ranking, tails))),
        };
        reader.ensure(ranked.is_some() == stage.guard.is_some(), Premise::Stages)?;
        let frame = Frame::new(index, stage, &entry, reader.condition(invariant)?, judge)?;
        frame.invariance(judge)?;
        let facts =
            ranked.map(|(ranking, tails)| prove_loop(&reader, &frame, ranking, tails, judge));
        loops.push(facts.transpose()?);
        entry = frame.exit()?;
        frames.push(frame);
    }
    let tails = loops.iter().map(|facts| facts.as_ref().map(LoopFacts::tails));
    let tame = tame::by_stage(&model.variables, &Vec::from_iter(model.stages.iter().zip(tails)))?
        .map_err(|(index, premise)| Error::Premise(frames[index].name.clone(), premise));
    Ok(Proved { model, frames, loops, tame })
}

fn prove_loop(
    reader: &Reader,
    frame: &Frame,
    ranking: &Ranking,
    tails: &Option<Tails>,
    judge: &mut dyn Judge,
) -> Result<LoopFacts, Error> {
    let constant = Polynomial::constant;
    let eta = reader.polynomial(&ranking.eta)?;
    let (epsilon, k) = (reader.number(&ranking.epsilon)?, reader.number(&ranking.k)?);
    reader.ensure(epsilon.is_positive(), Premise::Range("epsilon", "> 0"))?;
    reader.ensure(!k.is_positive(), Premise::Range("K", "<= 0"))?;
    let ranked = Ranked { frame, eta: &eta };
    ranked.non_negative(judge)?;
    ranked.floor(&constant(&k), judge)?;
    ranked.decreases(&constant(&epsilon), judge)?;

    let (h, w) = (reader.optional("H", &ranking.h)?, reader.optional("W", &ranking.w)?);
    let (m, top) = (reader.optional("M", &ranking.m)?, reader.optional("top", &ranking.top)?);
    h.iter().try_for_each(|h| ranked.ceiling(&constant(h), judge))?;
    w.iter().try_for_each(|w| ranked.leaves_below(&constant(w), judge))?;
    top.iter().try_for_each(|top| ranked.starts_below(&constant(top), judge))?;
    if let Some(m) = &m {
        let twin = &Twin::new(&Distance::max(eta.reads()), reader.variables)?;
        Coupled { scope: "max norm", frame, twin }.lipschitz(&eta, &constant(m), judge)?;
    }

    let (mut step, mut steps) = (None, Default::default());
    if let Some(tails) = tails {
        let (low, high) = (reader.number(&tails.c_minus)?, reader.number(&tails.c_plus)?);
        ranked.bounded_steps(&constant(&low), &constant(&high), judge)?;
        step = Some((low, high));
        steps = reader.table(&tails.steps, |text| reader.non_negative("a step bound", text))?;
        steps.iter().try_for_each(|(z, d)| tame::bounded_steps(frame, z, &constant(d), judge))?;
    }
    let stepping = Variables::from_iter(steps.keys().cloned());
    let c = step.as_ref().map(|(low, high)| (-low).max(high.clone()));
    let d = steps.into_values().max().filter(|_| frame.stage.assigned.is_subset(&stepping));
    let claim = LoopClaim { eta, epsilon, k, h, c, d, m, invariant: frame.invariant.clone() };
    Ok(LoopFacts { claim, w, top, step, stepping })
}
