//! How the trains stand at "now", and what has to give so that the past never rules out a plan.
//!
//! The past is fact, even where it breaks the rules. From now on, trains get back to them:
//!
//! - A train whose claim ahead is in use runs on yellow. It claims again at its next signal.
//! - Trains that are in one block together may stay so until they leave it, which they do in order.
//! - A train that is inside a closure runs out of it.
//! - Trains that stand in a deadlock are dealt with in [`past_deadlocks`](super::past_deadlocks).

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::closures::{Closure, merge};
use super::course::{Extent, Position};
use super::itinerary::{Itinerary, Stage};
use super::{Context, Level};
use crate::railway::{Coupling, Inventory, PointId, Scenario, Schedule, Stairway, Step, Time, TrainId, Window};

/// A working is known by its first train throughout.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Present {
    /// The furthest claim of each working that has given some up.
    pub(super) claims: BTreeMap<TrainId, Position>,
    /// For a working, the stages and tracks by which it keeps out of a deadlock.
    pub(super) detours: BTreeMap<TrainId, Vec<(usize, usize)>>,
    pub(super) overlaps: Vec<Overlap>,
    /// Two workings in one block, the leader first.
    pub(super) queues: Vec<[TrainId; 2]>,
    /// A closure's disruption, a working that is inside it, and its last stage there.
    inside: Vec<(usize, TrainId, usize)>,
    closures: Vec<Closure>,
    /// The trains of each deadlock that only an overlap could resolve.
    pub(super) deadlocks: Vec<Vec<TrainId>>,
}

/// Two workings that may hold a resource together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Overlap {
    /// None for all.
    pub resource: Option<usize>,
    pub holds: [(TrainId, Extent); 2],
}

/// A working that holds something now.
struct Started {
    itinerary: Itinerary,
    /// The block of each of its steps' positions.
    blocks: Vec<Position>,
    /// What it stands on, what it has left that is not yet released, and what it has claimed ahead.
    occupied: Vec<Step>,
    releasing: Vec<Step>,
    claimed: Vec<Step>,
}

impl Present {
    /// Empty unless the scenario has a "now".
    pub fn of(scenario: &Scenario, inventory: &Inventory, level: Level) -> Self {
        let Some(now) = scenario.now else { return Self::default() };
        let context = Context { scenario, inventory, level, present: &Self::default() };
        let mut started: Vec<_> =
            scenario.workings().par_iter().filter_map(|working| context.started(working, now)).collect();
        let mut present = Self { closures: context.closures(), ..Self::default() };
        present.find_trains_inside_closures(&started);
        present.settle_claims(&mut started, now);
        present.allow_shared_blocks(&started, &scenario.couplings);
        let under_way = started.into_iter().filter(|started| !started.occupied.is_empty());
        let closures = present.closures.clone();
        present.resolve_deadlocks(context, &closures, &under_way.map(|started| started.itinerary).collect::<Vec<_>>());
        present
    }

    /// The working's timetable under the disruptions, as if it ran alone from now on.
    pub fn forecast(&self, scenario: &Scenario, inventory: &Inventory, level: Level, working: &[TrainId]) -> Stairway {
        Context { scenario, inventory, level, present: self }.forecast(working)
    }

    /// The working as a schedule runs it, unless the schedule does not fit the scenario.
    pub fn replay(
        &self,
        scenario: &Scenario,
        inventory: &Inventory,
        schedule: &Schedule,
        working: &[TrainId],
    ) -> Option<Stairway> {
        Context { scenario, inventory, level: schedule.level, present: self }.replay(working, schedule)
    }

    /// Whether the past makes two workings' steps on one resource overlap, so that no plan could help it.
    pub fn excuses(&self, steps: [(TrainId, &Step); 2]) -> bool {
        let covers = |(working, extent): (TrainId, Extent), (own, step): (TrainId, &Step)| {
            working == own && matches!(extent, Extent::Through(stage) if step.claimed_in as usize <= stage)
        };
        let mut passing = self.overlaps.iter().filter(|overlap| overlap.resource.is_none());
        steps.iter().all(|(_, step)| step.is_past)
            || passing.any(|Overlap { holds: [a, b], .. }| {
                (covers(*a, steps[0]) && covers(*b, steps[1])) || (covers(*a, steps[1]) && covers(*b, steps[0]))
            })
    }

    /// For a working that is inside a closure, the windows in which a step's resource is closed to it.
    pub fn closed_to(&self, working: TrainId, step: &Step) -> Option<Vec<Window>> {
        self.inside.iter().find(|&&(_, inside, _)| inside == working)?;
        let binds = |closure: &&Closure| {
            closure.resources.contains(&step.number) && !self.spares(closure, working, step.claimed_in as usize)
        };
        let mut windows = self.closures.iter().filter(binds).map(|closure| closure.window).collect();
        merge(&mut windows);
        Some(windows)
    }

    /// The trains of each deadlock that the past has led to.
    pub fn deadlocks(&self) -> impl Iterator<Item = &[TrainId]> {
        self.deadlocks.iter().map(Vec::as_slice)
    }

    pub fn describe_deadlock(scenario: &Scenario, trains: &[TrainId]) -> String {
        let names: Vec<_> = trains.iter().map(|&train| scenario.trains[train].name.as_str()).collect();
        format!(
            "Where they are now, {} could never get past {}, so plans take it that they pass each other",
            names[0],
            names[1..].join(" and ")
        )
    }

    /// The workings that are inside a closure, each with its last stage there.
    pub(super) fn inside(&self, closure: &Closure) -> impl Iterator<Item = (TrainId, usize)> {
        let own = self.inside.iter().filter(|&&(disruption, ..)| disruption == closure.disruption);
        own.map(|&(_, working, last)| (working, last))
    }

    pub(super) fn spares(&self, closure: &Closure, working: TrainId, stage: usize) -> bool {
        self.inside(closure).any(|(inside, last)| inside == working && stage <= last)
    }

    pub(super) fn give_up_claims(&self, itinerary: &mut Itinerary) {
        if let Some((&claim, past)) = self.claims.get(&itinerary.working()).zip(itinerary.past.as_mut()) {
            past.claim = claim;
            for stage in &mut itinerary.stages[claim.stage + 1..] {
                stage.tracks[0] = stage.stretch.track.index;
            }
        }
    }

    fn find_trains_inside_closures(&mut self, started: &[Started]) {
        for (closure, own) in self.closures.iter().flat_map(|closure| started.iter().map(move |own| (closure, own))) {
            let Some(step) = own.occupied.iter().rfind(|step| closure.resources.contains(&step.number)) else {
                continue;
            };
            // A train that reverses on the line has to come back through the same section.
            let (stages, first) = (&own.itinerary.stages, own.blocks[step.position as usize].stage);
            let first =
                if stages[own.head().stage].section() == stages[first].section() { own.head().stage } else { first };
            let same = stages[first..].iter().take_while(|stage| stage.section() == stages[first].section());
            self.inside.push((closure.disruption, own.itinerary.working(), first + same.count() - 1));
        }
    }

    /// A claim gives way to what trains stand on, to a closure, and to an earlier claim.
    fn settle_claims(&mut self, started: &mut [Started], now: Time) {
        let mut holders: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (index, own) in started.iter().enumerate() {
            own.occupied
                .iter()
                .chain(&own.releasing)
                .for_each(|step| holders.entry(step.number).or_default().push(index));
        }
        let mut claims: Vec<_> = (started.iter().enumerate())
            .flat_map(|(index, own)| {
                own.claimed.iter().map(move |step| (step.claim, index, step.position, step.number))
            })
            .collect();
        claims.sort_unstable();
        for claim in claims.chunk_by(|a, b| (a.1, a.2) == (b.1, b.2)) {
            let (index, position) = (claim[0].1, claim[0].2 as usize);
            let (own, working) = (&started[index], started[index].itinerary.working());
            if self.claims.contains_key(&working) {
                continue;
            }
            let is_taken = |resource| holders.get(&resource).is_some_and(|all| all.iter().any(|&other| other != index));
            let is_closed = |resource| {
                let mut closures = self.closures.iter().filter(|closure| closure.resources.contains(&resource));
                closures.any(|closure| {
                    (closure.window.contains(now) || closure.is_endless())
                        && !self.spares(closure, working, own.blocks[position].stage)
                })
            };
            if claim.iter().any(|&(.., resource)| is_taken(resource) || is_closed(resource)) {
                self.claims.insert(working, own.blocks[position - 1]);
            } else {
                claim.iter().for_each(|&(.., resource)| holders.entry(resource).or_default().push(index));
            }
        }
        started.iter_mut().for_each(|own| self.give_up_claims(&mut own.itinerary));
    }

    fn allow_shared_blocks(&mut self, started: &[Started], couplings: &[Coupling]) {
        let mut holds: BTreeMap<usize, Vec<(&Started, &Step, Extent)>> = BTreeMap::new();
        for own in started {
            let occupied = own.occupied.iter().map(|step| (step, Extent::Through(own.head().stage)));
            for (step, extent) in occupied.chain(own.releasing.iter().map(|step| (step, Extent::Standing))) {
                holds.entry(step.number).or_default().push((own, step, extent));
            }
        }
        for (resource, mut holds) in holds {
            holds.sort_by_key(|(_, step, _)| step.enter);
            for (position, &(first, leading, extent)) in holds.iter().enumerate() {
                for &(second, following, other) in &holds[position + 1..] {
                    let workings = [first, second].map(|own| own.itinerary.working());
                    if workings[0] == workings[1] {
                        continue;
                    }
                    let holds = [(workings[0], extent), (workings[1], other)];
                    self.overlaps.push(Overlap { resource: Some(resource), holds });
                    let trains = [leading.train, following.train];
                    let are_coupled = couplings.iter().any(|own| trains.iter().all(|train| own.trains.contains(train)));
                    if !are_coupled
                        && first.way_through(leading).is_some_and(|way| Some(way) == second.way_through(following))
                    {
                        self.queues.push(workings);
                    }
                }
            }
        }
    }
}

impl Started {
    fn head(&self) -> Position {
        self.itinerary.past.as_ref().map_or(self.blocks[0], |past| past.head)
    }

    /// If the head is in the step's block and will leave by its far end: the point from which it came.
    fn way_through(&self, step: &Step) -> Option<PointId> {
        let (head, stages) = (self.head(), &self.itinerary.stages);
        let is_head = self.occupied.contains(step) && self.blocks[step.position as usize] == head;
        let turns = stages[head.stage].stretch.reverses
            && self.blocks.get(step.position as usize + 1).is_none_or(|next| next.stage > head.stage);
        let line = stages[..=head.stage].iter().rfind(|stage: &&Stage| stage.is_line())?;
        (is_head && step.resource.track().is_some() && !turns).then_some(line.stretch.entry)
    }
}

impl Context<'_> {
    fn started(self, working: &[TrainId], now: Time) -> Option<Started> {
        let itinerary = Some(self.itinerary(working)).filter(|itinerary| itinerary.past.is_some())?;
        let course = self.course(itinerary.clone());
        let (current, head) = (&course.operations[course.current()], course.marks[course.current()].head());
        let mut blocks: Vec<_> = course.marks.iter().map(|mark| mark.head()).collect();
        blocks.dedup();
        let mut own = Started { itinerary, blocks, occupied: Vec::new(), releasing: Vec::new(), claimed: Vec::new() };
        for step in self.steps(&course, &course.earliest(Some(now))).into_iter().filter(|step| step.is_past) {
            let released = step.blocked.to + step.resource.lead(&self.scenario.network);
            let is_held = released >= now && current.uses.iter().any(|held| held.resource == step.number);
            match is_held {
                true if own.blocks[step.position as usize] > head => own.claimed.push(step),
                true => own.occupied.push(step),
                false => own.releasing.extend((released > now).then_some(step)),
            }
        }
        (!own.occupied.is_empty() || !own.releasing.is_empty()).then_some(own)
    }
}
