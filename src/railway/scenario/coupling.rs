//! Portions that run as one train for a part of their way, or that join or divide at a platform.

use std::ops::RangeInclusive;

use super::lapse::Reason;
use crate::railway::{PointId, Run, Scenario, Seconds, SectionId, TrainId};

/// From one point to another, two trains share their tracks and wait for each other at each stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coupling {
    pub trains: [TrainId; 2],
    pub from: PointId,
    /// The same as `from` where one only ends or starts at the other's platform.
    pub to: PointId,
}

/// A coupling that holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coupled {
    /// Each train, with its calls.
    pub portions: [(TrainId, RangeInclusive<usize>); 2],
    pub sections: Vec<SectionId>,
}

impl Coupling {
    /// Each train's calls from the one point to the other. Where a train calls at `from` twice, the two calls that
    /// are booked nearest to each other are meant.
    pub fn calls(self, scenario: &Scenario) -> Result<[RangeInclusive<usize>; 2], TrainId> {
        let ways = |id: TrainId| {
            let calls = &scenario.trains[id].calls;
            (0..calls.len()).filter(|&first| calls[first].point == self.from).filter_map(|first| {
                Some((&calls[first], first..=first + calls[first..].iter().position(|call| call.point == self.to)?))
            })
        };
        let [first, second] = self.trains;
        let pairs = ways(first).flat_map(|own| ways(second).map(move |other| (own.clone(), other)));
        let nearest = pairs.min_by_key(|((own, _), (other, _))| {
            (own.arrival.max(other.arrival) - own.departure.min(other.departure)).max(0)
        });
        let lacking = || if ways(first).next().is_none() { first } else { second };
        nearest.map(|((_, own), (_, other))| [own, other]).ok_or_else(lacking)
    }

    pub(super) fn resolve(self, scenario: &Scenario) -> Result<Coupled, Reason> {
        scenario.cancelled_among(self.trains).map_or(Ok(()), Err)?;
        let [first, second] = self.calls(scenario).map_err(Reason::DoesNotPass)?;
        let portions = [(self.trains[0], first), (self.trains[1], second)];
        let [sections, others] = portions.each_ref().map(|(id, calls)| {
            let calls = &scenario.trains[*id].calls[calls.clone()];
            let lines = calls[1..].iter().filter_map(|call| Some(SectionId::Line(call.leg?.line)));
            // A junction on the way has no tracks, but its crossings are shared too.
            lines.chain(calls.iter().map(|call| SectionId::At(call.point))).collect::<Vec<_>>()
        });
        if sections != others {
            return Err(Reason::OtherWays);
        }
        Ok(Coupled { portions, sections })
    }
}

impl Coupled {
    /// The first portion's first call at which two runs are on different tracks.
    pub fn parts_at(&self, runs: [&Run; 2]) -> Option<usize> {
        let [(_, calls), (_, others)] = self.portions.clone();
        let first = *calls.start();
        let differs = |&(call, other): &(usize, usize)| {
            let (own, other) = (&runs[0].passages[call], &runs[1].passages[other]);
            own.track != other.track || (call > first && own.line_track != other.line_track)
        };
        calls.zip(others).find(differs).map(|(call, _)| call)
    }

    /// Each arrival at a stop for which the other portion waits, and that one's call: as trains and calls.
    pub fn waits<'a>(&'a self, scenario: &'a Scenario) -> impl Iterator<Item = [(TrainId, usize); 2]> + 'a {
        let [(first, calls), (second, others)] = self.portions.clone();
        let stops = calls.zip(others).map(move |(call, other)| [(first, call), (second, other)]);
        stops.flat_map(|[a, b]| [[a, b], [b, a]]).filter(|&[(arriving, arrival), (leaving, departure)]| {
            let (here, onward) = (&scenario.trains[arriving].calls[arrival], &scenario.trains[leaving].calls);
            // Two that start together wait for each other at their platform.
            let comes = arrival > 0 || (departure == 0 && scenario.network.points[here.point].has_tracks());
            comes && here.stops() && onward[departure].stops() && departure + 1 < onward.len()
        })
    }
}

impl Scenario {
    /// How long after one portion's arrival at a call the other may leave: its own least stop.
    pub(crate) fn coupled_dwell(&self, (train, call): (TrainId, usize)) -> Seconds {
        let own = &self.trains[train];
        own.least_dwell(call, self.class_of(train)).filter(|_| own.dwells_at(call)).unwrap_or(0)
    }

    /// The couplings that hold.
    pub(crate) fn coupled(&self) -> Vec<Coupled> {
        self.resolved_couplings().into_iter().filter_map(Result::ok).collect()
    }

    pub(super) fn resolved_couplings(&self) -> Vec<Result<Coupled, Reason>> {
        if self.couplings.is_empty() {
            return Vec::new();
        }
        let positions = self.positions(&self.workings());
        let resolve = |coupling: &Coupling| {
            let [first, second] = coupling.trains.map(|train| positions[train].map(|(working, _)| working));
            coupling.resolve(self).and_then(|coupled| if first == second { Err(Reason::SameUnit) } else { Ok(coupled) })
        };
        self.couplings.iter().map(resolve).collect()
    }
}
