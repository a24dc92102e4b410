//! Drives well: meets each signal as it clears, at speed where it can, and halts only where it must.
//!
//! Invariant: advice is only ever added, so a time that is late enough stays so.

use std::sync::Arc;

use super::root::just_enough;
use super::slowing::{Slowing, run_up, start_of};
use super::{Advice, Curve, Dynamics, Limit, Metres, Speed};

/// Two runs over one stretch differ by no more than this, in seconds, for having taken other steps.
const NOISE: f64 = 0.01;
/// How many signals ahead a driver is advised of.
const LOOK_AHEAD: usize = 24;
/// The slowest that a curve can be made to run, in metres a second.
const CREEP: f64 = 0.02;

/// A place that the train may not leave before a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Signal {
    pub at: Metres,
    pub not_before: f64,
    pub halting: Halting,
}

/// How well a place suits a train that has to wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halting {
    /// It has no signal that faces the train.
    Unsignalled,
    OpenLine,
    /// At a platform or in a loop.
    Station,
}

/// Being later than this at a place would delay someone. It yields where a signal leaves no choice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Deadline {
    pub at: Metres,
    pub not_after: f64,
}

impl From<&Signal> for Deadline {
    fn from(signal: &Signal) -> Self {
        Self { at: signal.at, not_after: signal.not_before }
    }
}

#[derive(Clone)]
pub struct Driver<'a> {
    dynamics: &'a Dynamics,
    pub advice: Vec<Advice>,
    pub curve: Arc<Curve>,
}

impl<'a> Driver<'a> {
    pub fn new(dynamics: &'a Dynamics, advice: Vec<Advice>) -> Self {
        Self { curve: Arc::new(dynamics.run(&advice)), dynamics, advice }
    }

    /// With a curve that is known to be that of the advice.
    pub fn resume(dynamics: &'a Dynamics, advice: Vec<Advice>, curve: Arc<Curve>) -> Self {
        Self { dynamics, advice, curve }
    }

    pub fn advise(&mut self, advice: impl IntoIterator<Item = Advice>) {
        self.advice.extend(advice);
        self.curve = Arc::new(self.dynamics.run(&self.advice));
    }

    /// With its halts left out and its speeds raised alike, as far as the run still takes this long.
    pub fn hurried(&self, least: f64) -> Self {
        let fastest = Self::new(self.dynamics, Vec::new());
        if fastest.curve.end().time >= least {
            return fastest;
        }
        let at_share_of_pace = |share: f64| {
            let raise = |own: &Advice| match *own {
                Advice::Slow { from, to, speed } => {
                    Some(Advice::Slow { from, to, speed: Speed::from_km_h(speed.km_h() / share) })
                }
                _ => None,
            };
            Self::new(self.dynamics, self.advice.iter().filter_map(raise).collect())
        };
        let speeds = self.advice.iter().map(|own| own.ceiling()).filter(|&speed| speed > 0.0);
        let unbound = (speeds.fold(f64::INFINITY, f64::min) / self.dynamics.traction.top_speed).min(1.0);
        at_share_of_pace(
            just_enough([unbound, 1.0], |share| at_share_of_pace(share).curve.end().time - least).unwrap_or(1.0),
        )
    }

    /// Keeps a speed limit that the path does not have.
    pub fn obey(&mut self, limit: Limit) {
        let Limit { from, to, speed } = limit.for_head(self.dynamics.traction.length);
        let to = to.min(self.dynamics.path.length);
        if self.curve.peak_between(from, to) > speed + NOISE {
            self.advise([Advice::Slow { from, to, speed: Speed::at_most(speed) }]);
        }
    }

    /// Takes at least this long from one position to the next.
    pub fn spend(&mut self, [from, to]: [Metres; 2], seconds: f64) {
        let excess = |curve: &Curve| curve.leaving(to).time - curve.leaving(from).time - seconds;
        if from == to || excess(&self.curve) >= -NOISE {
            return;
        }
        let advice = |pace: f64| Advice::Slow { from, to, speed: Speed::at_most(pace.recip()) };
        let paces = [self.curve.peak_between(from, to).recip(), 1.001 * seconds / f64::from(to - from)];
        let trial = |pace| excess(&self.dynamics.run(&[&self.advice[..], &[advice(pace)]].concat()));
        self.advise([advice(just_enough(paces, trial).unwrap_or(paces[1]))]);
    }

    /// Leaves each place as nearly at its time as the train can.
    pub fn follow(&mut self, times: &[Signal]) {
        self.keep_to(times, &times.iter().map(Deadline::from).collect::<Vec<_>>(), self.crawl());
    }

    /// Stretches the curve's times to those that are fact.
    pub fn record(&mut self, facts: &[Signal]) {
        self.advise(facts.iter().map(|fact| Advice::Passed { at: fact.at, time: fact.not_before as i64 }));
    }

    /// The speed below which a halt is better, in metres a second: 30 km/h, or less for a slow train.
    pub fn crawl(&self) -> f64 {
        (self.curve.peak_between(0, self.dynamics.path.length) * 0.4).min(30.0 / super::KM_H)
    }

    /// Keeps to a timetable, which never calls for a halt.
    pub fn keep_time(&mut self, timing_points: &[Signal]) {
        self.keep_to(timing_points, &timing_points.iter().map(Deadline::from).collect::<Vec<_>>(), CREEP);
    }

    /// Leaves no signal early. Both lists are in the order of their positions.
    pub fn keep_to(&mut self, signals: &[Signal], deadlines: &[Deadline], crawl: f64) {
        let mut settled = 0;
        for round in 0.. {
            let early: Vec<_> = signals.iter().map(|signal| self.earliness(signal)).collect();
            let Some(first) = early.iter().position(|&by| by > NOISE) else { return };
            if round > 3 * signals.len() {
                return self.advise(signals.iter().zip(early).filter(|(_, by)| *by > NOISE).map(|(own, _)| halt(own)));
            }
            let approach = Approach { signals, deadlines, early: &early, first, settled, crawl };
            settled = settled.max(self.approach(&approach));
        }
    }

    fn earliness(&self, signal: &Signal) -> f64 {
        signal.not_before - self.curve.leaving(signal.at).time
    }

    /// Deals with at least one signal. Returns the position up to which the curve should now stay as it is.
    fn approach(&mut self, approach: &Approach<'_>) -> Metres {
        let Approach { signals, early, first, .. } = *approach;
        let mut target = self.furthest_target(approach);
        loop {
            let Some(slowed) = self.slowed_for(approach, target) else {
                self.halt_for(approach, target);
                return 0;
            };
            let worse =
                |a: &usize, b: &usize| slowed.earliness(&signals[*a]).total_cmp(&slowed.earliness(&signals[*b]));
            let missed = (first..target).filter(|&own| early[own] > NOISE && slowed.earliness(&signals[own]) > NOISE);
            let Some(missed) = missed.max_by(worse) else {
                *self = slowed;
                return signals[target].at;
            };
            target = missed;
        }
    }

    /// The last signal for which one steady loss of time would also do for those before it.
    fn furthest_target(&self, approach: &Approach<'_>) -> usize {
        let Approach { signals, early, first, .. } = *approach;
        let mut target = first;
        for next in (first + 1..signals.len()).take(LOOK_AHEAD) {
            if early[next] <= early[target] {
                continue;
            }
            let (from, to) = (f64::from(self.earliest_start(approach, next)), f64::from(signals[next].at));
            let lost_by = |own: usize| early[next] * (f64::from(signals[own].at) - from) / (to - from).max(1.0);
            if (first..next).all(|own| early[own] <= NOISE || early[own] <= lost_by(own)) {
                target = next;
            }
        }
        target
    }

    /// Where a steady loss of time for a signal can start, without missing a deadline.
    fn earliest_start(&self, approach: &Approach<'_>, target: usize) -> Metres {
        let (at, loss) = (approach.signals[target].at, approach.early[target]);
        let timed = self.advice.iter().filter(|own| !matches!(own, Advice::Slow { .. })).map(|own| own.extent()[0]);
        let mut start = timed.filter(|&own| own < at).fold(approach.settled, Metres::max);
        for deadline in approach.deadlines.iter().rev().skip_while(|deadline| deadline.at >= at) {
            if deadline.at <= start {
                break;
            }
            let slack = self.slack(deadline);
            if slack < loss {
                let ahead = f64::from(at - deadline.at) * slack / (loss - slack);
                start = start.max(deadline.at.saturating_sub(ahead as Metres));
            }
        }
        start.min(at)
    }

    fn slack(&self, deadline: &Deadline) -> f64 {
        (deadline.not_after - self.curve.leaving(deadline.at).time).max(0.0)
    }

    /// The same driver, having lost the time for a signal by running slower.
    fn slowed_for(&self, approach: &Approach<'_>, target: usize) -> Option<Self> {
        let Approach { signals, early, crawl, .. } = *approach;
        let (signal, start) = (signals[target], self.earliest_start(approach, target));
        let slowed = |start, regains_speed| {
            let slowing = Slowing::new(self.dynamics, &self.curve, &self.advice, [start, signal.at]);
            let mut slowed = self.clone();
            slowed.advise([slowing.until(signal.not_before, crawl, regains_speed)?]);
            Some(slowed)
        };
        // There is no point in regaining speed while more time is still to be lost.
        let has_time_in_hand = |driver: &Self| {
            let waits = |[from, to]: [super::State; 2]| from.position > signal.at.into() && to.time > from.time + 1.0;
            signals[target + 1..].iter().any(|later| driver.earliness(later) > NOISE) || driver.curve.halts().any(waits)
        };
        let may_have = early[target + 1..].iter().any(|&by| by > early[target]) || self.curve.halts().next().is_some();
        let steady = may_have.then(|| slowed(start, false)).flatten().filter(has_time_in_hand);
        steady.or_else(|| slowed(start, true)).or_else(|| {
            let braking = self.braking_point(signal.at);
            (braking < start).then(|| slowed(braking, true)).flatten()
        })
    }

    /// Where the train would have to brake for a halt at a position.
    fn braking_point(&self, at: Metres) -> Metres {
        let braking = 2.0 * self.dynamics.traction.braking;
        let could_halt = |from: Metres| self.curve.leaving(from).speed.powi(2) <= braking * f64::from(at - from);
        let (mut can, mut cannot) = (0, at);
        while cannot - can > 1 {
            let middle = can.midpoint(cannot);
            *(if could_halt(middle) { &mut can } else { &mut cannot }) = middle;
        }
        can
    }

    /// Halts in a station if that delays no one, or else far enough back to pass the signal at speed.
    fn halt_for(&mut self, approach: &Approach<'_>, target: usize) {
        let (signal, loss) = (approach.signals[target], approach.early[target]);
        let tight =
            approach.deadlines.iter().rfind(|deadline| deadline.at < signal.at && self.slack(deadline) < loss - 1.0);
        let timed = self.advice.iter().map(|own| match *own {
            Advice::Halt { at, .. } if at <= signal.at => at,
            Advice::Passed { at, .. } => at + 1,
            _ => 0,
        });
        let earliest = timed.fold(tight.map_or(1, |deadline| deadline.at + 1), Metres::max);
        let can_restart = |own: &&Signal| {
            let gradient = self.dynamics.path.gradient_at(own.at.into());
            self.dynamics.traction.acceleration(0.0, gradient) > 0.0
        };
        let allowed = || {
            approach.signals[..=target]
                .iter()
                .filter(|own| own.at >= earliest && own.halting != Halting::Unsignalled)
                .filter(can_restart)
        };
        let run_up = start_of(&run_up(self.dynamics, self.curve.reaching(signal.at)), 0.0).unwrap_or(0.0);
        let place = (allowed().rfind(|own| own.halting == Halting::Station))
            .or_else(|| allowed().rfind(|own| f64::from(own.at) <= run_up))
            .or_else(|| allowed().next())
            .map_or(signal.at, |own| own.at);

        let halted = self.dynamics.run(&[&self.advice[..], &[Advice::Halt { at: place, until: 0 }]].concat());
        let until = signal.not_before - (halted.leaving(signal.at).time - halted.leaving(place).time);
        self.advice.retain(|own| !matches!(*own, Advice::Halt { at, .. } if at == place));
        self.advise([Advice::Halt { at: place, until: (until - NOISE / 2.0).ceil() as i64 }]);
    }
}

fn halt(signal: &Signal) -> Advice {
    Advice::Halt { at: signal.at, until: signal.not_before.ceil() as i64 }
}

/// What lies ahead of a train whose curve is still too early somewhere.
#[derive(Clone, Copy)]
struct Approach<'a> {
    signals: &'a [Signal],
    deadlines: &'a [Deadline],
    /// By how much the curve is too early at each signal, and the first at which it is.
    early: &'a [f64],
    first: usize,
    settled: Metres,
    crawl: f64,
}
