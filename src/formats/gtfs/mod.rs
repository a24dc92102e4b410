//! GTFS Schedule feeds, as specified at <https://gtfs.org/documentation/schedule/reference/>.

mod feed;
mod read;
mod routes;
mod services;
mod stop_times;
mod stops;
#[cfg(test)]
mod tests;
mod write;

pub use feed::recognises;
pub use read::read;
pub use write::write;
