//! Sensitivity from the slope of a polynomial that the mean stays close to.

use super::theory::{Proved, affine};
use super::{Fact, Theory};
use crate::algebra::{Condition, Function, Polynomial, Rational, Region, Variables};
use crate::calculus::certificate::Slope;
use crate::calculus::proof::{Judge, outside, require};
use crate::{Metric, Premise, Rule, Side};

impl Theory<'_> {
    pub(super) fn slope(&self, name: &str, choice: &Slope, judge: &mut dyn Judge) -> Proved {
        let (subject, payoff) = (self.subject, self.payoff(name, &choice.of)?);
        let reader = subject.reader(name, &subject.inputs);
        let lower = self.bound(name, &choice.lower, &payoff, Side::Lower)?;
        let upper = self.bound(name, &choice.upper, &payoff, Side::Upper)?;
        let centre = match &choice.centre {
            Some(text) => reader.polynomial(text)?,
            None => reader.need("a centre", upper.as_polynomial())?,
        };
        let fixed = Premise::Range("each term of the centre", "free of the inputs that vary");
        reader.ensure(!subject.varies_in_a_term(&centre), fixed)?;
        let (below, above) = (reader.number(&choice.below)?, reader.number(&choice.above)?);
        let domain = (&subject.domain, &subject.program.integers);
        let least = Function::from((&centre - &Polynomial::constant(&below))?);
        require(judge, "below", domain, &lower.clone().minus(&least)?)?;
        require(
            judge,
            "above",
            domain,
            &Function::from((&centre + &Polynomial::constant(&above))?).minus(upper)?,
        )?;

        let region = reader.condition(&choice.region)?;
        reader.ensure(subject.is_convex(&region), Premise::Convex)?;
        require(judge, "region", domain, &outside(Region::default().split(&region)?.1)?)?;

        let (slope, euclid) = (
            reader.non_negative("slope", &choice.slope)?,
            subject.program.metric == Metric::Euclid,
        );
        let mut room = Function::from(Polynomial::constant(&slope).power(1 + usize::from(euclid))?);
        for input in &subject.vary {
            let partial = centre.derivative(input)?;
            room = room.minus(&if euclid {
                (&partial * &partial)?.into()
            } else {
                let rising = Function::from(partial.scaled(&Rational::whole(2))?);
                rising.within(&Condition::non_negative(&partial)?)?.minus(&partial.into())?
            })?;
        }
        // The segment between two inputs passes through fractions, so nothing is rounded here.
        require(judge, "slope", (&region, &Variables::new()), &room)?;
        Ok(vec![Fact::Sensitivity {
            payoff,
            rule: Rule::Slope,
            bound: affine(&slope, &(&below + &above))?,
        }])
    }
}
