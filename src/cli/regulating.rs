//! Measures and scoring, given as flags.

use std::time::Duration;

use clap::{Args, ValueEnum};

use super::answer::Result;
use super::values;
use crate::api::clock::parse_duration;
use crate::api::{Error, MeasureKind, Scenario, Scoring};

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Measures and scoring")]
pub struct Regulating {
    /// The measures that a plan may take: cancel, short-turn, skip-stop, wrong-line; such as Freight@cancel=30m,wrong-line
    #[arg(long, value_name = "[CLASS@]MEASURE[=COST]", value_delimiter = ',')]
    allow: Vec<String>,
    /// Make a train take a measure, such as 2W03=short-turn@Redcastle; may repeat
    #[arg(long, value_name = "TRAIN=MEASURE[@POINT]")]
    order: Vec<String>,
    /// Keep a train from a measure, such as 1W03=cancel; may repeat
    #[arg(long, value_name = "TRAIN=MEASURE[@POINT]")]
    forbid: Vec<String>,
    /// The speed limit of wrong-line working [default: 60]
    #[arg(long, value_name = "KM/H")]
    wrong_line_speed: Option<u32>,
    /// The delay that one change of platform or line counts for [default: 0]
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    track_change_cost: Option<Duration>,
    /// Where delay counts; marked is at the destination and at the calls that the timetable marks [default: marked]
    #[arg(long, value_name = "WHERE")]
    score: Option<Score>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Score {
    Marked,
    Destination,
    EveryStop,
}

type Direct = fn(&mut Scenario, &str, MeasureKind, Option<&str>) -> std::result::Result<(), Error>;

impl Regulating {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn apply_to(&self, scenario: &mut Scenario) -> Result<()> {
        for value in &self.allow {
            allow(scenario, value).map_err(|error| format!("--allow \"{value}\": {error}"))?;
        }
        let flags: [(_, _, Direct); 2] =
            [("order", &self.order, Scenario::order), ("forbid", &self.forbid, Scenario::forbid)];
        for (flag, values, method) in flags {
            for value in values {
                direct(scenario, value, method).map_err(|error| format!("--{flag} \"{value}\": {error}"))?;
            }
        }
        if let Some(speed) = self.wrong_line_speed {
            scenario.set_wrong_line_speed(speed).map_err(|error| format!("--wrong-line-speed: {error}"))?;
        }
        if let Some(cost) = self.track_change_cost {
            scenario.set_track_change_cost(cost)?;
        }
        if let Some(score) = self.score {
            scenario.set_scoring(match score {
                Score::Marked => Scoring::Marked,
                Score::Destination => Scoring::Destination,
                Score::EveryStop => Scoring::EveryStop,
            })?;
        }
        Ok(())
    }
}

fn allow(scenario: &mut Scenario, text: &str) -> Result<()> {
    let (class, rest) = text.rsplit_once('@').map_or((None, text), |(class, rest)| (Some(class), rest));
    let (kind, cost) = rest.split_once('=').map_or((rest, None), |(kind, cost)| (kind, Some(cost)));
    Ok(scenario.allow(kind.parse()?, class, cost.map(parse_duration).transpose()?)?)
}

/// A train's or a point's own name may hold `=` or `@`, so the measure's word divides them.
fn direct(scenario: &mut Scenario, text: &str, method: Direct) -> Result<()> {
    let parts = |(at, _): (usize, &str)| {
        let rest = &text[at + 1..];
        let (word, point) = rest.split_once('@').map_or((rest, None), |(word, point)| (word, Some(point)));
        (&text[..at], word.parse::<MeasureKind>(), point)
    };
    let found = text.match_indices('=').map(parts).max_by_key(|(_, kind, _)| kind.is_ok());
    let (train, kind, point) = found.ok_or("write it as TRAIN=MEASURE or TRAIN=MEASURE@POINT, such as 2C01=cancel")?;
    Ok(method(scenario, train, kind?, point)?)
}
