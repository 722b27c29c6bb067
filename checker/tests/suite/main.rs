//! The checker's tests, one module for each subject. They are one program, so that a mutation run
//! links once for each mutant. The slower tests of the limits are in `../limits`.

mod accepted;
mod algebra;
mod base_draws;
mod certificates;
mod claims;
mod command_line;
mod decoding;
mod distributions;
mod enumeration;
mod kernel;
mod language;
mod leaves;
mod meter;
mod model;
mod obligations;
mod parser;
mod paths;
mod printed;
mod rational;
mod rejected;
mod released_api;
mod stated;
mod steps;
mod subject;
mod support;
mod syntax_errors;
mod tame;
mod term_proofs;
mod term_syntax;
mod term_values;
mod twin;
