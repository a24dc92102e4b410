//! The one translation of a scenario into the dispatching problem.
//!
//! Each working becomes one train of the problem. Its [`itinerary`] lists the sections on its way
//! with their times, and its [`course`] is the graph of operations over them. Stairways are read
//! off the same courses, so what is drawn and what is solved cannot disagree.

mod closures;
mod course;
mod itinerary;
mod past;
mod pins;
mod precedence;
mod routing;
mod slips;
mod steps;
mod timings;

use index_vec::index_vec;

use super::{Inventory, Resource, Scenario, Schedule, Seconds, Stairway, Time, TrainId};
use crate::dispatch::{self, Plan, Problem};
pub use closures::{Closed, closures};
use course::{Course, Phase};
use itinerary::Stage;
pub use routing::Blocked;

/// How finely trains are kept apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// By blocks and signals.
    #[default]
    Block,
    /// By whole tracks and a planning headway.
    Section,
}

/// Whether a method may move trains to other tracks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Routes {
    /// It may use any track that suits the train.
    #[default]
    Free,
    /// It keeps the planned tracks, unless one is closed throughout.
    Fixed,
}

impl std::fmt::Display for Routes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(if *self == Self::Free { "free" } else { "fixed" })
    }
}

/// A scenario as a problem, and the way back from its plans.
#[derive(Clone, Debug)]
pub struct Lowered {
    pub problem: Problem,
    /// Reroutes that the scenario forces.
    pub notes: Vec<String>,
    level: Level,
    inventory: Inventory,
    /// The problem's time zero: its times may not be negative.
    epoch: Time,
    /// One for each of the problem's first trains, whose operations they gave up. Closures follow.
    courses: Vec<Course>,
}

/// What every step of the lowering reads.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub scenario: &'a Scenario,
    pub inventory: &'a Inventory,
    pub level: Level,
}

pub fn lower(scenario: &Scenario, level: Level, routes: Routes) -> Result<Lowered, Blocked> {
    lower_while(scenario, level, routes, || Ok(()))
}

/// Asks before each working whether to go on, since a national timetable takes a while.
pub fn lower_while<E: From<Blocked>>(
    scenario: &Scenario,
    level: Level,
    routes: Routes,
    go_on: impl Fn() -> Result<(), E>,
) -> Result<Lowered, E> {
    let inventory = &Inventory::of(&scenario.network);
    let context = Context { scenario, inventory, level };
    let closed = closures(scenario, inventory, level);
    let mut resources: Vec<_> = inventory.resources().iter().map(|resource| resource.name(&scenario.network)).collect();
    let precedences = precedence::all(scenario, &mut resources);

    let (mut courses, mut notes) = (Vec::new(), Vec::new());
    for working in scenario.workings() {
        go_on()?;
        let mut stages = context.itinerary(&working);
        let past = context.commit_past(&mut stages);
        context.choose_tracks(&mut stages, past.committed, &closed, routes, &mut notes)?;
        precedence::attach(&precedences, &mut stages, &past);
        let mut course = context.course(stages);
        context.freeze_past(&mut course, &past);
        context.pin(&mut course);
        courses.push(course);
    }
    let works = context.closure_trains(&closed, &mut courses, &mut resources);

    let starts = courses.iter().flat_map(|course| &course.operations[1..]);
    let earliest = starts.flat_map(|op| [op.start_lb, op.planned.map_or(0, |planned| planned.start)]).min();
    let epoch = Time(earliest.unwrap_or(0).min(0));
    let mut trains: Vec<_> = courses.iter_mut().map(|course| course.take_train(scenario)).chain(works).collect();
    trains.iter_mut().for_each(|train| count_from(epoch, train));

    let section = |resource: &Resource| inventory.section_number(resource.section());
    let sections =
        if level == Level::Section { inventory.resources().iter().map(section).collect() } else { Vec::new() };
    Ok(Lowered {
        problem: Problem { trains, resources, sections },
        notes,
        level,
        inventory: inventory.clone(),
        epoch,
        courses,
    })
}

fn count_from(epoch: Time, train: &mut dispatch::Train) {
    let shift = |time: &mut Seconds| *time = (*time - epoch.0).max(0);
    for op in &mut train.operations {
        shift(&mut op.start_lb);
        op.start_ub.iter_mut().for_each(shift);
        op.costs.iter_mut().for_each(|cost| shift(&mut cost.threshold));
        op.planned.iter_mut().for_each(|planned| shift(&mut planned.start));
    }
}

impl Lowered {
    /// A plan for the problem, in the railway's terms.
    pub fn schedule(&self, scenario: &Scenario, plan: &Plan) -> Schedule {
        let mut runs = index_vec![None; scenario.trains.len()];
        for (course, events) in self.courses.iter().zip(plan.by_train(self.problem.trains.len())) {
            let starts = events.iter().map(|event| (event.operation, self.time(event.time)));
            for (train, run) in course.runs(scenario, starts) {
                runs[train] = Some(run);
            }
        }
        Schedule { level: self.level, runs }
    }

    /// For each of the problem's trains, the route and times that a schedule gives it. A route
    /// ends early where the schedule no longer fits.
    pub fn events(&self, scenario: &Scenario, schedule: &Schedule) -> Vec<Vec<(usize, Seconds)>> {
        let follow = |(course, train): (&Course, &dispatch::Train)| {
            let route = course.route_of(&train.operations, scenario, schedule);
            route.into_iter().map(|(op, time)| (op, (time - self.epoch).max(0))).collect()
        };
        self.courses.iter().zip(&self.problem.trains).map(follow).collect()
    }

    pub fn time(&self, seconds: Seconds) -> Time {
        self.epoch + seconds
    }

    /// During an operation: the train, the call that it is at or heading for, and the number of
    /// the resource that its head is in. A closure has none.
    pub fn whereabouts(
        &self,
        scenario: &Scenario,
        train: usize,
        operation: usize,
    ) -> Option<(TrainId, usize, Option<usize>)> {
        let course = self.courses.get(train)?;
        let (mark, context) =
            (course.marks[operation], Context { scenario, inventory: &self.inventory, level: self.level });
        let stage = &course.stages[mark.stage];
        let head = (mark.phase != Phase::Before).then(|| self.inventory.number(context.head(stage, mark)));
        Some((stage.train, head.map_or(0, |_| stage.stretch.call), head))
    }
}

impl Context<'_> {
    /// The working's timetable under the disruptions, as if it ran alone.
    pub fn forecast(self, working: &[TrainId]) -> Stairway {
        let mut stages = self.itinerary(working);
        let past = self.commit_past(&mut stages);
        self.rejoin_planned_route(&mut stages, past.committed);
        let mut course = self.course(stages);
        self.freeze_past(&mut course, &past);
        self.stairway(&course, course.earliest())
    }

    /// The working as a schedule runs it, unless the schedule does not fit its trains.
    pub fn replay(self, working: &[TrainId], schedule: &Schedule) -> Option<Stairway> {
        let mut stages = self.itinerary(working);
        for stage in &mut stages {
            stage.tracks = smallvec::smallvec![self.recorded_track(stage, schedule.run(stage.train)?)?];
        }
        let course = self.course(stages);
        let time = |op| course.recorded_start(op, |stage: &Stage| schedule.run(stage.train));
        let times = (0..course.marks.len()).map(time).collect::<Option<_>>()?;
        Some(self.stairway(&course, times))
    }
}
