//! Loading, saving and drawing a scenario.

use std::path::Path;

use super::error::{Error, Result};
use crate::analysis::Survey;
use crate::diagram::{Drawing, PictureFormat, Sheet};
use crate::formats::{self, Content, ImportOptions, ron};
use crate::railway::{self, Edit, Level};

/// A network, its trains and their disruptions.
///
/// Things are named as in a scenario file, and times are written as on a clock, such as `"07:05"`.
/// Cloning is cheap. A change that fails leaves the scenario as it was.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario(pub(crate) railway::Scenario);

impl Scenario {
    /// Reads a scenario file, GTFS, CIF or a spreadsheet, or else the bundled scenario of that name.
    ///
    /// ```
    /// let scenario = stairway::Scenario::open("london-bridge")?;
    /// assert_eq!(scenario.trains().count(), 27);
    /// # Ok::<(), stairway::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::import(path.as_ref(), &ImportOptions::default())
    }

    /// As [`open`](Self::open), for one service day of a GTFS or CIF file, such as `"2023-09-25"`.
    pub fn open_day(path: impl AsRef<Path>, date: &str) -> Result<Self> {
        let date =
            date.parse().map_err(|_| Error::new(format!("\"{date}\" is not a date; write it like 2023-09-25")))?;
        Self::import(path.as_ref(), &ImportOptions { date: Some(date), ..ImportOptions::default() })
    }

    fn import(path: &Path, options: &ImportOptions) -> Result<Self> {
        match formats::open(path, options).map_err(Error::new)?.content {
            Content::Scenario(scenario) => Ok(Self(scenario)),
            _ => Err(Error::new(format!("{}: a DISPLIB file holds no railway", path.display()))),
        }
    }

    /// Reads the text of a scenario file, which can state everything that a scenario holds.
    pub fn from_ron(text: &str) -> Result<Self> {
        ron::read(text).map(Self).map_err(Error::new)
    }

    /// Writes `.ron`, `.csv` or `.zip` (GTFS), by the extension. A failure leaves the old file whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        formats::save(&self.0, path.as_ref()).map_err(Error::new)
    }

    /// The names of its trains.
    pub fn trains(&self) -> impl Iterator<Item = &str> {
        self.0.trains.iter().map(|train| train.name.as_str())
    }

    /// Draws the forecast, with its conflicts, as `.svg`, `.pdf` or `.png`.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// let path = folder.path().join("diagram.svg");
    /// stairway::Scenario::open("single-track")?.draw(&path)?;
    /// assert!(std::fs::read_to_string(path)?.contains("Birchfold"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn draw(&self, path: impl AsRef<Path>) -> Result<()> {
        draw(Sheet::of_forecast(Survey::forecast(&self.0, Level::Block)), path.as_ref())
    }

    pub(super) fn edit(&mut self, edit: &Edit) -> Result<()> {
        self.0 = self.0.edited(edit).map_err(Error::new)?.scenario;
        Ok(())
    }
}

pub(super) fn draw(sheet: Sheet, path: &Path) -> Result<()> {
    let format = PictureFormat::of_path(path)
        .ok_or_else(|| Error::new(format!("{}: the name must end in .svg, .pdf or .png", path.display())))?;
    let picture = Drawing::default().scene(&[sheet]).and_then(|scene| scene.picture(format)).map_err(Error::new)?;
    formats::write_atomically(path, &picture).map_err(Error::new)
}
