//! What the user may choose about the trains that are kept and the railway under them.

use std::sync::Arc;

use super::progress::Progress;
use super::track_graph::TrackGraph;
use crate::railway::{Aspects, Metres, Network, Seconds};

/// How a timetable becomes a scenario.
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    /// Only trains of these routes. Empty for all.
    pub routes: &'a [String],
    /// Only the railway through these stations. Empty for all of it.
    pub corridor: &'a [String],
    /// The network to run on, instead of an inferred one.
    pub onto: Option<&'a Arc<Network>>,
    /// The real track to lay the trains on, as far as it goes.
    pub map: Option<&'a TrackGraph>,
    /// The planner's corrections to how stations are matched to that.
    pub matches: &'a [Correction],
    /// The planner will be asked for corrections, so stations that have no position need not match yet.
    pub awaits_matches: bool,
    pub assumptions: Assumptions,
    pub progress: &'a Progress,
}

/// A station, and the name of its place on the map, or `None` to keep it off the map.
pub type Correction = (String, Option<String>);

/// Each `None` is inferred from the timetable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Assumptions {
    /// The tracks of every line.
    pub tracks: Option<Tracks>,
    /// The distance between signals.
    pub block_length: Option<Metres>,
    /// The signals' aspects.
    pub aspects: Option<Aspects>,
    /// The planning headway.
    pub headway: Option<Seconds>,
    /// The length of every train.
    pub train_length: Option<Metres>,
}

/// How many tracks a line has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tracks {
    /// One, for both directions.
    Single,
    /// One for each direction.
    Double,
    /// Two for each direction.
    Quadruple,
}
