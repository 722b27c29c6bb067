//! Chooses the discrete draws to split into one path per value.

use super::control;
use crate::tuning::paper::MAX_SPLIT_PATHS;
use senscert_check::Limit;
use senscert_check::algebra::{Polynomial, Variables};
use senscert_check::distribution::Distribution;
use senscert_check::paper::semantics::{Model, Path};

/// The small discrete draws that a loop's guard or tests come to read. Left whole, such a draw
/// ranges over its hull, and the loop seems able to leave in ways that it cannot.
pub fn worth_splitting(model: &Model) -> Result<Variables, Limit> {
    let mut chosen = Variables::new();
    for stage in model
        .stages
        .iter()
        .filter(|stage| stage.guard.is_some() && stage.paths.len() < MAX_SPLIT_PATHS)
    {
        let deciding = control::deciding(stage)?;
        let updates = stage.paths.iter().flat_map(|path| &path.update);
        let read = Variables::from_iter(
            updates
                .filter(|(name, _)| deciding.contains(*name))
                .flat_map(|(_, image)| image.reads().cloned()),
        );
        let mut copies = vec![1; stage.paths.len()];
        for (name, draw) in read.iter().filter_map(|name| stage.draws.get_key_value(name)) {
            let Some(values) =
                draw.bounded().and_then(size).filter(|&values| values <= MAX_SPLIT_PATHS)
            else {
                continue;
            };
            let reads = |path: &Path| {
                path.update.values().flat_map(Polynomial::reads).any(|read| read == name)
            };
            let after = Vec::from_iter(
                stage
                    .paths
                    .iter()
                    .zip(&copies)
                    .map(|(path, count)| if reads(path) { count * values } else { *count }),
            );
            if after.iter().sum::<usize>() <= MAX_SPLIT_PATHS {
                copies = after;
                chosen.insert(name.clone());
            }
        }
    }
    Ok(chosen)
}

/// The number of values of a discrete distribution.
fn size(distribution: &Distribution) -> Option<usize> {
    match distribution {
        Distribution::Uniform(..) | Distribution::Triangular(..) | Distribution::Beta(..) => None,
        Distribution::Discrete(table) => Some(table.len()),
        _ => {
            let (low, high) = distribution.hull();
            usize::try_from((&high - &low).parts().0).ok()?.checked_add(1)
        }
    }
}
