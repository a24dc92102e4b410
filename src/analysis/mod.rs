//! What can be learnt about a scenario or a plan.

mod conflict;
mod deadlock;
mod fault;
mod repair;
mod survey;

pub use conflict::{Conflict, ConflictKind, Overlap};
pub use deadlock::{Deadlock, Halt, Wait};
pub use fault::{Fault, FaultKind};
pub use repair::{Improvement, Report, Request, repair, solve_problem};
pub use survey::{Hold, Survey};
