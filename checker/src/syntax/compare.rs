//! Whether two syntax trees are the same program, by structural equality.
//!
//! Positions, hints and an author's spelling are left out. The patterns for statements, arms and
//! claims name every field, so that none can be added without saying here whether it counts.

use super::{Arm, Assignment, Claim, Guard, Loop, Program, Quantity, Requirement, Statement};
use crate::algebra::{Condition, Variable};

impl Program {
    /// Whether `other` makes the same declarations and claims, and takes the same steps.
    pub fn is_same_as(&self, other: &Program) -> bool {
        // The lists of names may differ: one that only a hint or a cancelled term has changes no run.
        let Program { draws, integers, assumptions, vary, metric, claims, body, .. } = self;
        (integers, vary, metric) == (&other.integers, &other.vary, &other.metric)
            && pairwise(draws, &other.draws, |(a, x), (b, y)| {
                a == b && x.law == y.law && same_requirements(&x.requires, &y.requires)
            })
            && pairwise(assumptions, &other.assumptions, same_condition)
            && pairwise(claims, &other.claims, same_claim)
            && self.same_block(body, &other.body)
    }

    fn same_block(&self, ours: &[Statement], theirs: &[Statement]) -> bool {
        pairwise(ours, theirs, |ours, theirs| match (ours, theirs) {
            (
                Statement::Assign(Assignment { at: _, draws, requires, values }),
                Statement::Assign(other),
            ) => {
                *values == other.values
                    && same_requirements(requires, &other.requires)
                    && self.same_draws(draws, &other.draws)
            }
            (
                Statement::Branch { arms, otherwise },
                Statement::Branch { arms: a, otherwise: o },
            ) => {
                pairwise(arms, a, |ours, theirs| self.same_arm(ours, theirs))
                    && self.same_block(otherwise, o)
            }
            (
                Statement::Loop(Loop { at: _, hint: _, guard, requires, last, body }),
                Statement::Loop(other),
            ) => {
                same_condition(guard, &other.guard)
                    && same_requirements(requires, &other.requires)
                    && *last == other.last
                    && self.same_block(body, &other.body)
            }
            _ => false,
        })
    }

    fn same_arm(&self, Arm { at: _, draws, requires, guard, body }: &Arm, other: &Arm) -> bool {
        let same_guard = match (guard, &other.guard) {
            (Guard::Coin(ours), Guard::Coin(theirs)) => ours == theirs,
            (Guard::Test(ours), Guard::Test(theirs)) => same_condition(ours, theirs),
            (Guard::Choice, Guard::Choice) => true,
            _ => false,
        };
        same_guard
            && same_requirements(requires, &other.requires)
            && self.same_draws(draws, &other.draws)
            && self.same_block(body, &other.body)
    }

    /// A formula shows the place of each draw that it reads. One that cancels, as in
    /// `0*poisson(x)`, still has a place if its arguments read the state: they must be valid there.
    fn same_draws(&self, ours: &[Variable], theirs: &[Variable]) -> bool {
        let reads_state = |name: &&Variable| {
            let draw = &self.draws[*name];
            !draw.requires.is_empty() || draw.law.parameters().iter().any(|it| it.degree() > 0)
        };
        ours.iter().filter(reads_state).eq(theirs.iter().filter(reads_state))
    }
}

fn same_requirements(ours: &[Requirement], theirs: &[Requirement]) -> bool {
    pairwise(ours, theirs, |Requirement { at: _, condition, operand, exponent }, other| {
        (condition, operand, exponent) == (&other.condition, &other.operand, &other.exponent)
    })
}

fn same_claim(claim: &Claim, other: &Claim) -> bool {
    let Claim { at: _, written: _, quantity, side, bound, requires } = claim;
    let same_quantity = match (quantity, &other.quantity) {
        (Quantity::Chance(ours), Quantity::Chance(theirs)) => same_condition(ours, theirs),
        (ours, theirs) => ours == theirs,
    };
    same_quantity
        && (side, bound) == (&other.side, &other.bound)
        && same_requirements(requires, &other.requires)
}

/// A list of one condition, which is what `true and c` leaves, is that condition.
fn same_condition(ours: &Condition, theirs: &Condition) -> bool {
    use Condition::{All, Any};
    match (ours, theirs) {
        (All(list) | Any(list), other) | (other, All(list) | Any(list)) if list.len() == 1 => {
            same_condition(&list[0], other)
        }
        (All(ours), All(theirs)) | (Any(ours), Any(theirs)) => {
            pairwise(ours, theirs, same_condition)
        }
        _ => ours == theirs,
    }
}

fn pairwise<L>(ours: L, theirs: L, same: impl Fn(L::Item, L::Item) -> bool) -> bool
where
    L: IntoIterator<IntoIter: ExactSizeIterator>,
{
    let (ours, theirs) = (ours.into_iter(), theirs.into_iter());
    ours.len() == theirs.len() && ours.zip(theirs).all(|(ours, theirs)| same(ours, theirs))
}
