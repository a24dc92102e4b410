//! The decision that leads one method into a deadlock, and what another plan does instead.

use super::decision::{Change, Decision, Worth};
use crate::analysis::{Deadlock, Survey};
use crate::railway::{Schedule, SectionId, Step, Time, TrainId, Window};

pub struct Avoidance {
    /// Such as `lets A into X - Y ahead of B at 07:10`.
    pub mistake: String,
    /// Such as `has A wait at X for B`.
    pub instead: String,
    /// As the plan takes it.
    pub decision: Decision,
}

/// Some order or track of the deadlock's must differ in a plan, or that would deadlock too. Of those, the
/// one that the deadlocked method took last closed the cycle.
pub fn avoidance(deadlock: &Deadlock, halted: Option<&Schedule>, plan: &Survey) -> Option<Avoidance> {
    let waits = &deadlock.waits;
    let pairs = (0..waits.len()).filter_map(|index| {
        let (waiting, holding) = (waits[index].halt?, waits[(index + 1) % waits.len()].halt?);
        let resource = plan
            .inventory()
            .resources()
            .iter()
            .position(|own| own.name(&plan.scenario().network) == waits[index].waits_for)?;
        Some(Pair { plan, halted, holder: holding.train, waiter: waiting.train, resource, time: holding.since })
    });
    let pairs: Vec<_> = pairs.collect();
    let latest =
        |of: fn(&Pair<'_>) -> Option<(Time, Avoidance)>| pairs.iter().filter_map(of).max_by_key(|&(time, _)| time);
    latest(|pair| pair.other_order()).or_else(|| latest(|pair| pair.other_track())).map(|(_, avoidance)| avoidance)
}

/// In the deadlock, one train holds the resource that another waits for.
struct Pair<'a> {
    plan: &'a Survey,
    halted: Option<&'a Schedule>,
    holder: TrainId,
    waiter: TrainId,
    resource: usize,
    /// When the holder halts.
    time: Time,
}

impl Pair<'_> {
    fn name(&self, train: TrainId) -> &str {
        &self.plan.scenario().trains[train].name
    }

    /// A train's step on a resource in the plan, the nearest in time.
    fn step(&self, train: TrainId, resource: usize) -> Option<&Step> {
        let working = self.plan.working_of(train);
        let own = self.plan.holds(resource, Window::ALWAYS).filter(|hold| Some(hold.working()) == working);
        own.map(|hold| self.plan.step(hold)).min_by_key(|step| (step.enter - self.time).abs())
    }

    fn other_order(&self) -> Option<(Time, Avoidance)> {
        let (scenario, contested) = (self.plan.scenario(), self.step(self.holder, self.resource)?);
        let passing = |own: &Step| self.step(self.waiter, own.number).filter(|other| other.enter < own.enter);
        let before = self
            .plan
            .steps_of(self.holder)
            .filter(|step| step.enter <= contested.enter && step.resource.track().is_some());
        let mut before: Vec<_> = before.collect();
        before.sort_by_key(|step| step.enter);
        let first =
            passing(contested).and(before.into_iter().rev().take_while(|step| passing(step).is_some()).last())?;
        let (section, call) = (first.resource.section(), (first.call as usize).saturating_sub(1));
        let left = self.halted.and_then(|halted| Some(halted.run(self.holder)?.passages.get(call)?.departure));
        let (time, holder, waiter) = (left.unwrap_or(self.time), self.name(self.holder), self.name(self.waiter));
        let (place, point) = (scenario.network.section_name(section), scenario.trains[self.holder].calls[call].point);
        let wait = match section {
            SectionId::Line(_) => format!("at {}", scenario.network.points[point].name),
            SectionId::At(_) => format!("outside {place}"),
        };
        let decision = Decision {
            train: self.waiter,
            change: Change::GoesBefore(self.holder),
            section,
            time: passing(first)?.enter,
            resource: first.number,
            worth: Worth::Needed,
        };
        let mistake = format!("lets {holder} into {place} ahead of {waiter} at {time}");
        Some((time, Avoidance { mistake, instead: format!("has {holder} wait {wait} for {waiter}"), decision }))
    }

    fn other_track(&self) -> Option<(Time, Avoidance)> {
        let (network, instead_of) =
            (&self.plan.scenario().network, self.plan.inventory().resources()[self.resource].track()?);
        let moved = |train| {
            let here = self.plan.steps_of(train).filter(|step| step.resource.section() == instead_of.section);
            let (step, track) = here
                .filter_map(|step| Some((step, step.resource.track()?)))
                .min_by_key(|(step, _)| (step.enter - self.time).abs())?;
            (track != instead_of).then_some((train, step, track))
        };
        let (train, step, track) = moved(self.holder).or_else(|| moved(self.waiter))?;
        let change = Change::Uses { track, instead_of };
        let avoidance = Avoidance {
            mistake: format!(
                "has {} on {}, which {} needs",
                self.name(self.holder),
                network.track_name(instead_of),
                self.name(self.waiter)
            ),
            instead: format!("sends {} over {}", self.name(train), network.track_name(track)),
            decision: Decision {
                train,
                change,
                section: track.section,
                time: step.enter,
                resource: step.number,
                worth: Worth::Needed,
            },
        };
        Some((self.time, avoidance))
    }
}
