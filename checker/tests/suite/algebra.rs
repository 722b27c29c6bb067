//! Polynomials, conditions and regions.

use crate::support::{
    atom, condition, function, names, number, polynomial, region, show_region, shown,
};
use senscert_check::algebra::{Atom, Condition, Region, Substitution, Variable};
use senscert_check::paper::rules::frame::disjuncts;

fn substitution(images: &[(&str, &str)]) -> Substitution {
    images.iter().map(|(name, image)| ((*name).into(), polynomial(image))).collect()
}

/// Short names are packed into words, so these differ at the edges of those and of their lengths.
#[test]
fn variables_are_ordered_as_their_names() {
    let mut texts = vec![String::new()];
    for length in [0, 6, 7, 8, 13, 14, 15, 16] {
        texts.extend(["a", "b", "ba", "\0", "δ"].map(|last| "a".repeat(length) + last));
    }
    for (one, other) in texts.iter().flat_map(|one| texts.iter().map(move |other| (one, other))) {
        let (x, y) = (Variable::from(&one[..]), Variable::from(&other[..]));
        assert_eq!((x.cmp(&y), x == y, &*x), (one.cmp(other), one == other, &one[..]));
    }
}

#[test]
fn a_blend_is_the_weighted_sum() {
    let functions = ["0", "x", "x + [x >= 0]*(y)", "[x >= 0]*(-y) + [y > 1]*(2)"].map(function);
    for (one, other) in functions.iter().flat_map(|f| functions.iter().map(move |g| (f, g))) {
        for weight in ["0", "1/2", "1", "p"] {
            let (own, weight) = (polynomial(&format!("1 - {weight}")), polynomial(weight));
            let mut sum = one.map(|value| value * &own).unwrap();
            for (guard, value) in other.terms() {
                sum.add_term(guard.clone(), (value * &weight).unwrap()).unwrap();
            }
            assert_eq!(one.clone().blend(&own, other, &weight), Ok(sum));
        }
    }
}

#[test]
fn polynomials_have_one_normal_form() {
    let cases = [
        ("(y + x)^2 - 2*y*x", "x^2 + y^2"),
        ("1 - y + x*y*x/2 + x", "1/2*x^2*y + x - y + 1"),
        ("-(x - 1)*(x + 1)", "-x^2 + 1"),
        ("x - x", "0"),
        ("x^0 - 2", "-1"),
    ];
    for (text, normal) in cases {
        assert_eq!(polynomial(text).to_string(), normal);
    }
}

#[test]
fn a_polynomial_knows_its_degree_coefficients_and_variables() {
    let value = polynomial("2*x^2*y - 3*y + 5");
    assert_eq!(value.degree(), 3);
    assert_eq!(value.coefficient(&["y".into()]), number("-3"));
    assert_eq!(value.coefficient(&["x".into()]), number("0"));
    assert_eq!(shown(value.reads()), ["x", "x", "y", "y"]);
    assert_eq!(value.as_constant(), None);
    assert_eq!(polynomial("x - x + 5").as_constant(), Some(number("5")));
    assert!(polynomial("x*y") < polynomial("x"), "higher degrees sort first");
}

#[test]
fn substitution_is_simultaneous() {
    let images = substitution(&[("x", "y + 1"), ("y", "x")]);
    let result = polynomial("3*x^2*z - y + w").substitute(&images).unwrap();
    assert_eq!(result, polynomial("3*(y + 1)^2*z - x + w"));
    let result = condition("x > 1 or (y >= 2 and z < 0)").substitute(&images).unwrap();
    assert_eq!(result, condition("y > 0 or (x >= 2 and z < 0)"));
}

#[test]
fn conditions_print_as_they_parse() {
    let cases = [
        ("2*x - 4*y >= 6", "x >= 2*y + 3"),
        ("1 > 3*x + y", "x + 1/3*y < 1/3"),
        ("y > x", "x < y"),
        ("x = 1", "x >= 1 and x <= 1"),
        ("x != 1 and y > 0", "(x < 1 or x > 1) and y > 0"),
        ("true and (x < 1 or y > 0)", "x < 1 or y > 0"),
        ("not (x > 0 and (y >= 0 or z < 0))", "x <= 0 or (y < 0 and z >= 0)"),
        ("not true", "false"),
        ("not false", "true"),
    ];
    for (text, printed) in cases {
        assert_eq!(condition(text).to_string(), printed);
        assert_eq!(condition(printed).to_string(), printed);
    }
    assert_eq!(condition("x*y > 0 or (z > 0 and w - w > 1)").reads(), names("x y z"));
}

#[test]
fn a_region_keeps_the_strongest_atom_of_each_direction() {
    assert_eq!(show_region(&region("x >= 0 and 2*x >= 2 and x > 0")), "x >= 1");
    assert_eq!(show_region(&region("x >= 1 and x > 1 and x >= 1")), "x > 1");
    assert_eq!(
        show_region(&region("y > 0 and x >= 1 and 1 > 0 and x <= 1")),
        "x <= 1, x >= 1, y > 0"
    );
}

#[test]
fn a_region_is_dropped_only_when_two_parallel_atoms_clash() {
    let meets = |text| region("x >= 1").and([&atom(text)]).unwrap().is_some();
    assert_eq!(["x <= 1", "x < 2", "y < 0", "0 >= 0"].map(meets), [true; 4]);
    assert_eq!(["x < 1", "x <= 0", "0 > 0", "0 >= 1"].map(meets), [false; 4]);
}

#[test]
fn a_split_puts_each_point_in_exactly_one_piece_on_the_right_side() {
    type Truth = fn(i32, i32) -> bool;
    let cases: [(&str, Truth); 6] = [
        ("x > 0 and y >= 0", |x, y| x > 0 && y >= 0),
        ("x > 0 or y >= 0", |x, y| x > 0 || y >= 0),
        ("x != y and not (x = 0 or y < -1)", |x, y| x != y && !(x == 0 || y < -1)),
        ("(x < 0 and y < 0) or x*y = 1 or x > 1", |x, y| (x < 0 && y < 0) || x * y == 1 || x > 1),
        ("true", |_, _| true),
        ("false", |_, _| false),
    ];
    for (text, truth) in cases {
        let (holds, fails) = region("x >= -1").split(&condition(text)).unwrap();
        let all = disjuncts(&condition(text)).unwrap();
        for (x, y) in (-2..=2).flat_map(|x| (-2..=2).map(move |y| (x, y))) {
            let point = substitution(&[("x", &x.to_string()), ("y", &y.to_string())]);
            let is_true =
                |atom: &Atom| Region::default().entails(&atom.substitute(&point).unwrap());
            let count = |pieces: &[Region]| {
                pieces.iter().filter(|piece| piece.atoms().iter().all(is_true)).count()
            };
            let expected = [x >= -1 && truth(x, y), x >= -1 && !truth(x, y), truth(x, y)];
            let counts = [count(&holds), count(&fails), count(&all)];
            assert_eq!(counts, expected.map(usize::from), "{text} at ({x}, {y})");
        }
    }
}

#[test]
fn disjuncts_take_the_plain_inequalities_first() {
    let pieces =
        |text| Vec::from_iter(disjuncts(&condition(text)).unwrap().iter().map(show_region));
    assert_eq!(pieces("(y > 0 or x > 0) and y > 1"), ["y > 1"]);
    assert_eq!(pieces("x > 0 or y > 0"), ["x > 0", "x <= 0, y > 0"]);
    assert_eq!(pieces("x > 0 and x < 0"), [""; 0]);
    assert_eq!(Condition::TRUE.conjuncts(), []);
}
