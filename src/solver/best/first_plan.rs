//! A first plan, by inserting the trains one at a time.
//!
//! Invariant: the trains inserted so far have a valid plan.
//! Cost: one to three insertions for each train, and a restart for each train that misses a deadline.

use super::insertion::{Inserter, InsertionPolicy};
use super::timeline::{Path, Timeline};
use crate::dispatch::Seconds;
use crate::solver::model::{Model, Timestamp};
use crate::solver::task::Task;

/// Trains with no choice of times first, then those with any deadline, then the rest as they come.
pub fn natural_order(model: &Model) -> Vec<usize> {
    let mut trains: Vec<_> = (0..model.trains()).collect();
    trains.sort_by_cached_key(|&train| {
        let mut holding = model.ops_of(train).filter(|&op| !model.uses(op).is_empty());
        let appears = holding.clone().next().map(|op| model.ops[op].earliest);
        (!holding.clone().all(|op| model.has_deadline(op)), !holding.any(|op| model.has_deadline(op)), appears)
    });
    trains
}

/// Adds the trains in the order given. The error is the position of one for which there is no way.
///
/// Only a train with a deadline can fail, such as one that starts on the line.
pub fn insert_all(
    task: &Task<'_>,
    timeline: &mut Timeline<'_>,
    inserter: &mut Inserter<'_>,
    order: &[usize],
) -> Result<(), usize> {
    for (position, &train) in order.iter().enumerate() {
        let mut attempt = |policy| {
            timeline.refresh_spare_times();
            let Some(path) = inserter.find(timeline, train, policy, f64::INFINITY) else { return false };
            timeline.place(train, &path);
            let fits = timeline.settle(Some(train)).is_ok();
            if fits {
                timeline.commit()
            } else {
                timeline.roll_back()
            }
            fits
        };
        if task.must_stop()
            || ![InsertionPolicy::BALANCED, InsertionPolicy::NO_PUSHING, InsertionPolicy::EXHAUSTIVE]
                .into_iter()
                .any(&mut attempt)
        {
            return Err(position);
        }
    }
    Ok(())
}

/// Starts again with the train that failed further up, a number of times.
pub fn build<'a>(
    task: &Task<'_>,
    model: &'a Model,
    inserter: &mut Inserter<'_>,
    order: &mut [usize],
    attempts: u64,
) -> Option<Timeline<'a>> {
    for _ in (0..attempts).take_while(|_| !task.must_stop()) {
        let mut timeline = Timeline::new(model);
        match insert_all(task, &mut timeline, inserter, order) {
            Ok(()) => return Some(timeline),
            Err(failed) => order[inserter.rng.usize(..=failed / 2)..=failed].rotate_right(1),
        }
    }
    None
}

/// Keeps the routes and orders of an earlier plan where they still fit, and adds the other trains.
pub fn resume<'a>(
    task: &Task<'_>,
    model: &'a Model,
    inserter: &mut Inserter<'_>,
    start: &[Vec<(usize, Seconds)>],
) -> Option<Timeline<'a>> {
    let mut timeline = Timeline::new(model);
    let mut rest = Vec::new();
    for train in natural_order(model) {
        match start
            .get(train)
            .and_then(|events| earlier_path(model, train, events))
            .filter(|path| timeline.has_room_for(path))
        {
            Some(path) => timeline.place(train, &path),
            None => rest.push(train),
        }
    }
    timeline.settle(None).ok()?;
    timeline.commit();
    insert_all(task, &mut timeline, inserter, &rest).ok()?;
    Some(timeline)
}

/// None unless the events are a whole route that keeps the train's deadlines.
fn earlier_path(model: &Model, train: usize, events: &[(usize, Seconds)]) -> Option<Path> {
    let ops = model.ops_of(train);
    let mut path = Path::new();
    for &(number, time) in events {
        let op = model.find(train, number)?;
        let (follows, earliest) = path.last().map_or((number == 0, Timestamp::BEFORE), |&(last, timestamp)| {
            (model.successors(last).contains(&op), timestamp.after(0))
        });
        if !follows
            || (model.has_deadline(op)
                && !(model.ops[op].earliest.second()..=model.ops[op].latest.second()).contains(&time))
        {
            return None;
        }
        path.push((op, Timestamp::at(time).max(earliest)));
    }
    (path.last()?.0 + 1 == ops.end).then_some(path)
}
