//! Real track: from the graph that a map or a railML file is read into, to a network with a timetable on it.
//!
//! `derivation` turns the whole graph into timing points, lines and moves. `laying` matches a
//! timetable's stations to those, and routes its trips. `graft` then copies the sections that the
//! trains use into the scenario's network, whose other sections are inferred as without a map.

mod alone;
mod blocks;
mod chains;
mod clusters;
mod cross_section;
mod derivation;
mod derived;
mod directions;
mod drawing;
mod edges;
pub(super) mod gaps;
pub mod geometry;
mod graft;
mod laying;
mod map_index;
mod matching;
pub mod names;
mod naming;
mod passing_times;
mod profiles;
pub mod schematic;
mod station_tracks;
mod throats;
pub(super) mod track_use;
mod trips;
mod ways;
mod zoning;

pub(super) use alone::network;
pub(super) use laying::Laying;
pub use laying::Matches;
pub use map_index::MapIndex;
pub use matching::Match;

pub use super::track_graph as graph;
