//! What can be learnt about a scenario or a plan.

pub mod capacity;
mod cause;
pub mod comparison;
mod cure;
pub mod experiment;
mod figures;
mod free_slots;
mod infeasibility;
mod local_repair;
pub mod order_sheet;
pub mod paths;
mod repair;
mod replanning;
pub mod robustness;
mod speed_profile;
mod speeds;
mod survey;
#[cfg(test)]
mod tests;

pub use cause::{Loss, delay_chain, displacement, losses};
pub use cure::{Cure, cures};
pub use figures::{Figures, track_changes};
pub use free_slots::FreeSlots;
pub use local_repair::{LocalRepair, repair_locally};
pub use repair::{Bottleneck, Improvement, Report, Request, knock_on, repair, solve_problem};
pub use replanning::{changes, replan};
pub use speed_profile::{Reading, SpeedProfile};
pub use speeds::Sample;
pub use survey::{Conflict, Deadlock, Fault, Halt, Survey, Wait};
