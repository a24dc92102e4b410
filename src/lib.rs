//! Stairway finds and repairs conflicts in railway timetables.

mod analysis;
#[cfg(feature = "gui")]
mod app;
mod cli;
mod diagram;
mod dispatch;
mod formats;
mod railway;
mod solver;

pub use cli::run_command_line;

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod internals {
    #[cfg(feature = "gui")]
    pub use crate::app::Probe;
}
