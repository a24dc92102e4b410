//! `stairway solve`

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;

use super::convert::{self, Target};
use super::input::{Input, Lowering, Subject};
use super::solving::{self, Solving};
use super::{Answer, Result, json, terminal};
use crate::analysis::{Report, Request};
use crate::formats::{self, displib};
use crate::railway::format_duration;
use crate::solver::Method;

/// How many of the latest trains are listed in words. The JSON has them all.
const LISTED: usize = 10;

#[derive(Args)]
pub struct Solve {
    /// best, keep-order, fcfs, fcfs-safe, ea, sb-RULE[-REOPT], sb-classic, rsb-atc[-reopt] or milp
    #[arg(long, value_name = "NAME", default_value_t)]
    method: Method,
    /// Write the scenario with the plan (.ron), the plan (.csv, .zip) or the problem (.json, .lp)
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write the plan as a solution to the problem that `convert` writes with the same flags
    #[arg(long, value_name = "FILE")]
    displib_solution: Option<PathBuf>,
    /// Also write the delays of a scenario's trains as CSV
    #[arg(long, value_name = "FILE")]
    delays_csv: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    lowering: Lowering,
    #[command(flatten)]
    solving: Solving,
}

impl Solve {
    pub fn run(self) -> Result {
        let began = Instant::now();
        let subject = self.input.subject()?;
        // A name that cannot be written should not cost a solve.
        let target = self.output.as_deref().map(|path| Target::of(path, &subject)).transpose()?;
        let report = solving::solve(
            &subject,
            &Request {
                method: self.method,
                level: self.lowering.level().unwrap_or_default(),
                routes: self.lowering.routes().unwrap_or_default(),
                settings: self.solving.settings_after(began.elapsed()),
                start: None,
            },
        );
        if let Some((plan, objective)) = report.plan.as_ref().zip(report.objective) {
            if let Some(path) = &self.displib_solution {
                formats::write_atomically(path, displib::write_solution(plan, objective).as_bytes())?;
            }
            if let Some((path, target)) = self.output.as_deref().zip(target) {
                self.write(&subject, &report, path, target)?;
            }
        }
        if let (Some(path), Subject::Scenario(scenario), Some(plan)) = (&self.delays_csv, &subject, &report.schedule) {
            formats::write_atomically(path, formats::delays_csv(scenario, plan).as_bytes())?;
        }
        if self.json { terminal::print(json::report(&report)) } else { terminal::print(describe(&report)) }?;
        Ok(Answer::from(report.plan.is_some()))
    }

    fn write(&self, subject: &Subject, report: &Report, path: &Path, target: Target) -> Result<()> {
        match (subject, report.named(report.method.to_string()), target) {
            (Subject::Scenario(scenario), Some(plan), Target::Railway) => {
                Ok(formats::save_with_plan(scenario, plan, path)?)
            }
            _ => convert::write(subject, self.lowering, path, target).map(drop),
        }
    }
}

fn describe(report: &Report) -> String {
    let mut lines = vec![format!("{}: {} after {:.3} s", report.method, report.status, report.elapsed.as_secs_f64())];
    if let Some((objective, total)) = report.objective.zip(report.total_delay()) {
        let bound = report.lower_bound.map(|bound| format!(", lower bound {bound}")).unwrap_or_default();
        let mut late: Vec<_> = report.delays.iter().filter(|(_, delay)| *delay > 0).collect();
        late.sort_by_key(|(_, delay)| -delay);
        lines.push(format!("Objective {objective}{bound}"));
        lines.push(format!(
            "{} of {} trains are late, by {} in all",
            late.len(),
            report.delays.len(),
            format_duration(total)
        ));
        let rows: Vec<_> = late
            .iter()
            .take(LISTED)
            .map(|(train, delay)| vec![format!("  {train}"), format_duration(*delay)])
            .collect();
        lines.extend((!rows.is_empty()).then(|| terminal::table(&rows, 1)));
        lines.extend((late.len() > LISTED).then(|| format!("  and {} more", late.len() - LISTED)));
    }
    lines.extend(remarks(report));
    lines.join("\n")
}

/// Deadlocks and notes, a line for each.
pub fn remarks(report: &Report) -> impl Iterator<Item = String> {
    let deadlocks = report.deadlocks.iter().map(|deadlock| format!("Deadlock: {}", deadlock.describe()));
    let stuck = (!report.stuck.is_empty()).then(|| format!("Stuck behind it: {}", report.stuck.join(", ")));
    deadlocks.chain(stuck).chain(report.notes.iter().cloned())
}
