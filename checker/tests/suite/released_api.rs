//! Every public item of release 0.1.0, with its exact type. Add to this file, and change nothing.

use crate::support::{edit, fixture, in_crate};
use senscert_check::{
    Bounds, Claims, Condition, Construct, Error, Fault, Flaw, Limit, LoopClaim, Metric,
    OutputClaim, Polynomial, Position, Premise, Rational, Rejection, Rule, Sensitivity, Verified,
    read_file, verify,
};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::Path;

fn plain<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
fn comparable<T: Clone + Debug + Eq + Send + Sync + Unpin + 'static>() {}
fn printable<T: Clone + Debug + Eq + Display + Send + Sync + Unpin + 'static>() {}
fn copied<T: Copy>() {}
fn key<T: Ord + Hash>() {}

#[test]
fn functions_fields_and_traits() {
    let _: fn(&Path) -> Result<String, Error> = read_file;
    let _: fn(&str) -> Result<Verified, Error> = verify;
    let _: fn(&Verified) -> &Claims = Verified::claims;
    let _: fn(&Verified, &str) -> Result<(), Error> = Verified::is_about;
    let _: fn(&Error) -> u8 = Error::exit_code;
    let _: fn(Limit) -> usize = Limit::maximum;
    plain::<(Verified, Claims, LoopClaim, Bounds, OutputClaim)>();
    comparable::<(Sensitivity, Flaw)>();
    let _ = [printable::<Condition>, printable::<Polynomial>, printable::<Rational>];
    let _ = [printable::<Metric>, printable::<Rule>, printable::<Limit>, printable::<Position>];
    let _ = [printable::<Error>, printable::<Premise>, printable::<Rejection>];
    let _ = [printable::<Fault>, printable::<Construct>];
    copied::<(Metric, Rule, Limit, Position, Construct)>();
    key::<(Polynomial, Rational)>();
    assert_eq!((Metric::default(), Polynomial::default().to_string()), (Metric::Max, "0".into()));

    let verified = verify(&read_file(&in_crate("tests/fixtures/walk.ron")).unwrap()).unwrap();
    let Claims { program, inputs, vary, metric, domain, loops, iterations, outputs, .. } =
        verified.claims().clone();
    let _: (&String, Vec<String>, Vec<String>, Metric, Condition) =
        (&program, inputs, vary, metric, domain);
    let (loops, outputs): (Vec<LoopClaim>, Vec<OutputClaim>) = (loops, outputs);
    let LoopClaim { eta, epsilon, k, h, c, d, m, invariant, .. } = loops[0].clone();
    let _: (Polynomial, [Rational; 2], [Option<Rational>; 4], Condition) =
        (eta, [epsilon, k], [h, c, d, m], invariant);
    let OutputClaim { variable, bounds, sensitivity, .. } = outputs[0].clone();
    let [Bounds { lower, upper, .. }, _] = [bounds, iterations];
    let _: (String, [Option<Polynomial>; 2], &Vec<Sensitivity>) =
        (variable, [lower, upper], &sensitivity);
    let Sensitivity { rule, a, b, .. } = sensitivity[0].clone();
    let _: (Rule, [Rational; 2]) = (rule, [a, b]);
    assert!(verified.claims().to_string().contains(program.lines().next().unwrap()));

    let forged = edit(&fixture("walk"), "K: \"-9\"", "K: \"-1\"");
    let Err(Error::Obligation(rejection)) = verify(&forged) else { panic!("K is too large") };
    let Rejection { name, hypotheses, goal, flaw, .. } = *rejection;
    let _: ([String; 2], Vec<String>, &Flaw) = ([name, goal], hypotheses, &flaw);
    assert!(matches!(flaw, Flaw::Sum { .. }));
}

#[test]
fn variants() {
    let at = Position { line: 1u32, column: 2u32 };
    assert!(at.max(Position { line: 2, column: 1 }) > at);
    let _: [fn(String) -> Error; 4] =
        [Error::Unreadable, Error::Format, Error::DoubledWitness, Error::UnusedWitness];
    let _: fn(Position, char) -> Error = Error::Deceptive;
    let _: fn(u32) -> Error = Error::NewerVersion;
    let _: fn(Position, Fault) -> Error = Error::Syntax;
    let _: fn(Position, Construct) -> Error = Error::Unsupported;
    let _: [fn(Limit) -> Error; 2] = [Error::Limit, Error::from];
    let _: fn(String, Premise) -> Error = Error::Premise;
    let _: fn(Box<Rejection>) -> Error = Error::Obligation;
    let _: &dyn std::error::Error = &Error::OtherProgram;

    let _ = [Premise::Stages, Premise::Example, Premise::ExpandsAndJumps, Premise::Rate];
    let _ = Premise::Skipping;
    let _: fn(&'static str, &'static str) -> Premise = Premise::Range;
    let _: [fn(&'static str) -> Premise; 2] = [Premise::Missing, Premise::Exponential];
    let _: [fn(String) -> Premise; 3] = [Premise::Unknown, Premise::Repeated, Premise::Untame];
    let _: [fn(String) -> Premise; 2] = [Premise::GuardVaries, Premise::Density];

    let _ = [
        Flaw::Missing,
        Flaw::Sum { sum: Polynomial::default(), difference: Polynomial::default() },
    ];
    let _: fn(Rational) -> Flaw = Flaw::Multiplier;
    let _: fn(String) -> Flaw = Flaw::Hypothesis;

    let _ = Fault::DivisionByZero;
    let _: fn(char) -> Fault = Fault::Character;
    let _: fn(&'static str, String) -> Fault = Fault::Expected;
    let _: fn(&'static str) -> Fault = Fault::Parameters;
    let _: [fn(String) -> Fault; 3] = [Fault::ReadOnly, Fault::Repeated, Fault::Unknown];

    let _: fn(&'static str) -> Construct = Construct::Unbounded;
    let _ = [Construct::NestedLoop, Construct::ContinuousTest, Construct::VariableProbability];
    let _ = [Construct::RandomCondition, Construct::Nondeterminism];

    // These can be cast to numbers, so their order is released too.
    assert_eq!([Metric::Max, Metric::Euclid].map(|metric| metric as u8), [0, 1]);
    let rules = [Rule::Affine, Rule::Linear, Rule::Synchronous, Rule::Envelope];
    assert_eq!(rules.map(|rule| rule as u8), [0, 1, 2, 3]);
    let limits = {
        use Limit::*;
        [FileSize, TextSize, Name, Nesting, Digits, Degree, Terms, Paths, Cells, Disjuncts, Work]
    };
    assert_eq!(limits.map(|limit| limit as usize), std::array::from_fn(|index| index));
}
