//! Looks for a plan at any cost, or for the proof that there is none.

use super::relaxation::{Relaxation, Verdict};
use crate::solver::best::lcg::Answer;
use crate::solver::best::timeline::Path;
use crate::solver::model::Model;
use crate::solver::outcome::Ending;
use crate::solver::task::Task;

pub struct AnyPlan<'a> {
    task: &'a Task<'a>,
    trains: usize,
    relaxation: Relaxation<'a>,
    /// It gives up once its solver takes more memory than this.
    most_bytes: usize,
}

impl<'a> AnyPlan<'a> {
    pub fn new(task: &'a Task<'a>, model: &'a Model, most_bytes: usize) -> Self {
        let relaxation = Relaxation::new(model, vec![Path::new(); model.trains()]);
        Self { task, trains: model.trains(), relaxation, most_bytes }
    }

    /// Goes on from where it was, for about this much work.
    pub fn search(&mut self, work: u64) -> Result<Option<Vec<Path>>, Ending> {
        let (scope, limit) = (vec![true; self.trains], self.relaxation.solver.work.saturating_add(work));
        let mut outside = (0..self.trains).filter(|&train| !self.relaxation.is_in(train)).collect::<Vec<_>>();
        while self.relaxation.solver.bytes() < self.most_bytes {
            self.task.go_on()?;
            if let Some(train) = outside.pop() {
                self.relaxation.let_in(train);
                continue;
            }
            match self.relaxation.solver.solve(&[], &scope, limit, &|| self.task.must_stop()) {
                Answer::Core(_) => return Err(Ending::Infeasible),
                Answer::Unfinished => break,
                Answer::Solved => {
                    if let Verdict::Plan(paths) = self.relaxation.judge() {
                        return Ok(Some(paths));
                    }
                }
            }
        }
        Ok(None)
    }
}
