//! The alternative graph: each operation's head (earliest start) under the orders and routes chosen so far, with undo.
//!
//! Invariant: heads are lower bounds. Where a train's route is still open, an operation's head is that
//! of its quickest way in, and orders join only operations that are certain to be on a route.
//! Cost: a choice takes O(k log k) for the k heads that it raises, and so does its undo.
//! Source: Mascis and Pacciarelli (2002).

mod cycle;
mod implied;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::model::{Model, OpId, Timestamp, Visit};
use crate::dispatch::Seconds;
pub use implied::implied_pairs;

/// From the operation that frees a resource to the one that takes it next.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub to: OpId,
    pub release: Seconds,
    pub resource: usize,
}

/// Why a choice is impossible. The graph must then be wound back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Impossible {
    Cycle,
    /// A train would miss a start window, or has no route left.
    Late,
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub struct Mark(usize);

#[derive(Clone, Copy)]
enum Change {
    Head(OpId, Timestamp),
    Arc(OpId),
    Closed(usize),
    Certain(OpId),
}

#[derive(Clone)]
pub struct Graph<'a> {
    pub model: &'a Model,
    /// `NEVER` for an operation that is ruled out.
    heads: Vec<Timestamp>,
    arcs: Vec<SmallVec<[Arc; 2]>>,
    /// For each operation, those before it, with the edges' numbers.
    ways_in: Vec<SmallVec<[(OpId, usize); 1]>>,
    closed: Vec<bool>,
    certain: Vec<bool>,
    trail: Vec<Change>,
    /// Raised operations, by their heads before: that is a topological order.
    pending: BinaryHeap<Reverse<(Timestamp, OpId)>>,
    queued: Vec<bool>,
}

impl<'a> Graph<'a> {
    /// With no order chosen. It is impossible if some train cannot keep its windows even alone.
    pub fn new(model: &'a Model) -> Result<Self, Impossible> {
        let count = model.ops.len();
        let mut graph = Self {
            model,
            heads: model.ops.iter().map(|op| op.earliest).collect(),
            arcs: vec![SmallVec::new(); count],
            ways_in: vec![SmallVec::new(); count],
            closed: vec![false; model.edge_count()],
            certain: vec![false; count],
            trail: Vec::new(),
            pending: BinaryHeap::new(),
            queued: vec![false; count],
        };
        for op in 0..count {
            for (&next, edge) in model.successors(op).iter().zip(model.edge_ids(op)) {
                graph.ways_in[next].push((op, edge));
            }
        }
        graph.certain[model.never()] = true;
        for train in 0..model.trains() {
            graph.review_routes(train)?;
        }
        graph.trail.clear();
        Ok(graph)
    }

    pub fn head(&self, op: OpId) -> Timestamp {
        self.heads[op]
    }

    pub fn arcs(&self, op: OpId) -> &[Arc] {
        &self.arcs[op]
    }

    /// The operations from which this one can still be reached.
    pub fn ways_in(&self, op: OpId) -> impl Iterator<Item = OpId> {
        self.ways_in[op]
            .iter()
            .filter(|&&(from, edge)| !self.closed[edge] && self.heads[from] < Timestamp::NEVER)
            .map(|&(from, _)| from)
    }

    /// When the next operation could start.
    pub fn end(&self, op: OpId) -> Timestamp {
        self.heads[op].after(self.model.ops[op].duration)
    }

    /// Whether, at the present heads, `first` has released its resource when `second` takes it.
    pub fn precedes(&self, first: &Visit, second: &Visit) -> bool {
        self.heads[first.free].after(first.release) <= self.heads[second.take]
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    /// The operations whose heads have risen since a mark, some of them more than once.
    pub fn raised_since(&self, mark: Mark) -> impl Iterator<Item = OpId> {
        self.trail[mark.0..].iter().filter_map(|change| if let Change::Head(op, _) = change { Some(*op) } else { None })
    }

    pub fn undo(&mut self, mark: Mark) {
        for Reverse((_, op)) in self.pending.drain() {
            self.queued[op] = false;
        }
        for change in self.trail.drain(mark.0..).rev() {
            match change {
                Change::Head(op, before) => self.heads[op] = before,
                Change::Arc(op) => drop(self.arcs[op].pop()),
                Change::Closed(edge) => self.closed[edge] = false,
                Change::Certain(op) => self.certain[op] = false,
            }
        }
    }

    /// Lets one visit go before another of the same resource.
    pub fn order(&mut self, first: &Visit, second: &Visit) -> Result<(), Impossible> {
        self.arcs[first.free].push(Arc { to: second.take, release: first.release, resource: first.resource });
        self.trail.push(Change::Arc(first.free));
        self.raise(second.take, self.heads[first.free].after(first.release))?;
        self.propagate(first.free)
    }

    /// Closes every other way on from an operation.
    pub fn take_way(&mut self, op: OpId, next: OpId) -> Result<(), Impossible> {
        for (&to, edge) in self.model.successors(op).iter().zip(self.model.edge_ids(op)) {
            if to != next && !std::mem::replace(&mut self.closed[edge], true) {
                self.trail.push(Change::Closed(edge));
            }
        }
        self.review_routes(self.model.ops[op].train)
    }

    /// Brings a train's heads in line with its open routes, and finds what these all share.
    fn review_routes(&mut self, train: usize) -> Result<(), Impossible> {
        let (model, ops) = (self.model, self.model.ops_of(train));
        for op in ops.clone() {
            let head = if op == ops.start { self.heads[op] } else { self.quickest_way_in(op) };
            self.raise(op, head.max(self.heads[op]))?;
        }
        self.propagate(model.never())?;
        let onward = |graph: &Self, op: OpId| {
            let open = model.successors(op).iter().zip(model.edge_ids(op));
            open.filter(|&(&to, edge)| !graph.closed[edge] && graph.heads[to] < Timestamp::NEVER)
                .map(|(&to, _)| to)
                .max()
        };
        for op in ops.clone().rev().skip(1) {
            if onward(self, op).is_none() {
                self.raise(op, Timestamp::NEVER)?;
            }
        }
        self.propagate(model.never())?;
        if self.heads[ops.end - 1] == Timestamp::NEVER {
            return Err(Impossible::Late);
        }
        let mut furthest = ops.start;
        for op in ops.clone().filter(|&op| self.heads[op] < Timestamp::NEVER).collect::<Vec<_>>() {
            if furthest == op && !std::mem::replace(&mut self.certain[op], true) {
                self.trail.push(Change::Certain(op));
            }
            furthest = furthest.max(onward(self, op).unwrap_or(op));
        }
        Ok(())
    }

    fn quickest_way_in(&self, op: OpId) -> Timestamp {
        self.ways_in(op).map(|from| self.end(from)).min().unwrap_or(Timestamp::NEVER)
    }

    fn raise(&mut self, op: OpId, to: Timestamp) -> Result<(), Impossible> {
        let (to, before) = (if to > self.model.ops[op].latest { Timestamp::NEVER } else { to }, self.heads[op]);
        if to <= before {
            return Ok(());
        }
        if to == Timestamp::NEVER && self.certain[op] {
            return Err(Impossible::Late);
        }
        self.trail.push(Change::Head(op, before));
        self.heads[op] = to;
        if !std::mem::replace(&mut self.queued[op], true) {
            self.pending.push(Reverse((before, op)));
        }
        Ok(())
    }

    /// A change that comes round to `source`, where it started, has found a cycle.
    fn propagate(&mut self, source: OpId) -> Result<(), Impossible> {
        while let Some(Reverse((_, op))) = self.pending.pop() {
            self.queued[op] = false;
            for &next in self.model.successors(op) {
                self.raise(next, self.quickest_way_in(next))?;
            }
            for index in 0..self.arcs[op].len() {
                let Arc { to, release, .. } = self.arcs[op][index];
                self.raise(to, self.heads[op].after(release))?;
            }
            if self.queued[source] {
                return Err(Impossible::Cycle);
            }
        }
        Ok(())
    }
}
