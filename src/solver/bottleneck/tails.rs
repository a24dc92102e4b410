//! For each operation, the trains that it can delay, and how late it may start before it does.
//!
//! Cost: one backward pass over the graph, with at most `MAX_SINKS` tails for each operation.
//! Source: the local due dates of Pinedo and Singer (1999).

use std::ops::Range;

use crate::dispatch::Seconds;
use crate::solver::graph::Graph;
use crate::solver::model::OpId;
use crate::solver::task::Task;

/// An operation keeps only this many sinks, the most urgent. That bounds the time and memory on a
/// whole day's timetable, where the rest are hours away.
const MAX_SINKS: usize = 32;

/// A term of the objective.
#[derive(Clone, Copy)]
pub struct Sink {
    pub op: OpId,
    pub train: usize,
    pub weight: i64,
    due: Seconds,
}

/// An operation's longest path to one sink.
#[derive(Clone, Copy)]
pub struct Tail {
    pub sink: usize,
    /// `max(C, due) − L`: starting later than this makes the sink cost more.
    pub latest: Seconds,
    /// The earliest operation of the sink's train to which there is a path.
    pub reaches: OpId,
}

pub struct Tails {
    pub sinks: Vec<Sink>,
    /// All sinks count as one, whose cost is the largest lateness.
    pub single_sink: bool,
    tails: Vec<Tail>,
    of_op: Vec<Range<usize>>,
}

fn sinks(graph: &Graph<'_>) -> impl Iterator<Item = Sink> {
    let model = graph.model;
    (0..model.never()).flat_map(move |op| {
        let terms = model.costs(op).iter().filter(|cost| cost.coeff > 0);
        terms.map(move |cost| Sink { op, train: model.ops[op].train, weight: cost.coeff, due: cost.threshold })
    })
}

pub fn largest_lateness(graph: &Graph<'_>) -> Seconds {
    sinks(graph).map(|sink| graph.head(sink.op).second() - sink.due).fold(0, Seconds::max)
}

impl Tails {
    /// None if the time is up.
    pub fn of(task: &Task<'_>, graph: &Graph<'_>, single_sink: bool) -> Option<Self> {
        let model = graph.model;
        let mut all =
            Self { sinks: sinks(graph).collect(), single_sink, tails: Vec::new(), of_op: vec![0..0; model.ops.len()] };
        let largest = largest_lateness(graph);
        let mut order: Vec<_> = (0..model.never()).map(|op| (graph.head(op), op)).collect();
        order.sort_unstable();
        let mut merged: Vec<Tail> = Vec::new();
        let mut slots = vec![usize::MAX; all.sinks.len()];
        for (done, &(head, op)) in order.iter().rev().enumerate() {
            if done % 1024 == 0 && task.must_stop() {
                return None;
            }
            let mut merge = |tail: Tail| match merged.get_mut(slots[tail.sink]).filter(|known| known.sink == tail.sink)
            {
                Some(known) => {
                    (known.latest, known.reaches) = (known.latest.min(tail.latest), known.reaches.min(tail.reaches))
                }
                None => {
                    slots[tail.sink] = merged.len();
                    merged.push(tail);
                }
            };
            let own = all.sinks.partition_point(|sink| sink.op < op);
            for (sink, &Sink { due, .. }) in
                all.sinks.iter().enumerate().skip(own).take_while(|(_, sink)| sink.op == op)
            {
                merge(Tail {
                    sink,
                    latest: if single_sink { due + largest } else { due.max(head.second()) },
                    reaches: op,
                });
            }
            let onward = model.successors(op).iter().map(|&next| (next, model.ops[op].duration));
            for (next, length) in onward.chain(graph.arcs(op).iter().map(|arc| (arc.to, arc.release))) {
                for tail in all.at(next) {
                    let reaches = if all.sinks[tail.sink].train == model.ops[op].train {
                        tail.reaches.min(op)
                    } else {
                        tail.reaches
                    };
                    merge(Tail { latest: tail.latest - length, reaches, ..*tail });
                }
            }
            if merged.len() > MAX_SINKS {
                merged.select_nth_unstable_by_key(MAX_SINKS, |tail| tail.latest);
                merged.truncate(MAX_SINKS);
            }
            all.of_op[op] = all.tails.len()..all.tails.len() + merged.len();
            all.tails.append(&mut merged);
        }
        Some(all)
    }

    pub fn at(&self, op: OpId) -> &[Tail] {
        &self.tails[self.of_op[op].clone()]
    }
}
