//! The random days again, with measures allowed, ordered and forbidden, and with cause to take them.

use std::sync::Arc;

use fastrand::Rng;

use super::operations::random_day;
use crate::railway::{
    Call, Directive, Effect, Leg, MeasureKind, Permit, Scenario, Scoring, Seconds, SectionId, Train, TrainId,
    TurnRound, Window, nearest_route,
};

pub fn random_regulated_day(seed: u64, trains: usize) -> Scenario {
    let (mut day, rng) = (random_day(seed, trains), &mut Rng::with_seed(!seed));
    let host = day.trains.indices().max_by_key(|&id| day.trains[id].calls.len() + rng.usize(..2)).unwrap();
    if rng.u8(..3) > 0 && day.trains[host].calls.len() > 2 {
        add_return(&mut day, host, rng);
    }
    if rng.u8(..4) > 0 {
        block(&mut day, host, rng);
    }
    for &kind in MeasureKind::ALL {
        for class in [None, Some(rng.usize(..day.classes.len()).into())] {
            let cost = [0, 20, 200, 900][rng.usize(..4)];
            day.regulation.permits.extend((rng.u8(..5) < 2).then_some(Permit { kind, class, cost }));
        }
    }
    // The rarer measures are cheap on some days, and a late start gives cause to skip a stop.
    if let Some(&kind) = [MeasureKind::ShortTurn, MeasureKind::SkipStop].get(rng.usize(..4)) {
        day.regulation.permits.retain(|own| own.kind != kind && own.cost > 20);
        day.regulation.permit(Permit { kind, class: None, cost: 10 });
        let late = Effect::LateStart { train: day.trains.last_idx(), by: 300 };
        day.disrupt((day.now.is_none() && kind == MeasureKind::SkipStop).then(|| late.into()));
    }
    for _ in 0..[0, 0, 1, 2][rng.usize(..4)] {
        let train = if rng.bool() { host } else { TrainId::new(rng.usize(..day.trains.len())) };
        let at = rng.choice(&day.trains[train].calls).map(|call| call.point).filter(|_| rng.bool());
        let directive = Directive { train, kind: MeasureKind::ALL[rng.usize(..4)], at, is_ordered: rng.bool() };
        if directive.fault(&day).is_none() {
            day.regulation.direct(directive);
        }
    }
    // At this speed, every block takes whole seconds.
    day.regulation.wrong_line_speed = 18;
    day.regulation.track_change_cost = [0, 0, 40][rng.usize(..3)];
    day.regulation.scoring =
        [Scoring::Marked, Scoring::Marked, Scoring::Destination, Scoring::EveryStop][rng.usize(..4)];
    // The oracle does not keep a window's hits as they were booked, once a measure has changed the forecast.
    for disruption in &mut day.disruptions {
        if let Effect::Slow { window, .. } = &mut disruption.effect {
            *window = None;
        }
    }
    day
}

/// The same way back, which the host's unit may work.
fn add_return(day: &mut Scenario, host: TrainId, rng: &mut Rng) {
    let (network, out) = (day.network.clone(), day.trains[host].clone());
    let mut clock = out.destination().arrival + rng.i64(-300..100);
    let mut calls = vec![Call { leg: None, arrival: clock, departure: clock, counted: false, ..*out.destination() }];
    for pair in out.calls.windows(2).rev() {
        let (line, point) = (pair[1].leg.unwrap().line, pair[0].point);
        let min_run =
            ((network.running_length(SectionId::Line(line)) + 2.0 * network.points[point].reach()) / 20.0) as Seconds;
        let arrival = clock + min_run;
        clock = arrival + if calls.len() + 1 < out.calls.len() { 30 } else { 0 };
        let min_dwell = Some(clock - arrival);
        let leg = Some(Leg { line, track: 0, min_run });
        calls.push(Call { point, leg, track: pair[0].track, arrival, departure: clock, min_dwell, counted: false });
    }
    let mut train = Train::new("Back", out.class, calls);
    let (stretches, class) = (train.stretches(&network), &day.classes[out.class]);
    let suits = |at: usize, track| stretches[at].obstacle(&network, class, track).is_none();
    let Ok(route) = nearest_route(&network, &stretches, suits) else { return };
    stretches.iter().zip(route).for_each(|(stretch, track)| train.set_track(stretch, track));
    // With a past, it would have run as forecast through the others' plan.
    if day.now.is_none_or(|now| now < train.origin().departure - day.platform_before) {
        let turn = TurnRound { train: day.trains.push(Arc::new(train)), minimum: 60 };
        let host = Arc::make_mut(&mut day.trains[host]);
        host.forms = host.forms.or(rng.bool().then_some(turn));
    }
}

/// Closes a track or a section on the host's last leg.
fn block(day: &mut Scenario, host: TrainId, rng: &mut Rng) {
    let (train, leg) = (&day.trains[host], day.trains[host].destination().leg.unwrap());
    let place = if rng.bool() { leg.track_id().into() } else { SectionId::Line(leg.line).into() };
    let from = train.origin().departure + rng.i64(-200..200);
    let window = (rng.u8(..5) > 0).then(|| Window { from, to: from + rng.i64(600..4000) });
    day.disrupt([Effect::Closure { place, window }.into()]);
}
