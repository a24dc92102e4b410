//! What can be learnt about a scenario or a plan.

mod conflict;
mod deadlock;
mod fault;
mod survey;

pub use conflict::{Conflict, ConflictKind, Overlap};
pub use deadlock::{Deadlock, Halt, Wait};
pub use fault::{Fault, FaultKind};
pub use survey::{Hold, Survey};
