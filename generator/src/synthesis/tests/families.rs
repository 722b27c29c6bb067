//! Families of problems like those that annotations pose.

use crate::positivity::tests::polynomial;
use crate::positivity::{Prover, monomials};
use crate::synthesis::{Precision, Problem, Solution, template};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use senscert_check::algebra::{
    Atom, Monomial, Polynomial, Rational, Region, Substitution, Variable,
};
use senscert_check::kernel::{self, Goal};

pub fn number(text: &str) -> Rational {
    polynomial(text).as_constant().unwrap()
}

fn images(pairs: impl IntoIterator<Item = (impl AsRef<str>, String)>) -> Substitution {
    pairs.into_iter().map(|(name, image)| (name.as_ref().into(), polynomial(&image))).collect()
}

/// A problem written down, so that it can be solved more than once.
#[derive(Default)]
pub struct Posed {
    unknowns: usize,
    demands: Vec<(Region, Polynomial)>,
    pub objectives: Vec<Polynomial>,
}

impl Posed {
    /// A polynomial with unknown coefficients.
    pub fn template(&mut self, variables: &[&str], degree: usize) -> Polynomial {
        let variables = Vec::from_iter(variables.iter().map(|name| Variable::from(*name)));
        let mut sum = Polynomial::default();
        for monomial in monomials(&variables, degree) {
            self.unknowns += 1;
            let factors =
                monomial.factors().iter().cloned().chain([template::unknown(self.unknowns)]);
            sum = (&sum + &Polynomial::term(Monomial::new(factors), Rational::ONE)).unwrap();
        }
        sum
    }

    /// Demands `template ≥ floor` where each of `hypotheses` is at least 0.
    pub fn demand(&mut self, hypotheses: &[impl AsRef<str>], template: &Polynomial, floor: &str) {
        let atom = |text: &str| Atom::new(&polynomial(text), false).unwrap();
        let atoms = Vec::from_iter(hypotheses.iter().map(|text| atom(text.as_ref())));
        let goal = (template - &polynomial(floor)).unwrap();
        self.demands.extend(Region::default().and(&atoms).unwrap().map(|region| (region, goal)));
    }

    pub fn solve(&self, prover: &mut Prover, precision: Precision) -> Option<Solution> {
        let mut problem = Problem::new(prover);
        (0..self.unknowns).for_each(|_| _ = problem.unknown());
        self.demands.iter().for_each(|(region, goal)| problem.demand(region, goal).unwrap());
        problem.minimise(&self.objectives, precision).unwrap()
    }

    /// Has the kernel check a witness for every demand.
    pub fn assert_met(&self, prover: &mut Prover, solution: &Solution) {
        for (region, template) in &self.demands {
            let goal = Goal { value: solution.polynomial(template).unwrap(), strict: false };
            let witness = prover.witness(region, &goal).unwrap().expect("a witness");
            assert_eq!(kernel::check(region, &goal, &witness), Ok(Ok(())));
        }
    }
}

/// `before − Σ chance·after`.
fn fall(before: &Polynomial, afters: &[(&str, Polynomial)]) -> Polynomial {
    afters.iter().fold(before.clone(), |rest, (chance, after)| {
        (&rest - &after.scaled(&number(chance)).unwrap()).unwrap()
    })
}

const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

/// The running time of a random graph of nodes, with random regions and steps.
pub fn graph(seed: u64, variables: usize, degree: usize, nodes: usize, edges: usize) -> Posed {
    let (mut posed, mut random) = (Posed::default(), ChaCha8Rng::seed_from_u64(seed));
    let names = &NAMES[..variables];
    let templates = Vec::from_iter((0..nodes).map(|_| posed.template(names, degree)));
    let mut pick = |count: usize| random.random_range(0..count as u32) as usize;
    for edge in 0..edges {
        let mut hypotheses =
            Vec::from_iter(names.iter().map(|name| format!("{name} - {}", pick(3))));
        for name in names {
            hypotheses.extend((pick(2) == 0).then(|| format!("{} - {name}", 2 + pick(30))));
        }
        hypotheses.push(format!(
            "{} - {} + {}",
            names[pick(variables)],
            names[pick(variables)],
            pick(5)
        ));
        let mut after = || {
            let moved = names.iter().map(|name| (name, format!("{name} + ({} - 3)/2", pick(6))));
            let moved = images(moved);
            templates[pick(nodes)].substitute(&moved).unwrap()
        };
        let before = &templates[edge % nodes];
        posed.demand(&hypotheses, &fall(before, &[("2/5", after()), ("3/5", after())]), "1");
    }
    for template in &templates {
        posed.demand(
            &Vec::from_iter(names.iter().map(|name| format!("{name} + 2"))),
            template,
            "0",
        );
    }
    let start = images(names.iter().map(|name| (name, "5".into())));
    posed.objectives.push(templates[0].substitute(&start).unwrap());
    posed
}

/// The total cost of a countdown in `a`, while the other variables grow without bound.
pub fn countdown(variables: usize, degree: usize) -> Posed {
    let (mut posed, names) = (Posed::default(), &NAMES[..variables]);
    let total = posed.template(names, degree);
    let within =
        |more: &[&str]| Vec::from_iter(names[1..].iter().chain(more).map(ToString::to_string));
    let after = |down: &str, up: usize| {
        let name = names[1 + up % (variables - 1)];
        total
            .substitute(&images([("a", format!("a - {down}")), (name, format!("{name} + 1"))]))
            .unwrap()
    };
    let cost = format!("({})^{}", names[1..].join(" + "), degree - 1);
    let steps = |first| [("2/3", after("1", first)), ("1/3", after("(-1/2)", first + 1))];
    posed.demand(&within(&["a - 1", "b - c"]), &fall(&total, &steps(0)), &cost);
    posed.demand(&within(&["a - 1", "c - b"]), &fall(&total, &steps(1)), &format!("{cost} + a"));
    posed.demand(&within(&["a", "1 - a"]), &total, "0");
    posed.demand(&within(&["a"]), &total, "0");
    let start = images(names.iter().map(|name| (name, "10".into())));
    posed.objectives.push(total.substitute(&start).unwrap());
    posed
}

/// The running time of a walk up to 1000, with a polynomial on each quarter before it. Each quarter
/// is cut into `cuts` demands.
pub fn pieces(count: usize, degree: usize, cuts: usize) -> Posed {
    let mut posed = Posed::default();
    let templates = Vec::from_iter((0..count).map(|_| posed.template(&["x"], degree)));
    // Piece i ends at 1000 − i/4, and the last one also covers what is below it.
    let piece = |index: isize| {
        usize::try_from(index)
            .map_or(Polynomial::default(), |index| templates[index.min(count - 1)].clone())
    };
    let end = |index: isize| format!("(1000 - ({index})/4)");
    let integral = |index: isize, from: String, to: String| {
        let at = |limit: &String| {
            let piece = piece(index);
            let raised = piece.terms().iter().map(|(monomial, c)| {
                let (unknown, powers) = template::split(monomial);
                let primitive = polynomial(&format!("{c}*({limit})^{0}/{0}", powers.len() + 1));
                (&primitive * &Polynomial::variable(unknown.unwrap())).unwrap()
            });
            raised.fold(Polynomial::default(), |sum, term| (&sum + &term).unwrap())
        };
        (&at(&to) - &at(&from)).unwrap()
    };
    for index in 0..count as isize {
        // With chance 7/10, x := x + unif(3/4, 1). Else x := x − 1/2.
        let steps = [
            ("14/5", integral(index - 3, "x + 3/4".into(), end(index - 3))),
            ("14/5", integral(index - 4, end(index - 3), "x + 1".into())),
            ("3/10", piece(index + 2).substitute(&images([("x", "x - 1/2".into())])).unwrap()),
        ];
        for cut in 0..cuts {
            let edge = |cut: usize| format!("({} - {cut}/{})", end(index), 4 * cuts);
            let within = [format!("{} - x", edge(cut)), format!("x - {}", edge(cut + 1))];
            posed.demand(&within, &fall(&piece(index), &steps), "1");
            posed.demand(&within, &piece(index), "0");
        }
    }
    let middle = images([("x", end(count as isize / 2))]);
    posed.objectives.push(templates[count / 2].substitute(&middle).unwrap());
    posed
}

/// A walk on a square of `side`² tiles near (500, 500), with a polynomial on each. It leaves at
/// the rim, and is `fair` or drifts.
pub fn tiles(side: usize, degree: usize, fair: bool) -> Posed {
    let mut posed = Posed::default();
    let templates = Vec::from_iter((0..side * side).map(|_| posed.template(&["x", "y"], degree)));
    for (index, here) in templates.iter().enumerate() {
        let (i, j) = (index / side, index % side);
        let after = |di: isize, dj: isize| {
            let place = |at: usize, by| at.checked_add_signed(by).filter(|at| *at < side);
            let Some((i, j)) = place(i, di).zip(place(j, dj)) else { return Polynomial::default() };
            let moved = images([("x", format!("x + {di}")), ("y", format!("y + {dj}"))]);
            templates[i * side + j].substitute(&moved).unwrap()
        };
        let (u, v) = (format!("(x - {})", 500 + i), format!("(y - {})", 500 + j));
        let triangles = [
            [format!("{u} - {v}"), format!("1 - {u} - {v}"), v.clone()],
            [format!("{u} - {v}"), format!("{u} + {v} - 1"), format!("1 - {u}")],
            [format!("{v} - {u}"), format!("{u} + {v} - 1"), format!("1 - {v}")],
            [format!("{v} - {u}"), format!("1 - {u} - {v}"), u.clone()],
        ];
        for (turn, triangle) in triangles.iter().enumerate() {
            let [on, back] =
                if fair { ["1/4", "1/4"] } else { [["3/10", "1/5"], ["1/3", "1/6"]][turn % 2] };
            let steps = [
                (on, after(1, 0)),
                (back, after(-1, 0)),
                ("1/4", after(0, 1)),
                ("1/4", after(0, -1)),
            ];
            posed.demand(triangle, &fall(here, &steps), &format!("1 + {u}^2*{v}"));
            posed.demand(triangle, here, "0");
        }
    }
    let middle = images(["x", "y"].map(|name| (name, format!("{} + 1/3", 500 + side / 2))));
    posed.objectives.push(templates[side / 2 * (side + 1)].substitute(&middle).unwrap());
    posed
}
