//! A bare DISPLIB problem with its solutions. It has no timetable to edit.

use std::sync::Arc;

use crate::analysis::Report;
use crate::diagram::Occupancy;
use crate::dispatch::{Plan, Problem, check};
use crate::formats::displib;

pub struct OpenProblem {
    pub name: String,
    pub problem: Arc<Problem>,
    /// Each has passed the checker.
    pub solutions: Vec<NamedSolution>,
    /// The index of the solution in view. With none, each train runs alone.
    pub shown: Option<usize>,
    /// That of the solution in view.
    pub occupancy: Occupancy,
    /// What the last solve had to say.
    pub notes: Vec<String>,
}

pub struct NamedSolution {
    pub name: String,
    pub objective: i64,
    pub plan: Arc<Plan>,
}

impl OpenProblem {
    pub fn new(name: String, problem: Problem) -> Self {
        let occupancy = Occupancy::of(&problem, None);
        Self { name, problem: Arc::new(problem), solutions: Vec::new(), shown: None, occupancy, notes: Vec::new() }
    }

    /// Lists a solution from a file, if the checker passes it.
    pub fn add_solution(&mut self, name: String, solution: displib::Solution) -> Result<(), String> {
        let objective = check(&self.problem, &solution.plan)
            .map_err(|violation| format!("It does not solve {}: {violation}.", self.name))?;
        self.notes = Vec::from_iter(
            (objective != solution.objective)
                .then(|| format!("{name} claims {}, but costs {objective}.", solution.objective)),
        );
        self.add(name, objective, solution.plan);
        Ok(())
    }

    pub(super) fn add_report(&mut self, report: Report) {
        if let Some((plan, objective)) = report.plan.zip(report.objective) {
            self.add(report.method.to_string(), objective, plan);
        }
        let deadlocks = report.deadlocks.iter().map(|deadlock| deadlock.describe());
        let status = format!("{}: {}.", report.method, report.status);
        self.notes = [status].into_iter().chain(deadlocks).chain(report.notes).collect();
    }

    fn add(&mut self, name: String, objective: i64, plan: Plan) {
        self.solutions.push(NamedSolution { name, objective, plan: Arc::new(plan) });
        self.show(Some(self.solutions.len() - 1));
    }

    pub fn show(&mut self, solution: Option<usize>) {
        self.shown = solution;
        self.occupancy = Occupancy::of(&self.problem, solution.map(|index| &*self.solutions[index].plan));
    }
}
