//! The envelope theorems.

use super::stages::Proved;
use crate::algebra::{Polynomial, Variable};
use crate::claims::{Bounds, Rule, Sensitivity};
use crate::paper::certificate::{Envelopes, Formula};
use crate::paper::rules::Judge;
use crate::paper::rules::distance::{Distance, Twin};
use crate::paper::rules::envelope::{self, Envelope, Side};
use crate::{Error, reader::Reader};

/// Bounds on the expected value of `output`, or (`None`) of the number of iterations.
pub fn prove(
    proved: &Proved,
    output: Option<&Variable>,
    choices: &Envelopes,
    judge: &mut dyn Judge,
) -> Result<Bounds, Error> {
    let mut side = |side, stages: &Option<Vec<Formula>>| {
        stages
            .as_ref()
            .map(|stages| bound(proved, Envelope { output, side }, stages, judge))
            .transpose()
    };
    Ok(Bounds {
        lower: side(Side::Lower, &choices.lower)?,
        upper: side(Side::Upper, &choices.upper)?,
        ..Bounds::default()
    })
}

/// Works from the last stage back to the first, whose polynomial is the bound.
fn bound(
    proved: &Proved,
    envelope: Envelope,
    stages: &[Formula],
    judge: &mut dyn Judge,
) -> Result<Polynomial, Error> {
    let reader = Reader::paper(envelope.to_string(), &proved.model.variables);
    proved.per_stage(&reader, stages)?;
    let by_sign = envelope.may_be_untame() && !proved.is_all_tame();
    let mut next = envelope.last();
    for (index, (frame, text)) in proved.frames.iter().zip(stages).enumerate().rev() {
        let u = (&next + &reader.polynomial(text)?)?;
        if by_sign {
            envelope.non_negative(frame, &u, judge)?;
        } else {
            proved.ensure_tame(&reader, index, &u)?;
        }
        envelope.stage(frame, &u, &next, judge)?;
        next = u;
    }
    Ok(next)
}

pub fn spread(
    proved: &Proved,
    output: &Variable,
    bounds: &Bounds,
    (a, b): &(Formula, Formula),
    judge: &mut dyn Judge,
) -> Result<Sensitivity, Error> {
    let reader = Reader::paper(format!("spread {output}"), &proved.model.variables);
    let lower = reader.need("a lower envelope", bounds.lower.as_ref())?;
    let upper = reader.need("an upper envelope", bounds.upper.as_ref())?;
    let (a, b) = (reader.non_negative("A", a)?, reader.non_negative("B", b)?);
    let inputs = Twin::new(&Distance::of_inputs(proved.model), reader.variables)?;
    let constants = [&Polynomial::constant(&a), &Polynomial::constant(&b)];
    envelope::spread(&proved.frames[0], &inputs, output, [lower, upper], constants, judge)?;
    Ok(Sensitivity { rule: Rule::Envelope, a, b })
}
