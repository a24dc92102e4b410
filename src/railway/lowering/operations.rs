//! Builds the graph of a working's operations.
//!
//! An operation is the head in one block with one particular path claimed ahead, so a route is
//! chosen when it is first claimed, and the successors continue that claim. The states are expanded
//! in their order along the way, so the operations come out in topological order. Their number grows
//! with the blocks, times the paths that a train can cover and claim at once.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::course::{Course, Mark, Phase, Position};
use super::holds::{Slot, Slots, Way};
use super::itinerary::Itinerary;
use super::past::Past;
use super::{Context, Level};
use crate::dispatch::{Operation, Planned, Use};
use crate::railway::Time;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    place: (u32, u16),
    phase: Phase,
    /// The blocks that a standing train would cover, the head's, and those claimed ahead.
    slots: Slots,
    head: usize,
}

type States = SmallVec<[State; 2]>;

impl Context<'_> {
    pub(super) fn course(self, Itinerary { stages, past }: Itinerary) -> Course {
        let builder = Builder { way: Way { context: self, stages: &stages }, past: past.as_ref() };
        let outside = |stage: usize, block, phase| {
            let track = stages[stage].tracks[0];
            Mark { stage, track, block, phase, claim: (Position { stage, block }, track) }
        };
        let (mut operations, entries) = builder.entry();
        let mut marks = vec![outside(0, 0, Phase::Before); operations.len()];
        let mut ranks = vec![0; operations.len()];

        let mut pending: BTreeMap<_, _> =
            builder.first_states().into_iter().map(|state| (state, entries.clone())).collect();
        let mut last = Vec::new();
        while let Some((state, before)) = pending.pop_first() {
            let index = operations.len();
            for op in before {
                operations[op].successors.push(index as u32);
            }
            let successors = builder.successors(&state);
            operations.push(builder.operation(&state, successors.first().map(|next| next.slots[next.head])));
            marks.push(state.mark());
            ranks.push(builder.rank(&state));
            if successors.is_empty() {
                last.push(index);
            }
            for next in successors {
                pending.entry(next).or_default().push(index);
            }
        }
        let (exit, end) = (operations.len() as u32, &stages[stages.len() - 1]);
        for op in last {
            operations[op].successors.push(exit);
        }
        operations.push(Operation { start_lb: end.timetable.to.0, ..Operation::default() });
        marks.push(outside(stages.len() - 1, self.blocks(end.stretch.on(end.tracks[0])) - 1, Phase::After));
        ranks.push(0);

        for op in &mut operations {
            op.successors.sort_by_key(|&next| ranks[next as usize]);
        }
        release_only_on_leaving(&mut operations);
        Course { stages, past, operations, marks }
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
            claim: (far.position(), far.track.into()),
        }
    }
}

struct Builder<'a> {
    way: Way<'a>,
    past: Option<&'a Past>,
}

impl Builder<'_> {
    /// The operations before the network, and those of them that lead onto it.
    fn entry(&self) -> (Vec<Operation>, SmallVec<[usize; 4]>) {
        let first = &self.way.stages[0];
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
        let (first, mut states) = (&self.way.stages[0], States::new());
        for &track in &first.tracks {
            let slots = smallvec![Slot { stage: 0, block: 0, track: track as u16, over: None }];
            if first.standing {
                states.push(State::new(slots, 0, Phase::Dwell));
            } else {
                self.claim_ahead(slots, 0, Phase::Run, &mut states);
            }
        }
        states
    }

    /// Adds a state for each path that a head which has just entered a block may claim.
    fn claim_ahead(&self, slots: Slots, head: usize, phase: Phase, states: &mut States) {
        let (way, far) = (&self.way, slots[slots.len() - 1]);
        let given_up =
            self.past.is_some_and(|past| slots[head].position() <= past.head && far.position() >= past.claim);
        let is_last = given_up || way.context.level == Level::Section || way.ends_approach(far);
        let onward = if is_last { Slots::new() } else { way.next_slots(far) };
        if onward.first().is_some_and(|&slot| way.claims_next(&slots[head..], slot)) {
            for slot in onward {
                self.claim_ahead(slots.iter().copied().chain([slot]).collect(), head, phase, states);
            }
        } else if slots[head].over.is_some() || way.headway(slots[head]).is_some() {
            states.push(State::new(slots, head, Phase::Enter));
        } else {
            states.push(State::new(slots, head, phase));
        }
    }

    fn successors(&self, state: &State) -> States {
        let (way, head) = (&self.way, state.slots[state.head]);
        let (stage, at_end) = (way.stage(head), way.ends_stage(head));
        let stay = |phase| State { phase, ..state.clone() };
        let gate = match state.phase {
            Phase::Enter => {
                let (mut slots, head) = way.without_cleared(state.slots.clone(), state.head);
                slots[head].over.take_if(|_| way.fits(state.slots[state.head]));
                return smallvec![State::new(slots, head, Phase::Run)];
            }
            Phase::Run if at_end && stage.stop.is_some() => return smallvec![stay(Phase::Dwell)],
            Phase::Gate { index, .. } => index + 1,
            _ => 0,
        };
        if let Some(wait) = stage.gates.get(usize::from(gate)).filter(|_| at_end) {
            return wait.ways().map(|kept| stay(Phase::Gate { index: gate, kept })).collect();
        }

        let (next, mut states) = (state.head + 1, States::new());
        let mut advance = |slots: Slots, is_alike: bool| {
            if is_alike {
                let (slots, head) = way.without_cleared(slots, next);
                self.claim_ahead(slots, head, Phase::Run, &mut states);
            } else {
                // One release time cannot serve for all the tracks, so the tail is let go only on entering one.
                self.claim_ahead(slots, next, Phase::Enter, &mut states);
            }
        };
        if next < state.slots.len() {
            advance(state.slots.clone(), true);
        } else {
            let onward = way.next_slots(head);
            let is_alike = onward.iter().skip(1).all(|&slot| way.clear_alike(onward[0], slot));
            onward.into_iter().for_each(|slot| advance(state.slots.iter().copied().chain([slot]).collect(), is_alike));
        }
        states
    }

    /// Least for the preferred tracks, and for keeping a connection.
    fn rank(&self, state: &State) -> usize {
        let of_track = |slot: &Slot| {
            self.way.stage(*slot).tracks.iter().position(|&track| track == usize::from(slot.track)).unwrap_or(0)
        };
        state.slots.iter().map(of_track).sum::<usize>()
            + usize::from(matches!(state.phase, Phase::Gate { kept: false, .. }))
    }

    /// `next` is the block that the head is in once the operation has ended.
    fn operation(&self, state: &State, next: Option<Slot>) -> Operation {
        let (way, head) = (&self.way, state.slots[state.head]);
        let (stage, times) = (way.stage(head), way.times(head));
        let uses = way.holds(&state.slots, state.head, state.phase == Phase::Enter, next);
        let mut op = Operation { uses, ..Operation::default() };
        if stage.is_awaited || !stage.until_arrival.is_empty() || !stage.until_departure.is_empty() {
            op.uses.extend(self.markers(head.stage as usize, state.phase));
        }
        let (mut start, mut not_before, mut undisturbed) = (times.timetable.from, times.not_before, 0);
        match (state.phase, stage.stop) {
            (Phase::Run, _) => {
                (op.min_duration, undisturbed) = (times.duration, times.undisturbed);
                op.costs.extend(stage.entry_cost.filter(|_| head.block == 0));
            }
            (Phase::Dwell, Some(stop)) => {
                op.min_duration =
                    stop.min_dwell + stop.extra + if stage.standing { times.duration - times.undisturbed } else { 0 };
                op.costs.extend(stop.cost);
                (start, not_before) =
                    (stage.timetable.to, if stage.standing { not_before } else { stage.timetable.to });
            }
            (Phase::Gate { index, kept }, _) => {
                return stage.gates[usize::from(index)].operation(kept, &way.stages[head.stage as usize + 1], op.uses);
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

    /// The markers of events that have not happened by this phase of a stage.
    fn markers(&self, stage: usize, phase: Phase) -> SmallVec<[Use; 3]> {
        let here = &self.way.stages[stage];
        let arrival = here.until_arrival.iter().filter(|_| phase < Phase::Dwell);
        let later = self.way.stages[stage + 1..]
            .iter()
            .take_while(|_| here.is_awaited)
            .flat_map(|next| next.until_arrival.iter().chain(&next.until_departure));
        arrival.chain(&here.until_departure).chain(later).copied().collect()
    }
}
