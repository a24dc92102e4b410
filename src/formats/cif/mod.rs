//! CIF, the Common Interface File in which Britain's timetable is published.
//!
//! Each line is a record of fixed columns. A train has a permanent schedule, which short-term
//! ones overlay or cancel on some days, and an update file adds, revises and deletes schedules.

mod places;
mod read;
mod record;
mod schedules;
#[cfg(test)]
mod tests;

pub use read::{read, read_bundle};
pub use record::recognises;
