//! Rewrites each trip so that it passes the source's points, wherever the source has its way.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::derived::Derived;
use super::edges::Edges;
use super::passing_times::{self, Profile, Stretch};
use super::ways::{State, Waypoint, Ways};
use crate::inference::geography::distance_between;
use crate::inference::names::UniqueNames;
use crate::inference::timetable::Station;
use crate::inference::trip::{StationId, Trip, Visit};
use crate::railway::{Heading, PointId, Seconds};

/// A way does not fit a hop if it takes this much of its time at the speed limits, and this many seconds more.
const TOO_SLOW: (f64, f64) = (1.2, 90.0);
/// Or if it is this many times as long as the crow flies, and this many metres more.
const TOO_LONG: (f64, f64) = (3.0, 3_000.0);
/// A train's cruising speed over its mean speed as the crow flies.
const CRUISING: f64 = 1.5;
/// In km/h: for a hop with no time, and for a track with no limit.
const USUAL_SPEED: u32 = 120;
const ANY_SPEED: u32 = 250;

pub struct TripLayer<'a> {
    derived: &'a Derived,
    ways: &'a Ways<'a>,
    edges: Edges<'a>,
    pub stations: IndexVec<StationId, Station>,
    /// The derived point that each station is, and the reverse.
    pub points: IndexVec<StationId, Option<PointId>>,
    of_point: IndexVec<PointId, Option<StationId>>,
    names: UniqueNames,
    /// The metres and the least seconds from one point to another, if there is a way.
    hops: FxHashMap<(PointId, PointId), Option<(f64, f64)>>,
    /// By the waypoints, and whether the train comes from and goes on to beyond the source.
    runs: FxHashMap<(Vec<Waypoint>, [bool; 2]), Option<Hops>>,
    /// Of the trip that is being laid.
    profiles: FxHashMap<(StationId, StationId), Vec<Stretch>>,
    /// The hops between two stations of the source that it has no fitting way for.
    pub misfits: Vec<[StationId; 2]>,
}

type Hops = Vec<Vec<State>>;

impl<'a> TripLayer<'a> {
    pub fn new(
        derived: &'a Derived,
        ways: &'a Ways<'a>,
        stations: IndexVec<StationId, Station>,
        points: IndexVec<StationId, Option<PointId>>,
    ) -> Self {
        let (mut of_point, mut names) = (index_vec![None; derived.points.len()], UniqueNames::default());
        for (id, point) in points.iter_enumerated().filter_map(|(id, point)| Some((id, (*point)?))) {
            of_point[point].get_or_insert(id);
        }
        stations.iter().for_each(|station| _ = names.take(&station.name));
        let (hops, runs, profiles) = Default::default();
        Self {
            derived,
            ways,
            edges: Edges::new(derived, ways),
            stations,
            points,
            of_point,
            names,
            hops,
            runs,
            profiles,
            misfits: Vec::new(),
        }
    }

    /// The one station that stands for all that are matched to the same point.
    pub fn canonical(&self, station: StationId) -> StationId {
        self.points[station].and_then(|point| self.of_point[point]).unwrap_or(station)
    }

    /// Whether it runs over a line of the source. Each point of the source then has a time.
    pub fn lay(&mut self, trip: &mut Trip) -> bool {
        self.profiles.clear();
        let visits = self.without_guesses(std::mem::take(&mut trip.visits));
        let (mut start, mut is_laid) = (0, false);
        while start < visits.len() {
            let mut end = start + 1;
            while end < visits.len() && self.fits(&visits[end - 1], &visits[end]) {
                end += 1;
            }
            if let Some(next) = visits.get(end).filter(|next| self.is_on(next) && self.is_on(&visits[end - 1])) {
                self.misfits.push([visits[end - 1].station, next.station]);
            }
            let laid = self
                .lay_run(&visits[start..end], [start.checked_sub(1).map(|before| &visits[before]), visits.get(end)]);
            is_laid |= laid.is_some();
            trip.visits.extend(laid.unwrap_or_else(|| visits[start..end].to_vec()));
            start = end;
        }
        trip.visits.dedup_by_key(|visit| visit.station);
        let unknown = f64::from(USUAL_SPEED) / 3.6 * (trip.arrival() - trip.departure()) as f64 / visits.len() as f64;
        passing_times::fill_in(trip, |from, to| match self.profiles.get(&(from, to)) {
            Some(stretches) => Profile::Surveyed(stretches),
            None => Profile::Inferred(self.apart(from, to).unwrap_or(unknown).max(1.0)),
        });
        is_laid
    }

    fn is_on(&self, visit: &Visit) -> bool {
        self.points[visit.station].is_some()
    }

    fn apart(&self, from: StationId, to: StationId) -> Option<f64> {
        Some(distance_between(self.stations[from].location?, self.stations[to].location?))
    }

    /// Leaves out the stations that the train was only taken to pass, where the source knows better.
    fn without_guesses(&mut self, visits: Vec<Visit>) -> Vec<Visit> {
        let is_listed = |visit: &Visit| visit.times.is_some() || visit.stops;
        let keys: Vec<_> = (0..visits.len())
            .filter(|&index| visits[index].stops || (is_listed(&visits[index]) && self.is_on(&visits[index])))
            .collect();
        let mut is_kept = vec![true; visits.len()];
        for pair in keys.windows(2).filter(|pair| pair[1] > pair[0] + 1) {
            if self.fits(&visits[pair[0]], &visits[pair[1]]) {
                is_kept[pair[0] + 1..pair[1]].fill(false);
            }
        }
        let visits: Vec<_> =
            visits.into_iter().zip(is_kept).filter_map(|(visit, is_kept)| is_kept.then_some(visit)).collect();
        let needed = |run: &[Visit]| -> Vec<Visit> {
            let has_listed = run.iter().any(is_listed);
            let is_needed = |&(index, visit): &(usize, &Visit)| {
                is_listed(visit) || (!has_listed && (index == 0 || index + 1 == run.len()))
            };
            run.iter().enumerate().filter(is_needed).map(|(_, visit)| visit.clone()).collect()
        };
        visits.chunk_by(|a, b| self.is_on(a) && self.is_on(b)).flat_map(needed).collect()
    }

    fn booked(from: &Visit, to: &Visit) -> Option<Seconds> {
        Some(to.times?.0 - from.times?.1)
    }

    /// In steps of 20 km/h, so that like trains share a search.
    fn speed(&self, from: &Visit, to: &Visit) -> u32 {
        let mean = self
            .apart(from.station, to.station)
            .zip(Self::booked(from, to))
            .map(|(metres, run)| 3.6 * metres / run.max(1) as f64);
        mean.map_or(USUAL_SPEED, |mean| ((mean * CRUISING) as u32).clamp(20, 300).next_multiple_of(20))
    }

    /// Whether both are on the source, and it has a way between them that the train could take.
    fn fits(&mut self, from: &Visit, to: &Visit) -> bool {
        let Some((a, b)) = self.points[from.station].zip(self.points[to.station]).filter(|(a, b)| a != b) else {
            return false;
        };
        let ways = self.ways;
        let quickest = *self.hops.entry((a, b)).or_insert_with(|| {
            let ends = [a, b].map(|point| Waypoint { point, stops: false, speed: ANY_SPEED });
            let way = ways.through(&ends, |_| true, |_| true)?.concat();
            let time = |&state: &State| 3.6 * ways.length(state) / f64::from(ways.limit(state).unwrap_or(ANY_SPEED));
            Some((way.iter().map(|&state| ways.length(state)).sum(), way.iter().map(time).sum()))
        });
        quickest.is_some_and(|(metres, seconds)| {
            Self::booked(from, to).is_none_or(|run| seconds <= TOO_SLOW.0 * run as f64 + TOO_SLOW.1)
                && self.apart(from.station, to.station).is_none_or(|direct| metres <= TOO_LONG.0 * direct + TOO_LONG.1)
        })
    }

    /// Where the train leaves the source, between the last visit of a run and one that is not in it.
    fn edge(&mut self, own: &Visit, beyond: &Visit, speed: u32, other_side: Option<PointId>) -> Option<PointId> {
        let (from, ways) = (self.points[own.station]?, self.ways);
        let through = |edge: PointId| {
            let passing = |other| [other, from, edge].map(|point| Waypoint { point, stops: false, speed });
            other_side.is_none_or(|other| other != edge && ways.through(&passing(other), |_| true, |_| true).is_some())
        };
        let edge = self.edges.towards(from, (beyond.station, &self.stations[beyond.station]), speed, through);
        // Across a gap in the source, each of the two stations keeps to its own half.
        let to_edge = |visit: &Visit| {
            Some(distance_between(self.stations[visit.station].location?, self.derived.network.points[edge].location?))
        };
        (edge != from && (!self.is_on(beyond) || to_edge(own) < to_edge(beyond))).then_some(edge)
    }

    /// `None` if it runs over no line of the source.
    fn lay_run(&mut self, run: &[Visit], [before, after]: [Option<&Visit>; 2]) -> Option<Vec<Visit>> {
        let (first, last) = (run.first()?, run.last()?);
        let mut waypoints = Vec::new();
        for (index, visit) in run.iter().enumerate() {
            let speed = run[..index].last().or(before).map_or(USUAL_SPEED, |from| self.speed(from, visit));
            waypoints.push(Waypoint { point: self.points[visit.station]?, stops: visit.stops, speed });
        }
        let entry = before
            .and_then(|before| self.edge(first, before, waypoints[0].speed, waypoints.get(1).map(|next| next.point)));
        let passing = |point, speed| Waypoint { point, stops: false, speed };
        waypoints.splice(..0, entry.map(|point| passing(point, waypoints[0].speed)));
        let (speed, behind) = (
            after.map_or(USUAL_SPEED, |after| self.speed(last, after)),
            waypoints.iter().rev().nth(1).map(|own| own.point),
        );
        let exit = after.and_then(|after| self.edge(last, after, speed, behind));
        waypoints.extend(exit.map(|point| passing(point, speed)));
        if waypoints.len() < 2 {
            return None;
        }
        let (ways, edges, goes_on) = (self.ways, &self.edges, [before.is_some(), after.is_some()]);
        let hops = self.runs.entry((waypoints.clone(), goes_on)).or_insert_with(|| {
            let search = |waypoints: &[Waypoint]| {
                ways.through(
                    waypoints,
                    |state| !goes_on[0] || edges.leads_out(state.reversed()),
                    |state| !goes_on[1] || edges.leads_out(state),
                )
            };
            // Where no one track serves both hops, a move is missing from the source.
            search(&waypoints).or_else(|| waypoints.windows(2).map(|ends| Some(search(ends)?.concat())).collect())
        });
        let hops = hops.clone()?;

        let mut listed = run.iter().cloned();
        let mut visits = vec![entry.map(|point| Visit::passing(self.station(point))).or_else(|| listed.next())?];
        for hop in hops {
            let (goal, mut stretches) = (listed.next(), Vec::new());
            for state in hop {
                stretches.extend(self.stretches(state));
                let Some(station) = self.ways.point_reached(state).map(|point| self.station(point)) else { continue };
                self.profiles.entry((visits.last()?.station, station)).or_insert(std::mem::take(&mut stretches));
                visits
                    .push(Visit { recovery: goal.as_ref().and_then(|goal| goal.recovery), ..Visit::passing(station) });
            }
            if let Some(goal) = goal {
                *visits.last_mut()? = Visit { line: None, ..goal };
            }
        }
        Some(visits)
    }

    /// A track's speed limits, in the order met.
    fn stretches(&self, state: State) -> Vec<Stretch> {
        let (network, length) = (&self.derived.network, self.ways.length(state));
        let Some(highest) = self.ways.limit(state) else { return vec![(length, f64::INFINITY)] };
        let (track, whole) = (network.track(state.track), network.section(state.track.section).length);
        let (mut parts, mut at) = (Vec::new(), 0);
        for own in track.restrictions.iter().filter(|own| own.direction.allows(state.heading)) {
            parts.extend([(own.from.saturating_sub(at), highest), (own.to - own.from, own.speed)]);
            at = own.to;
        }
        parts.push((whole - at, highest));
        if state.heading == Heading::Up {
            parts.reverse();
        }
        let stretch =
            |(metres, limit): (u32, u32)| (length * f64::from(metres) / f64::from(whole), f64::from(limit) / 3.6);
        parts.into_iter().filter(|&(metres, _)| metres > 0).map(stretch).collect()
    }

    fn station(&mut self, point: PointId) -> StationId {
        *self.of_point[point].get_or_insert_with(|| {
            let own = &self.derived.network.points[point];
            self.points.push(Some(point));
            self.stations.push(Station { location: own.location, ..Station::named(self.names.take(&own.name)) })
        })
    }
}
