//! The waits that a plan's cost comes from, found by tracing each late train's critical path back.
//!
//! Invariant: ending any other wait cannot lower the cost by itself.
//! Cost: the length of a critical path for each term of the objective that costs something.

use rustc_hash::FxHashMap;

use crate::dispatch::{DelayCost, Seconds};
use crate::solver::model::OpId;
use crate::solver::simulation::Record;

/// Operations with the weighted delay that is put down to each, in the order of the model.
#[derive(Default)]
pub struct Causes {
    /// Those that waited for another train.
    pub waits: Vec<(OpId, i64)>,
    /// Those that are not their train's first choice of way, such as a broken connection.
    pub diversions: Vec<(OpId, i64)>,
    /// How many operations were traced.
    pub work: u64,
}

/// `terms` are the operations that have costs.
pub fn critical(record: &Record<'_>, terms: &[OpId]) -> Causes {
    let (model, mut work) = (record.model, terms.len() as u64 / 8);
    let (mut waits, mut diversions) = (FxHashMap::default(), FxHashMap::default());
    for (op, time) in terms.iter().filter_map(|&op| Some((op, record.time(op)?))) {
        for &cost @ DelayCost { threshold, .. } in model.costs(op).iter().filter(|cost| cost.at(time) > 0) {
            let mut next = Some(op);
            // No path is longer than the plan.
            for _ in 0..record.len() {
                let Some(op) = next else { break };
                let (previous, start) = (record.previous(op), record.time(op).unwrap_or(0));
                if previous.is_some_and(|previous| model.successors(previous)[0] != op) {
                    *diversions.entry(op).or_default() += cost.increment;
                }
                next = match record.awaited(op) {
                    Some((_, freed_by)) => {
                        let waited =
                            time_behind(record, op, model.ops[freed_by].train, &mut work).min(time - threshold + 1);
                        *waits.entry(op).or_default() += cost.at(time) - cost.at(time - waited);
                        Some(freed_by).filter(|&op| record.time(op).is_some())
                    }
                    // A train that is as early as it can be owes nothing to what went before, but for its choice of way.
                    None => previous.filter(|&previous| {
                        start > model.ops[op].earliest.second() || model.successors(previous).len() > 1
                    }),
                };
                work += 1;
            }
        }
    }
    let sorted = |costs: FxHashMap<OpId, i64>| {
        let mut costs: Vec<_> = costs.into_iter().collect();
        costs.sort_unstable();
        costs
    };
    Causes { waits: sorted(waits), diversions: sorted(diversions), work: work / 4 }
}

/// How long a train has waited, up to an operation, since it last waited for any but this other one. Behind a
/// slower train, only the last of many short waits is on the critical path, but going first would end them all.
fn time_behind(record: &Record<'_>, op: OpId, other: usize, work: &mut u64) -> Seconds {
    let so_far = std::iter::successors(Some(op), |&op| record.previous(op)).inspect(|_| *work += 1);
    let waits = so_far.filter_map(|op| Some((op, record.awaited(op)?.1)));
    let behind = waits.take_while(|&(_, freed_by)| record.model.ops[freed_by].train == other);
    behind.filter_map(|(op, _)| Some(record.time(op)? - record.ready(op))).sum()
}
