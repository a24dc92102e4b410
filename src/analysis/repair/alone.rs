//! How each train would run with no other train about: the delay that no order of trains can avoid.

use crate::dispatch::{Event, Plan, Problem, Train};
use crate::railway::{Lowered, Scenario, Schedule, Seconds, lower};
use crate::solver::{self, Method, Settings};

/// The part of a schedule's delays that the trains would not have had alone on the railway.
pub fn knock_on(scenario: &Scenario, lowered: &Lowered, schedule: &Schedule) -> Seconds {
    // Alone, each train takes the measures that it takes in the schedule, and no others.
    let amended = scenario.regulation.has_measures().then(|| schedule.amended(scenario).without_measures());
    let again = amended.as_ref().and_then(|amended| lower(amended, schedule.level, lowered.routes).ok());
    let (scenario, lowered) = amended.as_ref().zip(again.as_ref()).unwrap_or((scenario, lowered));
    let alone = each_alone(&lowered.problem, |train| lowered.whereabouts(scenario, train, 0).is_none());
    let delays = |schedule: &Schedule| schedule.delays(scenario).map(|(_, delay)| delay).collect();
    beyond(delays(schedule), delays(&lowered.schedule(scenario, &alone)))
}

pub fn beyond(delays: Vec<Seconds>, alone: Vec<Seconds>) -> Seconds {
    delays.iter().zip(alone).map(|(delay, alone)| (delay - alone).max(0)).sum()
}

/// Each train's events on its own, which together are no plan. It still has to get past the closures.
pub fn each_alone(problem: &Problem, is_closure: impl Fn(usize) -> bool) -> Plan {
    let (closures, trains): (Vec<_>, Vec<_>) = (0..problem.trains.len()).partition(|&train| is_closure(train));
    let mut is_closed = vec![false; problem.resources.len()];
    for held in closures.iter().flat_map(|&closure| &problem.trains[closure].operations).flat_map(|op| &op.uses) {
        is_closed[held.resource] = true;
    }
    let mut with_closures = Problem {
        trains: closures.iter().map(|&closure| problem.trains[closure].clone()).collect(),
        resources: vec![String::new(); problem.resources.len()],
        ..Problem::default()
    };
    let mut events = Vec::new();
    for train in trains {
        let own = &problem.trains[train];
        let unhindered = earliest_run(own, train);
        let meets_closure =
            |event: &Event| own.operations[event.operation].uses.iter().any(|held| is_closed[held.resource]);
        let hindered = unhindered.iter().any(meets_closure).then(|| run_among(&mut with_closures, own, train));
        events.extend(hindered.flatten().unwrap_or(unhindered));
    }
    Plan { events }
}

/// On the route that reaches the exit first, and among those the one nearest to the timetable.
fn earliest_run(own: &Train, train: usize) -> Vec<Event> {
    let operations = &own.operations;
    // For each operation: its start, the detours on the way to it, and the operation before.
    let mut reached = vec![None; operations.len()];
    reached[0] = Some((operations[0].start_lb, 0, 0));
    for (index, op) in operations.iter().enumerate() {
        let Some((start, detours, _)) = reached[index] else { continue };
        for &next in &op.successors {
            let (onward, known) = (&operations[next as usize], &mut reached[next as usize]);
            let is_detour = onward.planned.is_some_and(|planned| planned.detour);
            let way = (onward.start_lb.max(start + op.min_duration), detours + usize::from(is_detour), index);
            *known = Some(known.map_or(way, |known| way.min(known)));
        }
    }
    let route =
        std::iter::successors(Some(operations.len() - 1), |&op| reached[op].filter(|_| op > 0).map(|way| way.2));
    let mut events: Vec<_> =
        route.filter_map(|operation| Some(Event { time: reached[operation]?.0, train, operation })).collect();
    events.reverse();
    events
}

fn run_among(closures: &mut Problem, own: &Train, train: usize) -> Option<Vec<Event>> {
    closures.trains.push(own.clone());
    let outcome = solver::solve(closures, Method::FcfsSafe, &Settings::for_one_thread(), &|_| {});
    closures.trains.pop();
    let events = outcome.plan?.0.events.into_iter().filter(|event| event.train == closures.trains.len());
    Some(events.map(|event| Event { train, ..event }).collect())
}
