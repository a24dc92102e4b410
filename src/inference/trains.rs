//! From trips to the trains of a scenario.

use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::UniqueNames;
use super::notes::Notes;
use super::trip::{StationId, Trip};
use crate::railway::{
    Call, Class, ClassId, Leg, Line, LineId, PointId, Scenario, Seconds, Time, Train, TrainId, TurnRound,
};

/// Vehicles that wait longer than this are taken to leave the platform for a siding.
const LONGEST_TURN_ROUND: Seconds = 90 * 60;

/// Adds a train for each trip, on the first track of each section, and the classes that they use.
pub fn add_trains(
    scenario: &mut Scenario,
    classes: &IndexVec<ClassId, Class>,
    trips: &[Trip],
    point_of: impl Fn(StationId) -> PointId,
) {
    let ends = |(id, line): (LineId, &Line)| [((line.from, line.to), id), ((line.to, line.from), id)];
    let lines: FxHashMap<_, _> = scenario.network.lines.iter_enumerated().flat_map(ends).collect();
    let (mut names, mut used) = (UniqueNames::default(), FxHashMap::default());
    for trip in trips {
        let mut calls: Vec<Call> = Vec::with_capacity(trip.visits.len());
        for visit in &trip.visits {
            let (point, (arrival, departure)) = (point_of(visit.station), visit.times.unwrap_or((Time(0), Time(0))));
            let leg = calls.last().map(|before| Leg {
                line: lines[&(before.point, point)],
                track: 0,
                min_run: Leg::assumed_min_run(arrival - before.departure),
            });
            let min_dwell = visit.stops.then(|| Call::assumed_min_dwell(departure - arrival));
            calls.push(Call { point, leg, track: 0, arrival, departure, min_dwell, counted: false });
        }
        let class = *used.entry(trip.class).or_insert_with(|| scenario.classes.push(classes[trip.class].clone()));
        scenario.trains.push(Arc::new(Train::new(names.take(&trip.name), class, calls)));
    }
}

/// Makes a turn-round wherever a trip's vehicles can wait at its platform for their next.
pub fn link_turn_rounds(scenario: &mut Scenario, trips: &[Trip], notes: &mut Notes) {
    let ids: FxHashMap<_, _> = trips.iter().enumerate().map(|(id, trip)| (trip.key, TrainId::new(id))).collect();
    let (mut formed, mut unlinked) = (FxHashSet::default(), Vec::new());
    for (id, trip) in scenario.trains.indices().zip(trips) {
        let Some(&onward) = trip.forms.and_then(|key| ids.get(&key)).filter(|&&onward| onward != id) else { continue };
        let (arrival, departure) = (scenario.trains[id].destination(), scenario.trains[onward].origin());
        let wait = departure.departure - arrival.arrival;
        let platforms =
            [trip.visits.last(), trips[onward.index()].visits.first()].map(|visit| visit?.platform.as_ref());
        let shunts = matches!(platforms, [Some(from), Some(to)] if from != to);
        if arrival.point == departure.point
            && (0..=LONGEST_TURN_ROUND).contains(&wait)
            && !shunts
            && formed.insert(onward)
        {
            let minimum = wait.min(scenario.class_of(id).reversing);
            Arc::make_mut(&mut scenario.trains[id]).forms = Some(TurnRound { train: onward, minimum });
        } else {
            unlinked.push(format!("{} to {}", scenario.trains[id].name, scenario.trains[onward].name));
        }
    }
    notes.skip("Turn-rounds that change station or platform, overlap, or take over 90 minutes", &unlinked);
}

/// A formed train starts on the track on which the train that forms it ends.
pub fn align_turn_rounds(scenario: &mut Scenario) {
    for id in scenario.trains.indices() {
        if let Some(turn) = scenario.trains[id].forms {
            let track = scenario.trains[id].destination().track;
            Arc::make_mut(&mut scenario.trains[turn.train]).calls[0].track = track;
        }
    }
}
