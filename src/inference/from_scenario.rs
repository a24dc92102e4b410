//! A scenario's trains as a bare timetable, so that they can be laid on a map.

use super::error::Result;
use super::onto::station_of;
use super::timetable::{Station, Timetable};
use super::trip::{Route, Trip, Visit};
use crate::railway::{Call, Scenario};

/// What refers to the scenario's own network, or to times on it, is left out, and the notes say so.
pub fn timetable_of(scenario: &Scenario) -> Result<Timetable> {
    let network = &*scenario.network;
    let mut timetable = Timetable::named(&scenario.name);
    (timetable.date, timetable.classes, timetable.turn_rounds_are_planned) =
        (scenario.date, scenario.classes.clone(), true);
    timetable.stations = network
        .points
        .iter()
        .map(|point| Station { location: point.location, ..Station::named(&point.name) })
        .collect();
    let running: Vec<_> = scenario.running().collect();
    for train in running.iter().map(|&id| &scenario.trains[id]) {
        let visit = |call: &Call| Visit {
            platform: call.track_id(network).map(|track| network.track(track).name.as_str().into()),
            platform_is_usual: true,
            ..Visit::timed(station_of(call.point), Some(call.arrival), Some(call.departure), call.stops())
        };
        // A passing time was worked out for the old distances, unless lateness counts there.
        let visits = train.calls.iter().map(|call| {
            if call.stops() || call.counted { visit(call) } else { Visit::passing(station_of(call.point)) }
        });
        let trip = Trip::new(
            &train.name,
            Route::new([scenario.classes[train.class].name.as_str()]),
            train.class,
            visits.collect(),
        );
        timetable.add(Trip { forms: train.forms.and_then(|turn| running.binary_search(&turn.train).ok()), ..trip })?;
    }
    let left_out = [
        ("Cancelled trains", scenario.trains.len() - running.len()),
        ("Disruptions", scenario.disruptions.len()),
        ("Connections", scenario.connections.len()),
        ("Pins", scenario.pins.len()),
        ("Actual runs", scenario.trains.iter().filter(|train| train.actual.is_some()).count()),
        ("Plans", scenario.plans.len()),
    ];
    left_out.into_iter().for_each(|(what, count)| timetable.notes.skip_count(what, count));
    Ok(timetable)
}
