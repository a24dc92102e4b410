//! The least objective of a tiny scenario, by trying every route and every order.

use super::day::{Day, Link, chains};
use super::journey::{Journey, Visit};
use super::measures::{carry_out, cost_of_track_changes, is_allowed};
use crate::railway::{Level, Measure, MeasureAction, MeasureKind, Routes, Scenario, Seconds, Time, TrainId};

/// The most combinations of routes, and the most orders on them all, that are tried.
const MOST_ROUTES: usize = 300;
const MOST_SETS: usize = 16;
const MOST_NODES: usize = 20_000;
/// Events within one second are ordered too, so that a swap is a cycle.
const TICKS: i64 = 1 << 16;

#[derive(Debug, PartialEq, Eq)]
pub enum Least {
    Objective(i64),
    NoPlan,
    /// The scenario is too large, or the past already breaks the rules.
    NotTried,
}

/// The least objective with the measures that every lowering must offer: skipping any stops that have no
/// connection, and cancelling a unit's first trains. A plan with other measures may be cheaper still.
pub fn least_with_measures(scenario: &Scenario, level: Level, routes: Routes) -> Least {
    let mut sets = vec![Vec::new()];
    for chain in chains(scenario) {
        let own: Vec<_> = (0..=chain.len()).flat_map(|cancelled| choices(scenario, &chain, cancelled)).collect();
        sets = sets.iter().flat_map(|set: &Vec<_>| own.iter().map(move |own| [&set[..], own].concat())).collect();
        if sets.len() > MOST_SETS {
            return Least::NotTried;
        }
    }
    let mut best = Least::NoPlan;
    for (day, price) in sets.iter().filter_map(|set| carry_out(scenario, set).ok()) {
        match (least_objective(&day, level, routes), &best) {
            (Least::NotTried, _) => return Least::NotTried,
            (Least::Objective(own), Least::Objective(least)) if own + price >= *least => {}
            (Least::Objective(own), _) => best = Least::Objective(own + price),
            (Least::NoPlan, _) => {}
        }
    }
    best
}

/// The sets of measures in which so many of a unit's first trains are cancelled.
fn choices(scenario: &Scenario, chain: &[TrainId], cancelled: usize) -> Vec<Vec<Measure>> {
    let cancel =
        |&train: &TrainId| Measure { train, at: scenario.trains[train].calls[0].point, action: MeasureAction::Cancel };
    let cancelled_first: Vec<_> = chain[..cancelled].iter().map(cancel).collect();
    if !cancelled_first.iter().all(|own| is_allowed(scenario, own.train, MeasureKind::Cancel, own.at)) {
        return Vec::new();
    }
    let mut sets = vec![cancelled_first];
    for &train in &chain[cancelled..] {
        let own = &scenario.trains[train];
        for at in (0..own.calls.len())
            .filter(|&call| own.is_plain_stop(call) && !own.reverses_at(call))
            .map(|call| own.calls[call].point)
        {
            if is_allowed(scenario, train, MeasureKind::SkipStop, at) {
                let skip = [Measure { train, at, action: MeasureAction::SkipStop }];
                sets.extend(sets.clone().iter().map(|set| [&set[..], &skip].concat()));
            }
        }
    }
    sets
}

/// With fixed routes, only the planned tracks are tried.
pub fn least_objective(scenario: &Scenario, level: Level, routes: Routes) -> Least {
    let day = Day::of(scenario, level);
    let choices: Vec<Vec<_>> = (0..day.units.len()).map(|unit| journeys(&day, unit, routes)).collect();
    let count = choices.iter().fold(1_usize, |count, own| count.saturating_mul(own.len()));
    if count > MOST_ROUTES || !day.past_keeps_the_rules() {
        return Least::NotTried;
    }
    let (mut best, mut nodes) = (i64::MAX, 0);
    for mut number in 0..count {
        let mut pick = |own: &'_ Vec<Journey>| {
            let index = number % own.len();
            number /= own.len();
            index
        };
        let journeys: Vec<_> = choices.iter().map(|own| &own[pick(own)]).collect();
        let track = |train, call, is_line| {
            let is_own = |visit: &Visit| {
                visit.is_line() == is_line
                    && ((visit.train, visit.call) == (train, call) || (visit.forms == Some(train) && call == 0))
            };
            let mut units = day.units.iter().zip(&journeys);
            units.find_map(|(own, journey)| Some(journey.tracks[own.unit.visits.iter().position(is_own)?])).unwrap()
        };
        let mut search = Search::new(&day, &journeys, best);
        search.rules.push(Rule::Pay(cost_of_track_changes(scenario, track)));
        search.branch(0, &mut nodes);
        best = search.best;
    }
    match best {
        _ if nodes > MOST_NODES => Least::NotTried,
        i64::MAX => Least::NoPlan,
        objective => Least::Objective(objective),
    }
}

fn journeys(day: &Day<'_>, unit: usize, routes: Routes) -> Vec<Journey> {
    let (own, mut all) = (&day.units[unit], vec![Vec::new()]);
    for (visit, planned) in own.unit.visits.iter().map(|visit| visit.planned).enumerate() {
        let is_open = |route: &[usize], track: usize| match route.last() {
            _ if visit < own.progress().1 => track == own.actual_tracks[visit],
            _ if (routes == Routes::Fixed || day.is_coupled(unit, visit)) && track != planned.index => false,
            before => own.may_use(visit, track) && before.is_none_or(|&from| own.joins(visit, from, track)),
        };
        let tracks = 0..own.unit.scenario.network.section(planned.section).tracks.len();
        let longer = all.iter().flat_map(|route| tracks.clone().map(move |track| (route, track)));
        all = longer
            .filter(|(route, track)| is_open(route, *track))
            .map(|(route, track)| [route, &[track][..]].concat())
            .collect();
    }
    all.iter().take(MOST_ROUTES + 1).map(|route| own.unit.journey(route)).collect()
}

/// Events are numbered through all the units.
#[derive(Clone, Copy)]
enum Rule {
    /// The second event is at least so much later than the first.
    Later(usize, usize, Seconds),
    NotBefore(usize, Time),
    NotAfter(usize, Time),
    Pay(i64),
}

struct Search {
    rules: Vec<Rule>,
    /// One of each two must hold.
    either: Vec<[Rule; 2]>,
    costs: Vec<Option<(Time, i64)>>,
    best: i64,
}

impl Search {
    fn new(day: &Day<'_>, journeys: &[&Journey], best: i64) -> Self {
        let (mut search, mut firsts, mut holds) =
            (Self { rules: Vec::new(), either: Vec::new(), costs: Vec::new(), best }, Vec::new(), Vec::new());
        for (unit, (own, journey)) in day.units.iter().zip(journeys).enumerate() {
            let first = search.costs.len();
            firsts.push(first);
            search.costs.extend(journey.events.iter().map(|event| event.cost));
            for (index, event) in journey.events.iter().enumerate().skip(own.past.len()) {
                search
                    .rules
                    .push(Rule::NotBefore(first + index, event.not_before.max(day.scenario.now.unwrap_or(Time::MIN))));
                search.rules.extend((index > 0).then(|| Rule::Later(first + index - 1, first + index, event.after)));
            }
            for (event, time) in own.past.iter().copied().enumerate().chain(own.pinned(journey)) {
                search.rules.extend([Rule::NotBefore(first + event, time), Rule::NotAfter(first + event, time)]);
            }
            for hold in &journey.holds {
                for closed in own.closures(journey, hold) {
                    let opens = Rule::NotBefore(first + own.renewed(journey, hold).claim, closed.to + hold.lead);
                    let never = Rule::NotAfter(first, Time::MIN - 1);
                    let after = if closed.to == Time::MAX { never } else { opens };
                    search.either.push([Rule::NotAfter(first + hold.free, closed.from - hold.trail), after]);
                }
                holds.push((unit, first, hold, hold.claim < own.past.len()));
            }
        }
        for (index, &(unit, first, hold, is_past)) in holds.iter().enumerate() {
            for &(_, second, other, _) in holds[index..].iter().filter(|(rival, _, other, is_also)| {
                let both = [(unit, journeys[unit], hold), (*rival, journeys[*rival], *other)];
                *rival != unit && other.resource == hold.resource && !(is_past && *is_also) && !day.run_as_one(both)
            }) {
                search.either.push([
                    Rule::Later(first + hold.free, second + other.claim, hold.trail + other.lead),
                    Rule::Later(second + other.free, first + hold.claim, other.trail + hold.lead),
                ]);
            }
        }
        for Link { first, second, after, cost } in day.links() {
            let [first, second] =
                [first, second].map(|(unit, visit, what)| firsts[unit] + journeys[unit].find(visit, what));
            match cost {
                Some(price) => search.either.push([Rule::Later(first, second, after), Rule::Pay(price)]),
                None => search.rules.push(Rule::Later(first, second, after)),
            }
        }
        search
    }

    /// `paid` has a bit for each connection, by its place from the end of `either`, that is given up.
    fn branch(&mut self, paid: u64, nodes: &mut usize) {
        *nodes += 1;
        let Some(ticks) = self.earliest().filter(|_| *nodes <= MOST_NODES) else { return };
        let late = |(cost, tick): (&Option<(Time, i64)>, &i64)| {
            cost.map_or(0, |(due, weight)| weight * (tick.div_euclid(TICKS) - due.0).max(0))
        };
        let prices = self.rules.iter().map(|rule| if let Rule::Pay(price) = rule { *price } else { 0 });
        let objective = self.costs.iter().zip(&ticks).map(late).chain(prices).sum();
        if objective >= self.best {
            return;
        }
        let is_open = |&(from_end, pair): &(usize, &[Rule; 2])| {
            !pair
                .iter()
                .any(|&rule| if let Rule::Pay(_) = rule { paid >> from_end & 1 == 1 } else { holds(rule, &ticks) })
        };
        let Some((from_end, &pair)) = self.either.iter().rev().enumerate().find(is_open) else {
            self.best = objective;
            return;
        };
        for rule in pair {
            self.rules.push(rule);
            self.branch(if let Rule::Pay(_) = rule { paid | 1 << from_end } else { paid }, nodes);
            self.rules.pop();
        }
    }

    /// By Bellman and Ford. None if the rules go round in a cycle, or pass a latest time.
    fn earliest(&self) -> Option<Vec<i64>> {
        let mut ticks = vec![Time::MIN.0 * TICKS; self.costs.len()];
        for _ in 0..=ticks.len() {
            let mut is_settled = true;
            for &rule in &self.rules {
                if !holds(rule, &ticks) {
                    is_settled = false;
                    let (event, tick) = floor(rule, &ticks)?;
                    ticks[event] = tick;
                }
            }
            if is_settled {
                return Some(ticks);
            }
        }
        None
    }
}

/// The event that a rule puts off, and until when.
fn floor(rule: Rule, ticks: &[i64]) -> Option<(usize, i64)> {
    match rule {
        Rule::Later(first, second, 0) => Some((second, ticks[first] + 1)),
        Rule::Later(first, second, gap) => Some((second, (ticks[first].div_euclid(TICKS) + gap) * TICKS)),
        Rule::NotBefore(event, time) => Some((event, time.0 * TICKS)),
        Rule::NotAfter(..) | Rule::Pay(_) => None,
    }
}

fn holds(rule: Rule, ticks: &[i64]) -> bool {
    match rule {
        Rule::NotAfter(event, time) => ticks[event].div_euclid(TICKS) <= time.0,
        _ => floor(rule, ticks).is_none_or(|(event, tick)| ticks[event] >= tick),
    }
}
