//! Which variables decide where a stage's runs go.

use senscert_check::Limit;
use senscert_check::algebra::Variables;
use senscert_check::paper::semantics::Stage;

/// The variables that the stage's guard and tests read.
pub fn compared(stage: &Stage) -> Variables {
    let mut read = stage.tested();
    read.extend(stage.guard.iter().flat_map(|guard| guard.reads()));
    read
}

/// Those, and every variable that flows into them.
pub fn deciding(stage: &Stage) -> Result<Variables, Limit> {
    stage.needs(&Variables::new(), &stage.tested())
}
