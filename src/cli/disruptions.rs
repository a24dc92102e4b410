//! Disruptions given as flags.

use clap::Args;

use super::answer::Result;
use crate::api::clock::parse_duration;
use crate::api::{Disruption, Scenario};

#[derive(Args, Clone)]
#[command(next_help_heading = "Disrupting")]
pub struct Disruptions {
    /// Start a train late, such as 2C01=10m; may repeat
    #[arg(long, value_name = "TRAIN=DELAY")]
    late: Vec<String>,
    /// Lengthen the run or dwell at a section, track or block, such as "Spa Road - Blue Anchor=3m"; may repeat
    #[arg(long, value_name = "[TRAIN@]PLACE=EXTRA[,FROM-TO]")]
    slow: Vec<String>,
    /// Limit the speed in km/h on a section, track or block, such as "Spa Road - Blue Anchor/4=30"; may repeat
    #[arg(long, value_name = "PLACE=SPEED[,FROM-TO]")]
    restrict: Vec<String>,
    /// Close a section, track or block, such as "London Bridge/4=10:05-10:25"; may repeat
    #[arg(long, value_name = "PLACE[=FROM-TO]")]
    close: Vec<String>,
    /// Add a random minor, general or major disruption, such as general:7; may repeat
    #[arg(long, value_name = "CLASS:SEED")]
    disrupt: Vec<String>,
}

type Parser = fn(&Scenario, &str) -> Result<Disruption>;

impl Disruptions {
    fn flags(&self) -> [(&'static str, &[String], Parser); 5] {
        [
            ("late", &self.late, late),
            ("slow", &self.slow, slow),
            ("restrict", &self.restrict, restrict),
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
                let added = parse(scenario, value).and_then(|disruption| Ok(scenario.disrupt(&disruption)?));
                added.map_err(|error| format!("--{flag} \"{value}\": {error}"))?;
            }
        }
        Ok(())
    }
}

fn late(_: &Scenario, text: &str) -> Result<Disruption> {
    let (train, by) = text.rsplit_once('=').ok_or("write it as TRAIN=DELAY, such as 2C01=10m")?;
    Ok(Disruption::late_start(train, parse_duration(by)?))
}

fn slow(scenario: &Scenario, text: &str) -> Result<Disruption> {
    let (target, amount) = text.rsplit_once('=').ok_or("write it as PLACE=EXTRA or TRAIN@PLACE=EXTRA")?;
    let (extra, window) = amount.split_once(',').map_or((amount, None), |(extra, window)| (extra, Some(window)));
    let slow = match target.split_once('@').filter(|_| !is_place(scenario, target)) {
        Some((train, place)) => Disruption::slow(place, parse_duration(extra)?).only(train),
        None => Disruption::slow(target, parse_duration(extra)?),
    };
    match window {
        Some(window) => during(slow, window),
        None => Ok(slow),
    }
}

fn restrict(_: &Scenario, text: &str) -> Result<Disruption> {
    let (place, amount) = text.rsplit_once('=').ok_or("write it as PLACE=SPEED, with the speed in km/h")?;
    let (speed, window) = amount.split_once(',').map_or((amount, None), |(speed, window)| (speed, Some(window)));
    let speed =
        speed.trim_end_matches("km/h").trim().parse().map_err(|_| "the speed must be a whole number of km/h")?;
    window.into_iter().try_fold(Disruption::speed_restriction(place, speed), during)
}

fn close(scenario: &Scenario, text: &str) -> Result<Disruption> {
    match text.rsplit_once('=').filter(|_| !is_place(scenario, text)) {
        Some((place, window)) => during(Disruption::closure(place), window),
        None => Ok(Disruption::closure(text)),
    }
}

fn random(_: &Scenario, text: &str) -> Result<Disruption> {
    let (class, seed) = text.split_once(':').ok_or("write it as CLASS:SEED, such as general:7")?;
    Ok(Disruption::random(class, seed.parse().map_err(|_| "the seed must be a whole number")?))
}

/// A place's own name may hold `@` or `=`.
fn is_place(scenario: &Scenario, text: &str) -> bool {
    scenario.places().any(|place| place == text)
}

/// `10:05-10:25`. Either time may be negative.
fn during(disruption: Disruption, window: &str) -> Result<Disruption> {
    let dash = window.match_indices('-').map(|(at, _)| at).find(|&at| at > 0);
    let dash = dash.ok_or("write a window as FROM-TO, such as 10:05-10:25")?;
    Ok(disruption.between(&window[..dash], &window[dash + 1..]))
}
