//! Times at the points that a timetable does not list.
//!
//! Between two timed calls, a train is taken to accelerate and brake steadily, to keep to the speed
//! limits, and to cruise at the one speed that uses up its time. That speed is found by bisection.

use crate::inference::routing::share_out;
use crate::inference::trip::{StationId, Trip};

/// In m/s².
const ACCELERATION: f64 = 0.5;
/// In m/s.
const CRUISING_SPEEDS: [f64; 2] = [0.5, 120.0];
/// In metres.
const STEP: f64 = 200.0;
const MOST_STEPS: f64 = 20.0;

/// A length in metres, and its speed limit in m/s.
pub type Stretch = (f64, f64);

/// `profile` gives the stretches from one station to the next.
pub fn fill_in(trip: &mut Trip, profile: impl Fn(StationId, StationId) -> Vec<Stretch>) {
    let timed: Vec<_> =
        trip.visits.iter().enumerate().filter_map(|(index, visit)| Some((index, visit.times?))).collect();
    for pair in timed.windows(2).filter(|pair| pair[1].0 > pair[0].0 + 1) {
        let ((first, (_, mut clock)), (last, (arrival, _))) = (pair[0], pair[1]);
        let visits = &mut trip.visits[first..=last];
        let legs: Vec<_> = visits.windows(2).map(|leg| steps(&profile(leg[0].station, leg[1].station))).collect();
        let stops: Vec<_> = visits.iter().map(|visit| visit.stops).collect();
        let limits = reachable(&legs, &stops);
        let times = |cruising: f64| -> Vec<f64> {
            limits
                .iter()
                .map(|leg| leg.iter().map(|&(length, limit)| length / limit.min(cruising)).sum::<f64>() + 1e-3)
                .collect()
        };
        let [mut slow, mut fast] = CRUISING_SPEEDS;
        for _ in 0..16 {
            let speed = slow.midpoint(fast);
            *if times(speed).iter().sum::<f64>() > (arrival - clock) as f64 { &mut slow } else { &mut fast } = speed;
        }
        let count = visits.len();
        for (visit, run) in visits[1..count - 1].iter_mut().zip(share_out(arrival - clock, &times(fast))) {
            clock += run;
            visit.times = Some((clock, clock));
        }
    }
}

fn steps(stretches: &[Stretch]) -> Vec<Stretch> {
    let cut = |&(length, limit): &Stretch| {
        let count = (length / STEP).ceil().clamp(1.0, MOST_STEPS);
        std::iter::repeat_n((length / count, limit), count as usize)
    };
    stretches.iter().flat_map(cut).collect()
}

/// Lowers each limit to what the train can reach from behind, and can brake from for what lies ahead.
fn reachable(legs: &[Vec<Stretch>], stops: &[bool]) -> Vec<Vec<Stretch>> {
    let mut legs = legs.to_vec();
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
