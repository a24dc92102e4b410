//! What one method brings to a comparison.

use crate::analysis::{Deadlock, Report};
use crate::railway::{NamedPlan, Routes, Schedule};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Side {
    pub name: String,
    pub routes: Routes,
    /// With its objective.
    pub plan: Option<(Schedule, i64)>,
    /// The first deadlock that the method ran into, and how far the trains had got if that is known.
    pub deadlock: Option<(Deadlock, Option<Schedule>)>,
}

impl Side {
    pub fn of_report(report: &Report) -> Self {
        Self {
            name: report.method.to_string(),
            routes: report.routes,
            plan: report.schedule.clone().zip(report.objective),
            deadlock: report.deadlocks.first().map(|deadlock| (deadlock.clone(), report.halted.clone())),
        }
    }

    pub fn of_plan(plan: &NamedPlan) -> Self {
        let NamedPlan { name, routes, objective, schedule, .. } = plan.clone();
        Self { name, routes, plan: Some((schedule, objective)), deadlock: None }
    }

    pub fn objective(&self) -> Option<i64> {
        self.plan.as_ref().map(|&(_, objective)| objective)
    }
}
