//! What each instruction saves: by how much the objective rises if it alone is taken back.
//!
//! An order or a track is reversed, and the rest settled again, under the plan's measures. Without
//! a measure or a connection, `best` solves again from the plan. So savings do not add up.

use std::time::Instant;

use rayon::prelude::*;

use super::{Alternative, Instruction};
use crate::analysis::comparison::Worth;
use crate::analysis::{Request, Survey, repair};
use crate::railway::{Directive, MeasureAction, NamedPlan, Scenario, Time, lower};
use crate::solver::{Reversal, Settings, Status, savings};

/// The moves that `best` tries in making up for what is taken back.
const MOVES: u64 = 150;

pub(super) fn measure(sheet: &mut [Instruction], survey: &Survey, plan: &NamedPlan, settings: &Settings) {
    let began = Instant::now();
    reverse(sheet, survey, plan, &Settings { time_limit: settings.time_limit / 2, ..settings.clone() });
    let measure = |instruction: &mut Instruction| {
        let time_limit = settings.time_limit.saturating_sub(began.elapsed());
        let settings = Settings { time_limit, threads: 1, work_limit: Some(MOVES), ..settings.clone() };
        if instruction.alternative == Alternative::None {
            instruction.worth = Worth::Needed;
        } else if let Some((scenario, cost)) = without(instruction, survey.booked()) {
            let (level, routes, start) = (plan.schedule.level, plan.routes, Some(plan.schedule.clone()));
            let report = repair(&scenario, &Request { level, routes, settings, start, ..Request::default() }, &|_| {});
            instruction.worth = match report.objective {
                _ if report.status == Status::Infeasible => Worth::Needed,
                // A search that was cut short would overstate the saving.
                Some(objective) if report.elapsed < time_limit => Worth::Saves(objective + cost - plan.objective),
                _ => Worth::Unmeasured,
            };
        }
    };
    settings.in_thread_pool(|| sheet.par_iter_mut().for_each(measure));
}

/// The scenario in which an instruction cannot be given, and what that costs by itself.
fn without(instruction: &Instruction, scenario: &Scenario) -> Option<(Scenario, i64)> {
    let mut scenario = Scenario { plans: Vec::new(), ..scenario.clone() };
    match instruction.alternative {
        Alternative::Forbid(measure) => {
            let at = (measure.action == MeasureAction::SkipStop).then_some(measure.at);
            scenario.regulation.direct(Directive { train: measure.train, kind: measure.kind(), at, is_ordered: false });
            Some((scenario, 0))
        }
        Alternative::BreakConnection(feeder) => {
            let own = (feeder, instruction.train, instruction.point);
            let index = scenario.connections.iter().position(|link| (link.feeder, link.onward, link.point) == own)?;
            let cost = scenario.connections.remove(index).cost;
            Some((scenario, cost))
        }
        _ => None,
    }
}

fn reverse(sheet: &mut [Instruction], survey: &Survey, plan: &NamedPlan, settings: &Settings) {
    let scenario = survey.scenario().without_measures();
    let Ok(lowered) = lower(&scenario, plan.schedule.level, plan.routes) else { return };
    let reversal = |instruction: &Instruction| {
        let (train, resource, time, held): (_, _, Time, _) = match instruction.alternative {
            Alternative::GoFirst(other, resource, time) => {
                (other, resource, time, survey.working_of(instruction.train))
            }
            Alternative::KeepOff(resource, time) => (instruction.train, resource, time, None),
            _ => return None,
        };
        let resources = (0..lowered.problem.resources.len()).filter(|&own| lowered.original(own) == Some(resource));
        let (train, time) = (survey.working_of(train)?, time - lowered.time(0));
        Some(Reversal { train, resources: resources.collect(), time, goes_before: held })
    };
    let (reversals, instructions): (Vec<_>, Vec<_>) =
        sheet.iter_mut().filter_map(|instruction| Some((reversal(instruction)?, instruction))).unzip();
    let found = savings(&lowered.problem, &lowered.events(&scenario, &plan.schedule), &reversals, settings);
    for (instruction, saving) in instructions.into_iter().zip(found) {
        instruction.worth = saving.map_or(Worth::Needed, Worth::Saves);
    }
}
