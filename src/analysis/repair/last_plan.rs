//! Aiming a problem at the plan that trains are following, in place of the timetable.

use crate::dispatch::Problem;
use crate::solver::Starts;

/// Makes the plan's routes and orders the planned ones, by which `best` breaks its ties, and bends the plan's times to
/// what has since become fact, so that it can be resumed.
pub fn aim_at(problem: &mut Problem, plan: &mut Starts) {
    for (train, events) in problem.trains.iter_mut().zip(plan) {
        let operations = &mut train.operations;
        if events.last().is_none_or(|&(last, _)| last + 1 != operations.len()) {
            continue;
        }
        let mut clock = 0;
        for (op, time) in events.iter_mut() {
            *time = (*time).max(clock).max(operations[*op].start_lb).min(operations[*op].start_ub.unwrap_or(i64::MAX));
            clock = *time;
        }
        // Operations are in topological order, so one that is off the route takes the time of the one before it.
        for (index, op) in operations.iter_mut().enumerate() {
            let (near, start) = events[events.partition_point(|&(own, _)| own <= index).saturating_sub(1)];
            op.planned.iter_mut().for_each(|planned| (planned.start, planned.detour) = (start, near != index));
        }
    }
}
