//! End-to-end tests: each runs the binaries as a user would.

mod advice;
mod audit;
mod corpus;
mod diagnoses;
mod docs;
mod errors;
mod exactness;
mod examples;
mod field;
mod files;
mod folders;
mod import;
mod invariants;
mod options;
mod oracles;
mod overwriting;
mod published;
mod refusals;
mod report;
mod scale;
mod shown;
mod simulate;
mod smtlib;
mod verdicts;
