//! Blocking times, read off a course that has one route.

use smallvec::smallvec;

use super::course::{Course, Mark, Phase};
use super::itinerary::{Itinerary, Stage};
use super::{Context, Level};
use crate::railway::{Motion, Resource, Schedule, Seconds, Stairway, Step, Time, TrainId, Window};

impl Context<'_> {
    /// The resource that the head is in.
    pub(super) fn head(self, stage: &Stage, mark: Mark) -> Resource {
        let track = stage.stretch.on(mark.track);
        match self.level {
            Level::Block => Resource::Block(track, self.block_number(stage, track, mark.block)),
            Level::Section => Resource::Track(track),
        }
    }

    /// The working's timetable under the disruptions, as if it ran alone.
    pub(in crate::railway) fn forecast(self, working: &[TrainId]) -> Stairway {
        let (course, times) = self.forecast_course(self.itinerary(working));
        self.stairway(course, &times, None)
    }

    /// The working as a schedule runs it, unless the schedule does not fit its trains.
    pub(super) fn replay(self, working: &[TrainId], schedule: &Schedule) -> Option<Stairway> {
        let mut itinerary = self.itinerary(working);
        for stage in &mut itinerary.stages {
            stage.tracks = smallvec![self.recorded_track(stage, schedule.run(stage.train)?)?];
        }
        let mut course = self.course(itinerary);
        let time = |op| course.recorded_start(op, |stage: &Stage| schedule.run(stage.train));
        let times: Vec<_> = (0..course.marks.len()).map(time).collect::<Option<_>>()?;
        let mut impossible = None;
        // How a run's least time is shared among its blocks depends on where it stops. The plan was made before that
        // was known, so only its curve can tell whether a driven train with measures can run as planned.
        let is_left_to_curve = |op: usize| {
            let (mark, stage) = (course.marks[op], &course.stages[course.marks[op].stage]);
            let is_amended = schedule.measures.iter().any(|own| own.train == stage.train);
            let is_moving = matches!(mark.phase, Phase::Enter | Phase::Run);
            let is_undisturbed = stage.slowdowns.is_empty() && stage.restrictions.is_empty();
            stage.driven.is_some() && is_moving && is_amended && is_undisturbed
        };
        course.work_forward(|op, earliest| {
            let earliest = if op > 0 && is_left_to_curve(op - 1) { times[op - 1] } else { earliest };
            let earliest = course.given_the_past(op, earliest, self.scenario.now);
            if times[op] < earliest || (times[op] > earliest && op <= course.current()) {
                let stage = &course.stages[course.marks[op].stage];
                impossible.get_or_insert((stage.train, stage.stretch.call));
            }
            times[op]
        });
        if self.scenario.motion == Motion::Driven {
            impossible = self.drive_recorded(&mut course, &times, schedule).or(impossible);
        }
        Some(self.stairway(course, &times, impossible))
    }

    fn stairway(self, course: Course, times: &[Time], impossible: Option<(TrainId, usize)>) -> Stairway {
        let mut runs = course.runs(self.scenario, times.iter().copied().enumerate());
        for own in &course.movements {
            let runs = runs.iter_mut().filter(|(train, _)| *train == own.train);
            runs.for_each(|(_, run)| run.passages[own.calls[1]].advice.clone_from(&own.driven.advice));
        }
        let stairway = Stairway::new(runs, self.steps(&course, times), impossible);
        Stairway { movements: course.movements, ..stairway }
    }

    pub(super) fn steps(self, course: &Course, times: &[Time]) -> Vec<Step> {
        let mut steps: Vec<Step> = Vec::with_capacity(times.len());
        // The steps of the resources that are held, and whether the head has reached each.
        let mut open: Vec<(usize, bool)> = Vec::new();
        let mut position = 0;
        for (index, (op, mark)) in course.operations.iter().zip(&course.marks).enumerate().take(times.len() - 1) {
            let (stage, start, end) = (&course.stages[mark.stage], times[index], times[index + 1]);
            let head = self.head(stage, *mark);
            position += u32::from(index > 0 && course.marks[index - 1].head() != mark.head());
            open.retain(|&(step, _)| op.uses.iter().any(|held| held.resource == steps[step].number));
            for held in &op.uses {
                let resource = self.inventory.resources()[held.resource];
                let lead = resource.lead(&self.scenario.network);
                let slot =
                    open.iter().position(|&(step, _)| steps[step].number == held.resource).unwrap_or_else(|| {
                        open.push((steps.len(), false));
                        let step = Step::claimed(resource, held.resource, stage.train, start, lead);
                        steps.push(Step { is_past: index <= course.current(), claimed_in: mark.stage as u32, ..step });
                        open.len() - 1
                    });
                let (step, reached) = (&mut steps[open[slot].0], &mut open[slot].1);
                step.blocked.to = step.blocked.to.max(end + held.release - lead);
                let is_here = match resource {
                    Resource::Crossing(point, _) => mark.phase == Phase::Enter && point == stage.stretch.entry,
                    Resource::Track(_) if self.level == Level::Block => true,
                    _ => resource == head,
                };
                if !*reached && is_here {
                    *reached = true;
                    (step.train, step.call, step.heading) =
                        (stage.train, stage.stretch.call as u32, stage.stretch.heading);
                    (step.position, step.enter, step.reach, step.leave) = (position, start, start, start);
                }
                if resource == head {
                    step.leave = end;
                    if mark.phase == Phase::Run && stage.driven.is_some() {
                        step.reach = end.min(start + op.min_duration);
                    } else if mark.phase == Phase::Run {
                        let timetabled = self.block_times(stage, stage.stretch.on(mark.track), mark.block).timetable.to;
                        step.reach = end.min(timetabled.max(start + op.min_duration));
                    }
                }
            }
        }
        steps.sort_by_key(|step| step.position);
        steps
    }

    /// Where a section has no planning headway, takes the one that keeps two such trains' stairways apart.
    pub(super) fn derive_headways(self, stages: &mut [Stage]) {
        let blocks = Self { level: Level::Block, ..self };
        let course = blocks.course(Itinerary { stages: stages.to_vec(), past: None });
        let times: Vec<_> =
            course.operations.iter().map(|op| Time(op.planned.map_or(op.start_lb, |planned| planned.start))).collect();
        let steps = blocks.steps(&course, &times);
        for stage in stages {
            let own = || {
                let here = |step: &&Step| step.train == stage.train && step.call as usize == stage.stretch.call;
                steps
                    .iter()
                    .filter(here)
                    .filter(|step| matches!(step.resource, Resource::Block(track, _) if track == stage.stretch.track))
            };
            let inside = own()
                .map(|step| Window { from: step.enter, to: step.leave })
                .reduce(Window::union)
                .map_or(0, Window::length);
            let least =
                own().map(|step| step.blocked.to - step.leave + (step.claim - step.blocked.from)).max().unwrap_or(0);
            let derived = own().map(|step| step.blocked.length() - inside).fold(least, Seconds::max);
            stage.headway = self.scenario.network.signalling_of(stage.section()).headway.unwrap_or(derived);
        }
    }
}
