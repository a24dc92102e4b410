//! Disruptions given as flags.

use clap::Args;

use super::Result;
use crate::formats::lookup::{place, train};
use crate::railway::{Disruption, Effect, Scenario, Severity, Time, Window, parse_duration, random_disruption};

#[derive(Args, Clone)]
#[command(next_help_heading = "Disrupting")]
pub struct Disruptions {
    /// Start a train late, such as 2C01=10m; may repeat
    #[arg(long, value_name = "TRAIN=DELAY")]
    late: Vec<String>,
    /// Lengthen the run or dwell at a section, track or block, such as "Spa Road - Blue Anchor=3m"; may repeat
    #[arg(long, value_name = "[TRAIN@]PLACE=EXTRA[,FROM-TO]")]
    slow: Vec<String>,
    /// Close a section, track or block, such as "London Bridge/4=10:05-10:25"; may repeat
    #[arg(long, value_name = "PLACE[=FROM-TO]")]
    close: Vec<String>,
    /// Add a random minor, general or major disruption, such as general:7; may repeat
    #[arg(long, value_name = "CLASS:SEED")]
    disrupt: Vec<String>,
}

type Parser = fn(&Scenario, &str) -> Result<Vec<Disruption>>;

impl Disruptions {
    fn flags(&self) -> [(&'static str, &[String], Parser); 4] {
        [
            ("late", &self.late, late),
            ("slow", &self.slow, slow),
            ("close", &self.close, close),
            ("disrupt", &self.disrupt, random),
        ]
    }

    pub fn is_empty(&self) -> bool {
        self.flags().iter().all(|(_, values, _)| values.is_empty())
    }

    pub fn add_to(&self, scenario: &mut Scenario) -> Result<()> {
        for (flag, values, parse) in self.flags() {
            for value in values {
                let added = parse(scenario, value).map_err(|error| format!("--{flag} \"{value}\": {error}"))?;
                scenario.disrupt(added);
            }
        }
        Ok(())
    }
}

fn late(scenario: &Scenario, text: &str) -> Result<Vec<Disruption>> {
    let (name, by) = text.rsplit_once('=').ok_or("write it as TRAIN=DELAY, such as 2C01=10m")?;
    Ok(vec![Effect::LateStart { train: train(scenario, name)?, by: parse_duration(by)? }.into()])
}

fn slow(scenario: &Scenario, text: &str) -> Result<Vec<Disruption>> {
    let (target, amount) = text.rsplit_once('=').ok_or("write it as PLACE=EXTRA or TRAIN@PLACE=EXTRA")?;
    let (trains, place) = match (place(scenario, target), target.split_once('@')) {
        (Err(_), Some((name, at))) => (vec![train(scenario, name)?], place(scenario, at)?),
        (whole, _) => (Vec::new(), whole?),
    };
    let (extra, during) = amount.split_once(',').map_or((amount, None), |(extra, during)| (extra, Some(during)));
    Ok(vec![
        Effect::Slow { trains, place, extra: parse_duration(extra)?, window: during.map(window).transpose()? }.into(),
    ])
}

fn close(scenario: &Scenario, text: &str) -> Result<Vec<Disruption>> {
    let (place, window) = match (place(scenario, text), text.rsplit_once('=')) {
        (Err(_), Some((at, during))) => (place(scenario, at)?, Some(window(during)?)),
        (whole, _) => (whole?, None),
    };
    Ok(vec![Effect::Closure { place, window }.into()])
}

fn random(scenario: &Scenario, text: &str) -> Result<Vec<Disruption>> {
    let (class, seed) = text.split_once(':').ok_or("write it as CLASS:SEED, such as general:7")?;
    let severity = Severity::ALL.into_iter().find(|severity| severity.name().eq_ignore_ascii_case(class));
    let seed = seed.parse().map_err(|_| "the seed must be a whole number")?;
    Ok(random_disruption(scenario, severity.ok_or("the class must be minor, general or major")?, seed))
}

/// `10:05-10:25`. Either time may be negative.
pub fn window(text: &str) -> Result<Window> {
    let dash = text
        .match_indices('-')
        .map(|(at, _)| at)
        .find(|&at| at > 0)
        .ok_or("write a window as FROM-TO, such as 10:05-10:25")?;
    let (from, to): (Time, Time) = (text[..dash].parse()?, text[dash + 1..].parse()?);
    if to <= from {
        return Err("the window must end after it starts; write times after midnight as 24:10".into());
    }
    Ok(Window { from, to })
}
