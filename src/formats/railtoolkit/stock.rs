//! Rolling stock in the schema of 2022: vehicles, and the trains that they form.

use std::sync::Arc;

use serde::Deserialize;
use serde_saphyr::Spanned;

use super::{at, parse};
use crate::dynamics::GRAVITY;
use crate::formats::limits::{self, at_most, within};
use crate::inference::{Error, Result};
use crate::railway::{Class, Consist, Metres, Stock};

/// What is taken where a file says nothing, as TrainRuns.jl does: rotating-mass factors, and braking in m/s².
const ROTATING_POWERED: f64 = 1.09;
const ROTATING_HAULED: f64 = 1.06;
const BRAKING_PASSENGER: f64 = 0.375;
const BRAKING_FREIGHT: f64 = 0.225;
/// The head wind that the resistance formulas assume, in km/h.
const WIND: f64 = 15.0;

/// The first train of a file, or its one vehicle.
#[derive(Clone, Debug, PartialEq)]
pub struct Formation {
    pub consist: Arc<Consist>,
    pub length: Metres,
    /// In km/h.
    pub top_speed: u32,
}

#[derive(Deserialize)]
struct Preamble {
    schema_version: Option<Spanned<String>>,
}

#[derive(Deserialize)]
struct File {
    #[serde(default)]
    trains: Vec<Spanned<Train>>,
    #[serde(default)]
    vehicles: Vec<Spanned<Vehicle>>,
}

#[derive(Deserialize)]
struct Train {
    id: Option<String>,
    name: Option<String>,
    formation: Vec<Spanned<String>>,
}

#[derive(Deserialize)]
struct Vehicle {
    id: String,
    name: Option<String>,
    vehicle_type: String,
    length: f64,
    mass: f64,
    load_limit: Option<f64>,
    mass_traction: Option<f64>,
    speed_limit: Option<f64>,
    a_braking: Option<f64>,
    rotation_mass: Option<f64>,
    base_resistance: Option<f64>,
    rolling_resistance: Option<f64>,
    air_resistance: Option<f64>,
    /// In newtons, at speeds in km/h.
    #[serde(default)]
    tractive_effort: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Locomotive,
    Unit,
    Coach,
    Wagon,
}

impl Formation {
    /// A class that runs with it.
    pub fn equip(&self, class: Class) -> Class {
        Class {
            length: self.length,
            top_speed: self.top_speed,
            stock: Some(Stock::Full(self.consist.clone())),
            ..class
        }
    }
}

pub fn read_stock(text: &str) -> Result<Formation> {
    if let Some(version) = parse::<Preamble>(text)?.schema_version.filter(|own| !own.value.starts_with("2022")) {
        return Err(at(&version, format!("it is of schema {}, and Stairway reads stock of 2022.05", version.value)));
    }
    let file: File = parse(text)?;
    let find = |id: &Spanned<String>| {
        let known = || file.vehicles.iter().map(|vehicle| vehicle.value.id.as_str());
        let found = file.vehicles.iter().find(|vehicle| vehicle.value.id == id.value);
        found.ok_or_else(|| at(id, Error::unknown("vehicle", &id.value, known())))
    };
    let (name, vehicles) = match (file.trains.first().map(|train| &train.value), &file.vehicles[..]) {
        (Some(train), _) => {
            at_most("vehicles in a train", train.formation.len(), limits::VEHICLES)?;
            (train.name.clone().or(train.id.clone()), train.formation.iter().map(find).collect::<Result<Vec<_>>>()?)
        }
        (None, [only]) => (only.value.name.clone().or(Some(only.value.id.clone())), vec![only]),
        (None, _) => return Err(Error::new("it lists no `trains`, and not just one of `vehicles`")),
    };
    let checked = |&vehicle: &&Spanned<Vehicle>| {
        vehicle.value.checked_kind().map_err(|error| at(vehicle, format!("in {}, {error}", vehicle.value.id)))
    };
    let kinds = vehicles.iter().map(checked).collect::<Result<Vec<_>>>()?;
    let formation =
        form(name.unwrap_or_default(), &vehicles.iter().map(|own| &own.value).zip(kinds).collect::<Vec<_>>());
    let cause = Stock::Full(formation.consist.clone()).check().err();
    let cause = cause.or((formation.length > limits::TRAIN_LENGTH).then(|| "the length is above 20 km".into()));
    match cause.map(|cause| format!("in {}, {cause}", formation.consist.name)) {
        Some(cause) => {
            Err(file.trains.first().map_or_else(|| at(&file.vehicles[0], &cause), |train| at(train, &cause)))
        }
        None => Ok(formation),
    }
}

fn form(name: String, vehicles: &[(&Vehicle, Kind)]) -> Formation {
    let sum =
        |part: &dyn Fn(&Vehicle, Kind) -> f64| vehicles.iter().map(|&(vehicle, kind)| part(vehicle, kind)).sum::<f64>();
    let usual_rotating =
        |kind| if matches!(kind, Kind::Locomotive | Kind::Unit) { ROTATING_POWERED } else { ROTATING_HAULED };
    let is_freight = vehicles.iter().any(|&(_, kind)| kind == Kind::Wagon);
    let braking = vehicles.iter().filter_map(|(vehicle, _)| vehicle.a_braking).map(f64::abs).reduce(f64::min);
    let mut speeds: Vec<_> =
        vehicles.iter().flat_map(|(own, _)| &own.tractive_effort).map(|&(speed, _)| speed).collect();
    speeds.sort_by(f64::total_cmp);
    speeds.dedup();
    let consist = Consist {
        name,
        mass: sum(&|own, _| own.loaded_mass()),
        rotating_mass: sum(&|own, kind| own.mass * own.rotation_mass.unwrap_or(usual_rotating(kind)))
            / sum(&|own, _| own.mass),
        effort: speeds.into_iter().map(|speed| (speed, sum(&|own, _| own.effort_at(speed)) / 1000.0)).collect(),
        resistance: [0, 1, 2].map(|power| sum(&|own, kind| own.resistance(kind)[power])),
        braking: braking.unwrap_or(if is_freight { BRAKING_FREIGHT } else { BRAKING_PASSENGER }),
    };
    let fastest = consist.effort.last().map_or(1.0, |&(speed, _)| speed);
    let top_speed = vehicles.iter().filter_map(|(vehicle, _)| vehicle.speed_limit).reduce(f64::min).unwrap_or(fastest);
    Formation {
        consist: Arc::new(consist),
        length: sum(&|own, _| own.length).round() as Metres,
        top_speed: (top_speed as u32).max(1),
    }
}

impl Vehicle {
    fn checked_kind(&self) -> Result<Kind> {
        within("the mass", self.mass, 0.1..=5_000.0)?;
        within("the length", self.length, 0.0..=f64::from(limits::TRAIN_LENGTH))?;
        within("the load limit", self.load_limit.unwrap_or(0.0), 0.0..=5_000.0)?;
        within("the mass on driven axles", self.mass_traction.unwrap_or(0.0), 0.0..=self.loaded_mass())?;
        within("the speed limit", self.speed_limit.unwrap_or(1.0), 1.0..=f64::from(limits::SPEED))?;
        for factor in [self.base_resistance, self.rolling_resistance, self.air_resistance].into_iter().flatten() {
            within("a coefficient of resistance", factor, 0.0..=100.0)?;
        }
        at_most("points of tractive effort", self.tractive_effort.len(), limits::EFFORT_POINTS)?;
        if !self.tractive_effort.is_sorted_by(|a, b| a.0 < b.0) {
            return Err(Error::new("the speeds of the tractive effort must ascend"));
        }
        match self.vehicle_type.to_lowercase().replace('_', " ").trim() {
            "traction unit" => Ok(Kind::Locomotive),
            "multiple unit" => Ok(Kind::Unit),
            "passenger" => Ok(Kind::Coach),
            "freight" => Ok(Kind::Wagon),
            other => {
                Err(Error::unknown("vehicle type", other, ["traction unit", "multiple unit", "passenger", "freight"]))
            }
        }
    }

    fn loaded_mass(&self) -> f64 {
        self.mass + self.load_limit.unwrap_or(0.0)
    }

    fn effort_at(&self, speed: f64) -> f64 {
        crate::dynamics::interpolate(&self.tractive_effort, speed)
    }

    /// In newtons: a constant, and the factors of the speed in km/h and of its square.
    fn resistance(&self, kind: Kind) -> [f64; 3] {
        let [base, rolling, air] = [self.base_resistance, self.rolling_resistance, self.air_resistance]
            .map(|own| own.unwrap_or(0.0) * GRAVITY);
        let (driven, loaded) = (self.mass_traction.unwrap_or(self.mass).min(self.mass), self.loaded_mass());
        let (constant, linear, air, wind) = match kind {
            Kind::Locomotive | Kind::Unit => {
                (base * driven + rolling * (self.mass - driven), 0.0, air * self.mass, WIND)
            }
            Kind::Coach => (base * loaded, rolling * loaded / 100.0, air * loaded, WIND),
            Kind::Wagon => (base * loaded, 0.0, air * loaded, 0.0),
        };
        let air = air / 100.0_f64.powi(2);
        [constant + air * wind * wind, linear + 2.0 * air * wind, air]
    }
}
