//! A plan as the instructions that a controller would pass on.

use std::path::Path;

use super::error::{Error, Result};
use super::options::Options;
use super::scenario::{Scenario, no_longer_fits};
use crate::analysis::comparison::Worth;
use crate::analysis::order_sheet::{self, order_sheet};
use crate::diagram::{Page, Paper, Picture, PictureFormat, order_sheet_pages};
use crate::formats;
use crate::railway::NamedPlan;

/// The short list that a controller would pass on: hold, let pass, change platform, turn, cancel.
///
/// ```
/// use stairway::{Options, Scenario};
///
/// let (scenario, options) = (Scenario::open("single-track")?, Options::default().work_limit(100));
/// let sheet = scenario.solve(&options).order_sheet(&options)?;
/// for instruction in sheet.instructions() {
///     println!("{}: {}", instruction.text, instruction.reason);
/// }
/// assert!(sheet.instructions().count() > 0);
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct OrderSheet {
    scenario: Scenario,
    plan: String,
    instructions: Vec<order_sheet::Instruction>,
}

/// One line of an [`OrderSheet`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instruction {
    /// `hold`, `let-pass`, `change-platform`, `change-line`, or the word of a [`MeasureKind`](crate::MeasureKind).
    pub kind: &'static str,
    /// When it takes effect, in seconds from the service day's midnight.
    pub time_s: i64,
    /// The station or junction.
    pub place: String,
    /// The train's name.
    pub train: String,
    /// What to do.
    pub text: String,
    /// Why.
    pub reason: String,
    /// By how much the objective rises if it alone is taken back. `None` if it is needed, or if the time ran out.
    pub saving: Option<i64>,
    /// No plan was found without it.
    pub is_needed: bool,
    /// The saving in a word or two.
    pub saves: String,
}

impl Scenario {
    /// The order sheet of one of its [plans](Self::plans). The options' time limit is for measuring the savings.
    ///
    /// Fails if there is no such plan, or if the scenario has changed since it was made.
    pub fn order_sheet(&self, plan: &str, options: &Options) -> Result<OrderSheet> {
        OrderSheet::of(self, self.plan(plan)?, options)
    }
}

impl OrderSheet {
    pub(super) fn of(scenario: &Scenario, plan: &NamedPlan, options: &Options) -> Result<Self> {
        let instructions = (!plan.outdated).then(|| order_sheet(&scenario.0, plan, &options.settings)).flatten();
        let instructions = instructions.ok_or_else(|| no_longer_fits(&plan.name))?;
        Ok(Self { scenario: scenario.clone(), plan: plan.name.clone(), instructions })
    }

    /// In the order of their times.
    pub fn instructions(&self) -> impl Iterator<Item = Instruction> {
        let scenario = &self.scenario.0;
        self.instructions.iter().map(|own| Instruction {
            kind: own.kind.word(),
            time_s: own.time.0,
            place: scenario.network.points[own.point].name.clone(),
            train: scenario.trains[own.train].name.clone(),
            text: own.text.clone(),
            reason: own.reason.clone(),
            saving: own.saving(),
            is_needed: own.worth == Worth::Needed,
            saves: own.describe_saving(),
        })
    }

    /// Fails as [`save`](Self::save) would on this name, so that a wrong one need not cost a solve.
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        format(path.as_ref()).map(drop)
    }

    /// Writes `.csv`, or pages by time and by place as `.pdf`, `.svg` or `.png`. Returns warnings, as a drawing does.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let (path, scenario) = (path.as_ref(), &self.scenario.0);
        let Some(format) = format(path)? else {
            let csv = formats::order_sheet_csv(scenario, &self.instructions);
            return formats::write_atomically(path, csv.as_bytes()).map(|()| Vec::new()).map_err(Error::write);
        };
        let page = Page { paper: Paper::default().turned(true), ..Page::of(scenario) };
        let pages = order_sheet_pages(scenario, &self.plan, &self.instructions, page);
        let picture = Picture::of(&pages, format).map_err(Error::write)?;
        picture.write(path).map_err(Error::write)?;
        Ok(picture.warnings)
    }
}

/// None for CSV.
fn format(path: &Path) -> Result<Option<PictureFormat>> {
    let (picture, is_csv) =
        (PictureFormat::of_path(path), path.extension().is_some_and(|own| own.eq_ignore_ascii_case("csv")));
    let unknown = || Error::invalid(format!("{}: the name must end in .csv, .pdf, .svg or .png", path.display()));
    (is_csv || picture.is_some()).then_some(picture).ok_or_else(unknown)
}
