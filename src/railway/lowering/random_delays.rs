//! Small delays, put straight into a lowered problem on top of the scenario's own disruptions.
//!
//! Lowering again for each of a thousand days would take longer than dispatching them.

use super::Lowered;
use super::course::Phase;
use crate::dispatch::Problem;
use crate::railway::{Seconds, TrainId};

impl Lowered {
    /// Sets `problem`, a copy of its own, to a day on which trains lose time. `delay` gives what a
    /// train loses at a call: by a later start at its origin, and by a longer dwell on its way.
    pub fn add_delays(&self, problem: &mut Problem, delay: impl Fn(TrainId, usize) -> Seconds) {
        for ((course, usual), train) in self.courses.iter().zip(&self.problem.trains).zip(&mut problem.trains) {
            let operations = course.marks.iter().zip(&usual.operations).zip(&mut train.operations);
            // What is past or pinned stays as it is.
            for ((mark, usual), op) in operations.filter(|((_, usual), _)| usual.start_ub.is_none()) {
                let stage = &course.stages[mark.stage];
                let leaves = stage.is_line() && stage.stretch.call == 1 && mark.block == 0;
                if (stage.standing && mark.phase == Phase::Dwell)
                    || (leaves && matches!(mark.phase, Phase::Enter | Phase::Run))
                {
                    op.start_lb = usual.start_lb + delay(stage.train, 0);
                }
                if mark.phase == Phase::Dwell && !stage.standing {
                    op.min_duration = usual.min_duration + delay(stage.train, stage.stretch.call);
                }
            }
        }
    }

    /// Whether an operation is a stop between a train's origin and its destination.
    pub fn is_stop_on_the_way(&self, train: usize, operation: usize) -> bool {
        let (course, mark) = (&self.courses[train], self.courses[train].marks[operation]);
        mark.phase == Phase::Dwell && !course.stages[mark.stage].standing && mark.stage + 1 < course.stages.len()
    }
}
