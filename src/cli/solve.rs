//! `stairway solve`

use std::cmp::Reverse;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::answer::{Answer, Result};
use super::convert::{self, Target};
use super::input::{Input, Lowering};
use super::solving::{self, Solving};
use super::{json, terminal};
use crate::api::{Content, Method, Solution};

/// How many of the latest trains are listed in words. The JSON has them all.
const LISTED: usize = 10;

#[derive(Args)]
pub struct Solve {
    #[arg(long, value_name = "NAME", default_value_t, help = methods_help())]
    method: Method,
    /// Write the scenario with the plan (.ron), the plan (.csv, .zip, .railml, .pb, .oud2, .pyetgr) or the problem (.json, .lp)
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write the plan as a solution to the problem that `convert` writes with the same flags
    #[arg(long, value_name = "FILE")]
    displib_solution: Option<PathBuf>,
    /// Also write the delays of a scenario's trains as CSV
    #[arg(long, value_name = "FILE")]
    delays_csv: Option<PathBuf>,
    /// With --drive, also write each train's speed curve as CSV
    #[arg(long, value_name = "OUT")]
    speeds_csv: Option<PathBuf>,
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

fn methods_help() -> String {
    let names: Vec<_> = Method::all().map(|method| method.to_string()).collect();
    format!("One of {}", names.join(", "))
}

impl Solve {
    pub fn run(self) -> Result {
        let began = Instant::now();
        let content = self.input.content()?;
        // A name that cannot be written should not cost a solve.
        let target = self.output.as_deref().map(|path| Target::of(path, &content)).transpose()?;
        if self.speeds_csv.is_some() && !matches!(&content, Content::Scenario(scenario) if scenario.is_driven()) {
            return Err("--speeds-csv needs a railway on which trains accelerate and brake: add --drive".into());
        }
        let options = self.solving.options(self.lowering).time_limit(self.solving.time_after(began.elapsed()));
        let solution = solving::solve(&content, self.method, &options);
        if solution.objective().is_some() {
            self.write(&content, &solution, target)?;
        }
        if self.json { terminal::print(json::solution(&solution)) } else { terminal::print(describe(&solution)) }?;
        Ok(Answer::from(solution.objective().is_some()))
    }

    fn write(&self, content: &Content, solution: &Solution, target: Option<Target>) -> Result<()> {
        if let Some(path) = &self.displib_solution {
            solution.save_displib(path)?;
        }
        match self.output.as_deref().zip(target) {
            Some((path, Target::Railway)) => solution.save(path)?,
            Some((path, target)) => convert::write(content, self.lowering, path, target).map(drop)?,
            None => {}
        }
        if let Some(path) = &self.speeds_csv {
            solution.save_speeds(path)?;
        }
        if let (Some(path), Content::Scenario(_)) = (&self.delays_csv, content) {
            solution.save_delays(path)?;
        }
        Ok(())
    }
}

fn describe(solution: &Solution) -> String {
    let seconds = solution.solve_time().as_secs_f64();
    let mut lines = vec![format!("{}: {} after {seconds:.3} s", solution.method(), solution.status())];
    if let Some((objective, total)) = solution.objective().zip(solution.total_delay()) {
        let bound = solution.lower_bound().map(|bound| format!(", lower bound {bound}")).unwrap_or_default();
        let mut late: Vec<_> = solution.delays().filter(|(_, delay)| !delay.is_zero()).collect();
        late.sort_by_key(|&(_, delay)| Reverse(delay));
        lines.push(format!("Objective {objective}{bound}"));
        let trains = solution.delays().count();
        lines.push(format!("{} of {trains} trains are late, by {} in all", late.len(), terminal::duration(total)));
        let driven = solution.energy_kwh().zip(solution.unplanned_stops());
        lines
            .extend(driven.map(|(energy, stops)| format!("Traction energy {energy:.0} kWh; unplanned stops: {stops}")));
        let row = |&(train, delay): &(&str, _)| vec![format!("  {train}"), terminal::duration(delay)];
        let rows: Vec<_> = late.iter().take(LISTED).map(row).collect();
        lines.extend((!rows.is_empty()).then(|| terminal::table(&rows, 1)));
        lines.extend((late.len() > LISTED).then(|| format!("  and {} more", late.len() - LISTED)));
    }
    lines.extend(solution.measures().iter().map(|measure| format!("Measure: {}.", measure.message)));
    lines.extend(solving::remarks(solution));
    lines.join("\n")
}
