//! The one translation of a scenario into the dispatching problem.
//!
//! Each working becomes one train of the problem. Its [`itinerary`] lists the sections on its way
//! with their times, and its [`course`] is the graph of operations over them. Stairways are read
//! off the same courses, so what is drawn and what is solved cannot disagree.

mod block_times;
mod branching;
mod closures;
mod couplings;
mod course;
mod deadlock_search;
mod driving;
mod exemptions;
mod expected;
mod fork_routing;
mod forks;
mod holds;
mod itinerary;
mod measures;
mod offers;
mod operations;
mod past;
mod past_deadlocks;
mod pins;
mod platform_waits;
mod precedence;
mod present;
mod prices;
mod problem_trains;
mod random_delays;
mod restart;
mod routing;
mod slowdowns;
mod stairway;
mod steps;
mod timings;
mod wrong_line;

use index_vec::index_vec;

use super::{Coupled, Inventory, Level, Resource, Routes, Scenario, Schedule, Seconds, Time, TrainId};
use crate::dispatch::{self, Plan, Problem};
pub use closures::{Closed, closures};
use course::{Course, Phase};
pub use driving::{DrivenPlan, Movement, Undrivable};
pub use present::Present;
pub use routing::Blocked;
pub use stairway::{Stairway, Step};

/// A scenario as a problem, and the way back from its plans.
#[derive(Clone, Debug)]
pub struct Lowered {
    pub problem: Problem,
    /// What the scenario forces on every plan, such as a reroute.
    pub notes: Vec<String>,
    level: Level,
    pub routes: Routes,
    inventory: Inventory,
    /// The problem's time zero: its times may not be negative.
    epoch: Time,
    /// One for each of the problem's first trains, whose operations they gave up. Closures follow.
    courses: Vec<Course>,
    originals: exemptions::Originals,
}

/// What every step of the lowering reads.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub scenario: &'a Scenario,
    pub inventory: &'a Inventory,
    pub level: Level,
    pub present: &'a Present,
}

/// The problem whose plans are the scenario's.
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
    let context = Context { scenario, inventory, level, present: &Present::of(scenario, inventory, level) };
    let (closures, mut lowering) = (context.closures(), Lowering::new(context, routes));
    lowering.offers = offers::Offers::of(context, &mut lowering.resources);
    for working in scenario.workings() {
        go_on()?;
        lowering.add(&working, &closures)?;
    }
    let mut lowered = lowering.finish(&closures);
    lowered.notes.extend(context.present.deadlocks().map(|trains| Present::describe_deadlock(scenario, trains) + "."));
    lowered.notes.extend(scenario.lapses().iter().map(|lapse| format!("{}.", lapse.describe(scenario))));
    Ok(lowered)
}

/// Only some workings, on fixed routes and with no measures. One that has no way through is left out.
pub fn lower_part<'a>(
    scenario: &Scenario,
    inventory: &Inventory,
    level: Level,
    present: &Present,
    workings: impl IntoIterator<Item = &'a [TrainId]>,
) -> Lowered {
    let context = Context { scenario, inventory, level, present };
    let (closures, mut lowering) = (context.closures(), Lowering::new(context, Routes::Fixed));
    for working in workings {
        lowering.add(working, &closures).ok();
    }
    lowering.finish(&closures)
}

/// A problem in the making.
struct Lowering<'a> {
    context: Context<'a>,
    routes: Routes,
    offers: offers::Offers,
    resources: Vec<String>,
    coupled: Vec<Coupled>,
    precedences: Vec<precedence::Precedence>,
    courses: Vec<Course>,
    notes: Vec<String>,
}

impl<'a> Lowering<'a> {
    fn new(context: Context<'a>, routes: Routes) -> Self {
        let Context { scenario, inventory, .. } = context;
        let mut resources = inventory.resources().iter().map(|resource| resource.name(&scenario.network)).collect();
        let coupled = scenario.coupled();
        let precedences = precedence::all(scenario, &coupled, &mut resources);
        let offers = offers::Offers::default();
        Self { context, routes, offers, resources, coupled, precedences, courses: Vec::new(), notes: Vec::new() }
    }

    fn add(&mut self, working: &[TrainId], closures: &[closures::Closure]) -> Result<(), Blocked> {
        let mut itinerary = self.context.itinerary(working);
        let forecast = self.context.pinned_forecast(&itinerary);
        couplings::mark(&self.coupled, &mut itinerary.stages);
        precedence::attach(&self.precedences, &mut itinerary);
        let (mut course, notes) = if self.offers.is_empty() || !self.context.may_take_measures(working) {
            self.context.routed_course(itinerary, forecast.as_ref(), closures, self.routes)?
        } else {
            self.context.forked_course(working, itinerary, &self.offers, closures, self.routes)?
        };
        self.context.hold_units(&mut course, working, &self.offers.handovers);
        if !self.offers.is_empty() {
            self.notes.extend(self.context.unkept_orders(&course, working));
        }
        self.context.freeze_past(&mut course);
        self.context.pin_times(&mut course, forecast.as_ref());
        self.courses.push(course);
        self.notes.extend(notes);
        Ok(())
    }

    fn finish(self, closures: &[closures::Closure]) -> Lowered {
        let Self { context, mut resources, mut courses, notes, coupled, routes, .. } = self;
        let Context { inventory, level, .. } = context;
        let starts = courses.iter().flat_map(|course| &course.operations[1..]);
        let earliest = starts.flat_map(|op| [op.start_lb, op.planned.map_or(0, |planned| planned.start)]).min();
        // Markers and earlier closures start at time zero, which must then come before any train's first event.
        let starts_at_zero = resources.len() > inventory.resources().len() || !closures.is_empty();
        let epoch = Time((earliest.unwrap_or(0) - Seconds::from(starts_at_zero)).min(0));
        let (mut trains, originals) = context.take_trains(&mut courses, closures, &coupled, &mut resources);
        trains.iter_mut().for_each(|train| count_from(epoch, train));

        let section = |resource: &Resource| inventory.section_number(resource.section());
        let sections =
            if level == Level::Section { inventory.resources().iter().map(section).collect() } else { Vec::new() };
        let problem = Problem { trains, resources, sections };
        Lowered { problem, notes, level, routes, inventory: inventory.clone(), epoch, courses, originals }
    }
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
        let events = plan.by_train(self.problem.trains.len());
        for (course, events) in self.courses.iter().zip(&events) {
            let starts = events.iter().map(|event| (event.operation, self.time(event.time)));
            for (train, run) in course.runs(scenario, starts) {
                runs[train] = Some(run);
            }
        }
        Schedule { level: self.level, runs, measures: self.measures(scenario, &events) }
    }

    /// For each of the problem's trains, the route and times that a schedule gives it. A route
    /// ends early where the schedule no longer fits.
    pub fn events(&self, scenario: &Scenario, schedule: &Schedule) -> Vec<Vec<(usize, Seconds)>> {
        let follow = |(course, train): (&Course, &dispatch::Train)| {
            let route = course.route_of(&train.operations, scenario, schedule);
            let mut route: Vec<_> = route.into_iter().map(|(op, time)| (op, (time - self.epoch).max(0))).collect();
            // A schedule does not say when a working decides how to start. With another's unit, that is when it does.
            if let [_, (op, time), (_, onward), ..] = &mut route[..]
                && course.measures.contains_key(op)
                && !course.marks[*op].is_on_network()
            {
                let own = &train.operations[*op];
                *time = own.start_ub.map_or(own.start_lb, |_| *onward);
            }
            route
        };
        self.courses.iter().zip(&self.problem.trains).map(follow).collect()
    }

    /// The number in the inventory of what one of the problem's resources stands for. A marker has none.
    pub fn original(&self, resource: usize) -> Option<usize> {
        Some(*self.originals.get(&resource).unwrap_or(&resource)).filter(|&own| own < self.inventory.resources().len())
    }

    /// The time of day that a time of the problem stands for.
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
        let (course, present) = (self.courses.get(train)?, &Present::default());
        let context = Context { scenario, inventory: &self.inventory, level: self.level, present };
        let mark = course.marks[operation];
        let stage = &course.stages[mark.stage];
        let head = (mark.phase != Phase::Before).then(|| self.inventory.number(context.head(stage, mark)));
        Some((stage.train, head.map_or(0, |_| stage.stretch.call), head))
    }
}
