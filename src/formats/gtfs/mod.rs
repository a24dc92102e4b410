//! GTFS Schedule feeds, as specified at <https://gtfs.org/documentation/schedule/reference/>.

mod feed;
mod read;
mod routes;
mod services;
mod stop_times;
mod stops;

pub use feed::recognises;
pub use read::read;
