//! The railway's rules, worked out straight from a scenario. The checker sees only the lowered
//! problem, so it cannot see a wrong lowering; this shares no code with that.
//!
//! [`check`] finds a lowering that is too loose, and [`exhaustive`] one that is too strict.

mod day;
pub mod exhaustive;
mod journey;
mod measures;
mod stepping;

use crate::analysis::Survey;
use crate::railway::{Level, Motion, Resource, Scenario, Schedule, Seconds, Time, Window};
use day::{Day, Working, time_in, track_in};
use journey::Journey;

/// The lowering rounds each block's times, and the oracle does not round in the same steps.
pub const ROUNDING: Seconds = 2;

/// What a schedule costs, and what more it would if it paid for the connections that it keeps too.
pub struct Cost {
    pub objective: i64,
    pub kept_connections: i64,
}

/// Holds a schedule against every rule, give or take `tolerance`. `notes` are those of its report,
/// which name the trains that the past has put beyond the rules.
pub fn check(scenario: &Scenario, schedule: &Schedule, notes: &[String], tolerance: Seconds) -> Result<Cost, String> {
    let (booked, scenario) = (scenario, &stepping::with_past(scenario, schedule.level));
    let (scenario, prices) = &measures::day_of(scenario, schedule, notes)?;
    let track = |train, call: usize, is_line: bool| {
        let passage = &schedule.run(train).unwrap().passages[call];
        if is_line { passage.line_track } else { passage.track }
    };
    let (day, prices) = (Day::of(scenario, schedule.level), prices + measures::cost_of_track_changes(scenario, track));
    let driven = (scenario.motion == Motion::Driven).then(|| Survey::of_schedule(booked, schedule).unwrap());
    let mut runs = Vec::new();
    for own in &day.units {
        let name = &scenario.trains[own.unit.visits[0].train].name;
        runs.push(
            check_unit(own, schedule, driven.as_ref(), notes, tolerance)
                .map_err(|rule| format!("the unit of {name}: {rule}"))?,
        );
    }
    check_blocking_times(&day, &runs, notes, tolerance)?;

    let costs = runs.iter().flat_map(|(journey, times)| journey.events.iter().zip(times));
    let delays = costs.filter_map(|(event, &time)| event.cost.map(|(due, weight)| weight * (time - due).max(0)));
    let mut cost = Cost { objective: prices + delays.sum::<i64>(), kept_connections: 0 };
    for link in day.links() {
        let [first, second] =
            [link.first, link.second].map(|(unit, visit, what)| runs[unit].1[runs[unit].0.find(visit, what)]);
        match link.cost {
            Some(price) if second < first + link.after => cost.objective += price,
            Some(price) => cost.kept_connections += price,
            None if second < first => {
                return Err(format!("a pinned order or a coupling is broken: {first} is after {second}"));
            }
            None => {}
        }
    }
    Ok(cost)
}

fn check_unit(
    own: &Working<'_>,
    schedule: &Schedule,
    driven: Option<&Survey>,
    notes: &[String],
    tolerance: Seconds,
) -> Result<(Journey, Vec<Time>), String> {
    let (unit, done, entered) = (&own.unit, own.past.len(), own.progress().0);
    let run = |visit: usize| schedule.run(unit.visits[visit].train).unwrap();
    let tracks: Vec<_> = (0..unit.visits.len()).map(|visit| track_in(unit, visit, run(visit))).collect();
    let is_stranded = notes.iter().any(|note| note.contains("no move leads on"));
    for (visit, &track) in tracks.iter().enumerate() {
        let is_fact = visit < own.progress().1 && tracks[..=visit] == own.actual_tracks[..=visit];
        let joins =
            visit == 0 || own.joins(visit, tracks[visit - 1], track) || (is_stranded && visit <= own.progress().1);
        if !is_fact && (visit < entered || !own.may_use(visit, track) || !joins) {
            return Err(format!("visit {visit} may not be on track {track}"));
        }
        if unit.visits[visit].forms.is_some_and(|onward| {
            !unit.visits[visit].is_line() && schedule.run(onward).unwrap().passages[0].track != track
        }) {
            return Err("it changes platforms in a turn-round".into());
        }
    }
    let mut journey = unit.journey(&tracks);
    let times: Vec<_> =
        journey.events.iter().map(|event| time_in(unit, event.visit, event.what, run(event.visit))).collect();
    if let Some(survey) = driven {
        stepping::drive(unit, &tracks, &mut journey, (&times, done), |train| survey.speeds(train))?;
    }
    let fixed = own.past.iter().copied().enumerate().chain(own.pinned(&journey));
    if let Some((event, time)) = fixed.into_iter().find(|&(event, time)| (times[event] - time).abs() > tolerance) {
        return Err(format!("{:?} is at {}, but is past or pinned at {time}", journey.events[event], times[event]));
    }
    for (index, event) in journey.events.iter().enumerate().skip(done) {
        let ready = index.checked_sub(1).map_or(Time::MIN, |before| times[before] + event.after);
        if times[index] + tolerance < ready.max(event.not_before) || Some(times[index]) < unit.scenario.now {
            return Err(format!("{event:?} is too early, at {}", times[index]));
        }
    }
    for hold in &journey.holds {
        let window = narrowed(own.renewed(&journey, hold).window(&times), tolerance);
        if own.closures(&journey, hold).iter().any(|closed| closed.overlap(window).is_some()) {
            return Err(format!("it uses {} while that is closed", hold.resource.name(&unit.scenario.network)));
        }
    }
    Ok((journey, times))
}

fn narrowed(window: Window, tolerance: Seconds) -> Window {
    Window { to: window.to - tolerance, ..window }
}

fn check_blocking_times(
    day: &Day<'_>,
    runs: &[(Journey, Vec<Time>)],
    notes: &[String],
    tolerance: Seconds,
) -> Result<(), String> {
    let scenario = day.scenario;
    let is_named = |unit: usize, note: &String| {
        let mut words = note.split([' ', ',']);
        words.any(|word| day.units[unit].unit.visits.iter().any(|visit| scenario.trains[visit.train].name == word))
    };
    let pass = |a: usize, b: usize| {
        notes.iter().any(|note| note.contains("could never get past") && is_named(a, note) && is_named(b, note))
    };
    let mut holds: rustc_hash::FxHashMap<Resource, Vec<_>> = rustc_hash::FxHashMap::default();
    for (unit, (own, (journey, times))) in day.units.iter().zip(runs).enumerate() {
        for hold in &journey.holds {
            let window = narrowed(own.renewed(journey, hold).window(times), tolerance);
            holds.entry(hold.resource).or_default().push((
                window,
                (unit, journey, hold),
                journey.first_entry(hold) < own.past.len(),
            ));
        }
    }
    for (resource, mut holds) in holds {
        holds.sort_by_key(|(window, ..)| window.from);
        for (index, &(window, unit, is_fact)) in holds.iter().enumerate() {
            for &(other, rival, is_also) in holds[index + 1..].iter().take_while(|(other, ..)| other.from < window.to) {
                let may_overlap = (is_fact && is_also) || pass(unit.0, rival.0) || day.run_as_one([unit, rival]);
                if rival.0 != unit.0 && window.overlap(other).is_some() && !may_overlap {
                    return Err(format!("{} is held {window:?} and {other:?}", resource.name(&scenario.network)));
                }
            }
        }
    }
    Ok(())
}

/// Whether the oracle knows all of a level's times: it does not derive planning headways.
pub fn is_exact_at(scenario: &Scenario, level: Level) -> bool {
    level == Level::Block || scenario.network.signalling.headway.is_some()
}
