//! `milp`: a mixed-integer programme, to which pairs of trains are added as they clash.
//!
//! Invariant: each round's programme is a relaxation, so its optimum is a lower bound. Its solution,
//! once `best` has inserted the trains that still clash, is a plan whose cost narrows the next round.
//! Cost: exponential in the pairs.
//! Source: the MB-JSS and MPM-JSS models of Khosravi (2013).

mod backend;
mod formulation;
mod holds;
mod programme;

use rustc_hash::FxHashSet;

pub use programme::{Programme, Variable};

use super::best;
use super::cost_to_go::CostToGo;
use super::definition::Definition;
use super::graph::{Graph, Impossible};
use super::model::{Model, OpId, Visit};
use super::outcome::Ending;
use super::task::Task;
use crate::dispatch::{Problem, check};
use formulation::Formulation;
use holds::{HoldId, Holds, Run};
use programme::Var;

/// The whole programme is not written for more pairs of holds than this.
const MAX_PAIRS: usize = 3_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the programme would order {0} pairs of trains on resources, and the limit is {MAX_PAIRS}; fix the routes, or take fewer trains"
)]
pub struct TooLarge(usize);

/// With every pair, for other solvers.
pub fn whole_programme(problem: &Problem) -> Result<Programme, TooLarge> {
    let model = Model::new(problem);
    let holds = Holds::of(&model);
    let count = holds.by_resource.iter().map(|all| all.len() * all.len().saturating_sub(1) / 2).sum();
    if count > MAX_PAIRS {
        return Err(TooLarge(count));
    }
    let mut pairs = Pairs::default();
    for all in &holds.by_resource {
        for (position, &a) in all.iter().enumerate() {
            all[position + 1..].iter().for_each(|&b| pairs.add(&holds, a, b));
        }
    }
    let mut formulation = Formulation::new(&model, &holds, (0..model.trains()).map(|train| (train, None)));
    for run in &pairs.runs {
        formulation.add_order(run);
    }
    Ok(formulation.programme)
}

pub fn definition() -> Definition {
    let description = "Exact, for small problems; reports a lower bound";
    Definition::new("milp", "Mixed-integer programme", description, |task, model| run(task, &model)).rerouting()
}

fn run(task: &Task<'_>, model: &Model) -> Result<(), Ending> {
    let holds = Holds::of(model);
    task.go_on()?;
    let mut search =
        Search { task, model, holds, pairs: Pairs::default(), alone: CostToGo::of_each_train(model), bound: 0 };
    let root = Graph::new(model).map_err(|_| Ending::Infeasible)?;
    search.prove(search.alone.iter().sum());
    search.try_timetable(&root);
    let mut ending = Ok(());
    while ending.is_ok() && task.objective().is_none_or(|cost| cost > search.bound) {
        ending = task.go_on().and_then(|()| search.round(root.clone()));
    }
    if task.objective().is_some_and(|cost| cost > search.bound) {
        task.note("The programme was not solved to the end. The plan is the best of its partial solutions, with the trains that still clashed put back in one by one by best.");
    }
    ending
}

#[derive(Default)]
struct Pairs {
    runs: Vec<Run>,
    known: FxHashSet<(HoldId, HoldId)>,
}

impl Pairs {
    fn add(&mut self, holds: &Holds, a: HoldId, b: HoldId) {
        if a.0 != b.0 && !self.known.contains(&(a.min(b), a.max(b))) {
            let mut run = holds.run(a, b);
            run.retain(|&pair| self.known.insert(pair));
            self.runs.push(run);
        }
    }
}

struct Search<'a> {
    task: &'a Task<'a>,
    model: &'a Model,
    holds: Holds,
    pairs: Pairs,
    /// What each train costs at least.
    alone: Vec<i64>,
    bound: i64,
}

impl Search<'_> {
    fn prove(&mut self, bound: i64) {
        self.bound = self.bound.max(bound);
        self.task.prove(bound);
    }

    /// The planned routes at their earliest times solve the programme while it has no pairs, and
    /// are a plan if no trains clash. The solver would pick any of many routes that cost the same.
    fn try_timetable(&self, root: &Graph<'_>) {
        let model = self.model;
        let routes = (0..model.trains()).flat_map(|train| {
            std::iter::successors(Some(model.ops_of(train).start), |&op| model.successors(op).first().copied())
        });
        let draft = model.plan(routes.map(|op| (op, root.head(op))));
        if model.has_timetable && !self.task.must_stop() && check(self.task.problem, &draft).is_ok() {
            self.task.offer(draft);
        }
    }

    fn round(&mut self, mut graph: Graph<'_>) -> Result<(), Ending> {
        let (task, model, best) = (self.task, self.model, self.task.objective());
        let spare = best.map(|cost| cost - 1 - self.alone.iter().sum::<i64>());
        let allowances = self.alone.iter().map(|alone| Some(alone + spare?)).enumerate();
        let mut formulation = Formulation::new(model, &self.holds, allowances.take_while(|_| !task.must_stop()));
        let orders: Vec<_> =
            self.pairs.runs.iter().take_while(|_| !task.must_stop()).map(|run| formulation.add_order(run)).collect();
        task.go_on()?;
        best.inspect(|cost| formulation.limit_cost(cost - 1));
        let Formulation { programme, way, start, .. } = formulation;
        let costs: Vec<_> = programme.variables.iter().map(|variable| variable.cost as f64).collect();
        let solved = match (backend::solve(task, programme), best) {
            (Err(Ending::Infeasible), Some(cost)) => {
                self.prove(cost);
                return Ok(());
            }
            (result, _) => result?,
        };
        if solved.optimal {
            // Costs are whole, so rounding down from a half is safe against the solver's tolerances.
            self.prove(
                (costs.iter().zip(&solved.values).map(|(cost, value)| cost * value).sum::<f64>() - 0.5).ceil() as i64
            );
        }

        let chosen = |var: Var| solved.values[var] > 0.5;
        let mut next = vec![None; model.ops.len()];
        let inexact = |_| Ending::GaveUp("The programme's solution breaks its own rows, through rounding.".into());
        self.follow(&mut graph, &mut next, |edge| chosen(way[edge]), |run| chosen(orders[run])).map_err(inexact)?;
        let plan = model.plan((0..model.never()).filter(|&op| next[op].is_some()).map(|op| (op, graph.head(op))));
        let known = self.pairs.runs.len();
        self.add_clashes(&graph, &next, &start);
        if self.pairs.runs.len() == known {
            task.offer(plan);
        } else if let Some(repaired) = best::complete(task, model, &plan) {
            task.offer_finished_by(repaired, best::NAME);
        }
        if self.pairs.runs.len() == known && task.objective() == best { Err(inexact(Impossible::Late)) } else { Ok(()) }
    }

    /// Takes the solution's routes and orders, and notes for each operation on a route what comes next.
    fn follow(
        &self,
        graph: &mut Graph<'_>,
        next: &mut [Option<OpId>],
        goes: impl Fn(usize) -> bool,
        in_order: impl Fn(usize) -> bool,
    ) -> Result<(), Impossible> {
        let model = self.model;
        for train in 0..model.trains() {
            let mut op = model.ops_of(train).start;
            while op != model.never() {
                let onward = model
                    .successors(op)
                    .iter()
                    .zip(model.edge_ids(op))
                    .find(|&(_, edge)| goes(edge))
                    .map_or(model.never(), |(&to, _)| to);
                if model.successors(op).len() > 1 {
                    graph.take_way(op, onward)?;
                }
                next[op] = Some(onward);
                op = onward;
            }
        }
        for (index, run) in self.pairs.runs.iter().enumerate() {
            for (a, b) in run.iter().filter_map(|&(a, b)| self.visit(a, next).zip(self.visit(b, next))) {
                if in_order(index) { graph.order(&a, &b) } else { graph.order(&b, &a) }?;
            }
        }
        Ok(())
    }

    /// A hold, if it is on its train's route.
    fn visit(&self, id: HoldId, next: &[Option<OpId>]) -> Option<Visit> {
        Some(Visit { free: next[self.holds.last(id)]?, ..*self.holds.get(id) })
    }

    /// Also adds the pairs on parallel tracks, to which the next round would only move the clash.
    fn add_clashes(&mut self, graph: &Graph<'_>, next: &[Option<OpId>], levels: &[Var]) {
        let holds = &self.holds;
        let parallel = |(train, index): HoldId| {
            let level = levels[holds.by_train[train][index].take];
            (0..holds.by_train[train].len())
                .map(move |other| (train, other))
                .filter(move |&other| levels[holds.get(other).take] == level)
        };
        for all in &holds.by_resource {
            let mut visits: Vec<_> = all.iter().filter_map(|&id| Some((self.visit(id, next)?, id))).collect();
            visits.sort_by_key(|(visit, _)| graph.head(visit.take));
            for (position, (visit, a)) in visits.iter().enumerate() {
                for (_, b) in visits[position + 1..].iter().take_while(|(later, _)| !graph.precedes(visit, later)) {
                    for (a, b) in parallel(*a).flat_map(|a| parallel(*b).map(move |b| (a, b))) {
                        if holds.get(a).resource == holds.get(b).resource {
                            self.pairs.add(holds, a, b);
                        }
                    }
                }
            }
        }
    }
}
