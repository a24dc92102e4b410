//! `stairway paths`

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};

use super::answer::{Answer, Result};
use super::input::{Input, Lowering};
use super::solving::Solving;
use super::{terminal, values};
use crate::api::Call;
use crate::api::clock::{format_duration, format_time};
use crate::api::study::{PathStudy, TrainPath};

#[derive(Args)]
pub struct Paths {
    /// Where the train stops, from its origin to its destination; give it twice or more
    #[arg(long = "stop", value_name = "POINT", required = true)]
    stops: Vec<String>,
    /// Its earliest departure
    #[arg(long, value_name = "HH:MM", value_parser = values::time)]
    from: String,
    /// Its latest departure [default: an hour later]
    #[arg(long, value_name = "HH:MM", value_parser = values::time)]
    to: Option<String>,
    /// Its class [default: the first]
    #[arg(long, value_name = "NAME")]
    class: Option<String>,
    /// The least time at each stop on the way
    #[arg(long, value_name = "TIME", default_value = "1m", value_parser = values::duration)]
    dwell: Duration,
    /// Its name
    #[arg(long, default_value = "Extra")]
    name: String,
    /// Write the scenario with the best path added, as .ron, .csv or .zip
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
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

impl Paths {
    pub fn run(self) -> Result {
        let mut scenario = self.input.scenario()?;
        let Self { stops, from, to, class, dwell, name, .. } = self;
        let found =
            PathStudy { stops, from, to, class, dwell, name }.run(&scenario, &self.solving.options(self.lowering))?;
        if let Some((file, best)) = self.output.as_ref().zip(found.first()) {
            best.add_to(&mut scenario)?;
            scenario.save(file)?;
        }
        let is_free = found.first().is_some_and(|path| path.room_s.is_some());
        if self.json {
            terminal::print(json!({ "paths": found.iter().map(path_json).collect::<Value>() }))?;
        } else {
            terminal::print(describe(&found, is_free))?;
        }
        Ok(Answer::from(is_free))
    }
}

fn path_json(path: &TrainPath) -> Value {
    let call = |call: &Call| {
        json!({
            "point": call.point,
            "stops": call.stops,
            "arrival_s": call.arrival_s,
            "departure_s": call.departure_s,
            "line_track": call.line_track,
            "track": call.track,
        })
    };
    json!({
        "departure_s": path.departure_s,
        "arrival_s": path.arrival_s,
        "lost_s": path.lost_s,
        "free": path.room_s.is_some(),
        "room_s": path.room_s,
        "trains_delayed": path.trains_delayed,
        "delay_to_others_s": path.delay_to_others_s,
        "calls": path.calls.iter().map(call).collect::<Value>(),
    })
}

fn describe(found: &[TrainPath], is_free: bool) -> String {
    if found.is_empty() {
        return "No path is free, and no plan was found that makes room for one.".into();
    }
    let mut rows = vec![["Leaves", "Arrives", "Loses", ""].map(String::from).to_vec()];
    rows.extend(found.iter().map(|path| {
        vec![
            format_time(path.departure_s),
            format_time(path.arrival_s),
            format_duration(path.lost_s),
            path.message.clone(),
        ]
    }));
    format!("{}{}", if is_free { "" } else { "No path is free. These cost the least:\n" }, terminal::table(&rows, 4))
}
