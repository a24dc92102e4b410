//! A scenario, and the look-ups by name that the rest of the API shares.

use std::path::Path;

use super::error::{Error, Result};
use crate::formats::{self, lookup, ron};
use crate::railway::{self, ClassId, Edit, NamedPlan, Place, PointId, TrainId};

/// A network, its trains and their disruptions.
///
/// Things are named as in a scenario file, and times are written as on a clock, such as `"07:05"`.
/// Cloning is cheap. A change that fails leaves the scenario as it was: it fails on a name that is
/// unknown or taken, and on a value that makes no sense.
///
/// ```
/// let mut line = stairway::Scenario::default();
/// line.add_station("Ash", 2)?;
/// line.add_station("Birch", 2)?;
/// line.add_line("Ash", "Birch", 6.0, 1)?;
/// line.add_train("Down", &[("Ash", "07:00"), ("Birch", "07:06")])?;
/// line.add_train("Up", &[("Birch", "07:02"), ("Ash", "07:08")])?;
/// assert_eq!(line.check().conflicts[0].kind, "opposing");
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenario(pub(crate) railway::Scenario);

impl Scenario {
    /// Reads the text of a scenario file, which can state everything that a scenario holds.
    pub fn from_ron(text: &str) -> Result<Self> {
        ron::read(text).map(Self).map_err(Error::read)
    }

    /// Writes `.ron`, `.csv`, `.zip` (GTFS), `.railml` or another of the [extensions](Self::extensions). A failure leaves the old file whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        formats::save(&self.0, path.as_ref()).map_err(Error::write)
    }

    /// The names of its trains.
    pub fn trains(&self) -> impl Iterator<Item = &str> {
        self.0.trains.iter().map(|train| train.name.as_str())
    }

    /// The names of its stations and junctions.
    pub fn points(&self) -> impl Iterator<Item = &str> {
        self.0.network.points.iter().map(|point| point.name.as_str())
    }

    /// The names of its sections (`"A - B"`), tracks (`"A - B/Down"`) and blocks (`"A - B/Down/2"`).
    pub fn places(&self) -> impl Iterator<Item = String> {
        Place::all(&self.0.network).map(|place| place.name(&self.0.network))
    }

    /// The names of the plans that it keeps.
    pub fn plans(&self) -> impl Iterator<Item = &str> {
        self.0.plans.iter().map(|plan| plan.name.as_str())
    }

    pub(super) fn edit(&mut self, edit: &Edit) -> Result<()> {
        self.0 = self.0.edited(edit).map_err(Error::refused)?.scenario;
        Ok(())
    }

    pub(super) fn train(&self, name: &str) -> Result<TrainId> {
        lookup::train(&self.0, name).map_err(Error::unknown)
    }

    pub(super) fn point(&self, name: &str) -> Result<PointId> {
        lookup::point(&self.0, name).map_err(Error::unknown)
    }

    pub(super) fn place(&self, name: &str) -> Result<Place> {
        lookup::place(&self.0, name).map_err(Error::unknown)
    }

    pub(super) fn class(&self, name: &str) -> Result<ClassId> {
        position("class", name, self.0.classes.iter().map(|class| class.name.as_str())).map(Into::into)
    }

    pub(super) fn plan(&self, name: &str) -> Result<&NamedPlan> {
        Ok(&self.0.plans[position("plan", name, self.plans())?])
    }
}

/// The position of a name in a list, or an error that offers the nearest.
pub(super) fn position<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Result<usize> {
    let known: Vec<_> = known.collect();
    known.iter().position(|&own| own == name).ok_or_else(|| {
        let hint = match formats::nearest(name, known.iter().copied()) {
            Some(near) => format!("did you mean \"{near}\"?"),
            None if known.is_empty() => "there are none".into(),
            None => format!("there are: {}", known.join(", ")),
        };
        Error::unknown(format!("there is no {kind} \"{name}\"; {hint}"))
    })
}

pub(super) fn no_longer_fits(plan: &str) -> Error {
    Error::no_plan(format!("the plan \"{plan}\" no longer fits the trains"))
}
