//! The fastest run: full power up to the limit, and braking as late as it can be.

use super::path::Segment;
use super::{Advice, Curve, Metres, Path, State, Traction};

/// One step changes the speed by at most this, and lasts at most this long.
const SPEED_STEP: f64 = 0.5;
const TIME_STEP: f64 = 5.0;
/// A train that cannot keep this speed has stalled.
const WALKING: f64 = 0.5;
const JOULES_IN_KWH: f64 = 3.6e6;
const NOISE: f64 = 1e-7;

/// One train on one path.
#[derive(Clone, Debug, PartialEq)]
pub struct Dynamics {
    pub traction: Traction,
    pub path: Path,
    segments: Vec<Segment>,
}

impl Dynamics {
    pub fn new(traction: Traction, path: Path) -> Self {
        Self { segments: path.segments(traction.length, traction.top_speed), traction, path }
    }

    /// From rest to rest.
    pub fn run(&self, advice: &[Advice]) -> Curve {
        self.run_between(State::default(), self.path.length, 0.0, advice)
    }

    /// From a state at a whole metre to a position, which it passes no faster than a speed.
    pub(super) fn run_between(&self, start: State, end: Metres, end_speed: f64, advice: &[Advice]) -> Curve {
        let segments = self.advised_segments(start.position as Metres, end, advice);
        let mut curve = Curve { states: Vec::with_capacity(64), stall: None };
        curve.states.push(start);
        // The last state whose time is given.
        let mut anchor = 0;
        for (segment, exit) in segments.iter().zip(self.exit_speeds(&segments, end_speed, advice)) {
            self.run_through(segment, exit, &mut curve);
            for own in advice {
                let here = curve.end();
                match *own {
                    Advice::Halt { at, until } if at == segment.end && here.time < until as f64 => {
                        curve.states.push(State { time: until as f64, ..here });
                    }
                    Advice::Passed { at, time } if at == segment.end => {
                        end_at(&mut curve.states[anchor..], time as f64);
                        anchor = curve.states.len() - 1;
                    }
                    _ => {}
                }
            }
        }
        curve
    }

    /// The segments between two positions, cut where advice starts or ends, and with its speeds as limits.
    fn advised_segments(&self, start: Metres, end: Metres, advice: &[Advice]) -> Vec<Segment> {
        let own = &self.segments[self.segments.partition_point(|segment| segment.end <= start)..];
        let changes = own.iter().map(|segment| segment.end).take_while(|&change| change < end);
        let advised = advice.iter().flat_map(|advice| advice.extent());
        let inside = changes.chain(advised).chain([end]).filter(|&change| start < change && change <= end);
        let mut ends: Vec<_> = inside.collect();
        ends.sort_unstable();
        ends.dedup();
        let segment = |end: Metres| {
            let whole = *own.get(own.partition_point(|segment| segment.end < end))?;
            let covering = advice.iter().filter(|advice| advice.extent()[0] < end && end <= advice.extent()[1]);
            Some(Segment { end, limit: covering.map(|advice| advice.ceiling()).fold(whole.limit, f64::min), ..whole })
        };
        ends.into_iter().filter_map(segment).collect()
    }

    /// For each segment, the highest speed at its end from which the train can keep all that follows.
    fn exit_speeds(&self, segments: &[Segment], end_speed: f64, advice: &[Advice]) -> Vec<f64> {
        let (mut speeds, mut onward) = (vec![0.0; segments.len()], end_speed);
        for (index, segment) in segments.iter().enumerate().rev() {
            let here = advice.iter().filter(|advice| advice.extent()[0] == segment.end);
            speeds[index] = here.map(|advice| advice.ceiling()).fold(onward.min(segment.limit), f64::min);
            let length = segment.end - segments[index.saturating_sub(1)].end;
            onward =
                (speeds[index].powi(2) + 2.0 * self.traction.braking * f64::from(length)).sqrt().min(segment.limit);
        }
        speeds
    }

    /// It works in squared speeds, which change linearly with distance under a constant acceleration.
    fn run_through(&self, segment: &Segment, exit: f64, curve: &mut Curve) {
        let (end, braking) = (f64::from(segment.end), 2.0 * self.traction.braking);
        let (limit, exit) = (segment.limit.powi(2), exit.powi(2));
        let brakes_from = end - (limit - exit) / braking;
        while curve.end().position < end {
            let from = curve.end();
            let (square, on_braking_curve) = (from.speed.powi(2), exit + braking * (end - from.position));
            let pull = self.traction.acceleration(from.speed, segment.per_mille);
            let (position, square) = if square >= on_braking_curve - NOISE {
                (end, exit)
            } else if square >= limit - NOISE && pull >= 0.0 && brakes_from > from.position {
                (brakes_from, limit)
            } else if let Some((length, slope)) = self.step(from.speed, pull, segment.per_mille) {
                let to_limit = if slope > 0.0 && square < limit { (limit - square) / slope } else { length };
                let to_braking =
                    if slope > -braking { (on_braking_curve - square) / (slope + braking) } else { length };
                let length = length.min(to_limit).min(to_braking).max(NOISE).min(end - from.position);
                (from.position + length, (square + slope * length).clamp(0.0, limit))
            } else {
                curve.stall.get_or_insert(from.position);
                let time = from.time + (end - from.position) / WALKING.min(segment.limit);
                return curve.states.push(State { position: end, speed: WALKING.min(exit.sqrt()), time });
            };
            let (position, square) = if end - position < NOISE { (end, square.min(exit)) } else { (position, square) };
            let speed = square.sqrt();
            let time = from.time + 2.0 * (position - from.position) / (from.speed + speed).max(NOISE);
            curve.states.push(State { position, speed, time });
        }
    }

    /// One step at full power: its length, and the gain in squared speed for each metre. As in TrainRuns.jl, the
    /// acceleration at its start holds throughout.
    fn step(&self, speed: f64, pull: f64, per_mille: f64) -> Option<(f64, f64)> {
        let acceleration = |speed| self.traction.acceleration(speed, per_mille);
        if speed <= WALKING && pull.min(acceleration(WALKING)) <= 1e-4 {
            return None;
        }
        let change = if pull < 0.0 { SPEED_STEP.min(speed / 4.0) } else { SPEED_STEP };
        let time = (change / pull.abs()).min(TIME_STEP);
        let after = acceleration(speed + pull * time);
        // Where the sign turns, the train has come to its balancing speed.
        let gain = pull * time * if after * pull < 0.0 { pull / (pull - after) } else { 1.0 };
        let next = speed + gain;
        let length = (speed + next) / 2.0 * time;
        Some((length, (next.powi(2) - speed.powi(2)) / length))
    }

    /// The work done at the wheels, in kWh. Braking returns none of it.
    pub fn traction_energy(&self, curve: &Curve) -> f64 {
        let work = |pair: &[State]| {
            let (from, to, traction) = (pair[0], pair[1], &self.traction);
            let climbing = traction.climbing(self.path.gradient_at(f64::midpoint(from.position, to.position)));
            let resistance = f64::midpoint(traction.resistance_at(from.speed), traction.resistance_at(to.speed));
            let kinetic = traction.inertia * (to.speed.powi(2) - from.speed.powi(2)) / 2.0;
            (kinetic + (climbing + resistance) * (to.position - from.position)).max(0.0)
        };
        curve.states.windows(2).map(work).sum::<f64>() / JOULES_IN_KWH
    }
}

/// Stretches the times of some states, so that the last has this one.
fn end_at(states: &mut [State], time: f64) {
    let (first, last) = (states[0].time, states[states.len() - 1].time);
    let factor = (time - first).max(0.0) / (last - first).max(NOISE);
    states.iter_mut().for_each(|state| state.time = first + (state.time - first) * factor);
}
