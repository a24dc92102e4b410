//! Connections and pinned orders: one train's event that another waits for.
//!
//! The first train holds a marker from the start of time until its event, and the second takes
//! that marker for an instant before it leaves.

use super::itinerary::Stage;
use crate::dispatch::Use;
use crate::railway::{Pin, PointId, Scenario, Seconds, TrainId};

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
pub fn all(scenario: &Scenario, resources: &mut Vec<String>) -> Vec<Precedence> {
    let name = |train: TrainId| &scenario.trains[train].name;
    let mut gate = |description: String, break_cost| {
        resources.push(description);
        Gate { marker: resources.len() - 1, break_cost }
    };
    let mut all = Vec::new();
    for link in &scenario.connections {
        let Some((arrival, departure)) = link.calls(scenario) else { continue };
        let gate = gate(format!("the connection from {} to {}", name(link.feeder), name(link.onward)), Some(link.cost));
        all.push(Precedence {
            first: (link.feeder, arrival),
            transfer: Some(link.transfer),
            second: (link.onward, departure),
            gate,
        });
    }
    let leaves = |id: TrainId, point: PointId| {
        Some((id, scenario.trains[id].call_leaving(point).filter(|_| !scenario.trains[id].cancelled)?))
    };
    for &pin in &scenario.pins {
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

/// Hangs markers and gates on a working's stages. Gates before the stage `current` are history.
pub fn attach(precedences: &[Precedence], stages: &mut [Stage], current: usize) {
    for precedence in precedences {
        if let Some(position) = stage_ending_at(stages, precedence.first) {
            let marker = Use { resource: precedence.gate.marker, release: precedence.transfer.unwrap_or(0) };
            let stage = &mut stages[position];
            if precedence.transfer.is_some() { &mut stage.until_arrival } else { &mut stage.until_departure }
                .push(marker);
            stages[..position].iter_mut().for_each(|earlier| earlier.is_awaited = true);
        }
        if let Some(position) = stage_ending_at(stages, precedence.second).filter(|&position| position >= current) {
            stages[position].gates.push(precedence.gate);
        }
    }
}

/// The stage at whose far end a train stands at one of its calls.
pub fn stage_ending_at(stages: &[Stage], (train, call): (TrainId, usize)) -> Option<usize> {
    if call == 0 {
        return stages.iter().position(|stage| stage.train == train && stage.is_line())?.checked_sub(1);
    }
    stages.iter().rposition(|stage| stage.train == train && stage.stretch.call == call)
}
