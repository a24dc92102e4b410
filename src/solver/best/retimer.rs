//! Turns routes and rough times into the earliest plan with the same orders.

use fastrand::Rng;

use super::first_plan;
use super::insertion::Inserter;
use crate::dispatch::{Plan, Problem, check};
use crate::solver::cost_to_go::CostToGo;
use crate::solver::model::Model;
use crate::solver::task::{Settings, Starts, Task};

/// Keeps its model from one draft to the next.
pub struct Retimer<'a> {
    problem: &'a Problem,
    model: Model,
    cost_to_go: CostToGo,
}

impl<'a> Retimer<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let model = Model::new(problem).clear_of_fixed_holds();
        Self { problem, cost_to_go: CostToGo::of(&model), model }
    }

    /// A plan that has passed the checker, with its objective. A train that does not fit is inserted anew.
    pub fn retime(&self, starts: &Starts) -> Option<(Plan, i64)> {
        let settings = Settings::for_one_thread();
        let task = Task::new(self.problem, &settings, &|_| {});
        let mut inserter = Inserter::new(&self.model, &self.cost_to_go, Rng::with_seed(0));
        let timeline = first_plan::resume(&task, &self.model, &mut inserter, starts)?;
        let plan = self.model.plan(timeline.paths().into_iter().flatten());
        check(self.problem, &plan).ok().map(|objective| (plan, objective))
    }
}
