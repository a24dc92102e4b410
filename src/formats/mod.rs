//! Files in and out: one module for each format.

pub mod bundled;
mod calendar;
mod delimited;
pub mod displib;
mod error;
pub mod experiment;
mod gtfs;
mod import;
mod limits;
pub mod lp;
mod open;
mod options;
pub mod ron;
mod routing;
mod save;
mod source;
mod text;

pub use error::{Error, nearest};
pub use open::{Choices, Content, Format, Opened, open, open_bytes};
pub use options::{Assumptions, ImportOptions, Progress, Tracks};
pub use save::{save, write_atomically};
