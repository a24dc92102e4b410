//! Edits of the day's operation: disruptions, connections, pins, turn-rounds, now, and adopting a plan.

use super::{ListEdit, Refusal, references, refuse};
use crate::railway::{
    Connection, Disruption, Effect, Inventory, Pin, PointId, Run, Scenario, Schedule, Seconds, Stairway, Time, TrainId,
    link_turn_rounds, propose_turn_rounds,
};

/// A plan's shorter waits at a point that the train passes become part of its running time.
const SHORTEST_STOP: Seconds = 5;

pub(super) fn edit_disruptions(scenario: &mut Scenario, edit: &ListEdit<Disruption>) -> Result<(), Refusal> {
    for disruption in edit.items() {
        if let Effect::Slow { window: Some(window), .. } | Effect::Closure { window: Some(window), .. } =
            disruption.effect
            && (window.length() <= 0 || window.from < Time::MIN || window.to > Time::MAX)
        {
            return refuse("A disruption must end after it starts, within 30 days of the service day.");
        }
    }
    edit.apply(&mut scenario.disruptions);
    Ok(())
}

pub(super) fn edit_connections(scenario: &mut Scenario, edit: &ListEdit<Connection>) -> Result<(), Refusal> {
    if edit.items().iter().any(|link| link.feeder == link.onward || link.calls(scenario).is_none()) {
        return refuse("A connection needs two trains that both stop at the station.");
    }
    edit.apply(&mut scenario.connections);
    Ok(())
}

/// A new pin takes the place of one on the same matter.
pub(super) fn edit_pins(scenario: &mut Scenario, edit: &ListEdit<Pin>) -> Result<(), Refusal> {
    let cannot_wait = |pin: &Pin| matches!(*pin, Pin::Order { first, second, point } if ![first, second].iter().all(|&id| scenario.can_wait_at(id, point)));
    if edit.items().iter().any(cannot_wait) {
        return refuse("An order is pinned where both trains are on the network, and go on.");
    }
    if let ListEdit::Add(pins) = edit {
        scenario.pins.retain(|&old| !pins.iter().any(|&new| same_matter(old, new)));
    }
    edit.apply(&mut scenario.pins);
    Ok(())
}

impl Scenario {
    /// Whether a train is on the network at a point that it leaves. At an origin with no tracks, it is not yet.
    pub(crate) fn can_wait_at(&self, train: TrainId, point: PointId) -> bool {
        self.trains[train].call_leaving(point).is_some_and(|call| call > 0 || self.network.points[point].has_tracks())
    }
}

fn same_matter(a: Pin, b: Pin) -> bool {
    match (a, b) {
        (Pin::Time { train, call, .. }, Pin::Time { train: other, call: at, .. }) => (train, call) == (other, at),
        (Pin::Track { train, track }, Pin::Track { train: other, track: on }) => {
            (train, track.section) == (other, on.section)
        }
        (Pin::Order { first, second, point }, _) => a == b || b == Pin::Order { first: second, second: first, point },
        _ => a == b,
    }
}

pub(super) fn link_termini(scenario: &mut Scenario, longest: Seconds) -> Result<(), Refusal> {
    let links = propose_turn_rounds(scenario, longest);
    if links.is_empty() {
        return refuse("No arrival can wait at its platform for a departure of its class within that time.");
    }
    link_turn_rounds(scenario, &links);
    Ok(())
}

pub(super) fn set_now(scenario: &mut Scenario, past: Option<&(Time, Schedule)>) {
    scenario.now = past.map(|&(now, _)| now);
    for id in scenario.trains.indices() {
        // A train that the schedule still holds back needs its run too, or it would leave as forecast.
        let due = |now: Time| scenario.trains[id].origin().departure - scenario.platform_before <= now;
        let actual = past.filter(|(now, _)| due(*now)).and_then(|(_, schedule)| schedule.run(id));
        if scenario.trains[id].actual.as_ref() != actual {
            scenario.train_mut(id).actual = actual.cloned();
        }
    }
    references::drop_unfit_runs(scenario);
}

pub(super) fn adopt(scenario: &mut Scenario, schedule: &Schedule) -> Result<(), Refusal> {
    let inventory = Inventory::of(&scenario.network);
    let replay = |working: &Vec<_>| Stairway::replay(scenario, &inventory, schedule, working);
    let Some(stairways) = scenario.workings().iter().map(replay).collect::<Option<Vec<_>>>() else {
        return refuse("The plan no longer fits the trains. Solve again first.");
    };
    for stairway in &stairways {
        for (id, run) in &stairway.runs {
            adopt_run(scenario, *id, run, stairway);
        }
    }
    for disruption in &mut scenario.disruptions {
        disruption.active &= matches!(disruption.effect, Effect::Closure { .. });
    }
    Ok(())
}

fn adopt_run(scenario: &mut Scenario, id: TrainId, run: &Run, stairway: &Stairway) {
    let (network, class) = (scenario.network.clone(), scenario.class_of(id).clone());
    let train = scenario.train_mut(id);
    let before = train.technical_runs(&network, &class);
    for (call, passage) in train.calls.iter_mut().zip(&run.passages) {
        call.track = passage.track;
        call.leg.iter_mut().for_each(|leg| leg.track = passage.line_track);
    }
    // A plan gains no time on a faster track, and loses none by an unplanned stop.
    let after: Vec<_> =
        train.technical_runs(&network, &class).into_iter().zip(&before).map(|(new, &old)| new.max(old)).collect();
    train.adjust_minimums(&before, &after);

    let last = train.calls.len() - 1;
    let mut left = run.departure();
    for (index, (call, passage)) in train.calls.iter_mut().zip(&run.passages).enumerate() {
        (call.arrival, call.departure) = match index {
            0 => (passage.departure, passage.departure),
            _ if index == last => (passage.arrival, passage.arrival),
            _ => (passage.arrival, passage.departure),
        };
        let steps = stairway.steps.iter().filter(|step| step.train == id && step.call as usize == index);
        let reached = steps.filter(|step| step.leave == passage.departure).map(|step| step.reach).max();
        if let Some(reached) = reached.filter(|&reached| !call.stops() && passage.departure - reached >= SHORTEST_STOP)
        {
            (call.arrival, call.min_dwell) = (reached, Some(0));
        }
        let run = call.arrival - std::mem::replace(&mut left, call.departure);
        call.leg.iter_mut().for_each(|leg| leg.min_run = leg.min_run.min(run));
    }
}
