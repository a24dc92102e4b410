//! Why there is no plan, in the planner's words.
//!
//! A deletion filter (Chinneck and Dravnieks, 1991) drops whatever the proof of infeasibility does
//! not need: first trains, then pins and closures, each in halves and then singly. What is left is
//! still infeasible at every step, so running out of time only leaves a longer list.

use std::sync::Arc;
use std::time::Instant;

use crate::dispatch::Problem;
use crate::railway::{Effect, Level, Lowered, Pin, Routes, Scenario, TrainId, lower};
use crate::solver::{self, Method, Settings, Status};

/// No more trains than these are listed by name.
const MOST_NAMED: usize = 8;
/// One trial gets this share of the time that is left.
const TRIALS_LEFT: u32 = 4;

/// Whether the pinned trains have no plan even by themselves. Among all the others, a method might
/// search in vain until its time is up.
pub(super) fn pins_clash(scenario: &Scenario, lowered: &Lowered, settings: &Settings) -> bool {
    if scenario.pins.is_empty() {
        return false;
    }
    let pinned = pinned_workings(scenario);
    let is_kept = |&(train, _): &(usize, _)| {
        lowered.whereabouts(scenario, train, 0).is_none_or(|(first, ..)| pinned.iter().any(|own| own[0] == first))
    };
    let trains = lowered.problem.trains.iter().enumerate().filter(is_kept).map(|(_, train)| train.clone()).collect();
    let few = Problem { trains, resources: lowered.problem.resources.clone(), sections: Vec::new() };
    Filter { settings, began: Instant::now() }.is_infeasible(&few)
}

fn pinned_workings(scenario: &Scenario) -> Vec<Vec<TrainId>> {
    let is_pinned = |train: &TrainId| scenario.pins.iter().any(|pin| pin.trains().contains(train));
    scenario.workings().into_iter().filter(|working| working.iter().any(is_pinned)).collect()
}

/// For a scenario that is proved to have no plan.
pub(super) fn cause(scenario: &Scenario, level: Level, routes: Routes, settings: &Settings) -> String {
    let filter = Filter { settings, began: Instant::now() };
    let fails = |scenario: &Scenario, routes| {
        lower(scenario, level, routes).map_or(true, |lowered| filter.is_infeasible(&lowered.problem))
    };
    let pinned = Some(pinned_workings(scenario)).filter(|pinned| fails(&with_only(scenario, pinned), routes));
    let workings =
        filter.needed(pinned.unwrap_or_else(|| scenario.workings()), |kept| fails(&with_only(scenario, kept), routes));
    let few = with_only(scenario, &workings);

    let closures = few.effects().filter(|effect| matches!(effect, Effect::Closure { .. }));
    let rules = few.pins.iter().map(|&pin| Rule::Pin(pin)).chain(closures.cloned().map(Rule::Closure));
    let rules = filter.needed(rules.collect(), |kept| fails(&under(&few, kept), routes));

    let trains = names(workings.iter().flatten().map(|&train| scenario.trains[train].name.as_str()));
    let described: Vec<_> = rules.iter().map(|rule| rule.describe(scenario)).collect();
    let (list, are_pins) = (described.join("; "), rules.iter().all(|rule| matches!(rule, Rule::Pin(_))));
    let is_named = |working: &Vec<TrainId>| working.iter().any(|&train| rules.iter().any(|rule| rule.names(train)));
    let cause = match rules.len() {
        0 if !few.coupled().is_empty() => {
            format!("{trains} cannot all get through while coupled portions wait for each other.")
        }
        0 => format!("From where they are now, {trains} cannot all get through."),
        1 if are_pins && workings.iter().all(is_named) => format!("This pin cannot hold: {list}."),
        _ if are_pins && workings.iter().all(is_named) => format!("These pins cannot all hold: {list}."),
        _ if workings.iter().flatten().count() == 1 => format!("{trains} cannot get through, given that {list}."),
        _ => format!("{trains} cannot all get through, given that {list}."),
    };
    let others_help = routes == Routes::Fixed && filter.has_plan(&under(&few, &rules), level);
    cause + if others_help { " Free routes would lift that." } else { "" }
}

/// For a bare problem that is proved to have no plan.
pub(super) fn cause_in_problem(problem: &Problem, settings: &Settings) -> String {
    let filter = Filter { settings, began: Instant::now() };
    let trains = filter.needed(problem.trains.iter().collect(), |kept| {
        let trains = kept.iter().map(|&train| train.clone()).collect();
        filter.is_infeasible(&Problem { trains, resources: problem.resources.clone(), sections: Vec::new() })
    });
    let listed = names(trains.iter().map(|train| train.name.as_str()));
    match trains.len() {
        1 => format!("Even alone, {listed} cannot keep its start windows."),
        _ => format!("There is no way for {listed} to all get through within their start windows."),
    }
}

#[derive(Clone, PartialEq)]
enum Rule {
    Pin(Pin),
    Closure(Effect),
}

impl Rule {
    fn describe(&self, scenario: &Scenario) -> String {
        match self {
            Self::Pin(pin) => pin.describe(scenario),
            Self::Closure(effect) => effect.describe(scenario),
        }
    }

    fn names(&self, train: TrainId) -> bool {
        matches!(self, Self::Pin(pin) if pin.trains().contains(&train))
    }
}

pub(super) fn with_only(scenario: &Scenario, workings: &[Vec<TrainId>]) -> Scenario {
    let mut kept = index_vec::index_vec![false; scenario.trains.len()];
    workings.iter().flatten().for_each(|&train| kept[train] = true);
    let mut few = Scenario { plans: Vec::new(), ..scenario.clone() };
    for train in scenario.running().filter(|&train| !kept[train]) {
        Arc::make_mut(&mut few.trains[train]).cancelled = true;
    }
    few
}

fn under(scenario: &Scenario, rules: &[Rule]) -> Scenario {
    let mut scenario = scenario.clone();
    scenario.pins.retain(|&pin| rules.contains(&Rule::Pin(pin)));
    scenario.disruptions.retain(|listed| {
        !matches!(listed.effect, Effect::Closure { .. }) || rules.contains(&Rule::Closure(listed.effect.clone()))
    });
    scenario
}

/// `A`, `A and B`, `A, B and C`, or the first few and how many more.
fn names<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let names: Vec<_> = names.collect();
    match names.split_last() {
        _ if names.len() > MOST_NAMED => {
            format!("{} and {} more", names[..MOST_NAMED].join(", "), names.len() - MOST_NAMED)
        }
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

struct Filter<'a> {
    settings: &'a Settings,
    began: Instant,
}

impl Filter<'_> {
    /// As few of the items as still fail together.
    fn needed<T: Clone>(&self, mut items: Vec<T>, fails: impl Fn(&[T]) -> bool) -> Vec<T> {
        let mut size = items.len();
        while size > 0 {
            let mut end = items.len();
            while end > 0 && self.settings.reason_to_stop(self.began.elapsed()).is_none() {
                let start = end.saturating_sub(size);
                let rest = [&items[..start], &items[end..]].concat();
                if fails(&rest) {
                    items = rest;
                }
                end = start;
            }
            size = if size == 1 { 0 } else { size.div_ceil(2) };
        }
        items
    }

    fn first_plan(&self, problem: &Problem) -> Status {
        let time_limit = self.settings.time_limit.saturating_sub(self.began.elapsed()) / TRIALS_LEFT;
        let settings = Settings { work_limit: Some(0), time_limit, threads: 1, ..self.settings.clone() };
        solver::solve(problem, Method::Best, &settings, &|_| {}).status
    }

    fn is_infeasible(&self, problem: &Problem) -> bool {
        // The search proves nothing where it has to round release times up, and having none is a relaxation.
        let without_releases = || {
            let mut relaxed = problem.clone();
            let operations = relaxed.trains.iter_mut().flat_map(|train| &mut train.operations);
            operations.flat_map(|op| &mut op.uses).for_each(|held| held.release = 0);
            self.first_plan(&relaxed)
        };
        match self.first_plan(problem) {
            Status::Unknown => without_releases() == Status::Infeasible,
            status => status == Status::Infeasible,
        }
    }

    fn has_plan(&self, scenario: &Scenario, level: Level) -> bool {
        let status = lower(scenario, level, Routes::Free).map(|lowered| self.first_plan(&lowered.problem));
        matches!(status, Ok(Status::Feasible | Status::Optimal))
    }
}
