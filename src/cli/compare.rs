//! `stairway compare`

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::answer::{Answer, Result};
use super::input::{Input, Lowering};
use super::solving::{self, Solving};
use super::{json, terminal};
use crate::api::clock::{format_duration, format_time};
use crate::api::study::{MethodSpread, SpreadStudy};
use crate::api::{Comparison, Decision, Drawing, Method, Solution};

/// How many decisions are listed in words. The JSON has them all.
const LISTED: usize = 10;

#[derive(Args)]
pub struct Compare {
    /// Names as for solve's --method. The verdict is on the first against the best of the others
    #[arg(long, value_name = "A,B", value_delimiter = ',', default_value = "fcfs,sb-atc")]
    methods: Vec<Method>,
    /// Also draw the plans with their differences marked, as .svg, .pdf or .png
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Compare over this many random disruptions, each in place of the file's own late starts
    #[arg(long, value_name = "N", conflicts_with_all = ["output", "late", "disrupt"], value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    over: Option<u64>,
    /// Their class
    #[arg(long, default_value = "general", requires = "over", value_parser = ["minor", "general", "major"])]
    class: String,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    lowering: Lowering,
    #[command(flatten)]
    solving: Solving,
}

impl Compare {
    pub fn run(self) -> Result {
        if let Some(disruptions) = self.over {
            return self.spread(disruptions);
        }
        let (content, drawing) = (self.input.content()?, Drawing::default());
        if let Some(path) = &self.output {
            drawing.check(&content, self.methods.len(), path)?;
        }
        let options = self.solving.options(self.lowering).fair_for(&self.methods);
        let solutions: Vec<_> = self.methods.iter().map(|&method| solving::solve(&content, method, &options)).collect();
        let comparison = (solutions.len() > 1).then(|| Comparison::of(solutions.clone(), &options)).transpose()?;
        let warnings = match (&self.output, &comparison) {
            (Some(path), Some(comparison)) => comparison.draw(&drawing, path)?,
            (Some(path), None) => drawing.save(&content, &solutions, path)?,
            (None, _) => Vec::new(),
        };
        warnings.iter().for_each(terminal::warn);
        if self.json {
            terminal::print(solutions_json(&solutions, comparison.as_ref()))?;
        } else {
            terminal::print(describe(&solutions, comparison.as_ref()))?;
        }
        Ok(Answer::from(solutions.iter().any(|solution| solution.objective().is_some())))
    }

    fn spread(self, disruptions: u64) -> Result {
        let (scenario, bar) = (self.input.scenario()?, terminal::progress(Some(disruptions)));
        let study = SpreadStudy { methods: self.methods, disruptions, class: self.class };
        let spread = study.run(&scenario, &self.solving.options(self.lowering), |done| bar.set_position(done))?;
        bar.finish_and_clear();
        if self.json {
            let method = |own: &MethodSpread| {
                json!({
                    "method": own.method.to_string(),
                    "wins": own.wins,
                    "seeds": spread.seeds,
                    "objectives": own.objectives,
                    "knock_on_s": own.knock_on_s,
                    "quartiles_s": own.quartiles_s,
                })
            };
            terminal::print(spread.methods.iter().map(method).collect::<Value>())?;
        } else {
            let header = ["Method", "Wins", "Least knock-on", "Lower quartile", "Median", "Upper quartile", "Largest"];
            let row = |own: &MethodSpread| {
                let delays = own.quartiles_s.map_or(["-"; 5].map(String::from), |all| all.map(format_duration));
                [own.method.to_string(), own.wins.to_string()].into_iter().chain(delays).collect()
            };
            let rows: Vec<_> =
                [header.map(String::from).to_vec()].into_iter().chain(spread.methods.iter().map(row)).collect();
            terminal::print(format_args!("{}\n\n{spread}", terminal::table(&rows, 1)))?;
        }
        Ok(Answer::from(spread.methods.iter().any(|own| own.quartiles_s.is_some())))
    }
}

fn solutions_json(solutions: &[Solution], comparison: Option<&Comparison>) -> Value {
    let decision = |own: Decision| json!({ "trains": own.trains, "place": own.place, "time_s": own.time_s, "saving": own.saving, "message": own.message });
    let one = |(index, solution): (usize, &Solution)| {
        let (mut value, won) = (json::solution(solution), comparison.filter(|all| all.better() == Some(index)));
        value["verdict"] = comparison.map(Comparison::verdict).into();
        value["is_better"] = won.is_some().into();
        value["decisions"] = won.into_iter().flat_map(Comparison::decisions).map(decision).collect();
        value
    };
    solutions.iter().enumerate().map(one).collect()
}

fn describe(solutions: &[Solution], comparison: Option<&Comparison>) -> String {
    let header =
        ["Method", "Routes", "Status", "Objective", "Total delay", "Largest", "Late trains", "Time", "Knock-on"];
    let mut rows: Vec<_> = [header.map(String::from).to_vec()].into_iter().chain(solutions.iter().map(row)).collect();
    let driven: Vec<_> = solutions.iter().map(|own| own.energy_kwh().zip(own.unplanned_stops())).collect();
    if driven.iter().any(Option::is_some) {
        let cells = driven.iter().map(|own| {
            own.map_or(["-"; 2].map(String::from), |(energy, stops)| [format!("{energy:.0} kWh"), stops.to_string()])
        });
        let columns = [["Energy", "Unplanned stops"].map(String::from)].into_iter().chain(cells);
        rows.iter_mut().zip(columns).for_each(|(row, cells)| row.extend(cells));
    }
    let mut lines = vec![terminal::table(&rows, 3)];
    for solution in solutions {
        lines.extend(solution.measures().iter().map(|own| format!("{}: {}.", solution.method(), own.message)));
        lines.extend(solving::remarks(solution).map(|remark| format!("{}: {remark}", solution.method())));
    }
    if let Some(comparison) = comparison {
        let decisions = comparison.decisions();
        lines.push(format!("\n{}", comparison.verdict()));
        lines.extend((!decisions.is_empty()).then(|| "\nThe decisions that differ:".into()));
        lines.extend(
            decisions.iter().take(LISTED).map(|own| format!("  {:8}  {}", format_time(own.time_s), own.message)),
        );
        lines.extend((decisions.len() > LISTED).then(|| format!("  and {} more", decisions.len() - LISTED)));
    }
    lines.join("\n")
}

fn row(solution: &Solution) -> Vec<String> {
    let figure = |text: Option<String>| text.unwrap_or_else(|| "-".into());
    let late = solution.delays().filter(|(_, delay)| !delay.is_zero()).count();
    vec![
        solution.method().to_string(),
        solution.routes().to_string(),
        solution.status().to_string(),
        figure(solution.objective().map(|objective| objective.to_string())),
        figure(solution.total_delay().map(terminal::duration)),
        figure(solution.max_delay().map(terminal::duration)),
        figure(solution.objective().map(|_| late.to_string())),
        format!("{:.3} s", solution.solve_time().as_secs_f64()),
        figure(solution.knock_on_delay().map(terminal::duration)),
    ]
}
