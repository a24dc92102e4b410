//! `stairway robustness`

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};

use super::answer::{Answer, Result};
use super::input::{Input, Lowering};
use super::solving::Solving;
use super::terminal;
use crate::api::clock::parse_duration;
use crate::api::study::{self, Estimate, RobustnessStudy};
use crate::api::{ErrorKind, Method, Scenario};

/// How many trains and places are listed in words. The JSON has them all.
const LISTED: usize = 5;

#[derive(Args)]
pub struct Robustness {
    /// How many days to draw
    #[arg(long, value_name = "N", default_value_t = RobustnessStudy::default().days as u32, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    days: u32,
    /// The method that dispatches each day
    #[arg(long, value_name = "NAME", default_value_t = Method::FcfsSafe)]
    method: Method,
    /// The share of trains that start late, and their mean delay [default: 30%:2m]
    #[arg(long, value_name = "SHARE:MEAN", value_parser = risk)]
    late_starts: Option<(f64, Duration)>,
    /// The share of stops that take longer, and by how much on average [default: 10%:45s]
    #[arg(long, value_name = "SHARE:MEAN", value_parser = risk)]
    long_dwells: Option<(f64, Duration)>,
    /// Another timetable, to compare with on the same draws
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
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

fn risk(text: &str) -> std::result::Result<(f64, Duration), &'static str> {
    let read = |(percent, mean): (&str, &str)| {
        let percent = percent.parse::<f64>().ok().filter(|percent| (0.0..=100.0).contains(percent))?;
        Some((percent / 100.0, parse_duration(mean).ok()?))
    };
    text.split_once("%:").and_then(read).ok_or("write it like 30%:2m")
}

impl Robustness {
    pub fn run(self) -> Result {
        let scenario = self.input.scenario()?;
        let other = match &self.against {
            Some(file) => Some(self.input.reading.open(file)?.into_scenario()?),
            None => None,
        };
        let Some(result) = self.study(&scenario)? else { return Ok(Answer::No) };
        let other = other.map(|other| self.study(&other)).transpose()?.flatten();
        if self.json {
            let mut value = result_json(&result);
            if let Some(other) = &other {
                let gain = result.gain_over(other);
                value["against"] = figures_json(other);
                value["punctuality_gain"] = json!({ "mean": gain.mean, "margin": gain.margin });
            }
            terminal::print(value)?;
        } else {
            terminal::print(describe(&result, other.as_ref()))?;
        }
        Ok(Answer::from(result.days > result.days_without_plan))
    }

    /// None if some train has no way through on any day.
    fn study(&self, scenario: &Scenario) -> Result<Option<study::Robustness>> {
        let usual = RobustnessStudy::default();
        let study = RobustnessStudy {
            days: self.days as usize,
            late_starts: self.late_starts.unwrap_or(usual.late_starts),
            long_dwells: self.long_dwells.unwrap_or(usual.long_dwells),
        };
        let (options, bar) =
            (self.solving.options(self.lowering).method(self.method), terminal::progress(Some(self.days.into())));
        match study.run(scenario, &options, |done| bar.set_position(done as u64)) {
            Err(error) if error.kind() == ErrorKind::Infeasible => {
                terminal::warn(format_args!("infeasible: {error}"));
                Ok(None)
            }
            result => Ok(Some(result?)),
        }
    }
}

fn figures_json(result: &study::Robustness) -> Value {
    let Estimate { mean, margin } = result.punctuality;
    json!({
        "days": result.days,
        "days_without_plan": result.days_without_plan,
        "punctuality": mean,
        "punctuality_interval": [(mean - margin).max(0.0), (mean + margin).min(1.0)],
        "mean_delay_s": result.mean_delay_s,
        "mean_knock_on_s": result.mean_knock_on_s,
        "notes": result.notes,
    })
}

fn result_json(result: &study::Robustness) -> Value {
    let trains = result.trains.iter().map(|record| {
        json!({
            "train": record.train,
            "punctuality": record.punctuality,
            "mean_delay_s": record.mean_delay_s,
            "mean_knock_on_s": record.mean_knock_on_s,
            "waiting_caused_s": record.waiting_caused_s,
        })
    });
    let places = result.places.iter().map(|(name, waiting)| json!({ "name": name, "waiting_s": waiting }));
    let mut value = figures_json(result);
    (value["trains"], value["places"]) = (trains.collect(), places.collect());
    value
}

fn describe(result: &study::Robustness, other: Option<&study::Robustness>) -> String {
    let mut lines = vec![result.to_string()];
    lines.extend(other.map(|other| result.compare_with(other)));
    let trains = result.trains.iter().map(|record| (record.train.clone(), record.waiting_caused_s));
    for (heading, causes) in [("Train", trains.collect()), ("Place", result.places.clone())] {
        let mut rows = vec![vec![heading.into(), "Waited for, a day".into()]];
        let causes = causes.into_iter().filter(|(_, waiting)| *waiting > 0.0).take(LISTED);
        rows.extend(causes.map(|(name, waiting)| vec![name, format!("{waiting:.0} s")]));
        lines.extend((rows.len() > 1).then(|| format!("\n{}", terminal::table(&rows, 1))));
    }
    lines.extend(result.notes.iter().cloned());
    lines.join("\n")
}
