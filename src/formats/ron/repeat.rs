//! A service that repeats, written once.

use std::sync::Arc;

use super::schema;
use super::value::Name;
use crate::formats::limits::{self, within};
use crate::inference::{Error, Result};
use crate::railway::{Call, Seconds, Time, Train};

/// The name and the shift in time of each train that an entry makes, the first included.
pub fn expand(entry: &schema::Train, first: &Train) -> Result<Vec<(Name, Seconds)>> {
    let Some(repeat) = &entry.repeat else { return Ok(vec![(entry.name.clone(), 0)]) };
    let every = repeat.every.0;
    if every == 0 {
        return Err(Error::new("a service cannot repeat every 0s"));
    }
    let count = match (repeat.times, repeat.until, &repeat.then) {
        (Some(times), None, None) => times,
        (None, Some(until), None) => ((until.0 - first.origin().departure).div_euclid(every) + 1).max(0) as usize,
        (None, None, Some(names)) if repeat.step.is_none() => names.len() + 1,
        _ => return Err(Error::new("a repeat needs one of `times`, `until` and `then`, and `then` takes no `step`")),
    };
    within("the number of trains in the repeat", count, 1..=limits::REPEATS)?;
    if first.destination().arrival + every * (count as Seconds - 1) > Time::MAX {
        return Err(Error::new("the repeat runs on for more than 30 days"));
    }
    let name = |index: usize| match (&repeat.then, index) {
        (_, 0) => entry.name.clone(),
        (Some(names), _) => names[index - 1].clone(),
        (None, _) => entry.name.renamed(counted_up(&entry.name, index as u64 * u64::from(repeat.step.unwrap_or(1)))),
    };
    Ok((0..count).map(|index| (name(index), every * index as Seconds)).collect())
}

/// Adds to the number that ends a name: `2A08` becomes `2A10`. `Shuttle` counts as `Shuttle 1`.
fn counted_up(name: &str, by: u64) -> String {
    match split_number(name) {
        Some((stem, number)) => format!("{stem}{:01$}", u64::from(number) + by, name.len() - stem.len()),
        None => format!("{name} {}", by + 1),
    }
}

fn split_number(name: &str) -> Option<(&str, u32)> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((stem, name[stem.len()..].parse().ok().filter(|_| name.len() - stem.len() < 20)?))
}

/// How many trains at the start of a list are one service, and its interval.
pub fn leading_service(trains: &[Arc<Train>]) -> (usize, Seconds) {
    let [first, second, ..] = trains else { return (trains.len(), 0) };
    let every = second.origin().departure - first.origin().departure;
    let follows = |pair: &&[Arc<Train>]| {
        let (before, after) = (&pair[0], &pair[1]);
        let shifted = |call: &Call| Call { arrival: call.arrival + every, departure: call.departure + every, ..*call };
        (before.class, before.weight, before.cancelled) == (after.class, after.weight, after.cancelled)
            && (&before.signal_waits, &before.advice) == (&after.signal_waits, &after.advice)
            && before.calls.iter().map(shifted).eq(after.calls.iter().copied())
    };
    let repeats = trains.windows(2).take(limits::REPEATS - 1).take_while(|pair| every > 0 && follows(pair)).count();
    (1 + repeats, every)
}

/// The step by which a service's names count up, if they do.
pub fn name_step(service: &[Arc<Train>]) -> Option<u32> {
    let number = |train: &Train| split_number(&train.name).map_or(1, |(_, number)| number);
    let step = number(service.get(1)?).checked_sub(number(&service[0]))?;
    let counts =
        |(index, train): (u64, &Arc<Train>)| train.name == counted_up(&service[0].name, index * u64::from(step));
    (1..).zip(&service[1..]).all(counts).then_some(step)
}
