//! What the checker prints is what it checked, and each symbol in it has one meaning.

use crate::support::{Random, edit, fixture, proof, shown};
use senscert_check::algebra::{Condition, Polynomial, Region, Substitution, Variable};
use senscert_check::calculus::program::{Label, Op, Subject, lower};
use senscert_check::syntax::{Program, parse_program};
use senscert_check::{Error, verify};
use std::collections::BTreeMap;

fn parsed(text: &str) -> Program {
    parse_program(text).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

/// Writes a random program. With `slip`, that one choice goes another way and the others stay.
struct Author {
    random: Random,
    choices: u64,
    slip: Option<u64>,
}

impl Author {
    fn pick(&mut self, items: &[&'static str]) -> &'static str {
        self.choices += 1;
        let index = self.random.word() % 1000 + u64::from(self.slip == Some(self.choices));
        items[index as usize % items.len()]
    }

    /// Expands the capital letters of `pattern`: Block, Statement, Guard, Condition, Value, Draw.
    fn write(&mut self, pattern: &str, depth: usize) -> String {
        let expand = |letter: char| {
            let choice = match letter {
                'B' => self.pick(&["S", "S; S", "S", ""]),
                'S' if depth > 4 => self.pick(&["x := V", "skip"]),
                'S' => self.pick(&[
                    "y := V",
                    "(x, y) := (V, V)",
                    "if G then B fi",
                    "if G then B elif G then B else B fi",
                    "if G then B elif G then B elif G then B fi",
                    "if G then B else if G then B else B fi; B fi",
                    "while x < 3 and y != 1 do B od",
                ]),
                'G' => self.pick(&["*", "prob(1/3)", "prob(x + 0*poisson(y))", "C", "C", "C"]),
                'C' => self.pick(&["V >= 1", "V > 1", "0 < V < 3", "not (V == y or x > 2)"]),
                'V' => self.pick(&["x - y", "2", "D", "x*D - D", "D^2", "y + 0*poisson(x)"]),
                'D' => self.pick(&[
                    "s",
                    "bernoulli(1/2)",
                    "unif(0, x)",
                    "normal(y, 2)",
                    "binomial(2, y)",
                    "discrete(x: 1/3, 1: 2/3)",
                ]),
                other => return other.to_string(),
            };
            self.write(choice, depth + 1)
        };
        pattern.chars().map(expand).collect()
    }
}

fn random_program(seed: u64, slip: Option<u64>) -> String {
    let mut author = Author { random: Random(seed), choices: 0, slip };
    author.write("s ~ unif_int(0, 3); assume y < 9; S; S", 0)
}

/// The domain and the instructions, without positions. The n-th draw is called `dn`, and so is the
/// variable `r_n` or `s_n` that a printed program copies it to. Those copies are skipped.
fn meaning(program: &Program) -> Vec<String> {
    let rename = |name: &Variable| match name.split_once(['@', '_']) {
        Some(("r" | "s", number)) => Variable::from(format!("d{number}")),
        _ => name.clone(),
    };
    let names = program.variables.iter().chain(program.draws.keys());
    let images =
        Substitution::from_iter(names.map(|v| (v.clone(), Polynomial::variable(&rename(v)))));
    let value = |value: &Polynomial| value.substitute(&images).unwrap();
    let test = |test: &Condition| test.substitute(&images).unwrap().given(&Region::default());

    let subject = Subject::new(program).unwrap();
    let graph =
        lower(&subject, None, &Default::default(), &Default::default(), &Default::default())
            .unwrap();
    let is_copy = |op: &Op| op.targets().iter().any(|name| name.contains('_'));
    let kept = graph.code.iter().filter(|(_, instruction)| !is_copy(&instruction.op));
    let numbers = BTreeMap::from_iter(kept.clone().map(|(label, _)| *label).zip(0..));
    let number = |label: &Label| {
        let mut label = label;
        while is_copy(&graph.code[label].op) {
            label = &graph.code[label].next[0];
        }
        numbers[label]
    };
    let instructions = kept.map(|(_, instruction)| {
        let op = match &instruction.op {
            Op::Assign(values) => {
                shown(values.iter().map(|(v, to)| format!("{} := {}", rename(v), value(to))))
                    .join(", ")
            }
            Op::Draw(sample) => format!("{} ~ {:?}", rename(&sample.target), sample.base),
            Op::Require(condition, _) => format!("require {}", test(condition).unwrap()),
            Op::Test(condition) => format!("test {}", test(condition).unwrap()),
            Op::Mix(_, weights) => format!("mix {}", shown(weights.iter().map(value)).join(", ")),
            Op::Arrive(node) => format!("arrive {node}"),
        };
        format!("{op} -> {}", shown(instruction.next.iter().map(number)).join(", "))
    });
    let entries = graph.nodes.iter().map(|node| shown(node.steps.iter().map(number)).join(", "));
    [test(&subject.domain).unwrap().to_string()]
        .into_iter()
        .chain(entries)
        .chain(instructions)
        .collect()
}

#[test]
fn a_random_program_and_its_printed_form_have_the_same_graph() {
    let mut late_draws = 0;
    for seed in 0..400 {
        let text = random_program(seed, None);
        let printed = parsed(&text).to_string();
        let again = parsed(&printed.replace('@', "_"));
        assert_eq!(meaning(&again), meaning(&parsed(&text)), "{text}\nprints as\n{printed}");
        late_draws += usize::from(text.contains("elif bernoulli") || text.contains("elif 0 < s"));
    }
    assert!(late_draws >= 5, "only {late_draws} programs draw in a later arm");
}

#[test]
fn random_programs_are_the_same_just_if_they_print_the_same() {
    let mut different = 0;
    for seed in 0..400 {
        let texts = [None, Some(1 + seed % 16)].map(|slip| random_program(seed, slip));
        let [one, other] = texts.each_ref().map(|text| parsed(text));
        let same = one.to_string() == other.to_string();
        assert_eq!([one.is_same_as(&other), other.is_same_as(&one)], [same; 2], "{texts:#?}");
        assert!(one.is_same_as(&parsed(&texts[0].replace(" then", " # why\n then"))));
        different += usize::from(!same);
    }
    assert!(different >= 200, "only {different} pairs differ");
}

#[test]
fn a_scheduler_is_printed_before_the_draws_that_it_cannot_see() {
    let text = "if * then y := 1/2 elif 0 < unif_int(0, 3) < 3 then y := 1 elif * then skip fi";
    let expected = "\
if * then
  y := 1/2;
else
  r@1 := unif_int(0, 3);
  if r@1 > 0 and r@1 < 3 then
    y := 1;
  elif * then
    skip;
  fi;
fi;
";
    assert_eq!(parsed(text).to_string(), expected);
}

#[test]
fn a_long_chain_of_arms_that_draw_prints_in_linear_space() {
    let text =
        format!("if x > 0 then skip {} fi", "elif bernoulli(1/2) > 0 then skip ".repeat(3000));
    let printed = parsed(&text).to_string();
    assert_eq!(printed.matches("fi;").count(), 3001);
    assert!(printed.lines().all(|line| line.len() < 50));
}

/// What `is_about` says of `other`, for a certificate that the loop-free `program` stops.
fn is_about(program: &str, other: &str) -> Result<(), Error> {
    verify(&stopping(program)).unwrap_or_else(|error| panic!("{program}: {error}")).is_about(other)
}

fn stopping(program: &str) -> String {
    format!(
        r#"(version: 2, results: [Stops], program: "{program}", example: [], lemmas: [
            (name: "steps", by: Setting((whole: [], unroll: [], points: [], invariants: [])))])"#
    )
}

#[test]
fn a_certificate_is_not_about_a_program_that_draws_elsewhere_or_claims_otherwise() {
    let program = "int k; claim P[y > 0] <= 1; claim E[y] >= 0; \
        if x < 0 then y := 0 elif x + 0*poisson(x) >= 1 then y := 1 fi";
    assert_eq!(is_about(program, program), Ok(()));
    for (old, new) in [
        ("x < 0 then y := 0 elif x + 0*poisson(x)", "x + 0*poisson(x) < 0 then y := 0 elif x"),
        ("0 elif x + 0*poisson(x)", "0*poisson(x) elif x"),
        (" + 0*poisson(x)", ""),
        ("poisson(x)", "poisson(-x)"),
        ("x < 0", "*"),
        ("int k;", ""),
        ("y > 0", "y >= 0"),
        ("<= 1", ">= 1"),
        ("E[y]", "iterations"),
        (">= 0;", ">= 1;"),
        ("claim E[y] >= 0;", ""),
    ] {
        assert_eq!(is_about(program, &edit(program, old, new)), Err(Error::OtherProgram), "{new}");
    }
}

#[test]
fn a_certificate_is_about_its_program_in_any_spelling() {
    for (one, other) in [
        ("r ~ unif(0, 1); y := r", "y := unif(0, 1)"),
        ("y := uniform(0, 1)", "const top = 1; y := unif(0, top)"),
        ("y := x + 0*z", "y := x"),
        ("claim sensitivity(y) <= delta; y := x", "y := x; claim sensitivity(y) ≤ 1.0·δ"),
        ("assume true and x >= 0; y := x", "assume x >= 0; y := x"),
        ("claim P[not (true and y > 0)] <= 1; y := x", "claim P[y <= 0] <= 1; y := x"),
        ("if x > 0 then skip else fi", "if 0 < 2*x then skip fi"),
        (
            "if * then skip elif bernoulli(1/2) > 0 then y := 1 fi",
            "if * then skip else if bernoulli(1/2) > 0 then y := 1 fi fi",
        ),
        (
            "if x + 0*unif(0, 1) < 0 then skip elif x > 1 then skip fi",
            "if x < 0 then skip elif x + 0*unif(0, 1) > 1 then skip fi",
        ),
    ] {
        assert_eq!([is_about(one, other), is_about(other, one)], [Ok(()), Ok(())], "{one}");
    }
    let hinted = parsed("while x > 0 invariant z > 0 do x := 0 od");
    assert!(hinted.is_same_as(&parsed("while x > 0 do x := 0 od")));
}

fn output(certificate: &str) -> String {
    verify(certificate).unwrap().claims().to_string()
}

#[test]
fn the_distance_has_one_symbol_which_the_program_does_not_have() {
    let plain = output(&fixture("results"));
    assert!(plain.contains("≤ δ*k") && !plain.contains("@delta"), "{plain}");
    // A variable, a constant, a sampling variable, and an input that the printed program lacks.
    for declaration in ["assume δ >= 0;", "const δ = 1;", "δ ~ unif(0, 1);", "assume 0*δ >= 0;"]
    {
        let text = edit(&fixture("results"), "int k;", &format!("int k; {declaration}"));
        let taken = output(&text);
        for line in plain.lines().filter(|line| line.contains('δ') && !line.contains("(k = ")) {
            assert!(taken.contains(&line.replace('δ', "@delta")), "{line} in\n{taken}");
        }
        assert!(taken.contains("within @delta = 1"), "{taken}");
        assert_eq!(taken.contains("δ is U+03B4"), declaration.starts_with("assume"));
    }
}

#[test]
fn the_constants_of_a_loop_give_way_to_the_programs_names() {
    let text = edit(&fixture("walk"), "while ", "const K = 1; const η = 1; while ");
    let printed = output(&text);
    for part in ["loop 1: @eta = ", ", ε = ", ", @K = -9"] {
        assert!(printed.contains(part), "{printed}");
    }
}

#[test]
fn a_second_run_and_the_iterations_are_not_written_as_variables() {
    let result = r#"Sensitivity(of: "z", rule: Envelope, bound: "@delta")"#;
    let primed = output(&proof("z := x", result).replace(r#""z"#, r#""z'"#));
    assert!(primed.contains("|E[z'] − E'[z']| ≤ 1·δ"), "{primed}");
    let counted = proof("T := x", r#"Bound(of: "z", side: Upper, bound: "x")"#);
    let counted = output(&counted.replace(r#"of: "z""#, r#"of: "T + @iterations""#));
    assert!(counted.contains("E[#iterations + T] ≤ x"), "{counted}");
}

#[test]
fn a_free_choice_comes_with_what_a_sensitivity_then_means() {
    let note = "The mean under one scheduler may change by more";
    assert!(output(&stopping("if x > 0 then if y > 0 then elif * then skip fi fi")).contains(note));
    assert!(!output(&stopping("if prob(1/2) then skip fi")).contains("scheduler"));
}

#[test]
fn a_stated_claim_says_when_entering_the_loop_is_a_condition_of_it() {
    let last_line = |declarations: &str, first: &str| {
        let program = format!("{declarations} claim E[x] <= 0; {first}\nwhile x >= 1 do x := 0 od");
        let ranking = r#", (name: "ends", by: Ranking(on: "steps", head: "loop 2:1", surely: true, functions: [])),
            (name: "mean", by: Mean(on: "steps", of: "x", side: Upper, bound: "0",
                annotation: (functions: [], stopping: Length)))])"#;
        let mut text = edit(&stopping(&program), "[])))])", &format!("[]))){ranking}"));
        text = edit(&text, "example: []", r#"example: [("x", "2")]"#);
        let open = output(&text).lines().last().unwrap().replace("OPEN", "proved");
        text = edit(&text, "[Stops]", r#"[Stops, Bound(of: "x", side: Upper, bound: "0")]"#);
        assert_eq!(output(&text).lines().last().unwrap(), open);
        open
    };
    let bare = "proved: claim E[x] <= 0";
    let noted =
        format!("{bare}  (on the domain, which leaves out any input that skips the first loop)");
    assert_eq!(last_line("", ""), noted);
    assert_eq!(last_line("assume x >= 1/2;", ""), noted);
    assert_eq!(last_line("assume x >= 1;", "x := x - 1;"), noted);
    assert_eq!(last_line("assume x >= 1;", ""), bare);
    assert_eq!(last_line("assume (y > 0 or y <= 0) and 2*x > 3;", ""), bare);
    assert_eq!(last_line("", "x := 5;"), bare);
}
