//! Puts the trains of one service back into their booked order, wherever a swap gains nothing.
//!
//! Two such trains are alike, so each can take over the other's path from where they cross. A search
//! that moves one train at a time rarely finds that, since the gap closes as soon as a train leaves it.
//!
//! Invariant: the objective never rises, and each step leaves fewer pairs out of order.
//! Cost: one retiming of the plan for each pair that is tried.

use std::collections::BTreeSet;
use std::time::Instant;

use rustc_hash::FxHashMap;

use crate::dispatch::Plan;
use crate::railway::{Lowered, MeasureKind, Run, Scenario, Schedule, TrainId};
use crate::solver::{Outcome, Retimer, Settings, Status};

/// The search leaves one part in so many of its time for this.
const SHARE: u32 = 40;

/// Runs a search, and restores the order in its plan.
pub fn in_order(
    scenario: &Scenario,
    lowered: &Lowered,
    settings: &Settings,
    search: impl Fn(&Settings) -> Outcome,
) -> Outcome {
    let (began, limit) = (Instant::now(), settings.time_limit);
    let mut outcome = search(&Settings { time_limit: limit - limit / SHARE, ..settings.clone() });
    let go_on = || settings.work_limit != Some(0) && settings.reason_to_stop(began.elapsed()).is_none();
    if let Some(best) = outcome.plan.as_mut().filter(|_| go_on()) {
        restore_order(scenario, lowered, best, go_on);
        if outcome.lower_bound >= Some(best.1) {
            outcome.status = Status::Optimal;
        }
    }
    Outcome { elapsed: began.elapsed(), ..outcome }
}

/// Tries each pair once, for as long as `go_on` says so.
fn restore_order(scenario: &Scenario, lowered: &Lowered, best: &mut (Plan, i64), go_on: impl Fn() -> bool) {
    let (services, mut schedule) = (services(scenario), lowered.schedule(scenario, &best.0));
    let (mut swapped, mut tried, mut retimer) = (swaps(scenario, &services, &schedule), BTreeSet::new(), None);
    while let Some(pair) = swapped.iter().copied().find(|&pair| tried.insert(pair)).filter(|_| go_on()) {
        let starts = lowered.start_from(scenario, &uncrossed(scenario, &schedule, pair));
        let retimed = retimer.get_or_insert_with(|| Retimer::new(&lowered.problem)).retime(&starts);
        let Some(other) = retimed.filter(|(_, objective)| *objective <= best.1) else { continue };
        let own = lowered.schedule(scenario, &other.0);
        let left = swaps(scenario, &services, &own);
        if left.len() < swapped.len() {
            (*best, schedule, swapped) = (other, own, left);
        }
    }
}

/// The trains of one class that make the same calls, in their booked order.
fn services(scenario: &Scenario) -> Vec<Vec<TrainId>> {
    let mut trains: Vec<_> = scenario.running().collect();
    trains.sort_by_key(|&id| scenario.trains[id].origin().departure);
    let (mut numbers, mut services) = (FxHashMap::default(), Vec::<Vec<_>>::new());
    for id in trains {
        let calls: Vec<_> = scenario.trains[id].calls.iter().map(|call| (call.point, call.stops())).collect();
        let number = *numbers.entry((scenario.trains[id].class, calls)).or_insert(services.len());
        services.resize_with(services.len().max(number + 1), Vec::new);
        services[number].push(id);
    }
    services
}

/// Each two trains of a service of which the later leaves somewhere first, the nearest in the timetable first.
fn swaps(scenario: &Scenario, services: &[Vec<TrainId>], schedule: &Schedule) -> Vec<[TrainId; 2]> {
    let keeps_its_calls = |id: TrainId| {
        let mut measures = schedule.measures.iter().filter(|own| own.kind() != MeasureKind::WrongLine);
        !measures.any(|own| own.train == id || own.forms() == Some(id))
    };
    let mut swaps = Vec::new();
    for service in services {
        let runs: Vec<_> =
            service.iter().filter(|&&id| keeps_its_calls(id)).filter_map(|&id| Some((id, schedule.run(id)?))).collect();
        for (position, &(first, run)) in runs.iter().enumerate() {
            let is_due = |&&(id, _): &&(TrainId, &Run)| scenario.trains[id].origin().departure < run.arrival();
            for (apart, &(second, other)) in runs[position + 1..].iter().take_while(is_due).enumerate() {
                let mut passages = run.passages.iter().zip(&other.passages).take(run.passages.len() - 1);
                if passages.any(|(own, other)| other.departure < own.departure && Some(other.departure) > scenario.now)
                {
                    swaps.push((apart, [first, second]));
                }
            }
        }
    }
    swaps.sort_unstable();
    swaps.into_iter().map(|(_, pair)| pair).collect()
}

/// The first train takes the earlier path on each leg that is still to come, and the second the later.
fn uncrossed(scenario: &Scenario, schedule: &Schedule, [first, second]: [TrainId; 2]) -> Schedule {
    let mut schedule = schedule.clone();
    let Ok([Some(own), Some(other)]) = schedule.runs.raw.get_disjoint_mut([first.index(), second.index()]) else {
        return schedule;
    };
    let mut is_behind =
        other.passages[0].arrival < own.passages[0].arrival && Some(other.passages[0].arrival) > scenario.now;
    for (own, other) in own.passages.iter_mut().zip(&mut other.passages) {
        let was_behind =
            std::mem::replace(&mut is_behind, other.departure < own.departure && Some(other.departure) > scenario.now);
        if was_behind {
            std::mem::swap(own, other);
        }
        if was_behind != is_behind {
            std::mem::swap(&mut own.departure, &mut other.departure);
        }
    }
    schedule
}
