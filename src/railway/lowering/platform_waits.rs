//! Moves a plan's waits from the open line back to platforms and loops, at no cost.
//!
//! Routes and orders stay, so the plan is a precedence graph whose order of events is topological.
//! A backward pass gives each event its latest time: that at which nothing costs more. Then two
//! sweeps take turns. One puts off a train's entry to each block until it need not stand in it, and
//! the other carries that to the trains behind, which may then have waits of their own to move.
//!
//! Invariant: after each round, every time keeps the orders and is no later than its latest.
//! Cost: linear in the plan for each round.

use super::Lowered;
use super::course::Phase;
use crate::dispatch::{Event, Operation, Plan, Problem, Seconds};

/// Each round carries a wait one train further back in a queue. It ends after this many that gain nothing.
const PATIENCE: u32 = 8;
const MOST_ROUNDS: u32 = 100;

/// One event comes at least so long after another.
struct Precedence {
    first: usize,
    second: usize,
    gap: Seconds,
}

/// From one of a train's events to its next, it should be moving.
struct Passage {
    entry: usize,
    exit: usize,
    running: Seconds,
    /// Until then it runs to its timetable, which is no wait.
    booked: Seconds,
}

impl Lowered {
    /// The same plan, with trains held where they can wait best. No arrival that counts is any later.
    pub fn wait_at_platforms(&self, plan: &Plan) -> Plan {
        let mut times: Vec<_> = plan.events.iter().map(|event| event.time).collect();
        let passages = self.open_line_passages(plan);
        let standing = |times: &[Seconds]| passages.iter().map(|own| own.wait(times)).sum::<Seconds>();
        let mut best = (standing(&times), times.clone());
        if best.0 == 0 {
            return plan.clone();
        }
        let precedences = precedences(&self.problem, plan);
        let mut latest: Vec<_> =
            plan.events.iter().map(|&event| latest(operation(&self.problem, event), event)).collect();
        for own in precedences.iter().rev() {
            latest[own.first] = latest[own.first].min(latest[own.second] - own.gap);
        }
        let mut idle = 0;
        for _ in 0..MOST_ROUNDS {
            for own in passages.iter().rev() {
                if own.wait(&times) > 0 {
                    times[own.entry] = (times[own.exit] - own.running).min(latest[own.entry]);
                }
            }
            precedences.iter().for_each(|own| times[own.second] = times[own.second].max(times[own.first] + own.gap));
            let left = standing(&times);
            idle = if left < best.0 { 0 } else { idle + 1 };
            if idle == 0 {
                best = (left, times.clone());
            }
            if left == 0 || idle == PATIENCE {
                break;
            }
        }
        let mut events: Vec<_> = plan.events.iter().zip(best.1).map(|(&event, time)| Event { time, ..event }).collect();
        // The sort is stable, so the events of one second keep an order that works.
        events.sort_by_key(|event| event.time);
        Plan { events }
    }

    /// In the order of their exits.
    fn open_line_passages(&self, plan: &Plan) -> Vec<Passage> {
        let (mut last, mut passages) = (vec![None; self.courses.len()], Vec::new());
        for (exit, &event) in plan.events.iter().enumerate().filter(|(_, event)| event.train < self.courses.len()) {
            let Some(entry) = last[event.train].replace(exit) else { continue };
            let (course, before) = (&self.courses[event.train], plan.events[entry]);
            let mark = course.marks[before.operation];
            let stage = &course.stages[mark.stage];
            let is_moving = match mark.phase {
                Phase::Enter => true,
                Phase::Run => stage.is_line(),
                Phase::Gate { .. } => stage.is_line() && stage.stop.is_none(),
                _ => false,
            };
            let booked = operation(&self.problem, event).planned.map_or(0, |planned| planned.start);
            let running = operation(&self.problem, before).min_duration;
            let booked = if mark.phase == Phase::Run { booked } else { 0 };
            passages.extend(is_moving.then_some(Passage { entry, exit, running, booked }));
        }
        passages
    }
}

impl Passage {
    fn wait(&self, times: &[Seconds]) -> Seconds {
        (times[self.exit] - self.booked.max(times[self.entry] + self.running)).max(0)
    }
}

fn operation(problem: &Problem, event: Event) -> &Operation {
    &problem.trains[event.train].operations[event.operation]
}

/// The latest start that keeps an operation's window and costs no more. Lateness that has no weight counts too.
fn latest(op: &Operation, event: Event) -> Seconds {
    let free_until = op.costs.iter().filter_map(|cost| match (cost.coeff, cost.increment) {
        (0, 1..) if event.time >= cost.threshold => None,
        (_, increment) => Some(event.time.max(cost.threshold - Seconds::from(increment > 0))),
    });
    free_until.chain(op.start_ub).min().unwrap_or(Seconds::MAX / 2)
}

/// Along each train, and from each release of a resource to the next train's claim. In the order of their second events.
fn precedences(problem: &Problem, plan: &Plan) -> Vec<Precedence> {
    let (mut last, mut all) = (vec![None; problem.trains.len()], Vec::new());
    // For each resource, the train that had it last, and the events at which that let go of it.
    let mut releases = vec![(usize::MAX, Vec::<(usize, Seconds)>::new()); problem.resources.len()];
    for (second, &event) in plan.events.iter().enumerate() {
        if let Some(first) = last[event.train].replace(second) {
            let left = operation(problem, plan.events[first]);
            all.push(Precedence { first, second, gap: left.min_duration });
            left.uses.iter().for_each(|held| releases[held.resource].1.push((second, held.release)));
        }
        for held in &operation(problem, event).uses {
            let (holder, own) = &mut releases[held.resource];
            if std::mem::replace(holder, event.train) != event.train {
                all.extend(own.drain(..).map(|(first, gap)| Precedence { first, second, gap }));
            }
        }
    }
    all
}
