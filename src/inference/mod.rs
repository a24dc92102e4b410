//! From a timetable that has no network to a scenario, on a network that is inferred or given.
//!
//! A reader fills a [`Timetable`] and calls [`build`]. Inference then finds which stations are
//! neighbours (`topology`), makes points and lines of them (`layout`), and gives those the tracks
//! and signals under which the timetable runs (`fitting`). On a given network, `onto` does the work.

mod build;
mod corridors;
mod error;
mod feed_ids;
mod fitting;
mod from_scenario;
mod geography;
mod hops;
mod layout;
pub mod limits;
mod meets;
mod names;
mod notes;
mod onto;
mod options;
mod platform_groups;
mod portions;
mod progress;
pub mod routing;
mod selection;
mod signals;
mod single_track;
mod speeds;
mod stations;
mod statistics;
mod summary;
mod timetable;
mod topology;
pub mod track;
mod track_assignment;
mod track_choice;
pub mod track_graph;
mod track_names;
mod track_rules;
mod trains;
mod trip;

pub use build::{Built, build, build_network};
pub use error::{Error, Result};
pub use feed_ids::FeedIds;
pub use from_scenario::timetable_of;
pub use geography::{distance_between, location};
pub use names::{UniqueNames, folded, nearest};
pub use notes::{Notes, some_of};
pub use options::{Assumptions, Correction, Options, Tracks};
pub use progress::Progress;
pub use selection::{check_routes, wants_route};
pub use stations::mode_name;
pub use statistics::median;
pub use timetable::{KnownLine, Portion, Station, Timetable, Variants};
pub use trip::{DAY, DAY_BEFORE_MARK, Route, StationId, Trip, Visit};
