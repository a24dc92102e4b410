//! `stairway running-time`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::answer::{Answer, Result};
use super::terminal;
use crate::api::{self, clock};

#[derive(Args)]
pub struct RunningTime {
    /// A train in railtoolkit's rolling-stock schema
    #[arg(long, value_name = "FILE")]
    stock: PathBuf,
    /// A path in railtoolkit's running-path schema
    #[arg(long, value_name = "FILE")]
    path: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl RunningTime {
    pub fn run(self) -> Result {
        let run = api::RunningTime::of(&self.stock, &self.path)?;
        if self.json {
            terminal::print(json!({
                "train": run.train,
                "path": run.path,
                "running_time_s": run.running_time_s,
                "distance_m": run.distance_m,
                "top_speed_kmh": run.top_speed_kmh,
                "energy_kwh": run.energy_kwh,
            }))?;
        } else {
            terminal::print(format!(
                "{} on {}\n{:.3} km in {} ({:.2} s), at up to {:.0} km/h, with {:.0} kWh at the wheels",
                run.train,
                run.path,
                f64::from(run.distance_m) / 1000.0,
                clock::format_duration(run.running_time_s.round() as i64),
                run.running_time_s,
                run.top_speed_kmh,
                run.energy_kwh,
            ))?;
        }
        Ok(Answer::Yes)
    }
}
