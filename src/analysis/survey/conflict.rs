//! Overlapping blocking times.

use super::{Survey, conflict_size};
use crate::railway::{Resource, Scenario, Seconds, Step, Time, TrainId, Window, format_duration};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConflictKind {
    Following,
    Opposing,
    Crossing,
    Closure,
}

/// The overlaps of one pair of trains, or of a train and a closure, on adjoining resources.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub kind: ConflictKind,
    /// The train that claims first.
    pub train: TrainId,
    /// None for a closure.
    pub other: Option<TrainId>,
    /// In the order of their starts.
    pub overlaps: Vec<Overlap>,
    pub window: Window,
    /// The least delay that clears it: to the train behind, or else to either of the two.
    pub size: Seconds,
    /// The delay that clears it if `train` takes it all, and if `other` does.
    delays: [Seconds; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overlap {
    pub window: Window,
    /// The step of the conflict's `train`.
    pub step: Step,
    /// The step of its `other`.
    pub other: Option<Step>,
    /// What the step runs into: the other's blocking time, or the closure.
    pub against: Window,
}

impl Overlap {
    /// Makes it the other train's.
    fn swap(&mut self) {
        if let Some(other) = self.other {
            *self = Self { step: other, other: Some(self.step), against: self.step.blocked, ..*self };
        }
    }
}

impl ConflictKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Following => "following",
            Self::Opposing => "opposing",
            Self::Crossing => "crossing",
            Self::Closure => "closure",
        }
    }
}

impl Conflict {
    pub fn trains(&self) -> impl Iterator<Item = TrainId> + use<> {
        std::iter::once(self.train).chain(self.other)
    }

    /// Without repeats: a track of one block shares its name with its headway.
    pub fn resource_names(&self, scenario: &Scenario) -> Vec<String> {
        let mut names = Vec::new();
        for name in self.overlaps.iter().map(|overlap| overlap.step.resource.name(&scenario.network)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// How much later one of its trains must be to let the other, or the closure, go first.
    pub fn delay_to_clear(&self, train: TrainId) -> Seconds {
        self.delays[usize::from(train != self.train)]
    }

    pub fn describe(&self, scenario: &Scenario) -> String {
        let (name, place) = (&scenario.trains[self.train].name, self.overlaps[0].step.resource.name(&scenario.network));
        let Some(other) = self.other.map(|other| &scenario.trains[other].name) else {
            return format!("{name} uses {place} while it is closed");
        };
        let what = match self.kind {
            ConflictKind::Opposing => format!("{name} and {other} oppose each other"),
            ConflictKind::Crossing => format!("{name} and {other} cross"),
            _ => format!("{other} follows {name} too closely"),
        };
        format!("{what} at {place}, by {}", format_duration(self.size))
    }

    fn new(survey: &Survey, mut overlaps: Vec<Overlap>) -> Self {
        overlaps.sort_by_key(|overlap| (overlap.window.from, overlap.step.number, overlap.window.to));
        let order = |step: Step| (step.claim, step.train);
        if overlaps[0].other.is_some_and(|other| order(other) < order(overlaps[0].step)) {
            overlaps.iter_mut().for_each(Overlap::swap);
        }
        let first = overlaps[0];
        let on_track = || overlaps.iter().filter(|overlap| overlap.step.resource.track().is_some());
        let kind = match first.other {
            None => ConflictKind::Closure,
            Some(_) if on_track().next().is_none() => ConflictKind::Crossing,
            Some(_)
                if on_track()
                    .any(|overlap| overlap.other.is_some_and(|other| other.heading != overlap.step.heading)) =>
            {
                ConflictKind::Opposing
            }
            Some(_) => ConflictKind::Following,
        };
        let window = overlaps.iter().fold(first.window, |window, overlap| window.union(overlap.window));
        let delays = conflict_size::delays(survey, &overlaps);
        let size = match kind {
            // Nothing waits out a closure with no end, so its size is the time that the train is in it.
            ConflictKind::Closure if first.against.to == Time::MAX => window.length(),
            ConflictKind::Following => delays[1],
            _ => delays[0].min(delays[1]),
        };
        let (train, other) = (first.step.train, first.other.map(|other| other.train));
        Self { kind, train, other, overlaps, window, size, delays }
    }
}

/// The conflicts of one working with closures, and with the workings that are `wanted`.
pub(super) fn of_working(survey: &Survey, working: usize, wanted: impl Fn(usize) -> bool) -> Vec<Conflict> {
    let now = survey.scenario().now.unwrap_or(Time::MIN);
    let (mut overlaps, first_train) = (Vec::new(), |working: usize| survey.workings()[working][0]);
    for &step in survey.stairways()[working].steps.iter().filter(|step| step.blocked.to > now) {
        for hold in
            survey.holds(step.number, step.blocked).filter(|hold| hold.working() != working && wanted(hold.working()))
        {
            let other = survey.step(hold);
            let is_excused =
                || survey.present().excuses([(first_train(working), &step), (first_train(hold.working()), other)]);
            let window = step
                .blocked
                .overlap(other.blocked)
                .filter(|window| window.to > now && !is_excused() && !survey.are_coupled([&step, other]));
            overlaps.extend(window.map(|window| Overlap { window, step, other: Some(*other), against: other.blocked }));
        }
        let Some(closed) = survey.closed().get(&step.number) else { continue };
        // A claim that is already made is fact, but the train still may not enter.
        let from = if step.is_past { step.enter - (step.claim - step.blocked.from) } else { step.blocked.from };
        for &against in survey.present().closed_to(first_train(working), &step).as_ref().unwrap_or(closed) {
            let window =
                Window { from, ..step.blocked }.overlap(against).filter(|_| !step.is_past || step.enter >= now);
            let window = window.filter(|window| window.to > now);
            overlaps.extend(window.map(|window| Overlap { window, step, other: None, against }));
        }
    }
    let pair = |overlap: &Overlap| (overlap.other.map(|other| other.train), overlap.step.train);
    overlaps.sort_by_key(pair);
    let mut conflicts = Vec::new();
    for of_pair in overlaps.chunk_by(|a, b| pair(a) == pair(b)) {
        conflicts
            .extend(adjoining(survey, working, of_pair).into_iter().map(|overlaps| Conflict::new(survey, overlaps)));
    }
    conflicts
}

/// Splits a pair's overlaps wherever the head runs through a block that is clear of them.
fn adjoining(survey: &Survey, working: usize, overlaps: &[Overlap]) -> Vec<Vec<Overlap>> {
    let mut along = overlaps.to_vec();
    // Always along the same one of the two, whichever of them has just been edited.
    let rival = along[0].other.and_then(|other| survey.working_of(other.train)).filter(|&rival| rival < working);
    if rival.is_some() {
        along.iter_mut().for_each(Overlap::swap);
    }
    along.sort_by_key(|overlap| (overlap.step.enter, overlap.step.leave, overlap.step.number, overlap.against.from));
    let steps = &survey.stairways()[rival.unwrap_or(working)].steps;
    let together = |a: &Overlap, b: &Overlap| {
        let between = |step: &Step| step.enter >= a.step.leave && step.leave <= b.step.enter && step.enter < step.leave;
        let headway = matches!(a.step.resource, Resource::Track(track) if b.step.resource.track() == Some(track));
        headway || a.step.leave >= b.step.enter || !steps.iter().any(between)
    };
    along.chunk_by(together).map(<[Overlap]>::to_vec).collect()
}
