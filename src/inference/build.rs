//! The steps from a timetable to a scenario, in order.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::error::Result;
use super::names::UniqueNames;
use super::notes::Notes;
use super::options::Options;
use super::portions::{self, Portions};
use super::routing::Router;
use super::timetable::Timetable;
use super::topology::Topology;
use super::track::{self, Laying, Matches, gaps};
use super::track_choice::Sections;
use super::track_graph::TrackGraph;
use super::track_rules::TrackRules;
use super::{fitting, layout, limits, meets, onto, selection, speeds, stations, summary, track_choice, trains};
use crate::railway::{Network, Point, Scenario};

/// A scenario, and what else the options could have chosen.
pub struct Built {
    pub scenario: Scenario,
    pub notes: Notes,
    /// Each route, with the number of its trains.
    pub routes: Vec<(String, usize)>,
    /// Those of the chosen routes, in the order of the alphabet.
    pub stations: Vec<String>,
    /// Empty without a map.
    pub matches: Matches,
}

/// Track alone, as a network with no trains. Fails if it has no running line, or if a limit is passed.
pub fn build_network(graph: &TrackGraph, options: Options<'_>) -> Result<Built> {
    options.progress.report("Finding the network", 0.45)?;
    let (network, mut notes) = (track::network(graph, options)?, graph.notes.clone());
    notes.assumed.extend(summary::describe_surveyed(&network));
    let scenario = Scenario { name: graph.name.clone(), network: Arc::new(network), ..Scenario::default() };
    Ok(Built { scenario, notes, routes: Vec::new(), stations: Vec::new(), matches: Matches::default() })
}

/// Fails if the options leave no train, if a limit is passed, or if it is cancelled.
pub fn build(mut timetable: Timetable, options: Options<'_>) -> Result<Built> {
    options.progress.report("Finding the network", 0.45)?;
    // Before any is left out, so that a train has one name whatever is chosen.
    let mut names = UniqueNames::default();
    timetable.trips.iter_mut().for_each(|trip| trip.name = names.take(&trip.name));
    let routes = selection::keep_routes(&mut timetable, options.routes)?;
    let source_names = stations::separate(&mut timetable);
    let stations = selection::stations(&timetable);
    let spread: Vec<_> =
        timetable.trips.iter_mut().filter_map(|trip| trip.spread_within_minutes().then(|| trip.name.clone())).collect();
    timetable.notes.assume("Calls that share one minute are spread within it", &spread);
    if let Some(length) = options.assumptions.train_length {
        let length = limits::within("the trains' length", length, 1..=limits::TRAIN_LENGTH)?;
        timetable.classes.iter_mut().for_each(|class| class.length = length);
    }
    let (mut matches, unused) = (Matches::default(), unused_stations(&mut timetable, options));
    let mut scenario = match options.onto {
        Some(network) => {
            onto::lay_trips(&mut timetable, &source_names, network)?;
            on_given_network(&mut timetable, network, options)?
        }
        None => {
            stations::mend_locations(&mut timetable);
            let laying = options.map.map(|graph| Laying::new(graph, &mut timetable, &source_names, options));
            let mut laying = laying.transpose()?;
            let scenario = on_inferred_network(&mut timetable, laying.as_mut(), options)?;
            matches = laying.map_or(matches, |laying| laying.matches);
            scenario
        }
    };
    add_unused(&mut scenario, unused);
    trains::align_turn_rounds(&mut scenario);
    timetable.feed.take().into_iter().for_each(|ids| ids.attach(&timetable.trips, &mut scenario));
    portions::settle(&mut scenario, &mut timetable.notes);
    timetable.notes.assumed.push(summary::describe_trains(&scenario));
    (scenario.name, scenario.date) = (timetable.name, timetable.date);
    Ok(Built { scenario, notes: timetable.notes, routes, stations, matches })
}

/// Those that are kept though no train calls there. A list of a whole country's would only be in the way.
fn unused_stations(timetable: &mut Timetable, options: Options<'_>) -> Vec<Point> {
    let is_whole = options.routes.is_empty() && options.corridor.is_empty();
    if !timetable.keeps_unused_stations || !is_whole || options.onto.is_some() || options.map.is_some() {
        return Vec::new();
    }
    let used: FxHashSet<_> = stations::in_use(timetable).collect();
    let unused = timetable.stations.iter_enumerated().filter(|(id, _)| !used.contains(id));
    let mut points: Vec<_> =
        unused.map(|(_, own)| Point { name: own.name.clone(), location: own.location, ..Point::default() }).collect();
    let names: Vec<_> = points.iter().map(|point| &point.name).collect();
    if points.len() > used.len() {
        timetable.notes.skip("Timing points at which no train calls", &names);
        points.clear();
    } else {
        timetable.notes.assume("Timing points at which no train calls have no lines", &names);
    }
    points
}

fn add_unused(scenario: &mut Scenario, points: Vec<Point>) {
    for point in points {
        if scenario.network.point_named(&point.name).is_none() {
            Arc::make_mut(&mut scenario.network).points.push(point);
        }
    }
}

/// With a map, only what lies beyond it is inferred.
fn on_inferred_network(
    timetable: &mut Timetable,
    mut laying: Option<&mut Laying<'_>>,
    options: Options<'_>,
) -> Result<Scenario> {
    let (mut topology, mut calls) = (Topology::of(timetable, options.progress)?, 0);
    for trip in &mut timetable.trips {
        trip.fill_in(|from, to| topology.between(from, to));
        calls += trip.visits.len();
        limits::at_most("calls", calls, limits::CALLS)?;
    }
    if let Some(laying) = &mut laying {
        options.progress.report("Laying the trains on the map", 0.48)?;
        let lengths = laying.lay_trips(timetable, options)?;
        topology = topology.with_surveyed(timetable, &lengths);
    }
    timetable.trips.iter_mut().for_each(|trip| trip.interpolate(|from, to| topology.hop(from, to).length.into()));
    selection::keep_corridor(timetable, options.corridor, |from, to| Some(topology.shortest_way(from, to)?.1))?;
    let (mut scenario, mut layout) = layout::lay_out(timetable, &topology);
    if let Some(laying) = &mut laying {
        let network = Arc::make_mut(&mut scenario.network);
        if options.corridor.is_empty() {
            laying.add_unused(network, &mut layout, timetable);
        }
        laying.graft(network, &layout);
        gaps::open_sketches(&mut scenario, &mut timetable.notes);
    }
    trains::link_turn_rounds(&mut scenario, timetable);
    let portions = Portions::couple(&mut scenario, timetable);
    let rules = TrackRules::new(&scenario, timetable, &layout, options.assumptions);
    let early = meets::arrive_before_oncoming(&mut scenario, &timetable.trips, |line| rules.is_single(line));
    speeds::set_limits(&mut scenario, &layout);
    speeds::fit_classes(&mut scenario);
    let crowded = fitting::fit(&mut scenario, timetable, &rules, &portions, options)?;
    if let Some(laying) = laying {
        track::track_use::settle(&mut scenario, timetable, &portions, &laying.usual, options)?;
    }
    let notes = &mut timetable.notes;
    notes.assumed.extend(summary::describe_surveyed(&scenario.network));
    notes.assumed.extend(summary::describe(&scenario, !timetable.lines.is_empty()));
    if early > 0 {
        notes.assumed.push(format!(
            "At {early} meets with only a departure given, the train arrives before the oncoming one leaves."
        ));
    }
    notes.assume("Trains conflict on the tracks that are given or assumed at", &crowded);
    Ok(scenario)
}

fn on_given_network(timetable: &mut Timetable, network: &Arc<Network>, options: Options<'_>) -> Result<Scenario> {
    let mut router = Router::new(network);
    selection::keep_corridor(timetable, options.corridor, |from, to| {
        let way = router.way(onto::point_of(from), onto::point_of(to))?;
        Some([from].into_iter().chain(way.iter().map(|&(_, point)| onto::station_of(point))).collect())
    })?;
    let mut scenario = onto::scenario(timetable, Arc::clone(network));
    trains::link_turn_rounds(&mut scenario, timetable);
    let portions = Portions::couple(&mut scenario, timetable);
    speeds::fit_classes(&mut scenario);
    track_choice::choose_tracks(
        &mut scenario,
        &timetable.trips,
        &mut timetable.notes,
        &portions,
        Sections::All,
        options.progress,
    )?;
    Ok(scenario)
}
