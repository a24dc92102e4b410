//! The scenario with a plan's measures carried out, which is the timetable that the plan's runs follow.
//!
//! Trains keep their ids, but not the numbers of their calls. Amending twice changes nothing more.

use std::borrow::Cow;
use std::sync::Arc;

use super::lowering::Context;
use super::{
    Connection, Directive, Effect, Inventory, Measure, MeasureAction, MeasureKind, Pin, PointId, Present, Scenario,
    Schedule, Train, TrainId, TurnRound,
};

impl Schedule {
    /// The scenario whose trains its runs follow.
    pub fn amended<'a>(&self, scenario: &'a Scenario) -> Cow<'a, Scenario> {
        if self.measures.is_empty() {
            return Cow::Borrowed(scenario);
        }
        let mut amended = scenario.clone();
        self.amend(&mut amended, |_| true);
        Cow::Owned(amended)
    }

    /// Carries out the measures of some workings.
    pub(super) fn amend(&self, scenario: &mut Scenario, is_amended: impl Fn(&[TrainId]) -> bool) {
        let booked = scenario.clone();
        let workings: Vec<_> = booked.workings().into_iter().filter(|working| is_amended(working)).collect();
        let is_own = |measure: &&Measure| workings.iter().any(|working| working.contains(&measure.train));
        let measures: Vec<_> = self.measures.iter().filter(is_own).filter(|own| own.fits(&booked)).collect();
        measures.iter().for_each(|measure| measure.carry_out(scenario));

        let is_changed = |id: &TrainId| scenario.trains[*id] != booked.trains[*id];
        let changed: Vec<_> = booked.workings().into_iter().filter(|own| own.iter().any(is_changed)).collect();
        self.fix_slowdowns(scenario, &booked, &changed);
        for working in &changed {
            relink(scenario, &booked, working);
        }
        scenario.drop_broken_directives();
        let is_lost = |link: &&Connection| link.calls(scenario).is_none() && link.calls(&booked).is_some();
        scenario.connections = booked.connections.iter().filter(|link| !is_lost(link)).copied().collect();
        // A train with no actual run has run as forecast, and the measures must not change that past.
        for &id in changed.iter().flatten().filter(|_| booked.now.is_some()) {
            let train = &scenario.trains[id];
            let run = self.run(id).filter(|run| run.follows(train)).map(|run| run.by_blocks(train, &booked.network));
            Arc::make_mut(&mut scenario.trains[id]).actual = run;
        }
    }

    /// Which trains a slowdown with a window hits depends on their forecast, and stays as it was booked.
    fn fix_slowdowns(&self, scenario: &mut Scenario, booked: &Scenario, changed: &[Vec<TrainId>]) {
        let is_timed = |effect: &Effect| matches!(effect, Effect::Slow { window: Some(_), .. });
        if changed.is_empty() || !booked.effects().any(is_timed) {
            return;
        }
        let (inventory, present) = (&Inventory::of(&booked.network), &Present::default());
        let context = Context { scenario: booked, inventory, level: self.level, present };
        let hits: Vec<_> = changed.iter().flat_map(|working| context.trains_hit_throughout(working)).collect();
        let mut fixed = Vec::new();
        for (index, disruption) in scenario.disruptions.iter_mut().enumerate().filter(|(_, own)| own.active) {
            let Effect::Slow { trains, place, extra, window: Some(_) } = &mut disruption.effect else { continue };
            let hit: Vec<_> = hits.iter().filter(|&&(own, _)| own == index).map(|&(_, train)| train).collect();
            if !hit.is_empty() {
                fixed.push(Effect::Slow { trains: hit, place: *place, extra: *extra, window: None }.into());
            }
            if trains.is_empty() {
                trains.extend(booked.trains.indices());
            }
            trains.retain(|train| !changed.iter().any(|working| working.contains(train)));
            disruption.active = !trains.is_empty();
        }
        scenario.disruptions.extend(fixed);
    }

    /// Whether its measures name the scenario's trains and calls, and leave each train a unit.
    pub fn measures_fit(&self, scenario: &Scenario) -> bool {
        if self.measures.is_empty() {
            return true;
        }
        let amended = self.amended(scenario);
        let is_taken_up = |train| self.measures.iter().any(|measure| measure.forms() == Some(train));
        let has_unit = |working: &Vec<TrainId>| {
            let mut unit = scenario.trains[working[0]].origin().point;
            working.iter().filter(|&&id| !amended.trains[id].cancelled).all(|&id| {
                let train = &amended.trains[id];
                let is_there = std::mem::replace(&mut unit, train.destination().point) == train.origin().point;
                is_there || (id == working[0] && is_taken_up(id))
            })
        };
        self.measures.iter().all(|measure| measure.fits(scenario)) && scenario.workings().iter().all(has_unit)
    }
}

impl Measure {
    /// Whether its trains come to its point.
    fn fits(self, scenario: &Scenario) -> bool {
        let call = |id: TrainId| scenario.trains.get(id).and_then(|train| Some((train, train.only_call_at(self.at)?)));
        let goes_on = |(train, call): (&Arc<Train>, usize)| call + 1 < train.calls.len();
        let is_known = |point: PointId| scenario.network.points.get(point).is_some();
        let starts_here =
            |id| scenario.trains.get(id).is_some_and(|train: &Arc<Train>| train.origin().point == self.at);
        let arrives = call(self.train).filter(|&(_, call)| call > 0);
        match self.action {
            MeasureAction::Cancel => scenario.trains.get(self.train).is_some() && is_known(self.at),
            MeasureAction::ShortTurn { forms } => {
                arrives.is_some() && forms.is_none_or(|id| starts_here(id) || call(id).is_some_and(goes_on))
            }
            MeasureAction::SkipStop => arrives.is_some_and(goes_on),
            MeasureAction::WrongLine { to } => {
                scenario.trains.get(self.train).is_some() && is_known(self.at) && is_known(to)
            }
        }
    }

    fn carry_out(self, scenario: &mut Scenario) {
        let Self { train: id, at, .. } = self;
        let call_of = |scenario: &Scenario, id: TrainId| scenario.trains[id].only_call_at(at);
        // An order is what lets a train use a track against its direction.
        let order = |kind| Directive { train: id, kind, at: Some(at), is_ordered: true };
        match (self.action, call_of(scenario, id)) {
            (MeasureAction::Cancel, _) => Arc::make_mut(&mut scenario.trains[id]).cancelled = true,
            (MeasureAction::WrongLine { .. }, _) => scenario.regulation.direct(order(MeasureKind::WrongLine)),
            (MeasureAction::SkipStop, Some(call)) if scenario.trains[id].is_plain_stop(call) => {
                scenario.skip_stop(id, call);
            }
            (MeasureAction::ShortTurn { forms }, Some(call)) if call > 0 => {
                Arc::make_mut(&mut scenario.trains[id]).end_at(call);
                scenario.regulation.direct(order(MeasureKind::ShortTurn));
                scenario
                    .pins
                    .retain(|pin| !matches!(*pin, Pin::Time { train, call: own, .. } if train == id && own > call));
                let start = forms.and_then(|onward| Some((onward, call_of(scenario, onward)?)));
                if let Some((onward, call)) = start.filter(|&(id, call)| scenario.trains[id].is_plain_stop(call)) {
                    start_short(scenario, onward, call);
                }
            }
            _ => {}
        }
    }
}

fn start_short(scenario: &mut Scenario, id: TrainId, call: usize) {
    Arc::make_mut(&mut scenario.trains[id]).start_at(call);
    scenario.pins.retain(|pin| !matches!(*pin, Pin::Time { train, .. } if train == id));
    // What was late at its booked origin does not hold up another unit.
    for disruption in &mut scenario.disruptions {
        disruption.active &= !matches!(disruption.effect, Effect::LateStart { train, .. } if train == id);
    }
}

/// Has each train of a working that still runs form the next such train.
fn relink(scenario: &mut Scenario, booked: &Scenario, working: &[TrainId]) {
    let running: Vec<_> = working.iter().copied().filter(|&id| !scenario.trains[id].cancelled).collect();
    for (position, &id) in working.iter().enumerate() {
        let onward = running.iter().skip_while(|&&own| own != id).nth(1).copied();
        let (end, booked_end) = (*scenario.trains[id].destination(), booked.trains[id].destination());
        let turns_short = end.point != booked_end.point;
        if onward == working.get(position + 1).copied() && !turns_short {
            continue;
        }
        let minimum = booked.least_turn_round(id, turns_short);
        Arc::make_mut(&mut scenario.trains[id]).forms = onward.map(|train| TurnRound { train, minimum });
        if let Some(onward) = onward.filter(|&onward| scenario.trains[onward].origin().point == end.point) {
            Arc::make_mut(&mut scenario.trains[onward]).calls[0].track = end.track;
        }
    }
}
