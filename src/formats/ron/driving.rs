//! Rolling stock and driving advice, as a file has them.

use std::sync::Arc;

use serde::Deserialize;

use super::layout::{Record, list, unless};
use crate::dynamics::{self, Speed};
use crate::formats::limits::{self, at_most, within};
use crate::inference::{Error, Result};
use crate::railway::{self, Consist, Metres, Rating, Seconds, StockKind};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Stock {
    HighSpeed,
    Intercity,
    Suburban,
    Metro,
    Tram,
    Freight,
    Simple {
        acceleration: f64,
        power: f64,
        braking: f64,
    },
    Full {
        #[serde(default)]
        name: String,
        mass: f64,
        rotating_mass: f64,
        braking: f64,
        resistance: (f64, f64, f64),
        effort: Vec<(f64, f64)>,
    },
}

#[derive(Clone, Copy, Deserialize)]
pub enum Advice {
    Slow(Metres, Metres, f64),
    Halt(Metres, u32),
    Passed(Metres, u32),
}

pub fn read_stock(entry: &Stock, class: &str) -> Result<railway::Stock> {
    let stock = match *entry {
        Stock::HighSpeed => railway::Stock::Generic(StockKind::HighSpeed),
        Stock::Intercity => railway::Stock::Generic(StockKind::Intercity),
        Stock::Suburban => railway::Stock::Generic(StockKind::Suburban),
        Stock::Metro => railway::Stock::Generic(StockKind::Metro),
        Stock::Tram => railway::Stock::Generic(StockKind::Tram),
        Stock::Freight => railway::Stock::Generic(StockKind::Freight),
        Stock::Simple { acceleration, power, braking } => {
            railway::Stock::Simple(Rating { acceleration, power, braking })
        }
        Stock::Full { ref name, mass, rotating_mass, braking, resistance, ref effort } => {
            let (name, effort, resistance) = (name.clone(), effort.clone(), resistance.into());
            railway::Stock::Full(Arc::new(Consist { name, mass, rotating_mass, effort, resistance, braking }))
        }
    };
    stock.check().map_err(|cause| Error::new(format!("in the stock of {class}, {cause}")))?;
    Ok(stock)
}

pub fn write_stock(stock: &railway::Stock) -> String {
    let number = |value: f64| Some(format!("{value:?}"));
    match stock {
        railway::Stock::Generic(kind) => format!("{kind:?}"),
        railway::Stock::Simple(rating) => Record::variant("Simple")
            .value("acceleration", number(rating.acceleration))
            .value("power", number(rating.power))
            .value("braking", number(rating.braking))
            .to_string(),
        railway::Stock::Full(consist) => Record::variant("Full")
            .text("name", unless(consist.name.as_str(), ""))
            .value("mass", number(consist.mass))
            .value("rotating_mass", number(consist.rotating_mass))
            .value("braking", number(consist.braking))
            .value("resistance", Some(format!("{:?}", <(f64, f64, f64)>::from(consist.resistance))))
            .value("effort", Some(format!("{:?}", consist.effort)))
            .to_string(),
    }
}

pub fn read_advice(entries: &[Advice]) -> Result<Vec<dynamics::Advice>> {
    at_most("pieces of advice for one run", entries.len(), limits::ADVICE)?;
    let read = |entry: &Advice| match *entry {
        Advice::Slow(from, to, _) if from > to => Err(Error::new(format!("`Slow` runs back from {from} to {to} m"))),
        Advice::Slow(from, to, km_h) => {
            let speed = Speed::from_km_h(within("an advised speed", km_h, 0.001..=f64::from(limits::SPEED))?);
            Ok(dynamics::Advice::Slow { from, to, speed })
        }
        Advice::Halt(at, until) => Ok(dynamics::Advice::Halt { at, until: Seconds::from(until) }),
        Advice::Passed(at, time) => Ok(dynamics::Advice::Passed { at, time: Seconds::from(time) }),
    };
    entries.iter().map(read).collect()
}

/// Only if there is any.
pub fn write_advice(advice: &[dynamics::Advice]) -> Option<String> {
    let write = |advice: &dynamics::Advice| match *advice {
        dynamics::Advice::Slow { from, to, speed } => format!("Slow({from}, {to}, {:?})", speed.km_h()),
        dynamics::Advice::Halt { at, until } => format!("Halt({at}, {})", until.max(0)),
        dynamics::Advice::Passed { at, time } => format!("Passed({at}, {})", time.max(0)),
    };
    (!advice.is_empty()).then(|| list(advice.iter().map(write)))
}
