//! Numerical methods that know nothing of programs.
//!
//! `number` has the search's rationals and their rounding, and `decimal` writes them for people.
//! `elimination` solves exact linear systems, `sparse` large ones to any precision, and `markov`
//! decision processes. `lp` solves linear programs in floats and in exact
//! numbers, and `sdp` solves semidefinite programs in floats. Throughout, floats only suggest an
//! answer, and exact arithmetic decides.
//!
//! A linear form is a sparse list of `(coordinate, coefficient)`, in which coordinate 0 is the
//! constant term. So a point is a vector that starts with 1, and a direction one that starts with
//! 0.

pub mod decimal;
pub mod elimination;
pub mod lp;
pub mod markov;
pub mod number;
pub mod sdp;
mod sparse;
