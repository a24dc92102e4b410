//! Drives a route from one stop to the next, so that no event is earlier than it may be.

use std::ops::Range;
use std::sync::Arc;

use super::Movement;
use super::route::{Event, Route};
use crate::dynamics::{Advice, Curve, Deadline, Driver, Dynamics, Halting, KM_H, Limit, Signal};
use crate::railway::lowering::course::Phase;
use crate::railway::running::{Driven, NonStop, length_of, path_over, whole_seconds};
use crate::railway::{Metres, Place, Seconds, Stretch, Time, TrainId};

/// A recorded time and its curve are rounded apart, and may differ by this many seconds.
const ROUNDING: f64 = 2.0;

pub struct StopToStop<'a> {
    route: &'a Route<'a>,
    /// From the departure to the arrival.
    events: &'a [Event<'a>],
    /// So many of them are fact.
    facts: usize,
    pub train: TrainId,
    pub calls: [usize; 2],
    non_stop: Arc<NonStop>,
    dynamics: Arc<Dynamics>,
    /// The quickest curve on these tracks and under the disruptions, unless that is the timetable's own.
    slowed: Option<Driven>,
    /// It may leave in the second that it arrives.
    has_no_dwell: bool,
}

/// A curve, and the whole second of each event.
#[derive(Clone)]
pub struct Timed {
    pub times: Vec<Seconds>,
    pub driven: Driven,
}

impl<'a> StopToStop<'a> {
    /// None for a group in which the train stands.
    pub fn new(route: &'a Route<'a>, group: Range<usize>) -> Option<Self> {
        let (context, events) = (route.context, &route.events[group.clone()]);
        let [first, .., _] = events else { return None };
        let last = &events[events.len() - 2];
        let (train, calls) = (first.stage.train, [first.stage.stretch.call - 1, last.stage.stretch.call]);
        let [start, end] = [first, last].map(|event| event.stage.driven.as_ref());
        // A measure may join parts of two booked runs.
        let booked = start.zip(end).filter(|(start, end)| {
            Arc::ptr_eq(&start.non_stop, &end.non_stop)
                && start.departure == end.departure
                && (start.from, end.at(1.0)) == (0, end.non_stop.dynamics.path.length)
        });
        let non_stop = booked.map_or_else(
            || context.inventory.non_stops.get(context.scenario, train, calls),
            |(part, _)| part.non_stop.clone(),
        );
        let (facts, dynamics) = (route.past.saturating_sub(group.start).min(events.len()), non_stop.dynamics.clone());
        let slowed = booked.is_none().then(|| non_stop.quickest.clone());
        let onward = route.events[group.end - 1..].iter().find(|event| event.moves() || event.duration > 0);
        let has_no_dwell = onward.is_some_and(Event::moves);
        let mut run = Self { route, events, facts, train, calls, non_stop, dynamics, slowed, has_no_dwell };

        let behind = route.events[..group.start]
            .last()
            .filter(|event| event.mark.is_on_network() && (event.stage.train == train || !event.stage.is_line()));
        // After a turn-round, a train starts from where its unit stands, which need not be its own booked track.
        let booked_track = context.scenario.trains[train].calls[calls[0]].track;
        let starts_elsewhere =
            behind.is_some_and(|event| !event.stage.is_line() && event.track().index != booked_track);
        if starts_elsewhere || run.entries().chain(behind).any(|event| event.track() != event.stage.stretch.track) {
            let stretches: Vec<_> =
                run.entries().map(|own| Stretch { track: own.track(), ..own.stage.stretch }).collect();
            let path = path_over(&context.scenario.network, behind.map(Event::track), &stretches);
            run.dynamics = Arc::new(Dynamics::new(run.dynamics.traction.clone(), path));
            let mut driver = Driver::new(&run.dynamics, run.non_stop.quickest.advice.clone());
            // A plan gains no time on a faster track, which keeps the problem's times a lower bound.
            run.non_stop.dynamics.path.limits.iter().for_each(|&limit| driver.obey(limit));
            run.slowed = Some(driver.into());
        }
        Some(run)
    }

    /// With the speed restrictions and the longer runs that hit it.
    pub fn disrupted(mut self) -> Self {
        for event in self.entries() {
            event.stage.restrictions.iter().for_each(|&(place, km_h)| _ = self.restrict(event, place, km_h));
        }
        for pair in self.events.windows(2).filter(|pair| pair[0].mark.phase == Phase::Run) {
            let extent = [self.position(&pair[0]), self.position(&pair[1])];
            let extra = pair[0].duration - self.non_stop.least_between(extent);
            if extra > 0 {
                let [from, to] = extent.map(|at| self.non_stop.quickest.curve.leaving(at).time);
                self.slow_down(|driver| driver.spend(extent, to - from + extra as f64));
            }
        }
        self
    }

    /// The events at which the head enters a section.
    pub fn entries(&self) -> impl Iterator<Item = &'a Event<'a>> + use<'a> {
        self.events.iter().filter(|event| event.mark.phase == Phase::Run && event.mark.block == 0)
    }

    /// Keeps to a speed at a place, if that is in the section that an event enters. Returns whether it slows the train.
    pub fn restrict(&mut self, entry: &Event<'_>, place: Place, km_h: u32) -> bool {
        let context = self.route.context;
        let Some(extent) = context.extent_of(entry.stage, entry.track(), place) else { return false };
        let length = f64::from(length_of(&context.scenario.network, entry.stage.section()));
        let [from, to] = extent.map(|share| self.position(entry) + (share * length).round() as Metres);
        self.slow_down(|driver| driver.obey(Limit { from, to, speed: f64::from(km_h) / KM_H }))
    }

    fn slow_down(&mut self, change: impl FnOnce(&mut Driver<'_>)) -> bool {
        let mut driver = self.quickest();
        change(&mut driver);
        let slowed = Some(Driven::from(driver)).filter(|own| own.advice.len() > self.quickest().advice.len());
        slowed.map(|slowed| self.slowed = Some(slowed)).is_some()
    }

    fn quickest(&self) -> Driver<'_> {
        self.slowed.as_ref().unwrap_or(&self.non_stop.quickest).driver(&self.dynamics)
    }

    pub fn events(&self) -> &'a [Event<'a>] {
        self.events
    }

    pub fn position(&self, event: &Event<'_>) -> Metres {
        (event.position - self.events[0].position).min(self.dynamics.path.length.into()) as Metres
    }

    /// `earliest` has a time for each event. `deadlines` are in the same clock, and are only asked for if the train is held.
    pub fn drive(&self, earliest: &[Seconds], deadlines: impl FnOnce() -> Option<Vec<Deadline>>) -> Timed {
        let at_start = self.events.iter().zip(earliest).take_while(|(event, _)| self.position(event) == 0);
        let departure =
            if self.facts > 0 { earliest[0] } else { at_start.map(|(_, &time)| time).fold(earliest[0], Seconds::max) };
        let booked: Vec<_> =
            self.events.iter().map(|event| event.op.planned.map_or(departure, |own| own.start)).collect();
        let unhindered = self.unhindered(departure, &booked);
        let fits = |own: usize| {
            let (event, time) = (&self.events[own], unhindered.times[own]);
            // A signal that clears within the second that rounding has added is still met too soon.
            let is_signal = earliest[own] > event.op.start_lb && departure != booked[0] && own >= self.facts;
            let driven = || departure + whole_seconds(unhindered.driven.curve.leaving(self.position(event)).time);
            if own < self.facts {
                time == earliest[own]
            } else {
                (if is_signal { driven() } else { time }) >= earliest[own]
            }
        };
        if (0..earliest.len()).all(fits) {
            return unhindered;
        }

        let (mut driver, deadlines) = (self.quickest(), deadlines());
        let wait = deadlines
            .as_ref()
            .filter(|_| self.facts == 0)
            .map(|own| self.platform_wait(departure, earliest, &booked, own));
        let departure = departure + wait.unwrap_or(0);
        let facts = self.signals(departure, &earliest[..self.facts]);
        if !facts.is_empty() {
            driver.follow(&facts);
            driver.record(&facts);
        }
        let floors: Vec<_> = (0..earliest.len())
            .map(|own| if own < self.facts { earliest[own] } else { earliest[own].max(booked[own]) })
            .collect();
        let signals = &self.signals(departure, &floors)[facts.len()..];
        let since_departure = |own: Deadline| Deadline { not_after: own.not_after - departure as f64, ..own };
        let deadlines = deadlines.map_or_else(
            || self.booked_deadlines(departure, &booked),
            |all| all.into_iter().map(since_departure).collect(),
        );
        driver.keep_to(signals, &deadlines, self.crawl(&driver));
        Timed { times: self.rounded(departure, Some(&driver.curve), &floors, self.facts), driven: driver.into() }
    }

    /// As the timetable has it or, for a train that is late or slowed, back to the timetable as soon as it can.
    fn unhindered(&self, departure: Seconds, booked: &[Seconds]) -> Timed {
        if self.slowed.is_none() && departure == booked[0] {
            let driven = self.non_stop.booked.clone();
            let is_punctual = departure + driven.curve.end().time.round() as Seconds <= booked[booked.len() - 1];
            return Timed {
                times: self.rounded(departure, Some(&*driven.curve).filter(|_| !is_punctual), booked, 0),
                driven,
            };
        }
        let mut driver = self.quickest();
        driver.keep_to(
            &self.signals(departure, booked),
            &self.booked_deadlines(departure, booked),
            self.crawl(&driver),
        );
        Timed { times: self.rounded(departure, Some(&driver.curve), booked, 0), driven: driver.into() }
    }

    /// By advice that was recorded with these times. Also gives the first event to come that no train could make.
    pub fn replay(&self, times: &[Seconds], advice: &[Advice]) -> (Timed, Option<usize>) {
        let known = [&self.non_stop.booked, &self.non_stop.quickest].into_iter().find(|own| own.advice == advice);
        let mut driver = match known.filter(|_| self.slowed.is_none()) {
            Some(known) => known.driver(&self.dynamics),
            None => Driver::new(&self.dynamics, advice.to_vec()),
        };
        let is_off = |driver: &Driver<'_>, own: usize| {
            let driven = driver.curve.leaving(self.position(&self.events[own])).time;
            (driven - (times[own] - times[0]) as f64).abs() > ROUNDING
        };
        let mut missed = None;
        if (0..times.len()).any(|own| is_off(&driver, own)) {
            let (facts, all) = (self.signals(times[0], &times[..self.facts]), self.signals(times[0], times));
            driver = Driver::new(&self.dynamics, Vec::new());
            driver.follow(&facts);
            driver.record(&facts);
            driver.follow(&all[facts.len()..]);
            missed = (self.facts..times.len()).find(|&own| is_off(&driver, own));
            driver.record(&all[facts.len()..]);
        }
        (Timed { times: times.to_vec(), driven: driver.into() }, missed)
    }

    /// As much of what the train has to lose on the way as it can spend at the platform without missing a deadline.
    fn platform_wait(
        &self,
        departure: Seconds,
        earliest: &[Seconds],
        booked: &[Seconds],
        deadlines: &[Deadline],
    ) -> Seconds {
        let curve = self.quickest().curve;
        let at_quickest = |position: Metres| departure as f64 + curve.leaving(position).time;
        let (mut deadlines, mut slack, mut wait) = (deadlines.iter().peekable(), f64::INFINITY, 0.0_f64);
        for (own, event) in self.events.iter().enumerate() {
            let position = self.position(event);
            while let Some(deadline) = deadlines.next_if(|deadline| deadline.at < position) {
                slack = slack.min(deadline.not_after - at_quickest(deadline.at));
            }
            // The timetable's own spare time is still spread over the run.
            let lateness =
                event.op.planned.map_or(Seconds::MAX, |_| earliest[own] - booked[own] - (departure - booked[0]));
            wait = wait.max((earliest[own] as f64 - at_quickest(position)).min(lateness as f64).min(slack));
        }
        wait as Seconds
    }

    /// One for each position beyond the start, with the latest of its events' times.
    fn signals(&self, departure: Seconds, times: &[Seconds]) -> Vec<Signal> {
        let mut signals: Vec<Signal> = Vec::with_capacity(times.len());
        for (own, &time) in times.iter().enumerate().skip(1) {
            let (at, not_before) = (self.position(&self.events[own]), (time - departure) as f64);
            let halting = if own + 1 == self.events.len() {
                Halting::Station
            } else {
                self.route.halting_after(&self.events[own - 1])
            };
            match signals.last_mut().filter(|last| last.at == at) {
                Some(last) => last.not_before = last.not_before.max(not_before),
                None => signals.extend((at > 0).then_some(Signal { at, not_before, halting })),
            }
        }
        signals
    }

    fn booked_deadlines(&self, departure: Seconds, booked: &[Seconds]) -> Vec<Deadline> {
        let signals = self.signals(departure, booked);
        signals
            .iter()
            .filter(|signal| self.non_stop.calls.binary_search(&signal.at).is_ok())
            .map(Deadline::from)
            .collect()
    }

    /// A timetable may itself ask for less than the usual crawl.
    fn crawl(&self, driver: &Driver<'_>) -> f64 {
        let half = |advice: &Advice| {
            if let Advice::Slow { speed, .. } = advice { Some(speed.metres_a_second() / 2.0) } else { None }
        };
        self.non_stop.booked.advice.iter().filter_map(half).fold(driver.crawl(), f64::min)
    }

    /// Rounds a curve's times, so that none is before its floor and no operation is cut short.
    /// The times of a timetable that is kept are its own curve's already.
    fn rounded(&self, departure: Seconds, curve: Option<&Curve>, floors: &[Seconds], facts: usize) -> Vec<Seconds> {
        let (mut times, mut ready) = (Vec::with_capacity(floors.len()), departure);
        for together in self.events.chunk_by(|a, b| a.position == b.position && a.mark.phase != Phase::Run) {
            // Rounded down, an arrival with no dwell would let the train leave before it has come to rest.
            let rounds_up = self.has_no_dwell && times.len() + together.len() == self.events.len();
            let round = |time: f64| if rounds_up { -whole_seconds(-time) } else { whole_seconds(time) };
            let driven = departure + curve.map_or(0, |curve| round(curve.leaving(self.position(&together[0])).time));
            let time =
                floors[times.len()..][..together.len()].iter().fold(ready.max(driven), |time, &floor| time.max(floor));
            for event in together {
                times.push(if times.len() < facts { floors[times.len()] } else { time });
                ready = times[times.len() - 1] + event.duration;
            }
        }
        times
    }

    /// `epoch` is the time of day at which the events' clock reads zero.
    pub fn movement(&self, timed: &Timed, epoch: Time) -> Movement {
        Movement {
            train: self.train,
            calls: self.calls,
            departure: epoch + timed.times[0],
            dynamics: self.dynamics.clone(),
            driven: timed.driven.clone(),
            non_stop: self.non_stop.clone(),
        }
    }
}
