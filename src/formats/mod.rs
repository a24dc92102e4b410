//! Files in and out: one module for each format.

mod as_run;
pub mod bundled;
mod calendar;
mod cif;
mod content;
mod delimited;
pub mod displib;
mod format;
mod gtfs;
mod limits;
pub mod lookup;
pub mod lp;
mod open;
mod options;
mod registry;
pub mod ron;
mod save;
mod sheet;
mod source;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod text;

pub use content::Content;
pub use limits::TRAIN_LENGTH as LONGEST_TRAIN;
pub use open::{Choices, Opened, open, open_bytes};
pub use options::ImportOptions;
#[allow(unused_imports)]
pub use registry::{SCENARIO, extensions, writers};
pub use save::{save, save_plan, save_with_plan, write_atomically};
#[cfg(test)]
pub use sheet::timetable as timetable_csv;
pub use sheet::{conflicts as conflicts_csv, delays as delays_csv};

pub use crate::inference::{Assumptions, Error, Progress, Tracks, nearest};
