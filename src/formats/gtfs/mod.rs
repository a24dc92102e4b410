//! GTFS Schedule feeds, as specified at <https://gtfs.org/documentation/schedule/reference/>.

mod distances;
mod feed;
mod listing;
mod read;
mod routes;
mod services;
mod stop_times;
mod stops;
#[cfg(test)]
mod tests;
mod trips;
mod write;

use super::format::{Format, Reader, Writer};
pub use write::{ANY_DAY, clock_text, exported_ids};

pub const FORMAT: Format = Format {
    name: "GTFS",
    extensions: &["zip"],
    code_page: None,
    readers: &[Reader::Bundle { recognises: |bundle| feed::recognises(bundle), read: read::read }],
    writers: &[Writer { name: "GTFS", extension: "zip", write: write::write }],
};
