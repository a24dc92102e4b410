//! What the rest of a train's run would cost if it were alone, for any start of any operation.
//!
//! Cost: one backward pass over the operations, and constant time for each estimate.

use crate::dispatch::Seconds;
use crate::solver::model::{Model, OpId, Timestamp};

pub struct CostToGo(Vec<Estimate>);

/// From an operation on, the cost is `base`, and `rate` for each second that it starts after `due`.
#[derive(Clone, Copy)]
struct Estimate {
    base: i64,
    due: Seconds,
    rate: f64,
}

impl CostToGo {
    pub fn of(model: &Model) -> Self {
        let nothing = Estimate { base: 0, due: Timestamp::LATEST.second(), rate: 0.0 };
        let mut estimates = vec![nothing; model.ops.len()];
        for op in (0..model.never()).rev() {
            let onward = model.successors(op).iter().map(|&next| estimates[next]);
            let cheapest =
                onward.reduce(|a, b| Estimate { base: a.base.min(b.base), ..if a.due >= b.due { a } else { b } });
            let (mut estimate, earliest) = (cheapest.unwrap_or(nothing), model.ops[op].earliest);
            estimate.due -= model.ops[op].duration;
            estimate.base += model.cost(op, earliest);
            for cost in model.costs(op).iter().filter(|cost| cost.coeff > 0) {
                let due = cost.threshold.max(earliest.second());
                if due <= estimate.due {
                    estimate = Estimate { due, rate: cost.coeff as f64, ..estimate };
                }
            }
            estimates[op] = estimate;
        }
        Self(estimates)
    }

    /// The operation's own cost included.
    pub fn estimate(&self, op: OpId, start: Seconds) -> f64 {
        let Estimate { base, due, rate } = self.0[op];
        base as f64 + rate * (start - due).max(0) as f64
    }

    /// What each second costs once the train is late.
    pub fn rate(&self, op: OpId) -> f64 {
        self.0[op].rate
    }

    /// A lower bound on each train's cost.
    pub fn of_each_train(model: &Model) -> Vec<i64> {
        let cost_to_go = Self::of(model);
        (0..model.trains()).map(|train| cost_to_go.unavoidable(model, train)).collect()
    }

    /// What a train costs at least, from its entry.
    pub fn unavoidable(&self, model: &Model, train: usize) -> i64 {
        self.0[model.ops_of(train).start].base
    }
}
