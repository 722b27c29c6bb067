//! Template-based synthesis: solves for unknowns u such that goals are at least 0 on regions.
//!
//! ```text
//! minimise c·u   such that   goalᵢ(u, x) ≥ 0 for all x in regionᵢ
//! ```
//!
//! Each goal is linear in u, so this is an LP with infinitely many rows. It suffices that a goal
//! holds at the finitely many vertices and rays of its region's relaxation. The cutting-plane
//! method adds the row of a vertex or a ray only when the present solution fails there.
//!
//! A caller builds a `problem` from `template`s, and `judges` lets the checker's rules state its
//! goals. Then `pipeline` runs these steps:
//!
//! 1. `preconditioning` and `scaled` make a float problem whose numbers are near 1.
//! 2. `cutting_planes` solves it, with one `float_master` LP in each round.
//! 3. `rationalise` makes the answer exact, or `exact_master` confirms or repairs it by exact
//!    pivots.
//! 4. `sum_of_squares` improves the solution of a non-linear problem, if squares help.
//!
//! Whichever step gives the solution, it has been checked against every goal in exact numbers.

mod cutting_planes;
mod exact_master;
mod float_master;
mod judges;
mod pipeline;
mod preconditioning;
mod problem;
mod rationalise;
mod scaled;
mod sum_of_squares;
pub mod template;
#[cfg(test)]
mod tests;

pub use pipeline::Precision;
pub use problem::{Problem, Solution};
