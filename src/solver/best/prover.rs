//! Proves what it can of a solve: that there is no plan, or that none is below a bound.

use super::exact::Exact;
use super::groups::Groups;
use super::incumbent::Incumbent;
use super::timeline::Timeline;
use crate::solver::model::Model;
use crate::solver::task::Task;

pub struct Prover<'a> {
    task: &'a Task<'a>,
    model: &'a Model,
    incumbent: &'a Incumbent<'a>,
    /// Of all the trains. It is set up only if no first plan can be built.
    exact: Option<Exact<'a>>,
    /// What each train costs at least.
    alone: Vec<i64>,
    /// With the cost of the incumbent that they were formed on.
    groups: Option<(i64, Groups<'a>)>,
}

impl<'a> Prover<'a> {
    pub fn new(task: &'a Task<'a>, model: &'a Model, incumbent: &'a Incumbent<'a>) -> Self {
        Self { task, model, incumbent, exact: None, alone: vec![0; model.trains()], groups: None }
    }

    pub fn bound_by_trains_alone(&mut self) {
        if self.incumbent.cost() > 0
            && !self.task.must_stop()
            && let Some(mut exact) = self.exact.take().or_else(|| Exact::new(self.task, self.model).ok())
        {
            self.alone = exact.costs_alone();
        }
        self.incumbent.prove(self.alone.iter().sum());
    }

    /// Whether it found a plan, or `None` if it proved that there is none.
    pub fn find_any_plan(&mut self, work: u64) -> Option<bool> {
        if self.exact.is_none() {
            self.exact = Exact::new(self.task, self.model).ok();
        }
        let exact = self.exact.as_mut()?;
        let bound = exact.search(i64::MAX, work).ok();
        let Some((_, paths)) = exact.found.take() else { return bound.is_none().then_some(false) };
        self.incumbent.offer(&Timeline::of(self.model, &paths));
        bound.into_iter().for_each(|bound| self.incumbent.prove(bound));
        Some(true)
    }

    /// How much of the gap that the trains alone leave has been closed, from 0 to 1.
    pub fn gap_closed(&self) -> f64 {
        let alone: i64 = self.alone.iter().sum();
        (self.incumbent.bound() - alone) as f64 / (self.incumbent.cost() - alone).max(1) as f64
    }

    /// Groups that were formed on a worse plan have merged trains that need not meet, so a better one starts afresh.
    pub fn tighten(&mut self, work: u64) {
        self.groups.take_if(|(cost, _)| *cost != self.incumbent.cost());
        let fresh = || (self.incumbent.cost(), Groups::new(self.task, self.model, &self.alone));
        self.groups.get_or_insert_with(fresh).1.tighten(self.incumbent, work);
    }
}
