//! What one plan decides differently from another.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Survey;
use crate::railway::{Scenario, SectionId, Step, Time, TrackId, TrainId, Window, format_duration};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub train: TrainId,
    pub change: Change,
    /// Where and when it first shows, in the second plan.
    pub section: SectionId,
    pub time: Time,
    /// The number, in the inventory, of the train's block there.
    pub resource: usize,
    pub worth: Worth,
}

/// What reversing a decision, and settling the rest again, shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Worth {
    Unmeasured,
    /// In weighted seconds. It is zero or less for a decision that only follows from others.
    Saves(i64),
    /// No plan was found with the decision reversed.
    Needed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    GoesBefore(TrainId),
    Uses { track: TrackId, instead_of: TrackId },
}

impl Decision {
    pub fn trains(&self) -> impl Iterator<Item = TrainId> + use<> {
        [self.train].into_iter().chain(if let Change::GoesBefore(other) = self.change { Some(other) } else { None })
    }

    /// The weighted seconds that it is known to save.
    pub fn saving(&self) -> i64 {
        if let Worth::Saves(seconds) = self.worth { seconds.max(0) } else { 0 }
    }

    /// Such as `saves 11m`. None if it has not been measured.
    pub fn describe_worth(&self, scenario: &Scenario) -> Option<String> {
        let is_weighted =
            !scenario.connections.is_empty() || scenario.running().any(|train| scenario.weight_of(train) != 1);
        match self.worth {
            Worth::Unmeasured => None,
            Worth::Saves(..=0) => Some("saves nothing by itself".into()),
            Worth::Saves(seconds) if is_weighted => {
                Some(format!("saves {} of weighted delay", format_duration(seconds)))
            }
            Worth::Saves(seconds) => Some(format!("saves {}", format_duration(seconds))),
            Worth::Needed => Some("no plan was found without it".into()),
        }
    }

    /// For where the place can be seen.
    pub fn describe_briefly(&self, scenario: &Scenario) -> String {
        let name = |train: TrainId| &scenario.trains[train].name;
        match self.change {
            Change::GoesBefore(other) => format!("{} before {}", name(self.train), name(other)),
            Change::Uses { track, .. } => format!("{} on {}", name(self.train), scenario.network.track(track).name),
        }
    }

    pub fn describe(&self, scenario: &Scenario) -> String {
        let (network, name) = (&scenario.network, |train: TrainId| &scenario.trains[train].name);
        let (train, place) = (name(self.train), network.section_name(self.section));
        match self.change {
            Change::GoesBefore(other) => format!("{train} goes before {} at {place}", name(other)),
            Change::Uses { track, instead_of } => {
                format!("{train} uses {}, not {}", network.track_name(track), network.track(instead_of).name)
            }
        }
    }
}

/// In the order of their times. Each pair of trains, and each unbroken detour, counts once.
pub fn decisions(before: &Survey, after: &Survey) -> Vec<Decision> {
    let mut decisions = swaps(before, after);
    decisions.extend(after.scenario().running().flat_map(|train| detours(before, after, train)));
    decisions.sort_by_key(|decision| (decision.time, decision.train));
    let mut pairs = FxHashSet::default();
    decisions.retain(|decision| match decision.change {
        Change::GoesBefore(other) => pairs.insert((decision.train, other)),
        Change::Uses { .. } => true,
    });
    decisions
}

fn swaps(before: &Survey, after: &Survey) -> Vec<Decision> {
    let mut swaps = Vec::new();
    let visit = |survey: &Survey, step: &Step| (step.train, survey.first_call(step.train) + step.call as usize);
    for resource in 0..after.inventory().resources().len() {
        let earlier = before.holds(resource, Window::ALWAYS).map(|hold| visit(before, before.step(hold)));
        let ranks: FxHashMap<_, usize> = earlier.zip(0..).collect();
        // Those that have gone so far, in the earlier plan's order.
        let mut gone: Vec<(usize, &Step)> = Vec::new();
        for step in after.holds(resource, Window::ALWAYS).map(|hold| after.step(hold)) {
            let Some(&rank) = ranks.get(&visit(after, step)) else { continue };
            let place = gone.partition_point(|&(other, _)| other < rank);
            swaps.extend(gone[place..].iter().map(|(_, first)| Decision {
                train: first.train,
                change: Change::GoesBefore(step.train),
                section: first.resource.section(),
                time: first.enter,
                resource,
                worth: Worth::Unmeasured,
            }));
            gone.insert(place, (rank, step));
        }
    }
    swaps
}

fn detours(before: &Survey, after: &Survey, train: TrainId) -> Vec<Decision> {
    let (scenario, Some((old, new))) = (after.scenario(), before.run(train).zip(after.run(train))) else {
        return Vec::new();
    };
    let (mut detours, mut apart) = (Vec::new(), false);
    // A train that turns short in only one of the plans has no tracks to compare.
    for stretch in
        scenario.trains[train].stretches(&scenario.network).into_iter().filter(|_| old.follows(&scenario.trains[train]))
    {
        let (instead_of, track) = (old.track_in(&stretch), new.track_in(&stretch));
        if track != instead_of && !apart {
            let here = |step: &&Step| step.call as usize == stretch.call && step.resource.track() == Some(track);
            detours.extend(after.steps_of(train).find(here).map(|step| Decision {
                train,
                change: Change::Uses { track, instead_of },
                section: track.section,
                time: step.enter,
                resource: step.number,
                worth: Worth::Unmeasured,
            }));
        }
        apart = track != instead_of;
    }
    detours
}
