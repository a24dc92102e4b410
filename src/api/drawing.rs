//! Pictures.

use std::path::Path;

use super::clock::time;
use super::error::{Error, Result};
use super::opening::Content;
use super::problem::Problem;
use super::scenario::{Scenario, no_longer_fits, position};
use super::solution::Solution;
use crate::analysis::Survey;
use crate::diagram::{
    self, Occupancy, Orientation, Page, Paper, PictureFormat, ResourceChart, Scene, Sheet, Stairways,
};
use crate::formats;
use crate::railway::Level;

/// More do not fit on a page.
const MOST_PLANS: usize = 4;

/// What a picture shows. What is left out is chosen to show the most.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("platforms.svg");
/// use stairway::{Content, Drawing, Scenario};
///
/// let mut drawing = Drawing::default();
/// drawing.platforms = Some("London Bridge".into());
/// drawing.save(&Content::Scenario(Scenario::open("london-bridge")?), &[], &path)?;
/// assert!(std::fs::read_to_string(path)?.contains("Platforms at London Bridge"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Drawing {
    /// By default, the scenario's name.
    pub title: Option<String>,
    /// `A4` to `A0`, `Letter` or `Tabloid`.
    pub paper: Option<String>,
    /// Stands the paper on its short side.
    pub portrait: bool,
    /// By default, the one with the most traffic.
    pub corridor: Option<String>,
    /// Draws this station's tracks against time, instead of a corridor.
    pub platforms: Option<String>,
    /// The time at which it starts.
    pub from: Option<String>,
    /// The time at which it ends.
    pub to: Option<String>,
    /// Lets time run down the page.
    pub time_down: bool,
    /// Leaves out the stairways.
    pub paths_only: bool,
    /// The level of the forecast's stairways.
    pub level: Level,
    /// Plans that the scenario keeps, to draw before any solutions.
    pub plans: Vec<String>,
}

impl Drawing {
    /// Writes `.svg`, `.pdf` or `.png`: up to four plans and solutions side by side or, with none, the forecast.
    ///
    /// Fails on an unknown name, on too many plans, and if the file cannot be written.
    pub fn save(&self, content: &Content, solutions: &[Solution], path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.check(content, solutions.len(), path)?;
        if solutions.iter().any(|solution| solution.content != *content) {
            return Err(Error::invalid("a solution can only be drawn on the scenario that it solves"));
        }
        let scene = match content {
            Content::Scenario(scenario) => self.diagram(scenario, solutions)?,
            Content::Problem(problem) => self.resource_chart(problem, solutions.first())?,
        };
        formats::write_atomically(path, &scene.picture(format(path)?).map_err(Error::write)?).map_err(Error::write)
    }

    /// Fails as [`save`](Self::save) would with so many solutions, so that a wrong name need not cost a solve.
    pub fn check(&self, content: &Content, solutions: usize, path: impl AsRef<Path>) -> Result<()> {
        format(path.as_ref())?;
        self.page()?;
        let is_single = self.platforms.is_some() || matches!(content, Content::Problem(_));
        if solutions + self.plans.len() > if is_single { 1 } else { MOST_PLANS } {
            return Err(Error::invalid("a page takes four diagrams, or one chart of platforms or resources"));
        }
        if let Content::Scenario(scenario) = content {
            self.page_of(scenario)?;
            self.plans.iter().try_for_each(|name| scenario.plan(name).map(drop))?;
        }
        Ok(())
    }

    fn page(&self) -> Result<diagram::Drawing> {
        let paper = self.paper.as_deref().map(str::parse::<Paper>).transpose().map_err(Error::invalid)?;
        Ok(diagram::Drawing {
            title: self.title.clone(),
            paper: paper.unwrap_or_default().turned(self.portrait),
            from: self.from.as_deref().map(time).transpose()?,
            to: self.to.as_deref().map(time).transpose()?,
            orientation: if self.time_down { Orientation::TimeDown } else { Orientation::TimeAcross },
            stairways: if self.paths_only { Stairways::None } else { Stairways::All },
            ..diagram::Drawing::default()
        })
    }

    fn page_of(&self, scenario: &Scenario) -> Result<diagram::Drawing> {
        let corridors = scenario.0.network.corridors.iter().map(|corridor| corridor.name.as_str());
        let corridor = self.corridor.as_ref().map(|name| position("corridor", name, corridors)).transpose()?;
        let station = self.platforms.as_ref().map(|name| position("station", name, scenario.points())).transpose()?;
        Ok(diagram::Drawing { corridor, station: station.map(Into::into), ..self.page()? })
    }

    fn diagram(&self, scenario: &Scenario, solutions: &[Solution]) -> Result<Scene> {
        let kept =
            |name: &String| Sheet::of_plan(&scenario.0, scenario.plan(name)?).ok_or_else(|| no_longer_fits(name));
        let mut sheets: Vec<_> = self.plans.iter().map(kept).collect::<Result<_>>()?;
        sheets.extend(solutions.iter().map(|solution| Sheet::of_report(&scenario.0, &solution.report)));
        if sheets.is_empty() {
            sheets.push(Sheet::of_forecast(Survey::forecast(&scenario.0, self.level)));
        }
        self.page_of(scenario)?.scene(&sheets).map_err(Error::invalid)
    }

    fn resource_chart(&self, Problem { problem, name, .. }: &Problem, solution: Option<&Solution>) -> Result<Scene> {
        let diagram::Drawing { paper, title, from, to, .. } = self.page()?;
        let occupancy = Occupancy::of(problem, solution.and_then(|solution| solution.report.plan.as_ref()));
        let mut camera = occupancy.whole();
        camera.time = camera.time.cut(from, to).unwrap_or(camera.time);
        let figures =
            solution.and_then(|solution| Some(format!("{}: objective {}", solution.method(), solution.objective()?)));
        let page = Page {
            paper,
            title: title.unwrap_or_else(|| name.clone()),
            subtitle: figures.unwrap_or("Each train alone".into()),
            legend: Vec::new(),
        };
        let chart = ResourceChart { problem, occupancy: &occupancy, palette: Page::PALETTE, selected: None };
        Ok(page.compose(|scene, rect| chart.draw(scene, rect, camera)))
    }
}

fn format(path: &Path) -> Result<PictureFormat> {
    PictureFormat::of_path(path)
        .ok_or_else(|| Error::invalid(format!("{}: the name must end in .svg, .pdf or .png", path.display())))
}

impl Scenario {
    /// Draws the forecast, with its conflicts, as `.svg`, `.pdf` or `.png`. A [`Drawing`] gives more choice.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// let path = folder.path().join("diagram.svg");
    /// stairway::Scenario::open("single-track")?.draw(&path)?;
    /// assert!(std::fs::read_to_string(path)?.contains("Birchfold"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn draw(&self, path: impl AsRef<Path>) -> Result<()> {
        Drawing::default().save(&Content::Scenario(self.clone()), &[], path)
    }
}

impl Solution {
    /// Draws the plan, or the deadlock, as `.svg`, `.pdf` or `.png`. A [`Drawing`] gives more choice.
    pub fn draw(&self, path: impl AsRef<Path>) -> Result<()> {
        Drawing::default().save(&self.content, std::slice::from_ref(self), path)
    }
}
