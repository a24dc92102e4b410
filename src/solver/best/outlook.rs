//! What the rest of a train's run would cost if it were alone, for any start of any operation.

use crate::dispatch::Seconds;
use crate::solver::model::{Model, Moment, OpId};

pub struct Outlook(Vec<Prospect>);

/// From an operation on, the cost is `base`, and `rate` for each second that it starts after `due`.
#[derive(Clone, Copy)]
struct Prospect {
    base: i64,
    due: Seconds,
    rate: f64,
}

impl Outlook {
    pub fn of(model: &Model) -> Self {
        let nothing = Prospect { base: 0, due: Moment::LATEST.second(), rate: 0.0 };
        let mut prospects = vec![nothing; model.ops.len()];
        for op in (0..model.never()).rev() {
            let onward = model.successors(op).iter().map(|&next| prospects[next]);
            let kindest =
                onward.reduce(|a, b| Prospect { base: a.base.min(b.base), ..if a.due >= b.due { a } else { b } });
            let (mut prospect, earliest) = (kindest.unwrap_or(nothing), model.ops[op].earliest);
            prospect.due -= model.ops[op].duration;
            prospect.base += model.cost(op, earliest);
            for cost in model.costs(op).iter().filter(|cost| cost.coeff > 0) {
                let due = cost.threshold.max(earliest.second());
                if due <= prospect.due {
                    prospect = Prospect { due, rate: cost.coeff as f64, ..prospect };
                }
            }
            prospects[op] = prospect;
        }
        Self(prospects)
    }

    /// The operation's own cost included.
    pub fn estimate(&self, op: OpId, start: Seconds) -> f64 {
        let Prospect { base, due, rate } = self.0[op];
        base as f64 + rate * (start - due).max(0) as f64
    }

    /// What each second costs once the train is late.
    pub fn rate(&self, op: OpId) -> f64 {
        self.0[op].rate
    }

    /// What a train costs at least, from its entry.
    pub fn unavoidable(&self, model: &Model, train: usize) -> i64 {
        self.0[model.ops_of(train).start].base
    }
}
