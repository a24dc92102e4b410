//! The Shifting Bottleneck loop of `sb`: picks the costliest place ahead, settles its order, and goes on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::descent::{Descent, Effort};
use super::moves::{Move, MoveKey};
use crate::dispatch::{Plan, Seconds};
use crate::solver::outcome::Bottleneck;
use crate::solver::simulation::{Record, Rollout};
use crate::solver::task::Task;

/// The places that compete to be the next bottleneck have a wait this soon after the first that is open.
/// Further ahead, the times would still move with the orders before them.
const HORIZON: Seconds = 300;

/// A pass that gains nothing is followed by one with the next effort, and one that gains by the first again.
const EFFORTS: [Effort; 4] = [
    Effort { follow_ups: 0, losses: 0, backs_up: false },
    Effort { follow_ups: 4, losses: 0, backs_up: false },
    Effort { follow_ups: 12, losses: 0, backs_up: false },
    Effort { follow_ups: 12, losses: 1, backs_up: true },
];

pub struct Search<'a> {
    descent: Descent<'a>,
    bottlenecks: Vec<Bottleneck>,
    /// Each operation's start as the last bottleneck left it.
    settled: Vec<Option<Seconds>>,
}

/// The work for a plan of so many starts: a twentieth of a second for half an hour of a busy junction, and about
/// a second at most. On a whole day, the first plan and the checks take their share of that.
fn budget(starts: u64) -> u64 {
    (starts * starts / 3).clamp(150_000, 4_000_000).saturating_sub(20 * starts).max(starts * 8)
}

impl<'a> Search<'a> {
    pub fn new(task: &'a Task<'a>, rollout: Rollout<'a>) -> Self {
        let record = rollout.record();
        let (settled, budget) =
            ((0..record.model.never()).map(|op| record.time(op)).collect(), budget(record.len() as u64));
        Self { descent: Descent::new(task, rollout, budget), bottlenecks: Vec::new(), settled }
    }

    /// Hands on each pass's plan if it is better. Returns the bottlenecks whose order it changed or, if the
    /// first plan's orders all stand, the costliest.
    pub fn run(mut self, on_plan: impl Fn(Plan)) -> Vec<Bottleneck> {
        let costliest = costliest(self.descent.moves().iter());
        let mut level = 0;
        while let Some(&effort) = EFFORTS.get(level).filter(|_| !self.descent.is_over()) {
            let before = self.descent.record().cost;
            self.pass(effort);
            level += 1;
            if self.descent.record().cost < before {
                on_plan(self.descent.record().plan());
                level = 0;
            }
        }
        if self.bottlenecks.is_empty() { Vec::from_iter(costliest) } else { self.bottlenecks }
    }

    /// Rolls the horizon through the plan once, and tries each move once.
    fn pass(&mut self, effort: Effort) {
        let (mut moves, mut tried) = (self.descent.moves(), FxHashSet::<MoveKey>::default());
        while !self.descent.is_over() {
            let open = moves.iter().filter(|next| !tried.contains(&next.key()));
            let Some(end) = open.clone().map(|next| next.time + HORIZON).min() else { break };
            let Some(bottleneck) = costliest(open.filter(|next| next.time <= end)) else { break };
            let (before, place) = (self.descent.record().cost, bottleneck.resource);
            let mut first_change = None;
            while let Some(next) = moves
                .iter()
                .filter(|next| next.place == place && next.time <= end && !tried.contains(&next.key()))
                .min_by_key(|next| next.time)
                .filter(|_| !self.descent.is_over())
            {
                tried.insert(next.key());
                if self.descent.attempt(next, effort, &moves, self.descent.record().cost) {
                    first_change.get_or_insert(next.time);
                    moves = self.descent.moves();
                }
            }
            if let Some(time) = first_change {
                let saving = Some(before - self.descent.record().cost);
                let before = moved_trains(self.descent.record(), &mut self.settled);
                self.bottlenecks.push(Bottleneck { time, saving, before, ..bottleneck });
            }
        }
    }
}

/// The place to which the moves put down the most delay.
fn costliest<'a>(moves: impl Iterator<Item = &'a Move>) -> Option<Bottleneck> {
    let mut places = FxHashMap::default();
    for next in moves {
        let (cost, time) = places.entry(next.place).or_insert((0, next.time));
        (*cost, *time) = (*cost + next.cost, next.time.min(*time));
    }
    let (resource, (cost, time)) = places.into_iter().max_by_key(|&(resource, (cost, _))| (cost, resource))?;
    Some(Bottleneck { resource, time, cost, saving: Some(0), before: Plan::default() })
}

/// Brings `settled` up to date with a record, and returns the old events of the trains that differ.
fn moved_trains(record: &Record<'_>, settled: &mut [Option<Seconds>]) -> Plan {
    let (model, mut events) = (record.model, Vec::new());
    for ops in (0..model.trains()).map(|train| model.ops_of(train)) {
        if ops.clone().any(|op| settled[op] != record.time(op)) {
            let old = ops.filter_map(|op| Some(model.event(op, std::mem::replace(&mut settled[op], record.time(op))?)));
            events.extend(old);
        }
    }
    Plan { events }
}
