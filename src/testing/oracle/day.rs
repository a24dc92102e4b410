//! What a scenario asks of each unit: its past, the tracks that it may use, its pins and its waits.

use super::journey::{Hold, Journey, Unit, What, visits};
use super::measures::has_order;
use crate::railway::{
    Coupling, Direction, Effect, Level, MeasureKind, Motion, Pin, Resource, Run, Scenario, Seconds, SectionId, Time,
    TrackId, TrainId, Window,
};

pub struct Day<'a> {
    pub scenario: &'a Scenario,
    pub units: Vec<Working<'a>>,
    /// The two sides of each coupling that makes sense.
    couplings: Vec<[Portion; 2]>,
}

/// A unit, its train, and the first and the last call at which that is coupled.
#[derive(Clone, Copy)]
struct Portion {
    unit: usize,
    train: TrainId,
    calls: [usize; 2],
}

pub struct Working<'a> {
    pub unit: Unit<'a>,
    /// The times of the events that have happened by now, and the tracks as far as they are known.
    pub past: Vec<Time>,
    pub actual_tracks: Vec<usize>,
    /// The journey on those tracks, and its times if the unit runs alone.
    pub alone: Journey,
    pub forecast: Vec<Time>,
}

/// An event that waits for another: each is a unit, a visit, and what happens there.
pub struct Link {
    pub first: (usize, usize, What),
    pub second: (usize, usize, What),
    pub after: Seconds,
    /// Of not waiting, if that is allowed.
    pub cost: Option<i64>,
}

impl Journey {
    /// The events during which a hold's resource is held without a break: a train may turn back onto its own tail.
    pub fn unbroken(&self, hold: &Hold) -> std::ops::Range<usize> {
        let mut events = hold.claim..hold.free.max(hold.enter + 1);
        for own in self.holds.iter().chain(self.holds.iter().rev()).filter(|own| own.resource == hold.resource) {
            if own.claim <= events.end && events.start <= own.free {
                events = events.start.min(own.claim)..events.end.max(own.free);
            }
        }
        events
    }

    /// When the head came onto a hold's resource, to stay without a break.
    pub fn first_entry(&self, hold: &Hold) -> usize {
        let events = self.unbroken(hold);
        let own = self.holds.iter().filter(|own| own.resource == hold.resource && events.contains(&own.claim));
        own.map(|own| own.enter).fold(hold.enter, usize::min)
    }

    pub fn find(&self, visit: usize, what: What) -> usize {
        self.events.iter().position(|event| (event.visit, event.what) == (visit, what)).unwrap()
    }
}

impl Hold {
    pub fn window(&self, times: &[Time]) -> Window {
        Window { from: times[self.claim] - self.lead, to: times[self.free] + self.trail }
    }
}

/// Chains of trains, by the turn-rounds that make sense. The generator makes no rings.
pub fn chains(scenario: &Scenario) -> Vec<Vec<TrainId>> {
    let mut next = std::collections::BTreeMap::new();
    for (id, train) in scenario.trains.iter_enumerated() {
        let Some(onward) = train.forms.map(|turn| turn.train) else { continue };
        let other = &scenario.trains[onward];
        let ran_apart = train.actual.as_ref().zip(other.actual.as_ref()).is_some_and(|(arriving, leaving)| {
            let left = leaving.passages[0].departure;
            left <= scenario.now.unwrap_or(Time::MIN) && left < arriving.passages.last().unwrap().arrival
        });
        let meets = train.calls.last().unwrap().point == other.calls[0].point;
        if meets && !train.cancelled && !other.cancelled && !ran_apart && next.values().all(|&taken| taken != onward) {
            next.insert(id, onward);
        }
    }
    let firsts = scenario.running().filter(|id| next.values().all(|onward| onward != id));
    firsts.map(|first| std::iter::successors(Some(first), |id| next.get(id).copied()).collect()).collect()
}

pub fn track_in(unit: &Unit<'_>, visit: usize, run: &Run) -> usize {
    let passage = &run.passages[unit.visits[visit].call];
    if unit.visits[visit].is_line() { passage.line_track } else { passage.track }
}

pub fn time_in(unit: &Unit<'_>, visit: usize, what: What, run: &Run) -> Time {
    let passage = &run.passages[unit.visits[visit].call];
    match what {
        What::Enter(position) if unit.visits[visit].is_line() => passage.entries[position],
        What::Enter(_) => *passage.entries.last().unwrap(),
        What::Arrive => passage.arrival,
        What::Leave => passage.departure,
    }
}

impl<'a> Working<'a> {
    fn new(scenario: &'a Scenario, level: Level, trains: &[TrainId]) -> Self {
        let mut unit =
            Unit { scenario, level, visits: visits(scenario, trains), slowed: Vec::new(), restricted: Vec::new() };
        let mut timed = Vec::new();
        for (visit, own) in unit.visits.iter().enumerate() {
            for effect in scenario.effects() {
                if let Effect::SpeedRestriction { place, speed, window } = *effect
                    && place.section == own.planned.section
                {
                    assert!(
                        window.is_none_or(|own| own == Window::ALWAYS),
                        "the oracle knows only those that always hold"
                    );
                    unit.restricted.push((visit, place, speed));
                }
                let Effect::Slow { ref trains, place, extra, window } = *effect else { continue };
                let at_point = own.ends_leg && place.section == SectionId::At(unit.point(visit));
                let is_named = |train| trains.is_empty() || trains.contains(&train);
                let is_hit = is_named(own.train) || (at_point && own.forms.is_some_and(is_named));
                if is_hit && (at_point || place.section == own.planned.section) {
                    match window {
                        Some(window) => timed.push((window, (visit, place, extra))),
                        None => unit.slowed.push((visit, place, extra)),
                    }
                }
            }
        }
        let mut working = Self::of(unit);
        for here in timed.chunk_by(|a, b| a.1.0 == b.1.0) {
            let hits = here.iter().filter(|(window, (visit, place, _))| {
                let is_beyond = place.section != working.unit.visits[*visit].planned.section;
                let reaches = |event: &super::journey::Event| {
                    event.visit > *visit || (event.visit == *visit && (!is_beyond || event.what == What::Arrive))
                };
                window.contains(working.forecast[working.alone.events.iter().position(reaches).unwrap()])
            });
            let hits: Vec<_> = hits.map(|&(_, hit)| hit).collect();
            working.unit.slowed.extend(hits);
            working = Self::of(working.unit);
        }
        working
    }

    fn of(unit: Unit<'a>) -> Self {
        let now = unit.scenario.now;
        let actual =
            |visit: usize| unit.scenario.trains[unit.visits[visit].train].actual.as_ref().filter(|_| now.is_some());
        let track = |visit| actual(visit).map_or(unit.visits[visit].planned.index, |run| track_in(&unit, visit, run));
        let actual_tracks: Vec<_> = (0..unit.visits.len()).map(track).collect();
        let alone = unit.journey(&actual_tracks);
        let (mut past, mut forecast, mut clock) = (Vec::new(), Vec::new(), Time::MIN);
        for event in &alone.events {
            let earliest = event.not_before.max(clock + event.after);
            let fact =
                actual(event.visit).map_or(earliest, |run| time_in(&unit, event.visit, event.what, run).max(clock));
            let has_happened = past.len() == forecast.len() && Some(fact) <= now;
            clock = if has_happened { fact } else { earliest.max(now.unwrap_or(Time::MIN)) };
            past.extend(has_happened.then_some(clock));
            forecast.push(clock);
        }
        Self { unit, past, actual_tracks, alone, forecast }
    }

    /// How many visits the head has entered by now, and how many it has entered or claimed.
    pub fn progress(&self) -> (usize, usize) {
        let visits = |events: &mut dyn Iterator<Item = usize>| {
            events.map(|event| self.alone.events[event].visit + 1).max().unwrap_or(0)
        };
        let claimed = self.alone.holds.iter().filter(|hold| hold.claim < self.past.len());
        (visits(&mut (0..self.past.len())), visits(&mut claimed.map(|hold| hold.enter)))
    }

    /// Whether a visit that is still to come may be on a track.
    pub fn may_use(&self, visit: usize, index: usize) -> bool {
        let (scenario, own) = (self.unit.scenario, self.unit.visits[visit]);
        let (network, id) = (&scenario.network, TrackId { index, ..own.planned });
        let (track, trains) = (network.track(id), [Some(own.train), own.forms.filter(|_| !own.is_line())]);
        let is_own = |train| trains.contains(&Some(train));
        let is_pinned_elsewhere = |pin: &Pin| match *pin {
            Pin::Track { train, track } => is_own(train) && track.section == id.section && track != id,
            Pin::Train(train) => is_own(train) && index != own.planned.index,
            _ => false,
        };
        let is_against =
            !track.direction.allows(own.heading) && !has_order(scenario, own.train, MeasureKind::WrongLine);
        if is_against || scenario.pins.iter().any(is_pinned_elsewhere) {
            return false;
        }
        if own.is_line() || self.unit.dwell(visit).is_none() {
            return true;
        }
        let for_passengers = scenario.trains[own.train].calls[own.call].min_dwell.is_some();
        let room = track.platform.filter(|_| for_passengers).unwrap_or(network.section(id.section).length);
        let turns_short = own.forms.is_some() && has_order(scenario, own.train, MeasureKind::ShortTurn);
        (!own.reverses || track.direction == Direction::Both || turns_short)
            && (!for_passengers || track.platform.is_some() || network.track(own.planned).platform.is_none())
            && trains.into_iter().flatten().all(|train| scenario.class_of(train).length <= room)
    }

    pub fn joins(&self, visit: usize, from: usize, to: usize) -> bool {
        let [before, own] = [self.unit.visits[visit - 1], self.unit.visits[visit]];
        let point = &self.unit.scenario.network.points[own.entry];
        point.joins(TrackId { index: from, ..before.planned }, TrackId { index: to, ..own.planned }).is_some()
    }

    /// The visit and event with which a train leaves one of its calls, or arrives at its last.
    fn departure(&self, train: TrainId, call: usize) -> Option<(usize, What)> {
        let onward = self.unit.visits.iter().position(|visit| (visit.train, visit.call) == (train, call + 1));
        onward.map(|visit| (visit, What::Enter(0))).or_else(|| self.arrival(train, call))
    }

    fn arrival(&self, train: TrainId, call: usize) -> Option<(usize, What)> {
        let visit = self.unit.visits.iter().rposition(|visit| (visit.train, visit.call) == (train, call))?;
        Some((visit, What::Arrive))
    }

    /// The events of a journey that pins fix, with their times.
    pub fn pinned(&self, journey: &Journey) -> Vec<(usize, Time)> {
        let (scenario, mut pinned) = (self.unit.scenario, Vec::new());
        for &pin in &scenario.pins {
            match pin {
                Pin::Time { train, call, time } if scenario.now <= Some(time) => {
                    pinned.extend(self.departure(train, call).map(|(visit, what)| (journey.find(visit, what), time)));
                }
                // The forecast here is at fixed speeds.
                Pin::Train(train) if scenario.motion == Motion::FixedSpeed => {
                    let own = self.alone.events.iter().zip(&self.forecast).skip(self.past.len());
                    let own = own
                        .filter(|(event, _)| self.unit.visits[event.visit].train == train && event.what != What::Leave);
                    pinned.extend(own.map(|(event, &time)| (journey.find(event.visit, event.what), time)));
                }
                _ => {}
            }
        }
        pinned.retain(|&(event, _)| event >= self.past.len());
        pinned
    }

    /// The first entry to a block that is still to come. A claim that the past has made is renewed then.
    pub fn renewed(&self, journey: &Journey, hold: &Hold) -> Hold {
        let next = (self.past.len()..=hold.enter).find(|&event| matches!(journey.events[event].what, What::Enter(_)));
        Hold { claim: next.map_or(hold.claim, |next| next.max(hold.claim)), ..*hold }
    }

    /// The windows in which a hold that the head has yet to enter is closed to it.
    pub fn closures(&self, journey: &Journey, hold: &Hold) -> Vec<Window> {
        let (scenario, level, done) = (self.unit.scenario, self.unit.level, self.past.len());
        let closure = |effect: &Effect| {
            let Effect::Closure { place, window } = *effect else { return None };
            let covers = |resource| match resource {
                Resource::Block(track, block) => place.covers(&scenario.network, track, block),
                Resource::Track(track) => level == Level::Section && place.is_on(track),
                Resource::Crossing(point, index) => {
                    (place.section, place.crossing) == (SectionId::At(point), Some(index))
                }
            };
            let window = window.unwrap_or(Window::ALWAYS);
            // A train may turn back onto its own tail, but not onto track that is closed for good.
            let enter = if window.to < Time::MAX { journey.first_entry(hold) } else { hold.enter };
            let runs_out = |inside: &Hold| {
                let [first, last] = [inside.enter, enter].map(|event| journey.events[event].visit);
                let visits = &self.unit.visits[first.min(last)..=last];
                covers(inside.resource) && visits.iter().all(|visit| visit.planned.section == place.section)
            };
            let is_inside = || journey.holds.iter().filter(|own| own.enter < done && own.free >= done).any(runs_out);
            (enter >= done && covers(hold.resource) && Some(window.to) > scenario.now && !is_inside()).then_some(window)
        };
        scenario.effects().filter_map(closure).collect()
    }
}

impl<'a> Day<'a> {
    pub fn of(scenario: &'a Scenario, level: Level) -> Self {
        let units: Vec<_> = chains(scenario).iter().map(|trains| Working::new(scenario, level, trains)).collect();
        let coupling = |coupling: &Coupling| {
            let portion = |train: TrainId, first: usize| {
                let calls = &scenario.trains[train].calls;
                let last = (first..calls.len()).find(|&call| calls[call].point == coupling.to)?;
                let unit = units.iter().position(|own| own.unit.visits.iter().any(|visit| visit.train == train))?;
                let points: Vec<_> = calls[first..=last].iter().map(|call| call.point).collect();
                let own = Portion { unit, train, calls: [first, last] };
                (calls[first].point == coupling.from).then_some((own, points, calls[first]))
            };
            let [own, others] = coupling.trains.map(|train| {
                (0..scenario.trains[train].calls.len()).filter_map(|first| portion(train, first)).collect::<Vec<_>>()
            });
            let pairs = own.iter().flat_map(|own| others.iter().map(move |other| (own.clone(), other.clone())));
            let ((first, points, _), (second, others, _)) =
                pairs.min_by_key(|((.., a), (.., b))| (a.arrival - b.departure).max(b.arrival - a.departure).max(0))?;
            (points == others && first.unit != second.unit).then_some([first, second])
        };
        let couplings = scenario.couplings.iter().filter_map(coupling).collect();
        Self { scenario, units, couplings }
    }

    /// Whether a visit of a unit is on the way that a portion shares.
    fn is_in(&self, portion: Portion, unit: usize, visit: usize) -> bool {
        let (own, [first, last]) = (self.units[unit].unit.visits[visit], portion.calls);
        let call = if own.train == portion.train {
            Some(own.call)
        } else {
            own.forms.filter(|&id| id == portion.train).map(|_| 0)
        };
        unit == portion.unit && call.is_some_and(|call| (first + usize::from(own.is_line())..=last).contains(&call))
    }

    pub fn is_coupled(&self, unit: usize, visit: usize) -> bool {
        self.couplings.iter().flatten().any(|&portion| self.is_in(portion, unit, visit))
    }

    /// Whether two units' holds of a resource on their common way may overlap: each has it at some time while coupled.
    pub fn run_as_one(&self, holds: [(usize, &Journey, &Hold); 2]) -> bool {
        let is_in = |portion: Portion, (unit, journey, hold): (usize, &Journey, &Hold)| {
            let calls = &self.scenario.trains[portion.train].calls[portion.calls[0]..=portion.calls[1]];
            let is_shared = match hold.resource.section() {
                SectionId::At(point) => calls.iter().any(|call| call.point == point),
                SectionId::Line(line) => calls[1..].iter().any(|call| call.leg.unwrap().line == line),
            };
            let mut events = journey.unbroken(hold);
            is_shared && events.any(|event| self.is_in(portion, unit, journey.events[event].visit))
        };
        let [a, b] = holds;
        self.couplings
            .iter()
            .any(|&[first, second]| (is_in(first, a) && is_in(second, b)) || (is_in(first, b) && is_in(second, a)))
    }

    fn coupling_links(&self) -> Vec<Link> {
        let mut links = Vec::new();
        for [first, second] in self.couplings.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
            for (arrival, departure) in (first.calls[0]..=first.calls[1]).zip(second.calls[0]..) {
                let (own, other) = (&self.units[first.unit], &self.units[second.unit]);
                let (calls, onward) =
                    (&self.scenario.trains[first.train].calls, &self.scenario.trains[second.train].calls);
                let platform =
                    own.unit.visits.iter().position(|visit| !visit.is_line() && visit.forms == Some(first.train));
                let comes = own.arrival(first.train, arrival).or(platform.map(|visit| (visit, What::Arrive)));
                let waits = calls[arrival].min_dwell.is_some() && onward[departure].min_dwell.is_some();
                if waits && departure + 1 < onward.len() && (arrival > 0 || departure == 0) {
                    links.extend(comes.zip(other.departure(second.train, departure)).map(|(comes, leaves)| Link {
                        first: (first.unit, comes.0, comes.1),
                        second: (second.unit, leaves.0, leaves.1),
                        after: if arrival > 0 && arrival + 1 < calls.len() {
                            own.unit.dwell(comes.0).unwrap()
                        } else {
                            0
                        },
                        cost: None,
                    }));
                }
            }
        }
        links
    }

    /// Connections and pinned orders between two units, unless the train that would wait has left.
    pub fn links(&self) -> Vec<Link> {
        let calls = |train: TrainId| &self.scenario.trains[train].calls;
        let find = |event: &dyn Fn(&Working<'_>) -> Option<(usize, What)>| {
            self.units.iter().enumerate().find_map(|(unit, own)| event(own).map(|(visit, what)| (unit, visit, what)))
        };
        let connections = self.scenario.connections.iter().filter_map(|link| {
            let stops =
                |train, call: usize| calls(train)[call].point == link.point && calls(train)[call].min_dwell.is_some();
            let arrival = (1..calls(link.feeder).len()).find(|&call| stops(link.feeder, call))?;
            let departure = (0..calls(link.onward).len() - 1).rfind(|&call| stops(link.onward, call))?;
            Some(Link {
                first: find(&|unit| unit.arrival(link.feeder, arrival))?,
                second: find(&|unit| unit.departure(link.onward, departure))?,
                after: link.transfer,
                cost: Some(link.cost),
            })
        });
        let orders = self.scenario.pins.iter().filter_map(|pin| {
            let Pin::Order { first, second, point } = *pin else { return None };
            let leaves = |train| {
                let call = (0..calls(train).len() - 1).find(|&call| calls(train)[call].point == point)?;
                find(&|unit| unit.departure(train, call))
            };
            Some(Link { first: leaves(first)?, second: leaves(second)?, after: 0, cost: None })
        });
        let is_open = |link: &Link| {
            let second = &self.units[link.second.0];
            link.first.0 != link.second.0 && second.alone.find(link.second.1, link.second.2) >= second.past.len()
        };
        connections.chain(orders).chain(self.coupling_links()).filter(is_open).collect()
    }

    /// Whether what the units hold now keeps the rules: no two on one resource, and no claim on closed track.
    pub fn past_keeps_the_rules(&self) -> bool {
        let Some(now) = self.scenario.now else { return true };
        let mut held = Vec::new();
        for (unit, own) in self.units.iter().enumerate() {
            let is_live = |hold: &&Hold| hold.free >= own.past.len() || hold.window(&own.forecast).to + hold.lead > now;
            for hold in own.alone.holds.iter().filter(|hold| hold.claim < own.past.len()).filter(is_live) {
                let is_closed =
                    own.closures(&own.alone, hold).iter().any(|window| window.from <= now || window.to == Time::MAX);
                if is_closed || held.iter().any(|&(other, resource)| other != unit && resource == hold.resource) {
                    return false;
                }
                held.push((unit, hold.resource));
            }
        }
        true
    }
}
