//! Conjunctions of inequalities, and the disjunctive normal form of a condition.

use super::{Atom, Condition, Rational, Substitution, Variable};
use crate::limits::{self, Limit};

/// A conjunction that keeps the strongest atom of each direction, sorted by direction.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Region(Vec<Atom>);

impl Region {
    #[inline]
    pub fn atoms(&self) -> &[Atom] {
        &self.0
    }

    /// The atoms must be some of a region's, in order.
    pub(super) fn sorted(atoms: Vec<Atom>) -> Region {
        Region(atoms)
    }

    /// The atoms that an `earlier` region did not have.
    pub fn beyond(&self, earlier: &Region) -> Region {
        Region(self.0.iter().filter(|it| earlier.0.binary_search(it).is_err()).cloned().collect())
    }

    pub fn condition(&self) -> Condition {
        Condition::All(self.0.iter().cloned().map(Condition::Atom).collect())
    }

    pub fn reads(&self, name: &Variable) -> bool {
        self.0.iter().any(|atom| atom.direction.reads().any(|read| read == name))
    }

    /// Whether `atom` holds or fails all over the region, if a parallel atom shows that.
    pub fn decides(&self, atom: &Atom) -> Result<Option<bool>, Limit> {
        limits::spend(1)?;
        Ok(if self.entails(atom) { Some(true) } else { self.excludes(atom).then_some(false) })
    }

    /// `None` if the result is seen to be empty.
    pub fn substitute(&self, images: &Substitution) -> Result<Option<Region>, Limit> {
        let mut parts = self.0.iter().flat_map(|atom| atom.direction.parts());
        if !parts.any(|name| images.contains_key(name)) {
            return Ok(Some(self.clone()));
        }
        let atoms = self.0.iter().map(|atom| atom.substitute(images));
        Region::default().and(&atoms.collect::<Result<Vec<_>, _>>()?)
    }

    /// Where the direction of `atom`, times a `sign` of 1 or −1, stands among those of the region.
    fn position(&self, atom: &Atom, sign: i64) -> Result<usize, usize> {
        let wanted = atom.direction.terms();
        limits::record(wanted.len() * atom.direction.degree());
        self.0.binary_search_by(|known| {
            let known = known.direction.terms();
            let pairs = known.iter().zip(wanted);
            let mut orders =
                pairs.map(|((m, a), (n, b))| m.cmp(n).then_with(|| a.cmp_signed(b, sign)));
            orders.find(|order| order.is_ne()).unwrap_or(known.len().cmp(&wanted.len()))
        })
    }

    /// The atom of this region that is parallel to `atom`.
    pub fn parallel(&self, atom: &Atom) -> Option<&Atom> {
        self.0.get(self.position(atom, 1).ok()?)
    }

    /// Whether `atom` is a true constant, or no stronger than a parallel atom of this region.
    pub fn entails(&self, atom: &Atom) -> bool {
        self.bounds(atom, 1, atom.strict)
    }

    /// Whether the region entails the negation of `atom`.
    pub fn excludes(&self, atom: &Atom) -> bool {
        self.bounds(atom, -1, !atom.strict)
    }

    /// Whether `sign` times the value of `atom` is at least 0, or above 0 if `strict`.
    fn bounds(&self, atom: &Atom, sign: i64, strict: bool) -> bool {
        let (offset, known_strict) = match self.position(atom, sign) {
            Ok(at) => (&self.0[at].offset, self.0[at].strict),
            Err(_) if atom.direction.terms().is_empty() => (&Rational::ZERO, false),
            Err(_) => return false,
        };
        let order = offset.cmp_signed(&atom.offset, sign);
        order.is_lt() || (order.is_eq() && (known_strict || !strict))
    }

    /// Adds atoms. Gives `None` if the region entails the negation of one, and so is empty.
    pub fn and<'a>(
        &self,
        atoms: impl IntoIterator<Item = &'a Atom>,
    ) -> Result<Option<Region>, Limit> {
        limits::spend(self.0.len())?;
        let mut region = self.clone();
        for atom in atoms {
            limits::spend(1)?;
            if region.excludes(atom) {
                return Ok(None);
            }
            if !region.entails(atom) {
                limits::spend(region.0.len() / 32)?;
                match region.position(atom, 1) {
                    Ok(at) => region.0[at] = atom.clone(),
                    Err(at) => region.0.insert(at, atom.clone()),
                }
            }
        }
        limits::spend(limits::STORAGE / 2 * (1 + region.0.len()))?;
        Ok(Some(region))
    }

    /// Cuts the region into disjoint pieces: those where `condition` holds, and the others.
    pub fn split(&self, condition: &Condition) -> Result<(Vec<Region>, Vec<Region>), Limit> {
        let (parts, conjunction) = match condition {
            Condition::Atom(atom) => {
                let (holds, fails) = (self.and([atom])?, self.and([&atom.negated()?])?);
                return Ok((Vec::from_iter(holds), Vec::from_iter(fails)));
            }
            Condition::All(parts) => (parts, true),
            Condition::Any(parts) => (parts, false),
        };
        // As in short-circuit evaluation, a piece stays open until some part decides it.
        let (mut open, mut decided) = (Vec::from_iter(self.and([])?), Vec::new());
        for part in parts {
            for piece in std::mem::take(&mut open) {
                let (holds, fails) = piece.split(part)?;
                let (continues, stops) = if conjunction { (holds, fails) } else { (fails, holds) };
                open.extend(continues);
                decided.extend(stops);
                Limit::Disjuncts.check(open.len().max(decided.len()))?;
            }
        }
        Ok(if conjunction { (open, decided) } else { (decided, open) })
    }
}

impl Condition {
    /// The same condition on `region`, without what the region decides.
    pub fn given(&self, region: &Region) -> Result<Condition, Limit> {
        limits::spend(limits::STORAGE / 4)?;
        let (parts, conjunction) = match self {
            Condition::Atom(atom) => {
                return Ok(region.decides(atom)?.map_or_else(|| self.clone(), Condition::of));
            }
            Condition::All(parts) => (parts, true),
            Condition::Any(parts) => (parts, false),
        };
        let mut open =
            parts.iter().map(|part| part.given(region)).collect::<Result<Vec<_>, _>>()?;
        open.retain(|part| *part != Condition::of(conjunction));
        Ok(match open.len() {
            _ if open.contains(&Condition::of(!conjunction)) => Condition::of(!conjunction),
            1 => open.remove(0),
            _ if conjunction => Condition::all(open),
            _ => Condition::Any(open),
        })
    }
}
