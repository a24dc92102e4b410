//! Drives all the trains of a plan, on its routes and in its orders.
//!
//! A curve decides when its train clears each block, and so when the next may claim it. Runs are driven in the
//! plan's order, and again whenever a train before them has become later. Times only rise, and a train that runs
//! up to its signal and halts is later by no more than a bounded amount, so this ends.
//!
//! Cost: about linear in the events. A train that nothing hinders takes its timetable's curve as it is.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::links::{Link, Links, NEVER};
use super::movement::free_after;
use super::route::{Clearing, Route};
use super::stop_to_stop::{StopToStop, Timed};
use super::{Movement, Undrivable};
use crate::dispatch::{Event, Plan};
use crate::dynamics::{Advice, Deadline};
use crate::railway::lowering::course::Phase;
use crate::railway::lowering::{Context, Lowered, Present};
use crate::railway::running::Driven;
use crate::railway::{Effect, Scenario, Schedule, Seconds};

/// A run that has been driven this often stops looking ahead, since its slowing may be what makes others late.
const PATIENCE: u32 = 8;
const MOST_ATTEMPTS: u32 = 400;

/// A plan for the same problem, in which every time is that of a speed curve.
#[derive(Clone, Debug)]
pub struct DrivenPlan {
    pub plan: Plan,
    movements: Vec<Movement>,
}

impl Lowered {
    /// Keeps a plan's routes, its orders and its departures at the earliest.
    pub fn drive(&self, scenario: &Scenario, plan: &Plan) -> Result<DrivenPlan, Undrivable> {
        let context = Context { scenario, inventory: &self.inventory, level: self.level, present: &Present::default() };
        let links = Links::of(&self.problem, plan);
        let route = |(train, course): (usize, _)| {
            let (own, operations) = (&links.trains[train], &self.problem.trains[train].operations);
            Route::new(context, course, operations, links.events[own.clone()].iter().map(|event| event.operation))
        };
        let routes: Vec<_> = self.courses.iter().enumerate().map(route).collect();
        let mut traffic = Traffic::new(self, scenario, &links, &routes);

        let planned: Vec<_> = links.events.iter().map(|event| event.time).collect();
        let mut best = traffic.settle(&planned)?;
        // What is lost anyway can be spent on looking further ahead.
        if traffic.score(&best) > (traffic.cost(&planned), 0) {
            let again = traffic.settle(&best.times).ok();
            best = again.filter(|again| traffic.score(again) < traffic.score(&best)).unwrap_or(best);
        }
        let event = |&number: &usize| Event {
            time: best.times[number],
            train: links.events[number].train,
            operation: links.events[number].operation,
        };
        let mut events: Vec<_> = links.order.iter().map(event).collect();
        events.sort_by_key(|event| event.time);
        Ok(DrivenPlan { plan: Plan { events }, movements: traffic.movements(&best, |_| true).collect() })
    }

    /// A driven plan in the railway's terms, with the advice that gives its curves.
    pub fn driven_schedule(&self, scenario: &Scenario, driven: &DrivenPlan) -> Schedule {
        let mut schedule = self.schedule(scenario, &driven.plan);
        for own in &driven.movements {
            let call = schedule.first_call(scenario, own.train).and_then(|first| own.calls[1].checked_sub(first));
            if let Some(passage) = call.and_then(|call| schedule.runs[own.train].as_mut()?.passages.get_mut(call)) {
                passage.advice.clone_from(&own.driven.advice);
            }
        }
        schedule
    }
}

/// Events that are timed together: a run from stop to stop, or one event of a train that stands.
struct Group<'a> {
    events: Range<usize>,
    run: Option<StopToStop<'a>>,
}

struct Traffic<'a> {
    lowered: &'a Lowered,
    scenario: &'a Scenario,
    links: &'a Links<'a>,
    groups: Vec<Group<'a>>,
    /// For each event, and for each link.
    group_of: Vec<usize>,
    clearings: Vec<Option<Clearing>>,
}

/// The times so far, by event, and the curves, by group.
struct Settled {
    times: Vec<Seconds>,
    runs: Vec<Option<Timed>>,
    earliest: Vec<Seconds>,
    /// How late each event may be before it costs something, for its own train and for any.
    limits: Vec<Seconds>,
    latest: Vec<Seconds>,
}

impl<'a> Traffic<'a> {
    fn new(lowered: &'a Lowered, scenario: &'a Scenario, links: &'a Links<'a>, routes: &'a [Route<'a>]) -> Self {
        let mut groups = Vec::new();
        for (train, own) in links.trains.iter().enumerate() {
            let group = |route, events: Range<usize>| Group {
                events: own.start + events.start..own.start + events.end,
                run: StopToStop::new(route, events).map(StopToStop::disrupted),
            };
            match routes.get(train) {
                Some(route) => groups.extend(route.groups().map(|events| group(route, events))),
                None => groups.extend(own.clone().map(|event| Group { events: event..event + 1, run: None })),
            }
        }
        let group_of =
            groups.iter().enumerate().flat_map(|(index, group)| group.events.clone().map(move |_| index)).collect();
        let clearing = |&Link { from, held, .. }: &Link| {
            let event = links.events[from];
            let resource = lowered
                .original(held.resource)
                .filter(|_| event.op.uses.iter().all(|kept| kept.resource != held.resource))?;
            routes.get(event.train)?.clearing(from - links.trains[event.train].start, resource)
        };
        Self { lowered, scenario, links, group_of, groups, clearings: links.all.iter().map(clearing).collect() }
    }

    /// Trains look ahead as far as that makes no arrival later than in `aims`.
    fn settle(&mut self, aims: &[Seconds]) -> Result<Settled, Undrivable> {
        let links = self.links;
        let mut state = self.start(aims);
        let key =
            |groups: &[Group<'_>], index: usize| Reverse((links.events[groups[index].events.end - 1].rank, index));
        let mut waiting: BinaryHeap<_> = (0..self.groups.len()).map(|index| key(&self.groups, index)).collect();
        let (mut is_waiting, mut attempts) = (vec![true; self.groups.len()], vec![0; self.groups.len()]);
        while let Some(Reverse((_, index))) = waiting.pop() {
            (is_waiting[index], attempts[index]) = (false, attempts[index] + 1);
            if attempts[index] > MOST_ATTEMPTS {
                return Err(Undrivable::Unsettled);
            }
            let events = self.groups[index].events.clone();
            let end_before = state.times[events.end - 1];
            self.time(index, &mut state, attempts[index] <= PATIENCE);
            self.keeps_start_windows(index, &state)?;

            let goes_on = events.end < links.trains[links.events[events.start].train].end;
            let mut hindered =
                Vec::from_iter((goes_on && state.times[events.end - 1] != end_before).then_some(events.end));
            for link in links.from(events) {
                let (to, free) = (links.all[link].to, self.free(link, &state));
                state.earliest[to] = state.earliest[to].max(free);
                hindered.extend((free > state.times[to]).then_some(to));
            }
            for group in hindered.into_iter().map(|event| self.group_of[event]) {
                if !std::mem::replace(&mut is_waiting[group], true) {
                    waiting.push(key(&self.groups, group));
                }
            }
        }
        let stall = self
            .movements(&state, |driven| driven.curve.stall.is_some())
            .find_map(|own| Some(Movement::describe_stall(self.scenario, own.train, own.stall()?)));
        stall.map_or(Ok(state), |stall| Err(Undrivable::Stall(stall)))
    }

    fn start(&self, aims: &[Seconds]) -> Settled {
        let links = self.links;
        let mut earliest: Vec<_> = links.events.iter().map(|event| event.op.start_lb).collect();
        for first in self.groups.iter().map(|group| group.events.start) {
            earliest[first] = links.events[first].time;
        }
        for link in &links.all {
            earliest[link.to] = earliest[link.to].max(links.events[link.from].time + link.held.release);
        }
        let limit = |number: usize| {
            let (op, group) = (links.events[number].op, &self.groups[self.group_of[number]]);
            let counts =
                op.costs.iter().any(|cost| cost.coeff > 0) || (group.run.is_some() && number + 1 == group.events.end);
            op.start_ub.unwrap_or(NEVER).min(if counts { aims[number] } else { NEVER })
        };
        let limits: Vec<_> = (0..earliest.len()).map(limit).collect();
        let latest = links.latest(|number| limits[number]);
        Settled { times: earliest.clone(), runs: vec![None; self.groups.len()], earliest, limits, latest }
    }

    fn time(&mut self, index: usize, state: &mut Settled, looks_ahead: bool) {
        let (links, events) = (self.links, self.groups[index].events.clone());
        let mut earliest = state.earliest[events.clone()].to_vec();
        if events.start > links.trains[links.events[events.start].train].start {
            earliest[0] =
                earliest[0].max(state.times[events.start - 1] + links.events[events.start - 1].op.min_duration);
        }
        while let Some(run) = &self.groups[index].run {
            let timed = run.drive(&earliest, || Some(self.deadlines(index, run, state, looks_ahead)));
            if !self.meets_restriction(index, &timed) {
                earliest.clone_from(&state.runs[index].insert(timed).times);
                break;
            }
        }
        state.times[events].copy_from_slice(&earliest);
    }

    /// A delay can bring a train into the hours of a speed restriction that its forecast was clear of.
    fn meets_restriction(&mut self, index: usize, timed: &Timed) -> bool {
        let Some(run) = &mut self.groups[index].run else { return false };
        let mut is_slowed = false;
        for effect in self.scenario.effects() {
            let Effect::SpeedRestriction { place, speed, window: Some(window) } = *effect else { continue };
            for (event, &time) in run.events().iter().zip(&timed.times) {
                let (enters, time) = (event.mark.phase == Phase::Run && event.mark.block == 0, self.lowered.time(time));
                is_slowed |= enters
                    && window.contains(time)
                    && self.scenario.now < Some(time)
                    && run.restrict(event, place, speed);
            }
        }
        is_slowed
    }

    /// Where a run would hold up another train, or miss a time of its own that counts.
    fn deadlines(&self, index: usize, run: &StopToStop<'_>, state: &Settled, looks_ahead: bool) -> Vec<Deadline> {
        let events = self.groups[index].events.clone();
        let position = |event: usize| run.position(&run.events()[event - events.start]);
        let for_others = self.links.from(events.clone()).map(|link| {
            let Link { from, to, held } = self.links.all[link];
            let Clearing { beyond, then } = self.clearings[link].unwrap_or(Clearing { beyond: 0, then: held.release });
            (position(from) + beyond, state.latest[to].max(state.times[to]) - then)
        });
        let own = events.clone().map(|event| (position(event), state.limits[event]));
        let deadline = |(at, time)| Deadline { at, not_after: if looks_ahead { time as f64 } else { f64::MIN } };
        let mut deadlines: Vec<_> =
            for_others.chain(own).filter(|&(_, time)| time < NEVER / 2 || !looks_ahead).map(deadline).collect();
        deadlines.sort_by_key(|deadline| deadline.at);
        deadlines
    }

    /// When the train at the far end of a link may take the resource.
    fn free(&self, link: usize, state: &Settled) -> Seconds {
        let Link { from, held, .. } = self.links.all[link];
        let (group, least) = (self.group_of[from], state.times[from] + held.release);
        let Group { events, run } = &self.groups[group];
        match (run, &state.runs[group], self.clearings[link]) {
            (Some(run), Some(Timed { times, driven }), Some(clearing)) => {
                least.max(times[0] + free_after(driven, run.position(&run.events()[from - events.start]), clearing))
            }
            _ => least,
        }
    }

    fn keeps_start_windows(&self, index: usize, state: &Settled) -> Result<(), Undrivable> {
        let (links, events) = (self.links, self.groups[index].events.clone());
        let is_late = |event: usize, time| links.events[event].op.start_ub.is_some_and(|latest| time > latest);
        let Some(late) = events.clone().find(|&event| is_late(event, state.times[event])) else { return Ok(()) };
        let name = |train: usize| self.lowered.problem.trains[train].name.clone();
        let to_blame =
            |&link: &usize| events.contains(&links.all[link].to) && is_late(links.all[link].to, self.free(link, state));
        Err(match (0..links.all.len()).find(to_blame) {
            Some(link) => {
                let (from, resource) = (links.events[links.all[link].from], links.all[link].held.resource);
                Undrivable::Release {
                    name: name(from.train),
                    train: from.train,
                    resource,
                    needed: self.free(link, state) - from.time,
                }
            }
            None => {
                let before = links.events[late.saturating_sub(1)];
                let needed = state.times[late] - before.time;
                Undrivable::Duration {
                    name: name(before.train),
                    train: before.train,
                    operation: before.operation,
                    needed,
                }
            }
        })
    }

    fn cost(&self, times: &[Seconds]) -> i64 {
        self.links
            .events
            .iter()
            .zip(times)
            .flat_map(|(event, &time)| event.op.costs.iter().map(move |cost| cost.at(time)))
            .sum()
    }

    /// Less is better: the objective, and then the halts.
    fn score(&self, state: &Settled) -> (i64, usize) {
        let halting =
            self.movements(state, |driven| driven.advice.iter().any(|own| matches!(own, Advice::Halt { .. })));
        (self.cost(&state.times), halting.map(|own| own.unplanned_stops().count()).sum())
    }

    /// Those that are wanted.
    fn movements(&self, state: &Settled, is_wanted: fn(&Driven) -> bool) -> impl Iterator<Item = Movement> {
        self.groups.iter().zip(&state.runs).filter_map(move |(group, timed)| {
            let timed = timed.as_ref().filter(|timed| is_wanted(&timed.driven))?;
            Some(group.run.as_ref()?.movement(timed, self.lowered.epoch))
        })
    }
}
