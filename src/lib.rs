//! Stairway finds and repairs conflicts in railway timetables.
//!
//! The crate is mainly the `stairway` program: an editor for time-distance diagrams, with a command
//! line. The commands are written on this API, so a program can do all that they do. Without the
//! default feature `gui`, it builds no window.
//!
//! | To | Start at |
//! |---|---|
//! | Open, build or edit a timetable | [`Scenario`], [`ImportOptions`] |
//! | Disrupt it, and list its conflicts | [`Disruption`], [`Scenario::check`] |
//! | Repair it, and read or explain the plan | [`Scenario::solve`], [`Options`], [`Solution`] |
//! | Plan from live data | [`Scenario::apply_realtime`], [`Follower`] |
//! | Let it cancel or turn trains, and list the instructions | [`Scenario::allow`], [`OrderSheet`] |
//! | See which of two methods does better, and why | [`Scenario::compare`] |
//! | Study its capacity and robustness, or fit in one more train | [`study`] |
//! | Draw it | [`Drawing`] |
//! | Exchange problems with other solvers | [`Problem`] |
//!
//! ```
//! use std::time::Duration;
//!
//! use stairway::{Options, Routes, Scenario, Status};
//!
//! let mut scenario = Scenario::open("london-bridge")?;
//! scenario.start_late("1H01", Duration::from_mins(10))?;
//! assert!(!scenario.check().is_clear());
//!
//! let solution = scenario.solve(&Options::default().routes(Routes::Fixed).time_limit(Duration::from_mins(1)));
//! assert_eq!(solution.status(), Status::Optimal);
//! for (train, delay) in solution.delays() {
//!     println!("{train} is {} s late", delay.as_secs());
//! }
//! # Ok::<(), stairway::Error>(())
//! ```

#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports, reason = "much is there for the window alone"))]

mod analysis;
mod api;
#[cfg(feature = "gui")]
mod app;
mod cli;
mod diagram;
mod dispatch;
mod dynamics;
mod formats;
mod inference;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod internals;
mod railway;
mod solver;
#[cfg(test)]
mod testing;

pub use api::*;
pub use cli::run_command_line;
