//! When and where trains of opposite directions meet.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::trip::Trip;
use crate::railway::{Call, Heading, Leg, LineId, PointId, Scenario, Seconds, Time, Window};

/// From one train's arrival at a loop to the other's departure, where the source does not say.
const CROSSING_TIME: Seconds = 30;

/// When trains are in a section, heading down and heading up.
#[derive(Clone, Default)]
pub struct Traffic([Vec<Window>; 2]);

impl Traffic {
    fn add(&mut self, heading: Heading, window: Window) {
        self.0[usize::from(heading == Heading::Up)].push(window);
    }

    /// The trains of the direction that has fewer.
    pub fn each_way(&self) -> usize {
        self.0[0].len().min(self.0[1].len())
    }

    /// The times, in order, at which a train enters and shares more than `overlap` with an oncoming one.
    pub fn meets(&self, overlap: Seconds) -> Vec<Time> {
        let sides = self.0.iter().enumerate();
        let mut all: Vec<_> = sides
            .flat_map(|(side, windows)| windows.iter().map(move |window| (window.from, window.to, side)))
            .collect();
        all.sort_unstable();
        let mut until = [None; 2];
        let meet = |(from, to, side): (Time, Time, usize)| {
            until[side] = until[side].max(Some(to));
            (until[1 - side] > Some(from + overlap)).then_some(from)
        };
        all.into_iter().filter_map(meet).collect()
    }

    /// In proportion to the meets that there would be if the same trains ran at random times.
    pub fn exposure(&self) -> f64 {
        let [down, up] = &self.0;
        let busy = |own: &[Window]| own.iter().map(|window| window.length() as f64).sum::<f64>();
        busy(down) * up.len() as f64 + busy(up) * down.len() as f64
    }
}

/// The traffic on each line and at each point.
///
/// Many timetables give one time for a stop, and so hide a wait at a loop in the run before it.
/// Such a train counts as arriving when the quickest stopping train would.
pub fn traffic(scenario: &Scenario) -> (IndexVec<LineId, Traffic>, IndexVec<PointId, Traffic>) {
    let (network, quickest) = (&*scenario.network, quickest_stopping_runs(scenario));
    let mut on_line = index_vec![Traffic::default(); network.lines.len()];
    let mut at_point = index_vec![Traffic::default(); network.points.len()];
    for train in &scenario.trains {
        for (index, call) in train.calls.iter().enumerate() {
            let Some(leg) = call.leg else { continue };
            let (left, goes_on) = (train.calls[index - 1].departure, index + 1 < train.calls.len());
            let may_wait = goes_on && call.stops() && call.arrival == call.departure;
            let arrival =
                quickest[leg.line].filter(|_| may_wait).map_or(call.arrival, |run| call.arrival.min(left + run));
            let heading = network.lines[leg.line].heading_to(call.point);
            on_line[leg.line].add(heading, Window { from: left, to: arrival });
            if goes_on {
                at_point[call.point].add(heading, Window { from: arrival, to: call.departure + 1 });
            }
        }
    }
    (on_line, at_point)
}

fn quickest_stopping_runs(scenario: &Scenario) -> IndexVec<LineId, Option<Seconds>> {
    let mut quickest: IndexVec<LineId, Option<Seconds>> = index_vec![None; scenario.network.lines.len()];
    for calls in scenario.trains.iter().flat_map(|train| train.calls.windows(2)) {
        if let Some(leg) = calls[1].leg.filter(|_| calls.iter().all(Call::stops)) {
            let run = calls[1].arrival - calls[0].departure;
            quickest[leg.line] = Some(quickest[leg.line].map_or(run, |other| other.min(run)));
        }
    }
    quickest
}

/// Where the source gives only a departure, brings the arrival forward to clear a single line for
/// an oncoming train, if the run allows. Returns how many arrivals it moved.
pub fn arrive_before_oncoming(scenario: &mut Scenario, trips: &[Trip], is_single: impl Fn(LineId) -> bool) -> usize {
    let mut departures: Vec<_> = (scenario.trains.iter().flat_map(|train| train.calls.windows(2)))
        .filter_map(|calls| Some((calls[1].leg?.line, calls[0].point, calls[0].departure)))
        .filter(|&(line, ..)| is_single(line))
        .collect();
    departures.sort_unstable();
    let (quickest, mut moved) = (quickest_stopping_runs(scenario), 0);
    for (train, trip) in scenario.trains.iter_mut().zip(trips) {
        for index in (1..trip.visits.len() - 1).filter(|&index| trip.visits[index].departure_only) {
            let (left, call) = (train.calls[index - 1].departure, train.calls[index]);
            let Some((leg, run)) = call.leg.filter(|_| call.stops()).and_then(|leg| Some((leg, quickest[leg.line]?)))
            else {
                continue;
            };
            let next = departures.partition_point(|&other| other < (leg.line, call.point, left + run));
            let oncoming = departures.get(next).filter(|&&other| other <= (leg.line, call.point, call.arrival));
            let Some(&(_, _, oncoming)) = oncoming else { continue };
            let arrival = (oncoming + -CROSSING_TIME).max(left + run * 3 / 4);
            let leg = Leg { min_run: Leg::assumed_min_run(arrival - left), ..leg };
            let min_dwell = Some(Call::assumed_min_dwell(call.departure - arrival));
            Arc::make_mut(train).calls[index] = Call { arrival, leg: Some(leg), min_dwell, ..call };
            moved += 1;
        }
    }
    moved
}
