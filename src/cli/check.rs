//! `stairway check`

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};

use super::input::{Input, Lowering, Subject};
use super::{Answer, Result, terminal};
use crate::analysis::{Conflict, Fault, Survey};
use crate::dispatch::{self, Problem};
use crate::formats::{self, Content};
use crate::railway::{Scenario, lower};
use crate::solver::{Clash, clashes};

#[derive(Args)]
pub struct Check {
    /// Also write a scenario's conflicts as CSV
    #[arg(long, value_name = "FILE")]
    conflicts_csv: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    /// A DISPLIB solution to verify against the file's problem
    #[arg(help_heading = None)]
    solution: Option<PathBuf>,
    #[command(flatten)]
    lowering: Lowering,
}

impl Check {
    pub fn run(self) -> Result {
        match (self.input.subject()?, &self.solution) {
            (Subject::Scenario(scenario), None) => self.survey(&scenario),
            (Subject::Problem(problem), None) => self.survey_problem(&problem),
            (Subject::Problem(problem), Some(solution)) => self.verify(&problem, solution),
            (Subject::Scenario(scenario), Some(solution)) => {
                let lowered = lower(
                    &scenario,
                    self.lowering.level().unwrap_or_default(),
                    self.lowering.routes().unwrap_or_default(),
                )?;
                self.verify(&lowered.problem, solution)
            }
        }
    }

    fn survey(&self, scenario: &Scenario) -> Result {
        let survey = Survey::forecast(scenario, self.lowering.level().unwrap_or_default());
        if let Some(path) = &self.conflicts_csv {
            formats::write_atomically(path, formats::conflicts_csv(&survey).as_bytes())?;
        }
        let (network, conflicts, faults, deadlocks) =
            (&scenario.network, survey.conflicts(), survey.faults(), survey.deadlocks());
        let (trains, points, blocks, platforms) =
            (scenario.running().count(), network.points.len(), network.block_count(), network.platform_count());
        if self.json {
            terminal::print(json!({
                "trains": trains,
                "timing_points": points,
                "blocks": blocks,
                "platforms": platforms,
                "conflicts": conflicts.iter().map(|conflict| conflict_json(scenario, conflict)).collect::<Value>(),
                "deadlocks": super::json::deadlocks(&deadlocks),
                "faults": faults.iter().map(|fault| fault_json(scenario, fault)).collect::<Value>(),
            }))?;
        } else {
            let mut lines =
                vec![format!("{trains} trains, {points} timing points, {blocks} blocks, {platforms} platforms")];
            lines.extend(
                conflicts
                    .iter()
                    .map(|conflict| format!("{:8}  {}", conflict.window.from.to_string(), conflict.describe(scenario))),
            );
            lines.extend(deadlocks.iter().map(|deadlock| format!("Deadlock: {}", deadlock.describe())));
            lines.extend(faults.iter().map(|fault| format!("Fault: {}", fault.describe(scenario))));
            lines.push(format!(
                "Conflicts: {}. Deadlocks: {}. Other faults: {}.",
                conflicts.len(),
                deadlocks.len(),
                faults.len()
            ));
            terminal::print(lines.join("\n"))?;
        }
        Ok(Answer::from(conflicts.is_empty() && faults.is_empty()))
    }

    fn survey_problem(&self, problem: &Problem) -> Result {
        let clashes = clashes(problem);
        let names =
            |clash: &Clash| (clash.trains.map(|train| &problem.trains[train].name), &problem.resources[clash.resource]);
        if self.json {
            let conflict = |clash: &Clash| json!({ "kind": "overlap", "trains": names(clash).0, "blocks": [names(clash).1], "from_s": clash.from, "to_s": clash.to });
            terminal::print(json!({
                "trains": problem.trains.len(),
                "timing_points": 0,
                "blocks": problem.resources.len(),
                "platforms": 0,
                "conflicts": clashes.iter().map(conflict).collect::<Value>(),
                "deadlocks": [],
                "faults": [],
            }))?;
        } else {
            let mut lines = vec![format!(
                "{} trains, {} resources; each train alone on its first route:",
                problem.trains.len(),
                problem.resources.len()
            )];
            for clash in &clashes {
                let ([first, second], resource) = names(clash);
                lines
                    .push(format!("{first} and {second} both hold {resource} from {} s to {} s", clash.from, clash.to));
            }
            lines.push(format!("Conflicts: {}.", clashes.len()));
            terminal::print(lines.join("\n"))?;
        }
        Ok(Answer::from(clashes.is_empty()))
    }

    fn verify(&self, problem: &Problem, file: &Path) -> Result {
        let Content::Solution(solution) = self.input.reading.open(file)? else {
            return Err(format!("{}: it is not a DISPLIB solution", file.display()).into());
        };
        let verdict = match dispatch::check(problem, &solution.plan) {
            Ok(cost) if cost != solution.objective => {
                Err(format!("it states the objective {}, but costs {cost}", solution.objective))
            }
            checked => checked.map_err(|violation| violation.to_string()),
        };
        match &verdict {
            _ if self.json => terminal::print(
                json!({ "valid": verdict.is_ok(), "objective": verdict.as_ref().ok(), "violation": verdict.as_ref().err() }),
            ),
            Ok(cost) => terminal::print(format_args!("The solution is valid. Its objective is {cost}.")),
            Err(violation) => terminal::print(format_args!("The solution is invalid: {violation}.")),
        }?;
        Ok(Answer::from(verdict.is_ok()))
    }
}

fn conflict_json(scenario: &Scenario, conflict: &Conflict) -> Value {
    json!({
        "kind": conflict.kind.name(),
        "trains": conflict.trains().map(|train| &scenario.trains[train].name).collect::<Vec<_>>(),
        "blocks": conflict.resource_names(scenario),
        "from_s": conflict.window.from.0,
        "to_s": conflict.window.to.0,
        "size_s": conflict.size,
    })
}

fn fault_json(scenario: &Scenario, fault: &Fault) -> Value {
    json!({ "kind": fault.kind.name(), "train": scenario.trains[fault.train].name, "message": fault.describe(scenario) })
}
