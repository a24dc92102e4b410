//! Blocking times, read off a course that has one route.

use super::course::{Course, Mark, Phase};
use super::itinerary::Stage;
use super::{Context, Level};
use crate::railway::{Resource, Seconds, Stairway, Step, Time, Window};

impl Context<'_> {
    /// How long before its claim a resource's blocking time starts.
    pub(super) fn lead(self, resource: Resource) -> Seconds {
        match resource {
            Resource::Track(_) => 0,
            _ => self.scenario.network.signalling_of(resource.section()).lead(),
        }
    }

    /// The resource that the head is in.
    pub(super) fn head(self, stage: &Stage, mark: Mark) -> Resource {
        let track = stage.stretch.on(mark.track);
        match self.level {
            Level::Block => Resource::Block(track, self.block_number(stage, track, mark.block)),
            Level::Section => Resource::Track(track),
        }
    }

    pub(super) fn stairway(self, course: &Course, times: Vec<Time>) -> Stairway {
        // The past has given up its resources, but its stairway is still drawn.
        let whole = self.scenario.now.map(|_| self.course(course.stages.clone()));
        let steps = self.steps(whole.as_ref().unwrap_or(course), &times);
        let feasible = (1..times.len()).all(|op| {
            let past = self.scenario.now.is_some_and(|now| times[op] <= now);
            past || times[op].0
                >= course.operations[op].start_lb.max(times[op - 1].0 + course.operations[op - 1].min_duration)
        });
        let runs = course.runs(self.scenario, times.iter().copied().enumerate());
        Stairway::new(runs, steps, times, feasible)
    }

    fn steps(self, course: &Course, times: &[Time]) -> Vec<Step> {
        let mut steps: Vec<Step> = Vec::with_capacity(times.len());
        // The steps of the resources that are held, and whether the head has reached each.
        let mut open: Vec<(usize, bool)> = Vec::new();
        for (index, (op, mark)) in course.operations.iter().zip(&course.marks).enumerate().take(times.len() - 1) {
            let (stage, start, end) = (&course.stages[mark.stage], times[index], times[index + 1]);
            let track = stage.stretch.on(mark.track);
            let head = self.head(stage, *mark);
            open.retain(|&(step, _)| op.uses.iter().any(|held| held.resource == steps[step].number));
            for held in &op.uses {
                let resource = self.inventory.resources()[held.resource];
                let lead = self.lead(resource);
                let slot =
                    open.iter().position(|&(step, _)| steps[step].number == held.resource).unwrap_or_else(|| {
                        open.push((steps.len(), false));
                        steps.push(Step::claimed(resource, held.resource, stage.train, index, start, lead));
                        open.len() - 1
                    });
                let (step, reached) = (&mut steps[open[slot].0], &mut open[slot].1);
                step.freed_at = index as u32 + 1;
                step.blocked.to = step.blocked.to.max(end + held.release - lead);
                let passing = !matches!(resource, Resource::Block(..)) && mark.phase == Phase::Enter;
                if !*reached && (resource == head || passing) {
                    *reached = true;
                    (step.train, step.call, step.heading) =
                        (stage.train, stage.stretch.call as u32, stage.stretch.heading);
                    (step.enter, step.reach, step.leave) = (start, start, start);
                }
                if resource == head {
                    step.leave = end;
                    if mark.phase == Phase::Run {
                        let timetabled = self.block_times(stage, track, mark.block).timetable.to;
                        step.reach = end.min(timetabled.max(start + op.min_duration));
                    }
                }
            }
        }
        steps
    }

    /// Where a section has no planning headway, takes the one that keeps two such trains' stairways apart.
    pub(super) fn derive_headways(self, stages: &mut [Stage]) {
        let blocks = Self { level: Level::Block, ..self };
        let course = blocks.course(stages.to_vec());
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
