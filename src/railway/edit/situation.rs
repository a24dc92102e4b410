//! Bringing a scenario up to what a live message reports: now, the trains' past, their delays and their cancellations.

use std::collections::BTreeMap;
use std::sync::Arc;

use index_vec::index_vec;

use super::estimate::{Estimate, Reading};
use super::{Moment, Refusal, references, refuse};
use crate::railway::{Feed, FeedTrip, Run, Scenario, Schedule, Seconds, SkippedStop, Time, Train, TrainId, TripKind};

/// All that one message says, in the scenario's terms. It takes the place of the message before.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Situation {
    pub now: Time,
    /// For a scenario that has had no feed: its ids, and those of its trains.
    pub feed: Option<(Feed, Vec<Arc<FeedTrip>>)>,
    /// They follow the scenario's trains.
    pub added: Vec<Train>,
    pub reports: BTreeMap<TrainId, TrainReport>,
    /// The plan that trains have been following. It gives their tracks, and the times of those with no report.
    pub plan: Option<Schedule>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TrainReport {
    pub is_cancelled: bool,
    /// It holds until the first reading.
    pub delay: Option<Seconds>,
    pub readings: BTreeMap<Moment, Reading>,
    /// The calls at which it does not stop.
    pub skipped: Vec<usize>,
}

pub(super) fn apply(scenario: &mut Scenario, situation: &Situation) -> Result<(), Refusal> {
    let Situation { now, reports, .. } = situation;
    if let Some(before) = scenario.now.filter(|before| before > now) {
        return refuse(format!("The message is stale: it is of {now}, and now is already {before}."));
    }
    if let Some((feed, trips)) = &situation.feed {
        scenario.feed = Some(Arc::new(feed.clone()));
        for (train, trip) in scenario.trains.iter_mut().zip(trips) {
            Arc::make_mut(train).trip = Some(trip.clone());
        }
    }
    situation.plan.iter().for_each(|plan| scenario.carry_out_due_measures(*now, plan));
    scenario.trains.extend(situation.added.iter().cloned().map(Arc::new));
    let (before, mut is_reported) = (scenario.now.replace(*now), index_vec![false; scenario.trains.len()]);
    for id in scenario.trains.indices() {
        let mut train = Train::clone(&scenario.trains[id]);
        let report = reports.get(&id);
        cancel_or_reinstate(&mut train, report, *now);
        if let Some(report) = report {
            skip_stops(&mut train, &report.skipped);
        }
        let planned = situation.plan.as_ref().and_then(|plan| plan.run(id)).filter(|run| run.follows(&train));
        let estimate =
            report.filter(|_| !train.cancelled).and_then(|own| Estimate::of(&train, own.delay, &own.readings, *now));
        is_reported[id] = estimate.is_some();
        let run = match estimate {
            Some(estimate) => {
                train.reported.expected = estimate.expected(&train, *now);
                Some(estimate.run(scenario, &train, planned.or(train.actual.as_ref())))
            }
            None => {
                train.reported.expected.retain(|own| own.time > *now);
                planned.map(|run| run.by_blocks(&train, &scenario.network)).or(train.actual.take())
            }
        };
        // A train that is late from its origin needs its run too, or it would leave as forecast.
        let is_due =
            |run: &Run| (train.origin().departure - scenario.platform_before).min(run.passages[0].arrival) <= *now;
        train.actual = run.filter(|run| !train.cancelled && is_due(run));
        if train != *scenario.trains[id] {
            scenario.trains[id] = Arc::new(train);
        }
    }
    wait_for_reported_units(scenario, &is_reported.raw, before);
    references::drop_unfit_runs(scenario);
    Ok(())
}

/// Feeds drop a trip once its time has passed, so silence changes only a train that is not yet due.
fn cancel_or_reinstate(train: &mut Train, report: Option<&TrainReport>, now: Time) {
    if train.cancelled && !train.reported.cancelled {
        return;
    }
    let leaves = train.actual.as_ref().map_or(train.origin().departure, Run::departure);
    train.cancelled = match report {
        Some(report) => report.is_cancelled,
        None if leaves <= now => train.cancelled,
        None => train.trip.as_ref().is_some_and(|trip| trip.kind == TripKind::Added),
    };
    train.reported.cancelled = train.cancelled;
}

/// Makes these calls passes, and those that the message before skipped stops again.
fn skip_stops(train: &mut Train, skipped: &[usize]) {
    for SkippedStop { call, dwell, min_dwell } in std::mem::take(&mut train.reported.skipped) {
        if let Some([own, next]) = train.calls.get_mut(call..call + 2).and_then(|two| two.first_chunk_mut())
            && !own.stops()
        {
            (own.departure, own.min_dwell) = ((own.arrival + dwell).min(next.arrival), Some(min_dwell));
        }
    }
    for &call in skipped.iter().filter(|&&call| call > 0) {
        if call + 1 < train.calls.len()
            && !train.reverses_at(call)
            && let Some(min_dwell) = train.calls[call].min_dwell.take()
        {
            let own = &mut train.calls[call];
            train.reported.skipped.push(SkippedStop { call, dwell: own.departure - own.arrival, min_dwell });
            own.departure = own.arrival;
        }
    }
}

/// A train with no report has not left as planned if the reported train that forms it was not there in time.
fn wait_for_reported_units(scenario: &mut Scenario, is_reported: &[bool], before: Option<Time>) {
    for id in scenario.trains.indices().filter(|id| is_reported[id.index()]) {
        let mut turn = scenario.trains[id].forms;
        while let Some(onward) = turn.map(|turn| turn.train).filter(|onward| !is_reported[onward.index()]) {
            let own = &scenario.trains[onward];
            if own.actual.as_ref().is_none_or(|run| Some(run.departure()) <= before) {
                break;
            }
            turn = own.forms;
            scenario.train_mut(onward).actual = None;
        }
    }
}
