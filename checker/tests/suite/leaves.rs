//! Rounding, Bernstein's test and piecewise functions, against their values at points.

use crate::enumeration::{FINITE, holds, piecewise, random_state, value};
use crate::support::{Random, atom, condition, function, names, polynomial, region, state};
use senscert_check::calculus::proof::{bernstein, rounded};
use senscert_check::{Condition, Flaw, Rational};

#[test]
fn a_rounded_atom_has_the_same_whole_points_and_touches_one() {
    let (mut random, whole) = (Random(41), names("x y"));
    let points = (-14..=14).flat_map(|x| (-14..=14).map(move |y| format!("x = {x}, y = {y}")));
    let points = Vec::from_iter(points.map(|text| state(&text)));
    for _ in 0..150 {
        let [a, b] = [(); 2].map(|()| random.pick(&["1", "-1", "2", "-3/2", "2/3", "0"]));
        let (relation, c) =
            (random.pick(&["<", "<=", ">", ">="]), random.pick(&["0", "1", "-3/2", "5/3", "-2"]));
        let second = *random.pick(&["y", "y", "x*y"]);
        let given = atom(&format!("{a}*x + {b}*{second} {relation} {c}"));
        let tight = rounded(&given, &whole).unwrap();
        let [before, after] = [&given, &tight].map(|atom| Condition::Atom(atom.clone()));
        assert!(
            points.iter().all(|at| holds(&before, at) == holds(&after, at)),
            "{given} is not {tight}"
        );
        if second == "y" && given.direction.degree() > 0 {
            let slack = tight.value().unwrap();
            assert!(
                !tight.strict && points.iter().any(|at| value(&slack, at).is_zero()),
                "{tight}"
            );
        }
    }
}

#[test]
fn an_atom_that_reads_a_real_is_not_rounded() {
    let mixed = atom("2*x + 2*y > 3");
    assert_eq!(rounded(&mixed, &names("x")), Ok(mixed));
    assert_eq!(rounded(&atom("2*x > 3"), &names("x")), Ok(atom("x >= 2")));
}

/// The polynomial is built from its Bernstein coefficients, so their signs are known.
#[test]
fn bernstein_accepts_exactly_if_no_coefficient_is_negative() {
    let (mut random, mut verdicts) = (Random(42), [0; 2]);
    for _ in 0..300 {
        let [(a, b), (c, d)] =
            [(); 2].map(|()| *random.pick(&[("0", "1"), ("-2", "1/3"), ("5", "7")]));
        let [m, n] = [(); 2].map(|()| 1 + random.word() as usize % 3);
        let (mut terms, mut negative) = (Vec::new(), false);
        for (i, j) in (0..=m).flat_map(|i| (0..=n).map(move |j| (i, j))) {
            let weight = *random.pick(&["0", "0", "0", "1", "1", "2", "5/3", "7", "9", "-1/50"]);
            negative |= weight.starts_with('-');
            terms.push(format!(
                "{weight}*(x - {a})^{i}*({b} - x)^{}*(y - {c})^{j}*({d} - y)^{}",
                m - i,
                n - j
            ));
        }
        let sum = polynomial(&terms.join(" + "));
        // If the leading terms cancel, the test uses the basis of a lower degree.
        let powers = Vec::from_iter(sum.terms().iter().flat_map(|(monomial, _)| monomial.powers()));
        if [("x", m), ("y", n)].iter().all(|(name, k)| powers.contains(&(&(*name).into(), *k))) {
            let within = region(&format!("{a} <= x <= {b} and {c} < y <= {d}"));
            assert_eq!(bernstein::check(&within, &sum).unwrap().is_err(), negative, "{sum}");
            verdicts[usize::from(negative)] += 1;
        }
    }
    assert!(verdicts.iter().all(|count| *count > 80), "{verdicts:?}");
}

#[test]
fn bernstein_needs_an_interval_for_each_variable_that_is_read() {
    let check = |within, value| bernstein::check(&region(within), &polynomial(value)).unwrap();
    assert_eq!(check("0 <= x <= 1 and y >= 0", "x*y"), Err(Flaw::Unbounded("y".into())));
    assert_eq!(check("0 <= x <= 1 and y >= 0", "x"), Ok(()));
    assert_eq!(check("true", "-1"), Err(Flaw::Coefficient(Rational::whole(-1))));
}

#[test]
fn a_function_means_its_text_and_prints_as_itself() {
    let guards = [
        "V > 0",
        "V = V",
        "V != 1",
        "2*V <= V*V - 1/2 or not V < 1",
        "0 < V <= 1",
        "true",
        "false",
    ];
    let values = ["V", "-V", "-1", "0", "1/2 - V*V", "-3/2*V^2 + p"];
    let mut random = Random(43);
    for _ in 0..500 {
        let terms = Vec::from_iter((0..=random.word() % 4).map(|_| {
            let guard = Some(FINITE.one(&mut random, &guards))
                .filter(|_| *random.pick(&[true, true, false]));
            (guard, FINITE.one(&mut random, &values))
        }));
        let text = Vec::from_iter(terms.iter().map(|(guard, term)| {
            guard.as_ref().map_or(term.clone(), |guard| format!("[{guard}]*({term})"))
        }))
        .join(" + ");
        let (parsed, at) = (function(&text), random_state(&mut random));
        let counted =
            terms.iter().filter(|(guard, _)| guard.iter().all(|g| holds(&condition(g), &at)));
        let truth =
            counted.fold(Rational::ZERO, |sum, (_, term)| &sum + &value(&polynomial(term), &at));
        assert_eq!(piecewise(&parsed, &at), truth, "{text}");
        assert_eq!(function(&parsed.to_string()), parsed, "{text}");
    }
}
