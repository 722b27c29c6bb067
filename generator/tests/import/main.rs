//! Seeded tests of the importer, which are too many to start a process for each.

mod hostile;
mod naturals;
