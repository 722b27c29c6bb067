//! The rules. Each checks a lemma's side conditions, has its obligations judged, and adds what it
//! proves to the theory.

mod annotation;
mod defined;
mod frame;
mod mean;
mod premises;
mod ranking;
mod sensitivity;
mod setting;
mod slope;
mod theory;

pub use frame::Frame;
pub use mean::is_weaker;
pub use premises::SteadyState;
pub use ranking::falls_on_average;
pub use sensitivity::{bounds_spread, copies, either_input, parting};
pub use setting::Setting;
pub use theory::{Fact, Theory, affine};

use super::certificate::{Argument, Lemma};
use super::proof::Judge;
use crate::{Error, Premise, limits};

impl Theory<'_> {
    /// Adds what `lemma` proves. After an error, nothing has been added.
    pub fn add(
        &mut self,
        Lemma { name, by, .. }: &Lemma,
        judge: &mut dyn Judge,
    ) -> Result<(), Error> {
        let names = self.subject.variables.len() + self.subject.program.draws.len();
        limits::spend(2 * limits::STORAGE * names)?;
        if self.facts.contains_key(name) {
            return Err(Error::Premise("lemmas".into(), Premise::Repeated(name.clone())));
        }
        let facts = match by {
            Argument::Paper(proof) => self.paper(name, &judge.paper(self.subject.program, proof)?),
            Argument::Setting(layout) => self.setting(name, layout, judge),
            Argument::Ranking { on, head, surely, functions } => {
                self.ranking(name, on, head, *surely, functions, judge)
            }
            Argument::Exact { on, of } => self.exact(name, on, of),
            Argument::Mean { on, of, side, bound, annotation } => {
                self.mean(name, on, (of, *side, bound), annotation, judge)
            }
            Argument::Weaken { from, of, side, bound } => {
                self.weaken(name, from, (of, *side, bound), judge)
            }
            Argument::Twin(twin) => self.twin(name, twin, judge),
            Argument::Spread { of, lower, upper, bound } => {
                self.spread(name, of, [lower, upper], bound, judge)
            }
            Argument::Slope(slope) => self.slope(name, slope, judge),
            Argument::Whole { of, given } => self.whole(name, of, given),
            Argument::Widen { of, given, bound } => self.widen(name, of, given, bound, judge),
            Argument::Defined(bound) => self.defined(name, bound, judge),
            Argument::ClaimDefined(number) => self.claim_defined(name, *number, judge),
        }?;
        self.facts.insert(name.clone(), facts);
        Ok(())
    }
}
