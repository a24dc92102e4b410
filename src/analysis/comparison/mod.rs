//! Two plans against each other: which is better, by how much, and by which decisions.

mod deadlock;
mod decision;
mod side;
mod spread;
#[cfg(test)]
mod tests;
mod verdict;

pub use decision::{Decision, Worth};
pub use side::Side;
pub use spread::{Draw, Spread, SpreadStudy};
pub use verdict::{Verdict, by_objective, rivals};
