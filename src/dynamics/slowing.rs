//! One piece of advice that loses a given time by running slower.

use super::root::just_enough;
use super::{Advice, Curve, Dynamics, Metres, Speed, State};

/// The slower running takes at least this share of the way, since a heavy train never quite regains its speed.
const LEAST_SHARE: f64 = 1.0 / 3.0;

/// The part of a curve in which the time is to be lost.
pub struct Slowing<'a> {
    dynamics: &'a Dynamics,
    curve: &'a Curve,
    /// What already holds there.
    advice: Vec<Advice>,
    start: State,
    end: Metres,
}

impl<'a> Slowing<'a> {
    pub fn new(dynamics: &'a Dynamics, curve: &'a Curve, advice: &[Advice], [from, end]: [Metres; 2]) -> Self {
        let here = advice.iter().filter(|own| own.extent()[0] <= end && from < own.extent()[1]);
        Self { dynamics, curve, advice: here.copied().collect(), start: curve.leaving(from), end }
    }

    /// Leaves the end no sooner than a time, and goes no slower than `crawl`. With `regains_speed`, the train
    /// accelerates in time to pass the end as fast as it can.
    pub fn until(mut self, time: f64, crawl: f64, regains_speed: bool) -> Option<Advice> {
        let (start, end, braking) = (self.start, self.end, 2.0 * self.dynamics.traction.braking);
        let room = f64::from(end) - start.position;
        let slowest = (start.speed.powi(2) - braking * room).max(0.0).sqrt().max(crawl);
        let peak = self.curve.peak_between(start.position, end);
        if room <= 0.0 || slowest >= peak {
            return None;
        }
        let run_up = if regains_speed { run_up(self.dynamics, self.curve.reaching(end)) } else { Vec::new() };
        let extent = |speed: f64| {
            let from = start.position + (start.speed.powi(2) - speed.powi(2)).max(0.0) / braking;
            let to = start_of(&run_up, speed).unwrap_or(end.into()).max(start.position + room * LEAST_SHARE);
            [from, to.max(from)].map(|position| position.ceil().min(end.into()))
        };
        let advice = |speed, [from, to]: [f64; 2]| Advice::Slow {
            from: from as Metres,
            to: to as Metres,
            speed: Speed::at_most(speed),
        };
        // Time is nearly linear in the pace, so the search takes few trials.
        let at_pace = |pace: f64| advice(pace.recip(), extent(pace.recip()));
        if let Some(pace) = just_enough([peak.recip(), slowest.recip()], |pace| self.time_with(at_pace(pace)) - time) {
            return Some(at_pace(pace));
        }
        // Passing at less than full speed is still better than halting.
        let [from, to] = extent(slowest);
        let to = just_enough([to, end.into()], |to| self.time_with(advice(slowest, [from, to])) - time)?;
        Some(advice(slowest, [from, to]))
    }

    fn time_with(&mut self, trial: Advice) -> f64 {
        self.advice.push(trial);
        let curve = self.dynamics.run_between(self.start, self.end, self.curve.reaching(self.end).speed, &self.advice);
        self.advice.pop();
        curve.end().time
    }
}

/// Backwards from a state at full power: the positions at which the train has ever lower speeds.
pub fn run_up(dynamics: &Dynamics, to: State) -> Vec<(f64, f64)> {
    const LONGEST_STEP: f64 = 200.0;
    let (mut position, mut speed) = (to.position, to.speed);
    let mut steps = vec![(position, speed)];
    while speed > 0.0 && position > 0.0 {
        let lower = (speed - 1.0).max(0.0);
        let pull =
            dynamics.traction.acceleration(f64::midpoint(speed, lower), dynamics.path.gradient_at(position - 1.0));
        let length = (speed.powi(2) - lower.powi(2)) / (2.0 * pull.max(1e-9));
        speed =
            if length <= LONGEST_STEP { lower } else { (speed.powi(2) - 2.0 * pull.max(0.0) * LONGEST_STEP).sqrt() };
        position -= length.min(LONGEST_STEP);
        steps.push((position, speed));
    }
    steps
}

/// Where a run-up from a speed has to start.
pub fn start_of(run_up: &[(f64, f64)], speed: f64) -> Option<f64> {
    let next = run_up.partition_point(|&(_, own)| own > speed);
    match (next.checked_sub(1).map(|before| run_up[before]), run_up.get(next)) {
        (Some((near, high)), Some(&(far, low))) => Some(near + (far - near) * (high - speed) / (high - low)),
        (Some((position, _)), None) | (None, Some(&(position, _))) => Some(position),
        (None, None) => None,
    }
}
