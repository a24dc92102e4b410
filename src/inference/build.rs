//! The steps from a timetable to a scenario, in order.

use std::sync::Arc;

use super::error::Result;
use super::notes::{Notes, some_of};
use super::options::Options;
use super::routing::Router;
use super::timetable::Timetable;
use super::topology::Topology;
use super::{fitting, layout, limits, onto, selection, speeds, summary, track_choice, trains};
use crate::railway::{Network, Scenario};

/// A scenario, and what else the options could have chosen.
pub struct Built {
    pub scenario: Scenario,
    pub notes: Notes,
    /// Each route, with the number of its trains.
    pub routes: Vec<(String, usize)>,
    /// Those of the chosen routes, in the order of the alphabet.
    pub stations: Vec<String>,
}

/// Fails if the options leave no train, if a limit is passed, or if it is cancelled.
pub fn build(mut timetable: Timetable, options: Options<'_>) -> Result<Built> {
    options.progress.report("Finding the network", 0.45)?;
    limits::at_most("trains", timetable.trips.len(), limits::TRAINS)?;
    let routes = selection::keep_routes(&mut timetable, options.routes)?;
    let stations = selection::stations(&timetable);
    if let Some(length) = options.assumptions.train_length {
        let length = limits::within("the trains' length", length, 1..=limits::TRAIN_LENGTH)?;
        timetable.classes.iter_mut().for_each(|class| class.length = length);
    }
    let mut scenario = match options.onto {
        Some(network) => on_given_network(&mut timetable, network, options)?,
        None => on_inferred_network(&mut timetable, options)?,
    };
    trains::align_turn_rounds(&mut scenario);
    timetable.notes.assumed.push(summary::describe_trains(&scenario));
    (scenario.name, scenario.date) = (timetable.name, timetable.date);
    Ok(Built { scenario, notes: timetable.notes, routes, stations })
}

fn on_inferred_network(timetable: &mut Timetable, options: Options<'_>) -> Result<Scenario> {
    let (topology, mut calls) = (Topology::of(timetable, options.progress)?, 0);
    for trip in &mut timetable.trips {
        trip.fill_in(|from, to| topology.between(from, to));
        trip.interpolate(|from, to| topology.hop(from, to).length.into());
        calls += trip.visits.len();
        limits::at_most("calls", calls, limits::CALLS)?;
    }
    selection::keep_corridor(timetable, options.corridor, |from, to| Some(topology.shortest_way(from, to)?.1))?;
    let mut scenario = layout::lay_out(timetable, &topology);
    speeds::set_speeds(&mut scenario);
    trains::link_turn_rounds(&mut scenario, &timetable.trips, &mut timetable.notes);
    let crowded = fitting::fit(&mut scenario, timetable, options)?;
    timetable.notes.assumed.extend(summary::describe(&scenario));
    if !crowded.is_empty() {
        let places = some_of(&crowded);
        timetable.notes.assumed.push(format!("Trains conflict on the tracks that are given or assumed at: {places}."));
    }
    Ok(scenario)
}

fn on_given_network(timetable: &mut Timetable, network: &Arc<Network>, options: Options<'_>) -> Result<Scenario> {
    onto::lay_trips(timetable, network)?;
    let mut router = Router::new(network);
    selection::keep_corridor(timetable, options.corridor, |from, to| {
        let way = router.way(onto::point_of(from), onto::point_of(to))?;
        Some([from].into_iter().chain(way.iter().map(|&(_, point)| onto::station_of(point))).collect())
    })?;
    let mut scenario = onto::scenario(timetable, Arc::clone(network));
    trains::link_turn_rounds(&mut scenario, &timetable.trips, &mut timetable.notes);
    track_choice::choose_tracks(&mut scenario, timetable, options.progress)?;
    Ok(scenario)
}
