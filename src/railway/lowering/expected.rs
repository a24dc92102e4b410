//! The times before which a live message says that a train will not leave or arrive.

use super::Context;
use super::course::{Course, Phase};
use crate::railway::Expected;

impl Context<'_> {
    /// Raises the earliest starts of the operations that those times concern.
    pub(super) fn with_expected_times(self, mut course: Course) -> Course {
        if self.scenario.now.is_none() {
            return course;
        }
        for (op, mark) in course.operations.iter_mut().zip(&course.marks) {
            let stage = &course.stages[mark.stage];
            for &Expected { call, is_departure, time } in &self.scenario.trains[stage.train].reported.expected {
                let lead = match (mark.phase, is_departure) {
                    (Phase::Enter | Phase::Run, true) if stage.is_line() && mark.block == 0 => {
                        (stage.stretch.call == call + 1).then_some(0)
                    }
                    // As with a late start, it takes its first platform that much later too.
                    (Phase::Dwell, true) if stage.standing => (call == 0).then_some(self.scenario.platform_before),
                    (Phase::Dwell, false) if !stage.standing => (stage.stretch.call == call).then_some(0),
                    _ => None,
                };
                op.start_lb = lead.map_or(op.start_lb, |lead| op.start_lb.max(time.0 - lead));
            }
        }
        course
    }
}
