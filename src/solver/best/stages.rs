//! A train's operations in stages, such that every route takes one step in each.
//!
//! A stage has one start for all of its steps. So parallel tracks share their times, and what is learnt about one
//! holds for the others. Where a route has fewer operations than another, one of them continues over more stages.

use smallvec::SmallVec;

use crate::dispatch::Seconds;
use crate::solver::model::{Model, OpId};

pub struct Step {
    pub op: OpId,
    /// The operation started at an earlier stage.
    pub continues: bool,
    pub duration: Seconds,
    /// Positions in the stages before and after.
    pub previous: SmallVec<[usize; 2]>,
    pub next: SmallVec<[usize; 2]>,
}

pub type Stage = Vec<Step>;

pub fn stages_of(model: &Model, train: usize) -> Vec<Stage> {
    let ops = model.ops_of(train);
    let starting = starting_together(model, train);
    // For each operation: its stage, and its position there.
    let mut places = vec![(0, 0); ops.len()];
    for (stage, together) in starting.iter().enumerate() {
        together.iter().enumerate().for_each(|(position, op)| places[op - ops.start] = (stage, position));
    }
    let steps =
        |together: Vec<OpId>| together.into_iter().map(|op| Step::new(op, false, model.ops[op].duration)).collect();
    let mut stages: Vec<Stage> = starting.into_iter().map(steps).collect();
    for op in ops.clone() {
        let (mut stage, mut position) = places[op - ops.start];
        let mut onward: SmallVec<[_; 4]> = model.successors(op).iter().map(|next| places[next - ops.start]).collect();
        onward.sort_unstable();
        onward.dedup();
        for (next_stage, next) in onward {
            while stage + 1 < next_stage {
                let added = stages[stage + 1].len();
                stages[stage + 1].push(Step::new(op, true, 0));
                join(&mut stages, stage, position, added);
                (stage, position) = (stage + 1, added);
            }
            join(&mut stages, stage, position, next);
        }
    }
    stages
}

impl Step {
    pub fn earliest(&self, model: &Model) -> Seconds {
        let op = &model.ops[self.op];
        op.earliest.second() + if self.continues { op.duration } else { 0 }
    }

    fn new(op: OpId, continues: bool, duration: Seconds) -> Self {
        Self { op, continues, duration, previous: SmallVec::new(), next: SmallVec::new() }
    }
}

fn join(stages: &mut [Stage], stage: usize, from: usize, to: usize) {
    stages[stage][from].next.push(to);
    stages[stage + 1][to].previous.push(from);
}

/// The operations that start at each stage. One that takes no time goes ahead of the others, and one that
/// costs waits for them: so the routes keep level, and pay at the same stages.
fn starting_together(model: &Model, train: usize) -> Vec<Vec<OpId>> {
    let ops = model.ops_of(train);
    let mut ways_in = vec![0; ops.len()];
    ops.clone().flat_map(|op| model.successors(op)).for_each(|next| ways_in[next - ops.start] += 1);
    let (mut stages, mut ready) = (Vec::new(), vec![ops.start]);
    while !ready.is_empty() {
        let is_free = |&op: &OpId| model.costs(op).is_empty();
        let mut together: Vec<_> = ready.iter().copied().filter(is_free).collect();
        if together.is_empty() {
            together.clone_from(&ready);
        }
        let is_instant = |&op: &OpId| model.ops[op].duration == 0;
        if together.iter().any(is_instant) {
            together.retain(is_instant);
        }
        ready.retain(|op| !together.contains(op));
        for &next in together.iter().flat_map(|&op| model.successors(op)) {
            ways_in[next - ops.start] -= 1;
            ready.extend((ways_in[next - ops.start] == 0).then_some(next));
        }
        stages.push(together);
    }
    stages
}
