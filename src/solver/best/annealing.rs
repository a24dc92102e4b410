//! Large neighbourhood search: removes a few trains that delay each other, and inserts them again.
//!
//! Invariant: between moves the timeline is a valid plan. Simulated annealing decides which moves stay.
//! Cost: one insertion for each train of the group, which has at most `LARGEST_GROUP`.

use super::insertion::{Inserter, InsertionPolicy};
use super::timeline::{Score, Stay, Timeline};
use crate::solver::cost_to_go::CostToGo;

/// The chance of adding one more train to a group.
const GROWTH: f64 = 0.65;
const LARGEST_GROUP: usize = 8;
/// The chance that the train added must wait for, or be waited for by, a member. Otherwise any
/// neighbour on a resource will do.
const WAITS_ONLY: f64 = 0.7;
/// The chance that the group's first train stays, and only those around it move.
const SEED_STAYS: f64 = 0.3;
/// A way's estimate is rough, so the search looks this many times further than the move can afford.
const BUDGET_FACTOR: f64 = 1.5;

pub struct Annealer<'a> {
    pub timeline: Timeline<'a>,
    pub inserter: Inserter<'a>,
    cost_to_go: &'a CostToGo,
    group: Vec<usize>,
}

impl<'a> Annealer<'a> {
    pub fn new(timeline: Timeline<'a>, inserter: Inserter<'a>, cost_to_go: &'a CostToGo) -> Self {
        Self { timeline, inserter, cost_to_go, group: Vec::new() }
    }

    /// What a train costs beyond what it would alone.
    fn excess(&self, train: usize) -> i64 {
        self.timeline.costs[train] - self.cost_to_go.unavoidable(self.timeline.model, train)
    }

    /// The median excess of the trains that have any: the scale of what one move can change.
    pub fn typical_excess(&self) -> f64 {
        let mut excesses: Vec<_> =
            (0..self.timeline.costs.len()).map(|train| self.excess(train)).filter(|&excess| excess > 0).collect();
        excesses.sort_unstable();
        excesses.get(excesses.len() / 2).map_or(0.0, |&excess| excess as f64)
    }

    /// Tries one move. A worse plan is accepted with a chance that falls with the temperature.
    pub fn step(&mut self, temperature: f64) {
        let tolerance = -temperature * (1.0 - self.inserter.rng.f64()).ln();
        let before = self.timeline.score;
        let limit =
            if tolerance < 1.0 { before } else { Score { cost: before.cost + tolerance as i64, changes: i64::MAX } };
        let seed = self.pick_train();
        self.gather(seed);
        self.reinsert(limit);
    }

    /// Tries once to bring a train back to its planned tracks and order, at no cost in delay.
    pub fn tidy(&mut self, train: usize, alone: bool) {
        if alone {
            self.group = vec![train]
        } else {
            self.gather(train)
        }
        self.reinsert(self.timeline.score);
    }

    /// Mostly one that is held up.
    fn pick_train(&mut self) -> usize {
        let trains = self.timeline.costs.len();
        let mut train = self.inserter.rng.usize(..trains);
        for _ in 0..trains {
            if self.excess(train) > 0 {
                break;
            }
            train = self.inserter.rng.usize(..trains);
        }
        train
    }

    /// Grows a group from one train, along the stays at which one waits for another.
    fn gather(&mut self, seed: usize) {
        let (timeline, rng) = (&self.timeline, &mut self.inserter.rng);
        self.group.clear();
        self.group.push(seed);
        while rng.f64() < GROWTH && self.group.len() < LARGEST_GROUP {
            let member = self.group[rng.usize(..self.group.len())];
            let waits_only = rng.f64() < WAITS_ONLY;
            let counts =
                |first: &Stay, second: &Stay| !waits_only || timeline.released(first) == timeline.taken(second);
            let neighbours = |stay: &Stay| {
                [
                    timeline.stay(stay.before).filter(|ahead| counts(ahead, stay)),
                    timeline.stay(stay.after).filter(|behind| counts(stay, behind)),
                ]
            };
            let others =
                timeline.stays_of(member).iter().flat_map(neighbours).flatten().map(|other| other.train as usize);
            let outsiders: Vec<_> = others.filter(|other| !self.group.contains(other)).collect();
            self.group.extend(rng.choice(outsiders));
        }
        if rng.f64() < SEED_STAYS && self.group.len() > 1 {
            self.group.swap_remove(0);
        }
        rng.shuffle(&mut self.group);
    }

    fn reinsert(&mut self, limit: Score) {
        if self.try_reinsert(limit).is_some() { self.timeline.commit() } else { self.timeline.roll_back() }
    }

    fn try_reinsert(&mut self, limit: Score) -> Option<()> {
        let Self { timeline, inserter, cost_to_go, group } = self;
        let model = timeline.model;
        // What the trains that are still out will cost at least.
        let mut owed: i64 = group.iter().map(|&train| cost_to_go.unavoidable(model, train)).sum();
        group.iter().for_each(|&train| timeline.remove(train));
        timeline.settle(None).ok()?;
        for &train in &*group {
            owed -= cost_to_go.unavoidable(model, train);
            let (policy, room) = (InsertionPolicy::random(&mut inserter.rng), limit.cost - timeline.score.cost - owed);
            timeline.refresh_spare_times();
            let path = inserter.find(timeline, train, policy, room as f64 * BUDGET_FACTOR + 1.0)?;
            timeline.place(train, &path);
            timeline.settle(Some(train)).ok()?;
            if timeline.score.cost + owed > limit.cost {
                return None;
            }
        }
        (timeline.score <= limit).then_some(())
    }
}
