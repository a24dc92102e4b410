//! `stairway check`

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};

use super::answer::{Answer, Result};
use super::input::{Input, Lowering};
use super::{json, terminal};
use crate::api::clock::format_time;
use crate::api::{Conflict, Content, Fault, Findings, Opened, Problem, Realtime};

#[derive(Args)]
pub struct Check {
    /// Check a plan that the file keeps, instead of the forecast
    #[arg(long, value_name = "NAME", conflicts_with_all = ["solution", "level"])]
    plan: Option<String>,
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
        let Opened { content, realtime, .. } = self.input.reading.read(&self.input.file)?;
        let findings = match (content, &self.solution, &self.plan) {
            (Content::Scenario(scenario), Some(solution), _) => {
                return self.verify(&scenario.to_problem(&self.lowering.options())?, solution);
            }
            (Content::Problem(problem), Some(solution), _) => return self.verify(&problem, solution),
            (Content::Problem(problem), None, None) => return self.report(&problem.check(), None, describe_problem),
            (content, None, Some(plan)) => content.into_scenario()?.check_plan(plan)?,
            (Content::Scenario(scenario), None, None) => {
                if let Some(plans) = scenario.plans().map(|name| format!("\"{name}\"")).reduce(|a, b| a + ", " + &b) {
                    terminal::warn(format_args!("note: this checks the forecast; --plan checks a saved plan: {plans}"));
                }
                scenario.check_at(self.lowering.level())
            }
        };
        if let Some(path) = &self.conflicts_csv {
            findings.save_csv(path)?;
        }
        self.report(&findings, realtime.as_ref(), describe_scenario)
    }

    fn report(&self, findings: &Findings, realtime: Option<&Realtime>, describe: fn(&Findings) -> String) -> Result {
        if self.json {
            terminal::print(findings_json(findings, realtime))
        } else {
            terminal::print(describe(findings))
        }?;
        Ok(Answer::from(findings.is_clear()))
    }

    fn verify(&self, problem: &Problem, file: &Path) -> Result {
        let verdict = problem.verify(file)?;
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

fn describe_scenario(findings: &Findings) -> String {
    let Findings { trains, timing_points, blocks, platforms, conflicts, deadlocks, stuck, faults, .. } = findings;
    let earlier = match findings.trains_from_day_before {
        0 => String::new(),
        count => format!(" and {count} from the day before"),
    };
    let mut lines = vec![format!(
        "{trains} trains{earlier}, {timing_points} timing points, {blocks} blocks, {platforms} platforms"
    )];
    lines.extend(conflicts.iter().map(|conflict| format!("{:8}  {}", format_time(conflict.from_s), conflict.message)));
    lines.extend(deadlocks.iter().map(|deadlock| format!("Deadlock: {deadlock}")));
    lines.extend((!stuck.is_empty()).then(|| format!("Stuck behind: {}.", stuck.join(", "))));
    lines.extend(faults.iter().map(|fault| format!("Fault: {fault}")));
    lines.push(format!(
        "Conflicts: {}. Deadlocks: {}. Other faults: {}.",
        conflicts.len(),
        deadlocks.len(),
        faults.len()
    ));
    lines.join("\n")
}

fn describe_problem(Findings { trains, blocks, conflicts, .. }: &Findings) -> String {
    let mut lines = vec![format!("{trains} trains, {blocks} resources; each train alone on its first route:")];
    lines.extend(conflicts.iter().map(|conflict| conflict.message.clone()));
    lines.push(format!("Conflicts: {}.", conflicts.len()));
    lines.join("\n")
}

fn findings_json(findings: &Findings, realtime: Option<&Realtime>) -> Value {
    let fault = |fault: &Fault| json!({ "kind": fault.kind, "train": fault.train, "message": fault.message });
    json!({
        "trains": findings.trains,
        "trains_from_day_before": findings.trains_from_day_before,
        "timing_points": findings.timing_points,
        "blocks": findings.blocks,
        "platforms": findings.platforms,
        "surveyed": findings.surveyed.map(|own| json!({ "signals": own.signals, "switches": own.switches, "track_m": own.track_m })),
        "realtime": realtime.map(json::realtime),
        "conflicts": findings.conflicts.iter().map(conflict_json).collect::<Value>(),
        "deadlocks": findings.deadlock_cycles.iter().map(|cycle| json::deadlock(cycle)).collect::<Value>(),
        "stuck": findings.stuck,
        "faults": findings.fault_details.iter().map(fault).collect::<Value>(),
    })
}

fn conflict_json(conflict: &Conflict) -> Value {
    let mut value = json!({
        "kind": conflict.kind,
        "trains": conflict.trains,
        "blocks": conflict.blocks,
        "from_s": conflict.from_s,
        "to_s": conflict.to_s,
    });
    if let Some(size) = conflict.size_s {
        value["size_s"] = size.into();
    }
    value
}
