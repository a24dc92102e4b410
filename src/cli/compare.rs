//! `stairway compare`

use clap::Args;

use super::answer::{Answer, Result};
use super::input::{Input, Lowering};
use super::solving::{self, Solving};
use super::{json, terminal};
use crate::api::{Method, Solution};

#[derive(Args)]
pub struct Compare {
    /// Names as for solve's --method
    #[arg(long, value_name = "A,B", value_delimiter = ',', default_value = "fcfs,sb-atc")]
    methods: Vec<Method>,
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
        let content = self.input.content()?;
        let options = self.solving.options(self.lowering).fair_for(&self.methods);
        let solutions: Vec<_> = self.methods.iter().map(|&method| solving::solve(&content, method, &options)).collect();
        if self.json {
            terminal::print(solutions.iter().map(json::solution).collect::<serde_json::Value>())?;
        } else {
            let header = ["Method", "Routes", "Status", "Objective", "Total delay", "Largest", "Late trains", "Time"];
            let rows = std::iter::once(header.map(String::from).to_vec()).chain(solutions.iter().map(row));
            terminal::print(terminal::table(&rows.collect::<Vec<_>>(), 3))?;
            for solution in &solutions {
                solving::remarks(solution)
                    .try_for_each(|remark| terminal::print(format_args!("{}: {remark}", solution.method())))?;
            }
        }
        Ok(Answer::from(solutions.iter().any(|solution| solution.objective().is_some())))
    }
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
    ]
}
