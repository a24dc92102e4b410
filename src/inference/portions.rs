//! Trains that run coupled, or that join or divide at a platform.
//!
//! Two trains with the same times from one stop to another are portions of one. So are those that
//! the source says are, and a train that ends or starts at the platform at which another stands.
//!
//! Invariant: trains that share a track in a section are coupled there pair by pair. Cost: a hash
//! look-up for each leg. Source: our own.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::notes::Notes;
use super::timetable::Timetable;
use super::trip::Visit;
use crate::railway::{Coupling, Mode, Scenario, Seconds, TrainId};

/// No train has more, and the pairs grow with the square.
const MOST_PORTIONS: usize = 8;
/// Trains on parallel tracks may have the same times for a shorter run by chance.
const SHORTEST_RUN: Seconds = 600;
const SHORTEST_JOIN: Seconds = 240;

/// A train, and one of its calls.
pub type TrainCall = (TrainId, usize);

/// Which trains must be on one track, and where.
#[derive(Default)]
pub struct Portions {
    /// By call, and whether it is the line to the call: a number that all on that track have.
    shared: FxHashMap<(TrainCall, bool), usize>,
}

impl Portions {
    /// Adds the couplings to a scenario that has a train for each trip, and its turn-rounds.
    pub fn couple(scenario: &mut Scenario, timetable: &Timetable) -> Self {
        let mut coupler = Coupler::new(scenario, timetable);
        coupler.couple_runs();
        coupler.couple_at_platforms();
        let (portions, couplings) = coupler.finish();
        scenario.couplings = couplings;
        portions
    }

    /// The same number for all trains that share the track at a call, or on the line to it.
    pub fn shared_track(&self, call: TrainCall, on_line: bool) -> Option<usize> {
        self.shared.get(&(call, on_line)).copied()
    }
}

struct Coupler<'a> {
    scenario: &'a Scenario,
    timetable: &'a Timetable,
    workings: FxHashMap<TrainId, usize>,
    /// For a train that is formed by another, that one's arrival, whose platform it keeps.
    formed_at: FxHashMap<TrainId, TrainCall>,
    couplings: Vec<Coupling>,
    /// The pairs that share a track: at two calls, or on the lines to them.
    pairs: Vec<([TrainCall; 2], bool)>,
    /// Those at calls, by their holders.
    at_platform: FxHashSet<[TrainCall; 2]>,
}

impl<'a> Coupler<'a> {
    fn new(scenario: &'a Scenario, timetable: &'a Timetable) -> Self {
        let all = scenario.workings();
        let workings =
            all.iter().enumerate().flat_map(|(number, trains)| trains.iter().map(move |&train| (train, number)));
        let turns = all.iter().flat_map(|trains| trains.windows(2));
        let formed_at = turns.map(|turn| (turn[1], (turn[0], scenario.trains[turn[0]].calls.len() - 1))).collect();
        Self {
            scenario,
            timetable,
            workings: workings.collect(),
            formed_at,
            couplings: Vec::new(),
            pairs: Vec::new(),
            at_platform: FxHashSet::default(),
        }
    }

    fn visit(&self, (train, call): TrainCall) -> Option<&'a Visit> {
        self.timetable.trips[train.index()].visits.get(call)
    }

    /// Whether two trains run together from these calls to their next.
    fn run_together(&self, a: TrainCall, b: TrainCall) -> bool {
        let agree = |own: &Option<Box<str>>, other: &Option<Box<str>>| own.is_none() || other.is_none() || own == other;
        let same_place = |own: &Visit, other: &Visit| {
            own.station == other.station
                && (own.platform_is_usual || other.platform_is_usual || agree(&own.platform, &other.platform))
        };
        let leg = |(train, call): TrainCall| self.visit((train, call)).zip(self.visit((train, call + 1)));
        let times = |from: &Visit, to: &Visit| Some((from.times?.1, to.times?.0));
        leg(a).zip(leg(b)).is_some_and(|((from, to), (other_from, other_to))| {
            same_place(from, other_from)
                && same_place(to, other_to)
                && agree(&to.line, &other_to.line)
                && times(from, to) == times(other_from, other_to)
        })
    }

    fn couple_runs(&mut self) {
        let (mut first, mut alike) = (FxHashMap::default(), BTreeMap::<_, Vec<TrainCall>>::new());
        for (id, train) in self.scenario.trains.iter_enumerated() {
            for (call, leg) in train.calls.windows(2).enumerate() {
                let leader =
                    *first.entry((leg[0].point, leg[1].point, leg[0].departure, leg[1].arrival)).or_insert((id, call));
                if leader.0 != id {
                    alike.entry(leader).or_insert_with(|| vec![leader]).push((id, call));
                }
            }
        }
        for [a, b] in alike.values().flat_map(|calls| pairs(calls)) {
            if a.1 > 0 && b.1 > 0 && self.run_together((a.0, a.1 - 1), (b.0, b.1 - 1)) {
                continue;
            }
            let later = |legs: usize| [(a.0, a.1 + legs), (b.0, b.1 + legs)];
            let legs = (0..).take_while(|&legs| self.run_together(later(legs)[0], later(legs)[1])).count();
            let mut stops = (0..=legs)
                .filter(|&legs| later(legs).iter().all(|&call| self.visit(call).is_some_and(|visit| visit.stops)));
            if let Some((start, end)) = stops.next().zip(stops.next_back())
                && self.is_no_chance(later(start), end - start)
            {
                self.add(later(start), end - start);
            }
        }
    }

    fn is_no_chance(&self, starts: [TrainCall; 2], legs: usize) -> bool {
        let (train, call) = starts[0];
        let calls = &self.scenario.trains[train].calls[call..=call + legs];
        let stops = calls.iter().filter(|call| call.stops()).count();
        let at_both_ends = starts.iter().all(|&(_, call)| call == 0)
            || starts.iter().all(|&(train, call)| call + legs + 1 == self.scenario.trains[train].calls.len());
        match self.scenario.class_of(train).mode {
            Mode::Rail => stops > 2 || at_both_ends || calls[legs].arrival - calls[0].departure >= SHORTEST_RUN,
            Mode::Metro | Mode::Tram => calls[legs].arrival - calls[0].departure >= SHORTEST_RUN,
        }
    }

    fn couple_at_platforms(&mut self) {
        let trips = &self.timetable.trips;
        let ids: FxHashMap<_, _> = trips.iter().enumerate().map(|(id, trip)| (trip.key, TrainId::new(id))).collect();
        let stated = self.timetable.portions.iter().filter_map(|own| {
            let trains = [*ids.get(&own.trip)?, *ids.get(&own.host)?];
            let call = trips[trains[0].index()].visits.iter().position(|visit| visit.station == own.station)?;
            let point = self.scenario.trains[trains[0]].calls[call].point;
            let [own, host] = Coupling { trains, from: point, to: point }.calls(self.scenario).ok()?;
            let calls = [(trains[0], *own.start()), (trains[1], *host.start())];
            calls.iter().all(|&call| self.visit(call).is_some_and(|visit| visit.stops)).then_some(calls)
        });
        let mut found: Vec<_> = stated.collect();

        // An editor's file is a draft, in which two trains at one platform are a conflict.
        let mut standing = FxHashMap::<_, Vec<_>>::default();
        for (id, trip) in self.scenario.trains.indices().zip(trips).filter(|_| self.timetable.lines.is_empty()) {
            for (call, visit) in trip.visits.iter().enumerate() {
                if let Some((platform, (from, to))) =
                    visit.platform.as_deref().zip(visit.times).filter(|(_, (from, to))| *to - *from >= SHORTEST_JOIN)
                {
                    standing.entry((visit.station, platform)).or_default().push((from, to, (id, call)));
                }
            }
        }
        standing.values_mut().for_each(|stands| stands.sort_unstable());
        for (id, trip) in self.scenario.trains.indices().zip(trips) {
            let host = |call: usize| {
                let visit = &trip.visits[call];
                let (stands, (time, _)) = (standing.get(&(visit.station, visit.platform.as_deref()?))?, visit.times?);
                let &(_, to, host) = stands[..stands.partition_point(|&(from, ..)| from <= time)].last()?;
                (time <= to).then_some([(id, call), host])
            };
            found.extend([0, trip.visits.len() - 1].into_iter().filter_map(host));
        }
        found.into_iter().for_each(|calls| self.share_platform(calls));
    }

    /// Couples two trains at one stop, unless one is booked to leave before the other comes.
    fn share_platform(&mut self, calls: [TrainCall; 2]) {
        let in_time = |[arriving, leaving]: [TrainCall; 2]| {
            let [own, other] = [arriving, leaving].map(|(train, _)| &self.scenario.trains[train].calls);
            leaving.1 + 1 == other.len()
                || (arriving.1 == 0 && leaving.1 > 0)
                || own[arriving.1].arrival <= other[leaving.1].departure
        };
        if !self.at_platform.contains(&self.holders(calls)) && in_time(calls) && in_time([calls[1], calls[0]]) {
            self.add(calls, 0);
        }
    }

    fn add(&mut self, starts: [TrainCall; 2], legs: usize) {
        let trains = &self.scenario.trains;
        let [from, to] = [0, legs].map(|later| trains[starts[0].0].calls[starts[0].1 + later].point);
        let coupling = Coupling { trains: starts.map(|(train, _)| train), from, to };
        // A coupling names points, which on a ring may stand for other calls than these.
        let is_named = coupling.calls(self.scenario) == Ok(starts.map(|(_, call)| call..=call + legs));
        if self.workings.get(&starts[0].0) != self.workings.get(&starts[1].0) && is_named {
            self.couplings.push(coupling);
            for later in 0..=legs {
                let calls = starts.map(|(train, call)| (train, call + later));
                let holders = self.holders(calls);
                self.at_platform.insert(holders);
                self.pairs.push((holders, false));
                self.pairs.extend((later > 0).then_some((calls, true)));
            }
        }
    }

    /// In ascending order. A turn-round's platform counts as the arriving train's.
    fn holders(&self, calls: [TrainCall; 2]) -> [TrainCall; 2] {
        let [a, b] = calls.map(|call| self.formed_at.get(&call.0).copied().filter(|_| call.1 == 0).unwrap_or(call));
        [a.min(b), a.max(b)]
    }

    fn finish(mut self) -> (Portions, Vec<Coupling>) {
        let (mut numbers, mut sets) = (BTreeMap::new(), UnionFind::<usize>::new_empty());
        for &(calls, on_line) in &self.pairs {
            let [first, second] = calls.map(|call| *numbers.entry((call, on_line)).or_insert_with(|| sets.new_set()));
            sets.union(first, second);
        }
        // Where one portion leaves a train and another joins it, those two share the platform too.
        let mut platforms = BTreeMap::<_, Vec<_>>::new();
        for (&(call, _), &number) in numbers.iter().filter(|((_, on_line), _)| !on_line) {
            platforms.entry(sets.find(number)).or_default().push(call);
        }
        for calls in platforms.values().flat_map(|calls| pairs(calls)) {
            self.share_platform(calls);
        }
        let shared = numbers.into_iter().map(|(track, number)| (track, sets.find(number))).collect();
        (Portions { shared }, self.couplings)
    }
}

fn pairs(calls: &[TrainCall]) -> impl Iterator<Item = [TrainCall; 2]> {
    let count = if calls.len() > MOST_PORTIONS { 0 } else { calls.len() };
    (0..count).flat_map(move |second| (0..second).map(move |first| [calls[first], calls[second]]))
}

/// Once the trains have their tracks: drops the couplings whose trains are on different ones, and
/// shortens each least stop that would keep the other portion from leaving as booked.
pub fn settle(scenario: &mut Scenario, notes: &mut Notes) {
    let coupled = scenario.coupled();
    let waits: Vec<_> = coupled.iter().flat_map(|own| own.waits(scenario)).collect();
    for [(arriving, arrival), (leaving, departure)] in waits {
        let room = (scenario.trains[leaving].calls[departure].departure
            - scenario.trains[arriving].calls[arrival].arrival)
            .max(0);
        let train = Arc::make_mut(&mut scenario.trains[arriving]);
        train.calls[arrival].min_dwell = train.calls[arrival].min_dwell.map(|dwell| dwell.min(room));
        if train.reverses_at(arrival) {
            let class = &mut scenario.classes[train.class];
            class.reversing = class.reversing.min(room);
        }
    }
    let start = |(train, calls): &(TrainId, RangeInclusive<usize>)| scenario.trains[*train].calls[*calls.start()].point;
    let holding: FxHashSet<_> =
        coupled.iter().map(|own| (own.portions.each_ref().map(|(train, _)| *train), start(&own.portions[0]))).collect();
    scenario.couplings.retain(|coupling| holding.contains(&(coupling.trains, coupling.from)));
    let name = |coupling: &Coupling| coupling.trains.map(|train| scenario.trains[train].name.as_str()).join(" with ");
    notes.assume(
        "Portions that run coupled, or join or divide",
        &scenario.couplings.iter().map(name).collect::<Vec<_>>(),
    );
}
