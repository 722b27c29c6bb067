//! What the user could change, so that no advice is given that has already been taken.

use super::invariant;
use crate::positivity::Prover;
use crate::tuning::paper::ADVICE_WORK;
use senscert_check::algebra::{Polynomial, Variable};
use senscert_check::paper::rules::frame::disjuncts;
use senscert_check::paper::semantics::Model;
use senscert_check::{Limit, limits};

/// The inputs whose range matters, and that the domain does not bound on both sides.
pub fn unbounded_inputs(model: &Model, prover: &mut Prover) -> Vec<Variable> {
    let search = || -> Result<Vec<Variable>, Limit> {
        let (mut regions, mut open) = (Vec::new(), Vec::new());
        for region in disjuncts(&model.domain)? {
            regions.extend(prover.refutation(&region)?.is_none().then_some(region));
        }
        let relevant = invariant::relevant(model)?.into_iter().next().unwrap_or_default();
        for name in model.inputs.iter().filter(|name| relevant.contains(*name)) {
            let (value, mut bounded) = (Polynomial::variable(name), true);
            for region in &regions {
                bounded = bounded
                    && prover.lower_bound(region, &value)?.is_some()
                    && prover.lower_bound(region, &(-&value)?)?.is_some();
            }
            open.extend((!bounded).then(|| name.clone()));
        }
        Ok(open)
    };
    limits::metered(ADVICE_WORK, search).0.unwrap_or_default()
}
