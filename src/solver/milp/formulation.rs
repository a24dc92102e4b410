//! The problem as a programme.
//!
//! An operation's *level* is the most operations that can come before it. Parallel tracks are on
//! one level and share its start time, so running times need no big M. A second set of times, the
//! *ranks*, puts the events of one second in order, which forbids swaps.

use super::holds::{HoldId, Holds, Run};
use super::programme::{Programme, Var};
use crate::dispatch::{DelayCost, Seconds};
use crate::solver::model::{Model, OpId};

pub struct Formulation<'a> {
    model: &'a Model,
    holds: &'a Holds,
    pub programme: Programme,
    /// A variable that is always 1.
    one: Var,
    /// For each operation: its level's start time and rank, and whether it is on the route.
    pub start: Vec<Var>,
    rank: Vec<Option<Var>>,
    taken: Vec<Var>,
    /// For each edge, whether the train goes that way.
    pub way: Vec<Var>,
    latest: Vec<Seconds>,
}

impl<'a> Formulation<'a> {
    /// Each train comes with the most that it may cost, which narrows its time windows. The list
    /// may end early when time is up, and the programme is then of no use.
    pub fn new(model: &'a Model, holds: &'a Holds, trains: impl Iterator<Item = (usize, Option<i64>)>) -> Self {
        let mut programme = Programme::default();
        let one = programme.real('u', 1, 1);
        let count = model.ops.len();
        let mut all = Self {
            model,
            holds,
            programme,
            one,
            start: vec![one; count],
            rank: vec![None; count],
            taken: vec![one; count],
            way: vec![one; model.edge_count()],
            latest: vec![0; count],
        };
        let length =
            |op: OpId| model.ops[op].duration + model.uses(op).iter().map(|held| held.release).max().unwrap_or(0);
        let horizon = (0..model.never()).map(|op| model.ops[op].earliest.second()).max().unwrap_or(0)
            + (0..model.never()).map(length).sum::<Seconds>();
        let ranked = holds.by_train.iter().flatten().any(|hold| hold.release == 0);
        for (train, allowance) in trains {
            all.find_latest(train, horizon, allowance);
            let levels = all.levels(train);
            all.add_routes(train);
            all.add_times(train, &levels, ranked);
            levels.iter().for_each(|level| all.add_costs(level));
        }
        all
    }

    fn earliest(&self, op: OpId) -> Seconds {
        self.model.ops[op].earliest.second()
    }

    fn find_latest(&mut self, train: usize, horizon: Seconds, allowance: Option<i64>) {
        for op in self.model.ops_of(train).rev() {
            let onward =
                self.model.successors(op).iter().map(|&next| self.latest[next] - self.model.ops[op].duration).max();
            let affordable = self
                .model
                .costs(op)
                .iter()
                .filter(|cost| cost.coeff > 0)
                .filter_map(|cost| Some(cost.threshold + allowance? / cost.coeff));
            self.latest[op] =
                affordable.chain(onward).fold(horizon.min(self.model.ops[op].latest.second()), Seconds::min);
        }
    }

    /// The operations on each level.
    fn levels(&self, train: usize) -> Vec<Vec<OpId>> {
        let ops = self.model.ops_of(train);
        let (mut level, mut levels) = (vec![0; ops.len()], Vec::new());
        for op in ops.clone() {
            let own = level[op - ops.start];
            self.model
                .successors(op)
                .iter()
                .for_each(|&next| level[next - ops.start] = level[next - ops.start].max(own + 1));
            levels.resize(levels.len().max(own + 1), Vec::new());
            levels[own].push(op);
        }
        levels
    }

    /// One unit of flow from the entry to the exit.
    fn add_routes(&mut self, train: usize) {
        let ops = self.model.ops_of(train);
        let (mut ways_in, mut furthest) = (vec![Vec::new(); ops.len()], ops.start);
        for op in ops.clone() {
            self.taken[op] = match ways_in[op - ops.start][..] {
                _ if furthest == op => self.one,
                [only] => only,
                ref several => {
                    let taken = self.programme.real('x', 0, 1);
                    self.programme.equal(several.iter().map(|&way| (way, 1)).chain([(taken, -1)]), 0);
                    taken
                }
            };
            let successors = self.model.successors(op);
            for (&next, edge) in successors.iter().zip(self.model.edge_ids(op)) {
                self.way[edge] = if successors.len() == 1 { self.taken[op] } else { self.programme.binary('y') };
                ways_in[next - ops.start].push(self.way[edge]);
                furthest = furthest.max(next);
            }
            if successors.len() > 1 {
                self.programme
                    .equal(self.model.edge_ids(op).map(|edge| (self.way[edge], 1)).chain([(self.taken[op], -1)]), 0);
            }
        }
    }

    fn add_times(&mut self, train: usize, levels: &[Vec<OpId>], ranked: bool) {
        // A level that the route skips keeps the time of the one before, so its window covers that.
        let mut spanning: Vec<OpId> = Vec::new();
        for level in levels {
            let placed = |this: &Self, op: OpId| this.start[op] != this.one || level.contains(&op);
            spanning.retain(|&op| self.model.successors(op).iter().any(|&next| !placed(self, next)));
            spanning.extend(level);
            let lower = spanning.iter().map(|&op| self.earliest(op)).min().unwrap_or(0);
            let upper = spanning.iter().map(|&op| self.latest[op]).fold(lower, Seconds::max);
            let (start, rank) = (
                self.programme.real('t', lower, upper),
                ranked.then(|| self.programme.real('k', 0, self.model.ops.len() as i64)),
            );
            for &op in level {
                (self.start[op], self.rank[op]) = (start, rank);
            }
            let (from, until): (Vec<_>, Vec<_>) = level
                .iter()
                .map(|&op| ((self.taken[op], lower - self.earliest(op)), (self.taken[op], self.latest[op] - upper)))
                .unzip();
            self.programme.at_least(from.into_iter().chain([(start, 1)]), lower);
            self.programme.at_least(until.into_iter().chain([(start, -1)]), -upper);
        }
        let model = self.model;
        let edges = model.ops_of(train).flat_map(|op| {
            model.successors(op).iter().zip(model.edge_ids(op)).map(move |(&next, edge)| (op, next, edge))
        });
        let mut edges: Vec<_> =
            edges.map(|(op, next, edge)| ((self.start[op], self.start[next]), op, next, self.way[edge])).collect();
        edges.sort_unstable();
        for parallel in edges.chunk_by(|a, b| a.0 == b.0) {
            let ((from, to), op, next, _) = parallel[0];
            self.programme.at_least(
                parallel.iter().map(|&(_, op, _, way)| (way, -model.ops[op].duration)).chain([(to, 1), (from, -1)]),
                0,
            );
            if let Some((from, to)) = self.rank[op].zip(self.rank[next]) {
                self.programme.at_least([(to, 1), (from, -1)], 1);
            }
        }
    }

    /// Operations on one level that have the same term share its variables.
    fn add_costs(&mut self, level: &[OpId]) {
        let mut terms: Vec<(DelayCost, Vec<(Var, i64)>)> = Vec::new();
        for &op in level {
            let mut seen = Vec::new();
            for &cost in self.model.costs(op) {
                let index = (0..terms.len())
                    .find(|index| terms[*index].0 == cost && !seen.contains(index))
                    .unwrap_or_else(|| {
                        terms.push((cost, Vec::new()));
                        terms.len() - 1
                    });
                seen.push(index);
                terms[index].1.push((self.taken[op], 1));
            }
        }
        let start = self.start[level[0]];
        for (DelayCost { threshold, coeff, increment }, taken) in terms {
            let upper = self.programme.variables[start].upper;
            if coeff > 0 && upper > threshold {
                let delay = self.programme.real('d', 0, upper - threshold);
                self.programme.variables[delay].cost = coeff;
                self.programme.at_least_if(&[(delay, 1), (start, -1)], -threshold, &[&taken]);
            }
            if increment > 0 && upper >= threshold {
                let late = self.programme.binary('w');
                self.programme.variables[late].cost = increment;
                self.programme.at_least_if(&[(start, -1)], 1 - threshold, &[&taken, &[(self.one, 1), (late, -1)]]);
            }
        }
    }

    /// Returns the binary that is 1 if the first train of the run goes first.
    pub fn add_order(&mut self, run: &Run) -> Var {
        let first = self.programme.binary('z');
        for &(a, b) in run {
            self.keep_apart(a, b, &[(first, 1)]);
            self.keep_apart(b, a, &[(self.one, 1), (first, -1)]);
        }
        first
    }

    /// Where both are on the routes and `chosen` is 1, `ahead` ends before `behind` starts.
    fn keep_apart(&mut self, ahead: HoldId, behind: HoldId, chosen: &[(Var, i64)]) {
        let (last, release, take) =
            (self.holds.last(ahead), self.holds.get(ahead).release, self.holds.get(behind).take);
        let taken = [(self.taken[take], 1)];
        let ways = self.model.successors(last).iter().zip(self.model.edge_ids(last));
        let mut ways: Vec<_> = ways.map(|(&next, edge)| (self.start[next], self.rank[next], self.way[edge])).collect();
        if ways.is_empty() {
            // An exit never ends, so nothing can come after it.
            self.programme.at_least_if(&[], 1, &[chosen, &taken]);
        }
        ways.sort_unstable();
        for alike in ways.chunk_by(|a, b| a.0 == b.0) {
            let (end, rank, _) = alike[0];
            let leaves: Vec<_> = alike.iter().map(|&(.., way)| (way, 1)).collect();
            self.programme.at_least_if(&[(self.start[take], 1), (end, -1)], release, &[chosen, &taken, &leaves]);
            if let Some((freed, retaken)) = rank.zip(self.rank[take]).filter(|_| release == 0) {
                self.programme.at_least_if(&[(retaken, 1), (freed, -1)], 1, &[chosen, &taken, &leaves]);
            }
        }
    }

    pub fn limit_cost(&mut self, most: i64) {
        let costs: Vec<_> = self.programme.variables.iter().enumerate().map(|(var, own)| (var, -own.cost)).collect();
        self.programme.at_least(costs.into_iter().chain([(self.one, most)]), 0);
    }
}
