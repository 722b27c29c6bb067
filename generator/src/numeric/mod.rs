//! Numerical methods that know nothing of programs: LP, SDP, linear systems and decimals.

pub mod decimal;
pub mod elimination;
pub mod lp;
pub mod number;
pub mod sdp;
