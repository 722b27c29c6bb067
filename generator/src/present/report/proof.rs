//! The proof: its lemmas, and their obligations with the witnesses.

use super::lemma::describe;
use crate::present::checked::Checked;
use crate::present::condition::{tidy, written};
use crate::present::obligations::{self, ListedObligation};
use crate::present::text::words::clipped;
use maud::{Markup, html};
use senscert_check::calculus::proof::Leaf;
use senscert_check::file::File;
use senscert_check::kernel::{Goal, Term};
use senscert_check::syntax::printable;
use senscert_check::{Error, Limit, LoopClaim};
use std::collections::BTreeMap;

/// The lemmas share this many bytes for their obligations. The rest are counted.
const ROOM: usize = 1 << 20;
/// A lemma's further obligations are counted too, however short they are.
const OBLIGATIONS: usize = 300;
/// An obligation's further cases are counted.
const CASES: usize = 8;

/// One lemma's obligations.
#[derive(Default)]
struct Listing {
    entries: Vec<ListingEntry>,
    bytes: usize,
}

struct ListingEntry {
    name: String,
    cases: usize,
    shown: Vec<Markup>,
}

pub fn section(checked: &Checked, certificate: &File) -> Result<Markup, Error> {
    let (lemmas, source) = match certificate {
        File::Paper(_) => (&[][..], None),
        File::Calculus(file) => (&file.lemmas[..], Some(&file.program)),
    };
    let mut listings = BTreeMap::<Option<String>, Listing>::new();
    obligations::each(certificate, |one| {
        listings.entry(one.lemma.map(Into::into)).or_default().add(&one, ROOM / lemmas.len().max(1))
    })?;
    Ok(html! {
        @for (number, claim) in (1..).zip(&checked.claims.loops) {
            p { "Loop " (number) ": " code { (ranking(checked, claim)) } }
        }
        p {
            "Each obligation says that its hypotheses imply its goal. Its witness is a sum of terms that are at least 0 under the hypotheses, and that differs from the goal by a constant."
            @if source.is_some() { " An obligation may be split into cases, each with a witness of its own. " code { "@iterations" } " counts the iterations so far." }
            @if obligations::may_hold_terms(certificate) { " A quotient, a power or a floor is one more unknown in a witness. Before that, a case may gain a fact about one as a hypothesis, or be multiplied through by a divisor that is above 0." }
        }
        @if let Some(listing) = listings.get(&None) { (listing.markup()) }
        @if let Some(source) = source {
            details {
                summary { "The program as it was written: a node is named by its line and column here" }
                pre { @for (number, line) in (1..).zip(source.lines()) { (format!("{number:3}  {}\n", printable(line))) } }
            }
        }
        @for (number, lemma) in (1..).zip(lemmas) {
            h3 { "Lemma " (number) ": " (clipped(&lemma.name)) }
            (describe(&lemma.by, lemmas, checked))
            @if let Some(listing) = listings.get(&Some(lemma.name.clone())) { (listing.markup()) }
        }
    })
}

/// A loop's ranking map, with the exact constants and the invariant that its obligations read.
fn ranking(
    checked: &Checked,
    LoopClaim { eta, epsilon, k, h, invariant, .. }: &LoopClaim,
) -> String {
    let [map, fall, floor, ceiling] = checked.ranking_symbols();
    let top = h.as_ref().map(|h| format!(", {ceiling} = {h}")).unwrap_or_default();
    let parts = [
        format!("{map} = {eta}"),
        format!("{fall} = {epsilon}, {floor} = {k}{top}"),
        format!("invariant {}", written(&tidy(invariant))),
    ];
    parts.map(|part| clipped(&part)).join("; ")
}

impl Listing {
    fn add(&mut self, one: &ListedObligation, room: usize) -> Result<(), Limit> {
        if self.entries.last().is_none_or(|entry| entry.name != one.name) {
            self.entries.push(ListingEntry { name: one.name.into(), cases: 0, shown: Vec::new() });
        }
        let is_listed = self.entries.len() <= OBLIGATIONS;
        let Some(entry) = self.entries.last_mut() else { return Ok(()) };
        entry.cases += 1;
        if is_listed && entry.cases <= CASES && self.bytes < room {
            let shown = case(one)?;
            self.bytes += shown.0.len();
            entry.shown.push(shown);
        }
        Ok(())
    }

    fn markup(&self) -> Markup {
        let shown = self.entries.iter().take_while(|entry| !entry.shown.is_empty());
        let (count, hidden) = (self.entries.len(), self.entries.len() - shown.clone().count());
        html! {
            details {
                summary { @if hidden > 0 { (count - hidden) " of its " (count) " obligations, with their witnesses" } @else if count == 1 { "Its obligation, with the witness" } @else { "All " (count) " obligations, with their witnesses" } }
                @for ListingEntry { name, cases, shown } in shown {
                    details {
                        summary { (name) @if *cases > 1 { " (" (cases) " cases)" } }
                        @for case in shown { (case) }
                        @if *cases > shown.len() { (left_out(cases - shown.len())) }
                    }
                }
                @if hidden > 0 { (left_out(hidden)) }
            }
        }
    }
}

fn left_out(count: usize) -> Markup {
    html! { p { "And " (count) " more, which " code { "senscert export --smtlib" } " lists." } }
}

fn case(ListedObligation { region, goal, leaf, .. }: &ListedObligation) -> Result<Markup, Limit> {
    let hypotheses = Vec::from_iter(region.atoms().iter().map(ToString::to_string)).join(", ");
    Ok(html! {
        dl {
            dt { "hypotheses" }
            dd { code { @if hypotheses.is_empty() { "none" } @else { (clipped(&hypotheses)) } } }
            dt { "goal" }
            @if **goal == Goal::absurd() {
                dd { "the hypotheses contradict each other" }
            } @else {
                dd { code { (clipped(&goal.to_string())) } }
            }
            dt { "witness" }
            @match leaf {
                Leaf::Sum(terms) => dd { code { (clipped(&sum(terms)?)) } },
                Leaf::Bernstein => dd { "the goal's Bernstein form on this box, in which no coefficient is negative" },
            }
        }
    })
}

fn sum(terms: &[Term]) -> Result<String, Limit> {
    let term = |Term { multiplier, square, hypotheses }: &Term| {
        let mut factors = vec![multiplier.to_string()];
        factors.extend(square.iter().map(|root| format!("({root})²")));
        for hypothesis in hypotheses {
            factors.push(format!("({})", hypothesis.value()?));
        }
        Ok(factors.join("·"))
    };
    let terms = terms.iter().map(term).collect::<Result<Vec<_>, Limit>>()?;
    Ok(if terms.is_empty() { "0".into() } else { terms.join(" + ") })
}
