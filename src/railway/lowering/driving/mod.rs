//! Gives each train a speed curve, on routes and in orders that are already chosen.
//!
//! A [`route`] is cut into runs from [stop to stop](stop_to_stop), and each is driven to the times at which its
//! signals clear. [`alone`] does that for one working, and [`plan`] for all, until the [`links`] between them hold.

mod alone;
mod links;
mod movement;
mod plan;
mod route;
mod stop_to_stop;
mod undrivable;

pub use movement::Movement;
pub use plan::DrivenPlan;
pub use undrivable::Undrivable;
