//! What the programme orders: a train's holds of resources, on all its routes.

use crate::solver::graph::implied_pairs;
use crate::solver::model::{Model, OpId, Visit};

/// A train, and a position among its holds.
pub type HoldId = (usize, usize);

/// Pairs of holds that keep one order, and so share a binary.
pub type Run = Vec<(HoldId, HoldId)>;

/// A hold is a visit that is cut wherever routes part or meet. Its `free` is its first way on.
pub struct Holds {
    pub by_train: Vec<Vec<Visit>>,
    /// The last operation of each.
    last: Vec<Vec<OpId>>,
    pub by_resource: Vec<Vec<HoldId>>,
    has_one_route: Vec<bool>,
}

impl Holds {
    pub fn of(model: &Model) -> Self {
        let mut ways_in = vec![0; model.ops.len()];
        (0..model.never()).flat_map(|op| model.successors(op)).for_each(|&next| ways_in[next] += 1);
        let mut holds = Self {
            by_train: Vec::new(),
            last: Vec::new(),
            by_resource: vec![Vec::new(); model.resources],
            has_one_route: Vec::new(),
        };
        for train in 0..model.trains() {
            let (mut own, mut last): (Vec<Visit>, Vec<OpId>) = (Vec::new(), Vec::new());
            for op in model.ops_of(train) {
                let free = model.successors(op).first().copied().unwrap_or(model.never());
                for held in model.uses(op) {
                    let goes_on = |&&(owner, index): &&HoldId| {
                        let covered = |earlier: &Visit| earlier.release <= model.ops[op].duration + held.release;
                        owner == train
                            && ways_in[op] == 1
                            && model.successors(last[index]) == [op]
                            && covered(&own[index])
                    };
                    let mut recent =
                        holds.by_resource[held.resource].iter().rev().take_while(|&&(owner, _)| owner == train);
                    if let Some(&(_, index)) = recent.find(goes_on) {
                        (own[index].free, own[index].release, last[index]) = (free, held.release, op);
                    } else {
                        holds.by_resource[held.resource].push((train, own.len()));
                        own.push(Visit { resource: held.resource, train, take: op, free, release: held.release });
                        last.push(op);
                    }
                }
            }
            holds.has_one_route.push(model.ops_of(train).all(|op| model.successors(op).len() <= 1));
            holds.by_train.push(own);
            holds.last.push(last);
        }
        holds
    }

    pub fn get(&self, (train, index): HoldId) -> &Visit {
        &self.by_train[train][index]
    }

    pub fn last(&self, (train, index): HoldId) -> OpId {
        self.last[train][index]
    }

    /// With what it implies, where both trains' routes are fixed. The lower train comes first.
    pub fn run(&self, a: HoldId, b: HoldId) -> Run {
        let (a, b) = (a.min(b), a.max(b));
        let fixed = self.has_one_route[a.0] && self.has_one_route[b.0];
        let pairs = implied_pairs([&self.by_train[a.0], &self.by_train[b.0]], (a.1, b.1), |_, _| fixed);
        pairs.into_iter().map(|(i, j)| ((a.0, i), (b.0, j))).collect()
    }
}
