//! What is left of an obligation after some moves of its witness.

use crate::algebra::{
    Atom, Condition, Function, Operator, Polynomial, Rational, Region, Variable, Variables,
};
use crate::limits::{self, Limit};

/// `goal ≥ 0` wherever `region` and `rest` hold. Nothing that the region decides is left in the
/// other two. Each move gives `None` if no state is left.
#[derive(Clone, Debug)]
pub struct Case<'a> {
    pub whole: &'a Variables,
    pub region: Region,
    pub rest: Condition,
    pub goal: Function,
}

type Left<'a> = Result<Option<Case<'a>>, Limit>;

impl<'a> Case<'a> {
    pub fn new(whole: &'a Variables, given: &Condition, goal: &Function) -> Left<'a> {
        let mut tightened = Vec::new();
        for (guard, value) in goal.terms() {
            let atoms = guard.atoms().iter().map(|atom| rounded(atom, whole));
            let atoms = atoms.collect::<Result<Vec<_>, _>>()?;
            if atoms == guard.atoms() {
                tightened.push((guard.clone(), value.clone()));
            } else if let Some(guard) = Region::default().and(&atoms)? {
                tightened.push((guard, value.clone()));
            }
        }
        let goal = Function::sum(tightened)?;
        Case { whole, region: Region::default(), rest: Condition::TRUE, goal }.assume(given)
    }

    pub fn assume(&self, condition: &Condition) -> Left<'a> {
        let condition = condition.map(&|atom| rounded(atom, self.whole))?;
        let (mut region, mut rest) =
            (self.region.clone(), Condition::all([self.rest.clone(), condition]));
        loop {
            let parts = rest.given(&region)?.conjuncts().into_iter();
            let (atoms, others): (Vec<_>, _) =
                parts.partition(|part| matches!(part, Condition::Atom(_)));
            let narrowed = region.and(atoms.iter().flat_map(Condition::atoms))?;
            let Some(narrowed) = narrowed.filter(|_| !others.contains(&Condition::of(false)))
            else {
                return Ok(None);
            };
            (region, rest) = (narrowed, Condition::All(others));
            if atoms.is_empty() {
                let goal = self.goal.on(&region.beyond(&self.region))?;
                return Ok(Some(Case { whole: self.whole, region, rest, goal }));
            }
        }
    }

    /// The same states, with a goal that holds only if there is none.
    pub fn absurd(&self) -> Result<Case<'a>, Limit> {
        limits::spend(limits::STORAGE * (self.region.atoms().len() + self.rest.atoms().len()))?;
        let goal = super::outside([Region::default()])?;
        Ok(Case { whole: self.whole, region: self.region.clone(), rest: self.rest.clone(), goal })
    }

    /// Drops each term that counts only where all of `atoms` hold.
    pub fn drop_within(&mut self, atoms: &[Atom]) -> Result<(), Limit> {
        let atoms =
            atoms.iter().map(|atom| rounded(atom, self.whole)).collect::<Result<Vec<_>, _>>()?;
        let open = Vec::from_iter(atoms.iter().filter(|atom| !self.region.entails(atom)));
        self.goal.retain(|guard| !open.iter().all(|atom| guard.entails(atom)));
        limits::spend(2 * self.goal.terms().len())
    }

    /// Whether the region has both halves of `name = value`.
    pub fn equates(&self, name: &Variable, value: &Polynomial) -> Result<bool, Limit> {
        let gap = (&Polynomial::variable(name) - value)?;
        Ok(self.region.entails(&Atom::new(&gap, false)?)
            && self.region.entails(&Atom::new(&(-&gap)?, false)?))
    }

    /// The case with `value` for `name`. It is the same one if the region `equates` them.
    pub fn solve(&self, name: &Variable, value: &Polynomial) -> Left<'a> {
        let images = [(name.clone(), value.clone())].into();
        let given = Condition::all([self.region.condition(), self.rest.clone()]);
        Case::new(self.whole, &given.substitute(&images)?, &self.goal.substitute(&images)?)
    }

    /// The same case with no `1/divisor` as a factor, if the region entails `divisor > 0`.
    ///
    /// Each atom is multiplied by the least power of the divisor that does that. All pieces of the
    /// goal get the same power, since they are added up.
    pub fn clear(&self, divisor: &Polynomial) -> Left<'a> {
        let reciprocal = Operator::Reciprocal.of(std::slice::from_ref(divisor))?;
        let Some((factor, (_, share))) =
            reciprocal.factors().next().zip(reciprocal.terms().first())
        else {
            return Ok(Some(self.clone()));
        };
        let highest = |value: &Polynomial| {
            value.terms().iter().map(|(own, _)| own.power_of(factor)).max().unwrap_or(0)
        };
        // `factor·divisor` is this constant.
        let unit = Polynomial::constant(&share.inverse()?);
        let cleared = |value: &Polynomial, k: usize| {
            value.by_power(factor, |j| &unit.power(j)? * &divisor.power(k - j)?)
        };
        let atom = |atom: &Atom| {
            Atom::new(&cleared(&atom.value()?, highest(&atom.direction))?, atom.strict)
        };
        let k = self.goal.terms().values().map(highest).max().unwrap_or(0);
        let mut goal = Function::default();
        for (guard, value) in self.goal.terms() {
            let piece = Function::from(cleared(value, k)?);
            goal = goal.plus(&piece.within(&guard.condition().map(&atom)?)?)?;
        }
        let given = Condition::all([self.region.condition(), self.rest.clone()]);
        Case::new(self.whole, &given.map(&atom)?, &goal)
    }
}

/// The strongest atom that holds at the same states, if its factors are all whole.
pub fn rounded(atom: &Atom, whole: &Variables) -> Result<Atom, Limit> {
    if !atom.direction.factors().all(|factor| factor.is_whole(whole)) {
        return Ok(atom.clone());
    }
    // The first coefficient is ±1, so the least scale that makes all whole makes them coprime.
    let mut scale = Rational::ONE;
    for (_, coefficient) in atom.direction.terms() {
        scale = (&scale * &(&scale * coefficient).denominator()).checked()?;
    }
    let offset = &atom.offset * &scale;
    let offset =
        if atom.strict && offset.is_whole() { &offset - &Rational::ONE } else { offset.floor() };
    Ok(Atom {
        direction: atom.direction.clone(),
        offset: offset.over(&scale)?.checked()?,
        strict: false,
    })
}
