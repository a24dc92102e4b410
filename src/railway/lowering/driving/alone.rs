//! Drives a course that has one route: as forecast, or as a schedule recorded it.

use super::Movement;
use super::movement::free_after;
use super::route::Route;
use super::stop_to_stop::{StopToStop, Timed};
use crate::railway::lowering::Context;
use crate::railway::lowering::course::{Course, Phase};
use crate::railway::{Schedule, Seconds, Time, TrainId};

/// What a course's curves say of its operations, which were lowered with the least times.
#[derive(Default)]
struct Findings {
    movements: Vec<Movement>,
    /// An operation, and how long the head is really moving in it.
    running: Vec<(usize, Seconds)>,
    /// An operation, one of its uses, and how long that really outlasts it.
    releases: Vec<(usize, usize, Seconds)>,
}

impl Context<'_> {
    /// The start of each operation for a working alone, given those that are known.
    pub(in crate::railway::lowering) fn driven_starts(self, course: &Course, known: &[Time]) -> Vec<Time> {
        self.drive_alone(course, known, None).0
    }

    /// The same from its past, which also leaves the course with its curves and their blocking times.
    pub(in crate::railway::lowering) fn drive_forecast(self, course: &mut Course) -> Vec<Time> {
        let (times, findings) =
            self.drive_alone(course, course.past.as_ref().map_or(&[], |past| &past.starts), self.scenario.now);
        findings.apply(course);
        times
    }

    fn drive_alone(self, course: &Course, known: &[Time], now: Option<Time>) -> (Vec<Time>, Findings) {
        let route =
            Route { past: known.len(), ..Route::new(self, course, &course.operations, 0..course.operations.len()) };
        let (mut times, mut findings) = (Vec::<Seconds>::with_capacity(route.events.len()), Findings::default());
        for group in route.groups() {
            let ready = times.last().map(|before| before + route.events[group.start - 1].op.min_duration);
            let floor = |op: usize| {
                let bounds = [ready.filter(|_| op == group.start), now.filter(|_| op > 0).map(|now| now.0)];
                known
                    .get(op)
                    .map_or(bounds.into_iter().flatten().fold(route.events[op].op.start_lb, Seconds::max), |time| {
                        time.0
                    })
            };
            let mut earliest: Vec<_> = group.clone().map(floor).collect();
            if let Some(run) = StopToStop::new(&route, group.clone()).map(StopToStop::disrupted) {
                let timed = run.drive(&earliest, || None);
                findings.add(&route, group.start, &run, &timed);
                earliest = timed.times;
            }
            times.extend(earliest);
        }
        (times.into_iter().map(Time).collect(), findings)
    }

    /// Leaves the course with the curves of a schedule's runs. Returns the first train and call that cannot be driven.
    pub(in crate::railway::lowering) fn drive_recorded(
        self,
        course: &mut Course,
        times: &[Time],
        schedule: &Schedule,
    ) -> Option<(TrainId, usize)> {
        let route = Route::new(self, course, &course.operations, 0..course.operations.len());
        let (mut findings, mut impossible) = (Findings::default(), None);
        for (group, run) in route.groups().filter_map(|group| Some((group.clone(), StopToStop::new(&route, group)?))) {
            let passage = schedule.run(run.train).and_then(|own| own.passages.get(run.calls[1]));
            let times: Vec<_> = times[group.clone()].iter().map(|time| time.0).collect();
            let (timed, missed) = run.replay(&times, passage.map_or(&[], |passage| &passage.advice));
            findings.add(&route, group.start, &run, &timed);
            impossible =
                impossible.or(missed.map(|own| (run.train, run.events()[own.saturating_sub(1)].stage.stretch.call)));
        }
        findings.apply(course);
        impossible
    }
}

impl Findings {
    fn add(&mut self, route: &Route<'_>, first: usize, run: &StopToStop<'_>, timed: &Timed) {
        let (events, Timed { times, driven }) = (run.events(), timed);
        for (own, event) in events.iter().enumerate() {
            if let Some(next) = events.get(own + 1).filter(|_| event.mark.phase == Phase::Run) {
                let [reached, left] =
                    [driven.curve.reaching(run.position(next)), driven.curve.leaving(run.position(next))];
                let standing = (left.time - reached.time).round() as Seconds;
                self.running.push((first + own, (times[own + 1] - times[own] - standing).max(0)));
            }
            for (index, held) in route.events[first + own - 1].op.uses.iter().enumerate() {
                let is_kept = event.op.uses.iter().any(|kept| kept.resource == held.resource);
                if let Some(clearing) = (!is_kept).then(|| route.clearing(first + own, held.resource)).flatten() {
                    let free = times[0] + free_after(driven, run.position(event), clearing);
                    self.releases.push((first + own - 1, index, held.release.max(free - times[own])));
                }
            }
        }
        self.movements.push(run.movement(timed, Time(0)));
    }

    fn apply(self, course: &mut Course) {
        self.running.into_iter().for_each(|(op, seconds)| course.operations[op].min_duration = seconds);
        self.releases.into_iter().for_each(|(op, held, seconds)| course.operations[op].uses[held].release = seconds);
        course.movements = self.movements;
    }
}
