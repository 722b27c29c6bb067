//! From a certificate's choices to claims. Each theorem checks its side conditions, has its rule's
//! obligations judged, and computes its bound.

mod envelopes;
mod sensitivity;
mod stages;

use crate::algebra::{Polynomial, Region, Substitution};
use crate::claims::{Claims, OutputClaim};
use crate::paper::certificate::{Certificate, Envelopes, Output, StageChoice};
use crate::syntax::Program;
use crate::{Error, Premise, paper::rules::Judge, paper::semantics::Model, reader::Reader};
use std::collections::BTreeSet;

/// The program's stages, with the draws split that the certificate asks for.
pub fn model<'a>(program: &'a Program, split: &[String]) -> Result<Model<'a>, Error> {
    let finite = |name: &String| match program.draws.get_key_value(name.as_str()) {
        Some((draw, _)) => Ok(draw.clone()),
        None => Err(Error::Premise("split".into(), Premise::Unknown(name.clone()))),
    };
    Model::new(program, &split.iter().map(finite).collect::<Result<_, _>>()?)
}

/// The claims that follow if `judge` is right about every obligation.
pub fn derive(
    model: &Model,
    certificate: &Certificate,
    judge: &mut dyn Judge,
) -> Result<Claims, Error> {
    domain_is_inhabited(model, certificate)?;
    conclude(model, &certificate.stages, &certificate.iterations, &certificate.outputs, judge)
}

/// The same, on a domain that may be empty.
pub fn conclude(
    model: &Model,
    stages: &[StageChoice],
    iterations: &Envelopes,
    choices: &[Output],
    judge: &mut dyn Judge,
) -> Result<Claims, Error> {
    let proved = stages::prove(model, stages, judge)?;
    let iterations = envelopes::prove(&proved, None, iterations, judge)?;

    let (mut outputs, mut seen) = (Vec::new(), BTreeSet::new());
    for output in choices {
        let reader = Reader::paper("outputs", &model.variables);
        let z = reader.variable(&output.variable)?;
        reader.ensure(seen.insert(z.clone()), Premise::Repeated(z.to_string()))?;
        proved.ensure_tame(&reader, proved.frames.len(), &Polynomial::variable(&z))?;

        let bounds = envelopes::prove(&proved, Some(&z), &output.envelopes, judge)?;
        let mut sensitivity = Vec::new();
        for (number, coupling) in (1..).zip(&output.couplings) {
            sensitivity.extend(sensitivity::prove(&proved, &z, number, coupling, judge)?);
        }
        if let Some(constants) = &output.spread {
            sensitivity.push(envelopes::spread(&proved, &z, &bounds, constants, judge)?);
        }
        outputs.push(OutputClaim {
            variable: z.to_string(),
            bounds,
            sensitivity,
            ..Default::default()
        });
    }
    let names = |variables: &[_]| variables.iter().map(ToString::to_string).collect();
    Ok(Claims {
        program: model.program.to_string(),
        inputs: names(&model.inputs),
        vary: names(&model.vary),
        metric: model.program.metric,
        domain: model.domain.clone(),
        loops: proved.loops.into_iter().flatten().map(|facts| facts.claim).collect(),
        iterations,
        outputs,
        integers: Vec::new(),
        stops: true,
        stated: Vec::new(),
        names: model.program.names.clone(),
        has_choices: false,
        may_narrow: false,
    })
}

fn domain_is_inhabited(model: &Model, certificate: &Certificate) -> Result<(), Error> {
    let reader = Reader::paper("example", &model.variables);
    let given = reader.table(&certificate.example, |text| reader.number(text))?;
    let value = |name: &_| given.get(name).map(Polynomial::constant).unwrap_or_default();
    let state =
        Substitution::from_iter(model.variables.iter().map(|name| (name.clone(), value(name))));
    // With every variable replaced, each atom is a constant, and so is decided.
    let (holds, _) = Region::default().split(&model.domain.substitute(&state)?)?;
    reader.ensure(!holds.is_empty(), Premise::Example)
}
