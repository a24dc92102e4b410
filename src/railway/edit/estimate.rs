//! A train's whole run, estimated from the few rough times that a live message gives.
//!
//! A delay holds for the later stops until the next reading, and the first one for the earlier stops too. Between two
//! stops, the train keeps the timetable's proportions.
//!
//! Invariant: the times never go back. Cost: linear in the calls. Source: the propagation rules of GTFS Realtime.

use std::collections::BTreeMap;

use super::{Event, Moment};
use crate::railway::{Expected, Passage, Run, Scenario, Seconds, SectionId, Time, Train};

/// What a message says of one of a train's times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    At(Time),
    Late(Seconds),
    /// Nothing is known from here until the next reading.
    Unknown,
}

impl Reading {
    /// Against the timetable of the train whose time it is.
    pub fn delay(self, moment: Moment, train: &Train) -> Option<Seconds> {
        match self {
            Self::At(time) => Some(time - moment.timetabled(train)),
            Self::Late(delay) => Some(delay),
            Self::Unknown => None,
        }
    }
}

/// The times at the stops, and at any other call that has a reading, in order.
pub struct Estimate(Vec<Timed>);

#[derive(Clone, Copy)]
struct Timed {
    moment: Moment,
    time: Time,
    basis: Basis,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Basis {
    Stated,
    /// By a delay that is stated for another stop.
    Carried,
    /// The same, where the message says that it knows nothing.
    Guessed,
}

impl Estimate {
    /// None if nothing gives a time.
    pub fn of(train: &Train, delay: Option<Seconds>, readings: &BTreeMap<Moment, Reading>, now: Time) -> Option<Self> {
        let mut delay = delay.or_else(|| readings.iter().find_map(|(&moment, &own)| own.delay(moment, train)))?;
        let (mut times, mut is_known) = (Vec::new(), true);
        let all = (0..train.calls.len()).flat_map(|call| [Moment::arrival(call), Moment::departure(call)]);
        for moment in all.take(2 * train.calls.len() - 1).skip(1) {
            let stated = readings.get(&moment).map(|&reading| reading.delay(moment, train));
            (delay, is_known) = (stated.flatten().unwrap_or(delay), stated.map_or(is_known, |own| own.is_some()));
            let basis = match (stated.flatten(), is_known) {
                (Some(_), _) => Basis::Stated,
                (None, true) => Basis::Carried,
                (None, false) => Basis::Guessed,
            };
            if basis == Basis::Stated || train.calls[moment.call].stops() {
                let time = (moment.timetabled(train) + delay).clamp(Time::MIN + DAY, Time::MAX + -DAY);
                times.push(Timed { moment, time, basis });
            }
        }
        put_in_order(&mut times, now);
        Some(Self(times))
    }

    /// The train's next departure from a stop, if it has to stand until then, and its next stated time.
    pub fn expected(&self, train: &Train, now: Time) -> Vec<Expected> {
        let to_come = || self.0.iter().filter(|own| own.time > now);
        let next = to_come().next().filter(|own| own.basis == Basis::Carried);
        let stated = to_come().find(|own| own.basis == Basis::Stated);
        let expected = |own: &Timed| Expected {
            call: own.moment.call,
            is_departure: own.moment.event == Event::Departure || !train.calls[own.moment.call].stops(),
            time: own.time,
        };
        let is_late = |own: &&Timed| own.time > own.moment.timetabled(train);
        next.into_iter().chain(stated).filter(is_late).map(expected).collect()
    }

    /// On the tracks of another run of the train, or else on its planned ones.
    pub fn run(&self, scenario: &Scenario, train: &Train, tracks: Option<&Run>) -> Run {
        let (network, last) = (&*scenario.network, train.calls.len() - 1);
        let tracks = tracks.filter(|run| run.follows(train));
        let mut passages: Vec<Passage> = Vec::with_capacity(train.calls.len());
        for (index, call) in train.calls.iter().enumerate() {
            let departure = self.time_of(train, Moment::departure(index));
            let arrival = if call.stops() { self.time_of(train, Moment::arrival(index)) } else { departure };
            let mut entries = Vec::new();
            if let Some((leg, before)) = call.leg.zip(passages.last()) {
                entries.push(before.departure);
                if network.points[call.point].has_tracks() {
                    let [line, own] =
                        [SectionId::Line(leg.line), SectionId::At(call.point)].map(|id| network.running_length(id));
                    entries.push(
                        before.departure + ((arrival - before.departure) as f64 * line / (line + own)) as Seconds,
                    );
                }
            }
            let planned = (call.leg.map_or(0, |leg| leg.track), call.track);
            let (line_track, track) =
                tracks.map_or(planned, |run| (run.passages[index].line_track, run.passages[index].track));
            passages.push(Passage {
                point: call.point,
                line_track,
                track,
                entries,
                arrival,
                departure,
                advice: Vec::new(),
            });
        }
        passages[0].arrival = passages[0].departure - scenario.platform_before;
        passages[last].departure = passages[last].arrival + scenario.platform_after;
        Run { passages }.by_blocks(train, network)
    }

    fn time_of(&self, train: &Train, moment: Moment) -> Time {
        let next = self.0.partition_point(|own| own.moment < moment).min(self.0.len() - 1);
        let (from, to) = (self.0[next.saturating_sub(1)], self.0[next]);
        let [start, own, end] = [from.moment, moment, to.moment].map(|moment| moment.timetabled(train));
        if to.moment <= moment || end <= start {
            return to.time;
        }
        from.time + (to.time - from.time) * (own - start) / (end - start)
    }
}

/// Estimates keep this far from the ends of time, so that a platform's times still fit.
const DAY: Seconds = 24 * 3600;

/// Where times contradict each other, a stated one wins over a carried one, and a fact over a prediction.
fn put_in_order(times: &mut [Timed], now: Time) {
    let (mut next_stated, mut next_fact) = (Time::MAX, Time::MAX);
    for own in times.iter_mut().rev() {
        if own.basis == Basis::Stated {
            own.time = own.time.min(next_fact);
            (next_stated, next_fact) = (own.time, if own.time <= now { own.time } else { next_fact });
        } else {
            own.time = own.time.min(next_stated);
        }
    }
    let mut clock = Time::MIN;
    for own in times {
        clock = clock.max(own.time);
        own.time = clock;
    }
}
