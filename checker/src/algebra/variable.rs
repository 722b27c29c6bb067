//! Variables, and their products. Both are compared and copied all the time, so short ones are
//! held in place and not on the heap.

use super::{Compound, Operator, Variables};
use crate::limits;
use std::hash::{Hash, Hasher};
use std::{borrow::Borrow, cmp::Ordering, fmt, ops::Deref, sync::Arc};

/// A factor: a variable's name or a term, ordered as text. The names that the checker makes contain
/// `@`, which a program's cannot.
#[derive(Clone, PartialEq, Eq)]
pub struct Variable(Name);

/// A name is `Short` whenever it can be, so equal names have equal parts.
#[derive(Clone, PartialEq, Eq)]
enum Name {
    /// Filled up with zero bytes, of which the name has none.
    Short([u8; 15]),
    Long(Arc<String>),
    Term(Arc<Compound>),
}

impl From<Compound> for Variable {
    fn from(term: Compound) -> Variable {
        Variable(Name::Term(Arc::new(term)))
    }
}

impl From<&str> for Variable {
    fn from(name: &str) -> Variable {
        let mut bytes = [0; 15];
        if name.len() > bytes.len() || name.contains('\0') {
            return Variable(Name::Long(Arc::new(name.into())));
        }
        bytes[..name.len()].copy_from_slice(name.as_bytes());
        Variable(Name::Short(bytes))
    }
}

impl From<String> for Variable {
    fn from(name: String) -> Variable {
        name.as_str().into()
    }
}

impl Deref for Variable {
    type Target = str;
    fn deref(&self) -> &str {
        str::from_utf8(self.bytes()).unwrap_or_default()
    }
}

impl Borrow<str> for Variable {
    fn borrow(&self) -> &str {
        self
    }
}

impl Hash for Variable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        str::hash(self, state)
    }
}

impl Variable {
    /// The name's bytes, which are quicker to get than its text.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match &self.0 {
            Name::Short(bytes) => bytes.split(|byte| *byte == 0).next().unwrap_or_default(),
            Name::Long(name) => name.as_bytes(),
            Name::Term(term) => term.name.as_bytes(),
        }
    }

    #[inline]
    pub fn compound(&self) -> Option<&Compound> {
        if let Name::Term(term) = &self.0 { Some(term) } else { None }
    }

    /// This factor, and every one inside it.
    #[inline]
    pub fn parts(&self) -> impl Iterator<Item = &Variable> {
        let inner = self.compound().map_or(&[][..], |term| &term.inner);
        std::iter::once(self).chain(inner.iter().inspect(|_| limits::record(2)))
    }

    /// Whether it is whole in every state in which the variables of `whole` are. `1/n` and `2^n`
    /// are not, though they read only a whole n.
    pub fn is_whole(&self, whole: &Variables) -> bool {
        let Some(term) = self.compound() else { return whole.contains(self) };
        term.operator == Operator::Floor
            || (term.operator.is_choice() && term.arguments.iter().all(|it| it.is_whole(whole)))
    }
}

impl Ord for Variable {
    #[inline]
    fn cmp(&self, other: &Variable) -> Ordering {
        // Big-endian words are in the order of their bytes. These two overlap, and cover all 15.
        let words = |bytes: &[u8; 15]| {
            [bytes.first_chunk(), bytes.last_chunk()]
                .map(|word| word.copied().map(u64::from_be_bytes))
        };
        match (&self.0, &other.0) {
            (Name::Short(one), Name::Short(other)) => words(one).cmp(&words(other)),
            _ => self.bytes().cmp(other.bytes()),
        }
    }
}

impl PartialOrd for Variable {
    #[inline]
    fn partial_cmp(&self, other: &Variable) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self[usize::from(self.compound().is_some())..])
    }
}

impl fmt::Debug for Variable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(&**self, f)
    }
}

/// A sorted product of variables, with repeats. Higher degrees come first in the order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial(Factors);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
enum Factors {
    #[default]
    None,
    One([Variable; 1]),
    Two([Variable; 2]),
    More(Arc<[Variable]>),
}

impl Monomial {
    pub fn new(factors: impl IntoIterator<Item = Variable>) -> Monomial {
        let mut rest = factors.into_iter().fuse();
        let monomial = Monomial(match [rest.next(), rest.next(), rest.next()] {
            [Some(a), Some(b), Some(c)] => {
                let mut factors: Arc<[_]> = [a, b, c].into_iter().chain(rest).collect();
                Arc::make_mut(&mut factors).sort();
                Factors::More(factors)
            }
            [Some(a), Some(b), _] => Factors::Two(if a <= b { [a, b] } else { [b, a] }),
            [Some(a), ..] => Factors::One([a]),
            _ => Factors::None,
        });
        limits::record(4 * monomial.factors().len().saturating_sub(1));
        monomial
    }

    #[inline]
    pub fn factors(&self) -> &[Variable] {
        match &self.0 {
            Factors::None => &[],
            Factors::One(factors) => factors,
            Factors::Two(factors) => factors,
            Factors::More(factors) => factors,
        }
    }

    pub fn power_of(&self, factor: &Variable) -> usize {
        self.factors().iter().filter(|own| *own == factor).count()
    }

    pub fn powers(&self) -> impl Iterator<Item = (&Variable, usize)> {
        self.factors().chunk_by(|a, b| a == b).filter_map(|run| Some((run.first()?, run.len())))
    }

    #[inline]
    pub fn times(&self, other: &Monomial) -> Monomial {
        match (self.factors(), other.factors()) {
            ([], _) => other.clone(),
            (_, []) => self.clone(),
            (left, right) => Monomial::new(left.iter().chain(right).cloned()),
        }
    }
}

impl Ord for Monomial {
    #[inline]
    fn cmp(&self, other: &Monomial) -> Ordering {
        let (own, other) = (self.factors(), other.factors());
        other.len().cmp(&own.len()).then_with(|| own.cmp(other))
    }
}

impl PartialOrd for Monomial {
    #[inline]
    fn partial_cmp(&self, other: &Monomial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
