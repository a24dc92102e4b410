//! `stairway paths`

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::input::{Input, Lowering};
use super::solving::Solving;
use super::{Answer, Result, terminal};
use crate::analysis::Survey;
use crate::analysis::paths::{Fit, Path, Wish, paths};
use crate::formats::lookup;
use crate::formats::{self, Error};
use crate::railway::{Call, ClassId, Edit, Scenario, Seconds, Time, format_duration, parse_duration};

#[derive(Args)]
pub struct Paths {
    /// Where the train stops, from its origin to its destination; give it twice or more
    #[arg(long = "stop", value_name = "POINT", required = true)]
    stops: Vec<String>,
    /// Its earliest departure
    #[arg(long, value_name = "HH:MM")]
    from: Time,
    /// Its latest departure [default: an hour later]
    #[arg(long, value_name = "HH:MM")]
    to: Option<Time>,
    /// Its class [default: the first]
    #[arg(long, value_name = "NAME")]
    class: Option<String>,
    /// The least time at each stop on the way
    #[arg(long, value_name = "TIME", default_value = "1m", value_parser = parse_duration)]
    dwell: Seconds,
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
        let scenario = self.input.scenario()?;
        let wish = Wish {
            name: self.name.clone(),
            class: self.class(&scenario)?,
            stops: self
                .stops
                .iter()
                .map(|name| lookup::point(&scenario, name))
                .collect::<std::result::Result<_, _>>()?,
            dwell: self.dwell,
            leaves: [self.from, self.to.unwrap_or(self.from + 3600)],
        };
        let survey = Survey::forecast(&scenario, self.lowering.level().unwrap_or_default());
        let found = paths(&survey, &wish, &self.solving.settings())?;
        if let Some((file, best)) = self.output.as_ref().zip(found.first()) {
            formats::save(&scenario.edited(&Edit::AddTrain(best.train.clone()))?.scenario, file)?;
        }
        let is_free = found.first().is_some_and(|path| matches!(path.fit, Fit::Free { .. }));
        if self.json {
            terminal::print(
                json!({ "paths": found.iter().map(|path| path_json(&scenario, path)).collect::<Value>() }),
            )?;
        } else {
            terminal::print(describe(&found, is_free))?;
        }
        Ok(Answer::from(is_free))
    }

    fn class(&self, scenario: &Scenario) -> Result<ClassId> {
        let names = || scenario.classes.iter().map(|class| class.name.as_str());
        let wanted = self.class.as_deref().or(names().next()).ok_or("the scenario has no class of train")?;
        Ok(scenario
            .classes
            .position(|class| class.name == wanted)
            .ok_or_else(|| Error::unknown("class", wanted, names()))?)
    }
}

fn path_json(scenario: &Scenario, path: &Path) -> Value {
    let network = &scenario.network;
    let call = |call: &Call| {
        json!({
            "point": network.points[call.point].name,
            "stops": call.stops(),
            "arrival_s": call.arrival.0,
            "departure_s": call.departure.0,
            "line_track": call.leg.map(|leg| &network.track(leg.track_id()).name),
            "track": call.track_id(network).map(|track| &network.track(track).name),
        })
    };
    let (room, trains, delay) = match path.fit {
        Fit::Free { room } => (Some(room), 0, 0),
        Fit::Forced { trains, delay } => (None, trains, delay),
    };
    json!({
        "departure_s": path.train.window().from.0,
        "arrival_s": path.train.window().to.0,
        "lost_s": path.lost,
        "free": room.is_some(),
        "room_s": room,
        "trains_delayed": trains,
        "delay_to_others_s": delay,
        "calls": path.train.calls.iter().map(call).collect::<Value>(),
    })
}

fn describe(found: &[Path], is_free: bool) -> String {
    if found.is_empty() {
        return "No path is free, and no plan was found that makes room for one.".into();
    }
    let mut rows = vec![["Leaves", "Arrives", "Loses", ""].map(String::from).to_vec()];
    rows.extend(found.iter().map(|path| {
        let journey = path.train.window();
        vec![journey.from.to_string(), journey.to.to_string(), format_duration(path.lost), path.describe_fit()]
    }));
    format!("{}{}", if is_free { "" } else { "No path is free. These cost the least:\n" }, terminal::table(&rows, 4))
}
