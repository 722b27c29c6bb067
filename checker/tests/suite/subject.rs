//! Format 2's domain and inputs, against format 1's and against the enumeration of all runs.

use crate::enumeration::{FINITE, Grammar, random_state, runs};
use crate::support::{Random, names};
use senscert_check::calculus::program::{State, Subject};
use senscert_check::syntax::{parse_paper_program, parse_program};
use senscert_check::{Condition, paper::semantics::Model};

#[test]
fn a_program_of_the_paper_keeps_its_domain_and_its_inputs() {
    #[rustfmt::skip]
    let paper = Grammar {
        assignments: &[
            "V := V + 1", "V := 2", "V := V - V", "(x, y) := (y, x)", "V := 0*V", "skip", "w := V",
            "V := V + bernoulli(C)", "V := unif_int(0, 1)", "w := unif_int(1, 2); V := V + w - w",
        ],
        guards: &["V > 0", "V >= V", "V = 1", "prob(C)", "bernoulli(C) = 1", "w > 0"],
        chances: &["1/3", "0", "1"],
        loops: false,
    };
    let (mut random, mut narrowed, mut wider) = (Random(31), 0, 0);
    for _ in 0..2_000 {
        let start = paper.one(&mut random, &["", "assume V >= 0;", "assume V != 1;"]);
        let guard =
            paper.one(&mut random, &["V > 0", "V < 3 and V >= 1", "V != V", "V > 0 or V = 2"]);
        let [before, body] = [2, 1].map(|depth| paper.block(&mut random, depth));
        let before = *random.pick(&["", &before, &before, &before]);
        let text = format!("{start} {before}; while {guard} do {body} od");
        let program = parse_paper_program(&text).unwrap();
        let (model, subject) =
            (Model::new(&program, &names("")).unwrap(), Subject::new(&program).unwrap());
        assert_eq!(subject.domain, model.domain, "{text}");
        assert!(model.inputs.iter().all(|name| subject.inputs.contains(name)), "{text}");
        narrowed += usize::from(subject.domain != Condition::all(program.assumptions.clone()));
        wider += usize::from(subject.inputs.len() > model.inputs.len());
    }
    assert!((500..1_800).contains(&narrowed) && wider > 0, "{narrowed} and {wider}");
}

#[test]
fn only_live_variables_change_what_is_read_at_the_end() {
    let (mut random, mut dead) = (Random(32), 0);
    for _ in 0..500 {
        let text = FINITE.block(&mut random, 2);
        let (program, read) =
            (parse_program(&text).unwrap(), names(&FINITE.fill(&mut random, "V V")));
        let live = Subject::new(&program).unwrap().live(read.clone()).unwrap();
        let (first, mut second) = (random_state(&mut random), random_state(&mut random));
        second.extend(first.clone().into_iter().filter(|(name, _)| live.contains(name)));
        dead += program.variables.iter().filter(|name| !live.contains(*name)).count();
        let law = |input: &State| {
            let mut law = std::collections::BTreeMap::new();
            for (mut end, chance) in runs(&program, input)? {
                end.retain(|name, _| read.contains(name) || name.starts_with('@'));
                law.entry(end).and_modify(|sum| *sum = &*sum + &chance).or_insert(chance);
            }
            Some(law)
        };
        assert_eq!(law(&first), law(&second), "{read:?} after {text}");
    }
    assert!(dead > 200, "only {dead} variables are dead");
}

#[test]
fn the_guard_of_a_loop_is_live_though_the_domain_does_not_read_it() {
    let program = parse_program("if * then while n > 0 do n := 0; z := 1 od fi").unwrap();
    assert_eq!(Subject::new(&program).unwrap().live(names("z")).unwrap(), names("n z"));
}
