//! "Now": what has happened stays, and only the future is planned.
//!
//! Past operations stay in the problem at their actual times, so the objective still counts their
//! delay, but they hold nothing that has been released by now.

use smallvec::smallvec;

use super::Context;
use super::course::Course;
use super::itinerary::Stage;
use crate::railway::Time;

#[derive(Default)]
pub struct Past {
    /// The start of each operation that has started, from the entry on.
    times: Vec<Time>,
    /// The stage that the head is in.
    pub stage: usize,
    /// How many stages have been entered or claimed, and so have their track.
    pub committed: usize,
}

impl Context<'_> {
    /// Puts the stages that are under way on their actual tracks. A train with no actual run has
    /// run as forecast.
    pub(super) fn commit_past(self, stages: &mut [Stage]) -> Past {
        let Some(now) = self.scenario.now else { return Past::default() };
        let actual = |stage: &Stage| self.scenario.trains[stage.train].actual.as_ref();
        let mut run_on = stages.to_vec();
        for stage in &mut run_on {
            if let Some(track) = actual(stage).and_then(|run| self.recorded_track(stage, run)) {
                stage.tracks = smallvec![track];
            }
        }
        let course = self.course(run_on);
        let mut times = vec![Time::MIN];
        for op in 1..course.operations.len() {
            let forecast =
                Time(course.operations[op].start_lb).max(times[op - 1] + course.operations[op - 1].min_duration);
            let fits = |stage: &Stage| actual(stage).filter(|run| self.recorded_track(stage, run).is_some());
            let time = course.recorded_start(op, fits).unwrap_or(forecast).max(times[op - 1]);
            if time > now {
                break;
            }
            times.push(time);
        }
        let current = course.marks[times.len() - 1];
        let committed = if times.len() > 1 { current.claim.0 + 1 } else { 0 };
        for (stage, run_on) in stages.iter_mut().zip(course.stages).take(committed) {
            stage.tracks = run_on.tracks;
        }
        Past { times, stage: current.stage, committed }
    }

    pub(super) fn freeze_past(self, course: &mut Course, past: &Past) {
        let Some(now) = self.scenario.now else { return };
        let first_marker = self.inventory.resources().len();
        for (index, op) in course.operations.iter_mut().enumerate().skip(1) {
            let Some(start) = past.times.get(index) else {
                op.start_lb = op.start_lb.max(now.0);
                continue;
            };
            (op.start_lb, op.start_ub) = (start.0, Some(start.0));
            if let Some(&end) = past.times.get(index + 1) {
                op.min_duration = 0;
                op.uses.retain(|held| held.resource >= first_marker || end + held.release > now);
            }
        }
    }
}
