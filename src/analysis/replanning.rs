//! A new plan after news, which changes the last one only where that is worth it.
//!
//! The last plan is first retimed: trains keep their tracks and orders wherever those still fit. A search then starts
//! from that, and its plan is taken only if it saves a set delay for each further change.
//!
//! Invariant: the result is one of those two plans, each checked. Cost: two lowerings and one search. Source: our own.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::{Improvement, Report, Request, repair};
use crate::railway::{Scenario, Schedule, Time};
use crate::solver::{Method, Settings, Status};

/// In weighted seconds of delay: the least that a change of order or track has to save.
const WORTH_OF_A_CHANGE: i64 = 60;

/// The request's `start` is the last plan. Only `best` can keep to it; other methods, and a first plan, start afresh.
pub fn replan(scenario: &Scenario, request: &Request, on_improvement: &(dyn Fn(Improvement) + Sync)) -> Report {
    let Some(last) = request.start.as_ref().filter(|_| request.method == Method::Best) else {
        return repair(scenario, request, on_improvement);
    };
    let (began, settings) = (Instant::now(), Settings { keeps_to_start: true, ..request.settings.clone() });
    let retiming = Settings { work_limit: Some(0), threads: 1, ..settings.clone() };
    let mut kept = repair(scenario, &Request { settings: retiming, ..request.clone() }, on_improvement);
    let Some((cost, schedule)) = kept.objective.zip(kept.schedule.as_ref()).filter(|_| kept.status != Status::Optimal)
    else {
        return kept;
    };
    let settings = Settings { time_limit: settings.time_limit.saturating_sub(began.elapsed()), ..settings };
    // Its plans are not shown as they come, since they may not be taken.
    let searched = repair(scenario, &Request { settings, start: Some(schedule.clone()), ..request.clone() }, &|_| {});
    let price = |cost: i64, plan: &Schedule| cost + WORTH_OF_A_CHANGE * changes(scenario, last, plan) as i64;
    let is_worth_it = |(own, plan): (i64, &Schedule)| price(own, plan) < price(cost, schedule);
    if searched.objective.zip(searched.schedule.as_ref()).is_some_and(is_worth_it) {
        return Report { first_plan: kept.first_plan, elapsed: began.elapsed(), ..searched };
    }
    kept.lower_bound = kept.lower_bound.max(searched.lower_bound);
    let status = if kept.lower_bound == Some(cost) { Status::Optimal } else { kept.status };
    Report { status, elapsed: began.elapsed(), ..kept }
}

/// The orders that a controller would have to give anew: from now on, each unbroken stretch that a train runs on other
/// tracks, and each two trains that enter some line's track the other way round.
pub fn changes(scenario: &Scenario, before: &Schedule, after: &Schedule) -> usize {
    let (now, mut detours) = (scenario.now.unwrap_or(Time::MIN), 0);
    let mut entries = FxHashMap::<_, Vec<_>>::default();
    for (id, train) in scenario.trains.iter_enumerated() {
        let Some((old, new)) =
            before.run(id).zip(after.run(id)).filter(|(old, new)| old.follows(train) && new.follows(train))
        else {
            continue;
        };
        let mut is_off = false;
        for (index, (was, is)) in
            old.passages.iter().zip(&new.passages).enumerate().filter(|(_, (_, is))| is.arrival > now)
        {
            for differs in [was.line_track != is.line_track, was.track != is.track] {
                detours += usize::from(differs && !is_off);
                is_off = differs;
            }
            if let Some(leg) = train.calls[index].leg.filter(|_| was.line_track == is.line_track) {
                let [then, enters] = [old, new].map(|run| run.passages[index - 1].departure);
                entries
                    .entry((leg.line, is.line_track))
                    .or_default()
                    .extend((enters > now).then_some((enters, then, id)));
            }
        }
    }
    let mut swaps = Vec::new();
    for queue in entries.values_mut() {
        // An insertion sort by the old times meets each swapped pair once, and costs little where there are few.
        queue.sort_unstable();
        for next in 1..queue.len() {
            for at in (0..next).rev() {
                let [(_, first, a), (_, second, b)] = [queue[at], queue[at + 1]];
                if first <= second {
                    break;
                }
                swaps.push([a.min(b), a.max(b)]);
                queue.swap(at, at + 1);
            }
        }
    }
    swaps.sort_unstable();
    swaps.dedup();
    detours + swaps.len()
}
