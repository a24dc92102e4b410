//! What can be learnt about a scenario or a plan.

pub mod capacity;
mod cause;
mod conflict;
mod cure;
mod deadlock;
mod decision;
pub mod experiment;
mod fault;
mod figures;
mod free_slots;
pub mod paths;
mod repair;
pub mod robustness;
mod survey;
#[cfg(test)]
mod tests;

pub use cause::{Loss, delay_chain, displacement, losses};
pub use conflict::Conflict;
pub use cure::{Cure, cures};
pub use deadlock::{Deadlock, Halt, Wait};
pub use decision::{Decision, decisions};
pub use fault::Fault;
pub use figures::Figures;
pub use free_slots::FreeSlots;
pub use repair::{Improvement, Report, Request, repair, solve_problem};
pub use survey::Survey;
