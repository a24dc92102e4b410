//! Times at the points of the source that a timetable does not list.
//!
//! Between two timed calls, a train is taken to accelerate and brake steadily, and to keep to the
//! speed limits. Spare time is spread in proportion, as planners spread it. A train with much more
//! than is usual must be a slower one, so its top speed is found by bisection.

use crate::inference::routing::share_out;
use crate::inference::trip::{StationId, Trip};

/// In m/s².
const ACCELERATION: f64 = 0.5;
/// In m/s.
const CRUISING_SPEEDS: [f64; 2] = [0.5, 120.0];
/// The most that a booked time is of the least.
const MOST_SUPPLEMENT: f64 = 1.25;
/// Beyond the source: the track's length over the crow's, and its limit in m/s unless the times need more.
const DETOUR: f64 = 1.2;
const USUAL_LIMIT: f64 = 160.0 / 3.6;
/// In metres.
const STEP: f64 = 200.0;
const MOST_STEPS: f64 = 20.0;

/// A length in metres, and its speed limit in m/s.
pub type Stretch = (f64, f64);

/// What is known of the way from one station to the next.
pub enum Profile<'a> {
    Surveyed(&'a [Stretch]),
    /// Only its metres as the crow flies.
    Inferred(f64),
}

/// A run that is wholly beyond the source is left as it is.
pub fn fill_in<'a>(trip: &mut Trip, profile: impl Fn(StationId, StationId) -> Profile<'a>) {
    let timed: Vec<_> =
        trip.visits.iter().enumerate().filter_map(|(index, visit)| Some((index, visit.times?))).collect();
    for pair in timed.windows(2).filter(|pair| pair[1].0 > pair[0].0 + 1) {
        let ((first, (_, mut clock)), (last, (arrival, _))) = (pair[0], pair[1]);
        let visits = &mut trip.visits[first..=last];
        let profiles: Vec<_> = visits.windows(2).map(|leg| profile(leg[0].station, leg[1].station)).collect();
        if profiles.iter().any(|own| matches!(own, Profile::Surveyed(_))) {
            let stops: Vec<_> = visits.iter().map(|visit| visit.stops).collect();
            let runs = share_out(arrival - clock, &running_times(&profiles, &stops, (arrival - clock) as f64));
            for (visit, run) in visits[1..last - first].iter_mut().zip(runs) {
                clock += run;
                visit.times = Some((clock, clock));
            }
        }
    }
}

/// The least time of each leg, for the train that would be booked to take so long over all.
fn running_times(profiles: &[Profile<'_>], stops: &[bool], booked: f64) -> Vec<f64> {
    let limits = |beyond: f64| {
        let leg = |own: &Profile<'_>| match *own {
            Profile::Surveyed(stretches) => steps(stretches),
            Profile::Inferred(metres) => steps(&[(metres * DETOUR, beyond)]),
        };
        reachable(profiles.iter().map(leg).collect(), stops)
    };
    let times = |limits: &[Vec<Stretch>], top: f64| -> Vec<f64> {
        limits
            .iter()
            .map(|leg| leg.iter().map(|&(length, limit)| length / limit.min(top)).sum::<f64>() + 1e-3)
            .collect()
    };
    let total = |limits: &[Vec<Stretch>], top: f64| times(limits, top).iter().sum::<f64>();
    let ([slowest, fastest], usual) = (CRUISING_SPEEDS, limits(USUAL_LIMIT));
    if total(&usual, fastest) > booked {
        return times(&limits(least_speed(USUAL_LIMIT, |beyond| total(&limits(beyond), fastest) <= booked)), fastest);
    }
    times(&usual, least_speed(slowest, |top| total(&usual, top) * MOST_SUPPLEMENT <= booked))
}

/// The highest speed if none is enough.
fn least_speed(mut slow: f64, is_enough: impl Fn(f64) -> bool) -> f64 {
    let mut fast = CRUISING_SPEEDS[1];
    for _ in 0..12 {
        let speed = slow.midpoint(fast);
        *if is_enough(speed) { &mut fast } else { &mut slow } = speed;
    }
    fast
}

fn steps(stretches: &[Stretch]) -> Vec<Stretch> {
    let cut = |&(length, limit): &Stretch| {
        let count = (length / STEP).ceil().clamp(1.0, MOST_STEPS);
        std::iter::repeat_n((length / count, limit), count as usize)
    };
    stretches.iter().flat_map(cut).collect()
}

/// Lowers each limit to what the train can reach from behind, and can brake from for what lies ahead.
fn reachable(mut legs: Vec<Vec<Stretch>>, stops: &[bool]) -> Vec<Vec<Stretch>> {
    let lower = |speed: f64, (length, limit): &mut Stretch| {
        let onward = (speed * speed + 2.0 * ACCELERATION * *length).sqrt();
        let own = onward.min(*limit);
        *limit = limit.min((speed * speed + ACCELERATION * *length).sqrt()).max(CRUISING_SPEEDS[0]);
        own
    };
    let mut speed = CRUISING_SPEEDS[1];
    for (leg, &stops) in legs.iter_mut().zip(stops) {
        speed = leg.iter_mut().fold(if stops { 0.0 } else { speed }, lower);
    }
    speed = CRUISING_SPEEDS[1];
    for (leg, &stops) in legs.iter_mut().zip(&stops[1..]).rev() {
        speed = leg.iter_mut().rev().fold(if stops { 0.0 } else { speed }, lower);
    }
    legs
}
