//! A timetable on a network that already exists.

use std::collections::BTreeMap;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::timetable::{Station, StationId, Timetable, Trip};
use super::trains::add_trains;
use crate::formats::delimited::heading;
use crate::formats::error::{Error, Result};
use crate::formats::nearest;
use crate::formats::routing::{Router, default_tracks};
use crate::railway::{
    Inventory, Level, Line, Network, PointId, Resource, Scenario, SectionId, Stairway, Step, Stretch, Time, TrainId,
    Window, nearest_route,
};

pub fn point_of(station: StationId) -> PointId {
    PointId::from_raw(station.raw())
}

pub fn station_of(point: PointId) -> StationId {
    StationId::from_raw(point.raw())
}

/// Makes the network's points the timetable's stations, and lays each trip along its lines.
pub fn lay_trips(timetable: &mut Timetable, network: &Network) -> Result<()> {
    match_stations(timetable, network);
    let mut router = Router::new(network);
    let mut between = |from, to| {
        let way = router.way(point_of(from), point_of(to))?;
        let open = way.iter().all(|&(line, _)| !network.lines[line].section.tracks.is_empty());
        open.then(|| way[..way.len() - 1].iter().map(|&(_, point)| station_of(point)).collect::<Vec<_>>())
    };
    let ends =
        |line: &Line| [(line.from, line.to), (line.to, line.from)].map(|ends| (ends, f64::from(line.section.length)));
    let lengths: FxHashMap<_, _> = network.lines.iter().flat_map(ends).collect();
    let mut elsewhere = Vec::new();
    timetable.trips.retain_mut(|trip| {
        let is_laid = trim(trip) && trip.clip(|from, to| between(from, to).is_some()) && trim(trip);
        if is_laid {
            trip.fill_in(|from, to| between(from, to).unwrap_or_default());
            trip.interpolate(|from, to| lengths[&(point_of(from), point_of(to))]);
        } else {
            elsewhere.push(trip.name.clone());
        }
        is_laid
    });
    if timetable.trips.is_empty() {
        let hint = timetable.notes.skipped.last().cloned().unwrap_or_default();
        return Err(Error::new(format!("no train runs between two points of the network. {hint}").trim_end()));
    }
    timetable.notes.skip("Trains that do not run on the network", &elsewhere);
    Ok(())
}

/// Cuts off ends that have no time, and returns whether a trip is left.
fn trim(trip: &mut Trip) -> bool {
    let end = trip.visits.iter().rposition(|visit| visit.times.is_some()).map_or(0, |last| last + 1);
    trip.visits.truncate(end);
    trip.visits.drain(..trip.visits.iter().take_while(|visit| visit.times.is_none()).count());
    trip.tidy().is_ok()
}

/// By name, whatever its case and punctuation. Calls elsewhere are dropped.
fn match_stations(timetable: &mut Timetable, network: &Network) {
    let exact: FxHashMap<_, _> =
        network.points.iter_enumerated().map(|(id, point)| (point.name.as_str(), id)).collect();
    let loose: FxHashMap<_, _> =
        network.points.iter_enumerated().map(|(id, point)| (heading(&point.name), id)).collect();
    let find =
        |station: &Station| exact.get(station.name.as_str()).or_else(|| loose.get(&heading(&station.name))).copied();
    let points: IndexVec<StationId, _> = timetable.stations.iter().map(find).collect();
    let mut unknown = BTreeMap::new();
    for trip in &mut timetable.trips {
        trip.visits.retain_mut(|visit| {
            let found = points[visit.station];
            match found {
                Some(point) => visit.station = station_of(point),
                None => _ = unknown.insert(visit.station, &timetable.stations[visit.station].name),
            }
            found.is_some()
        });
    }
    // Only the first few are named, so only they need a suggestion.
    let named =
        |(index, name): (usize, &String)| match (index < 4).then(|| nearest(name, exact.keys().copied())).flatten() {
            Some(near) => format!("{name} (is it {near}?)"),
            None => name.clone(),
        };
    let unknown: Vec<_> = unknown.into_values().enumerate().map(named).collect();
    timetable.notes.skip("Calls at stations that the network lacks", &unknown);
    timetable.stations =
        network.points.iter().map(|point| Station { name: point.name.clone(), location: point.location }).collect();
}

pub fn scenario(timetable: &Timetable, network: Arc<Network>) -> Scenario {
    let mut scenario = Scenario { network, ..Scenario::default() };
    add_trains(&mut scenario, &timetable.classes, &timetable.trips, point_of);
    scenario
}

/// Puts the trains, earliest first, on the tracks that the source names, or else on free ones.
pub fn choose_tracks(scenario: &mut Scenario, timetable: &mut Timetable) {
    let network = Arc::clone(&scenario.network);
    let mut chooser = Chooser { inventory: Inventory::of(&network), network: &network, held: FxHashMap::default() };
    let mut unknown = FxHashSet::default();
    let mut workings = scenario.workings();
    workings.sort_by_key(|working| scenario.trains[working[0]].origin().departure);
    for working in workings {
        let mut platform = None;
        for (position, &id) in working.iter().enumerate() {
            let stretches = scenario.trains[id].stretches(&network);
            let trip = &timetable.trips[id.index()];
            let mut given: Vec<_> =
                stretches.iter().map(|stretch| named_track(&network, trip, stretch, &mut unknown)).collect();
            given[0] = platform.filter(|_| stretches[0].call == 0).or(given[0]);
            chooser.route(scenario, &working[position..working.len().min(position + 2)], &given);
            platform = Some(scenario.trains[id].destination().track);
        }
        for step in Stairway::forecast(scenario, &chooser.inventory, Level::Block, &working).steps {
            chooser.held.entry(step.number).or_default().insert(step.blocked.to, step.blocked.from);
        }
    }
    let mut unknown: Vec<_> = unknown.into_iter().collect();
    unknown.sort();
    timetable.notes.skip("Platforms and tracks that the network lacks", &unknown);
}

fn named_track(network: &Network, trip: &Trip, stretch: &Stretch, unknown: &mut FxHashSet<String>) -> Option<usize> {
    let (visit, section) = (&trip.visits[stretch.call], stretch.track.section);
    let name = if let SectionId::Line(_) = section { visit.line.as_deref() } else { visit.platform.as_deref() }?;
    let tracks = &network.section(section).tracks;
    let paired = format!("{:?} {name}", stretch.heading);
    let found = [name, &paired]
        .into_iter()
        .find_map(|name| tracks.iter().position(|track| track.name.eq_ignore_ascii_case(name)));
    if found.is_none() {
        unknown.insert(format!("{}/{name}", network.section_name(section)));
    }
    found
}

struct Chooser<'a> {
    network: &'a Network,
    inventory: Inventory,
    /// By resource: the end and the start of each blocking time so far.
    held: FxHashMap<usize, BTreeMap<Time, Time>>,
}

impl Chooser<'_> {
    /// Routes the first of `trains`. The second, if any, is the train that it forms.
    fn route(&self, scenario: &mut Scenario, trains: &[TrainId], given: &[Option<usize>]) {
        let (id, class) = (trains[0], scenario.class_of(trains[0]).clone());
        let set = |scenario: &mut Scenario, tracks: Vec<usize>| {
            let train = Arc::make_mut(&mut scenario.trains[id]);
            train
                .stretches(self.network)
                .iter()
                .zip(tracks)
                .for_each(|(stretch, track)| train.set_track(stretch, track));
        };
        let usual = default_tracks(self.network, &class, &scenario.trains[id], given);
        set(scenario, usual);

        let steps = Stairway::forecast(scenario, &self.inventory, Level::Block, trains).steps;
        let mut stretches = scenario.trains[id].stretches(self.network);
        if let ([_, onward], Some(last)) = (trains, stretches.last_mut().filter(|last| last.stops)) {
            last.reverses = scenario.trains[*onward].calls[1].point == scenario.trains[id].calls[last.call - 1].point;
        }
        let suits = |position: usize, track: usize| {
            given[position]
                .map_or_else(|| stretches[position].obstacle(self.network, &class, track).is_none(), |own| own == track)
        };
        // Where no track is free, or none that connects, the train takes any and has a conflict.
        let mut any = vec![false; stretches.len()];
        loop {
            let free = |position: usize, track| any[position] || self.is_free(&steps, id, &stretches[position], track);
            match nearest_route(self.network, &stretches, |position, track| {
                suits(position, track) && free(position, track)
            }) {
                Ok(tracks) => return set(scenario, tracks),
                Err(blocked) => match (0..=blocked).rfind(|&position| !any[position]) {
                    Some(position) => any[position] = true,
                    None => return,
                },
            }
        }
    }

    /// Takes the blocking times on the usual track for those on the other.
    fn is_free(&self, steps: &[Step], train: TrainId, stretch: &Stretch, index: usize) -> bool {
        let track = stretch.on(index);
        let last = self.network.track(track).blocks() - 1;
        steps.iter().filter(|step| step.train == train && step.call as usize == stretch.call).all(|step| {
            let Resource::Block(own, block) = step.resource else { return true };
            let held = self.held.get(&self.inventory.number(Resource::Block(track, block.min(last))));
            let Window { from, to } = step.blocked;
            own.section != track.section
                || held.and_then(|held| held.range(from + 1..).next()).is_none_or(|(_, &start)| start >= to)
        })
    }
}
