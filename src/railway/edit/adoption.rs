//! Making a plan the timetable, so that the forecast blocks nothing that the plan did not.

use super::{Refusal, refuse};
use crate::railway::lowering::Context;
use crate::railway::{
    Effect, Inventory, Level, Motion, Present, Run, Scenario, Schedule, Seconds, Stairway, Step, Stretch, Time, Timer,
    TrainId,
};

/// A plan's shorter waits at a point that the train passes do not make a stop.
const SHORTEST_STOP: Seconds = 5;

pub(super) fn adopt(scenario: &mut Scenario, schedule: &Schedule) -> Result<(), Refusal> {
    let fits = schedule.measures_fit(scenario);
    schedule.amend(scenario, |_| fits);
    let (inventory, workings) = (Inventory::of(&scenario.network), scenario.workings());
    let replay = |working: &Vec<_>| Stairway::replay(scenario, &inventory, schedule, working);
    let Some(stairways) = workings.iter().map(replay).collect::<Option<Vec<_>>>().filter(|_| fits) else {
        return refuse("The plan no longer fits the trains. Solve again first.");
    };
    workings.iter().for_each(|working| record_past(scenario, &inventory, working));
    for disruption in &mut scenario.disruptions {
        disruption.active &= matches!(disruption.effect, Effect::Closure { .. });
    }
    for (working, plan) in workings.iter().zip(&stairways) {
        let before: Vec<_> = working.iter().map(|&id| scenario.trains[id].clone()).collect();
        Adoption { scenario, inventory: &inventory, plan }.take_over(true);
        let forecast = Stairway::forecast(scenario, &inventory, schedule.level, working);
        // A timetable spreads the time lost on a slower track over the whole run, where the tail
        // then clears later than in the plan. That time is booked as waiting instead.
        let outlasts = |(own, planned): (&Step, &Step)| own.blocked.to > planned.blocked.to;
        if forecast.steps.iter().zip(&plan.steps).any(outlasts) {
            working.iter().zip(before).for_each(|(&id, train)| scenario.trains[id] = train);
            Adoption { scenario, inventory: &inventory, plan }.take_over(false);
        }
    }
    Ok(())
}

/// A train with no actual run has run as forecast, and a new timetable must not change that past.
fn record_past(scenario: &mut Scenario, inventory: &Inventory, working: &[TrainId]) {
    let Some(now) = scenario.now else { return };
    for (id, run) in Stairway::forecast(scenario, inventory, Level::Block, working).runs {
        if run.passages[0].arrival <= now && scenario.trains[id].actual.is_none() {
            scenario.train_mut(id).actual = Some(run);
        }
    }
}

/// Of one working's runs.
struct Adoption<'a> {
    scenario: &'a mut Scenario,
    inventory: &'a Inventory,
    plan: &'a Stairway,
}

impl Adoption<'_> {
    fn take_over(&mut self, lengthens_minimums: bool) {
        for (id, run) in &self.plan.runs {
            self.take_tracks(*id, run, lengthens_minimums);
            self.take_times(*id, run);
            if self.scenario.motion == Motion::Driven {
                let advised = run.passages.iter().enumerate().filter(|(_, passage)| !passage.advice.is_empty());
                self.scenario.train_mut(*id).advice = advised.map(|(call, own)| (call, own.advice.clone())).collect();
                continue;
            }
            let run = run.by_blocks(&self.scenario.trains[*id], &self.scenario.network);
            (1..run.passages.len()).for_each(|call| self.book_waits(*id, call, &run.passages[call].entries));
        }
    }

    fn take_tracks(&mut self, id: TrainId, run: &Run, lengthens_minimums: bool) {
        let (timer, class) = (Timer::of(self.scenario), self.scenario.class_of(id).clone());
        let train = self.scenario.train_mut(id);
        let before = timer.technical_runs(train, &class);
        for (call, passage) in train.calls.iter_mut().zip(&run.passages) {
            call.track = passage.track;
            call.leg.iter_mut().for_each(|leg| leg.track = passage.line_track);
        }
        if lengthens_minimums {
            // A plan gains no time on a faster track.
            let after = timer.technical_runs(train, &class).into_iter().zip(&before).map(|(new, &old)| new.max(old));
            train.adjust_minimums(&before, &after.collect::<Vec<_>>());
        }
    }

    fn take_times(&mut self, id: TrainId, run: &Run) {
        let (network, class) = (self.scenario.network.clone(), self.scenario.class_of(id).clone());
        let (plan, train) = (self.plan, self.scenario.train_mut(id));
        let (last, stretches) = (train.calls.len() - 1, train.stretches(&network));
        train.signal_waits.clear();
        let mut left = run.departure();
        for (index, (call, passage)) in train.calls.iter_mut().zip(&run.passages).enumerate() {
            (call.arrival, call.departure) = match index {
                0 => (passage.departure, passage.departure),
                _ if index == last => (passage.arrival, passage.arrival),
                _ => (passage.arrival, passage.departure),
            };
            let own = stretches.iter().rfind(|stretch| stretch.call == index);
            let may_stop = own.is_some_and(|own| {
                let stops = network.points[call.point].has_tracks();
                Stretch { stops, ..*own }.obstacle(&network, &class, own.track.index).is_none()
            });
            let steps = plan.steps.iter().filter(|step| step.train == id && step.call as usize == index);
            let reached = steps.filter(|step| step.leave == passage.departure).map(|step| step.reach).max();
            // A stop would be a new place for lateness to count. A driven run has its halts in its advice.
            let makes_stop = |&reached: &Time| {
                plan.movements.is_empty() && may_stop && !call.counted && passage.departure - reached >= SHORTEST_STOP
            };
            if let Some(reached) = reached.filter(makes_stop).filter(|_| !call.stops()) {
                (call.arrival, call.min_dwell) = (reached, Some(0));
            }
            let run = call.arrival - std::mem::replace(&mut left, call.departure);
            call.leg.iter_mut().for_each(|leg| leg.min_run = leg.min_run.min(run));
        }
    }

    /// Where a steady run would pass a signal at another time than the plan does, books the plan's waits.
    fn book_waits(&mut self, id: TrainId, call: usize, entries: &[Time]) {
        let arrival = self.scenario.trains[id].calls[call].arrival;
        let blocks = |scenario: &Scenario| {
            let context =
                Context { scenario, inventory: self.inventory, level: Level::Block, present: &Present::default() };
            context.booked_blocks(id, call)
        };
        if blocks(self.scenario).iter().map(|(entry, _)| entry).eq(entries) {
            return;
        }
        let is_past = Some(arrival) <= self.scenario.now && self.scenario.trains[id].actual.is_some();
        let spent: Vec<_> =
            entries.iter().zip(entries[1..].iter().chain([&arrival])).map(|(&from, &to)| to - from).collect();
        loop {
            let waits: Vec<_> =
                spent.iter().zip(blocks(self.scenario)).map(|(spent, (_, least))| spent - least).collect();
            let (train, lacking) = (self.scenario.train_mut(id), -waits.iter().copied().min().unwrap_or(0));
            match train.calls[call].leg.as_mut() {
                Some(_) if lacking > 0 && is_past => return,
                Some(leg) if lacking > 0 && leg.min_run > 0 => leg.min_run -= lacking.min(leg.min_run),
                _ => return drop(train.signal_waits.insert(call, waits.into_iter().map(|wait| wait.max(0)).collect())),
            }
        }
    }
}
