//! A certificate's obligations, negated, as one SMT-LIB 2 script.
//!
//! Solvers are slow to find the products and squares that a non-linear obligation needs. So each
//! such term of its witness becomes a lemma, "if these factors are at least 0, so is their
//! product". A lemma is true whatever the certificate says, so it cannot change an answer. Each
//! product of variables also gets a name, which lets a solver finish by linear reasoning.

mod bernstein;
mod terms;

use super::obligations::{self, ListedObligation};
use senscert_check::algebra::{Atom, Polynomial, Rational, Region, Variable};
use senscert_check::calculus::proof::Leaf;
use senscert_check::file::File;
use senscert_check::kernel::{Goal, Term};
use senscert_check::syntax::printable;
use senscert_check::{Error, Limit};
use std::collections::BTreeSet;
use terms::{alone, applied, declarations, product, question, sign, sum, symbol};

const HEADER: &str =
    "; Each query is a claim, negated, and must be unsatisfiable. cvc5 needs --incremental.";
const UNKNOWNS: &str = "
; Each quotient, power and floor, such as |$(1/p)|, is one more unknown here. The checker has already
; applied what it knows of them, as hypotheses or by rewriting, and the solver does not confirm that.";
/// With more terms, a solver is slow to find the multipliers of a witness, so it is given the sum.
const LONG: usize = 16;
/// One query confirms this many expansions.
const BATCH: usize = 50;

/// The queries that share one solver, and the variables and products that they name.
#[derive(Default)]
struct Shared {
    queries: String,
    declared: BTreeSet<Vec<Variable>>,
    /// What the lemmas take for granted: that their products are expanded correctly.
    identities: BTreeSet<String>,
}

pub fn script(certificate: &File) -> Result<String, Error> {
    let (mut shared, mut separate) = (Shared::default(), String::new());
    obligations::each(certificate, |ListedObligation { lemma, name, region, goal, leaf }| {
        let name = printable(&lemma.map_or(name.into(), |lemma| format!("{lemma}: {name}")));
        match leaf {
            Leaf::Sum(witness) => shared.add(&name, region, goal, witness),
            Leaf::Bernstein => bernstein::queries(&name, region, goal).map(|it| separate += &it),
        }
    })?;
    let Shared { mut queries, declared, identities } = shared;
    for batch in Vec::from_iter(identities).chunks(BATCH) {
        let variables = declared.iter().filter(|factors| factors.len() == 1).map(|it| symbol(it));
        let (name, claim) = ("lemmas above are expanded correctly", applied("and", batch.to_vec()));
        separate += &alone(name, "QF_NRA", variables, &question(&[], &claim));
    }
    if queries.is_empty() && separate.is_empty() {
        queries += "; There is none: the checker computes these results, and needs no witness.\n";
    }
    let linear = declared.iter().all(|factors| factors.len() == 1);
    let logic = if linear { "QF_LRA" } else { "QF_NRA" };
    let declarations = declarations(declared.iter().map(|factors| symbol(factors)));
    let unknowns = if obligations::may_hold_terms(certificate) { UNKNOWNS } else { "" };
    Ok(format!("{HEADER}{unknowns}\n(set-logic {logic})\n{declarations}{queries}{separate}"))
}

impl Shared {
    fn add(
        &mut self,
        name: &str,
        region: &Region,
        goal: &Goal,
        witness: &[Term],
    ) -> Result<(), Limit> {
        let mut mentioned =
            region.atoms().iter().map(Atom::value).collect::<Result<Vec<_>, _>>()?;
        let mut facts = Vec::from_iter(
            mentioned
                .iter()
                .zip(region.atoms())
                .map(|(value, atom)| sign(value, atom.strict, symbol)),
        );
        for terms in lemmas(witness) {
            let ProductLemma { statement, identity, polynomials } = lemma(&terms)?;
            facts.push(statement);
            self.identities.insert(identity);
            mentioned.extend(polynomials);
        }
        let terms = mentioned.iter().chain([&goal.value]).flat_map(Polynomial::terms);
        for factors in BTreeSet::from_iter(terms.map(|(monomial, _)| monomial.factors())) {
            self.declared.extend(factors.chunks(1).map(<[_]>::to_vec));
            if factors.len() > 1 {
                facts.push(format!("(= {} {})", symbol(factors), product(factors)));
                self.declared.insert(factors.to_vec());
            }
        }
        let question = question(&facts, &sign(&goal.value, goal.strict, symbol));
        self.queries += &format!("\n; {name}\n(push 1)\n{question}(pop 1)\n");
        Ok(())
    }
}

/// The sums to state as lemmas: a long witness whole, and else each of its non-linear products.
fn lemmas(witness: &[Term]) -> Vec<Vec<Term>> {
    if witness.len() > LONG && witness.iter().all(|term| term.multiplier.is_positive()) {
        return vec![witness.to_vec()];
    }
    let products = witness.iter().filter(|term| term.square.is_some() || term.hypotheses.len() > 1);
    products.map(|term| vec![Term { multiplier: Rational::ONE, ..term.clone() }]).collect()
}

struct ProductLemma {
    statement: String,
    /// That the sum in the statement, which is expanded, equals the sum of the products.
    identity: String,
    /// Those that the statement reads.
    polynomials: Vec<Polynomial>,
}

/// The multipliers must be positive.
fn lemma(terms: &[Term]) -> Result<ProductLemma, Limit> {
    let (mut whole, mut unexpanded) = (Polynomial::default(), Vec::new());
    for Term { multiplier, square, hypotheses } in terms {
        let mut factors = hypotheses.iter().map(Atom::value).collect::<Result<Vec<_>, _>>()?;
        factors.extend(square.iter().chain(square).cloned());
        factors.push(Polynomial::constant(multiplier));
        let expanded = factors.iter().try_fold(Polynomial::one(), |so_far, it| &so_far * it)?;
        whole = (&whole + &expanded)?;
        unexpanded.push(applied("*", factors.iter().map(|factor| sum(factor, product)).collect()));
    }
    let is_positive =
        |term: &Term| term.square.is_none() && term.hypotheses.iter().all(|atom| atom.strict);
    let conclusion = sign(&whole, terms.iter().any(is_positive), symbol);
    let (mut premises, mut polynomials) = (Vec::new(), Vec::new());
    for atom in BTreeSet::from_iter(terms.iter().flat_map(|term| &term.hypotheses)) {
        let value = atom.value()?;
        premises.push(sign(&value, atom.strict, symbol));
        polynomials.push(value);
    }
    let statement = match premises.is_empty() {
        true => conclusion,
        false => format!("(=> {} {conclusion})", applied("and", premises)),
    };
    let identity = format!("(= {} {})", sum(&whole, product), applied("+", unexpanded));
    let roots = terms.iter().flat_map(|term| term.square.clone());
    polynomials.extend(roots.chain([whole]));
    Ok(ProductLemma { statement, identity, polynomials })
}
