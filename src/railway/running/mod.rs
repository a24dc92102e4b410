//! Running times from a class's rolling stock: how one train drives its timetable on an empty railway.

mod booked;
mod non_stop;
mod path;
mod technical;

pub use non_stop::{Driven, NonStop, NonStops, Part, whole_seconds};
pub use path::{length_of, limits_on, path_over};
pub use technical::Timer;
