//! Polar's distributions and functions.

use crate::import::cursor::Parsed;
use crate::import::error::Cause;
use crate::import::meaning::Scope;
use crate::import::tree::{Expr, Node, Operator};
use senscert_check::Position;

/// Each distribution with its `.pw` name and its number of parameters.
const LAWS: [(&str, &str, usize); 10] = [
    ("Bernoulli", "bernoulli", 1),
    ("Uniform", "unif", 2),
    ("DiscreteUniform", "unif_int", 2),
    ("Normal", "normal", 2),
    ("Laplace", "laplace", 2),
    ("DistExp", "exponential", 1),
    ("Exponential", "exponential", 1),
    ("Gamma", "gamma", 2),
    ("Beta", "beta", 2),
    ("Geometric", "geometric", 1),
];

pub fn is_distribution(name: &str) -> bool {
    name == "Categorical" || LAWS.iter().any(|(known, ..)| *known == name)
}

pub fn refuse_call(name: &str) -> Cause {
    Cause::Inexpressible(match name {
        "Sin" => "the function `Sin`",
        "Cos" => "the function `Cos`",
        "Exp" => "the function `Exp`",
        "TruncNormal" => "the distribution `TruncNormal`",
        _ if is_distribution(name) => return Cause::StrayDraw(name.into()),
        _ => return Cause::UnknownCall(name.into()),
    })
}

pub fn draw(name: &str, mut arguments: Vec<Expr>, at: Position) -> Parsed<Expr> {
    let Some(&(_, law, arity)) = LAWS.iter().find(|(known, ..)| *known == name) else {
        let rows =
            (0..).zip(arguments).flat_map(|(value, weight)| [Expr::whole(value, at), weight]);
        return Ok(Node::Draw("discrete", rows.collect()).at(at));
    };
    let scale = if law == "beta" && arguments.len() == 3 { arguments.pop() } else { None };
    if arguments.len() != arity {
        return Err(Cause::Arity(name.into(), arity).at(at));
    } else if let Some(mean) = reciprocal(&arguments[0]).filter(|_| law == "exponential") {
        return Ok(Node::Draw("gamma", vec![Expr::whole(1, at), mean]).at(at));
    }
    let drawn = Expr::draw(law, arguments, at);
    Ok(match scale {
        Some(scale) => scale.join(Operator::Times, drawn),
        None => drawn,
    })
}

/// `e/c`, if `rate` is `c/e` for a number c and an e that reads a name.
fn reciprocal(rate: &Expr) -> Option<Expr> {
    let Node::Chain(first, rest) = &rate.node else { return None };
    let [(Operator::Over, mean)] = &rest[..] else { return None };
    let factor = Scope::default().constant(first).ok()?.filter(|_| !mean.reads().is_empty())?;
    let divided = || mean.clone().join(Operator::Over, (**first).clone());
    Some(if factor == senscert_check::Rational::ONE { mean.clone() } else { divided() })
}
