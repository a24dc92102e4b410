//! The graph of a working's operations.
//!
//! An operation is the head in one block with one particular path claimed ahead, so a route is
//! chosen when it is first claimed, and the successors continue that claim.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::itinerary::Stage;
use super::{Context, Level};
use crate::dispatch::{self, Operation, Planned, Use};
use crate::railway::{Resource, Scenario, Seconds, SectionId, Time, TrackId};

#[derive(Clone, Debug)]
pub struct Course {
    pub stages: Vec<Stage>,
    /// In the scenario's time. The first and the last are the entry and the exit.
    pub operations: Vec<Operation>,
    /// What each operation stands for.
    pub marks: Vec<Mark>,
}

#[derive(Clone, Copy, Debug)]
pub struct Mark {
    /// Where the head is: the stage, its track, and the block's position in the order met.
    pub stage: usize,
    pub track: usize,
    pub block: usize,
    pub phase: Phase,
    /// The furthest stage claimed, and the track in it.
    pub claim: (usize, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Not yet on the network.
    Before,
    /// The instant of entering a section, for its headway or a crossing.
    Enter,
    Run,
    /// Starts with the arrival.
    Dwell,
    /// The instant of finding that another train has been; `kept` is false if it does not wait.
    Gate {
        index: u16,
        kept: bool,
    },
    /// Off the network again.
    After,
}

/// One block on one route.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Slot {
    stage: u32,
    block: u16,
    track: u16,
    /// The track before, while the move from it locks a crossing.
    over: Option<u16>,
}

/// Ordered along the way, so that operations come out in topological order.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    place: (u32, u16),
    phase: Phase,
    /// The blocks that a standing train would cover, the head's, and those claimed ahead.
    slots: Slots,
    head: usize,
}

type Slots = SmallVec<[Slot; 4]>;
type States = SmallVec<[State; 2]>;

impl Course {
    /// The earliest start of each operation, by any route.
    pub fn earliest(&self) -> Vec<Time> {
        let mut times = vec![Time(Seconds::MAX); self.operations.len()];
        times[0] = Time::MIN;
        for (index, op) in self.operations.iter().enumerate() {
            times[index] = times[index].max(Time(op.start_lb));
            for &next in &op.successors {
                times[next as usize] = times[next as usize].min(times[index] + op.min_duration);
            }
        }
        times
    }

    /// Hands the operations over, as a train of the problem.
    pub fn take_train(&mut self, scenario: &Scenario) -> dispatch::Train {
        let names: Vec<_> = self
            .stages
            .chunk_by(|a, b| a.train == b.train)
            .map(|own| scenario.trains[own[0].train].name.as_str())
            .collect();
        dispatch::Train { name: names.join(" + "), operations: std::mem::take(&mut self.operations) }
    }
}

impl Context<'_> {
    pub(super) fn course(self, stages: Vec<Stage>) -> Course {
        let builder = Builder { context: self, stages: &stages };
        let mark = |stage: usize, phase| Mark {
            stage,
            track: stages[stage].tracks[0],
            block: 0,
            phase,
            claim: (stage, stages[stage].tracks[0]),
        };
        let (mut operations, outside) = builder.entry();
        let (mut marks, mut preference) = (vec![mark(0, Phase::Before); operations.len()], vec![0; operations.len()]);

        let mut pending: BTreeMap<_, _> =
            builder.first_states().into_iter().map(|state| (state, outside.clone())).collect();
        let mut last = Vec::new();
        while let Some((state, before)) = pending.pop_first() {
            let index = operations.len();
            for op in before {
                operations[op].successors.push(index as u32);
            }
            operations.push(builder.operation(&state));
            marks.push(state.mark());
            preference.push(builder.reluctance(&state));
            let successors = builder.successors(&state);
            if successors.is_empty() {
                last.push(index);
            }
            for next in successors {
                pending.entry(next).or_default().push(index);
            }
        }
        let exit = operations.len() as u32;
        for op in last {
            operations[op].successors.push(exit);
        }
        let end = stages[stages.len() - 1].timetable.to.0;
        operations.push(Operation { start_lb: end, ..Operation::default() });
        marks.push(mark(stages.len() - 1, Phase::After));
        preference.push(0);

        for op in &mut operations {
            op.successors.sort_by_key(|&next| preference[next as usize]);
        }
        release_only_on_leaving(&mut operations);
        Course { stages, operations, marks }
    }
}

/// A release time means nothing while the next operation holds the resource too.
fn release_only_on_leaving(operations: &mut [Operation]) {
    for index in 0..operations.len() {
        let (done, later) = operations.split_at_mut(index + 1);
        let Operation { uses, successors, .. } = &mut done[index];
        for held in uses {
            let holds =
                |&next: &u32| later[next as usize - index - 1].uses.iter().any(|other| other.resource == held.resource);
            if successors.iter().all(holds) {
                held.release = 0;
            }
        }
    }
}

impl State {
    fn new(slots: Slots, head: usize, phase: Phase) -> Self {
        Self { place: (slots[head].stage, slots[head].block), phase, slots, head }
    }

    fn mark(&self) -> Mark {
        let (head, far) = (self.slots[self.head], self.slots[self.slots.len() - 1]);
        Mark {
            stage: head.stage as usize,
            track: head.track.into(),
            block: head.block.into(),
            phase: self.phase,
            claim: (far.stage as usize, far.track.into()),
        }
    }
}

struct Builder<'a> {
    context: Context<'a>,
    stages: &'a [Stage],
}

impl Builder<'_> {
    fn stage(&self, slot: Slot) -> &Stage {
        &self.stages[slot.stage as usize]
    }

    fn track(&self, slot: Slot) -> TrackId {
        self.stage(slot).stretch.on(slot.track.into())
    }

    fn ends_stage(&self, slot: Slot) -> bool {
        usize::from(slot.block) + 1 == self.context.blocks(self.track(slot))
    }

    fn length(&self, slot: Slot) -> f64 {
        let [from, to] = self.context.extent(self.stage(slot), self.track(slot), slot.block.into());
        (to - from) * self.context.scenario.network.running_length(self.stage(slot).section())
    }

    fn train_length(&self, slot: Slot) -> f64 {
        self.context.scenario.class_of(self.stage(slot).train).length.into()
    }

    /// The crossings that the move onto a slot locks, or `None` if there is no such move.
    fn locks(&self, slot: Slot, from: u16) -> Option<&[usize]> {
        let before = self.stages[slot.stage as usize - 1].stretch.on(from.into());
        self.stage(slot).stretch.joins(&self.context.scenario.network, before, slot.track.into())
    }

    /// The operations before the network, and those of them that lead onto it.
    fn entry(&self) -> (Vec<Operation>, SmallVec<[usize; 4]>) {
        let first = &self.stages[0];
        let mut markers = self.markers(0, Phase::Before);
        markers.extend_from_slice(&first.until_entry);
        let start_ub = (!markers.is_empty()).then_some(Time::MIN.0);
        let mut operations =
            vec![Operation { start_lb: Time::MIN.0, start_ub, uses: markers.clone(), ..Operation::default() }];
        let mut last = 0..1;
        for gate in &first.entry_gates {
            let start = operations.len();
            operations.extend(gate.ways().map(|kept| gate.operation(kept, first, markers.clone())));
            let ways = start as u32..operations.len() as u32;
            for op in std::mem::replace(&mut last, start..operations.len()) {
                operations[op].successors.extend(ways.clone());
            }
        }
        (operations, last.collect())
    }

    fn first_states(&self) -> States {
        let mut states = States::new();
        for &track in &self.stages[0].tracks {
            let slots = smallvec![Slot { stage: 0, block: 0, track: track as u16, over: None }];
            if self.stages[0].standing {
                states.push(State::new(slots, 0, Phase::Dwell));
            } else {
                self.claim_ahead(slots, 0, &mut states);
            }
        }
        states
    }

    fn next_slots(&self, slot: Slot) -> Slots {
        if !self.ends_stage(slot) {
            return smallvec![Slot { block: slot.block + 1, over: None, ..slot }];
        }
        let Some(next) = self.stages.get(slot.stage as usize + 1) else { return Slots::new() };
        // A forecast follows the planned tracks even where they do not join. That is reported apart.
        let given = next.tracks.len() == 1 && self.stage(slot).tracks.len() == 1;
        let onto = |&track: &usize| {
            let onward = Slot { stage: slot.stage + 1, block: 0, track: track as u16, over: None };
            let locks = self.locks(onward, slot.track).or(given.then_some(&[]))?;
            Some(Slot {
                over: (self.context.level == Level::Block && !locks.is_empty()).then_some(slot.track),
                ..onward
            })
        };
        next.tracks.iter().filter_map(onto).collect()
    }

    /// Adds a state for each path that a head which has just entered a block may claim.
    fn claim_ahead(&self, slots: Slots, head: usize, states: &mut States) {
        let Context { scenario, inventory, level } = self.context;
        let far = slots[slots.len() - 1];
        let barrier = self.ends_stage(far)
            && (self.stage(far).stop.is_some() || inventory.ends_at_holding_signal(&scenario.network, self.track(far)));
        let onward = if barrier || level == Level::Section { Slots::new() } else { self.next_slots(far) };
        let approach =
            |slot: &Slot| scenario.network.signalling_of(self.stage(*slot).section()).aspects.approach_blocks();
        if onward.first().is_some_and(|slot| slots.len() - head <= approach(slot)) {
            for slot in onward {
                self.claim_ahead(slots.iter().copied().chain([slot]).collect(), head, states);
            }
        } else if slots[head].over.is_some() || self.headway(slots[head]).is_some() {
            states.push(State::new(slots, head, Phase::Enter));
        } else {
            states.push(State::new(slots, head, Phase::Run));
        }
    }

    fn headway(&self, slot: Slot) -> Option<Seconds> {
        let headway = self.context.scenario.network.signalling_of(self.stage(slot).section()).headway;
        headway.filter(|_| slot.block == 0 && self.context.level == Level::Block)
    }

    fn successors(&self, state: &State) -> States {
        let head = state.slots[state.head];
        let (stage, at_end) = (self.stage(head), self.ends_stage(head));
        let stay = |phase| State { phase, ..state.clone() };
        let gate = match state.phase {
            Phase::Enter => {
                let mut run = stay(Phase::Run);
                if self.length(head) >= self.train_length(head) {
                    run.slots[run.head].over = None;
                }
                return smallvec![run];
            }
            Phase::Run if at_end && stage.stop.is_some() => return smallvec![stay(Phase::Dwell)],
            Phase::Gate { index, .. } => index + 1,
            _ => 0,
        };
        if let Some(wait) = stage.gates.get(usize::from(gate)).filter(|_| at_end) {
            return wait.ways().map(|kept| stay(Phase::Gate { index: gate, kept })).collect();
        }

        // On reversing, the head starts from where the tail stood.
        let first = if at_end && stage.stretch.reverses { state.head } else { 0 };
        let (kept, next) = (&state.slots[first..], state.head + 1 - first);
        let mut states = States::new();
        if next < kept.len() {
            self.advance(kept.into(), next, &mut states);
        } else {
            for slot in self.next_slots(head) {
                self.advance(kept.iter().copied().chain([slot]).collect(), next, &mut states);
            }
        }
        states
    }

    /// Moves the head into a block, and lets go of what the train would clear by its far end.
    fn advance(&self, mut slots: Slots, head: usize, states: &mut States) {
        let mut tail = head;
        let mut overhang = self.train_length(slots[head]) - self.length(slots[head]);
        while tail > 0 && overhang > 0.0 && self.context.level == Level::Block {
            tail -= 1;
            overhang -= self.length(slots[tail]);
        }
        if tail < head && overhang <= 0.0 {
            slots[tail].over = None;
        }
        self.claim_ahead(slots[tail..].into(), head - tail, states);
    }

    /// Least for the preferred tracks, and for keeping a connection.
    fn reluctance(&self, state: &State) -> usize {
        let rank = |slot: &Slot| {
            self.stage(*slot).tracks.iter().position(|&track| track == usize::from(slot.track)).unwrap_or(0)
        };
        state.slots.iter().map(rank).sum::<usize>()
            + usize::from(matches!(state.phase, Phase::Gate { kept: false, .. }))
    }

    fn operation(&self, state: &State) -> Operation {
        let head = state.slots[state.head];
        let stage = self.stage(head);
        let times = self.context.block_times(stage, self.track(head), head.block.into());
        let mut op = Operation { uses: self.holds(state), ..Operation::default() };
        op.uses.extend(self.markers(head.stage as usize, if self.ends_stage(head) { state.phase } else { Phase::Run }));
        let (mut start, mut not_before, mut undisturbed) = (times.timetable.from, times.not_before, 0);
        match (state.phase, stage.stop) {
            (Phase::Run, _) => (op.min_duration, undisturbed) = (times.duration, times.undisturbed),
            (Phase::Dwell, Some(stop)) => {
                op.min_duration =
                    stop.min_dwell + stop.extra + if stage.standing { times.duration - times.undisturbed } else { 0 };
                op.costs.extend(stop.cost);
                (start, not_before) = (stage.timetable.to, stage.timetable.to.max(not_before));
            }
            (Phase::Gate { index, kept }, _) => {
                return stage.gates[usize::from(index)].operation(kept, &self.stages[head.stage as usize + 1], op.uses);
            }
            _ => {}
        }
        let detour = usize::from(head.track) != stage.tracks[0];
        Operation {
            start_lb: not_before.0,
            planned: Some(Planned { start: start.0, running: undisturbed, detour }),
            ..op
        }
    }

    /// The markers of events that have not happened by this phase at the end of a stage.
    fn markers(&self, stage: usize, phase: Phase) -> SmallVec<[Use; 3]> {
        let here = &self.stages[stage];
        let arrival = here.until_arrival.iter().filter(|_| phase < Phase::Dwell);
        let later = self.stages[stage + 1..]
            .iter()
            .take_while(|_| here.is_awaited)
            .flat_map(|next| next.until_arrival.iter().chain(&next.until_departure));
        arrival.chain(&here.until_departure).chain(later).copied().collect()
    }

    /// The problem has no time before a claim, so set-up and sighting count after the release.
    fn holds(&self, state: &State) -> SmallVec<[Use; 3]> {
        let Context { scenario, inventory, level } = self.context;
        let head = state.slots[state.head];
        let hold = |resource, release| Use { resource: inventory.number(resource), release };
        if level == Level::Section {
            return smallvec![hold(Resource::Track(self.track(head)), self.stage(head).headway)];
        }
        let leaving =
            self.stages.get(head.stage as usize + usize::from(self.ends_stage(head))).unwrap_or(self.stage(head));
        let release = |section: SectionId, overhang: f64| {
            let signalling = scenario.network.signalling_of(section);
            (overhang.max(0.0) / leaving.speed).round() as Seconds + signalling.release + signalling.lead()
        };
        let mut uses: SmallVec<[Use; 3]> = self
            .headway(head)
            .filter(|_| state.phase == Phase::Enter)
            .map(|headway| hold(Resource::Track(self.track(head)), headway))
            .into_iter()
            .collect();
        let mut overhang = self.train_length(head);
        for (position, &slot) in state.slots.iter().enumerate().rev() {
            let (stage, track) = (self.stage(slot), self.track(slot));
            let block = Resource::Block(track, self.context.block_number(stage, track, slot.block.into()));
            uses.push(hold(block, release(track.section, overhang)));
            if position < state.head || (position == state.head && state.phase != Phase::Enter) {
                overhang -= self.length(slot);
            }
            let crossings = slot.over.and_then(|from| self.locks(slot, from)).unwrap_or_default();
            let point = stage.stretch.entry;
            uses.extend(
                crossings
                    .iter()
                    .map(|&index| hold(Resource::Crossing(point, index), release(SectionId::At(point), overhang))),
            );
        }
        uses.sort_by_key(|held| (held.resource, -held.release));
        uses.dedup_by_key(|held| held.resource);
        uses
    }
}
