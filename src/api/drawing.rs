//! Pictures.

use std::path::Path;

use super::clock::time;
use super::comparison::Comparison;
use super::error::{Error, Result};
use super::opening::Content;
use super::problem::Problem;
use super::scenario::{Scenario, no_longer_fits, position};
use super::solution::Solution;
use crate::analysis::Survey;
use crate::analysis::comparison::Verdict;
use crate::diagram::{
    Camera, DrawnPlan, Occupancy, Orientation, Page, Pagination, Paper, Picture, PictureFormat, Printout,
    ResourceChart, Scene, Stairways,
};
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
/// assert!(std::fs::read_to_string(path)?.contains("Platforms at"));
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
    /// Draws the map of a network that was made from real track, instead of a corridor, as it is at `from`.
    pub track_map: bool,
    /// Draws only this timing point of that map, with its throats.
    pub around: Option<String>,
    /// The time at which it starts.
    pub from: Option<String>,
    /// The time at which it ends.
    pub to: Option<String>,
    /// Lets time run down the page.
    pub time_down: bool,
    /// Leaves out the stairways.
    pub paths_only: bool,
    /// Millimetres to the hour. The time then takes as many pages as it needs. By default, it fits on one.
    pub scale: Option<u32>,
    /// Lengthens one sheet to hold all the time, at `scale` or else at 120 mm to the hour.
    pub wide: bool,
    /// Tells classes apart by dash and weight.
    pub black_and_white: bool,
    /// The level of the forecast's stairways.
    pub level: Level,
    /// Plans that the scenario keeps, to draw before any solutions.
    pub plans: Vec<String>,
}

impl Drawing {
    /// Writes `.svg`, `.pdf` or `.png`: up to four plans and solutions side by side or, with none, the forecast.
    ///
    /// A PDF holds all pages. Otherwise several pages go to numbered files: `day-1.svg`, `day-2.svg`. Returns warnings
    /// of what a reader would miss, such as letters for which there is no font.
    ///
    /// Fails on an unknown name, on too many plans or pages, and if the file cannot be written.
    pub fn save(&self, content: &Content, solutions: &[Solution], path: impl AsRef<Path>) -> Result<Vec<String>> {
        self.write(content, solutions, None, path.as_ref())
    }

    fn write(
        &self,
        content: &Content,
        solutions: &[Solution],
        verdict: Option<&Verdict>,
        path: &Path,
    ) -> Result<Vec<String>> {
        self.check(content, solutions.len(), path)?;
        if solutions.iter().any(|solution| solution.content != *content) {
            return Err(Error::invalid("a solution can only be drawn on the scenario that it solves"));
        }
        let pages = match content {
            Content::Scenario(scenario) => self.diagram(scenario, solutions, verdict)?,
            Content::Problem(problem) => self.resource_chart(problem, solutions.first())?,
        };
        let picture = Picture::of(&pages, format(path)?).map_err(Error::write)?;
        picture.write(path).map_err(Error::write)?;
        Ok(picture.warnings)
    }

    /// Fails as [`save`](Self::save) would with so many solutions, so that a wrong name need not cost a solve.
    pub fn check(&self, content: &Content, solutions: usize, path: impl AsRef<Path>) -> Result<()> {
        format(path.as_ref())?;
        self.printout()?;
        let is_single = self.platforms.is_some()
            || self.track_map
            || self.around.is_some()
            || matches!(content, Content::Problem(_));
        if solutions + self.plans.len() > if is_single { 1 } else { MOST_PLANS } {
            return Err(Error::invalid(
                "a page takes four diagrams, or one map, or one chart of platforms or resources",
            ));
        }
        if let Content::Scenario(scenario) = content {
            self.printout_of(scenario)?;
            self.plans.iter().try_for_each(|name| scenario.plan(name).map(drop))?;
        }
        Ok(())
    }

    fn printout(&self) -> Result<Printout> {
        let paper = self.paper.as_deref().map(str::parse::<Paper>).transpose().map_err(Error::invalid)?;
        Ok(Printout {
            title: self.title.clone(),
            paper: paper.unwrap_or_default().turned(self.portrait),
            from: self.from.as_deref().map(time).transpose()?,
            to: self.to.as_deref().map(time).transpose()?,
            orientation: if self.time_down { Orientation::TimeDown } else { Orientation::TimeAcross },
            stairways: if self.paths_only { Stairways::None } else { Stairways::All },
            pagination: match (self.wide, self.scale) {
                (true, scale) => Pagination::WideSheet(scale.unwrap_or(Pagination::USUAL_SCALE)),
                (false, scale) => scale.map_or(Pagination::OnePage, Pagination::Pages),
            },
            black_and_white: self.black_and_white,
            ..Printout::default()
        })
    }

    fn printout_of(&self, scenario: &Scenario) -> Result<Printout> {
        let corridors = scenario.0.network.corridors.iter().map(|corridor| corridor.name.as_str());
        let corridor = self.corridor.as_ref().map(|name| position("corridor", name, corridors)).transpose()?;
        let station = self.platforms.as_ref().map(|name| position("station", name, scenario.points())).transpose()?;
        let around = self.around.as_ref().map(|name| position("timing point", name, scenario.points())).transpose()?;
        let (track_map, around) = (self.track_map || around.is_some(), around.map(Into::into));
        Ok(Printout { corridor, station: station.map(Into::into), track_map, around, ..self.printout()? })
    }

    fn diagram(&self, scenario: &Scenario, solutions: &[Solution], verdict: Option<&Verdict>) -> Result<Vec<Scene>> {
        let kept =
            |name: &String| DrawnPlan::of_plan(&scenario.0, scenario.plan(name)?).ok_or_else(|| no_longer_fits(name));
        let mut plans: Vec<_> = self.plans.iter().map(kept).collect::<Result<_>>()?;
        plans.extend(solutions.iter().map(|solution| DrawnPlan::of_report(&scenario.0, &solution.report)));
        if plans.is_empty() {
            plans.push(DrawnPlan::of_forecast(Survey::forecast(&scenario.0, self.level)));
        }
        Printout { verdict: verdict.cloned(), ..self.printout_of(scenario)? }.pages(&plans).map_err(Error::invalid)
    }

    fn resource_chart(
        &self,
        Problem { problem, name, .. }: &Problem,
        solution: Option<&Solution>,
    ) -> Result<Vec<Scene>> {
        let printout = self.printout()?;
        let occupancy = Occupancy::of(problem, solution.and_then(|solution| solution.report.plan.as_ref()));
        let figures =
            solution.and_then(|solution| Some(format!("{}: objective {}", solution.method(), solution.objective()?)));
        let facts = vec![("Plan", figures.unwrap_or("Each train alone".into()))];
        let (page, whole) = (printout.page(Page { title: name.clone(), facts, ..Page::default() }), occupancy.whole());
        let chart = ResourceChart { problem, occupancy: &occupancy, palette: page.palette, selected: None };
        let draw =
            |page: Page, time| Some(page.compose(|scene, rect| chart.draw(scene, rect, Camera { time, ..whole })));
        printout
            .within(whole.time)
            .and_then(|time| printout.pagination.pages(&page, time, draw))
            .map_err(Error::invalid)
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
        Drawing::default().save(&Content::Scenario(self.clone()), &[], path).map(drop)
    }
}

impl Solution {
    /// Draws the plan, or the deadlock, as `.svg`, `.pdf` or `.png`. A [`Drawing`] gives more choice.
    pub fn draw(&self, path: impl AsRef<Path>) -> Result<()> {
        Drawing::default().save(&self.content, std::slice::from_ref(self), path).map(drop)
    }
}

impl Comparison {
    /// As [`Drawing::save`], with the verdict, its first decision and the bottlenecks. Unless the drawing says
    /// otherwise, it shows the corridor of that decision, for the time in which the plans differ.
    pub fn draw(&self, drawing: &Drawing, path: impl AsRef<Path>) -> Result<Vec<String>> {
        drawing.write(&self.solutions()[0].content, self.solutions(), Some(&self.verdict), path.as_ref())
    }
}
