//! Repairs a plan after an edit, by solving only the workings that the edit reaches.
//!
//! It starts from the edited workings and those that were waiting for them. They are solved with no others about, and
//! any that their new runs touch join them, until the rest of the plan is clear of them.
//!
//! Invariant: the part that is solved passes the checker, the rest has passed it before, and the two share no rule, nor
//! any second on a resource.

use std::collections::BTreeSet;
use std::time::Duration;

use super::infeasibility::with_only;
use super::{Request, Survey};
use crate::dispatch::check;
use crate::railway::{Level, Motion, NamedPlan, Pin, Scenario, Schedule, Seconds, TrainId, lower};
use crate::solver::{self, Method, Settings};

/// With more than one in so many workings, solving them all is about as quick.
const LARGEST_SHARE: usize = 3;
/// A part that takes longer than this to get a plan probably has none.
const PATIENCE: Duration = Duration::from_secs(1);
/// Once a delay has spread, those this close behind join too, which spares rounds. It doubles with each.
const FIRST_LOOK_AHEAD: Seconds = 60;

pub struct LocalRepair {
    pub schedule: Schedule,
    pub objective: i64,
    /// The schedule, laid out.
    pub survey: Survey,
}

/// `earlier` is a plan for a snapshot before `scenario`, and `survey` lays it out. None if the edit reaches too far, or
/// if the trains depend on each other in more ways than this follows: through measures, driving or the past.
pub fn repair_locally(
    earlier: &NamedPlan,
    survey: &Survey,
    scenario: &Scenario,
    request: &Request,
) -> Option<LocalRepair> {
    let is_plain = scenario.now.is_none() && scenario.motion != Motion::Driven && !scenario.regulation.has_measures();
    let is_alike = (request.method, request.level, request.routes) == (Method::Best, survey.level(), earlier.routes);
    if !is_plain || !is_alike || request.level != Level::Block || earlier.outdated || !survey.is_workable() {
        return None;
    }
    let mut part = Part { survey, scenario, workings: BTreeSet::new() };
    part.add(survey.edited_workings(scenario).filter(|edited| !edited.is_empty())?)?;
    let mut look_ahead = FIRST_LOOK_AHEAD;
    let (solved, cost, stairways) = loop {
        let (solved, cost) = part.solve(&earlier.schedule, request)?;
        let replay = |&working: &usize| Some((working, survey.replay(scenario, &solved, working)?));
        let stairways: Vec<_> = part.workings.iter().map(replay).collect::<Option<_>>()?;
        let near = |margins| -> Vec<_> {
            let near = stairways.iter().flat_map(|(_, stairway)| survey.workings_near(stairway, margins));
            near.filter(|working| !part.workings.contains(working)).collect()
        };
        if near([1, 1]).is_empty() {
            break (solved, cost, stairways);
        }
        part.add(near([1, look_ahead]))?;
        look_ahead *= 2;
    };
    let objective = earlier.objective - part.earlier_cost(&earlier.schedule, request)? + cost;
    let mut schedule = earlier.schedule.clone();
    part.trains().into_iter().flatten().for_each(|train| schedule.runs[train] = solved.run(train).cloned());
    let survey = Some(survey.with_stairways(scenario, stairways)).filter(Survey::is_workable)?;
    Some(LocalRepair { schedule, objective, survey })
}

struct Part<'a> {
    /// Of the earlier plan.
    survey: &'a Survey,
    scenario: &'a Scenario,
    workings: BTreeSet<usize>,
}

impl Part<'_> {
    /// Also adds those that a rule ties to them, and those that were right behind them. None if that is too many.
    fn add(&mut self, mut joining: Vec<usize>) -> Option<()> {
        let (survey, scenario) = (self.survey, self.scenario);
        let connected = scenario.connections.iter().map(|connection| [connection.feeder, connection.onward]);
        let pinned = scenario.pins.iter().copied().map(Pin::trains);
        let tied = connected.chain(pinned).chain(scenario.couplings.iter().map(|coupling| coupling.trains));
        let ties: Vec<_> = tied.map(|trains| trains.map(|train| survey.working_of(train))).collect();
        while let Some(working) = joining.pop() {
            if self.workings.insert(working) {
                joining
                    .extend(survey.workings_near(&survey.stairways()[working], [0, 1]).filter(|&near| near != working));
                joining.extend(ties.iter().filter(|tie| tie.contains(&Some(working))).flatten().flatten());
            }
        }
        (self.workings.len() * LARGEST_SHARE <= survey.stairways().len()).then_some(())
    }

    fn trains(&self) -> Vec<Vec<TrainId>> {
        self.workings.iter().map(|&working| self.survey.trains_of(working).to_vec()).collect()
    }

    /// A first plan for these workings alone, near to an earlier one, and what it costs.
    fn solve(&self, earlier: &Schedule, request: &Request) -> Option<(Schedule, i64)> {
        let few = &with_only(self.scenario, &self.trains());
        let lowered = lower(few, request.level, request.routes).ok()?;
        let settings = Settings {
            start: lowered.start_from(few, earlier),
            time_limit: PATIENCE.min(request.settings.time_limit),
            work_limit: Some(0),
            threads: 1,
            ..request.settings.clone()
        };
        let (plan, _) = solver::solve(&lowered.problem, Method::Best, &settings, &|_| {}).plan?;
        let plan = lowered.wait_at_platforms(&plan);
        Some((lowered.schedule(few, &plan), check(&lowered.problem, &plan).ok()?))
    }

    /// What these workings cost in the earlier plan, under the timetable that it was made for.
    fn earlier_cost(&self, earlier: &Schedule, request: &Request) -> Option<i64> {
        let few = &with_only(self.survey.scenario(), &self.trains());
        let lowered = lower(few, request.level, request.routes).ok()?;
        let mut cost = 0;
        for (train, events) in lowered.problem.trains.iter().zip(lowered.start_from(few, earlier)) {
            events.last().filter(|&&(op, _)| op + 1 == train.operations.len())?;
            let terms = events
                .iter()
                .flat_map(|&(op, start)| train.operations[op].costs.iter().map(move |term| term.at(start)));
            cost += terms.sum::<i64>();
        }
        Some(cost)
    }
}
