//! Pinned trains and times, as start windows.

use super::Context;
use super::course::{Course, Mark, Phase};
use crate::railway::{Pin, Time};

impl Context<'_> {
    pub(super) fn pin(self, course: &mut Course) {
        for &pin in &self.scenario.pins {
            match pin {
                Pin::Train(train) if course.stages.iter().any(|stage| stage.train == train) => {
                    let earliest = course.earliest();
                    let own = |mark: &Mark| {
                        !matches!(mark.phase, Phase::Before | Phase::After) && course.stages[mark.stage].train == train
                    };
                    let pinned: Vec<_> = (0..earliest.len()).filter(|&op| own(&course.marks[op])).collect();
                    for op in pinned {
                        self.fix(course, op, earliest[op]);
                    }
                }
                Pin::Time { train, call, time } => {
                    let arrives = call + 1 == self.scenario.trains[train].calls.len();
                    let event = |mark: &Mark| {
                        let stage = &course.stages[mark.stage];
                        let leaves = stage.is_line()
                            && stage.stretch.call == call + 1
                            && mark.block == 0
                            && matches!(mark.phase, Phase::Enter | Phase::Run);
                        stage.train == train
                            && if arrives { stage.stretch.call == call && mark.phase == Phase::Dwell } else { leaves }
                    };
                    let pinned: Vec<_> = (0..course.marks.len()).filter(|&op| event(&course.marks[op])).collect();
                    for op in pinned {
                        self.fix(course, op, time);
                    }
                }
                _ => {}
            }
        }
    }

    /// A time that cannot be kept leaves an empty window, so the problem has no plan.
    fn fix(self, course: &mut Course, operation: usize, time: Time) {
        let op = &mut course.operations[operation];
        let past = self.scenario.now.zip(op.start_ub).is_some_and(|(now, start)| start <= now.0);
        if !past {
            op.start_lb = op.start_lb.max(time.0);
            op.start_ub = Some(op.start_ub.map_or(time.0, |latest| latest.min(time.0)));
        }
    }
}
