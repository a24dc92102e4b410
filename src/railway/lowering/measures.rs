//! Between a problem's routes and the measures that they stand for.

use super::course::{Course, Phase};
use super::offers::Handover;
use super::{Context, Lowered, Present};
use crate::dispatch::{Event, Operation, Restricted, Use};
use crate::railway::{DAY, Directive, Measure, MeasureAction, MeasureKind, Scenario, Seconds, TrainId};

/// A unit's marker is released this late where the unit is not to be had.
pub const NEVER: Seconds = 7 * DAY;
/// How late a train may start with another's unit, which keeps it from waiting for such a release.
pub const LATEST_HANDOVER: Seconds = DAY;

impl Context<'_> {
    /// Has a working hold the marker of each unit that it may hand over, until that is ready to leave again.
    pub(super) fn hold_units(self, course: &mut Course, working: &[TrainId], handovers: &[Handover]) {
        let mut units: Vec<_> = handovers.iter().filter(|own| working.contains(&own.from.0)).collect();
        units.sort_by_key(|own| own.marker);
        units.dedup_by_key(|own| own.marker);
        let exit = course.operations.len() - 1;
        for &Handover { from: (id, call), marker, .. } in units {
            let (train, class) = (&self.scenario.trains[id], self.scenario.class_of(id));
            let stood = train.least_dwell(call, class).unwrap_or(0).max(self.scenario.platform_after);
            for (op, mark) in course.operations[..exit].iter_mut().zip(&course.marks) {
                let stage = &course.stages[mark.stage];
                let ends_here = mark.phase == Phase::Turn && (stage.train, stage.stretch.call) == (id, call);
                let release = match op.successors.contains(&(exit as u32)) {
                    true if ends_here => (class.reversing - stood).max(0),
                    true => NEVER,
                    false => 0,
                };
                op.uses.push(Use { resource: marker, release });
            }
            course.operations[0].start_ub = Some(course.operations[0].start_lb);
        }
    }

    /// A note on each order for a working's trains that none of its routes keeps.
    pub(super) fn unkept_orders(self, course: &Course, working: &[TrainId]) -> Vec<String> {
        let scenario = self.scenario;
        let is_kept = |order: &Directive| {
            let train = &scenario.trains[order.train];
            let is_offered = course.measures.values().flatten().any(|own| {
                (own.train, own.kind()) == (order.train, order.kind)
                    && (order.kind == MeasureKind::Cancel || order.at.is_none_or(|at| at == own.at))
            });
            let is_against = |mark: &super::course::Mark| {
                let stage = &course.stages[mark.stage];
                let direction = scenario.network.track(stage.stretch.on(mark.track)).direction;
                stage.train == order.train && !direction.allows(stage.stretch.heading)
            };
            match order.kind {
                MeasureKind::WrongLine => course.marks.iter().any(is_against),
                MeasureKind::ShortTurn => is_offered || order.at == Some(train.destination().point),
                MeasureKind::SkipStop => {
                    is_offered || train.calls.iter().any(|call| Some(call.point) == order.at && !call.stops())
                }
                MeasureKind::Cancel => is_offered,
            }
        };
        let note = |order: &Directive| {
            let is_pinned = scenario.pins.iter().any(|pin| pin.trains().contains(&order.train));
            let reason = match order.kind {
                _ if is_pinned || !self.may_take_measures(working) => "its unit is pinned, coupled or hemmed in",
                MeasureKind::Cancel => "it has started",
                MeasureKind::ShortTurn if order.at.is_some() => {
                    "it has no stop there still to come at which it can turn"
                }
                MeasureKind::ShortTurn => "it has no stop before a closure at which it can turn",
                MeasureKind::SkipStop => "it has no such stop still to come",
                MeasureKind::WrongLine => "no wrong line leads past a closure ahead of it",
            };
            format!("The order \"{}\" cannot hold: {reason}.", order.describe(scenario))
        };
        let orders = scenario.regulation.directives.iter().filter(|own| own.is_ordered && working.contains(&own.train));
        orders.filter(|order| !is_kept(order)).map(note).collect()
    }

    /// The measures on a route.
    fn measures_on(self, course: &Course, route: impl Iterator<Item = usize> + Clone) -> Vec<Measure> {
        let mut measures: Vec<_> = route.clone().filter_map(|op| course.measures.get(&op)).flatten().copied().collect();
        let mut on_wrong_line = None;
        for mark in route.map(|op| course.marks[op]).filter(|mark| mark.phase == Phase::Run && mark.block == 0) {
            let stage = &course.stages[mark.stage];
            let was_on =
                std::mem::replace(&mut on_wrong_line, self.is_wrong_line(stage, mark.track).then_some(stage.train));
            let action =
                MeasureAction::WrongLine { to: self.scenario.trains[stage.train].calls[stage.stretch.call].point };
            match measures.last_mut() {
                _ if on_wrong_line.is_none() => {}
                Some(last) if was_on == on_wrong_line => last.action = action,
                _ => measures.push(Measure { train: stage.train, at: stage.stretch.entry, action }),
            }
        }
        measures
    }
}

impl Lowered {
    fn context<'a>(&'a self, scenario: &'a Scenario, present: &'a Present) -> Context<'a> {
        Context { scenario, inventory: &self.inventory, level: self.level, present }
    }

    /// Those of a plan, given each train's events, in the order of the trains.
    pub(super) fn measures(&self, scenario: &Scenario, events: &[Vec<Event>]) -> Vec<Measure> {
        if !scenario.regulation.has_measures() {
            return Vec::new();
        }
        let present = Present::default();
        let of_course = |(course, events): (&Course, &Vec<Event>)| {
            self.context(scenario, &present).measures_on(course, events.iter().map(|event| event.operation))
        };
        let mut measures: Vec<_> = self.courses.iter().zip(events).flat_map(of_course).collect();
        // Of a handover, one working has the end and the other the start.
        let handovers: Vec<_> = measures.iter().copied().filter(|own| own.forms().is_some()).collect();
        measures.retain(|own| {
            own.action != MeasureAction::ShortTurn { forms: None }
                || handovers.iter().all(|turn| turn.train != own.train)
        });
        let call = |own: &Measure| scenario.trains[own.train].calls.iter().position(|call| call.point == own.at);
        measures.sort_by_key(|own| (own.train, call(own)));
        measures
    }

    /// The problem with only those measures that a working cannot do without. None if that is the whole problem.
    pub fn with_fewest_measures(&self, scenario: &Scenario) -> Option<Restricted> {
        if !scenario.regulation.has_measures() {
            return None;
        }
        let present = Present::default();
        let context = self.context(scenario, &present);
        let kept = |(course, train): (&Course, &crate::dispatch::Train)| {
            let is_wrong = |op: usize| {
                let mark = course.marks[op];
                mark.is_on_network() && context.is_wrong_line(&course.stages[mark.stage], mark.track)
            };
            let route = plainest_route(&train.operations, |op| course.measures.contains_key(&op) || is_wrong(op));
            let needed = context.measures_on(course, route.into_iter());
            let crosses = needed.iter().any(|measure| measure.kind() == MeasureKind::WrongLine);
            let is_kept = |op: usize| {
                course.measures.get(&op).is_none_or(|own| own.iter().all(|measure| needed.contains(measure)))
                    && (crosses || !is_wrong(op))
            };
            (0..course.marks.len()).map(is_kept).collect::<Vec<_>>()
        };
        let kept: Vec<_> = self.courses.iter().zip(&self.problem.trains).map(kept).collect();
        let is_whole = kept.iter().flatten().all(|&is_kept| is_kept);
        (!is_whole).then(|| self.problem.restricted(|train, op| kept.get(train).is_none_or(|own| own[op])))
    }
}

/// A route with no measure if there is one, and otherwise the one whose fixed costs are least.
/// One that needs another working's unit is the last resort.
fn plainest_route(operations: &[Operation], is_measure: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut best = vec![((0, 0), None); operations.len()];
    for (index, op) in operations.iter().enumerate().rev() {
        let onward = op.successors.iter().map(|&next| (best[next as usize].0, Some(next as usize))).min();
        let ((units, cost), next) = onward.unwrap_or_default();
        let needs_unit = op.start_ub.is_some() && op.uses.iter().any(|held| held.release == NEVER);
        let price = 1 + op.costs.iter().map(|cost| cost.increment).sum::<i64>();
        best[index] =
            (if is_measure(index) { (units + u32::from(needs_unit), cost + price) } else { (units, cost) }, next);
    }
    std::iter::successors(Some(0), |&op| best[op].1).collect()
}
