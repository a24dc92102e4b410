//! What can be learnt about a scenario or a plan.

pub mod capacity;
mod cause;
mod conflict;
mod deadlock;
mod decision;
pub mod experiment;
mod fault;
mod figures;
pub mod paths;
mod repair;
pub mod robustness;
mod survey;
#[cfg(test)]
mod tests;
mod way_out;

pub use cause::{Loss, delay_chain, displacement, losses};
pub use conflict::Conflict;
pub use deadlock::{Deadlock, Halt, Wait};
pub use decision::{Decision, decisions};
pub use fault::Fault;
pub use figures::Figures;
pub use repair::{Improvement, Report, Request, repair, solve_problem};
pub use survey::Survey;
pub use way_out::{WayOut, ways_out};
