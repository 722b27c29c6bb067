//! The constants that steer the search. None of them bears on what a certificate proves.

/// The work that one program gets at normal effort. The units are those of the
/// checker's meter.
pub const NORMAL_WORK: usize = 60_000_000;
/// Each output after the first adds this much, so that many outputs do not starve each other.
pub const WORK_PER_OUTPUT: usize = 15_000_000;
/// Past this many outputs, the work stops growing.
pub const FUNDED_OUTPUTS: usize = 6;
/// What each target may take: twice its even share of the program's work, and at most all of it.
pub fn work_per_target(targets: usize) -> usize {
    2 * (NORMAL_WORK + WORK_PER_OUTPUT * targets.min(FUNDED_OUTPUTS)) / targets.max(2)
}
/// What choosing a target's results may take, after its budget and the timeout have run out.
pub const RESULTS_WORK: usize = 8_000_000;
/// Tight effort, and a stated claim that is still open, multiply the work by this.
pub const TIGHT_FACTOR: usize = 8;
/// What one tactic may take for one output, so that it leaves work for the next.
pub const TACTIC_WORK: usize = 25_000_000;
/// The same for one attempt within a tactic.
pub const ATTEMPT_WORK: usize = 12_000_000;
/// The same for *depth*, the last stopping condition to be tried, which is found soon or never.
pub const DEPTH_WORK: usize = 3_000_000;
/// At normal effort, what one attempt at a curved bound may take if it would only improve another.
pub const POLISH_WORK: usize = 4_000_000;
/// A side that has spent this much on those gets no more of them.
pub const POLISH_TOTAL: usize = 2_400_000;
/// Unrolling has work of its own, which leaves the checker room for the other lemmas.
pub const UNROLLING_WORK: usize = 120_000_000;

/// The exact means that are worked out side by side. It is fixed, so that no result depends on the
/// number of cores.
pub const UNROLLED_TOGETHER: usize = 4;
/// A run of more iterations than this is not unrolled.
pub const MAX_UNROLLED_ITERATIONS: u64 = 20_000;
/// An exact mean is given up when it has this many terms, or has had this many guards in all. Both
/// grow geometrically when they grow at all, so giving up early loses little.
pub const MAX_EXACT_TERMS: usize = 4_000;
pub const MAX_EXACT_GUARDS: usize = 40_000;
/// Counted loops among others are unrolled if the code stays this short.
pub const MAX_PARTLY_UNROLLED: usize = 300;
/// Lowering one instruction takes about this much work.
pub const WORK_PER_INSTRUCTION: usize = 600;
/// With more paths than this through a stage, the paper's rules are slow and wait until the last.
pub const MAX_PAPER_PATHS: usize = 2_000;

/// The ways through one step that the search for invariants follows.
pub const MAX_PATHS: usize = 2_500;
/// A table with more rows counts as its range.
pub const MAX_OUTCOMES: usize = 16;
/// The values of the flags that one node tells apart.
pub const MAX_MODES: usize = 16;
/// Relations between pairs are tried among at most this many variables.
pub const MAX_RELATED: usize = 6;
/// At most this many tests and assignments suggest relations.
pub const MAX_SUGGESTIONS: usize = 16;
/// A bound that has been weakened more often than this is given up.
pub const MAX_WEAKENINGS: usize = 6;
/// The passes that try the bounds again. The second carries a gain into the loops before it.
pub const NARROWINGS: usize = 2;

/// A step is integrated exactly unless that leaves guards in more directions, or more guards, than
/// this. The cases multiply with each direction.
pub const MAX_DIRECTIONS: usize = 3;
pub const MAX_GUARDS: usize = 200;
/// The places where one node's annotation may break, and the pieces that they may make.
pub const MAX_BREAKS: usize = 12;
pub const MAX_PIECES: usize = 24;
/// A whole variable with at most this many values gets a piece for each.
pub const MAX_VALUES: usize = 12;
/// A template is also multiplied by at most this many of the quotients and powers of the inputs.
pub const MAX_CONSTANT_TERMS: usize = 2;
/// A polynomial template with more terms than this is not tried.
pub const MAX_TERMS: usize = 130;
/// The cases of one LP, and of a twin's at normal effort, where a slow one is not worth its gain.
pub const MAX_CELLS: usize = 6_000;
pub const QUICK_TWIN_CELLS: usize = 400;
/// A richer twin is tried to improve a claim only if a simple one took less work than this.
pub const QUICK_TWIN_WORK: usize = 600_000;
/// At normal effort, an annotation that would only improve a bound has at most this many unknowns
/// for its degree: 2, 3, and any higher.
pub const QUICK_UNKNOWNS: [usize; 3] = [36, 24, 12];
/// A hypothesis of a higher degree would make every LP on its region too large.
pub const MAX_HYPOTHESIS_DEGREE: usize = 4;
/// The moves on quotients, powers and floors along one branch of a witness.
pub const MAX_TERM_MOVES: usize = 200;
/// A lemma on a power may need one on the power below. That one could need the next, and so on.
pub const MAX_LEMMA_DEPTH: usize = 2;
/// The sizes `|x − x′|` that an annotation of the twin may use. Each doubles its cases.
pub const MAX_SIZES: usize = 3;

/// The sample states of a region, and the regions of a condition that get some.
pub const PROBES: usize = 10;
pub const MAX_PROBED_REGIONS: usize = 4;
/// How far out a bound's slope is measured.
pub const FAR: u32 = 1 << 20;
/// Where squares make the objectives one, this weight makes a bound best about 100 steps out.
pub const SLOPE_WEIGHT: u32 = 32;
/// Bounds this close, for the size of the mean, need no higher degree.
pub const CLOSE_ENOUGH: f64 = 0.04;
/// Parallel bounds differ by about one step, which is seldom a matter of degree.
pub const CLOSE_IF_PARALLEL: f64 = 0.25;
/// A costlier lemma must gain this share to be worth its place in the certificate.
pub const WORTHWHILE: f64 = 0.05;
/// Or it must lose this share of its slopes far out.
pub const FLATTER: f64 = 0.2;

/// The mean rises of a counter in one iteration that are tried, to stand an annotation above it.
pub const COUNTER_RATES: [u32; 2] = [16, 65_536];

/// Tight pieces cover this many of the longest steps from an exit. Further out, a mean is all but
/// linear.
pub const NEAR_EXIT_STEPS: usize = 2;
/// The numbers of tight pieces that are tried in turn, while they gain.
pub const REFINEMENTS: [usize; 3] = [4, 8, 16];
/// A twin that shifts one draw in a step takes at least this many times the work of proving the
/// cheaper of its envelopes. On the examples the least ratio is 18.
pub const SHIFT_COST: usize = 14;
/// A shift is at most this share of its draw's range. A's excess is of the same order.
pub const SHIFT_SHARE: usize = 64;

/// From this degree, a polynomial on a box is bounded by Bernstein coefficients before any LP.
pub const BERNSTEIN_DEGREE: usize = 4;
pub const MAX_COEFFICIENTS: usize = 100_000;
/// Each partial derivative that is not constant doubles the cases of a slope.
pub const MAX_CURVED: usize = 5;
pub const MAX_BOXES: usize = 400;
/// How far above the truth a slope that is found by subdivision may be.
pub const SLOPE_TOLERANCE: f64 = 2e-3;

/// What all the tables of a certificate may take to prove. The checker repeats that work, and needs
/// room for the other lemmas.
pub const TABLE_WORK: usize = 170_000_000;
/// The targets whose tables are worked out side by side. No result depends on the number of cores.
pub const TABLES_TOGETHER: usize = 2;
/// A table has a guard for each state, and its mean after a step has more. The checker allows 10,000.
pub const MAX_STATES: usize = 9_000;
/// Past this many states, a value far beyond the program's constants shows that they do not end.
pub const STATES_BEFORE_DOUBT: usize = 200;
/// From one input, a chain with no more states than this is solved before any LP is tried.
pub const QUICK_STATES: usize = 500;
/// The same with no input at all. Most such programs have an LP that is as quick for more states.
pub const FEW_STATES: usize = 8;
/// At normal effort the iterations get no table of their own if an output counts them, and its table
/// took more work than this.
pub const REPEATED_TABLE_WORK: usize = 20_000_000;
/// The digits of a table that is not exact.
pub const TABLE_DIGITS: u32 = 9;
/// An exact table of inputs is stated as a polynomial of up to this degree, if one fits.
pub const MAX_FITTED_DEGREE: usize = 4;
/// The pairs of inputs that a table's sensitivity may go through.
pub const MAX_PAIRS: usize = 11_000;
/// A table of the likeliest states starts with this many, and doubles up to the second number.
pub const FIRST_LIKELIEST: usize = 50;
pub const MAX_LIKELIEST: usize = 3_200;
/// It stops growing once that moves its bound by less than this share.
pub const LIKELIEST_PRECISION: f64 = 1e-6;
/// About what one state of a table takes to prove.
pub const WORK_PER_STATE: usize = 8_000;
/// Bounds from one input that are this close, for the size of the mean, need nothing more.
pub const AT_GAP: f64 = 1e-7;
/// The schedulers that are guessed at, where the states do not end.
pub const MAX_SCHEDULERS: usize = 5;

/// The search works out no power with a greater exponent exactly.
pub const MAX_EXPONENT: f64 = 600.0;
/// The monomials of one recurrence, and how often its special cases may have special cases.
pub const MAX_MOMENTS: usize = 400;
pub const MAX_SPECIAL_CASES: usize = 2;
/// A flag has at most this many values, and a test or a value reads at most so many choices of them.
pub const MAX_FLAG_VALUES: usize = 8;
pub const MAX_FLAG_CASES: usize = 256;
/// The size of a system of equations over the parameters.
pub const MAX_BALANCED_UNKNOWNS: usize = 60;
pub const MAX_BALANCED_CELLS: usize = 200;
/// An exponential bound is kept if it is at most this share of the known one at some sample input.
pub const TAIL_GAIN: f64 = 0.8;
/// The degrees that are added to a goal, in turn, before it is expanded in its bounds.
pub const ELEVATIONS: [usize; 4] = [0, 1, 3, 8];
/// The most terms of such an expansion.
pub const MAX_EXPANSION: usize = 700;
/// The most states of a chain that repeats them, and whose chances read a parameter.
pub const MAX_SYMBOLIC_STATES: usize = 40;
/// The slope and the range of a quotient are estimated at about this many points.
pub const GRID_POINTS: f64 = 1_000.0;
/// What is added to such an estimate, in turn, as a share of it.
pub const MARGINS: [f64; 5] = [0.005, 0.009, 0.05, 0.3, 1.0];
/// What an LP on a closed form may take. One that succeeds is small.
pub const CLOSED_FORM_WORK: usize = 3_000_000;
/// What the tables of quotients may take in all.
pub const SYMBOLIC_TABLE_WORK: usize = 40_000_000;
/// A chain of quotients with at most this many states is left to `closed::balance` at first.
pub const BALANCED_STATES: usize = 3;
/// With more inputs, each step of a spread's witness is slow, so a closed form gets only one.
pub const MANY_INPUTS: usize = 24;
/// The longest period of a recurrence whose roots become rational once rounds are taken together.
pub const MAX_PERIOD: usize = 4;

/// The runs that look for an input at which a stated claim fails.
pub const SUSPICION_RUNS: u64 = 400;
/// The suspect inputs that get a search of their own.
pub const MAX_SUSPECTS: usize = 2;
/// Inputs this close straddle a jump, if their means differ by this many times their distance.
pub const JUMP_DISTANCE: f64 = 1e-6;
pub const JUMP_RATIO: f64 = 1e3;
/// The search for two inputs far apart moves this many inputs at once, from this many seeds.
pub const MAX_MOVED: usize = 4;
pub const MAX_SEEDS: usize = 60;

pub mod paper;
pub mod solvers;
