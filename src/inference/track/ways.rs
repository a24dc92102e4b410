//! The ways that a train can take through a derived network, from track to track.
//!
//! A train changes ends only where it stops. Cost: Dijkstra's algorithm once for each hop, from all
//! the tracks on which the hop before could end, so a way suits the whole run.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::derived::Derived;
use crate::railway::{Heading, LineId, PointId, Provenance, SectionId, TrackId};

/// What each of these counts for, in metres of a way.
const TURN: f64 = 100.0;
const REVERSAL: f64 = 5_000.0;
const NO_PLATFORM: f64 = 2_000.0;
/// And what each metre counts for, against the track's direction and on a siding.
const WRONG_LINE: f64 = 3.0;
const SIDING: f64 = 1.3;
/// How much dearer than the best track of a point another may be, and still be worth going on from.
const SLACK: u64 = 10_000;

/// A train on a track.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State {
    pub track: TrackId,
    pub heading: Heading,
}

/// A point that a way has to reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Waypoint {
    pub point: PointId,
    pub stops: bool,
    /// In km/h: the speed that the times ask for on the way there. A faster line is no better.
    pub speed: u32,
}

pub struct Ways<'a> {
    derived: &'a Derived,
    /// With the switches that are taken by their branch on the way to each.
    onward: FxHashMap<State, Vec<(State, usize)>>,
    lines: IndexVec<PointId, Vec<LineId>>,
}

/// For each state that is reached, its cost and the state before.
pub type Reached = FxHashMap<State, (u64, Option<State>)>;

impl State {
    pub fn reversed(self) -> Self {
        Self { heading: self.heading.opposite(), ..self }
    }
}

impl<'a> Ways<'a> {
    pub fn of(derived: &'a Derived) -> Self {
        let (network, mut onward) = (&derived.network, FxHashMap::<_, Vec<_>>::default());
        for (way, facts) in
            network.points.iter().zip(&derived.points).flat_map(|(point, facts)| point.moves.iter().zip(&facts.moves))
        {
            let [from, to] = [0, 1].map(|end| State { track: way.ends[end], heading: facts.headings[end] });
            onward.entry(from).or_default().push((to, facts.turns));
            onward.entry(to.reversed()).or_default().push((from.reversed(), facts.turns));
        }
        let mut lines = index_vec![Vec::new(); network.points.len()];
        for (id, line) in network.lines.iter_enumerated() {
            [line.from, line.to].into_iter().for_each(|end| lines[end].push(id));
        }
        Self { derived, onward, lines }
    }

    pub fn onward(&self, state: State) -> &[(State, usize)] {
        self.onward.get(&state).map_or(&[], Vec::as_slice)
    }

    /// The point that a train has reached at the end of its track, unless that is a station's throat.
    pub fn point_reached(&self, state: State) -> Option<PointId> {
        match state.track.section {
            SectionId::At(point) => Some(point),
            SectionId::Line(line) => {
                let line = &self.derived.network.lines[line];
                Some(if state.heading == Heading::Down { line.to } else { line.from })
                    .filter(|&end| !self.derived.network.points[end].has_tracks())
            }
        }
    }

    fn on_section(&self, section: SectionId, heading: Heading) -> impl Iterator<Item = State> + use<> {
        (0..self.derived.network.section(section).tracks.len())
            .map(move |index| State { track: TrackId { section, index }, heading })
    }

    /// The states in which a train can start from a point.
    pub fn starts(&self, point: PointId) -> Vec<State> {
        let network = &self.derived.network;
        if network.points[point].has_tracks() {
            return [Heading::Down, Heading::Up]
                .into_iter()
                .flat_map(|heading| self.on_section(SectionId::At(point), heading))
                .collect();
        }
        let away =
            |&line: &LineId| self.on_section(SectionId::Line(line), network.lines[line].heading_to(point).opposite());
        self.lines[point].iter().flat_map(away).collect()
    }

    /// The lines onto which a train can run through a point without changing ends, each with the turns that it takes.
    pub fn lines_beyond(&self, line: LineId, point: PointId) -> Vec<(LineId, usize)> {
        let arriving = self.on_section(SectionId::Line(line), self.derived.network.lines[line].heading_to(point));
        let mut open: Vec<_> = arriving.flat_map(|state| self.onward(state)).copied().collect();
        let mut lines = Vec::new();
        while let Some((state, turns)) = open.pop() {
            match state.track.section {
                SectionId::Line(next) => lines.push((next, turns)),
                SectionId::At(_) => open.extend(self.onward(state).iter().map(|&(next, more)| (next, turns + more))),
            }
        }
        lines
    }

    pub fn length(&self, state: State) -> f64 {
        self.derived.network.running_length(state.track.section)
    }

    /// In km/h, if the source gives it.
    pub fn limit(&self, state: State) -> Option<u32> {
        let track = self.derived.network.track(state.track);
        (track.speed_provenance == Provenance::Surveyed).then_some(track.speed_limit)
    }

    fn cost(&self, state: State, speed: u32, keeps_direction: bool) -> f64 {
        let slowness = self.limit(state).map_or(1.0, |limit| f64::from(speed) / f64::from(limit)).max(1.0);
        let direction =
            self.derived.usual.get(&state.track).unwrap_or(&self.derived.network.track(state.track).direction);
        let is_wrong = keeps_direction && !direction.allows(state.heading);
        let is_siding = self.derived.sidings.contains(&state.track);
        self.length(state) * slowness * if is_wrong { WRONG_LINE } else { 1.0 } * if is_siding { SIDING } else { 1.0 }
    }

    /// Dijkstra's algorithm, up to a little beyond the goal if there is one, and else everywhere
    /// and with no regard to the tracks' directions.
    pub fn search(&self, starts: impl Iterator<Item = (u64, State)>, goal: Option<PointId>, speed: u32) -> Reached {
        let mut open: BinaryHeap<_> = starts.map(|(cost, state)| Reverse((cost, state, None))).collect();
        let (mut reached, mut bound) = (Reached::default(), u64::MAX);
        while let Some(Reverse((cost, state, before))) = open.pop().filter(|next| next.0.0 <= bound) {
            if reached.contains_key(&state) {
                continue;
            }
            reached.insert(state, (cost, before));
            if goal.is_some() && self.point_reached(state) == goal {
                bound = bound.min(cost + SLACK);
                continue;
            }
            for &(next, turns) in self.onward(state).iter().filter(|(next, _)| !reached.contains_key(next)) {
                let extra = self.cost(next, speed, goal.is_some()) + TURN * turns as f64;
                open.push(Reverse((cost + extra as u64, next, Some(state))));
            }
        }
        reached
    }

    /// For each hop, the states from the first beyond its start to that at its end. `None` if a hop has no way.
    /// `may_start` and `may_end` say which states are preferred at the two ends.
    pub fn through(
        &self,
        waypoints: &[Waypoint],
        may_start: impl Fn(State) -> bool,
        may_end: impl Fn(State) -> bool,
    ) -> Option<Vec<Vec<State>>> {
        let network = &self.derived.network;
        let penalty = |is_due: bool, metres: f64| if is_due { metres as u64 } else { 0 };
        let at_stop = |state: State, stops: bool| {
            penalty(
                stops
                    && matches!(state.track.section, SectionId::At(_))
                    && network.track(state.track).platform.is_none(),
                NO_PLATFORM,
            )
        };
        let first = waypoints.first()?;
        let entry = |state: State| {
            let own =
                if network.points[first.point].has_tracks() { 0 } else { self.cost(state, first.speed, true) as u64 };
            (own + at_stop(state, first.stops) + penalty(!may_start(state), REVERSAL), state, state)
        };
        // Each has its cost, the state in which it leaves, and that in which it arrived.
        let mut frontier: Vec<_> = self.starts(first.point).into_iter().map(entry).collect();
        let mut hops = Vec::new();
        for waypoint in &waypoints[1..] {
            frontier.sort_unstable();
            let reached = self.search(
                frontier.iter().map(|&(cost, state, _)| (cost, state)),
                Some(waypoint.point),
                waypoint.speed,
            );
            let arrivals = reached.iter().filter(|(state, _)| self.point_reached(**state) == Some(waypoint.point));
            let next = arrivals.flat_map(|(&state, &(cost, _))| {
                let cost = cost + at_stop(state, waypoint.stops);
                let turned = (waypoint.stops && network.points[waypoint.point].has_tracks()).then_some((
                    cost + REVERSAL as u64,
                    state.reversed(),
                    state,
                ));
                [(cost, state, state)].into_iter().chain(turned)
            });
            let next = next.collect();
            hops.push((std::mem::replace(&mut frontier, next), reached));
        }
        let (.., mut state) = frontier
            .into_iter()
            .map(|(cost, leaving, state)| (cost + penalty(!may_end(leaving), 2.0 * REVERSAL), state))
            .min()?;
        let mut ways = Vec::new();
        for (number, (starts, reached)) in hops.iter().enumerate().rev() {
            let mut way: Vec<_> = std::iter::successors(Some(state), |own| reached[own].1).collect();
            let start = *way.last()?;
            way.pop_if(|_| number > 0 || network.points[first.point].has_tracks());
            state = starts.iter().find(|(_, leaving, _)| *leaving == start)?.2;
            way.reverse();
            ways.push(way);
        }
        ways.reverse();
        Some(ways)
    }
}
