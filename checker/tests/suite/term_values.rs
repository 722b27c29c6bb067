//! Random terms against their values, which are worked out here in `num-rational`.

use crate::support::{Random, condition, function, names, polynomial, state};
use num_traits::{Signed, Zero};
use senscert_check::calculus::certificate::Axiom;
use senscert_check::calculus::program::{END, START, State, Subject, evaluate, lower};
use senscert_check::calculus::proof::Case;
use senscert_check::syntax::parse_program;
use senscert_check::{Condition, Function, Polynomial};

type BigRational = num_rational::Ratio<num_bigint::BigInt>;

/// A text, and its value in one state.
struct Sample(String, BigRational);

/// Writes formulas in the real x and y and the whole n, and knows their values in one state.
struct Author {
    random: Random,
    values: [&'static str; 3],
}

fn exact(text: &str) -> BigRational {
    text.parse().unwrap()
}

fn reciprocal(value: &BigRational) -> BigRational {
    if value.is_zero() { value.clone() } else { value.recip() }
}

fn power(base: &BigRational, exponent: &BigRational) -> BigRational {
    let exponent = i32::try_from(exponent.floor().to_integer()).unwrap();
    let size = base.pow(exponent.abs());
    if exponent < 0 { reciprocal(&size) } else { size }
}

impl Author {
    fn new(seed: u64) -> Author {
        let (mut random, reals) = (Random(seed), ["-2", "-1", "-1/2", "0", "0", "1/3", "1", "5/2"]);
        let wholes = ["-2", "-1", "0", "1", "2", "3"];
        let values = [*random.pick(&reals), *random.pick(&reals), *random.pick(&wholes)];
        Author { random, values }
    }

    fn state(&self) -> State {
        let [x, y, n] = self.values;
        state(&format!("x = {x}, y = {y}, n = {n}"))
    }

    fn variable(&mut self) -> Sample {
        let index = *self.random.pick(&[0, 1, 2]);
        Sample(["x", "y", "n"][index].into(), exact(self.values[index]))
    }

    /// With one of the `operators` at each level. Divisors and exponents are never constants, which
    /// the parser would refuse if they were 0 or negative.
    fn value(&mut self, operators: &str, depth: usize) -> Sample {
        if depth == 0 {
            let constant = *self.random.pick(&["-1", "0", "1", "3/2", "", "", "", "", "", ""]);
            return match constant {
                "" => self.variable(),
                _ => Sample(format!("({constant})"), exact(constant)),
            };
        }
        let (Sample(s, a), Sample(t, b)) =
            (self.value(operators, depth - 1), self.value(operators, depth / 2));
        let Sample(name, v) = self.variable();
        match self.random.pick(operators.as_bytes()) {
            b'+' => Sample(format!("({s} + {t})"), a + b),
            b'-' => Sample(format!("({s} - 2*{t})"), a - &b - &b),
            b'*' => Sample(format!("({s}*{t})"), a * b),
            b'/' => {
                Sample(format!("({s}/(2 - 2*{name}))"), a * reciprocal(&(exact("2") - &v - &v)))
            }
            b'%' => Sample(format!("({s} % {name})"), &a - &v * (&a * reciprocal(&v)).floor()),
            b'^' => Sample(format!("({s}^{name})"), power(&a, &v)),
            b'f' => Sample(format!("floor({s})"), a.floor()),
            b'<' => Sample(format!("min({s}, {t})"), a.min(b)),
            b'>' => Sample(format!("max({s}, {t})"), a.max(b)),
            _ => Sample(format!("abs({s})"), a.abs()),
        }
    }

    fn at(&self, function: &Function) -> BigRational {
        exact(&evaluate(function, &self.state()).unwrap().to_string())
    }

    fn holds(&self, condition: &Condition) -> bool {
        let state = self.state().into_iter();
        let constants = state.map(|(name, value)| (name, Polynomial::constant(&value))).collect();
        let truth = condition.substitute(&constants).unwrap().given(&Default::default());
        truth.unwrap() == Condition::TRUE
    }
}

const ALL: &str = "+-*/%^f<>|";
const CHOICES: &str = "+-*f/<<>>||";

fn has_choice(value: &Polynomial) -> bool {
    value.compounds().any(|(_, term)| term.operator.is_choice())
}

#[test]
fn terms_fold_to_their_values_in_any_order_and_read_back_from_their_print() {
    for seed in 0..1_000 {
        let mut author = Author::new(seed);
        let Sample(text, value) = author.value(ALL, 3);
        let whole = polynomial(&text);
        assert_eq!(polynomial(&whole.to_string()), whole, "{text}");
        let name = author.variable().0.as_str().into();
        let fixed = Polynomial::constant(&author.state()[&name]);
        let partly = whole.substitute(&[(name, fixed)].into()).unwrap();
        for form in [whole, partly] {
            assert_eq!(author.at(&form.into()), value, "{text} at {:?}", author.values);
        }
    }
}

#[test]
fn a_polynomial_that_is_called_whole_has_a_whole_value() {
    let mut called_whole = 0;
    for seed in 0..1_000 {
        let Sample(text, value) = Author::new(seed).value(ALL, 2);
        if polynomial(&text).is_whole(&names("n")) {
            assert!(value.is_integer(), "{text} is {value}");
            called_whole += 1;
        }
    }
    assert!(called_whole >= 100, "only {called_whole} are called whole");
}

#[test]
fn each_fact_holds_wherever_its_exponents_are_whole() {
    for seed in 0..1_000 {
        let mut author = Author::new(seed);
        let [a, b] = [0; 2].map(|_| author.value(ALL, seed as usize % 2).0);
        let exponents = ["n", "-n", "n + 1", "floor(x)", "max(n, 0)", "0", "1", "2", "-1"];
        let [e, f] = [0; 2].map(|_| author.random.pick(&exponents).to_string());
        for fact in [
            Axiom::Floor(a.clone()),
            Axiom::Add(b.clone(), e.clone(), f),
            Axiom::Product(a.clone(), b.clone(), e.clone()),
            Axiom::Sign(b.clone(), e.clone()),
            Axiom::Tangent(a, b, e),
        ] {
            let said = fact.condition("a test", &names("n")).unwrap();
            assert!(author.holds(&said), "{fact:?} at {:?}", author.values);
        }
    }
}

#[test]
fn a_comparison_has_cases_in_place_of_min_max_and_abs() {
    for seed in 0..500 {
        let mut author = Author::new(seed);
        let [Sample(s, a), Sample(t, b)] = [2, 1].map(|depth| author.value(CHOICES, depth));
        for (relation, truth) in [(">=", a >= b), ("<", a < b), (">", a > b), ("=", a == b)] {
            let text = format!("{s} {relation} {t}");
            let cases = condition(&text);
            assert!(!cases.atoms().iter().any(|atom| has_choice(&atom.direction)), "{text}");
            assert_eq!(author.holds(&cases), truth, "{text} at {:?}", author.values);
        }
    }
}

#[test]
fn a_function_has_pieces_in_place_of_min_max_and_abs() {
    for seed in 0..500 {
        let mut author = Author::new(seed);
        let Sample(text, value) = author.value(CHOICES, 2);
        let pieces = function(&text).in_pieces().unwrap();
        assert!(!pieces.compounds().any(|(_, term)| term.operator.is_choice()), "{text}");
        assert_eq!(author.at(&pieces), value, "{text} at {:?}", author.values);
    }
}

/// The second statement meets the same terms as the first, with another value for x.
#[test]
fn a_graph_has_tests_in_place_of_min_max_and_abs() {
    for seed in 0..300 {
        let mut author = Author::new(seed);
        let Sample(text, value) = author.value(CHOICES, 2);
        let text = format!("x := x + 1; z := {text}; x := x - 1; z := discrete({text}: 1)");
        let (program, none) = (parse_program(&text).unwrap(), Default::default());
        let subject = Subject::new(&program).unwrap();
        let graph = lower(&subject, None, &none, &none, &Default::default()).unwrap();
        let mut payoffs = vec![Function::default(); 2];
        payoffs[END] = function("z");
        let mean = graph.mean(graph.nodes[START].steps[0], &payoffs).unwrap();
        assert!(!mean.compounds().any(|(_, term)| term.operator.is_choice()), "{text}");
        assert_eq!(author.at(&mean), value, "{text} at {:?}", author.values);
    }
}

#[test]
fn clear_keeps_the_states_and_multiplies_the_goal_by_one_power() {
    let (whole, mut inside) = (names("n"), 0);
    for seed in 0..1_000 {
        let mut author = Author::new(seed);
        let divisor = *author.random.pick(&["1 - x", "3*x - 3", "2 - 2*n"]);
        let [g, h, p, q] = [0; 4].map(|_| author.value("+-*////f", 2).0);
        let given = condition(&format!("{divisor} > 0 and ({g} >= 0 or {h} < 1) and {q} <= 2"));
        let goal = function(&format!("{p} + [{h} >= 0]*({q}) + [{g} > 1]*({h})"));
        let Some(case) = Case::new(&whole, &given, &goal).unwrap() else { continue };
        let cleared = case.clear(&polynomial(divisor)).unwrap();
        let size = author.at(&function(divisor));
        if !size.is_positive() {
            continue;
        }
        let meets =
            |case: &Case| author.holds(&case.region.condition()) && author.holds(&case.rest);
        let cleared = cleared.filter(meets);
        assert_eq!(cleared.is_some(), author.holds(&given), "{given} at {:?}", author.values);
        let Some(cleared) = cleared else { continue };
        let inverse = polynomial(&format!("1/({divisor})"));
        let term = inverse.factors().next().unwrap();
        let monomials = case.goal.terms().values().flat_map(Polynomial::terms);
        let highest = monomials.map(|(monomial, _)| monomial.power_of(term)).max().unwrap_or(0);
        assert_eq!(author.at(&cleared.goal), author.at(&goal) * size.pow(highest as i32), "{goal}");
        assert!(cleared.goal.terms().values().flat_map(Polynomial::factors).all(|it| it != term));
        inside += usize::from(highest > 0);
    }
    assert!(inside >= 30, "only {inside} goals had the quotient");
}
