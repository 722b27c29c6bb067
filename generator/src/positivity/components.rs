//! Connected components of a region: groups of hypotheses that share no variable.
//!
//! If `p(x, y) = f(x) + g(y)` and no hypothesis links x with y, then `min p = min f + min g`, so
//! two small LPs replace a large one. This matters because a relaxation of degree d in n variables
//! has `C(n + d, d)` monomials. A component that is still too large loses hypotheses, or is bounded
//! term by term, which is sound but may give a weaker bound.

use crate::tuning::solvers::{FEW_HYPOTHESES, MAX_LINKED_VARIABLES, MAX_MONOMIALS};
use rustc_hash::FxHashSet;
use senscert_check::algebra::{Atom, Monomial, Region, Variable, Variables};
use senscert_check::limits::spend;
use senscert_check::{Limit, limits};
use std::collections::BTreeMap;

/// Hypotheses, their variables, and the degree of the polynomials to bound under them.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Component {
    pub hypotheses: Vec<Atom>,
    pub variables: Vec<Variable>,
    pub degree: usize,
}

impl Component {
    fn is_wide(&self) -> bool {
        self.variables.len() > MAX_LINKED_VARIABLES
    }

    pub fn is_too_large(&self) -> bool {
        self.degree > 1 && choices(self.variables.len(), self.degree) > MAX_MONOMIALS
    }
}

/// The number of products of at most `degree` factors out of `kinds`, with repetition. It is the
/// binomial coefficient `C(kinds + degree, degree)`.
pub fn choices(kinds: usize, degree: usize) -> usize {
    (1..=degree).fold(1usize, |count, k| count.saturating_mul(kinds + k) / k)
}

/// The components that `monomials` read, each with the indices of its monomials.
pub fn around(
    region: &Region,
    monomials: &[Monomial],
) -> Result<Vec<(Component, Vec<usize>)>, Limit> {
    let read = || monomials.iter().flat_map(Monomial::factors);
    let mut hypotheses = without_irrelevant(region, reachable(region, read()), monomials)?;
    let touched = |hypotheses: &[&Atom]| -> Result<Vec<(Component, Vec<usize>)>, Limit> {
        Ok(connected(hypotheses, monomials)?
            .into_iter()
            .filter(|(_, members)| !members.is_empty())
            .collect())
    };
    // Fewer hypotheses give a weaker bound, which is better than none.
    let mut components = touched(&hypotheses)?;
    if components.iter().any(|(component, members)| {
        component.is_wide() && members.iter().any(|&member| monomials[member].factors().len() > 1)
    }) {
        hypotheses
            .retain(|atom| atom.direction.factors().all(|name| read().any(|known| known == name)));
        components = touched(&hypotheses)?;
    }
    if components.iter().any(|(component, _)| component.is_too_large()) {
        hypotheses.retain(|atom| atom.direction.degree() == 1);
        components = touched(&hypotheses)?;
    }
    let mut fitting = Vec::new();
    for (component, members) in components {
        match component.is_too_large() {
            true => fitting.extend(term_by_term(&component, members, monomials)?),
            false => fitting.push((component, members)),
        }
    }
    Ok(fitting)
}

/// Breaks up a component that is too large into smaller ones that overlap: one for all the linear
/// terms, and one for each set of variables that another term reads. One of very high degree may
/// still be too large.
fn term_by_term(
    component: &Component,
    members: Vec<usize>,
    monomials: &[Monomial],
) -> Result<Vec<(Component, Vec<usize>)>, Limit> {
    let mut groups: BTreeMap<Vec<Variable>, Vec<usize>> = BTreeMap::new();
    let (linear, curved): (Vec<_>, Vec<_>) =
        members.into_iter().partition(|&member| monomials[member].factors().len() == 1);
    for member in curved {
        let variables = monomials[member].powers().map(|(name, _)| name.clone()).collect();
        groups.entry(variables).or_default().push(member);
    }
    let mut components = Vec::from_iter(
        (!linear.is_empty()).then(|| (Component { degree: 1, ..component.clone() }, linear)),
    );
    for (variables, members) in groups {
        spend(component.hypotheses.len())?;
        let within = |atom: &&Atom| atom.direction.factors().all(|name| variables.contains(name));
        let hypotheses = component.hypotheses.iter().filter(within).cloned().collect();
        let degree = members.iter().map(|&member| monomials[member].factors().len()).max();
        components
            .push((Component { hypotheses, variables, degree: degree.unwrap_or(1) }, members));
    }
    Ok(components)
}

/// The hypotheses that read `variables`, or are linked to them through other hypotheses.
pub fn concerning(region: &Region, variables: &Variables) -> Result<Region, Limit> {
    Ok(Region::default().and(reachable(region, variables.iter()))?.unwrap_or_default())
}

/// The components of the region's linear hypotheses.
pub fn linear(region: &Region) -> Result<Vec<Component>, Limit> {
    let linear = Vec::from_iter(region.atoms().iter().filter(|atom| atom.direction.degree() == 1));
    Ok(connected(&linear, &[])?.into_iter().map(|(component, _)| component).collect())
}

/// The components whose hypotheses might contradict each other. Plain bounds on one variable
/// cannot, since a `Region` has already compared its parallel atoms.
pub fn possibly_empty(region: &Region) -> Result<Vec<Component>, Limit> {
    let mixed = region.atoms().iter().filter(|atom| atom.direction.factors().nth(1).is_some());
    let hypotheses = reachable(region, mixed.flat_map(|atom| atom.direction.factors()));
    let components = connected(&without_irrelevant(region, hypotheses, &[])?, &[])?
        .into_iter()
        .map(|(component, _)| component);
    Ok(components
        .filter(|component| {
            (component.variables.len() > 1 || component.degree > 1) && !component.is_too_large()
        })
        .collect())
}

/// The hypotheses that shared variables link to `start`.
fn reachable<'a>(region: &'a Region, start: impl Iterator<Item = &'a Variable>) -> Vec<&'a Atom> {
    let mut names = FxHashSet::from_iter(start);
    loop {
        let size = names.len();
        let linked = |atom: &&Atom| atom.direction.factors().any(|name| names.contains(name));
        let atoms = Vec::from_iter(region.atoms().iter().filter(linked));
        names.extend(atoms.iter().flat_map(|atom| atom.direction.factors()));
        limits::record(region.atoms().len());
        if names.len() == size {
            return atoms;
        }
    }
}

/// Drops the hypotheses on a variable that the goal does not read, if some value of that variable
/// meets them whatever the other variables are. This is Fourier–Motzkin elimination, in the cases
/// where it adds no hypothesis: the variable is bounded on one side only, or the combination of its
/// two bounds is already known.
fn without_irrelevant<'a>(
    region: &Region,
    atoms: Vec<&'a Atom>,
    monomials: &[Monomial],
) -> Result<Vec<&'a Atom>, Limit> {
    if atoms.len() <= FEW_HYPOTHESES {
        return Ok(atoms);
    }
    let mut mentions: BTreeMap<&Variable, Vec<usize>> = BTreeMap::new();
    for (index, atom) in atoms.iter().enumerate() {
        atom.direction.factors().for_each(|name| mentions.entry(name).or_default().push(index));
    }
    monomials.iter().flat_map(Monomial::factors).for_each(|name| drop(mentions.remove(name)));
    let mut kept = vec![true; atoms.len()];
    for (name, indices) in mentions {
        let indices = Vec::from_iter(indices.into_iter().filter(|&index| kept[index]));
        if indices.iter().any(|&index| atoms[index].direction.degree() > 1) {
            continue;
        }
        let slope = |index: usize| atoms[index].direction.coefficient(std::slice::from_ref(name));
        let rising = indices.iter().filter(|&&index| slope(index).is_positive()).count();
        let harmless = match indices[..] {
            _ if rising == 0 || rising == indices.len() => true,
            [one, two] => {
                let weighted =
                    |index: usize, other| atoms[index].value()?.scaled(&slope(other).abs());
                let sum = (&weighted(one, two)? + &weighted(two, one)?)?;
                let shadow = Atom::new(&sum, atoms[one].strict || atoms[two].strict)?;
                let is_kept = |known: &Atom| {
                    atoms
                        .iter()
                        .position(|atom| std::ptr::eq(*atom, known))
                        .is_some_and(|index| kept[index])
                };
                region.entails(&shadow) && region.parallel(&shadow).is_none_or(is_kept)
            }
            _ => false,
        };
        indices.iter().for_each(|&index| kept[index] &= !harmless);
    }
    Ok(atoms.into_iter().zip(kept).filter_map(|(atom, kept)| kept.then_some(atom)).collect())
}

/// Groups hypotheses and monomials that are linked by shared variables.
fn connected(
    hypotheses: &[&Atom],
    monomials: &[Monomial],
) -> Result<Vec<(Component, Vec<usize>)>, Limit> {
    let in_hypotheses = hypotheses.iter().flat_map(|atom| atom.direction.factors());
    let mut names =
        Vec::from_iter(in_hypotheses.chain(monomials.iter().flat_map(Monomial::factors)));
    spend(20 + 6 * names.len())?;
    names.sort();
    names.dedup();
    let number = |name: &Variable| names.partition_point(|known| *known < name);
    // Each variable is labelled with the least index in its component.
    let mut group = Vec::from_iter(0..names.len());
    let mut link = |variables: &mut dyn Iterator<Item = &Variable>| {
        let Some(first) = variables.next().map(number) else { return };
        for other in variables.map(number) {
            let (from, to) = (group[first].max(group[other]), group[first].min(group[other]));
            group.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
        }
    };
    hypotheses.iter().for_each(|atom| link(&mut atom.direction.factors()));
    monomials.iter().for_each(|monomial| link(&mut monomial.factors().iter()));

    let mut components = vec![(Component::default(), Vec::new()); names.len()];
    names
        .iter()
        .zip(&group)
        .for_each(|(name, label)| components[*label].0.variables.push((*name).clone()));
    for atom in hypotheses {
        for name in atom.direction.factors().take(1) {
            let component = &mut components[group[number(name)]].0;
            component.degree = component.degree.max(atom.direction.degree());
            component.hypotheses.push((*atom).clone());
        }
    }
    for (index, monomial) in monomials.iter().enumerate() {
        let (component, members) = &mut components[group[number(&monomial.factors()[0])]];
        component.degree = component.degree.max(monomial.factors().len());
        members.push(index);
    }
    components.retain(|(component, _)| !component.variables.is_empty());
    Ok(components)
}
