//! The language beyond the paper's, which format 1 refuses by name.

use crate::support::{BLOCK, certificate, polynomial};
use senscert_check::syntax::{parse_function, parse_paper_program, parse_program};
use senscert_check::{Construct, Error, Fault, Position, verify};

fn printed(text: &str) -> String {
    parse_program(text).unwrap_or_else(|error| panic!("{text}: {error}")).to_string()
}

fn at(column: u32) -> Position {
    Position { line: 1, column }
}

#[test]
fn every_new_form_prints_as_it_was_understood() {
    let text = "int n, k; assume p <= 1; claim sensitivity(t + n) <= 40*n*delta; claim E[t^2] >= n
        while n >= 1 do
          if * then while k > 0 do if prob(p) then k := k - 1 fi od else t := t + normal(p, 4) fi
        od
        claim P[t <= 0 and k > 1] <= 1/2; claim iterations >= n";
    let expected = "\
int k, n;
assume p <= 1;
claim sensitivity(n + t) <= 40*@delta*n;
claim E[t^2] >= n;
claim P[t <= 0 and k > 1] <= 1/2;
claim iterations >= n;
while n >= 1 do
  if * then
    while k > 0 do
      if prob(p) then
        k := k - 1;
      fi;
    od;
  else
    r@1 := normal(p, 4);  # mean and variance
    t := r@1 + t;
  fi;
od;
";
    assert_eq!(printed(text), expected);
    assert_eq!(printed(&text.replace("delta", "δ")), expected);
}

#[test]
fn the_papers_dialect_refuses_each_novelty_where_the_full_one_notes_it() {
    use Construct::*;
    for (text, column, construct) in [
        ("while x > 0 do while y > 0 do od od", 16, NestedLoop),
        ("if x > 0 then while y > 0 do od fi", 15, NestedLoop),
        ("if * then skip fi", 4, Nondeterminism),
        ("if prob(p) then skip fi", 9, VariableProbability),
        ("x := unif(0, y)", 14, VariableProbability),
        ("x := bernoulli(p)", 16, VariableProbability),
        ("x := binomial(3, p)", 18, VariableProbability),
        ("x := discrete(y: p, 0: 1 - p)", 15, VariableProbability),
        ("x := normal(m, v)", 6, Unbounded("normal")),
        ("x := laplace(m, b)", 6, Unbounded("laplace")),
        ("x := exponential(2)", 6, Unbounded("exponential")),
        ("x := gamma(2, s)", 6, Unbounded("gamma")),
        ("x := poisson(m)", 6, Unbounded("poisson")),
        ("x := geometric(1)", 6, Unbounded("geometric")),
    ] {
        let refusal = Some(Error::Unsupported(at(column), construct));
        assert_eq!(parse_program(text).expect(text).novelty, Some((at(column), construct)));
        assert_eq!(parse_paper_program(text).err(), refusal, "{text}");
        assert_eq!(verify(&certificate(text, "", BLOCK, "")).err(), refusal, "{text}");
    }
}

#[test]
fn a_coin_inside_a_larger_condition_is_unsupported_and_not_malformed() {
    for operator in "and or <= < >= > == != + - * / ^ && ≥".split(' ') {
        let text = format!("if prob(1/2) {operator} 1 then skip fi");
        let refusal = Some(Error::Unsupported(at(4), Construct::RandomCondition));
        assert_eq!(parse_program(&text).err(), refusal, "{text}");
        assert_eq!(parse_paper_program(&text).err(), refusal, "{text}");
    }
    assert_eq!(parse_program("if prob(1/2) x := 1 fi").unwrap_err().exit_code(), 2);
}

/// Format 1 has always taken these words for the start of an assignment.
#[test]
fn int_and_claim_declare_nothing_in_the_papers_dialect() {
    for (text, construct) in
        [("int n; n := 1", Construct::Integer), ("claim iterations <= 1; skip", Construct::Claim)]
    {
        assert_eq!(parse_program(text).expect(text).novelty, Some((at(1), construct)));
        let error = parse_paper_program(text).expect_err(text);
        assert!(matches!(error, Error::Syntax(_, Fault::Expected("`:=`", _))), "{error}");
    }
}

#[test]
fn int_and_claim_are_names_wherever_they_were() {
    for text in [
        "int := 1; claim := int",
        "x := int\nclaim := 2",
        "int, claim ~ unif(0, 1); x := int + claim",
        "const int = 2; vary claim; (x, claim) := (int, claim)",
    ] {
        assert_eq!(parse_program(text).expect(text).novelty, None);
        assert_eq!(printed(text), parse_paper_program(text).unwrap().to_string());
    }
    assert_eq!(
        printed("int int, claim; claim E[claim] <= int; claim := int"),
        "int claim, int;\nclaim E[claim] <= int;\nclaim := int;\n"
    );
}

#[test]
fn what_no_rule_covers_is_refused_by_name() {
    for (text, column, what) in [
        ("r ~ unif(0, 1 + 0/bernoulli(1/2)); x := r", 13, "a draw inside a parameter"),
        ("x := unif(0, unif(1, 2))", 14, "a draw inside a parameter"),
        ("r ~ unif(0, 1); if prob(r) then fi", 25, "a draw inside a parameter"),
        ("x := triangular(0, 1, y)", 6, "a non-constant parameter of `triangular`"),
        ("x := beta(1, y)", 6, "a non-constant parameter of `beta`"),
        ("x := unif_int(0, y)", 6, "a non-constant bound of `unif_int`"),
        ("x := hypergeometric(9, 3, y)", 6, "a non-constant parameter of `hypergeometric`"),
        ("x := binomial(y, 1/2)", 6, "a non-constant number of trials of `binomial`"),
        ("x := exponential(y)", 6, "a non-constant rate of `exponential`"),
        ("x := gamma(y, 1)", 6, "a non-constant shape of `gamma`"),
        ("x := geometric(y)", 6, "a non-constant probability of `geometric`"),
        ("while * do od", 7, "nondeterminism"),
    ] {
        let error = parse_program(text).expect_err(text);
        let message = format!("the program, {}: {what} is not supported", at(column));
        assert_eq!((error.to_string(), error.exit_code()), (message, 3));
    }
    assert_eq!(parse_paper_program("x := 1/y").unwrap_err().exit_code(), 2);
}

#[test]
fn malformed_declarations_and_claims() {
    let expected = |what, found: &str| Fault::Expected(what, found.into());
    for (text, column, fault) in [
        ("const c = 1; int c; skip", 18, Fault::Repeated("c".into())),
        ("x := 1; claim E[y] <= 1", 17, Fault::Unknown("y".into())),
        ("x := 1; claim E[x] <= delta", 23, Fault::Unknown("delta".into())),
        ("x := 1; claim E[x] <= unif(0, 1)", 15, Fault::DrawInClaim),
        ("r ~ unif(0, 1); x := 1; claim E[r] <= 1", 31, Fault::DrawInClaim),
        ("δ := 1; claim sensitivity(δ) <= δ", 33, Fault::Distance("δ".into())),
        ("claim sensitivity(x) <= delta; x := delta", 25, Fault::Distance("delta".into())),
        ("x := 1; claim sensitivity(x) >= 1", 30, expected("`<=`", ">=")),
        ("x := 1; claim E[x] < 1", 20, expected("`<=`, `>=` or `==`", "<")),
        ("claim x <= 1", 7, expected("`E[`, `P[`, `iterations` or `sensitivity(`", "x")),
        ("x := discrete(0: p, 1: p)", 6, Fault::Weights(polynomial("2*p"))),
    ] {
        assert_eq!(parse_program(text).err(), Some(Error::Syntax(at(column), fault)), "{text}");
    }
}

#[test]
fn parameters_that_are_invalid_in_every_state() {
    let draws = "normal(m, -1); normal(0); laplace(m, -1); exponential(0); gamma(0, s); \
        gamma(1, -1); poisson(-1); geometric(0); geometric(3/2); binomial(1/2, p); \
        binomial(-1, p); discrete(y: -1, 0: 2)";
    for draw in draws.split("; ") {
        let error = parse_program(&format!("x := {draw}")).expect_err(draw);
        let Error::Syntax(_, Fault::Parameters(requirement)) = error else { panic!("{error}") };
        assert_eq!(requirement.split('(').next(), draw.split('(').next());
    }
}

#[test]
fn a_piecewise_function_reads_back_from_its_print() {
    for (text, shown) in [
        ("0", "0"),
        ("x + 1 + [x >= 1]*(2*x) + y", "x + y + 1 + [x >= 1]*(2*x)"),
        ("[x >= 1]*(y) + [2*x >= 2]*(1 - y)", "[x >= 1]*(1)"),
        ("[x > 0 and x < 0]*(5) + [true]*(2)", "2"),
        ("[x != 0]*(3)", "[x < 0]*(3) + [x > 0]*(3)"),
    ] {
        let function = parse_function(text).expect(text);
        assert_eq!(function.to_string(), shown);
        assert_eq!(parse_function(shown), Ok(function));
    }
    for text in ["[x > 0]", "[x > 0]*2", "[x]*(1)", "1 - [x > 0]*(1)", "2*[x > 0]*(1)", "x +"] {
        assert!(matches!(parse_function(text), Err(Error::Syntax(..))), "{text}");
    }
}
