//! What ties a scenario to a GTFS feed, and what that feed's latest live message has said of a train.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::railway::{Seconds, Time};

/// The feed from which the timetable came.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Feed {
    /// The agency's, such as `Europe/Zurich`. Empty if the feed names none.
    pub time_zone: String,
    /// By a point's name, the ids of its station and platforms. The first is one at which trips call.
    pub stops: BTreeMap<String, Vec<String>>,
}

/// The trip of the feed that a train is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FeedTrip {
    pub id: String,
    pub route: String,
    pub direction: Option<u32>,
    /// Its first departure in the feed, from the midnight of its own service day.
    pub start: Time,
    /// How many days before the scenario's that day is.
    pub days_before: u8,
    pub kind: TripKind,
    /// Each `stop_sequence` with its `stop_id`, also beyond the part that the train runs.
    pub stops: Arc<[(u32, String)]>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TripKind {
    #[default]
    Timetabled,
    /// One of the departures that share an id in `frequencies.txt`.
    Repeating,
    /// A live message has brought it.
    Added,
}

/// What live messages have changed in a train, so that the next one can take it back.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reported {
    /// It was a message, and not the planner, that cancelled it.
    pub cancelled: bool,
    pub expected: Vec<Expected>,
    pub skipped: Vec<SkippedStop>,
}

/// The train does not leave a call, or come to a stand there, before a time. It holds while the scenario has a "now".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expected {
    pub call: usize,
    pub is_departure: bool,
    pub time: Time,
}

/// A stop that has become a pass, with its booked and its least dwell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SkippedStop {
    pub call: usize,
    pub dwell: Seconds,
    pub min_dwell: Seconds,
}

impl Reported {
    /// Follows a change of the train's calls, and forgets those that are gone.
    pub fn renumber(&mut self, new: impl Fn(usize) -> Option<usize>) {
        self.expected.retain_mut(|own| new(own.call).map(|call| own.call = call).is_some());
        self.skipped.retain_mut(|own| new(own.call).map(|call| own.call = call).is_some());
    }
}
