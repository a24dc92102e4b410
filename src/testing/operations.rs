//! Small random days that mix every feature of the model.
//!
//! Lengths and speeds are such that every block takes whole seconds, so the oracle's times are exact.

use std::sync::Arc;

use fastrand::Rng;

use crate::railway::{
    Aspects, Call, Class, Connection, Coupling, Direction, Edit, Effect, Exit, Inventory, Leg, Level, Line, Move,
    Network, Pin, Place, Point, PointId, Routes, Run, Scenario, Schedule, Seconds, Section, SectionId, Signal,
    Signalling, Stairway, Time, Track, TrackId, Train, TrainId, TurnRound, Window, nearest_route,
};

/// A line that forks at its third point. The last one closes a ring.
const LINES: [(usize, usize); 5] = [(0, 1), (1, 2), (2, 3), (4, 2), (3, 4)];

pub fn random_day(seed: u64, trains: usize) -> Scenario {
    let mut day = Generator { rng: Rng::with_seed(seed), scenario: Scenario::default() };
    day.scenario.network = Arc::new(day.network());
    if seed % 3 == 2 {
        signal_by_direction(Arc::make_mut(&mut day.scenario.network), &mut Rng::with_seed(seed));
    }
    for (length, weight) in [(137, 1), (311, 3), (709, 1)] {
        let class = Class { length, weight, reversing: day.pick(&[0, 120]), ..Class::new(format!("{length} m")) };
        day.scenario.classes.push(class);
    }
    (day.scenario.platform_before, day.scenario.platform_after) = (day.pick(&[0, 0, 60]), day.pick(&[0, 0, 90]));
    (1..trains).for_each(|_| day.add_train());
    if day.one_in(8) {
        day.add_portion()
    } else {
        day.add_train()
    }
    (0..day.pick(&[0, 0, 1, 2])).for_each(|_| day.add_connection());
    (0..day.rng.u8(..3)).for_each(|_| day.add_disruption());
    if day.one_in(3) {
        day.set_now();
        (0..day.rng.u8(..3)).for_each(|_| day.add_disruption());
    }
    (0..day.pick(&[0, 0, 0, 1, 2])).for_each(|_| day.add_pin());
    if day.one_in(20) {
        let train = day.train();
        Arc::make_mut(&mut day.scenario.trains[train]).cancelled = true;
    }
    day.avoid_doubtful_forecasts();
    day.scenario
}

/// As on real track: some signals face one way only, and some tracks end at none.
fn signal_by_direction(network: &mut Network, rng: &mut Rng) {
    for id in network.sections() {
        for track in &mut network.section_mut(id).tracks {
            track
                .signals
                .iter_mut()
                .for_each(|signal| signal.faces = [Direction::Down, Direction::Up, Direction::Both][rng.usize(..3)]);
            track.exits = track.exits.map(|exit| if rng.u8(..4) == 0 { Exit::Unsignalled } else { exit });
        }
    }
}

struct Generator {
    rng: Rng,
    scenario: Scenario,
}

impl Generator {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.u32(..items.len() as u32) as usize]
    }

    fn one_in(&mut self, times: u8) -> bool {
        self.rng.u8(..times) == 0
    }

    fn train(&mut self) -> TrainId {
        TrainId::new(self.rng.u32(..self.scenario.trains.len() as u32) as usize)
    }

    /// Some lie before midnight.
    fn time(&mut self) -> Time {
        Time(self.rng.i64(-300..900))
    }

    fn network(&mut self) -> Network {
        let [setup, sighting, release] = self.pick(&[[10, 10, 5], [10, 10, 5], [0, 0, 0], [3, 0, 20]]);
        let (aspects, headway) = (self.pick(&Aspects::ALL), self.pick(&[None, None, Some(0), Some(90)]));
        let mut network =
            Network { signalling: Signalling { aspects, setup, sighting, release, headway }, ..Network::default() };
        for name in ["A", "B", "C", "D", "E"] {
            let (length, count) = (self.pick(&[240, 480, 720, 720]), self.pick(&[0, 0, 1, 2, 2, 3]));
            let tracks = (0..count).map(|number| {
                let direction = if number > 0 && self.one_in(4) {
                    self.pick(&[Direction::Down, Direction::Up])
                } else {
                    Direction::Both
                };
                let platform = self.pick(&[Some(length), Some(720), Some(720), Some(200), None]);
                Track { platform: if number == 0 { Some(720) } else { platform }, ..self.track(number, direction) }
            });
            let tracks = tracks.collect();
            network.points.push(Point { name: name.into(), section: self.section(length, tracks), ..Point::default() });
        }
        for &(from, to) in &LINES[..self.pick(&[4, 4, 5])] {
            let reach = network.points[from].reach() + network.points[to].reach();
            let length = self.pick(&[1200, 1200, 2400]) + reach as u32;
            let directions: &[_] = self.pick(&[
                &[Direction::Both][..],
                &[Direction::Both],
                &[Direction::Down, Direction::Up],
                &[Direction::Both, Direction::Both],
            ]);
            let tracks = directions.iter().enumerate().map(|(number, &direction)| {
                let signals = (1..6).filter(|_| self.one_in(4)).map(|sixth| Signal::at(length / 6 * sixth)).collect();
                Track { signals, ..self.track(number, direction) }
            });
            let tracks = tracks.collect();
            network.lines.push(Line { from: from.into(), to: to.into(), section: self.section(length, tracks) });
        }
        for point in network.points.indices() {
            if self.rng.bool() {
                self.add_moves(&mut network, point);
            }
        }
        network
    }

    fn track(&mut self, number: usize, direction: Direction) -> Track {
        let (speed_limit, holding) =
            (self.pick(&[144, 144, 72, 36]), self.pick(&[None, None, None, Some(true), Some(false)]));
        Track { speed_limit, holding, ..Track::new((number + 1).to_string(), direction) }
    }

    fn section(&mut self, length: u32, tracks: Vec<Track>) -> Section {
        let mut section = Section { length, tracks, ..Section::default() };
        section.signalling.aspects = self.one_in(6).then(|| self.pick(&Aspects::ALL));
        section.signalling.headway = self.one_in(10).then_some(150);
        section.signalling.setup = self.one_in(10).then_some(30);
        section
    }

    /// Most pairs of tracks join, and many of those over one of two crossings.
    fn add_moves(&mut self, network: &mut Network, point: PointId) {
        let lines: Vec<_> = network.lines_at(point).map(SectionId::Line).collect();
        let ends: Vec<_> = network.tracks().filter(|track| lines.contains(&track.section)).collect();
        let own: Vec<_> = network.tracks().filter(|track| track.section == SectionId::At(point)).collect();
        let mut moves = Vec::new();
        for (index, &from) in ends.iter().enumerate() {
            for &to in if own.is_empty() { &ends[index..] } else { &own[..] } {
                let locks = self.pick(&[&[][..], &[0], &[0], &[1], &[0, 1]]).to_vec();
                moves.extend((to.index == 0 || !self.one_in(6)).then_some(Move { locks, ..Move::between([from, to]) }));
            }
        }
        (network.points[point].crossings, network.points[point].moves) = (vec!["X".into(), "Y".into()], moves);
    }

    fn add_train(&mut self) {
        let inbound = (!self.scenario.trains.is_empty() && self.one_in(3)).then(|| self.train());
        let (mut point, mut clock) = (PointId::new(self.rng.u32(..5) as usize), self.time());
        if let Some(arrival) = inbound.map(|train| *self.scenario.trains[train].destination()) {
            (point, clock) =
                (if self.one_in(15) { point } else { arrival.point }, arrival.arrival + self.rng.i64(30..400));
        }
        let mut calls = vec![Call {
            point,
            leg: None,
            track: 0,
            arrival: clock,
            departure: clock,
            min_dwell: Some(0),
            counted: false,
        }];
        for legs_left in (0..self.rng.u8(1..=3)).rev() {
            calls.push(self.next_call(&calls, legs_left == 0));
        }
        let class = self.pick(&[0, 0, 1, 1, 2]).into();
        let mut train = Train::new(format!("T{}", self.scenario.trains.len()), class, calls);
        train.weight = self.one_in(10).then_some(0);
        if let Some(arrival) =
            inbound.map(|train| *self.scenario.trains[train].destination()).filter(|own| own.point == point)
        {
            train.calls[0].track = arrival.track;
        }
        self.plan_tracks(&mut train, inbound.is_some());
        let id = self.scenario.trains.push(Arc::new(train));
        if let Some(inbound) = inbound {
            let turn = TurnRound { train: id, minimum: self.pick(&[0, 120]) };
            Arc::make_mut(&mut self.scenario.trains[inbound]).forms = Some(turn);
        }
        if self.one_in(30) {
            // A second unit for the same train, or one that ends elsewhere.
            let other = Some(self.train()).filter(|&other| other != id);
            other.into_iter().for_each(|other| {
                Arc::make_mut(&mut self.scenario.trains[other])
                    .forms
                    .get_or_insert(TurnRound { train: id, minimum: 60 });
            });
        }
    }

    /// A train that is coupled to another for a part of that one's way, and may then go on alone.
    fn add_portion(&mut self) {
        let host = self.train();
        let mut train = Train {
            name: format!("T{}", self.scenario.trains.len()),
            forms: None,
            ..Train::clone(&self.scenario.trains[host])
        };
        let ends: Vec<_> = (0..train.calls.len()).filter(|&call| train.calls[call].stops()).collect();
        let (first, last) = (self.pick(&ends[..ends.len() - 1]), ends[ends.len() - 1]);
        train.calls.drain(..first);
        let (origin, end) = (&mut train.calls[0], self.scenario.trains[host].calls[last].point);
        (origin.leg, origin.arrival, origin.counted, origin.min_dwell) = (None, origin.departure, false, Some(0));
        let coupling = Coupling { trains: [self.scenario.trains.next_idx(), host], from: origin.point, to: end };
        if self.rng.bool() {
            train.calls[last - first].departure += 200;
            train.calls.push(self.next_call(&train.calls, true));
        }
        // A coupling names its points, so it cannot tell two calls at one apart.
        let points: std::collections::BTreeSet<_> =
            train.calls.iter().chain(&self.scenario.trains[host].calls).map(|call| call.point).collect();
        let is_plain = points.len() == train.calls.len() + first;
        self.scenario.couplings.extend(is_plain.then_some(coupling));
        self.scenario.trains.push(Arc::new(train));
    }

    fn next_call(&mut self, calls: &[Call], is_last: bool) -> Call {
        let (network, last) = (self.scenario.network.clone(), calls[calls.len() - 1]);
        let mut lines: Vec<_> = network.lines_at(last.point).collect();
        if lines.len() > 1 && !self.one_in(5) {
            lines.retain(|&line| last.leg.is_none_or(|leg| leg.line != line));
        }
        let line = self.pick(&lines);
        let point = network.lines[line].beyond(last.point).unwrap();
        let length = network.running_length(SectionId::Line(line)) + 2.0 * network.points[point].reach();
        let min_run = (length / self.pick(&[20.0, 20.0, 20.0, 10.0, 10.0, 4.0, 2.0])) as Seconds;
        let arrival = last.departure + min_run * self.pick(&[2, 2, 3]) / 2;
        let min_dwell = if is_last { Some(0) } else { self.pick(&[None, None, Some(0), Some(30)]) };
        let departure = arrival + min_dwell.filter(|_| !is_last).map_or(0, |_| self.pick(&[30, 150]));
        let counted = !is_last && self.one_in(8);
        Call { point, leg: Some(Leg { line, track: 0, min_run }), track: 0, arrival, departure, min_dwell, counted }
    }

    /// Any tracks, which are then mostly made into a route that suits.
    fn plan_tracks(&mut self, train: &mut Train, keeps_platform: bool) {
        let network = self.scenario.network.clone();
        for stretch in train.stretches(&network).iter().filter(|stretch| stretch.call > 0 || !keeps_platform) {
            train.set_track(
                stretch,
                self.rng.u32(..network.section(stretch.track.section).tracks.len() as u32) as usize,
            );
        }
        let (stretches, class) = (train.stretches(&network), &self.scenario.classes[train.class]);
        let route =
            nearest_route(&network, &stretches, |at, track| stretches[at].obstacle(&network, class, track).is_none());
        if let Some(route) = route.ok().filter(|_| !self.one_in(15)) {
            stretches.iter().zip(route).for_each(|(stretch, track)| train.set_track(stretch, track));
        }
    }

    /// One of a train's calls, and another train, which comes there too if any does.
    fn meeting(&mut self) -> (TrainId, usize, TrainId) {
        let train = self.train();
        let call = self.rng.u32(..self.scenario.trains[train].calls.len() as u32) as usize;
        let point = self.scenario.trains[train].calls[call].point;
        let comes = |&other: &TrainId| other != train && self.scenario.trains[other].call_leaving(point).is_some();
        let others: Vec<_> = self.scenario.trains.indices().filter(comes).collect();
        (train, call, if others.is_empty() { self.train() } else { self.pick(&others) })
    }

    fn add_connection(&mut self) {
        let (feeder, call, onward) = self.meeting();
        let (point, transfer, cost) =
            (self.scenario.trains[feeder].calls[call].point, self.pick(&[0, 120]), self.pick(&[50, 900]));
        self.scenario.connections.push(Connection { feeder, onward, point, transfer, cost });
    }

    /// A track in a section that a train passes.
    fn track_near(&mut self, train: TrainId) -> TrackId {
        let stretch = self.pick(&self.scenario.trains[train].stretches(&self.scenario.network));
        stretch.on(self.rng.u32(..self.scenario.network.section(stretch.track.section).tracks.len() as u32) as usize)
    }

    fn add_disruption(&mut self) {
        let (train, from) = (self.train(), self.scenario.now.filter(|_| self.rng.bool()).unwrap_or(self.time()));
        let track = self.track_near(train);
        let block = Some(self.rng.u32(..self.scenario.network.track(track).blocks() as u32) as usize);
        let point = SectionId::At(self.pick(&self.scenario.trains[train].calls.clone()).point);
        let place = self.pick(&[
            track.into(),
            track.into(),
            Place { block, ..track.into() },
            track.section.into(),
            point.into(),
        ]);
        let window = Some(Window { from, to: from + self.rng.i64(30..900) });
        let crossings = Place::all(&self.scenario.network).filter(|own| own.crossing.is_some() && own.section == point);
        let closed = crossings.last().filter(|_| from.0 % 3 == 0).unwrap_or(place);
        let effect = match self.rng.u8(..12) {
            0 => Effect::Closure { place: closed, window: None },
            1 => Effect::Closure { place: closed, window: Some(Window { from: from + 600, to: Time::MAX }) },
            2..6 => Effect::Closure { place: closed, window },
            6..9 => {
                let trains = Vec::from_iter(self.rng.bool().then_some(train));
                Effect::Slow {
                    trains,
                    place,
                    extra: 60 * self.rng.i64(1..5),
                    window: window.filter(|_| self.rng.bool()),
                }
            }
            9 if place.crossing.is_none() && self.one_in(2) => {
                Effect::SpeedRestriction { place, speed: self.pick(&[9, 18, 36]), window: None }
            }
            _ => Effect::LateStart { train, by: self.rng.i64(30..600) },
        };
        self.scenario.disrupt([effect.into()]);
    }

    fn add_pin(&mut self) {
        let (train, call, other) = self.meeting();
        let at = self.scenario.trains[train].calls[call];
        let pin = match self.rng.u8(..5) {
            0 => Pin::Train(train),
            1 => Pin::Time { train, call, time: at.departure + self.pick(&[0, 200, 900]) },
            2 => Pin::Track { train, track: self.track_near(train) },
            _ => Pin::Order { first: train, second: other, point: at.point },
        };
        self.scenario.pins.push(pin);
    }

    /// The past is a plan, or the forecast with all its conflicts, or either with trains early and late.
    fn set_now(&mut self) {
        let (now, scenario) = (self.time() + 150, &self.scenario);
        let inventory = Inventory::of(&scenario.network);
        let mut past = Schedule {
            level: Level::Block,
            runs: scenario.trains.iter().map(|_| None).collect(),
            measures: Vec::new(),
        };
        for working in scenario.workings() {
            for (train, run) in Stairway::forecast(scenario, &inventory, Level::Block, &working).runs {
                past.runs[train] = Some(run);
            }
        }
        if self.one_in(4) {
            self.scenario.now = Some(now);
            return;
        }
        if !self.one_in(4) {
            let request = super::request("fcfs-safe", Routes::Free);
            past = crate::analysis::repair(&self.scenario, &request, &|_| {}).schedule.unwrap_or(past);
        }
        let is_rough = self.one_in(3);
        for run in past.runs.iter_mut().flatten().filter(|_| is_rough) {
            shift(run, self.rng.i64(-90..90));
        }
        self.scenario = self.scenario.edited(&Edit::Now(Some((now, past)))).unwrap().scenario;
    }

    /// The rules do not say by which tracks a forecast returns to its own, so nothing may hang on that.
    fn avoid_doubtful_forecasts(&mut self) {
        if self.scenario.trains.iter().any(|train| train.actual.as_ref().is_some_and(|run| run.is_rerouted(train))) {
            self.scenario.pins.retain(|pin| !matches!(pin, Pin::Train(_)));
            for disruption in &mut self.scenario.disruptions {
                if let Effect::Slow { window, .. } = &mut disruption.effect {
                    *window = None;
                }
            }
        }
    }
}

fn shift(run: &mut Run, by: Seconds) {
    for passage in &mut run.passages {
        let times = passage.entries.iter_mut().chain([&mut passage.arrival, &mut passage.departure]);
        times.for_each(|time| *time += by);
    }
}
