//! What the timetable formats write: trains at the timetable's times, or at a plan's.

use std::borrow::Cow;

use crate::inference::{DAY, DAY_BEFORE_MARK};
use crate::railway::{Leg, Network, Scenario, Schedule, Seconds, Time, Train, TrainId};

/// The trains that run. One that the plan does not fit keeps its timetable.
pub fn trains_as_run<'a>(scenario: &'a Scenario, plan: Option<&'a Schedule>) -> impl Iterator<Item = (TrainId, Train)> {
    let scenario = plan.map_or(Cow::Borrowed(scenario), |plan| plan.amended(scenario));
    scenario.running().collect::<Vec<_>>().into_iter().map(move |id| {
        let (network, mut train) = (&scenario.network, Train::clone(&scenario.trains[id]));
        let Some(run) = plan.and_then(|plan| plan.run(id)).filter(|run| run.follows(&train)) else {
            return (id, train);
        };
        for (call, passage) in train.calls.iter_mut().zip(&run.passages) {
            (call.arrival, call.departure) = (passage.arrival, passage.departure);
            if passage.track < network.points[call.point].section.tracks.len() {
                call.track = passage.track;
            }
            if let Some(leg) = call.leg.filter(|leg| passage.line_track < network.lines[leg.line].section.tracks.len())
            {
                call.leg = Some(Leg { track: passage.line_track, ..leg });
            }
        }
        // A run also has the times at which the train takes and leaves its platforms.
        if let [origin, .., destination] = &mut train.calls[..] {
            (origin.arrival, destination.departure) = (origin.departure, destination.arrival);
        }
        (id, train)
    })
}

/// The metres from a train's origin to each of its calls.
pub fn distances<'a>(network: &'a Network, train: &'a Train) -> impl Iterator<Item = u64> {
    train.calls.iter().scan(0, |covered, call| {
        *covered += call.leg.map_or(0, |leg| u64::from(network.lines[leg.line].section.length));
        Some(*covered)
    })
}

/// For a format whose timetable repeats every day, and so makes those of the day before by itself.
pub fn daily_trains(scenario: &Scenario, plan: Option<&Schedule>) -> Vec<(TrainId, Train)> {
    let is_copy = |id: TrainId| {
        scenario.trains[id].origin().departure < Time(0) && scenario.trains[id].name.ends_with(DAY_BEFORE_MARK)
    };
    trains_as_run(scenario, plan).filter(|&(id, _)| !is_copy(id)).collect()
}

/// The hours, minutes and seconds that a clock shows.
pub fn clock(Time(seconds): Time) -> [Seconds; 3] {
    let seconds = seconds.rem_euclid(DAY);
    [seconds / 3600, seconds / 60 % 60, seconds % 60]
}
