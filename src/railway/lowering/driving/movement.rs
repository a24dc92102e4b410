//! How one train is driven from one stop to the next.

use std::sync::Arc;

use super::route::Clearing;
use crate::dynamics::{Dynamics, State};
use crate::railway::running::{Driven, NonStop};
use crate::railway::{Metres, PointId, Scenario, Seconds, Time, TrainId};

/// Positions and the curve's times count from its start.
#[derive(Clone, Debug, PartialEq)]
pub struct Movement {
    pub train: TrainId,
    /// The calls at which it starts and ends.
    pub calls: [usize; 2],
    pub departure: Time,
    /// On the tracks that it takes.
    pub dynamics: Arc<Dynamics>,
    pub driven: Driven,
    /// As the timetable has it.
    pub non_stop: Arc<NonStop>,
}

impl Movement {
    pub fn length(&self) -> Metres {
        self.dynamics.path.length
    }

    /// The positions at which the run to one of its calls starts and ends.
    pub fn leg(&self, call: usize) -> Option<[Metres; 2]> {
        let (index, ends) = (call.checked_sub(self.calls[0] + 1)?, &self.non_stop.calls);
        Some([index.checked_sub(1).map_or(Some(0), |before| ends.get(before).copied())?, *ends.get(index)?])
    }

    /// The call that a position leads to.
    pub fn call_at(&self, position: f64) -> usize {
        (self.calls[0] + 1 + self.non_stop.calls.partition_point(|&end| f64::from(end) < position)).min(self.calls[1])
    }

    /// In kWh at the wheels.
    pub fn energy(&self) -> f64 {
        self.dynamics.traction_energy(&self.driven.curve)
    }

    pub fn booked_energy(&self) -> f64 {
        self.dynamics.traction_energy(&self.non_stop.booked.curve)
    }

    /// Where it halts, other than where its timetable has it do so.
    pub fn unplanned_stops(&self) -> impl Iterator<Item = [State; 2]> {
        let is_booked = |at: f64| self.non_stop.booked.curve.reaching(at).speed == 0.0;
        self.driven.curve.halts().filter(move |[halt, _]| !is_booked(halt.position))
    }

    /// The call on the way to which it stalls, and how many metres after the one before.
    pub fn stall(&self) -> Option<(usize, Metres)> {
        let position = self.driven.curve.stall?;
        let call = self.call_at(position + 0.5);
        Some((call, (position as Metres).saturating_sub(self.leg(call)?[0])))
    }

    pub fn describe_stall(scenario: &Scenario, train: TrainId, (call, metres): (usize, Metres)) -> String {
        let (train, network) = (&scenario.trains[train], &scenario.network);
        let name = |point: PointId| &network.points[point].name;
        format!(
            "{} stalls {metres} m after {} on the way to {}: it has too little power for the gradient",
            train.name,
            name(train.calls[call - 1].point),
            name(train.calls[call].point)
        )
    }
}

/// The seconds from a departure until the next train can claim what is let go at a position.
pub(super) fn free_after(driven: &Driven, position: Metres, clearing: Clearing) -> Seconds {
    (driven.curve.reaching(position + clearing.beyond).time - 0.05).ceil() as Seconds + clearing.then
}
