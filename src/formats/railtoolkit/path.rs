//! A running path: speed limits and gradients by position.

use serde::Deserialize;
use serde_saphyr::Spanned;

use super::{at, parse};
use crate::dynamics::{KM_H, Limit, Path};
use crate::formats::limits::{self, within};
use crate::inference::{Error, Result};
use crate::railway::{Gradient, Metres};

/// The first path of a file.
#[derive(Clone, Debug, PartialEq)]
pub struct RunningPath {
    pub name: String,
    pub path: Path,
    /// The file's own positions of its two ends, which may descend.
    pub ends: [f64; 2],
}

#[derive(Deserialize)]
struct File {
    #[serde(default)]
    paths: Vec<Spanned<Entry>>,
}

#[derive(Deserialize)]
struct Entry {
    id: Option<String>,
    name: Option<String>,
    characteristic_sections: Vec<Spanned<Row>>,
}

/// Each holds from its position to the next. The schema of 2022 has lists, and later ones name what changes.
#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "a position in m, a speed in km/h and a resistance in per mille")]
enum Row {
    List(f64, f64, f64),
    Named { position: f64, speed: Option<f64>, resistance: Option<f64> },
}

impl Row {
    fn values(self) -> (f64, Option<f64>, Option<f64>) {
        match self {
            Self::List(position, speed, resistance) => (position, Some(speed), Some(resistance)),
            Self::Named { position, speed, resistance } => (position, speed, resistance),
        }
    }
}

impl RunningPath {
    /// The file's position of a place so many metres along.
    pub fn position(&self, metres: f64) -> f64 {
        self.ends[0] + metres.copysign(self.ends[1] - self.ends[0])
    }
}

pub fn read_path(text: &str) -> Result<RunningPath> {
    let file: File = parse(text)?;
    let entry = file.paths.first().ok_or_else(|| Error::new("it lists no `paths`, so it is no running path"))?;
    let rows = &entry.value.characteristic_sections;
    let [first, .., last] = &rows[..] else {
        return Err(at(entry, "a path needs two `characteristic_sections` or more: the last is its end"));
    };
    let ends = [first, last].map(|row| row.value.values().0);
    let (mut path, mut speed) = (Path::default(), None);
    for pair in rows.windows(2) {
        let ((position, km_h, per_mille), next) = (pair[0].value.values(), pair[1].value.values().0);
        let [from, to] = [position, next].map(|own| (own - ends[0]) * (ends[1] - ends[0]).signum());
        if !(from..=f64::from(limits::LINE_LENGTH)).contains(&to) {
            let cause =
                format!("the position {next} m does not follow {position} m, within {} km", limits::LINE_LENGTH / 1000);
            return Err(at(&pair[1], cause));
        }
        let checked = |what, value: Option<f64>, range| {
            value.map(|own| within(what, own, range).map_err(|error| at(&pair[0], error))).transpose()
        };
        speed = checked("the speed", km_h, 1.0..=f64::from(limits::SPEED))?.or(speed);
        let speed = speed.ok_or_else(|| at(&pair[0], "the first section needs a speed"))? / KM_H;
        let [from, to] = [from, to].map(|own| own.round() as Metres);
        path.gradients.extend(
            checked("the resistance", per_mille, -Gradient::STEEPEST..=Gradient::STEEPEST)?.map(|own| (from, own)),
        );
        path.limits.push(Limit { from, to, speed });
        path.length = to;
    }
    if path.length == 0 {
        return Err(at(last, "the path has no length"));
    }
    Ok(RunningPath { name: entry.value.name.clone().or(entry.value.id.clone()).unwrap_or_default(), path, ends })
}
