//! Why a well-formed construct is refused, and what to write instead.

use super::hints::counted;
use senscert_check::syntax::tokenize;
use senscert_check::{Construct, Position};

/// The cause, and advice.
pub fn explain(source: &str, at: Position, what: Construct) -> (String, Option<&'static str>) {
    let advice = match what {
        Construct::Nondeterminism if !is_free_branch(source, at) => {
            let cause = format!("{what} is not supported in this form");
            return (cause, Some("write the choice as `if * then … else … fi`"));
        }
        Construct::NestedLoop
        | Construct::Unbounded(_)
        | Construct::ContinuousTest
        | Construct::VariableProbability
        | Construct::Nondeterminism
        | Construct::Integer
        | Construct::VariableDivisor
        | Construct::Feature(_)
        | Construct::Claim => {
            let advice = "only `--effort paper` and `--eta` refuse this; drop that flag";
            return (format!("{what} is outside the paper's rules"), Some(advice));
        }
        Construct::RandomCondition if is_in_range(source, at) => {
            let cause = "a draw in the range of a `for` is not supported".into();
            return (
                cause,
                Some("draw into a variable first, as in `n := unif_int(1, 6); for i in 1..n do`"),
            );
        }
        Construct::RandomCondition => {
            Some("draw into a variable first, as in `c := bernoulli(1/2)`, and test that")
        }
        Construct::DenseOperand => {
            let advice = "such a value may have no mean; use a draw with finitely many values, such as `unif_int`, or estimate it with `senscert simulate`";
            return (format!("{what} is not supported"), Some(advice));
        }
        Construct::RandomParameter => {
            Some("draw into a variable first, as in `m := unif(0, 1); x := normal(m, 1)`")
        }
        Construct::ConstantParameter(_) => Some(for_parameter(source, at)),
        _ => None,
    };
    (format!("{what} is not supported yet"), advice)
}

/// Whether the guard of `if * then` stands here.
fn is_free_branch(source: &str, at: Position) -> bool {
    tokenize(source, false).is_ok_and(|tokens| {
        tokens.windows(3).any(|around| {
            let words = [0, 1, 2].map(|index| around[index].text);
            around[1].at == at && matches!(words, ["if" | "elif", "*", "then"])
        })
    })
}

fn is_in_range(source: &str, at: Position) -> bool {
    let tokens = tokenize(source, false).unwrap_or_default();
    counted::is_in_range(&tokens, tokens.partition_point(|token| token.at < at))
}

/// Advice for the distribution whose name stands at `at`.
fn for_parameter(source: &str, at: Position) -> &'static str {
    let tokens = tokenize(source, false).unwrap_or_default();
    match tokens.iter().find(|token| token.at == at).map(|token| token.text) {
        Some("exponential") => "give the mean m instead of the rate, as `gamma(1, m)`",
        Some("binomial") => {
            "add up `bernoulli(p)` in a loop, as in `for i in 1..n do k := k + bernoulli(p) od`"
        }
        Some("geometric") => "count the trials in a loop that ends at `if prob(p)`",
        _ => "shift or scale a draw with constant parameters, as in `a + b*beta(2, 3)`",
    }
}
