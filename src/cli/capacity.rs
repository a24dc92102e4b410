//! `stairway capacity`

use clap::Args;
use serde_json::{Value, json};

use super::input::{Input, Lowering};
use super::{Answer, Result, terminal};
use crate::analysis::Survey;
use crate::analysis::capacity::{Compression, Period, Succession, capacity, capacity_between};
use crate::formats::lookup;
use crate::railway::{Scenario, Seconds, Time, Window, format_duration, parse_duration};

/// How many of the smallest buffers are listed.
const BUFFERS: usize = 10;

#[derive(Args)]
pub struct Capacity {
    /// How long a period to compress
    #[arg(long, value_name = "TIME", default_value = "1h", value_parser = period)]
    period: Seconds,
    /// When it starts [default: when each section is fullest]
    #[arg(long, value_name = "HH:MM")]
    from: Option<Time>,
    /// Compress the whole way between two points as one section
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"], action = clap::ArgAction::Set)]
    along: Vec<String>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    lowering: Lowering,
}

fn period(text: &str) -> std::result::Result<Seconds, String> {
    Some(parse_duration(text).map_err(|error| error.to_string())?)
        .filter(|&length| length > 0)
        .ok_or("it must be above 0".into())
}

impl Capacity {
    pub fn run(self) -> Result {
        let scenario = self.input.scenario()?;
        let survey = Survey::forecast(&scenario, self.lowering.level().unwrap_or_default());
        let period = self
            .from
            .map_or(Period::Busiest(self.period), |from| Period::Fixed(Window { from, to: from + self.period }));
        let sections = match &self.along[..] {
            [from, to] => {
                let ends = [lookup::point(&scenario, from)?, lookup::point(&scenario, to)?];
                Vec::from_iter(capacity_between(&survey, ends, period))
            }
            _ => capacity(&survey, period),
        };
        let buffers = smallest_buffers(&sections);
        if self.json {
            terminal::print(json!({
                "sections": sections.iter().map(|section| section_json(&scenario, section)).collect::<Value>(),
                "bottleneck": sections.first().map(|section| &section.name),
                "smallest_buffers": buffers.iter().map(|buffer| buffer_json(&scenario, buffer)).collect::<Value>(),
            }))?;
        } else {
            terminal::print(describe(&scenario, &sections, &buffers))?;
        }
        Ok(Answer::Yes)
    }
}

/// For each pair of trains, only where they are closest.
fn smallest_buffers(sections: &[Compression]) -> Vec<Succession> {
    let mut all: Vec<_> =
        sections.iter().flat_map(|section| section.successions.iter().take(BUFFERS)).copied().collect();
    all.sort_by_key(|succession| (succession.trains, succession.buffer));
    all.dedup_by_key(|succession| succession.trains);
    all.sort_by_key(|succession| (succession.buffer, succession.time));
    all.truncate(BUFFERS);
    all
}

fn section_json(scenario: &Scenario, section: &Compression) -> Value {
    json!({
        "name": section.name,
        "occupancy": section.occupancy().min(1.0),
        "occupied_s": section.occupied,
        "from_s": section.period.from.0,
        "to_s": section.period.to.0,
        "trains": section.pieces.len(),
        "critical_block": section.critical.name(&scenario.network),
        "min_headway_s": section.minimum_headway(),
        "min_buffer_s": section.successions.first().map(|succession| succession.buffer),
    })
}

fn buffer_json(scenario: &Scenario, succession: &Succession) -> Value {
    json!({
        "trains": succession.trains.map(|train| &scenario.trains[train].name),
        "block": succession.resource.name(&scenario.network),
        "time_s": succession.time.0,
        "buffer_s": succession.buffer,
        "min_headway_s": succession.headway,
    })
}

fn describe(scenario: &Scenario, sections: &[Compression], buffers: &[Succession]) -> String {
    let Some(bottleneck) = sections.first() else { return "No train runs there in the period.".into() };
    let duration = |seconds: Option<Seconds>| seconds.map_or("-".into(), format_duration);
    let mut rows =
        vec![["Section", "From", "Trains", "Occupancy", "Min. headway", "Least buffer"].map(String::from).to_vec()];
    rows.extend(sections.iter().map(|section| {
        vec![
            section.name.clone(),
            section.period.from.to_string(),
            section.pieces.len().to_string(),
            format!("{:.1} %", 100.0 * section.occupancy()),
            duration(section.minimum_headway()),
            duration(section.successions.first().map(|succession| succession.buffer)),
        ]
    }));
    let mut closest = vec![["Train", "Follows", "At", "Time", "Buffer"].map(String::from).to_vec()];
    closest.extend(buffers.iter().map(|succession| {
        let [first, second] = succession.trains.map(|train| scenario.trains[train].name.clone());
        let place = succession.resource.name(&scenario.network);
        vec![second, first, place, succession.time.to_string(), format_duration(succession.buffer)]
    }));
    format!(
        "{}\n\nThe bottleneck is {}, taken for {} in {}.\n\nThe smallest buffers:\n{}",
        terminal::table(&rows, 2),
        bottleneck.critical.name(&scenario.network),
        format_duration(bottleneck.occupied),
        format_duration(bottleneck.period.length()),
        terminal::table(&closest, 4),
    )
}
