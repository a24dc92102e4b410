//! Each train's times and tracks.

use super::error::Result;
use super::scenario::Scenario;
use crate::railway::{self, Network, Run, Train};

/// A train at a timing point. Times are seconds from the service day's midnight.
///
/// ```
/// let calls = stairway::Scenario::open("single-track")?.calls("2E01")?;
/// assert_eq!((calls[1].point.as_str(), calls[1].track.as_deref()), ("Birchfold", Some("1")));
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The station or junction.
    pub point: String,
    /// Whether it is booked to stop.
    pub stops: bool,
    /// At the origin, the same as the departure.
    pub arrival_s: i64,
    /// At the destination, the same as the arrival.
    pub departure_s: i64,
    /// The track of the line that leads here. The origin has none.
    pub line_track: Option<String>,
    /// The track at the point, if the point has tracks of its own.
    pub track: Option<String>,
}

impl Scenario {
    /// A train's timetable, from its origin to its destination. Fails if there is no such train.
    pub fn calls(&self, train: &str) -> Result<Vec<Call>> {
        Ok(booked(&self.0.network, &self.0.trains[self.train(train)?]))
    }
}

pub(super) fn booked(network: &Network, train: &Train) -> Vec<Call> {
    let call = |call: &railway::Call| Call {
        point: network.points[call.point].name.clone(),
        stops: call.stops(),
        arrival_s: call.arrival.0,
        departure_s: call.departure.0,
        line_track: call.leg.map(|leg| network.track(leg.track_id()).name.clone()),
        track: call.track_id(network).map(|track| network.track(track).name.clone()),
    };
    train.calls.iter().map(call).collect()
}

pub(super) fn as_run(network: &Network, train: &Train, run: &Run) -> Vec<Call> {
    let mut train = train.clone();
    for (call, passage) in train.calls.iter_mut().zip(&run.passages) {
        (call.arrival, call.departure, call.track) = (passage.arrival, passage.departure, passage.track);
        call.leg.iter_mut().for_each(|leg| leg.track = passage.line_track);
    }
    // A run's first and last times are those of its platforms.
    if let [origin, .., destination] = &mut train.calls[..] {
        (origin.arrival, destination.departure) = (origin.departure, destination.arrival);
    }
    booked(network, &train)
}
