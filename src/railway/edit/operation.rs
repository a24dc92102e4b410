//! Edits of the day's operation: disruptions, connections, pins, turn-rounds and now.

use super::{ListEdit, Refusal, references, refuse};
use crate::railway::{
    Connection, Coupling, Disruption, Effect, Pin, PointId, Regulation, Scenario, Schedule, Seconds, Stated, Time,
    TrainId, link_turn_rounds, propose_turn_rounds,
};

pub(super) fn edit_disruptions(scenario: &mut Scenario, edit: &ListEdit<Disruption>) -> Result<(), Refusal> {
    for disruption in edit.items() {
        if let Effect::SpeedRestriction { speed, place, .. } = disruption.effect
            && (speed == 0 || place.crossing.is_some())
        {
            return refuse("A speed restriction needs a track, and a speed above zero.");
        }
        if let Some(window) = disruption.effect.window()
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

pub(super) fn edit_couplings(scenario: &mut Scenario, edit: &ListEdit<Coupling>) -> Result<(), Refusal> {
    edit.apply(&mut scenario.couplings);
    let is_new = |rule| edit.items().iter().any(|&coupling| rule == Stated::Coupling(coupling));
    let lapse = scenario.lapses().into_iter().find(|lapse| is_new(lapse.rule));
    lapse.map_or(Ok(()), |lapse| refuse(format!("{}.", lapse.describe(scenario))))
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

pub(super) fn regulate(scenario: &mut Scenario, regulation: &Regulation) -> Result<(), Refusal> {
    if regulation.wrong_line_speed == 0 {
        return refuse("The speed on the wrong line must be above zero.");
    }
    if let Some(cause) = regulation.directives.iter().find_map(|directive| directive.fault(scenario)) {
        return refuse(format!("That cannot be: {cause}."));
    }
    scenario.regulation.clone_from(regulation);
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

impl Scenario {
    /// Makes a plan's measures the timetable, as far as their time has come.
    pub(crate) fn carry_out_due_measures(&mut self, now: Time, schedule: &Schedule) {
        if schedule.measures.is_empty() {
            return;
        }
        // A unit's measures hang together, so they are all fact once it is due out.
        let is_due = |id: TrainId| self.trains[id].origin().departure - self.platform_before <= now;
        let mut due: Vec<_> = self.trains.indices().filter(|&id| is_due(id)).collect();
        due.extend(schedule.measures.iter().filter(|own| own.forms().is_some_and(is_due)).map(|own| own.train));
        schedule.amend(self, |working| working.iter().any(|id| due.contains(id)));
    }
}

pub(super) fn set_now(scenario: &mut Scenario, past: Option<&(Time, Schedule)>) {
    past.iter().for_each(|(now, schedule)| scenario.carry_out_due_measures(*now, schedule));
    scenario.now = past.map(|&(now, _)| now);
    for id in scenario.trains.indices() {
        // A train that the schedule still holds back needs its run too, or it would leave as forecast.
        let due = |now: Time| scenario.trains[id].origin().departure - scenario.platform_before <= now;
        let actual = past.filter(|(now, _)| due(*now)).and_then(|(_, schedule)| schedule.run(id));
        let actual = actual.map(|run| run.by_blocks(&scenario.trains[id], &scenario.network));
        if scenario.trains[id].actual != actual {
            scenario.train_mut(id).actual = actual;
        }
    }
    references::drop_unfit_runs(scenario);
}
