//! What one plan decides differently from another.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Survey;
use crate::railway::{Scenario, SectionId, Step, Time, TrackId, TrainId, Window};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub train: TrainId,
    pub change: Change,
    /// Where and when it first shows, in the second plan.
    pub section: SectionId,
    pub time: Time,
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

    pub fn describe(&self, scenario: &Scenario) -> String {
        let (network, name) = (&scenario.network, |train: TrainId| &scenario.trains[train].name);
        let (train, place) = (name(self.train), network.section_name(self.section));
        match self.change {
            Change::GoesBefore(other) => format!("{train} now goes before {} at {place}", name(other)),
            Change::Uses { track, instead_of } => {
                format!("{train} now uses {}, not {}", network.track_name(track), network.track(instead_of).name)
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
    let visit = |step: &Step| (step.train, step.call);
    for resource in 0..after.inventory().resources().len() {
        let earlier = before.holds(resource, Window::ALWAYS).map(|hold| visit(before.step(hold)));
        let ranks: FxHashMap<_, usize> = earlier.zip(0..).collect();
        // Those that have gone so far, in the earlier plan's order.
        let mut gone: Vec<(usize, &Step)> = Vec::new();
        for step in after.holds(resource, Window::ALWAYS).map(|hold| after.step(hold)) {
            let Some(&rank) = ranks.get(&visit(step)) else { continue };
            let place = gone.partition_point(|&(other, _)| other < rank);
            swaps.extend(gone[place..].iter().map(|(_, first)| Decision {
                train: first.train,
                change: Change::GoesBefore(step.train),
                section: first.resource.section(),
                time: first.enter,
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
    for stretch in scenario.trains[train].stretches(&scenario.network) {
        let (instead_of, track) = (old.track_in(&stretch), new.track_in(&stretch));
        if track != instead_of && !apart {
            let time = new.passages[stretch.call].arrival;
            detours.push(Decision { train, change: Change::Uses { track, instead_of }, section: track.section, time });
        }
        apart = track != instead_of;
    }
    detours
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::bundled;
    use crate::railway::{Edit, Level, TrainEdit};

    fn differences(example: &str, edit: &Edit) -> Vec<String> {
        let before = bundled::find(example).unwrap().load().unwrap();
        let after = before.edited(edit).unwrap().scenario;
        let found = decisions(&Survey::forecast(&before, Level::Block), &Survey::forecast(&after, Level::Block));
        found.iter().map(|decision| decision.describe(&after)).collect()
    }

    #[test]
    fn a_swap_over_many_blocks_is_one_decision() {
        assert_eq!(
            differences("stairway-basics", &Edit::Shift { trains: vec![0.into()], by: 600 }),
            ["Second now goes before First at A - B"]
        );
    }

    #[test]
    fn another_platform_is_a_decision_and_a_later_time_is_none() {
        let reroute = Edit::Train(0.into(), TrainEdit::Reroute { stretch: 2, track: 1 });
        assert_eq!(differences("single-track", &reroute), ["2E01 now uses Birchfold/2, not 1"]);
        assert!(differences("single-track", &Edit::Shift { trains: vec![0.into()], by: 10 }).is_empty());
    }
}
