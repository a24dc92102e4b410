//! Where a train leaves the source, on its way to a station beyond it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::derived::Derived;
use super::names::are_alike;
use super::ways::{State, Ways};
use crate::inference::geography::distance_between;
use crate::inference::timetable::Station;
use crate::inference::trip::StationId;
use crate::railway::{PointId, SectionId};

/// What a metre as the crow flies counts for, against one on the map.
const OFF_THE_MAP: f64 = 1.35;
/// And from a station that has no track to the edge, where the line must be missing from the map.
const FROM_NOWHERE: f64 = 1.7;
/// In metres. An edge this near a station's tracks is the station's own.
const AT_STATION: f64 = 300.0;

pub struct Edges<'a> {
    derived: &'a Derived,
    ways: &'a Ways<'a>,
    /// So that all trains between two stations leave and enter at one place.
    chosen: FxHashMap<(PointId, StationId), PointId>,
}

impl<'a> Edges<'a> {
    pub fn new(derived: &'a Derived, ways: &'a Ways<'a>) -> Self {
        Self { derived, ways, chosen: FxHashMap::default() }
    }

    /// Whether a train on a station's track is about to leave the source.
    pub fn leads_out(&self, state: State) -> bool {
        let is_out = |&(next, _): &(State, usize)| {
            self.ways.point_reached(next).is_some_and(|point| self.derived.points[point].is_edge)
                && self.ways.length(next) <= AT_STATION
        };
        matches!(state.track.section, SectionId::At(_)) && self.ways.onward(state).iter().any(is_out)
    }

    /// An edge, or a station at one, or else the station itself. `through` says whether the train
    /// could run on to an edge without changing ends, which is all that tells if there is no map.
    pub fn towards(
        &mut self,
        from: PointId,
        (id, goal): (StationId, &Station),
        speed: u32,
        through: impl Fn(PointId) -> bool,
    ) -> PointId {
        if let Some(&known) = self.chosen.get(&(from, id)).or(self.derived.points[from].is_edge.then_some(&from)) {
            return known;
        }
        let points = &self.derived.network.points;
        let reached = self.ways.search(self.ways.starts(from).into_iter().map(|state| (0, state)), None, speed);
        let exit = |(&state, &(cost, before)): (&State, &(u64, Option<State>))| {
            let point = self.ways.point_reached(state)?;
            let is_edge = self.derived.points[point].is_edge && !self.derived.sidings.contains(&state.track);
            let is_own = points[from].location.is_some() && before.is_some_and(|before| self.leads_out(before));
            // With no position to go by, the train is not taken past another named station.
            let mut way = std::iter::successors(before, |own| reached[own].1);
            let is_other = |own: State| matches!(own.track.section, SectionId::At(at) if at != from && !self.derived.points[at].sites.is_empty());
            let is_exit = (is_edge && !is_own) || self.leads_out(state);
            (is_exit && ((goal.location.is_some() && points[from].location.is_some()) || !way.any(is_other)))
                .then_some((point, cost as f64))
        };
        let mut exits: Vec<_> = reached.iter().filter_map(exit).collect();
        exits.sort_by_key(|&(point, cost)| (point, cost as u64));
        let beyond = |point: PointId| Some(distance_between(points[point].location?, goal.location?));
        let best = match beyond(from).filter(|_| exits.iter().all(|&(point, _)| beyond(point).is_some())) {
            Some(direct) => {
                let costs =
                    exits.iter().filter_map(|&(point, cost)| Some((cost + OFF_THE_MAP * beyond(point)?, point)));
                costs
                    .filter(|&(cost, _)| cost <= FROM_NOWHERE * direct)
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map(|(_, point)| point)
            }
            None => {
                let taken: FxHashSet<_> =
                    self.chosen.iter().filter(|((own, _), _)| *own == from).map(|(_, &edge)| edge).collect();
                let merit = |&(point, cost): &(PointId, f64)| {
                    (are_alike(&points[point].name, &goal.name), through(point), !taken.contains(&point), cost as u64)
                };
                exits
                    .into_iter()
                    .filter(|&(point, _)| self.derived.points[point].is_edge)
                    .max_by_key(merit)
                    .map(|(point, _)| point)
            }
        };
        *self.chosen.entry((from, id)).or_insert(best.unwrap_or(from))
    }
}
