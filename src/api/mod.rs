//! The public API: a thin face on the layers below, which stay private and free to change.

mod building;
mod disrupting;
mod error;
mod findings;
mod scenario;
mod solving;

pub use error::Error;
pub use findings::{Conflict, Findings};
pub use scenario::Scenario;
pub use solving::{Options, Solution};
