//! The measures that each train is offered, and their prices.
//!
//! A turn is offered at the last stop before a closure, so the problem grows with the disruption.

use std::ops::RangeInclusive;

use index_vec::IndexVec;

use super::Context;
use super::closures::Closure;
use crate::railway::{
    Effect, Heading, LineId, MeasureKind, Network, Pin, PointId, Scenario, Scoring, Seconds, SectionId, Stated, Time,
    TrackId, Train, TrainId, Window,
};

/// A closure that begins this long after a train is booked through may still catch it.
const LONGEST_DELAY: Seconds = 3600;
/// How many units a return working may choose from.
const UNITS: usize = 2;
/// How long before a return working's departure its unit may be booked to arrive, at least and at most.
const HANDOVER: RangeInclusive<Seconds> = -600..=3600;

#[derive(Default)]
pub struct Offers {
    trains: IndexVec<TrainId, Offer>,
    pub handovers: Vec<Handover>,
    /// The scenario with every other skip taken, with the rest, and with all. Between them they have
    /// each leg with a skip at either end or both.
    pub skipping: Vec<Scenario>,
}

#[derive(Clone, Default)]
pub struct Offer {
    /// A pin asks for the train as it is booked.
    pub is_pinned: bool,
    pub ends: Vec<usize>,
    pub skips: Vec<usize>,
    /// Each call at which it has a connection: whether its arrival counts, or its departure, and the cost.
    connections: Vec<(usize, bool, Seconds)>,
}

/// The last train of one working ends short, and its unit works the first train of another from there.
#[derive(Clone, Copy)]
pub struct Handover {
    pub from: (TrainId, usize),
    pub to: (TrainId, usize),
    /// The resource that stands for the unit.
    pub marker: usize,
}

impl Offers {
    /// Adds the name of each unit that may be handed over to `resources`.
    pub fn of(context: Context<'_>, resources: &mut Vec<String>) -> Self {
        let scenario = context.scenario;
        if !scenario.regulation.has_measures() {
            return Self::default();
        }
        let mut offers = Self { trains: scenario.trains.iter().map(|_| Offer::default()).collect(), ..Self::default() };
        scenario.pins.iter().flat_map(|pin| pin.trains()).for_each(|train| offers.trains[train].is_pinned = true);
        let lapses = scenario.lapses();
        for &link in &scenario.connections {
            let holds = lapses.iter().all(|lapse| lapse.rule != Stated::Connection(link));
            if let Some((arrival, departure)) = link.calls(scenario).filter(|_| holds) {
                offers.trains[link.feeder].connections.push((arrival, true, link.cost));
                offers.trains[link.onward].connections.push((departure, false, link.cost));
            }
        }
        let mut workings = scenario.workings();
        workings.retain(|working| context.may_take_measures(working));
        for working in &workings {
            for (position, &id) in working.iter().enumerate() {
                offers.trains[id].add_calls(scenario, id, working.get(position + 1).copied());
            }
        }
        offers.pair_units(scenario, &workings, resources);
        if offers.trains.iter().any(|offer| !offer.skips.is_empty()) {
            offers.skipping = [Some(0), Some(1), None].map(|parity| offers.with_skips(scenario, parity)).into();
        }
        offers
    }

    pub fn is_empty(&self) -> bool {
        self.trains.is_empty()
    }

    pub fn to(&self, train: TrainId) -> &Offer {
        &self.trains[train]
    }

    fn with_skips(&self, scenario: &Scenario, parity: Option<usize>) -> Scenario {
        let mut skipping = scenario.clone();
        for (id, offer) in self.trains.iter_enumerated() {
            let calls = offer.skips.iter().enumerate().filter(|(index, _)| parity.is_none_or(|own| index % 2 == own));
            calls.for_each(|(_, &call)| skipping.skip_stop(id, call));
        }
        skipping
    }

    fn pair_units(&mut self, scenario: &Scenario, workings: &[Vec<TrainId>], resources: &mut Vec<String>) {
        let lasts = workings.iter().filter_map(|working| Some((working[0], *working.last()?)));
        let ends = lasts.flat_map(|(first, id)| self.trains[id].ends.iter().map(move |&call| (first, id, call)));
        let mut ends: Vec<_> = ends.collect();
        ends.sort_by_key(|&(_, id, call)| std::cmp::Reverse(scenario.trains[id].calls[call].arrival));
        for id in workings.iter().map(|working| working[0]).filter(|&id| !self.trains[id].is_pinned) {
            let train = &scenario.trains[id];
            for start in starts(scenario, id) {
                let suits = |&&(first, unit, end): &&(TrainId, TrainId, usize)| {
                    let arriving = &scenario.trains[unit];
                    first != id
                        && arriving.class == train.class
                        && arriving.calls[end].point == train.calls[start].point
                        && arriving.calls[end - 1].point == train.calls[start + 1].point
                        && HANDOVER.contains(&(train.calls[start].departure - arriving.calls[end].arrival))
                };
                for &(_, unit, end) in ends.iter().filter(suits).take(UNITS) {
                    let known = self.handovers.iter().find(|own| own.from == (unit, end)).map(|own| own.marker);
                    let marker = known.unwrap_or_else(|| {
                        let point = &scenario.network.points[train.calls[start].point].name;
                        resources.push(format!("the unit of {} at {point}", scenario.trains[unit].name));
                        resources.len() - 1
                    });
                    self.handovers.push(Handover { from: (unit, end), to: (id, start), marker });
                }
            }
        }
    }

    /// The price of a measure that takes some of a train's arrivals and departures away, with their connections.
    pub fn price(
        &self,
        scenario: &Scenario,
        id: TrainId,
        kind: MeasureKind,
        is_lost: impl Fn(usize, bool) -> bool,
    ) -> i64 {
        let calls = &scenario.trains[id].calls;
        let stops = (1..calls.len()).filter(|&call| calls[call].stops() && is_lost(call, true)).count();
        // Where delay counts at every stop, so does a train that never comes.
        let times = if scenario.regulation.scoring == Scoring::EveryStop { stops.max(1) } else { 1 };
        let broken = self.trains[id].connections.iter().filter(|&&(call, arrives, _)| is_lost(call, arrives));
        scenario.price(id, kind) * times as i64 + broken.map(|(.., cost)| cost).sum::<i64>()
    }
}

impl Offer {
    fn add_calls(&mut self, scenario: &Scenario, id: TrainId, onward: Option<TrainId>) {
        let (train, regulation) = (&scenario.trains[id], &scenario.regulation);
        if self.is_pinned {
            return;
        }
        let is_ordered = |kind, call: usize| regulation.directive_at(id, kind, train.calls[call].point) == Some(true);
        let may_skip = |&call: &usize| {
            let connects = self.connections.iter().any(|&(own, ..)| own == call);
            scenario.allows(id, MeasureKind::SkipStop, train.calls[call].point)
                && train.is_plain_stop(call)
                && !train.reverses_at(call)
                && (!connects || is_ordered(MeasureKind::SkipStop, call))
        };
        self.skips = (0..train.calls.len()).filter(may_skip).collect();

        let named = regulation.directives_on(id, MeasureKind::ShortTurn).filter(|own| own.is_ordered);
        self.ends = named.filter_map(|own| train.only_call_at(own.at?)).collect();
        self.ends.retain(|&call| may_turn(scenario, id, call));
        if self.ends.is_empty() {
            // It also turns before a closure that only its return would meet.
            let until = scenario.trains[onward.unwrap_or(id)].destination().arrival;
            for call in closed_calls(scenario, train, until) {
                self.ends.extend(
                    (1..call).rfind(|&call| may_turn(scenario, id, call) && has_crossover(scenario, train, call, call)),
                );
            }
            self.ends.sort_unstable();
            self.ends.dedup();
        }
    }
}

/// The calls beyond a closure at which another unit may take a train up.
fn starts(scenario: &Scenario, id: TrainId) -> Vec<usize> {
    let train = &scenario.trains[id];
    let closed = closed_calls(scenario, train, train.destination().arrival);
    let suits = |&call: &usize| may_turn(scenario, id, call) && has_crossover(scenario, train, call, call + 1);
    let mut starts: Vec<_> = closed.into_iter().filter_map(|call| (call..train.calls.len()).find(suits)).collect();
    starts.sort_unstable();
    starts.dedup();
    starts
}

/// Whether a train may end or start at one of its calls on the way.
pub fn may_turn(scenario: &Scenario, id: TrainId, call: usize) -> bool {
    let (train, point) = (&scenario.trains[id], scenario.trains[id].calls[call].point);
    scenario.allows(id, MeasureKind::ShortTurn, point)
        && train.is_plain_stop(call)
        && scenario.network.points[point].has_tracks()
}

/// Whether a platform at a call can be reached from the line of one of the train's legs, and left for it again.
fn has_crossover(scenario: &Scenario, train: &Train, call: usize, leg: usize) -> bool {
    let (point, Some(leg)) = (train.calls[call].point, train.calls[leg].leg) else { return false };
    let platforms = 0..scenario.network.points[point].section.tracks.len();
    platforms.into_iter().any(|index| {
        let platform = TrackId { section: SectionId::At(point), index };
        [Heading::Down, Heading::Up]
            .into_iter()
            .all(|heading| joins_line(&scenario.network, point, platform, leg.line, heading))
    })
}

/// Whether a move joins a platform to a track of a line that runs in a direction.
pub fn joins_line(network: &Network, point: PointId, platform: TrackId, line: LineId, heading: Heading) -> bool {
    network.lines[line].section.tracks.iter().enumerate().any(|(index, track)| {
        track.direction.allows(heading)
            && network.points[point].joins(platform, TrackId { section: SectionId::Line(line), index }).is_some()
    })
}

/// The calls at which, or on the way to which, a track is closed while the train or its return is about.
fn closed_calls(scenario: &Scenario, train: &Train, until: Time) -> Vec<usize> {
    let is_closed = |&call: &usize| {
        let own = train.calls[call];
        let booked = Window { from: train.calls[call.saturating_sub(1)].departure, to: until };
        let sections = own.leg.map(|leg| SectionId::Line(leg.line)).into_iter().chain([SectionId::At(own.point)]);
        sections.into_iter().any(|section| closed_tracks(scenario, section, booked).next().is_some())
    };
    (0..train.calls.len()).filter(is_closed).collect()
}

/// The tracks of a section whose closure may catch a train that is booked there in a window.
pub fn closed_tracks(scenario: &Scenario, section: SectionId, booked: Window) -> impl Iterator<Item = usize> {
    let places = scenario.effects().filter_map(move |effect| {
        let Effect::Closure { place, window } = *effect else { return None };
        let Window { from, to } = window.unwrap_or(Window::ALWAYS);
        let catches = from < to.min(booked.to + LONGEST_DELAY) && to > booked.from && Some(to) > scenario.now;
        (place.section == section && catches).then_some(place)
    });
    let tracks = 0..scenario.network.section(section).tracks.len();
    places.flat_map(move |place| tracks.clone().filter(move |&track| place.track.is_none_or(|own| own == track)))
}

/// Whether the time that a train loses at a point depends on which train it is, so that none can stand in for another.
pub fn slows_some_trains(scenario: &Scenario, point: PointId) -> bool {
    scenario.effects().any(|effect| match effect {
        Effect::Slow { trains, place, window, .. } => {
            place.section == SectionId::At(point) && (!trains.is_empty() || window.is_some())
        }
        _ => false,
    })
}

impl Context<'_> {
    /// Not if it is coupled, runs as forecast by a pin, or has to pass another train or reverse in a closure to get out
    /// of the past.
    pub(super) fn may_take_measures(self, working: &[TrainId]) -> bool {
        let scenario = self.scenario;
        let is_tied = |id: &TrainId| {
            scenario.pins.contains(&Pin::Train(*id))
                || scenario.couplings.iter().any(|coupling| coupling.trains.contains(id))
                || self.present.deadlocks().any(|trains| trains.contains(id))
        };
        let reverses_in = |closure: &Closure| {
            self.present
                .inside(closure)
                .any(|(own, last)| own == working[0] && last >= self.itinerary(working).committed())
        };
        !(working.iter().any(is_tied) || scenario.now.is_some() && self.closures().iter().any(reverses_in))
    }
}
