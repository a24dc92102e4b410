//! The methods that solve a dispatching problem. Nothing here knows of railways beyond it.

mod best;
mod bottleneck;
mod clashes;
mod cost_to_go;
mod definition;
mod dispatching_rules;
mod earliest_arc;
mod graph;
mod method;
mod milp;
mod model;
mod orders;
mod outcome;
mod sb;
mod simulation;
mod solve;
mod task;
#[cfg(test)]
mod tests;

pub use best::{Judged, Retimer};
pub use bottleneck::{Reoptimise, Rule};
pub use clashes::{Clash, clashes};
pub use method::{Method, UnknownMethod};
pub use milp::{Variable, whole_programme};
pub use outcome::{Bottleneck, Outcome, Progress, Status, Wait};
pub use sb::{Reversal, savings};
pub use simulation::first_come_deadlocks;
pub use solve::{solve, solve_with_sections};
pub use task::{Cancel, SectionLevel, Settings, Starts};
