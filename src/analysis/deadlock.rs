//! Trains that wait for each other in a cycle.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Survey;
use crate::railway::{Step, Time, TrainId, Window};

/// Each train waits for what the next one holds, and the last for the first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Deadlock {
    pub waits: Vec<Wait>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wait {
    pub train: String,
    pub holds: String,
    pub waits_for: String,
    /// Where the train is halted. A bare dispatching problem has no such place.
    pub halt: Option<Halt>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Halt {
    pub train: TrainId,
    /// The number, in the inventory, of the block that the head is in.
    pub resource: Option<usize>,
    /// The call that it is at, or heading for.
    pub call: usize,
    pub since: Time,
}

impl Deadlock {
    pub fn describe(&self) -> String {
        let sentence = |wait: &Wait| format!("{} holds {} and waits for {}.", wait.train, wait.holds, wait.waits_for);
        self.waits.iter().map(sentence).collect::<Vec<_>>().join(" ")
    }
}

/// A working, and one of its events.
type Node = (usize, u32);

/// One working frees a resource, and another takes it.
#[derive(Clone, Copy)]
struct Handover<'a> {
    from: &'a Step,
    to: &'a Step,
    to_working: usize,
}

/// The cycles that arise if each resource goes to the trains in the order of their claims.
///
/// Only an overlap leads back in time, so each cycle passes through one.
pub(super) fn in_claims(survey: &Survey) -> Vec<Deadlock> {
    let mut deadlocks = Vec::new();
    let mut reported = FxHashSet::default();
    for conflict in survey.conflicts() {
        if conflict.trains().all(|train| reported.contains(&train)) {
            continue;
        }
        let cycle = conflict.overlaps.iter().find_map(|overlap| {
            let mut pair = [&overlap.step, overlap.other.as_ref()?];
            pair.sort_by_key(|step| (step.claim, survey.working_of(step.train)));
            cycle_through(
                survey,
                Handover { from: pair[0], to: pair[1], to_working: survey.working_of(pair[1].train)? },
                conflict.window.to,
            )
        });
        let Some(cycle) = cycle.filter(|cycle| cycle.iter().any(|handover| !reported.contains(&handover.to.train)))
        else {
            continue;
        };
        reported.extend(cycle.iter().map(|handover| handover.to.train));
        // Each train holds what it hands over next, so the waits run against the handovers.
        let waits =
            (0..cycle.len()).rev().map(|index| wait(survey, cycle[index], cycle[(index + 1) % cycle.len()].from));
        deadlocks.push(Deadlock { waits: waits.collect() });
    }
    deadlocks
}

/// Searches from the taking back to the freeing, by the fewest handovers, up to a time.
fn cycle_through<'a>(survey: &'a Survey, first: Handover<'a>, until: Time) -> Option<Vec<Handover<'a>>> {
    let goal: Node = (survey.working_of(first.from.train)?, first.from.freed_at);
    // For each working, the earliest event reached, from which all its later ones are.
    let mut reached = FxHashMap::default();
    let mut queue = VecDeque::from([vec![first]]);
    while let Some(path) = queue.pop_front() {
        let Handover { to, to_working, .. } = *path.last()?;
        if to_working == goal.0 && to.taken_at <= goal.1 {
            return Some(path);
        }
        let searched = reached.get(&to_working).copied().unwrap_or(u32::MAX);
        if to.taken_at >= searched {
            continue;
        }
        reached.insert(to_working, to.taken_at);
        let stairway = &survey.stairways()[to_working];
        let freed_later = |step: &&Step| (to.taken_at..searched).contains(&step.freed_at);
        for from in stairway.steps.iter().take_while(|step| step.claim <= until).filter(freed_later) {
            let holds = survey.holds(from.number, Window { from: from.blocked.from, to: until.max(from.blocked.to) });
            let mut later = holds.filter(|&hold| {
                hold.working() != to_working && (survey.step(hold).claim, hold.working()) > (from.claim, to_working)
            });
            if let Some(hold) = later.next() {
                queue.push_back(
                    [&path[..], &[Handover { from, to: survey.step(hold), to_working: hold.working() }]].concat(),
                );
            }
        }
    }
    None
}

fn wait(survey: &Survey, awaited: Handover<'_>, held: &Step) -> Wait {
    let (scenario, since) = (survey.scenario(), awaited.to.claim);
    let steps = survey.stairways()[awaited.to_working].steps.iter();
    let head = steps
        .filter(|step| {
            step.resource.track().is_some()
                && step.taken_at < awaited.to.taken_at
                && step.enter <= since
                && step.leave <= since
        })
        .max_by_key(|step| step.leave);
    Wait {
        train: scenario.trains[awaited.to.train].name.clone(),
        holds: held.resource.name(&scenario.network),
        waits_for: awaited.to.resource.name(&scenario.network),
        halt: Some(Halt {
            train: awaited.to.train,
            resource: head.map(|step| step.number),
            call: head.map_or(0, |step| step.call as usize),
            since,
        }),
    }
}
