//! The thresholds of `positivity`, `synthesis` and `numeric`. They decide how soon a proof is
//! found, and how tight it is. None of them bears on what a certificate proves.

use std::time::Duration;

// The size of a relaxation.

/// A relaxation of degree 2 or more over more monomials than this is not tried.
pub const MAX_MONOMIALS: usize = 220;
/// With more variables than this, a non-linear goal gets only the hypotheses on its own variables.
pub const MAX_LINKED_VARIABLES: usize = 6;
/// Among this many hypotheses or fewer, none is dropped as irrelevant: the LP is small anyway.
pub const FEW_HYPOTHESES: usize = 4;
/// Longer products of hypotheses are left out once there are this many rows.
pub const MAX_PRODUCTS: usize = 1200;
/// With more products than this, it pays to find the hypotheses that the others imply.
pub const FEW_PRODUCTS: usize = 100;
/// A cone starts with the squares `(a ± b)²` of at most this many monomials, since their number
/// grows quadratically.
pub const MAX_PAIRED_MONOMIALS: usize = 8;
/// A cone with more variables is not shifted or scaled. It can only be linear, where that matters
/// little.
pub const MAX_SCALED_VARIABLES: usize = 20;
/// The random points that are tried in a region, after its centre and its vertices.
pub const SAMPLE_TRIES: usize = 1500;

// Cutting planes in floats.

/// After this many rounds for one objective, the floats are taken to have failed.
pub const MAX_ROUNDS: usize = 200;
/// A non-linear goal that has had more cuts than this is dualised, with a multiplier for each
/// product. Its relaxation has too many vertices to find one by one.
pub const MAX_CUTS: usize = 8;
/// A cut that has been slack for more rounds than this may be dropped.
pub const MAX_IDLE_ROUNDS: usize = 2;
/// The weights of the L1 penalty on the unknowns. Each time that the LP solver fails it gets the
/// next, which sends it through other pivots.
pub const L1_PENALTIES: [f64; 8] = [1e-8, 1e-7, 1e-6, 3e-7, 2e-6, 6e-7, 4e-6, 1e-5];
/// The slack that a goal is asked to have before rounding, as a share of the size of its terms.
pub const INTERIOR_MARGIN: f64 = 1e-4;
/// The error that the float LP may leave in a row, relative to the size of its coefficients.
pub const LP_NOISE: f64 = 1e-9;
/// The relative error in a goal that was exact before it was rounded to floats.
pub const GOAL_NOISE: f64 = 1e-13;
/// If a scaled coefficient is further from 1 than this factor, the float LP may overlook a term.
pub const WELL_SCALED_RANGE: f64 = 1e8;
/// If floats find no solution to a badly scaled problem, exact pivots still try it when it has at
/// most this many unknowns.
pub const FEW_UNKNOWNS: usize = 30;

// Preconditioning.

/// A column is orthogonalised if the cosine of its angle with another reaches this.
pub const PARALLEL_COSINE: f64 = 0.995;
/// A column that keeps less than this share of its length is a combination of the others.
pub const DEPENDENT_SHARE: f64 = 1e-14;
/// A projection is rounded, so it leaves a remainder, which a further pass removes.
pub const ORTHOGONALISING_PASSES: usize = 2;

// From floats to short exact numbers.

/// The share of an objective that may be given up for slack before rounding. The rounding may cost
/// about as much again.
pub const ROUNDING_LOSS: f64 = 2e-5;
/// The optimum itself is taken if no denominator has more bits than this.
pub const SHORT_BITS: u64 = 32;
/// If the denominator of the first objective's optimum has at most this many bits, those of the
/// unknowns may be four times as long as `SHORT_BITS`.
pub const SIMPLE_BITS: u64 = 16;
/// The attempts to round one point, each with more equations or finer decimals.
pub const ROUNDING_TRIES: usize = 6;
/// An exact optimum is kept unless its bits, times the number of obligations, exceed this. Each
/// witness repeats it, so it would burden the certificate.
pub const LONG_EXACT_BITS: u64 = 400_000;
/// A value found with squares is not the optimum anyway, so it is rounded beyond this many bits.
pub const LONG_INEXACT_BITS: u64 = 20;
/// The numbers of significant digits that are tried in turn for a value that is too long.
pub const SHORTENED_DIGITS: [u32; 4] = [5, 8, 14, 28];
/// The digits that a long value keeps while it only serves to find cuts.
pub const TRIAL_DIGITS: u32 = 18;

// The LP solvers.

/// A row whose coefficients span more than this is beyond the float solver.
pub const MAX_ROW_RANGE: f64 = 1e9;
/// A float LP that takes this long is cycling. The meter refuses one that is large enough to need
/// as long.
pub const STALL_TIME: Duration = Duration::from_secs(5);
/// After this many pivots per dimension, Bland's rule takes over, which cannot cycle.
pub const PIVOTS_BEFORE_BLAND: usize = 12;
/// From this many new rows, floats choose where the exact simplex starts. With fewer, exact pivots
/// alone are quicker.
pub const FLOAT_START_ROWS: usize = 24;
/// The float simplex loosens each row by about this much, so that no vertex is degenerate.
pub const PERTURBATION: f64 = 1e-9;
/// A row that changes more slowly along an edge counts as constant.
pub const PIVOT_TOLERANCE: f64 = 1e-9;
/// Entries of a unit vector below this are rounding errors.
pub const ZERO_TOLERANCE: f64 = 1e-14;

// Semidefinite programming.

/// A goal over more coordinates gets no squares: a few iterations would use up a whole budget.
pub const MAX_SDP_COORDINATES: usize = 600;
/// The interior-point method stops after this many steps, even if its gap is still open.
pub const MAX_SDP_ITERATIONS: usize = 60;
/// The solver stops this far from the optimum, relatively, so that rounding stays feasible.
pub const SDP_GAP: f64 = 2e-5;
/// Steps that restore feasibility at the end, without closing the gap further.
pub const CENTRING_STEPS: usize = 6;
/// The weight of each objective against the one before it, since the solver takes only their sum.
pub const LATER_OBJECTIVE_WEIGHT: f64 = 0.03;
/// A solution with squares replaces the LP's only if it lowers the cost by this share.
pub const MIN_SQUARES_GAIN: f64 = 1e-3;
