//! The exact search, which proves bounds, optimality and infeasibility, and finds plans on the way.
//!
//! It assumes that no train costs more than some height above what it must, and asks [`lcg`](super::lcg) for a
//! solution. The answer is either a plan, or a *core*: a few trains of which one has to cost more. A core raises the
//! bound, and what its trains may cost. When there are no more, the height is halved. So delays that have nothing to
//! do with each other are proved one by one, and the large ones first.
//!
//! Invariant: no plan costs less than both the objective's bound and the incumbent.
//! Cost: exponential in the number of trains that hold each other up, but not in the number of such groups.
//! Source: core-guided search, as in Lazy CBS (Gange, Harabor and Stuckey, 2019). The model is our own.

mod any_plan;
mod objective;
mod occupations;
mod precedences;
mod relaxation;
mod run;

use super::incumbent::Incumbent;
use super::lcg::{Answer, INFINITY, Literal, Var};
use crate::solver::model::{Model, Timestamp};
use crate::solver::task::Task;
pub use any_plan::AnyPlan;
use objective::Objective;
use relaxation::{Relaxation, Verdict};

/// The incumbent is looked at again after this much work.
const SLICE: u64 = 1_000_000;
/// After this much work with neither a core nor a plan, a lower height is tried.
const PATIENCE: u64 = 20_000_000;
/// The work of each try at a smaller or heavier core, besides a tenth of what finding it took.
const REFINING: u64 = 200_000;
/// Below this share of the first height, cores gain little each, and the gap is also tried as a whole.
const LOW: i64 = 3;

/// Whether every time that a plan could need is within the solver's range.
pub fn is_in_range(model: &Model) -> bool {
    let ops = &model.ops[..model.never()];
    let possible = ops.iter().filter(|op| op.earliest < Timestamp::LATEST);
    let latest = possible.map(|op| op.earliest.second()).max().unwrap_or(0);
    latest + ops.iter().map(|op| op.duration + model.longest_release).sum::<i64>() < INFINITY / 4
}

pub struct Exact<'a> {
    task: &'a Task<'a>,
    incumbent: &'a Incumbent<'a>,
    relaxation: Relaxation<'a>,
    objective: Objective,
    /// What each train costs at least.
    alone: &'a [i64],
    /// Trains that have yet to be let in.
    met: Vec<usize>,
    /// The trains that cannot be kept out of the others' way, since they have a deadline on some resource.
    bound_to_time: Vec<usize>,
    first_height: i64,
    height: i64,
    /// The cost of the plan that the search starts from.
    preferred: i64,
    /// The work when the last core was found, and when the gap was last tried as a whole.
    last_core: u64,
    last_whole: u64,
    /// While the gap is being tried as a whole: the sum of all terms, the bound that it is above, and when to give up.
    whole: Option<(Var, i64, u64)>,
}

impl<'a> Exact<'a> {
    /// The first height is this share of the most that a train loses in the incumbent.
    pub fn new(task: &'a Task<'a>, incumbent: &'a Incumbent<'a>, alone: &'a [i64], share: f64) -> Self {
        let (model, paths) = (incumbent.model, incumbent.paths());
        let cost = |train: usize| paths[train].iter().map(|&(op, start)| model.cost(op, start)).sum::<i64>();
        let losses: Vec<_> = (0..model.trains()).map(|train| cost(train) - alone[train]).collect();
        let height = (losses.iter().copied().max().unwrap_or(0) as f64 * share) as i64;
        let has_deadline =
            |&train: &usize| model.ops_of(train).any(|op| model.has_deadline(op) && !model.uses(op).is_empty());
        Self {
            task,
            incumbent,
            objective: Objective::new(alone.iter().sum()),
            alone,
            met: (0..model.trains()).filter(|&train| losses[train] > 0).collect(),
            bound_to_time: (0..model.trains()).filter(has_deadline).collect(),
            first_height: height,
            height,
            preferred: (0..model.trains()).map(cost).sum(),
            last_core: 0,
            last_whole: 0,
            whole: None,
            relaxation: Relaxation::new(model, paths),
        }
    }

    pub fn work(&self) -> u64 {
        self.relaxation.solver.work
    }

    pub fn bound(&self) -> i64 {
        self.objective.bound
    }

    pub fn bytes(&self) -> usize {
        self.relaxation.solver.bytes()
    }

    /// Takes one step of at most about this much work.
    pub fn step(&mut self, work: u64) {
        if let Some(train) = self.met.pop() {
            self.relaxation.let_in(train);
            let cost = self.relaxation.cost_of(train);
            self.relaxation.solver.add_clause([cost.at_least(self.alone[train])]);
            return self.objective.add_train(train, cost, self.alone[train]);
        }
        let cutoff = self.incumbent.cost();
        if std::mem::replace(&mut self.preferred, cutoff) != cutoff {
            self.relaxation.prefer(&self.incumbent.paths());
        }
        self.objective.cut_off(&mut self.relaxation.solver, cutoff);
        self.incumbent.prove(self.objective.bound.min(cutoff));
        if self.incumbent.is_optimal() {
            return;
        }
        match self.whole.filter(|&(.., until)| self.work() < until) {
            Some((total, base, _)) => self.try_whole_gap(total.at_most(cutoff - 1 - base), cutoff, work.min(SLICE)),
            None => self.look_for_core(work.min(SLICE)),
        }
    }

    fn look_for_core(&mut self, work: u64) {
        match self.solve_all(&self.objective.assumptions(self.height), work) {
            Answer::Core(core) => {
                let core = self.refined(core, REFINING.min(work) + (self.work() - self.last_core).min(PATIENCE) / 10);
                self.objective.relax(&mut self.relaxation.solver, &core);
                self.last_core = self.work();
            }
            Answer::Solved if self.offer_solution() => self.move_on(),
            Answer::Unfinished if self.work() - self.last_core > PATIENCE => self.move_on(),
            _ => {}
        }
    }

    /// Looks for any plan below the cutoff, which the assumption stands for.
    fn try_whole_gap(&mut self, assumption: Literal, cutoff: i64, work: u64) {
        match self.solve_all(&[assumption], work) {
            Answer::Core(_) => self.incumbent.prove(cutoff),
            Answer::Solved => drop(self.offer_solution()),
            Answer::Unfinished => {}
        }
        (self.last_core, self.last_whole) = (self.work(), self.work());
    }

    /// Brings in the sums of this height's cores or, if they are all in, halves it.
    fn move_on(&mut self) {
        self.last_core = self.work();
        if self.objective.admit_waiting() {
            return;
        }
        self.height /= 2;
        if self.height * LOW <= self.first_height {
            let until = self.work() + (self.work() - self.last_whole) / 2;
            self.whole = Some((self.objective.total(&mut self.relaxation.solver), self.objective.bound, until));
        }
    }

    /// Returns whether the solver's solution is a plan.
    fn offer_solution(&mut self) -> bool {
        match self.relaxation.judge() {
            Verdict::Plan(paths) => self.incumbent.offer_paths(paths),
            Verdict::Flawed(met) => {
                self.met = met;
                return false;
            }
        }
        true
    }

    fn solve_all(&mut self, assumptions: &[Literal], work: u64) -> Answer {
        let (scope, limit) = (vec![true; self.alone.len()], self.work() + work);
        self.relaxation.solver.solve(assumptions, &scope, limit, &|| self.task.must_stop())
    }

    /// With as few terms as keep its weight, and then as much weight as those allow. Each try gets some work.
    fn refined(&mut self, mut core: Vec<Literal>, work: u64) -> Vec<Literal> {
        let mut needed = Vec::new();
        while let Some(&dropped) = core.iter().find(|literal| core.len() > 1 && !needed.contains(&literal.var())) {
            let rest: Vec<_> = core.iter().copied().filter(|&literal| literal != dropped).collect();
            match self.core_within(&rest, self.objective.weight(&core) - 1, work) {
                Some(smaller) => core = smaller,
                None => needed.push(dropped.var()),
            }
        }
        let mut rise = 0;
        while !core.is_empty() {
            match self.core_within(&core, self.objective.weight(&core) + rise, work) {
                Some(heavier) => (core, rise) = (heavier, 2 * rise + 1),
                None if rise == 0 => break,
                None => rise /= 4,
            }
        }
        core
    }

    /// A core above a height among some terms. Only their own trains are searched.
    fn core_within(&mut self, terms: &[Literal], height: i64, work: u64) -> Option<Vec<Literal>> {
        self.task.go_on().ok()?;
        let (mut scope, limit) = (vec![false; self.alone.len()], self.work() + work);
        self.objective.trains_of(terms).iter().chain(&self.bound_to_time).for_each(|&train| scope[train] = true);
        let assumptions = self.objective.assumptions_on(terms, height);
        loop {
            match self.relaxation.solver.solve(&assumptions, &scope, limit, &|| self.task.must_stop()) {
                Answer::Core(core) => return Some(core),
                Answer::Solved if self.relaxation.separate_among(&scope) => {}
                _ => return None,
            }
        }
    }
}
