//! Blocking times: for how long a working keeps each resource from all others.

use super::Present;
use crate::railway::{
    Heading, Inventory, Level, Movement, Network, Resource, Run, Scenario, Schedule, Seconds, Time, TrainId, Window,
};

/// How one working runs, and what that blocks.
#[derive(Clone, Debug, PartialEq)]
pub struct Stairway {
    pub runs: Vec<(TrainId, Run)>,
    /// Along the way, which is also the order in which they are claimed.
    pub steps: Vec<Step>,
    /// From the start of the first step to the end of the last.
    pub window: Window,
    /// The first train and call at which a replayed run is too early, too fast, or at odds with the past.
    pub impossible: Option<(TrainId, usize)>,
    /// The speed curves from stop to stop, if trains are driven.
    pub movements: Vec<Movement>,
}

/// One unbroken hold of a resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub resource: Resource,
    /// The resource's number in the [`Inventory`].
    pub number: usize,
    /// A turn-round's platform counts as the arriving train's.
    pub train: TrainId,
    /// The call at which the resource lies, or to which it leads.
    pub call: u32,
    pub heading: Heading,
    /// The blocking time, from the set-up to the end of the release.
    pub blocked: Window,
    /// The approach starts.
    pub claim: Time,
    /// The head enters.
    pub enter: Time,
    /// The head reaches the far end, where it dwells or waits until it leaves.
    pub reach: Time,
    /// The head leaves.
    pub leave: Time,
    /// How many blocks the head has run through before. A crossing counts with the block beyond it.
    pub position: u32,
    /// It was claimed by now, so the claim is fact.
    pub is_past: bool,
    /// How many sections the head had run through when it was claimed.
    pub(super) claimed_in: u32,
}

impl Stairway {
    /// The working's timetable under the disruptions, as if it ran alone.
    pub fn forecast(scenario: &Scenario, inventory: &Inventory, level: Level, working: &[TrainId]) -> Self {
        Present::default().forecast(scenario, inventory, level, working)
    }

    /// The working as a schedule runs it, unless the schedule does not fit the scenario.
    pub fn replay(
        scenario: &Scenario,
        inventory: &Inventory,
        schedule: &Schedule,
        working: &[TrainId],
    ) -> Option<Self> {
        Present::default().replay(scenario, inventory, schedule, working)
    }

    pub(super) fn new(runs: Vec<(TrainId, Run)>, steps: Vec<Step>, impossible: Option<(TrainId, usize)>) -> Self {
        let window = steps
            .iter()
            .map(|step| step.blocked)
            .reduce(Window::union)
            .unwrap_or(Window { from: Time(0), to: Time(0) });
        Self { runs, steps, window, impossible, movements: Vec::new() }
    }
}

impl Step {
    pub(super) fn claimed(resource: Resource, number: usize, train: TrainId, claim: Time, lead: Seconds) -> Self {
        Self {
            resource,
            number,
            train,
            call: 0,
            heading: Heading::Down,
            blocked: Window { from: claim - lead, to: claim - lead },
            claim,
            enter: claim,
            reach: claim,
            leave: claim,
            position: 0,
            is_past: false,
            claimed_in: 0,
        }
    }

    /// The six parts of the blocking time, each with its name.
    pub fn parts(&self, network: &Network) -> [(&'static str, Seconds); 6] {
        let signalling = network.signalling_of(self.resource.section());
        let (lead, trail) = (self.claim - self.blocked.from, self.blocked.to - self.leave);
        let (setup, release) = (signalling.setup.min(lead), signalling.release.min(trail));
        [
            ("Set-up", setup),
            ("Sighting", lead - setup),
            ("Approach", self.enter - self.claim),
            ("Running", self.leave - self.enter),
            ("Clearing", trail - release),
            ("Release", release),
        ]
    }
}
