//! How one train moves: from its forces and its path to a speed curve. It knows no timetable and no other train.
//!
//! A train is a mass point at its head, with a length. Every curve is the fastest run under some
//! [`Advice`], so a few numbers describe it exactly, and more advice never makes it earlier anywhere.
//!
//! Units are metres, seconds, kilograms and newtons. Source: the model of TrainRuns.jl (Scheidt and Kannenberg).

mod advice;
mod curve;
mod driver;
mod fastest;
mod path;
mod root;
mod slowing;
#[cfg(test)]
mod tests;
mod traction;

pub use advice::{Advice, Speed};
pub use curve::{Curve, State};
pub use driver::{Deadline, Driver, Halting, Signal};
pub use fastest::Dynamics;
pub use path::{Limit, Path};
pub use traction::{Effort, GRAVITY, Traction, interpolate};

/// A position along a path.
pub type Metres = u32;

/// Metres a second, in km/h.
pub const KM_H: f64 = 3.6;
