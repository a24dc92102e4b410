//! GTFS Realtime trip updates, as specified at <https://gtfs.org/documentation/realtime/reference/>.
//!
//! A [`Message`] holds no timetable. It is matched to a scenario's trains, which gives an edit.

mod ids;
mod matching;
mod new_trips;
mod stop_updates;
mod summary;
#[cfg(test)]
mod tests;
mod watcher;
mod write;

pub use super::feed_message::Message;
use super::format::{Format, Writer};
pub use summary::Summary;
pub use watcher::Watcher;

pub const FORMAT: Format = Format {
    name: "GTFS Realtime",
    extensions: &["pb"],
    code_page: None,
    readers: &[],
    writers: &[Writer { name: "GTFS Realtime", extension: "pb", write: write::write }],
};
