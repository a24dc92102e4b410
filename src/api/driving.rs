//! Trains that accelerate and brake: rolling stock, gradients, and running times.

use std::path::Path;

use super::error::{Error, Result};
use super::scenario::{Scenario, position};
use crate::analysis::Sample;
use crate::dynamics::{Dynamics, KM_H};
use crate::formats::railtoolkit;
use crate::railway::{
    self, Class, Direction, Edit, Gradient, ListEdit, Motion, NetworkEdit, Rating, Restriction, StockKind, Track,
};

/// What a class can pull, and how it brakes, for [`Scenario::set_stock`].
#[derive(Clone, Debug, PartialEq)]
pub struct Stock(Source);

#[derive(Clone, Debug, PartialEq)]
enum Source {
    Stated(railway::Stock),
    File(railtoolkit::Formation),
}

/// The fastest run of one train on one path, from rest to rest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunningTime {
    /// The names that the files give the train and the path.
    pub train: String,
    /// See [`train`](Self::train).
    pub path: String,
    /// How long it takes.
    pub running_time_s: f64,
    /// How far it goes.
    pub distance_m: u32,
    /// The highest speed that it reaches.
    pub top_speed_kmh: f64,
    /// The work done at the wheels.
    pub energy_kwh: f64,
}

/// A train's head at one time, from [`Solution::speeds`](crate::Solution::speeds).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Speed {
    /// In seconds of the service day.
    pub time_s: f64,
    /// Along its run, from its origin.
    pub position_m: f64,
    /// Zero where it halts or starts.
    pub speed_kmh: f64,
}

impl From<Sample> for Speed {
    fn from(own: Sample) -> Self {
        Self { time_s: own.time, position_m: own.position, speed_kmh: own.km_h }
    }
}

impl Stock {
    /// Typical of a kind: `high speed`, `intercity`, `suburban`, `metro`, `tram` or `freight`.
    pub fn generic(kind: &str) -> Result<Self> {
        let index = position("kind of stock", kind, StockKind::ALL.into_iter().map(StockKind::name))?;
        Ok(Self(Source::Stated(railway::Stock::Generic(StockKind::ALL[index]))))
    }

    /// By its acceleration from rest and its braking in m/s², and its power in kW for each tonne.
    pub fn simple(acceleration: f64, power: f64, braking: f64) -> Self {
        Self(Source::Stated(railway::Stock::Simple(Rating { acceleration, power, braking })))
    }

    /// The first train in a file of railtoolkit's rolling stock. It also gives a class its length and top speed.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        railtoolkit::open(path.as_ref(), railtoolkit::read_stock)
            .map(|own| Self(Source::File(own)))
            .map_err(Error::read)
    }

    fn equip(&self, class: Class) -> Class {
        match &self.0 {
            Source::Stated(stock) => Class { stock: Some(stock.clone()), ..class },
            Source::File(formation) => formation.equip(class),
        }
    }
}

impl RunningTime {
    /// From a train and a path in railtoolkit's schemas. Fails, naming the place, if the train would stall.
    pub fn of(stock: impl AsRef<Path>, path: impl AsRef<Path>) -> Result<Self> {
        let formation = railtoolkit::open(stock.as_ref(), railtoolkit::read_stock).map_err(Error::read)?;
        let way = railtoolkit::open(path.as_ref(), railtoolkit::read_path).map_err(Error::read)?;
        let dynamics = Dynamics::new(formation.equip(Class::new("")).traction(), way.path.clone());
        let (curve, train) = (dynamics.run(&[]), formation.consist.name.clone());
        if let Some(stall) = curve.stall {
            let (file, at, gradient) = (path.as_ref().display(), way.position(stall), way.path.gradient_at(stall));
            return Err(Error::infeasible(format!(
                "{file}: {train} stalls at {at:.0} m, on a gradient of {gradient} ‰"
            )));
        }
        Ok(Self {
            train,
            path: way.name,
            running_time_s: curve.end().time,
            distance_m: way.path.length,
            top_speed_kmh: curve.peak_between(0, way.path.length) * KM_H,
            energy_kwh: dynamics.traction_energy(&curve),
        })
    }
}

impl Scenario {
    /// Whether trains accelerate and brake.
    pub fn is_driven(&self) -> bool {
        self.0.motion == Motion::Driven
    }

    /// Has trains accelerate and brake in every forecast, plan and study, or run at fixed speeds.
    /// Speed limits that an import had to infer are raised to what the timetable then needs.
    ///
    /// ```
    /// use stairway::{Options, Scenario, Stock};
    ///
    /// let mut scenario = Scenario::open("single-track")?;
    /// scenario.set_driven(true)?;
    /// assert!(scenario.solve(&Options::default().work_limit(50)).energy_kwh() > Some(0.0));
    /// # assert!(Stock::generic("hovercraft").is_err());
    /// # Ok::<(), stairway::Error>(())
    /// ```
    pub fn set_driven(&mut self, driven: bool) -> Result<()> {
        self.edit(&Edit::Motion(if driven { Motion::Driven } else { Motion::FixedSpeed }))
    }

    /// Gives a class its rolling stock. Fails on what no train could have, such as no power.
    pub fn set_stock(&mut self, class: &str, stock: &Stock) -> Result<()> {
        let id = self.class(class)?;
        self.edit(&Edit::Classes(ListEdit::Set(id.index(), stock.equip(self.0.classes[id].clone()))))
    }

    /// Sets a section's gradients: from each position in metres on, a rise in ‰ towards the line's second point.
    pub fn set_gradients(&mut self, section: &str, gradients: &[(u32, f64)]) -> Result<()> {
        let gradients = gradients.iter().map(|&(from, per_mille)| Gradient { from, per_mille }).collect();
        self.edit(&Edit::Network(NetworkEdit::Gradients(self.place(section)?.section, gradients)))
    }

    /// Adds a permanent speed limit on part of a track, between two positions in metres. Only driven trains heed it.
    pub fn add_speed_limit(&mut self, track: &str, [from, to]: [u32; 2], km_h: u32) -> Result<()> {
        let id = self.track(track)?;
        let mut track: Track = self.0.network.track(id).clone();
        track.restrictions.push(Restriction { from, to, speed: km_h, direction: Direction::Both });
        self.edit(&Edit::Network(NetworkEdit::SetTrack(id, track)))
    }
}
