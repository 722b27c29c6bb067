//! The search for a format 1 proof. Each of its budgets is a total, and the share of one attempt.

/// For work that grows with the program's size.
pub fn linear_work(paths: usize, variables: usize) -> (usize, usize) {
    let size = paths.saturating_mul(variables + 4).min(100_000);
    (150_000_000 + 40_000 * size, 30_000_000 + 20_000 * paths)
}

/// The same, where better claims are known already.
pub fn frugal_work(paths: usize) -> (usize, usize) {
    (3_000_000 + 40_000 * paths, 600_000 + 8_000 * paths)
}

/// For polynomial templates.
pub const POLYNOMIAL_WORK: (usize, usize) = (100_000_000, 40_000_000);

/// Relations between pairs are tried among at most this many variables.
pub const MAX_RELATED: usize = 5;
/// At most this many tests, and this many paths, suggest directions.
pub const MAX_SUGGESTIONS: usize = 8;
/// Advice is not worth more work than this.
pub const ADVICE_WORK: usize = 2_000_000;
/// A template with more terms than this is not tried, unless it is linear.
pub const MAX_TERMS: usize = 70;
/// Only this many cases of a region have a say in an objective.
pub const MAX_CASES: usize = 16;
/// Finding the witnesses may take this many times the work that checking them may.
pub const WITNESS_WORK: usize = 3;
/// With a growth factor beyond `exp(STEEP)`, a constant V per step is the better description.
pub const STEEP: u32 = 20;
/// A claim with a factor beyond `exp(MAX_EXPONENT)` helps nobody.
pub const MAX_EXPONENT: u32 = 700;
/// Pairs of different paths in one stage's (B1), over all outputs.
pub const MAX_PAIRS: usize = 12_000;
/// Splitting stops before a loop has more paths than this.
pub const MAX_SPLIT_PATHS: usize = 32;
