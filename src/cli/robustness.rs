//! `stairway robustness`

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};

use super::input::{Input, Lowering};
use super::solving::Solving;
use super::{Answer, Result, terminal};
use crate::analysis::Request;
use crate::analysis::robustness::{self, Estimate, Risk, Risks, Study};
use crate::formats::Content;
use crate::railway::{Scenario, parse_duration};
use crate::solver::Method;

/// How many trains and places are listed in words. The JSON has them all.
const LISTED: usize = 5;

#[derive(Args)]
pub struct Robustness {
    /// How many days to draw
    #[arg(long, value_name = "N", default_value_t = Study::default().days as u32, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    days: u32,
    /// The method that dispatches each day
    #[arg(long, value_name = "NAME", default_value_t = Study::default().request.method)]
    method: Method,
    /// The share of trains that start late, and their mean delay [default: 30%:2m]
    #[arg(long, value_name = "SHARE:MEAN", value_parser = risk)]
    late_starts: Option<Risk>,
    /// The share of stops that take longer, and by how much on average [default: 10%:45s]
    #[arg(long, value_name = "SHARE:MEAN", value_parser = risk)]
    long_dwells: Option<Risk>,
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

fn risk(text: &str) -> std::result::Result<Risk, &'static str> {
    let read = |(percent, mean): (&str, &str)| {
        let percent = percent.parse::<f64>().ok().filter(|percent| (0.0..=100.0).contains(percent))?;
        Some(Risk { chance: percent / 100.0, mean: parse_duration(mean).ok()? })
    };
    text.split_once("%:").and_then(read).ok_or("write it like 30%:2m")
}

impl Robustness {
    pub fn run(self) -> Result {
        let scenario = self.input.scenario()?;
        let other = self.against.as_ref().map(|file| self.other(file)).transpose()?;
        let Some(result) = self.study(&scenario) else { return Ok(Answer::No) };
        let other = other.and_then(|other| self.study(&other));
        if self.json {
            let mut value = result_json(&scenario, &result);
            if let Some(other) = &other {
                let gain = result.gain_over(other);
                value["against"] = figures_json(other);
                value["punctuality_gain"] = json!({ "mean": gain.mean, "margin": gain.margin });
            }
            terminal::print(value)?;
        } else {
            terminal::print(describe(&scenario, &result, other.as_ref()))?;
        }
        Ok(Answer::from(result.planned_days() > 0))
    }

    fn other(&self, file: &Path) -> Result<Scenario> {
        let Content::Scenario(mut scenario) = self.input.reading.open(file)? else {
            return Err(format!("{}: it has no timetable to compare with", file.display()).into());
        };
        self.input.reading.disruptions.add_to(&mut scenario)?;
        Ok(scenario)
    }

    /// None if some train has no way through on any day.
    fn study(&self, scenario: &Scenario) -> Option<robustness::Robustness> {
        let usual = Risks::default();
        let study = Study {
            days: self.days as usize,
            risks: Risks {
                start: self.late_starts.unwrap_or(usual.start),
                dwell: self.long_dwells.unwrap_or(usual.dwell),
            },
            request: Request {
                method: self.method,
                level: self.lowering.level().unwrap_or_default(),
                routes: self.lowering.routes().unwrap_or_default(),
                settings: self.solving.settings(),
                start: None,
            },
        };
        let bar = terminal::progress(Some(self.days.into()));
        let result = study.run(scenario, &|done| bar.set_position(done as u64));
        result.inspect_err(|blocked| terminal::warn(format_args!("infeasible: {blocked}"))).ok()
    }
}

fn figures_json(result: &robustness::Robustness) -> Value {
    let Estimate { mean, margin } = result.punctuality();
    json!({
        "days": result.days.len(),
        "days_without_plan": result.days.len() - result.planned_days(),
        "punctuality": mean,
        "punctuality_interval": [(mean - margin).max(0.0), (mean + margin).min(1.0)],
        "mean_delay_s": result.mean_delay(),
        "mean_knock_on_s": result.mean_knock_on(),
        "notes": result.notes,
    })
}

fn result_json(scenario: &Scenario, result: &robustness::Robustness) -> Value {
    let trains = result.trains.iter().map(|(train, record)| {
        json!({
            "train": scenario.trains[*train].name,
            "punctuality": record.punctual_days as f64 / result.days.len().max(1) as f64,
            "mean_delay_s": result.daily(record.delay),
            "mean_knock_on_s": result.daily(record.knock_on),
            "waiting_caused_s": result.daily(record.waiting_caused),
        })
    });
    let places = result.places.iter();
    let places = places.map(
        |&(place, waiting)| json!({ "name": scenario.network.section_name(place), "waiting_s": result.daily(waiting) }),
    );
    let mut value = figures_json(result);
    (value["trains"], value["places"]) = (trains.collect(), places.collect());
    value
}

fn describe(scenario: &Scenario, result: &robustness::Robustness, other: Option<&robustness::Robustness>) -> String {
    let mut lines = vec![result.to_string()];
    lines.extend(other.map(|other| result.compare_with(other)));
    let trains =
        result.trains.iter().map(|(train, record)| (scenario.trains[*train].name.clone(), record.waiting_caused));
    let places = result.places.iter().map(|&(place, waiting)| (scenario.network.section_name(place), waiting));
    for (heading, causes) in [("Train", trains.collect::<Vec<_>>()), ("Place", places.collect())] {
        let mut rows = vec![vec![heading.into(), "Waited for, a day".into()]];
        let causes = causes.into_iter().filter(|(_, waiting)| *waiting > 0).take(LISTED);
        rows.extend(causes.map(|(name, waiting)| vec![name, format!("{:.0} s", result.daily(waiting))]));
        lines.extend((rows.len() > 1).then(|| format!("\n{}", terminal::table(&rows, 1))));
    }
    lines.extend(result.notes.iter().cloned());
    lines.join("\n")
}
