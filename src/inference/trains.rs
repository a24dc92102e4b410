//! From trips to the trains of a scenario.

use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::UniqueNames;
use super::stations::mode_name;
use super::timetable::Timetable;
use super::trip::{DAY, StationId, Trip};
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
    let (mut class_names, mut used) = (UniqueNames::default(), FxHashMap::default());
    for trip in trips {
        let mut calls: Vec<Call> = Vec::with_capacity(trip.visits.len());
        for visit in &trip.visits {
            let (point, (arrival, departure)) = (point_of(visit.station), visit.times.unwrap_or((Time(0), Time(0))));
            let leg = calls.last().map(|before| Leg {
                line: lines[&(before.point, point)],
                track: 0,
                min_run: min_run(arrival - before.departure, visit.recovery),
            });
            let stated = visit.min_dwell.map(|least| least.min(departure - arrival));
            let min_dwell = visit.stops.then(|| stated.unwrap_or(Call::assumed_min_dwell(departure - arrival)));
            calls.push(Call { point, leg, track: 0, arrival, departure, min_dwell, counted: false });
        }
        let class = *used.entry(trip.class).or_insert_with(|| {
            let class = &classes[trip.class];
            let has_namesake = classes.iter().any(|other| other.name == class.name && other.mode < class.mode);
            let name =
                if has_namesake { format!("{} ({})", class.name, mode_name(class.mode)) } else { class.name.clone() };
            scenario.classes.push(Class { name: class_names.take(&name), ..class.clone() })
        });
        scenario.trains.push(Arc::new(Train::new(&trip.name, class, calls)));
    }
}

fn min_run(run: Seconds, recovery: Option<f32>) -> Seconds {
    recovery.map_or(Leg::assumed_min_run(run), |share| (run - (run as f32 * share).round() as Seconds).max(run.min(1)))
}

/// Makes a turn-round wherever a trip's vehicles can wait at its platform for their next.
pub fn link_turn_rounds(scenario: &mut Scenario, timetable: &mut Timetable) {
    let Timetable { trips, notes, turn_rounds_are_planned, .. } = timetable;
    let longest = if *turn_rounds_are_planned { DAY } else { LONGEST_TURN_ROUND };
    let ids: FxHashMap<_, _> = trips.iter().enumerate().map(|(id, trip)| (trip.key, TrainId::new(id))).collect();
    let (mut formed, mut unlinked) = (FxHashSet::default(), Vec::new());
    for (id, trip) in scenario.trains.indices().zip(&*trips) {
        let Some(&onward) = trip.forms.and_then(|key| ids.get(&key)).filter(|&&onward| onward != id) else { continue };
        let (arrival, departure) = (scenario.trains[id].destination(), scenario.trains[onward].origin());
        let wait = departure.departure - arrival.arrival;
        let platforms = [trip.visits.last(), trips[onward.index()].visits.first()]
            .map(|visit| visit.filter(|visit| !visit.platform_is_usual)?.platform.as_ref());
        let shunts = matches!(platforms, [Some(from), Some(to)] if from != to);
        if arrival.point == departure.point && (0..=longest).contains(&wait) && !shunts && formed.insert(onward) {
            let minimum = wait.min(scenario.class_of(id).reversing);
            Arc::make_mut(&mut scenario.trains[id]).forms = Some(TurnRound { train: onward, minimum });
        } else {
            unlinked.push(format!("{} to {}", scenario.trains[id].name, scenario.trains[onward].name));
        }
    }
    let too_long = if *turn_rounds_are_planned { "go on to another day" } else { "take over 90 minutes" };
    notes.skip(&format!("Turn-rounds that change station or platform, overlap, or {too_long}"), &unlinked);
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
