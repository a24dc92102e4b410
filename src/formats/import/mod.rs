//! From a timetable to a scenario, on a network that is inferred or given.
//!
//! Inference goes from the [`topology`] over the [`skeleton`] to the [`fitting`] of tracks and signals.

mod corridors;
mod fitting;
mod lanes;
mod onto;
mod selection;
mod signals;
mod single_track;
mod skeleton;
mod summary;
#[cfg(test)]
mod tests;
mod timetable;
mod topology;
mod trains;

use std::sync::Arc;

use super::error::Result;
use super::routing::Router;
use super::{Choices, Content, Format, ImportOptions, Opened, limits};
use crate::railway::{Network, Scenario};
pub use selection::{check_routes, wants_route};
pub use timetable::{DAY, Notes, Station, StationId, Timetable, Trip, Visit, distance_between, location};
use topology::Topology;
pub use topology::median;

/// Each of the timetable's trips must be tidy.
pub fn import(mut timetable: Timetable, format: Format, options: &ImportOptions) -> Result<Opened> {
    options.progress.report("Finding the network", 0.45);
    limits::at_most("trains", timetable.trips.len(), limits::TRAINS)?;
    let routes = selection::keep_routes(&mut timetable, options)?;
    let choices =
        Choices { days: std::mem::take(&mut timetable.days), routes, stations: selection::stations(&timetable) };
    if let Some(length) = options.assumptions.train_length {
        let length = limits::within("the trains' length", length, 1..=limits::TRAIN_LENGTH)?;
        timetable.classes.iter_mut().for_each(|class| class.length = length);
    }
    let mut scenario = match &options.onto {
        Some(network) => on_given_network(&mut timetable, network, options)?,
        None => on_inferred_network(&mut timetable, options)?,
    };
    trains::align_turn_rounds(&mut scenario);

    let Notes { mut assumed, skipped } = timetable.notes;
    assumed.push(summary::describe_trains(&scenario));
    (scenario.name, scenario.date) = (timetable.name, timetable.date.or(options.date));
    scenario.description = format!("Imported from {}. {}", format.name(), assumed.join(" "));
    options.progress.report("Done", 1.0);
    Ok(Opened { content: Content::Scenario(scenario), format, assumed, skipped, choices })
}

fn on_inferred_network(timetable: &mut Timetable, options: &ImportOptions) -> Result<Scenario> {
    let (topology, mut calls) = (Topology::of(timetable), 0);
    for trip in &mut timetable.trips {
        trip.fill_in(|from, to| topology.between(from, to));
        trip.interpolate(|from, to| topology.hop(from, to).length.into());
        calls += trip.visits.len();
        limits::at_most("calls", calls, limits::CALLS)?;
    }
    selection::keep_corridor(timetable, options, |from, to| topology.shortest_way(from, to, u64::MAX))?;
    let mut scenario = skeleton::skeleton(timetable, &topology);
    trains::link_turn_rounds(&mut scenario, &timetable.trips, &mut timetable.notes);
    let crowded = fitting::fit(&mut scenario, timetable, options)?;
    timetable.notes.assumed.extend(summary::describe(&scenario));
    if !crowded.is_empty() {
        let places = timetable::some_of(&crowded);
        timetable.notes.assumed.push(format!("Trains conflict on the tracks that are given or assumed at: {places}."));
    }
    Ok(scenario)
}

fn on_given_network(timetable: &mut Timetable, network: &Arc<Network>, options: &ImportOptions) -> Result<Scenario> {
    onto::lay_trips(timetable, network)?;
    let mut router = Router::new(network);
    selection::keep_corridor(timetable, options, |from, to| {
        let way = router.way(onto::point_of(from), onto::point_of(to))?;
        Some([from].into_iter().chain(way.iter().map(|&(_, point)| onto::station_of(point))).collect())
    })?;
    let mut scenario = onto::scenario(timetable, Arc::clone(network));
    trains::link_turn_rounds(&mut scenario, &timetable.trips, &mut timetable.notes);
    onto::choose_tracks(&mut scenario, timetable);
    Ok(scenario)
}
