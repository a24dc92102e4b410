//! Rolling stock: what a class can pull, and how it brakes.

use std::sync::Arc;

use super::{Class, Mode};
use crate::dynamics::{Effort, GRAVITY, KM_H, Traction};

/// Whether a scenario's rolling stock counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Motion {
    /// A train runs each leg at one speed, and stops and starts for free.
    #[default]
    FixedSpeed,
    /// Trains accelerate and brake.
    Driven,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stock {
    /// Typical of its kind, and of no real train.
    Generic(StockKind),
    Simple(Rating),
    Full(Arc<Consist>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StockKind {
    HighSpeed,
    Intercity,
    Suburban,
    Metro,
    Tram,
    Freight,
}

/// The three numbers that a data sheet gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rating {
    /// In m/s², from rest on the level.
    pub acceleration: f64,
    /// In kW at the wheels, for each tonne of the train.
    pub power: f64,
    /// In m/s².
    pub braking: f64,
}

/// A train's vehicles, taken together.
#[derive(Clone, Debug, PartialEq)]
pub struct Consist {
    pub name: String,
    /// In tonnes, loaded.
    pub mass: f64,
    /// The factor by which wheels and motors add to the inertia.
    pub rotating_mass: f64,
    /// In kN, at ascending speeds in km/h.
    pub effort: Vec<(f64, f64)>,
    /// Davis's formula in newtons: a constant, and the factors of the speed in km/h and of its square.
    pub resistance: [f64; 3],
    /// In m/s².
    pub braking: f64,
}

impl StockKind {
    pub const ALL: [Self; 6] =
        [Self::HighSpeed, Self::Intercity, Self::Suburban, Self::Metro, Self::Tram, Self::Freight];

    pub fn name(self) -> &'static str {
        match self {
            Self::HighSpeed => "high speed",
            Self::Intercity => "intercity",
            Self::Suburban => "suburban",
            Self::Metro => "metro",
            Self::Tram => "tram",
            Self::Freight => "freight",
        }
    }

    pub fn rating(self) -> Rating {
        let (acceleration, power, braking) = match self {
            Self::HighSpeed => (0.6, 19.0, 0.6),
            Self::Intercity => (0.7, 13.0, 0.7),
            Self::Suburban => (1.0, 15.0, 0.9),
            Self::Metro => (1.3, 18.0, 1.2),
            Self::Tram => (1.3, 14.0, 1.2),
            Self::Freight => (0.2, 3.0, 0.3),
        };
        Rating { acceleration, power, braking }
    }
}

impl Stock {
    /// Says what no train could have.
    pub fn check(&self) -> Result<(), String> {
        match self {
            Self::Generic(_) => Ok(()),
            Self::Simple(Rating { acceleration, power, braking }) => {
                within("the acceleration", *acceleration, [0.01, 5.0], "m/s²")?;
                within("the power", *power, [0.05, 200.0], "kW/t")?;
                within("the braking", *braking, [0.01, 5.0], "m/s²")
            }
            Self::Full(consist) => consist.check(),
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Generic(kind) => format!("generic {}", kind.name()),
            Self::Simple(own) => format!("{} m/s², {} kW/t, braking {} m/s²", own.acceleration, own.power, own.braking),
            Self::Full(own) if own.name.is_empty() => format!("{:.0} t", own.mass),
            Self::Full(own) => format!("{}, {:.0} t", own.name, own.mass),
        }
    }
}

fn within(what: &str, value: f64, [least, most]: [f64; 2], unit: &str) -> Result<(), String> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    Err(format!("{what} is {value}, but must be from {least} to {most} {unit}").trim_end().into())
}

impl Consist {
    fn check(&self) -> Result<(), String> {
        within("the mass", self.mass, [1.0, 200_000.0], "t")?;
        within("the rotating-mass factor", self.rotating_mass, [1.0, 2.0], "")?;
        within("the braking", self.braking, [0.01, 5.0], "m/s²")?;
        self.resistance.iter().try_for_each(|&factor| within("a factor of the resistance", factor, [0.0, 1e7], ""))?;
        for &(speed, force) in &self.effort {
            within("a speed in the tractive effort", speed, [0.0, 1000.0], "km/h")?;
            within(&format!("the tractive effort at {speed} km/h"), force, [0.0, 20_000.0], "kN")?;
        }
        if !self.effort.is_sorted_by(|a, b| a.0 < b.0) {
            return Err("the speeds of the tractive effort must ascend".into());
        }
        match self.effort.first() {
            Some(&(_, force)) if 1000.0 * force > self.resistance[0] => Ok(()),
            _ => Err("it has no power to start with: the tractive effort at rest is not above the resistance".into()),
        }
    }
}

impl Class {
    /// Its own stock, or else the generic one of its kind.
    pub fn stock(&self) -> Stock {
        self.stock.clone().unwrap_or(Stock::Generic(self.usual_kind()))
    }

    /// What its mode, speed and length suggest.
    pub fn usual_kind(&self) -> StockKind {
        match self.mode {
            Mode::Metro => StockKind::Metro,
            Mode::Tram => StockKind::Tram,
            Mode::Rail if self.top_speed > 230 => StockKind::HighSpeed,
            Mode::Rail if self.length >= 400 && self.top_speed <= 120 && !self.long_distance => StockKind::Freight,
            Mode::Rail if self.long_distance => StockKind::Intercity,
            Mode::Rail => StockKind::Suburban,
        }
    }

    pub fn traction(&self) -> Traction {
        match self.stock() {
            Stock::Generic(kind) => self.rated_traction(kind.rating(), kind),
            Stock::Simple(rating) => self.rated_traction(rating, self.usual_kind()),
            Stock::Full(consist) => {
                let [constant, linear, square] = consist.resistance;
                Traction {
                    mass: 1000.0 * consist.mass,
                    inertia: 1000.0 * consist.mass * consist.rotating_mass,
                    length: self.length.into(),
                    top_speed: f64::from(self.top_speed.max(1)) / KM_H,
                    braking: consist.braking,
                    effort: Effort::Table(
                        consist.effort.iter().map(|&(at, force)| (at / KM_H, 1000.0 * force)).collect(),
                    ),
                    resistance: [constant, linear * KM_H, square * KM_H * KM_H],
                }
            }
        }
    }

    /// With a mass and a resistance that are typical of its length.
    fn rated_traction(&self, rating: Rating, kind: StockKind) -> Traction {
        let length = f64::from(self.length);
        let (kilograms_a_metre, air) =
            if kind == StockKind::Freight { (3000.0, 5.0 + 0.06 * length) } else { (2000.0, 3.0 + 0.017 * length) };
        let mass = kilograms_a_metre * length.max(20.0);
        Traction {
            mass,
            inertia: 1.06 * mass,
            length,
            top_speed: f64::from(self.top_speed.max(1)) / KM_H,
            braking: rating.braking,
            effort: Effort::Rated { acceleration: rating.acceleration, power: rating.power * mass },
            resistance: [1.5e-3 * mass * GRAVITY, 2e-5 * mass * GRAVITY, air],
        }
    }
}
