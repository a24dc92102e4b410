//! Files in and out: one module for each format.

mod as_run;
pub mod bundled;
mod calendar;
mod cif;
mod delimited;
pub mod displib;
mod error;
pub mod experiment;
mod gtfs;
mod import;
mod limits;
pub mod lookup;
pub mod lp;
mod open;
mod options;
pub mod ron;
mod routing;
mod save;
mod sheet;
mod source;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod text;

pub use error::{Error, nearest};
pub use limits::TRAIN_LENGTH as LONGEST_TRAIN;
pub use open::{Choices, Content, Format, Opened, open, open_bytes};
pub use options::{Assumptions, ImportOptions, Progress, Tracks};
pub use save::{save, save_plan, save_with_plan, write_atomically};
#[cfg(test)]
pub use sheet::timetable as timetable_csv;
pub use sheet::{conflicts as conflicts_csv, delays as delays_csv};
