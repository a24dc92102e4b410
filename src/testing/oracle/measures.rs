//! A plan's measures: whether the planner lets it take them, what they cost, and the day that they leave.

use std::sync::Arc;

use super::day::{Day, chains, time_in};
use crate::railway::{
    Directive, Effect, Measure, MeasureAction, MeasureKind, PointId, Scenario, Schedule, Scoring, Seconds, TrainId,
    TurnRound,
};

/// Whether the planner orders or forbids a measure, if either.
fn directed(scenario: &Scenario, train: TrainId, kind: MeasureKind, at: PointId) -> Option<bool> {
    let own = || scenario.regulation.directives.iter().filter(|own| own.train == train && own.kind == kind);
    own().find(|own| own.at == Some(at)).or_else(|| own().find(|own| own.at.is_none())).map(|own| own.is_ordered)
}

fn permitted_cost(scenario: &Scenario, train: TrainId, kind: MeasureKind) -> Option<Seconds> {
    let of = |class| scenario.regulation.permits.iter().find(|own| own.kind == kind && own.class == class);
    of(Some(scenario.trains[train].class)).or_else(|| of(None)).map(|permit| permit.cost)
}

pub fn is_allowed(scenario: &Scenario, train: TrainId, kind: MeasureKind, at: PointId) -> bool {
    directed(scenario, train, kind, at).unwrap_or(permitted_cost(scenario, train, kind).is_some())
}

pub fn has_order(scenario: &Scenario, train: TrainId, kind: MeasureKind) -> bool {
    scenario.regulation.directives.iter().any(|own| own.train == train && own.kind == kind && own.is_ordered)
}

fn weight(scenario: &Scenario, train: TrainId) -> i64 {
    scenario.weight_of(train).max(1).into()
}

fn price(scenario: &Scenario, train: TrainId, kind: MeasureKind) -> i64 {
    permitted_cost(scenario, train, kind).unwrap_or(kind.usual_cost()) * weight(scenario, train)
}

/// The price of taking some of a train's arrivals and departures away.
fn loss(scenario: &Scenario, id: TrainId, kind: MeasureKind, arrivals: &[usize], departures: &[usize]) -> i64 {
    let stops =
        arrivals.iter().filter(|&&call| call > 0 && scenario.trains[id].calls[call].min_dwell.is_some()).count();
    let lapses = scenario.lapses();
    let broken = scenario.connections.iter().filter_map(|link| {
        let (arrival, departure) = link.calls(scenario)?;
        let ends = usize::from(link.feeder == id && arrivals.contains(&arrival))
            + usize::from(link.onward == id && departures.contains(&departure));
        lapses
            .iter()
            .all(|lapse| lapse.rule != crate::railway::Stated::Connection(*link))
            .then_some(link.cost * ends as i64)
    });
    let times = if scenario.regulation.scoring == Scoring::EveryStop { stops.max(1) as i64 } else { 1 };
    price(scenario, id, kind) * times + broken.sum::<i64>()
}

/// The day as it runs with some measures, and their price. The wrong line is priced with the tracks.
pub fn carry_out(booked: &Scenario, measures: &[Measure]) -> Result<(Scenario, i64), String> {
    let (mut day, mut cost) = (booked.clone(), 0);
    let mut served: Vec<_> = booked.trains.iter().map(|train| 0..=train.calls.len() - 1).collect();
    for &Measure { train: id, at, action } in measures {
        let call_of = |id: TrainId| booked.trains[id].calls.iter().position(|call| call.point == at).unwrap();
        let (call, all) = (call_of(id), Vec::from_iter(0..booked.trains[id].calls.len()));
        let order = |kind| Directive { train: id, kind, at: Some(at), is_ordered: true };
        match action {
            MeasureAction::Cancel => {
                Arc::make_mut(&mut day.trains[id]).cancelled = true;
                cost += loss(booked, id, MeasureKind::Cancel, &all, &all);
            }
            MeasureAction::SkipStop => {
                skip(&mut day, id, call);
                cost += loss(booked, id, MeasureKind::SkipStop, &[call], &[call]);
            }
            MeasureAction::ShortTurn { forms } => {
                served[id.index()] = *served[id.index()].start()..=call;
                day.regulation.directives.push(order(MeasureKind::ShortTurn));
                cost += loss(booked, id, MeasureKind::ShortTurn, &all[call + 1..], &all[call..]);
                if let Some(onward) = forms.filter(|&onward| booked.trains[onward].calls[0].point != at) {
                    let before = Vec::from_iter(0..=call_of(onward));
                    served[onward.index()] = call_of(onward)..=*served[onward.index()].end();
                    cost += loss(booked, onward, MeasureKind::ShortTurn, &before, &before[..before.len() - 1]);
                }
            }
            MeasureAction::WrongLine { .. } => {
                day.regulation.directives.push(order(MeasureKind::WrongLine));
                cost += price(booked, id, MeasureKind::WrongLine);
            }
        }
    }
    for (id, calls) in
        booked.trains.indices().zip(served).filter(|(id, calls)| calls.clone().count() < booked.trains[*id].calls.len())
    {
        let train = Arc::make_mut(&mut day.trains[id]);
        train.calls = train.calls[calls.clone()].to_vec();
        let [origin, .., end] = &mut train.calls[..] else { return Err(format!("nothing is left of {}", train.name)) };
        (origin.leg, origin.arrival, end.departure) = (None, origin.departure, end.arrival);
        day.disruptions
            .retain(|own| *calls.start() == 0 || !matches!(own.effect, Effect::LateStart { train, .. } if train == id));
    }
    for chain in chains(booked) {
        link(&mut day, booked, &chain, measures)?;
    }
    Ok((day, cost))
}

fn skip(day: &mut Scenario, id: TrainId, call: usize) {
    let (class, network, every_stop) =
        (day.class_of(id).clone(), day.network.clone(), day.regulation.scoring == Scoring::EveryStop);
    let calls = &mut Arc::make_mut(&mut day.trains[id]).calls;
    (calls[call].min_dwell, calls[call].departure) = (None, calls[call].arrival);
    calls[call].counted |= every_stop;
    for (call, saved) in [(call, class.stopping), (call + 1, class.starting)] {
        let fastest = class.time_at_line_speed(&network, &calls[call]).ceil() as Seconds;
        let leg = calls[call].leg.as_mut().unwrap();
        leg.min_run -= saved.min(leg.min_run - fastest).max(0);
    }
}

/// Each train of a unit that still runs must start where the one before it ends.
fn link(day: &mut Scenario, booked: &Scenario, chain: &[TrainId], measures: &[Measure]) -> Result<(), String> {
    let running: Vec<_> = chain.iter().copied().filter(|&id| !day.trains[id].cancelled).collect();
    let Some(&first) = running.first() else { return Ok(()) };
    let is_handed_a_unit = first == chain[0] && measures.iter().any(|measure| measure.forms() == Some(first));
    if day.trains[first].calls[0].point != booked.trains[chain[0]].calls[0].point && !is_handed_a_unit {
        return Err(format!("{} has no unit", day.trains[first].name));
    }
    for (position, &id) in running.iter().enumerate() {
        let (end, onward) = (*day.trains[id].destination(), running.get(position + 1).copied());
        let (turn, is_short) = (booked.trains[id].forms, end.point != booked.trains[id].destination().point);
        if onward.is_some_and(|onward| day.trains[onward].calls[0].point != end.point) {
            return Err(format!("the unit of {} does not get to its next train", day.trains[id].name));
        }
        if is_short || (id != chain[chain.len() - 1] && onward != turn.map(|turn| turn.train)) {
            let minimum =
                turn.map_or(0, |turn| turn.minimum).max(if is_short { booked.class_of(id).reversing } else { 0 });
            Arc::make_mut(&mut day.trains[id]).forms = onward.map(|train| TurnRound { train, minimum });
            onward.into_iter().for_each(|onward| Arc::make_mut(&mut day.trains[onward]).calls[0].track = end.track);
        }
    }
    Ok(())
}

/// As [`carry_out`], for a schedule whose measures must keep to what the planner has said, and to the past.
pub fn day_of(booked: &Scenario, schedule: &Schedule, notes: &[String]) -> Result<(Scenario, i64), String> {
    check_permission(booked, schedule, notes)?;
    let (mut day, cost) = carry_out(booked, &schedule.measures)?;
    for own in Day::of(booked, schedule.level).units.iter().filter(|_| booked.now.is_some()) {
        let visits = &own.unit.visits;
        if visits.iter().all(|visit| day.trains[visit.train] == booked.trains[visit.train]) {
            continue;
        }
        for (event, &time) in own.alone.events.iter().zip(&own.past) {
            let train = visits[event.visit].train;
            let run = schedule.run(train).filter(|run| run.passages[0].point == booked.trains[train].calls[0].point);
            let run = run.filter(|run| visits[event.visit].call < run.passages.len());
            if run.is_none_or(|run| (time_in(&own.unit, event.visit, event.what, run) - time).abs() > super::ROUNDING) {
                return Err(format!("a measure changes the past of {}", booked.trains[train].name));
            }
        }
        for id in visits.iter().map(|visit| visit.train) {
            Arc::make_mut(&mut day.trains[id]).actual = schedule.run(id).cloned();
        }
    }
    for (measure, onward) in schedule.measures.iter().filter_map(|measure| Some((measure, measure.forms()?))) {
        let ready = schedule.run(measure.train).unwrap().arrival() + booked.class_of(measure.train).reversing;
        let takers = schedule.measures.iter().filter(|own| own.train == measure.train && own.forms().is_some()).count();
        let left = schedule.run(onward).unwrap().departure();
        if left < ready || takers > 1 {
            return Err(format!("{} leaves at {left} with a unit that is not ready", booked.trains[onward].name));
        }
    }
    Ok((day, cost))
}

fn check_permission(booked: &Scenario, schedule: &Schedule, notes: &[String]) -> Result<(), String> {
    for chain in chains(booked) {
        // An order takes with it the trains that it leaves without a unit.
        let has_orders = |id: &TrainId| {
            has_order(booked, *id, MeasureKind::Cancel) || has_order(booked, *id, MeasureKind::ShortTurn)
        };
        for measure in schedule.measures.iter().filter(|measure| chain.contains(&measure.train)) {
            let (id, kind) = (measure.train, measure.kind());
            let follows = kind == MeasureKind::Cancel && chain.iter().take_while(|&&own| own != id).any(has_orders);
            let is_fact = kind == MeasureKind::WrongLine && booked.now.is_some();
            let is_excused = (follows && directed(booked, id, kind, measure.at).is_none())
                || (kind == MeasureKind::WrongLine && has_order(booked, id, kind));
            if !is_allowed(booked, id, kind, measure.at) && !is_excused && !is_fact {
                return Err(format!("it is not allowed that {}", measure.describe(booked)));
            }
        }
    }
    // A train that another order leaves without a unit keeps no order of its own.
    let orders =
        booked.regulation.directives.iter().filter(|own| own.is_ordered && !booked.trains[own.train].cancelled);
    for order in
        orders.filter(|own| own.kind == MeasureKind::Cancel || (own.kind == MeasureKind::ShortTurn && own.at.is_some()))
    {
        let keeps = |measure: &Measure| {
            measure.train == order.train && (measure.kind() == order.kind || measure.kind() == MeasureKind::Cancel)
        };
        let is_already_so = order.at == Some(booked.trains[order.train].destination().point);
        if !schedule.measures.iter().any(keeps)
            && !is_already_so
            && !notes.iter().any(|note| note.contains(&order.describe(booked)))
        {
            return Err(format!("the order \"{}\" is neither kept nor named", order.describe(booked)));
        }
    }
    Ok(())
}

/// For each unbroken run of a train's tracks that are not its planned ones.
pub fn cost_of_track_changes(day: &Scenario, track: impl Fn(TrainId, usize, bool) -> usize) -> i64 {
    let of_train = |id: TrainId| {
        let (mut changes, mut was_off) = (0, false);
        for (index, call) in day.trains[id].calls.iter().enumerate() {
            let line = call.leg.map(|leg| track(id, index, true) != leg.track);
            let platform = day.network.points[call.point].has_tracks().then(|| track(id, index, false) != call.track);
            for is_off in line.into_iter().chain(platform) {
                changes += i64::from(is_off && !std::mem::replace(&mut was_off, is_off));
                was_off = is_off;
            }
        }
        changes * day.regulation.track_change_cost * weight(day, id)
    };
    day.running().map(of_train).sum()
}
