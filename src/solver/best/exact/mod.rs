//! Branch and bound over orders and routes, which proves bounds, optimality and infeasibility.
//!
//! A node is a graph in which every train takes its cheapest open route at its earliest times. Where
//! two trains clash, both orders are probed; that settles many clashes outright, adds to the bound, and
//! shows which one to branch on. A clash on an uncertain route branches on the route: first at the
//! resources where that has lately led to dead ends, so that no unrelated choice is tried both ways.
//!
//! Invariant: no plan below a node costs less than the node's bound.
//! Cost: exponential in the clashes, so each search has a limit on its work.
//! Source: the alternative graph of Mascis and Pacciarelli (2002); the bound is our own.

mod bound;
mod clashes;

use smallvec::SmallVec;

use super::timeline::Path;
use crate::solver::graph::{Graph, Impossible, Mark};
use crate::solver::model::{Model, OpId, Timestamp, Visit};
use crate::solver::task::Task;
pub use bound::Floor;
use bound::{Rises, total};

/// Deeper than this, the search would neither end nor fit on the stack.
const MAX_DEPTH: usize = 1000;

/// The search ran out of work or time before it was through.
pub struct Unfinished;

/// The visits of two trains that must keep one order, each pair with the first train's first.
type Clash = Vec<(Visit, Visit)>;

enum Branching {
    /// The clash, and whether its second train should be tried first.
    Order(Clash, bool),
    /// An operation that some open route avoids, and the resource on which it clashes.
    Route(OpId, Option<usize>),
    /// Nothing clashes: the node is a plan.
    Leaf,
    Pruned,
    /// Some clashes had only one way out, which has been taken.
    Again,
}

pub struct Exact<'a> {
    task: &'a Task<'a>,
    model: &'a Model,
    graph: Graph<'a>,
    /// For each train with only one route, the operations that have costs.
    costly: Vec<Option<Vec<OpId>>>,
    costs: Vec<i64>,
    routes: Vec<Vec<OpId>>,
    visits: Vec<Vec<Visit>>,
    /// For each operation: the least cost up to it, and the one before it on that way.
    cheapest: Vec<(i64, OpId)>,
    by_resource: Vec<Vec<(Timestamp, usize, usize)>>,
    /// Only plans that cost less are looked for.
    cutoff: i64,
    work_limit: u64,
    /// An order had a padded release, so what was ruled out may have been possible.
    inexact: bool,
    /// Of disjoint groups of trains.
    pub floors: Vec<Floor>,
    /// For each resource, how quickly branching on the routes over it has led to dead ends.
    activity: Vec<f64>,
    nodes: u64,
    /// The best plan of the last search, with its cost.
    pub found: Option<(i64, Vec<Path>)>,
}

impl<'a> Exact<'a> {
    pub fn new(task: &'a Task<'a>, model: &'a Model) -> Result<Self, Impossible> {
        let trains = 0..model.trains();
        let costly = |train| {
            let fixed = model.ops_of(train).all(|op| model.successors(op).len() <= 1);
            fixed.then(|| model.ops_of(train).filter(|&op| !model.costs(op).is_empty()).collect())
        };
        Ok(Self {
            task,
            model,
            graph: Graph::new(model)?,
            costly: trains.clone().map(costly).collect(),
            costs: vec![0; trains.len()],
            routes: vec![Vec::new(); trains.len()],
            visits: vec![Vec::new(); trains.len()],
            cheapest: vec![(0, 0); model.ops.len()],
            by_resource: vec![Vec::new(); model.resources],
            cutoff: i64::MAX,
            work_limit: 0,
            inexact: false,
            floors: Vec::new(),
            activity: vec![0.0; model.resources],
            nodes: 0,
            found: None,
        })
    }

    /// What each train would cost if it ran alone.
    pub fn costs_alone(&mut self) -> Vec<i64> {
        (0..self.model.trains()).map(|train| self.least_cost(train)).collect()
    }

    pub fn work(&self) -> u64 {
        self.graph.work
    }

    /// Looks for the best plan that costs less than `cutoff`, and leaves it in `found`. If it gets
    /// through, it returns a bound that no plan is below: `i64::MAX` means that there is none.
    pub fn search(&mut self, cutoff: i64, work: u64) -> Result<i64, Unfinished> {
        (self.cutoff, self.work_limit, self.inexact) = (cutoff, self.graph.work.saturating_add(work), false);
        self.explore(0, |_| Ok(()))?;
        if self.inexact { Err(Unfinished) } else { Ok(self.cutoff) }
    }

    /// Narrows the gap between two bounds on the optimum: by an outright proof if the work allows, and else by
    /// steps from below. Returns the new lower bound, and any plan that it found below `upper`.
    pub fn bound_between(&mut self, mut lower: i64, mut upper: i64, work: u64) -> (i64, Option<(i64, Vec<Path>)>) {
        let (end, mut best) = (self.work().saturating_add(work), None);
        let (mut step, mut share) = (upper - lower, work / 2);
        while lower < upper && step > 0 && self.work() < end && !self.task.must_stop() {
            match self.search((lower + step).min(upper), share) {
                Ok(bound) => lower = lower.max(bound),
                Err(Unfinished) => step /= 4,
            }
            best = self.found.take().or(best);
            upper = best.as_ref().map_or(upper, |(cost, _)| *cost);
            share = end.saturating_sub(self.work()) / 2 + work / 16;
        }
        (lower, best)
    }

    fn explore(
        &mut self,
        depth: usize,
        choose: impl FnOnce(&mut Self) -> Result<(), Impossible>,
    ) -> Result<(), Unfinished> {
        let mark = self.graph.mark();
        let result = if choose(self).is_ok() { self.branch(depth) } else { Ok(()) };
        self.graph.undo(mark);
        result
    }

    fn branch(&mut self, depth: usize) -> Result<(), Unfinished> {
        if depth > MAX_DEPTH {
            return Err(Unfinished);
        }
        loop {
            match self.examine()? {
                Branching::Again => {}
                Branching::Pruned => return Ok(()),
                Branching::Leaf => {
                    self.cutoff = self.costs.iter().sum();
                    self.found = Some((
                        self.cutoff,
                        self.routes
                            .iter()
                            .map(|route| route.iter().map(|&op| (op, self.graph.head(op))).collect())
                            .collect(),
                    ));
                    return Ok(());
                }
                Branching::Order(clash, swapped) => {
                    return [swapped, !swapped]
                        .into_iter()
                        .try_for_each(|swapped| self.explore(depth + 1, |search| search.order(&clash, swapped)));
                }
                Branching::Route(op, resource) => {
                    let before = self.nodes;
                    self.explore(depth + 1, |search| search.graph.forbid(op))?;
                    self.explore(depth + 1, |search| search.graph.require(op))?;
                    if let Some(resource) = resource {
                        self.activity[resource] += self.nodes as f64 / (1 + self.nodes - before) as f64;
                    }
                    return Ok(());
                }
            }
        }
    }

    fn order(&mut self, clash: &Clash, swapped: bool) -> Result<(), Impossible> {
        clash.iter().try_for_each(|(a, b)| {
            self.inexact |= a.padded || b.padded;
            if swapped { self.graph.order(b, a) } else { self.graph.order(a, b) }
        })
    }

    fn check_limits(&self) -> Result<(), Unfinished> {
        if self.graph.work > self.work_limit || self.task.must_stop() { Err(Unfinished) } else { Ok(()) }
    }

    fn examine(&mut self) -> Result<Branching, Unfinished> {
        self.check_limits()?;
        self.nodes += 1;
        (0..self.model.trains()).for_each(|train| self.follow_cheapest_route(train));
        let mut cost: i64 = self.costs.iter().sum();
        if cost + self.with_floors(&Rises::new()) >= self.cutoff {
            return Ok(Branching::Pruned);
        }
        let (clashes, uncertain) = self.clashes();
        let (mut open, mut forced) = (Vec::new(), false);
        for clash in clashes {
            self.check_limits()?;
            match [false, true].map(|swapped| {
                self.try_out(&clash, swapped).filter(|rises| cost + self.with_floors(rises) < self.cutoff)
            }) {
                [None, None] => return Ok(Branching::Pruned),
                [Some(kept), Some(swapped)] => open.push((clash, [kept, swapped])),
                [kept, swapped] => {
                    if self.order(&clash, kept.is_none()).is_err() {
                        return Ok(Branching::Pruned);
                    }
                    for (train, rise) in kept.or(swapped).unwrap_or_default() {
                        self.costs[train] += rise;
                        cost += rise;
                    }
                    forced = true;
                }
            }
        }
        if forced {
            return Ok(Branching::Again);
        }
        open.sort_by_cached_key(|(_, [kept, swapped])| {
            std::cmp::Reverse(i128::from(total(kept) + 1) * i128::from(total(swapped) + 1))
        });
        if cost + self.joint_rise(open.iter().map(|(_, rises)| rises)) >= self.cutoff {
            return Ok(Branching::Pruned);
        }
        let order = open
            .into_iter()
            .next()
            .map(|(clash, [kept, swapped])| Branching::Order(clash, total(&swapped) < total(&kept)));
        let route = uncertain.map(|(op, resource)| Branching::Route(op, Some(resource)));
        let too_early = || self.operation_reached_too_early().map(|op| Branching::Route(op, None));
        Ok(order.or(route).or_else(too_early).unwrap_or(Branching::Leaf))
    }

    fn try_out(&mut self, clash: &Clash, swapped: bool) -> Option<Rises> {
        let mark = self.graph.mark();
        let rises = self.order(clash, swapped).ok().map(|()| self.rises_since(mark));
        self.graph.undo(mark);
        rises
    }

    fn rises_since(&mut self, mark: Mark) -> Rises {
        let mut trains = SmallVec::<[usize; 8]>::new();
        for op in self.graph.raised_since(mark).filter(|&op| !self.model.costs(op).is_empty()) {
            if !trains.contains(&self.model.ops[op].train) {
                trains.push(self.model.ops[op].train);
            }
        }
        trains.into_iter().map(|train| (train, self.least_cost(train) - self.costs[train])).collect()
    }

    fn least_cost(&mut self, train: usize) -> i64 {
        let (model, graph) = (self.model, &self.graph);
        if let Some(costly) = &self.costly[train] {
            return costly.iter().map(|&op| model.cost(op, graph.head(op))).sum();
        }
        let ops = model.ops_of(train);
        for op in ops.clone().filter(|&op| graph.head(op) < Timestamp::NEVER) {
            let before = graph.ways_in(op).min_by_key(|&from| (self.cheapest[from].0, graph.end(from)));
            self.cheapest[op] =
                (before.map_or(0, |from| self.cheapest[from].0) + model.cost(op, graph.head(op)), before.unwrap_or(op));
        }
        self.graph.work += ops.len() as u64 / 4;
        self.cheapest[ops.end - 1].0
    }

    fn follow_cheapest_route(&mut self, train: usize) {
        self.costs[train] = self.least_cost(train);
        let (ops, route) = (self.model.ops_of(train), &mut self.routes[train]);
        if self.costly[train].is_none() {
            route.clear();
            route
                .extend(std::iter::successors(Some(ops.end - 1), |&op| (op != ops.start).then(|| self.cheapest[op].1)));
            route.reverse();
        } else if route.is_empty() {
            route.extend(ops);
        } else {
            return;
        }
        self.model.visits_along(route, &mut self.visits[train]);
    }

    /// A head is that of the quickest way in, which the cheapest route may not take.
    fn operation_reached_too_early(&self) -> Option<OpId> {
        let pair = self
            .routes
            .iter()
            .flat_map(|route| route.windows(2))
            .find(|pair| self.graph.end(pair[0]) > self.graph.head(pair[1]))?;
        self.graph.ways_in(pair[1]).find(|&from| !self.graph.is_certain(from))
    }
}
