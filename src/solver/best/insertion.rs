//! Finds a route and a place in each resource's order for one more train, which may delay those already placed.
//!
//! It is an A* search over operations and the gaps between other trains' stays, as in safe-interval path
//! planning. Besides its real time, a label has a *rank*: a timestamp of the old timeline that never
//! decreases and lies within each gap used. A rank takes no running time, so a gap may be too short for
//! the real train, which then pushes the trains behind it.
//!
//! Invariant: ranks follow the old order of events, so the precedence graph stays acyclic.
//! Cost: at most `LABELS_PER_GAP` expansions for each operation and gap.
//! Source: our own; the ranks extend safe-interval path planning.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::timeline::{NONE, Path, StayId, Timeline};
use crate::dispatch::Seconds;
use crate::solver::cost_to_go::CostToGo;
use crate::solver::model::{Model, OpId, Timestamp};

/// The price of a change to the timetable: far less than a second's delay.
const CHANGE: f64 = 1.0 / 1024.0;
/// How many trains behind a gap are counted as pushed.
const PUSH_CHAIN: usize = 3;
/// How many trade-offs of time against cost are followed up from one gap.
const LABELS_PER_GAP: usize = 3;

/// How readily the train holds others up. Varying it gives different ways.
#[derive(Clone, Copy)]
pub struct InsertionPolicy {
    /// How many trains that are already there when it comes it may still go before.
    pub jumps: usize,
    /// The price of a unit of another train's cost.
    pub delay_price: f64,
    /// The price of a second by which another train is pushed, even if it has that to spare.
    pub push_price: f64,
}

impl InsertionPolicy {
    pub const BALANCED: Self = Self { jumps: 1, delay_price: 1.2, push_price: 0.1 };
    /// Pushes nobody if there is any other way.
    pub const NO_PUSHING: Self = Self { jumps: 0, delay_price: 0.0, push_price: 1e6 };
    pub const EXHAUSTIVE: Self = Self { jumps: usize::MAX, ..Self::BALANCED };

    pub fn random(rng: &mut Rng) -> Self {
        Self { jumps: rng.usize(..=2), delay_price: (2.0 * rng.f64() - 1.0).exp(), push_price: 1.5 * rng.f64().powi(3) }
    }
}

/// The train starts an operation, in one gap of each of its resources.
#[derive(Clone, Copy)]
struct Label {
    op: OpId,
    time: Seconds,
    rank: Timestamp,
    /// When the first of the stays behind its gaps starts. The rank must leave before.
    deadline: Timestamp,
    cost: f64,
    /// Where, in `gaps`, the stay behind each of its gaps is listed.
    gaps: u32,
    /// The last entry in `pushes`.
    pushes: u32,
    depth: u32,
    parent: u32,
    /// The label of the same operation that was expanded before it.
    rival: u32,
}

/// What a label has paid for pushing one train.
#[derive(Clone, Copy)]
struct Push {
    train: u32,
    paid: f64,
    earlier: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Action {
    Expand(u32),
    /// Go on from a label to an operation, in the first gaps that end after a timestamp.
    Enter {
        from: u32,
        op: u32,
        after: Timestamp,
    },
}

/// Keeps its memory from one search to the next.
pub struct Inserter<'a> {
    model: &'a Model,
    cost_to_go: &'a CostToGo,
    labels: Vec<Label>,
    gaps: Vec<StayId>,
    pushes: Vec<Push>,
    /// By estimate, then deepest first, then at random.
    agenda: BinaryHeap<Reverse<(u64, u32, Action)>>,
    /// For each operation, its last expanded label.
    expanded: Vec<u32>,
    policy: InsertionPolicy,
    budget: f64,
    pub rng: Rng,
}

impl<'a> Inserter<'a> {
    pub fn new(model: &'a Model, cost_to_go: &'a CostToGo, rng: Rng) -> Self {
        let expanded = vec![NONE; model.ops.len()];
        Self {
            model,
            cost_to_go,
            labels: Vec::new(),
            gaps: Vec::new(),
            pushes: Vec::new(),
            agenda: BinaryHeap::new(),
            expanded,
            policy: InsertionPolicy::BALANCED,
            budget: 0.0,
            rng,
        }
    }

    /// The way that seems cheapest, with its rank's timestamps, if one seems to cost at most `budget`.
    pub fn find(
        &mut self,
        timeline: &Timeline<'_>,
        train: usize,
        policy: InsertionPolicy,
        budget: f64,
    ) -> Option<Path> {
        let ops = self.model.ops_of(train);
        (self.policy, self.budget) = (policy, budget);
        self.expanded[ops.clone()].fill(NONE);
        self.labels.clear();
        self.gaps.clear();
        self.pushes.clear();
        self.agenda.clear();
        // The operation that never starts holds nothing, so it can stand for being outside.
        let outside = Label {
            op: self.model.never(),
            time: 0,
            rank: Timestamp::BEFORE,
            deadline: Timestamp::NEVER,
            cost: 0.0,
            gaps: 0,
            pushes: NONE,
            depth: 0,
            parent: NONE,
            rival: NONE,
        };
        self.labels.push(outside);
        self.approach(timeline, 0, ops.start);
        while let Some(Reverse((_, _, action))) = self.agenda.pop() {
            match action {
                Action::Enter { from, op, after } => self.enter(timeline, from, op as usize, after),
                Action::Expand(id) if self.labels[id as usize].op + 1 == ops.end => return Some(self.path_to(id)),
                Action::Expand(id) if self.is_new(id) => {
                    for &next in self.model.successors(self.labels[id as usize].op) {
                        self.approach(timeline, id, next);
                    }
                }
                Action::Expand(_) => {}
            }
        }
        None
    }

    fn path_to(&self, id: u32) -> Path {
        let labels =
            std::iter::successors(Some(&self.labels[id as usize]), |label| self.labels.get(label.parent as usize));
        let mut path: Path =
            labels.take_while(|label| label.parent != NONE).map(|label| (label.op, label.rank)).collect();
        path.reverse();
        path
    }

    fn gaps_of(&self, label: &Label) -> &[StayId] {
        &self.gaps[label.gaps as usize..][..self.model.uses(label.op).len()]
    }

    /// Notes a label as expanded, unless those before it in the same gaps leave it nothing to add.
    fn is_new(&mut self, id: u32) -> bool {
        let label = self.labels[id as usize];
        let rivals = std::iter::successors(self.labels.get(self.expanded[label.op] as usize), |rival| {
            self.labels.get(rival.rival as usize)
        });
        let thorough = self.policy.jumps == usize::MAX;
        let mut count = 0;
        for rival in
            rivals.filter(|rival| rival.deadline == label.deadline && self.gaps_of(rival) == self.gaps_of(&label))
        {
            if thorough && label.rank < rival.rank {
                continue;
            }
            count += 1;
            if count == LABELS_PER_GAP || (rival.time <= label.time && rival.cost <= label.cost) {
                return false;
            }
        }
        self.labels[id as usize].rival = std::mem::replace(&mut self.expanded[label.op], id);
        true
    }

    fn ready(&self, from: &Label, op: OpId) -> Seconds {
        (from.time + self.model.ops[from.op].duration).max(self.model.ops[op].earliest.second())
    }

    /// Tries the earliest gaps that the policy allows.
    fn approach(&mut self, timeline: &Timeline<'_>, from: u32, op: OpId) {
        let label = &self.labels[from as usize];
        let arrival = Timestamp::at(self.ready(label, op)).min(label.deadline).before();
        let mut after = arrival;
        for held in self
            .model
            .uses(op)
            .iter()
            .filter(|held| self.policy.jumps > 0 && !self.model.holds(label.op, held.resource))
        {
            let started = timeline.started_by(held.resource, arrival);
            if started > 0 {
                let first = timeline.queues[held.resource][started.saturating_sub(self.policy.jumps)];
                after = after.min(timeline.taken(&timeline.stays[first as usize]).before());
            }
        }
        self.enter(timeline, from, op, after.max(label.rank));
    }

    fn enter(&mut self, timeline: &Timeline<'_>, from: u32, op: OpId, after: Timestamp) {
        let parent = self.labels[from as usize];
        let mut label = Label {
            op,
            time: self.ready(&parent, op),
            gaps: self.gaps.len() as u32,
            depth: parent.depth + 1,
            parent: from,
            ..parent
        };
        let next_gap = self.choose_gaps(timeline, &parent, &mut label, after);
        if label.rank >= parent.deadline || label.time > self.model.ops[op].latest.second() {
            return;
        }
        if next_gap < parent.deadline {
            let estimate = parent.cost + self.cost_to_go.estimate(op, label.time.max(next_gap.second()));
            self.schedule(estimate, parent.depth, Action::Enter { from, op: op as u32, after: next_gap });
        }
        let stays_for_ever = self.model.successors(op).is_empty() && label.deadline < Timestamp::NEVER;
        let (leaves, could_leave) = (label.time, label.time + self.model.ops[op].duration);
        if stays_for_ever
            || !self.push(timeline, &mut label, &parent, leaves)
            || !{
                let own = label;
                self.push(timeline, &mut label, &own, could_leave)
            }
        {
            return;
        }
        let estimate = label.cost + self.cost_to_go.estimate(op, label.time);
        label.cost += self.model.cost(op, Timestamp::at(label.time)) as f64;
        self.labels.push(label);
        self.schedule(estimate, label.depth, Action::Expand(self.labels.len() as u32 - 1));
    }

    /// Finds the first gaps, ending after a timestamp, that the rank can be in all at once. Returns
    /// when the first of the new ones ends.
    fn choose_gaps(
        &mut self,
        timeline: &Timeline<'_>,
        parent: &Label,
        label: &mut Label,
        mut after: Timestamp,
    ) -> Timestamp {
        let (held_before, op) = (self.model.uses(parent.op), label.op);
        loop {
            self.gaps.truncate(label.gaps as usize);
            let mut next_gap = Timestamp::NEVER;
            let mut changes = usize::from(self.model.ops[op].planned.is_some_and(|planned| planned.detour));
            label.deadline = Timestamp::NEVER;
            for held in self.model.uses(op) {
                let kept = held_before.iter().position(|before| before.resource == held.resource);
                let behind = kept.map(|index| self.gaps[parent.gaps as usize + index]).unwrap_or_else(|| {
                    let (queue, position) =
                        (&timeline.queues[held.resource], timeline.started_by(held.resource, after));
                    if let Some(ahead) = position.checked_sub(1).and_then(|position| timeline.stay(queue[position])) {
                        label.rank = label.rank.max(timeline.freed(ahead));
                        label.time = label.time.max(timeline.released(ahead).second());
                        changes += usize::from(timeline.reverses_timetable(ahead.take as usize, op));
                    }
                    queue.get(position).copied().unwrap_or(NONE)
                });
                if let Some(stay) = timeline.stay(behind) {
                    label.deadline = label.deadline.min(timeline.taken(stay));
                    if kept.is_none() {
                        next_gap = next_gap.min(timeline.taken(stay));
                        changes += usize::from(timeline.reverses_timetable(op, stay.take as usize));
                    }
                }
                self.gaps.push(behind);
            }
            if label.rank < next_gap || label.rank >= parent.deadline {
                label.cost += CHANGE * changes as f64;
                return next_gap;
            }
            after = label.rank;
        }
    }

    /// Charges `label` for the trains pushed if `holder`'s operation ends at a time. Returns whether they can be.
    fn push(&mut self, timeline: &Timeline<'_>, label: &mut Label, holder: &Label, end: Seconds) -> bool {
        for (index, held) in self.model.uses(holder.op).iter().enumerate() {
            let (mut behind, mut free) = (self.gaps[holder.gaps as usize + index], end + held.release);
            for _ in 0..PUSH_CHAIN {
                let Some(stay) = timeline.stay(behind).filter(|stay| timeline.taken(stay).second() < free) else {
                    break;
                };
                if free > self.model.ops[stay.take as usize].latest.second() {
                    return false;
                }
                let (pushed, late) = (free - timeline.taken(stay).second(), (free - timeline.spare_until(stay)).max(0));
                let rate = self.cost_to_go.rate(stay.take as usize);
                let price = self.policy.push_price * pushed as f64 + self.policy.delay_price * rate * late as f64;
                let mut earlier = std::iter::successors(self.pushes.get(label.pushes as usize), |push| {
                    self.pushes.get(push.earlier as usize)
                });
                let paid = earlier.find(|push| push.train == stay.train).map_or(0.0, |push| push.paid);
                if price > paid {
                    label.cost += price - paid;
                    self.pushes.push(Push { train: stay.train, paid: price, earlier: label.pushes });
                    label.pushes = self.pushes.len() as u32 - 1;
                }
                free += self.model.ops[stay.take as usize].duration + stay.release;
                behind = stay.after;
            }
        }
        true
    }

    fn schedule(&mut self, estimate: f64, depth: u32, action: Action) {
        if estimate <= self.budget {
            // The bits of a positive float sort as the float does.
            let order = (!depth << 8) | u32::from(self.rng.u8(..));
            self.agenda.push(Reverse((estimate.to_bits(), order, action)));
        }
    }
}
