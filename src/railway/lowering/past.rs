//! One working's past: what has happened by "now" stays, and only the future is planned.
//!
//! Past operations stay in the problem at their actual times, so the objective still counts their
//! delay, but they hold nothing that has been released by now.

use smallvec::smallvec;

use super::Context;
use super::course::{Course, Position};
use super::itinerary::{Itinerary, Stage};
use crate::railway::{Motion, Time};

#[derive(Clone, Debug)]
pub struct Past {
    /// The start of each operation that has started, from the entry on.
    pub starts: Vec<Time>,
    /// The block that the head is in, and the furthest that is claimed.
    pub head: Position,
    pub claim: Position,
}

impl Context<'_> {
    /// Puts the stages that are under way on their actual tracks. A train with no actual run has
    /// run as forecast.
    pub(super) fn commit_past(self, mut stages: Vec<Stage>) -> Itinerary {
        let actual = |stage: &Stage| self.scenario.trains[stage.train].actual.as_ref();
        let may_have_started = |&now: &Time| stages[0].timetable.from <= now || actual(&stages[0]).is_some();
        let Some(now) = self.scenario.now.filter(may_have_started) else { return Itinerary { stages, past: None } };

        let mut run_on = stages.clone();
        for stage in &mut run_on {
            if let Some(track) = actual(stage).and_then(|run| self.recorded_track(stage, run)) {
                stage.tracks = smallvec![track];
            }
        }
        let course = self.course(Itinerary { stages: run_on, past: None });
        let fits = |stage: &Stage| actual(stage).filter(|run| self.recorded_track(stage, run).is_some());
        let mut clock = Time::MIN;
        let mut starts = course.work_forward(|op, forecast| {
            clock = clock.max(course.recorded_start(op, fits).unwrap_or(forecast));
            clock
        });
        let recorded =
            (0..starts.len()).rfind(|&op| course.recorded_start(op, fits).is_some()).map_or(0, |last| last + 1);
        if self.scenario.motion == Motion::Driven && recorded < starts.len() {
            starts = self.driven_starts(&course, &starts[..recorded]);
        }
        starts.truncate(starts.partition_point(|&start| start <= now));

        let current = course.marks[starts.len().saturating_sub(1)];
        let past = (starts.len() > 1).then_some(Past { starts, head: current.head(), claim: current.claim.0 });
        let committed = past.as_ref().map_or(0, |past| past.claim.stage + 1);
        for (stage, run_on) in stages.iter_mut().zip(course.stages).take(committed) {
            stage.tracks = run_on.tracks;
        }
        Itinerary { stages, past }
    }

    pub(super) fn freeze_past(self, course: &mut Course) {
        let Some(now) = self.scenario.now else { return };
        let first_marker = self.inventory.resources().len();
        let starts = course.past.as_ref().map_or(&[][..], |past| &past.starts);
        for (index, op) in course.operations.iter_mut().enumerate().skip(1) {
            let Some(start) = starts.get(index) else {
                op.start_lb = op.start_lb.max(now.0);
                continue;
            };
            (op.start_lb, op.start_ub) = (start.0, Some(start.0));
            if let Some(&end) = starts.get(index + 1) {
                op.min_duration = 0;
                op.uses.retain(|held| held.resource >= first_marker || end + held.release > now);
            }
        }
    }
}
