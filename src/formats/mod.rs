//! Files in and out: one module for each format.

mod as_run;
pub mod bundled;
mod calendar;
mod cif;
mod content;
mod delimited;
pub mod displib;
mod encoding;
mod feed_message;
mod format;
mod fpledit;
mod gtfs;
mod limits;
pub mod lookup;
pub mod lp;
mod map_file;
mod maps;
mod netzgrafik;
mod open;
mod options;
mod osm;
mod oudia;
mod qetrc;
mod railml;
pub mod railtoolkit;
pub mod realtime;
pub mod records;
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
mod variants;
mod xml;

pub use content::Content;
pub use encoding::{Encoding, TextSample};
pub use limits::TRAIN_LENGTH as LONGEST_TRAIN;
pub use map_file::MapFile;
pub use maps::is_map;
pub use open::{Choices, Opened, open, open_bytes};
pub use options::ImportOptions;
pub use registry::{SCENARIO, extensions, writers};
pub use save::{save, save_plan, save_with_plan, write_atomically};
#[cfg(test)]
pub use sheet::timetable as timetable_csv;
pub use sheet::{
    conflicts as conflicts_csv, delays as delays_csv, order_sheet as order_sheet_csv, speeds as speeds_csv,
};

pub use crate::inference::track::{Match, Matches};
pub use crate::inference::{Assumptions, Error, Progress, Tracks, nearest};
