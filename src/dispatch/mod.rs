//! The dispatching problem, its plans, and a checker that trusts no method.
//!
//! The model is that of DISPLIB, so every problem here can be handed to other people's tools.

mod check;
mod plan;
mod problem;
mod restriction;
#[cfg(test)]
mod tests;

pub use check::check;
pub use plan::{Event, Plan};
pub use problem::{DelayCost, Operation, Planned, Problem, Seconds, Train, Use};
pub use restriction::Restricted;
