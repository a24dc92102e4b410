//! Connections, couplings and pinned orders: one train's event that another waits for.
//!
//! The first train holds a marker from the start of time until its event, and the second takes
//! that marker for an instant before it leaves.

use smallvec::SmallVec;

use super::itinerary::{Itinerary, Stage};
use crate::dispatch::{DelayCost, Operation, Planned, Use};
use crate::railway::{Coupled, Pin, PointId, Scenario, Seconds, Stated, TrainId};

#[derive(Clone, Copy, Debug)]
pub struct Gate {
    pub marker: usize,
    /// The cost of not waiting, if that is allowed.
    pub break_cost: Option<Seconds>,
}

pub struct Precedence {
    first: (TrainId, usize),
    /// The transfer time after the first train's arrival, or `None` to wait for its departure.
    transfer: Option<Seconds>,
    second: (TrainId, usize),
    gate: Gate,
}

/// Adds the name of each one's marker to `resources`.
pub fn all(scenario: &Scenario, coupled: &[Coupled], resources: &mut Vec<String>) -> Vec<Precedence> {
    let name = |train: TrainId| &scenario.trains[train].name;
    let mut gate = |description: String, break_cost| {
        resources.push(description);
        Gate { marker: resources.len() - 1, break_cost }
    };
    let (mut all, lapses) = (Vec::new(), scenario.lapses());
    let holds = |rule| lapses.iter().all(|lapse| lapse.rule != rule);
    for link in scenario.connections.iter().filter(|&&link| holds(Stated::Connection(link))) {
        let Some((arrival, departure)) = link.calls(scenario) else { continue };
        let gate = gate(format!("the connection from {} to {}", name(link.feeder), name(link.onward)), Some(link.cost));
        all.push(Precedence {
            first: (link.feeder, arrival),
            transfer: Some(link.transfer),
            second: (link.onward, departure),
            gate,
        });
    }
    for [first, second] in coupled.iter().flat_map(|own| own.waits(scenario)) {
        let point = &scenario.network.points[scenario.trains[first.0].calls[first.1].point].name;
        let gate = gate(format!("the coupling of {} to {} at {point}", name(first.0), name(second.0)), None);
        all.push(Precedence { first, transfer: Some(scenario.coupled_dwell(first)), second, gate });
    }
    let leaves = |id: TrainId, point: PointId| Some((id, scenario.trains[id].call_leaving(point)?));
    for &pin in scenario.pins.iter().filter(|&&pin| holds(Stated::Pin(pin))) {
        let Pin::Order { first, second, point } = pin else { continue };
        if let Some((first, second)) = leaves(first, point).zip(leaves(second, point)) {
            all.push(Precedence {
                first,
                transfer: None,
                second,
                gate: gate(format!("the pin \"{}\"", pin.describe(scenario)), None),
            });
        }
    }
    all
}

/// Hangs markers and gates on a working's stages. Gates that it has passed are history.
pub fn attach(precedences: &[Precedence], Itinerary { stages, past }: &mut Itinerary) {
    let start = (stages[0].train, 0);
    let mut trains: Vec<_> = stages.iter().map(|stage| stage.train).collect();
    trains.dedup();
    let is_own = |own: &&Precedence| trains.contains(&own.first.0) || trains.contains(&own.second.0);
    for &Precedence { first, transfer, second, gate } in precedences.iter().filter(is_own) {
        let marker = Use { resource: gate.marker, release: transfer.unwrap_or(0) };
        if let Some(position) = stage_ending_at(stages, first) {
            let stage = &mut stages[position];
            if transfer.is_some() { &mut stage.until_arrival } else { &mut stage.until_departure }.push(marker);
            stages[..position].iter_mut().for_each(|earlier| earlier.is_awaited = true);
        } else if first == start {
            stages[0].until_entry.push(marker);
        }
        match stage_ending_at(stages, second) {
            Some(position) if past.as_ref().is_none_or(|past| position >= past.head.stage) => {
                stages[position].gates.push(gate)
            }
            None if second == start && past.is_none() => stages[0].entry_gates.push(gate),
            _ => {}
        }
    }
}

impl Gate {
    /// Waiting, and not waiting if that is allowed.
    pub fn ways(self) -> impl Iterator<Item = bool> {
        [true, false].into_iter().filter(move |&kept| kept || self.break_cost.is_some())
    }

    /// The instant before a stage is entered, at which the train has waited or pays for not waiting.
    pub fn operation(self, kept: bool, next: &Stage, mut uses: SmallVec<[Use; 3]>) -> Operation {
        let start = next.timetable.from.0;
        let cost =
            self.break_cost.filter(|_| !kept).map(|increment| DelayCost { threshold: start, coeff: 0, increment });
        uses.extend(kept.then_some(Use { resource: self.marker, release: 0 }));
        let planned = Some(Planned { start, running: 0, detour: !kept });
        Operation { start_lb: start + next.late, uses, costs: Vec::from_iter(cost), planned, ..Operation::default() }
    }
}

/// The stage at whose far end a train stands at one of its calls.
fn stage_ending_at(stages: &[Stage], (train, call): (TrainId, usize)) -> Option<usize> {
    if call == 0 {
        return stages.iter().position(|stage| stage.train == train && stage.is_line())?.checked_sub(1);
    }
    stages.iter().rposition(|stage| stage.train == train && stage.stretch.call == call)
}
