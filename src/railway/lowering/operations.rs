//! Builds the graph of a working's operations.
//!
//! An operation is the head in one block with one particular path claimed ahead, so a route is
//! chosen when it is first claimed, and the successors continue that claim. The states are expanded
//! in their order along the way, so the operations come out in topological order. Their number grows
//! with the blocks, times the paths that a train can cover and claim at once.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::course::{Course, Mark, Phase, Position};
use super::forks::{Forks, Start};
use super::holds::{Slot, Slots, Way};
use super::itinerary::Itinerary;
use super::measures::{LATEST_HANDOVER, NEVER};
use super::past::Past;
use super::{Context, Level};
use crate::dispatch::{DelayCost, Operation, Planned, Use};
use crate::railway::{Measure, Time};

/// Puts a way that takes a measure after all that take none.
const MEASURE_RANK: usize = 1 << 16;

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
    pub(super) fn course(self, itinerary: Itinerary) -> Course {
        self.course_over(itinerary, Forks::NONE)
    }

    pub(super) fn course_over(self, Itinerary { stages, past }: Itinerary, forks: &Forks) -> Course {
        let builder = Builder { way: Way { context: self, stages: &stages, forks }, past: past.as_ref() };
        let outside = |stage: usize, block, phase| {
            let track = stages[stage].tracks[0];
            Mark { stage, track, block, phase, claim: (Position { stage, block }, track) }
        };
        let Entry { mut operations, mut pending, mut last, mut measures } = builder.entry();
        let mut marks = vec![outside(0, 0, Phase::Before); operations.len()];
        let mut ranks: Vec<_> =
            (0..operations.len()).map(|op| MEASURE_RANK * usize::from(measures.contains_key(&op))).collect();

        while let Some((state, before)) = pending.pop_first() {
            let index = operations.len();
            for op in before {
                operations[op].successors.push(index as u32);
            }
            let successors = builder.successors(&state);
            operations.push(builder.operation(&state, successors.first().map(|next| next.slots[next.head])));
            marks.push(state.mark());
            ranks.push(builder.rank(&state));
            measures.extend(builder.measures(&state).map(|own| (index, own.to_vec())));
            if successors.is_empty() {
                last.push(index);
            }
            for next in successors {
                pending.entry(next).or_default().push(index);
            }
        }
        let (exit, end) = (operations.len() as u32, &stages[stages.len() - 1]);
        let start_lb = last.iter().map(|&op| stages[marks[op].stage].timetable.to.0).min().unwrap_or(0);
        for op in last {
            operations[op].successors.push(exit);
        }
        operations.push(Operation { start_lb, ..Operation::default() });
        marks.push(outside(stages.len() - 1, self.blocks(end.stretch.on(end.tracks[0])) - 1, Phase::After));
        ranks.push(0);

        for op in &mut operations {
            op.successors.sort_by_key(|&next| ranks[next as usize]);
        }
        release_only_on_leaving(&mut operations);
        self.with_expected_times(Course { stages, past, operations, marks, measures, movements: Vec::new() })
    }
}

/// A cost that does not depend on the time.
fn fixed_cost(increment: i64) -> Option<DelayCost> {
    (increment > 0).then_some(DelayCost { threshold: Time::MIN.0, coeff: 0, increment })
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

    /// Whether its operation is the one that pays for having come onto the head's block.
    fn pays(&self, is_standing: bool) -> bool {
        matches!(self.phase, Phase::Run | Phase::Turn) || (self.phase == Phase::Dwell && is_standing)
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

/// The operations before the network.
struct Entry {
    operations: Vec<Operation>,
    /// The first states on the network, each with the operations that lead to it.
    pending: BTreeMap<State, SmallVec<[usize; 4]>>,
    /// Those that lead straight to the exit.
    last: Vec<usize>,
    measures: BTreeMap<usize, Vec<Measure>>,
}

impl Builder<'_> {
    fn entry(&self) -> Entry {
        let (Way { stages, forks, .. }, first) = (&self.way, &self.way.stages[0]);
        let booked = [Start { stages: smallvec![0], gates: first.entry_gates.clone(), ..Start::default() }];
        let markers = |starts: &[Start]| {
            let mut markers = match forks.stages.is_empty() {
                true => self.markers(0, Phase::Before),
                false => forks.markers_from(stages, starts.iter().flat_map(|start| &start.stages)).into(),
            };
            markers.extend_from_slice(&first.until_entry);
            markers
        };
        let starts = if forks.stages.is_empty() { &booked[..] } else { &forks.starts };
        let uses = markers(starts);
        let start_ub = (!uses.is_empty()).then_some(Time::MIN.0);
        let operations = vec![Operation { start_lb: Time::MIN.0, start_ub, uses, ..Operation::default() }];
        let mut entry = Entry { operations, pending: BTreeMap::new(), last: Vec::new(), measures: BTreeMap::new() };
        for start in starts {
            let (markers, mut last) = (markers(std::slice::from_ref(start)), 0..1);
            let mut add = |ways: Vec<Operation>| {
                let added = entry.operations.len()..entry.operations.len() + ways.len();
                entry.operations.extend(ways);
                for op in std::mem::replace(&mut last, added.clone()) {
                    entry.operations[op].successors.extend(added.clone().map(|next| next as u32));
                }
                added.start
            };
            if !start.choice.measures.is_empty() {
                entry.measures.insert(add(vec![self.decision(start, markers.clone())]), start.choice.measures.clone());
            }
            for gate in &start.gates {
                let next = &stages[start.stages[0]];
                add(gate.ways().map(|kept| gate.operation(kept, next, markers.clone())).collect());
            }
            entry.last.extend(last.clone().filter(|_| start.stages.is_empty()));
            for state in start.stages.iter().flat_map(|&stage| self.first_states(stage)) {
                entry.pending.entry(state).or_default().extend(last.clone());
            }
        }
        entry
    }

    /// The instant at which a working takes the measures by which it starts otherwise than booked, or not at all.
    fn decision(&self, start: &Start, mut uses: SmallVec<[Use; 3]>) -> Operation {
        let booked = self.way.stages[0].timetable.from.0;
        // No second train can then take the same unit.
        uses.extend(start.unit.map(|resource| Use { resource, release: NEVER }));
        Operation {
            start_lb: booked,
            start_ub: start
                .unit
                .map(|_| booked.max(self.way.context.scenario.now.unwrap_or(Time::MIN).0) + LATEST_HANDOVER),
            uses,
            costs: Vec::from_iter(fixed_cost(start.choice.cost)),
            planned: Some(Planned { start: booked, running: 0, detour: true }),
            ..Operation::default()
        }
    }

    fn first_states(&self, stage: usize) -> States {
        let (first, mut states) = (&self.way.stages[stage], States::new());
        for &track in &first.tracks {
            let slots = smallvec![self.way.first_slot(None, stage, track)];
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
        if head.price > 0 && state.pays(stage.standing) {
            let mut paid = state.clone();
            paid.slots[state.head].price = 0;
            return self.successors(&paid);
        }
        let stay = |phase| State { phase, ..state.clone() };
        let gate = match state.phase {
            Phase::Enter => {
                let (mut slots, head) = way.without_cleared(state.slots.clone(), state.head);
                slots[head].over.take_if(|_| way.fits(state.slots[state.head]));
                return smallvec![State::new(slots, head, Phase::Run)];
            }
            Phase::Run if at_end && stage.stop.is_some() => return smallvec![stay(Phase::Dwell)],
            Phase::Dwell if !way.forks.turns(head.stage as usize).is_empty() => return self.turns(state),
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

    /// The ways on from a stop at which a measure may end the train. Going on as booked is one of them.
    fn turns(&self, state: &State) -> States {
        let (way, head) = (&self.way, state.slots[state.head]);
        let suits = |&&turn: &&usize| way.stages[turn].tracks.contains(&head.track.into());
        let turn = |&stage: &usize| {
            let mut slots = state.slots.clone();
            slots[state.head] = Slot { stage: stage as u32, price: Slot::price(way.forks.cost(stage)), ..head };
            State::new(slots, state.head, Phase::Turn)
        };
        let goes_on = way.forks.stages[head.stage as usize].ends || !way.next_slots(head).is_empty();
        let booked = goes_on.then(|| State { phase: Phase::Turn, ..state.clone() });
        booked.into_iter().chain(way.forks.turns(head.stage as usize).iter().filter(suits).map(turn)).collect()
    }

    /// The measures that a state's operation decides, if any.
    fn measures(&self, state: &State) -> Option<&[Measure]> {
        let head = state.slots[state.head];
        let fork = self.way.forks.stages.get(head.stage as usize).filter(|fork| !fork.choice.measures.is_empty())?;
        let decides =
            if fork.is_turn { state.phase == Phase::Turn } else { state.phase == Phase::Run && head.block == 0 };
        decides.then_some(&fork.choice.measures)
    }

    /// Least for the preferred tracks, for keeping a connection, and for taking no measure.
    fn rank(&self, state: &State) -> usize {
        let of_slot = |slot: &Slot| {
            let tracks = &self.way.stage(*slot).tracks;
            let fork = self.way.forks.stages.get(slot.stage as usize);
            tracks.iter().position(|&track| track == usize::from(slot.track)).unwrap_or(0)
                + MEASURE_RANK * fork.map_or(0, |fork| fork.choice.measures.len())
        };
        state.slots.iter().map(of_slot).sum::<usize>()
            + usize::from(matches!(state.phase, Phase::Gate { kept: false, .. }))
    }

    /// `next` is the block that the head is in once the operation has ended.
    fn operation(&self, state: &State, next: Option<Slot>) -> Operation {
        let (way, head) = (&self.way, state.slots[state.head]);
        let (stage, times) = (way.stage(head), way.times(head));
        let uses = way.holds(&state.slots, state.head, state.phase == Phase::Enter, next);
        let mut op = Operation { uses, ..Operation::default() };
        let fork = way.forks.stages.get(head.stage as usize);
        if stage.is_awaited || fork.is_some() || !stage.until_arrival.is_empty() || !stage.until_departure.is_empty() {
            op.uses.extend(self.markers(head.stage as usize, state.phase));
        }
        op.costs.extend(fixed_cost(head.price.into()).filter(|_| state.pays(stage.standing)));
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
            (Phase::Turn, Some(stop)) => {
                if fork.is_some_and(|fork| fork.is_turn) {
                    op.min_duration = stop.min_dwell;
                    op.costs.extend(stop.cost);
                }
                (start, not_before) = (stage.timetable.to, stage.timetable.to);
            }
            (Phase::Gate { index, kept }, _) => {
                let next = way.forks.onward(head.stage as usize, way.stages.len())[0];
                return stage.gates[usize::from(index)].operation(kept, &way.stages[next], op.uses);
            }
            _ => {}
        }
        let detour = usize::from(head.track) != stage.tracks[0] || self.measures(state).is_some();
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
        if let Some(fork) = self.way.forks.stages.get(stage) {
            return arrival.chain(&here.until_departure).chain(&fork.awaited).copied().collect();
        }
        let later = self.way.stages[stage + 1..]
            .iter()
            .take_while(|_| here.is_awaited)
            .flat_map(|next| next.until_arrival.iter().chain(&next.until_departure));
        arrival.chain(&here.until_departure).chain(later).copied().collect()
    }
}
