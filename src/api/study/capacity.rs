//! How full each section is.

use std::time::Duration;

use crate::analysis::Survey;
use crate::analysis::capacity::{Compression, Period, Succession, capacity, capacity_between};
use crate::api::clock::{seconds, time};
use crate::api::error::{Error, Result};
use crate::api::scenario::Scenario;
use crate::railway::{Level, Window};

/// How many of the smallest buffers are listed.
const BUFFERS: usize = 10;

/// Finds each section's occupancy, by pushing the stairways together as in UIC 406.
///
/// ```
/// let scenario = stairway::Scenario::open("single-track")?;
/// let capacity = stairway::study::CapacityStudy::default().run(&scenario)?;
/// assert!(capacity.sections[0].occupancy > 0.3);
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CapacityStudy {
    /// How long a period to compress: an hour by default.
    pub period: Duration,
    /// When it starts. By default, when each section is fullest.
    pub from: Option<String>,
    /// Compresses the whole way between two points as one section.
    pub along: Option<[String; 2]>,
    /// How finely trains are kept apart.
    pub level: Level,
}

/// The answer of a [`CapacityStudy`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Capacity {
    /// The fullest, which is the bottleneck, comes first.
    pub sections: Vec<SectionLoad>,
    /// The ten pairs of trains that come closest, the closest first.
    pub smallest_buffers: Vec<Buffer>,
}

/// How full one section is, in a [`Capacity`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SectionLoad {
    /// The section's name.
    pub name: String,
    /// The share of the period that the compressed trains take. Above 1, they do not fit.
    pub occupancy: f64,
    /// The same in seconds.
    pub occupied_s: i64,
    /// The period's start, in seconds from the service day's midnight.
    pub from_s: i64,
    /// Its end.
    pub to_s: i64,
    /// How many trains pass in the period.
    pub trains: usize,
    /// The block that keeps them furthest apart.
    pub critical_block: String,
    /// The least headway of two trains in a row.
    pub min_headway_s: Option<i64>,
    /// The least buffer between two trains in a row.
    pub min_buffer_s: Option<i64>,
}

/// Where one train follows another most closely, in a [`Capacity`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Buffer {
    /// The first train, and the one that follows it.
    pub trains: [String; 2],
    /// Where their stairways are closest.
    pub block: String,
    /// When, in seconds from the service day's midnight.
    pub time_s: i64,
    /// The time between the stairways. It is negative in a conflict.
    pub buffer_s: i64,
    /// The headway at which they would touch.
    pub min_headway_s: i64,
}

impl Default for CapacityStudy {
    fn default() -> Self {
        Self { period: Duration::from_hours(1), from: None, along: None, level: Level::default() }
    }
}

impl CapacityStudy {
    /// Fails on an unknown point, a time that makes no sense, or a period of no length.
    pub fn run(&self, scenario: &Scenario) -> Result<Capacity> {
        let length = Some(seconds(self.period)?).filter(|&length| length > 0);
        let length = length.ok_or_else(|| Error::invalid("the period must be above 0"))?;
        let from = self.from.as_deref().map(time).transpose()?;
        let period = from.map_or(Period::Busiest(length), |from| Period::Fixed(Window { from, to: from + length }));
        let survey = Survey::forecast(&scenario.0, self.level);
        let sections = match &self.along {
            Some([from, to]) => {
                Vec::from_iter(capacity_between(&survey, [scenario.point(from)?, scenario.point(to)?], period))
            }
            None => capacity(&survey, period),
        };
        Ok(Capacity {
            smallest_buffers: smallest_buffers(&sections).iter().map(|closest| buffer(scenario, closest)).collect(),
            sections: sections.iter().map(|section| load(scenario, section)).collect(),
        })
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

fn load(Scenario(scenario): &Scenario, section: &Compression) -> SectionLoad {
    SectionLoad {
        name: section.name.clone(),
        occupancy: section.occupancy(),
        occupied_s: section.occupied,
        from_s: section.period.from.0,
        to_s: section.period.to.0,
        trains: section.pieces.len(),
        critical_block: section.critical.name(&scenario.network),
        min_headway_s: section.minimum_headway(),
        min_buffer_s: section.successions.first().map(|succession| succession.buffer),
    }
}

fn buffer(Scenario(scenario): &Scenario, succession: &Succession) -> Buffer {
    Buffer {
        trains: succession.trains.map(|train| scenario.trains[train].name.clone()),
        block: succession.resource.name(&scenario.network),
        time_s: succession.time.0,
        buffer_s: succession.buffer,
        min_headway_s: succession.headway,
    }
}
