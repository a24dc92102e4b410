//! `stairway compare`

use clap::Args;

use super::input::{Input, Lowering};
use super::solving::{self, Solving};
use super::{Answer, Result, json, solve, terminal};
use crate::analysis::{Report, Request};
use crate::railway::{Routes, format_duration};
use crate::solver::Method;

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
        let subject = self.input.subject()?;
        let routes = self.lowering.routes().unwrap_or_else(|| Routes::fair_for(&self.methods));
        let request = Request {
            level: self.lowering.level().unwrap_or_default(),
            routes,
            settings: self.solving.settings(),
            ..Request::default()
        };
        let reports: Vec<_> = self
            .methods
            .iter()
            .map(|&method| solving::solve(&subject, &Request { method, ..request.clone() }))
            .collect();
        if self.json {
            terminal::print(reports.iter().map(json::report).collect::<serde_json::Value>())?;
        } else {
            let header = ["Method", "Routes", "Status", "Objective", "Total delay", "Largest", "Late trains", "Time"]
                .map(String::from)
                .to_vec();
            terminal::print(terminal::table(
                &std::iter::once(header).chain(reports.iter().map(row)).collect::<Vec<_>>(),
                3,
            ))?;
            for report in &reports {
                solve::remarks(report)
                    .try_for_each(|remark| terminal::print(format_args!("{}: {remark}", report.method)))?;
            }
        }
        Ok(Answer::from(reports.iter().any(|report| report.plan.is_some())))
    }
}

fn row(report: &Report) -> Vec<String> {
    let figure = |text: Option<String>| text.unwrap_or_else(|| "-".into());
    vec![
        report.method.to_string(),
        report.routes.to_string(),
        report.status.to_string(),
        figure(report.objective.map(|objective| objective.to_string())),
        figure(report.total_delay().map(format_duration)),
        figure(report.max_delay().map(format_duration)),
        figure(report.objective.map(|_| report.delays.iter().filter(|(_, delay)| *delay > 0).count().to_string())),
        format!("{:.3} s", report.elapsed.as_secs_f64()),
    ]
}
