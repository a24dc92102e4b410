//! `stairway orders`

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::answer::{Answer, Result};
use super::input::{Input, Lowering};
use super::solving::{self, Solving};
use super::terminal;
use crate::api::clock::format_time;
use crate::api::{Content, Instruction, Method, OrderSheet};

#[derive(Args)]
pub struct Orders {
    /// A name as for solve's --method
    #[arg(long, value_name = "NAME", default_value_t)]
    method: Method,
    /// Use a plan that the file keeps, instead of solving
    #[arg(long, value_name = "NAME", conflicts_with_all = ["method", "level", "routes"])]
    plan: Option<String>,
    /// Also write the sheet as .pdf, .csv, .svg or .png
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// List each place's instructions together
    #[arg(long)]
    by_place: bool,
    /// Print the sheet as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    lowering: Lowering,
    #[command(flatten)]
    solving: Solving,
}

impl Orders {
    pub fn run(self) -> Result {
        self.output.iter().try_for_each(OrderSheet::check_path)?;
        let (scenario, options) = (self.input.scenario()?, self.solving.options(self.lowering));
        let sheet = if let Some(plan) = &self.plan {
            scenario.order_sheet(plan, &options)?
        } else {
            let solution = solving::solve(&Content::Scenario(scenario.clone()), self.method, &options);
            solving::remarks(&solution).for_each(terminal::warn);
            if solution.objective().is_none() {
                terminal::warn(format_args!("{} has no plan: {}", self.method, solution.status()));
                return Ok(Answer::No);
            }
            solution.order_sheet(&options)?
        };
        if let Some(path) = &self.output {
            sheet.save(path)?.iter().for_each(terminal::warn);
        }
        let mut instructions: Vec<_> = sheet.instructions().collect();
        if self.by_place {
            instructions.sort_by_cached_key(|own| scenario.points().position(|point| point == own.place));
        }
        if self.json {
            terminal::print(instructions.iter().map(instruction_json).collect::<Value>())?;
        } else {
            terminal::print(describe(&instructions))?;
        }
        Ok(Answer::Yes)
    }
}

fn describe(instructions: &[Instruction]) -> String {
    if instructions.is_empty() {
        return "The plan needs no instructions.".into();
    }
    let row = |own: &Instruction| {
        let minute = format_time(own.time_s.div_euclid(60) * 60);
        vec![minute, own.place.clone(), own.text.clone(), own.reason.clone(), own.saves.clone()]
    };
    let header = ["Time", "Place", "Instruction", "Reason", "Saves"].map(String::from).to_vec();
    terminal::table(&[header].into_iter().chain(instructions.iter().map(row)).collect::<Vec<_>>(), 4)
}

fn instruction_json(own: &Instruction) -> Value {
    json!({
        "kind": own.kind,
        "time_s": own.time_s,
        "place": own.place,
        "train": own.train,
        "text": own.text,
        "reason": own.reason,
        "saving": own.saving,
        "needed": own.is_needed,
    })
}
