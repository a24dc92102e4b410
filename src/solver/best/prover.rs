//! Decides what the exact search tries to prove, and how much effort it is worth.

use super::exact::Exact;
use super::incumbent::Incumbent;
use super::timeline::Timeline;
use crate::solver::model::Model;
use crate::solver::task::Task;

pub struct Prover<'a> {
    task: &'a Task<'a>,
    model: &'a Model,
    incumbent: &'a Incumbent<'a>,
    /// Set up on first use, so that it does not delay the first plan.
    exact: Option<Exact<'a>>,
    /// The bound before any search.
    alone: i64,
}

impl<'a> Prover<'a> {
    pub fn new(task: &'a Task<'a>, model: &'a Model, incumbent: &'a Incumbent<'a>) -> Self {
        Self { task, model, incumbent, exact: None, alone: 0 }
    }

    /// None if some train cannot keep its windows even alone.
    fn exact(&mut self) -> Option<&mut Exact<'a>> {
        if self.exact.is_none() {
            self.exact = Exact::new(self.task, self.model).ok();
        }
        self.exact.as_mut()
    }

    pub fn bound_by_trains_alone(&mut self) {
        if self.incumbent.cost() > 0 && !self.task.must_stop() {
            self.alone = self.exact().map_or(0, Exact::cost_alone);
        }
        self.incumbent.prove(self.alone);
    }

    /// Whether it found a plan, or `None` if it proved that there is none.
    pub fn find_any_plan(&mut self, work: u64) -> Option<bool> {
        self.exact()?;
        (self.search(i64::MAX, work) != Some(i64::MAX)).then(|| self.incumbent.cost() < i64::MAX)
    }

    /// How much of the gap that the trains alone leave has been closed, from 0 to 1.
    pub fn gap_closed(&self) -> f64 {
        (self.incumbent.bound() - self.alone) as f64 / (self.incumbent.cost() - self.alone).max(1) as f64
    }

    /// Spends most of the work on an outright proof, and the rest on raising the bound by steps.
    pub fn tighten(&mut self, work: u64, outright: bool) {
        let Some(end) = self.exact().map(|exact| exact.work() + work / 4) else { return };
        let mut step = (self.incumbent.cost() - self.incumbent.bound()) / 8 + 1;
        while let Some(left) = self
            .exact()
            .and_then(|exact| end.checked_sub(exact.work()))
            .filter(|_| !self.incumbent.is_optimal() && step > 0)
        {
            if self.task.must_stop() {
                return;
            }
            if self.search((self.incumbent.bound() + step).min(self.incumbent.cost()), left / 2).is_none() {
                step /= 4;
            }
        }
        if outright && !self.incumbent.is_optimal() {
            self.search(self.incumbent.cost(), work);
        }
    }

    fn search(&mut self, cutoff: i64, work: u64) -> Option<i64> {
        let exact = self.exact()?;
        let bound = exact.search(cutoff, work).ok();
        if let Some(paths) = exact.found.take() {
            self.incumbent.offer(&Timeline::of(self.model, &paths));
        }
        bound.inspect(|&bound| {
            if bound < i64::MAX {
                self.incumbent.prove(bound);
            }
        })
    }
}
