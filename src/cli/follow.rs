//! `stairway follow`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::answer::{Answer, Result};
use super::input::{Input, Lowering};
use super::solving::{self, Solving};
use super::{json, terminal};
use crate::api::{Follower, Replanned, Solution};

#[derive(Args)]
#[command(mut_arg("realtime", |flag| flag.required(true)))]
pub struct Follow {
    /// Write each plan to this file, such as plan.pb (GTFS Realtime) or plan.csv
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// End after this many messages, good or bad [default: at Ctrl-C]
    #[arg(long, value_name = "N")]
    messages: Option<usize>,
    /// Print a line of JSON for each plan
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    lowering: Lowering,
    #[command(flatten)]
    solving: Solving,
}

impl Follow {
    pub fn run(self) -> Result {
        let path = self.input.reading.options().realtime.ok_or("name the file to follow with --realtime")?;
        if self.output.as_ref().is_some_and(|output| {
            std::fs::canonicalize(output).ok() == std::fs::canonicalize(&path).ok().or(Some(path.clone()))
        }) {
            return Err("the plan cannot be written to the file that is followed".into());
        }
        let (mut follower, options) =
            (Follower::new(self.input.scenario()?, path), self.solving.options(self.lowering));
        let mut messages = 0;
        while !solving::is_interrupted() && self.messages.is_none_or(|most| messages < most) {
            let Some(news) = follower.poll(&options) else {
                std::thread::sleep(Follower::INTERVAL);
                continue;
            };
            messages += 1;
            match (news, follower.solution()) {
                (Ok(news), Some(solution)) => self.publish(&news, solution)?,
                (Err(error), _) => terminal::warn(format_args!("warning: {error}")),
                (Ok(_), None) => {}
            }
        }
        Ok(Answer::from(follower.solution().is_some()))
    }

    fn publish(&self, Replanned { realtime, changes, .. }: &Replanned, solution: &Solution) -> Result<()> {
        if let Some(path) = &self.output {
            solution.save(path)?;
        }
        if self.json {
            let mut line = json::solution(solution);
            (line["realtime"], line["changes"]) = (json::realtime(realtime), json!(changes));
            return Ok(terminal::print(line)?);
        }
        let delay = terminal::duration(solution.total_delay().unwrap_or_default());
        let changes = changes.map(|count| format!(" Changes of order or track: {count}.")).unwrap_or_default();
        Ok(terminal::print(format_args!("{realtime} The plan has {delay} of delay.{changes}"))?)
    }
}
