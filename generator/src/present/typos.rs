//! Warnings about slips that leave a program well formed. A misspelt name, say, is a new input.

use super::hints::counted;
use senscert_check::syntax::{Kind, Program, Token, parse_program, tokenize};
use senscert_check::within_limits;
use std::collections::{BTreeMap, BTreeSet};

/// Comparing all pairs of more names than this is not worth the time.
const MAX_NAMES: usize = 300;

pub fn warnings(source: &str) -> Vec<String> {
    let Ok(tokens) = tokenize(source, false) else { return Vec::new() };
    third_stops(&tokens).chain(misspelt(source, &tokens)).collect()
}

/// `1...5` is read as `1.. .5`, which is an empty range.
fn third_stops(tokens: &[Token]) -> impl Iterator<Item = String> {
    tokens.windows(2).filter_map(|pair| {
        let (at, last) = (pair[0].at, pair[1].text);
        let touches = pair[1].offset == pair[0].offset + 2;
        (pair[0].text == ".." && touches && last.starts_with('.')).then(|| {
            format!("{at}: this range ends at 0{last}; a range is written with two full stops")
        })
    })
}

fn misspelt(source: &str, tokens: &[Token]) -> Vec<String> {
    // Each name's first place, and how often it stands in the text.
    let mut uses = BTreeMap::new();
    for token in names(tokens) {
        uses.entry(token.text).or_insert((token.at, 0)).1 += 1;
    }
    let alike = |one: &str, other: &str| {
        one != other && strsim::damerau_levenshtein(&one.to_lowercase(), &other.to_lowercase()) <= 1
    };
    uses.retain(|name, _| {
        name.len() <= 100
            && !["const", "assume", "vary", "metric", "invariant", "max", "euclid"].contains(name)
    });
    // The variable of a `for` need not be read, and is often named after its range.
    let counters = (0..tokens.len()).filter(|&index| counted::starts(tokens, index));
    let counters = BTreeSet::from_iter(counters.map(|index| tokens[index + 1].text));
    uses.retain(|name, _| !counters.contains(name));
    let rare = Vec::from_iter(uses.iter().filter(|(_, (_, count))| *count == 1));
    if uses.len() > MAX_NAMES
        || !rare.iter().any(|(name, _)| uses.keys().any(|other| alike(name, other)))
    {
        return Vec::new();
    }
    let Ok(program) = within_limits(|| parse_program(source)) else { return Vec::new() };
    let is_variable = |name: &str| program.variables.iter().any(|variable| **variable == *name);
    let assigned =
        |name: &str| tokens.windows(2).any(|pair| pair[0].text == name && pair[1].text == ":=");

    let mut found = Vec::new();
    for (&name, &(at, _)) in
        rare.into_iter().filter(|(name, _)| is_variable(name) && !is_introduced(&program, name))
    {
        let likely = |(other, (_, others)): &(&&str, &(_, usize))| {
            let (shorter, recased) = (
                name.chars().count().min(other.chars().count()),
                name.to_lowercase() == other.to_lowercase(),
            );
            let numbered =
                name.trim_end_matches(char::is_numeric) == other.trim_end_matches(char::is_numeric);
            alike(name, other)
                && match is_variable(other) {
                    false => {
                        !assigned(name) && (shorter > 1 || numbered || recased || *others == 1)
                    }
                    true => *others > 1 && (recased || (shorter > 2 && !numbered)),
                }
        };
        if let Some((other, _)) = uses.iter().find(likely) {
            found.push((at, format!("{at}: `{name}` stands only here, and is a variable of its own; did you mean `{other}`?")));
        }
    }
    found.sort();
    found.into_iter().map(|(_, warning)| warning).collect()
}

/// The names that are the user's own. The language's words are told from them by their place.
fn names<'a>(tokens: &'a [Token<'a>]) -> impl Iterator<Item = &'a Token<'a>> {
    let claims = |index: usize| index > 0 && tokens[index - 1].text == "claim";
    let has_distance = tokens
        .iter()
        .enumerate()
        .any(|(index, token)| token.text == "sensitivity" && claims(index));
    tokens.windows(2).enumerate().filter_map(move |(index, pair)| {
        let is_word = match pair[0].text {
            _ if matches!(pair[1].text, "(" | "[") => true,
            "int" | "claim" => pair[1].kind == Kind::Name,
            "for" => counted::starts(tokens, index),
            "in" => index >= 2 && counted::starts(tokens, index - 2),
            "iterations" => claims(index),
            "delta" | "δ" => has_distance,
            _ => false,
        };
        (pair[0].kind == Kind::Name && !is_word).then_some(&pair[0])
    })
}

/// Whether `assume` or `vary` mentions the name, which shows that it is meant.
fn is_introduced(program: &Program, name: &str) -> bool {
    program.assumptions.iter().any(|assumption| assumption.reads().contains(name))
        || program.vary.iter().flatten().any(|varied| **varied == *name)
}
