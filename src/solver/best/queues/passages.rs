//! What a train does on every one of its routes: the holds that it cannot avoid, and the stages at which it pays.

use crate::dispatch::Seconds;
use crate::solver::best::stages::{Stage, Step, stages_of};
use crate::solver::model::{Model, OpId, Timestamp};

/// A resource is taken at the start of a stage, and no other train can have it for some time.
#[derive(Clone, Copy)]
pub struct Passage {
    pub resource: usize,
    pub stage: usize,
    pub earliest: Seconds,
    pub length: Seconds,
}

/// The start of a stage at which the train pays, or takes a resource that has a price.
pub struct Point {
    pub earliest: Seconds,
    /// The least time since the point before.
    pub after: Seconds,
    /// The train pays the cost of one of these. Empty if some route pays nothing here.
    pub paying: Vec<OpId>,
    pub passages: Vec<Passage>,
}

impl Point {
    pub fn cost(&self, model: &Model, start: Seconds) -> i64 {
        self.paying.iter().map(|&op| model.cost(op, Timestamp::at(start))).min().unwrap_or(0)
    }
}

/// Those up to the last stage at which every second of delay costs. Later ones could be put off for nothing.
pub fn passages_of(model: &Model, train: usize) -> Vec<Passage> {
    let stages = stages_of(model, train);
    let rises = |&op: &OpId| model.costs(op).iter().any(|cost| cost.coeff > 0);
    let is_costly = |stage: &Stage| stage.iter().all(|step| !step.continues && rises(&step.op));
    let mut passages = Vec::<Passage>::new();
    for first in 0..stages.iter().rposition(is_costly).unwrap_or(0) {
        for resource in model.uses(stages[first][0].op).iter().map(|held| held.resource) {
            let is_held = |stage: &Stage| stage.iter().all(|step| model.holds(step.op, resource));
            let end = first + stages[first..stages.len() - 1].iter().take_while(|stage| is_held(stage)).count();
            if end == first || (first > 0 && is_held(&stages[first - 1])) {
                continue;
            }
            let uses = stages[end - 1].iter().flat_map(|step| model.uses(step.op));
            let release = uses.filter(|held| held.resource == resource).map(|held| held.release).min().unwrap_or(0);
            let length = shortest_run(&stages[first..end]) + release;
            // A train may come back to a resource that it has not yet released.
            let before = passages.iter().rfind(|before| before.resource == resource);
            if length > 0 && before.is_none_or(|before| shortest_run(&stages[before.stage..first]) >= before.length) {
                passages.push(Passage { resource, stage: first, earliest: earliest(model, &stages[first]), length });
            }
        }
    }
    passages
}

/// In the train's order.
pub fn points_of(model: &Model, train: usize, passages: &[Passage]) -> Vec<Point> {
    let (stages, mut points, mut before) = (stages_of(model, train), Vec::<Point>::new(), 0);
    for (position, stage) in stages.iter().enumerate() {
        let pays = stage.iter().all(|step| !step.continues && !model.costs(step.op).is_empty());
        let mut paying: Vec<_> = stage.iter().filter(|_| pays).map(|step| step.op).collect();
        paying.dedup_by_key(|&mut op| model.costs(op));
        let passages: Vec<_> = passages.iter().copied().filter(|passage| passage.stage == position).collect();
        if pays || !passages.is_empty() {
            let after = shortest_run(&stages[std::mem::replace(&mut before, position)..position]);
            let earliest = earliest(model, stage).max(points.last().map_or(0, |point| point.earliest + after));
            points.push(Point { earliest, after, paying, passages });
        }
    }
    points
}

fn earliest(model: &Model, stage: &Stage) -> Seconds {
    stage.iter().map(|step| step.earliest(model)).min().unwrap_or(0)
}

/// From the start of the first stage to the end of the last.
fn shortest_run(stages: &[Stage]) -> Seconds {
    let mut ends = Vec::new();
    for stage in stages {
        let start = |step: &Step| step.previous.iter().filter_map(|&before| ends.get(before).copied()).min();
        ends = stage.iter().map(|step| start(step).unwrap_or(0) + step.duration).collect();
    }
    ends.into_iter().min().unwrap_or(0)
}
