//! `stairway capacity`

use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};

use super::answer::{Answer, Result};
use super::input::{Input, Lowering};
use super::{terminal, values};
use crate::api::clock::{format_duration, format_time};
use crate::api::study::{self, Buffer, CapacityStudy, SectionLoad};

#[derive(Args)]
pub struct Capacity {
    /// How long a period to compress
    #[arg(long, value_name = "TIME", default_value = "1h", value_parser = values::duration)]
    period: Duration,
    /// When it starts [default: when each section is fullest]
    #[arg(long, value_name = "HH:MM", value_parser = values::time)]
    from: Option<String>,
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

impl Capacity {
    pub fn run(self) -> Result {
        let study = CapacityStudy {
            period: self.period,
            from: self.from,
            along: self.along.try_into().ok(),
            level: self.lowering.level(),
        };
        let capacity = study.run(&self.input.scenario()?)?;
        if self.json {
            terminal::print(json!({
                "sections": capacity.sections.iter().map(section_json).collect::<Value>(),
                "bottleneck": capacity.sections.first().map(|section| &section.name),
                "smallest_buffers": capacity.smallest_buffers.iter().map(buffer_json).collect::<Value>(),
            }))?;
        } else {
            terminal::print(describe(&capacity))?;
        }
        Ok(Answer::Yes)
    }
}

fn section_json(section: &SectionLoad) -> Value {
    json!({
        "name": section.name,
        "occupancy": section.occupancy.min(1.0),
        "occupied_s": section.occupied_s,
        "from_s": section.from_s,
        "to_s": section.to_s,
        "trains": section.trains,
        "critical_block": section.critical_block,
        "min_headway_s": section.min_headway_s,
        "min_buffer_s": section.min_buffer_s,
    })
}

fn buffer_json(buffer: &Buffer) -> Value {
    json!({
        "trains": buffer.trains,
        "block": buffer.block,
        "time_s": buffer.time_s,
        "buffer_s": buffer.buffer_s,
        "min_headway_s": buffer.min_headway_s,
    })
}

fn describe(capacity: &study::Capacity) -> String {
    let Some(bottleneck) = capacity.sections.first() else { return "No train runs there in the period.".into() };
    let duration = |seconds: Option<i64>| seconds.map_or("-".into(), format_duration);
    let mut rows =
        vec![["Section", "From", "Trains", "Occupancy", "Min. headway", "Least buffer"].map(String::from).to_vec()];
    rows.extend(capacity.sections.iter().map(|section| {
        vec![
            section.name.clone(),
            format_time(section.from_s),
            section.trains.to_string(),
            format!("{:.1} %", 100.0 * section.occupancy),
            duration(section.min_headway_s),
            duration(section.min_buffer_s),
        ]
    }));
    let mut closest = vec![["Train", "Follows", "At", "Time", "Buffer"].map(String::from).to_vec()];
    closest.extend(capacity.smallest_buffers.iter().map(|buffer| {
        let [first, second] = buffer.trains.clone();
        vec![second, first, buffer.block.clone(), format_time(buffer.time_s), format_duration(buffer.buffer_s)]
    }));
    format!(
        "{}\n\nThe bottleneck is {}, taken for {} in {}.\n\nThe smallest buffers:\n{}",
        terminal::table(&rows, 2),
        bottleneck.critical_block,
        format_duration(bottleneck.occupied_s),
        format_duration(bottleneck.to_s - bottleneck.from_s),
        terminal::table(&closest, 4),
    )
}
