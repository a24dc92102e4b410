//! What a file holds.

use crate::dispatch::{Plan, Problem};
use crate::railway::Scenario;

/// The kinds of thing that files hold.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one for each file, and a box would be in every caller's way")]
pub enum Content {
    /// A railway and its trains.
    Scenario(Scenario),
    /// A dispatching problem with no railway behind it.
    Problem(Problem),
    /// A plan for such a problem.
    Solution(Solution),
}

/// A plan from a file, not yet checked against any problem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    /// What the file claims that the plan costs.
    pub objective: i64,
    /// Its events may name trains and operations that do not exist.
    pub plan: Plan,
}
