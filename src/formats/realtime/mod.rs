//! GTFS Realtime trip updates, as specified at <https://gtfs.org/documentation/realtime/reference/>.
//!
//! A [`Message`] holds no timetable. It is matched to a scenario's trains, which gives an edit.

mod clock;
mod ids;
mod matching;
mod message;
mod new_trips;
mod schema;
mod stop_updates;
mod summary;
#[cfg(test)]
mod tests;
mod watcher;
mod write;

use super::format::{Format, Writer};
pub use clock::day_at;
pub use message::Message;
pub use summary::Summary;
pub use watcher::Watcher;

pub const FORMAT: Format = Format {
    name: "GTFS Realtime",
    extensions: &["pb"],
    code_page: None,
    readers: &[],
    writers: &[Writer { name: "GTFS Realtime", extension: "pb", write: write::write }],
};
