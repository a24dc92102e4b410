//! `stairway draw`

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::input::{Input, Lowering, Subject};
use super::solving::{self, Solving};
use super::{Answer, Result, solve, terminal};
use crate::analysis::{Report, Request, Survey};
use crate::diagram::{
    Drawing, Occupancy, Orientation, Page, Paper, PictureFormat, ResourceChart, Scene, Sheet, Stairways,
};
use crate::dispatch::Problem;
use crate::formats::{self, nearest};
use crate::railway::{Routes, Scenario, Time};
use crate::solver::Method;

/// More do not fit on a page.
const MOST_PLANS: usize = 4;

#[derive(Args)]
pub struct Draw {
    /// .svg, .pdf or .png
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Solve, and draw the plan instead of the forecast. Up to four are drawn side by side
    #[arg(long, visible_alias = "methods", value_name = "NAME", value_delimiter = ',')]
    method: Vec<Method>,
    /// Draw a plan that the file keeps; may repeat
    #[arg(long, value_name = "NAME")]
    plan: Vec<String>,
    /// [default: the one with the most traffic]
    #[arg(long, value_name = "NAME")]
    corridor: Option<String>,
    /// Draw a station's tracks against time instead
    #[arg(long, value_name = "STATION", conflicts_with = "corridor")]
    platforms: Option<String>,
    /// [default: the first departure]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    from: Option<Time>,
    /// [default: the last arrival]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    to: Option<Time>,
    /// A4 to A0, Letter or Tabloid
    #[arg(long, value_name = "SIZE", default_value_t)]
    paper: Paper,
    /// Stand the paper on its short side
    #[arg(long)]
    portrait: bool,
    /// Let time run down the page
    #[arg(long)]
    time_down: bool,
    /// Draw only the paths
    #[arg(long)]
    no_stairways: bool,
    /// [default: the scenario's name]
    #[arg(long)]
    title: Option<String>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    lowering: Lowering,
    #[command(flatten)]
    solving: Solving,
}

/// The position of a name in a list, or an error that offers the nearest.
fn find<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a String> + Clone) -> Result<usize> {
    known.clone().position(|own| own == name).ok_or_else(|| match nearest(name, known.clone().map(String::as_str)) {
        Some(near) => format!("there is no {kind} \"{name}\"; did you mean \"{near}\"?").into(),
        None => format!(
            "there is no {kind} \"{name}\"; there are: {}",
            known.map(String::as_str).collect::<Vec<_>>().join(", ")
        )
        .into(),
    })
}

impl Draw {
    pub fn run(self) -> Result {
        let began = Instant::now();
        let Some(format) = PictureFormat::of_path(&self.output) else {
            return Err(format!("{}: the name must end in .svg, .pdf or .png", self.output.display()).into());
        };
        let subject = self.input.subject()?;
        let is_single = self.platforms.is_some() || matches!(subject, Subject::Problem(_));
        if self.method.len() + self.plan.len() > if is_single { 1 } else { MOST_PLANS } {
            return Err("a page takes four diagrams, or one chart of platforms or resources".into());
        }
        let (scene, reports) = match &subject {
            Subject::Scenario(scenario) => {
                // A wrong name should not cost a solve.
                let (drawing, mut sheets) = (self.drawing(scenario)?, self.kept_plans(scenario)?);
                let reports = self.solve(&subject, began);
                sheets.extend(reports.iter().map(|report| Sheet::of_report(scenario, report)));
                if sheets.is_empty() {
                    sheets.push(Sheet::of_forecast(Survey::forecast(
                        scenario,
                        self.lowering.level().unwrap_or_default(),
                    )));
                }
                (drawing.scene(&sheets)?, reports)
            }
            Subject::Problem(problem) => {
                let reports = self.solve(&subject, began);
                (self.resources(problem, reports.first()), reports)
            }
        };
        formats::write_atomically(&self.output, &scene.picture(format)?)?;
        reports.iter().flat_map(solve::remarks).for_each(terminal::warn);
        Ok(Answer::from(reports.is_empty() || reports.iter().any(|report| report.plan.is_some())))
    }

    /// The methods share the time limit.
    fn solve(&self, subject: &Subject, began: Instant) -> Vec<Report> {
        let routes = self.lowering.routes().unwrap_or_else(|| Routes::fair_for(&self.method));
        let mut request = Request {
            level: self.lowering.level().unwrap_or_default(),
            routes,
            settings: self.solving.settings_after(began.elapsed()),
            ..Request::default()
        };
        request.settings.time_limit /= self.method.len().max(1) as u32;
        self.method.iter().map(|&method| solving::solve(subject, &Request { method, ..request.clone() })).collect()
    }

    fn drawing(&self, scenario: &Scenario) -> Result<Drawing> {
        let network = &scenario.network;
        let corridor = self
            .corridor
            .as_ref()
            .map(|name| find("corridor", name, network.corridors.iter().map(|corridor| &corridor.name)));
        let station =
            self.platforms.as_ref().map(|name| find("station", name, network.points.iter().map(|point| &point.name)));
        Ok(Drawing {
            title: self.title.clone(),
            paper: self.paper.turned(self.portrait),
            corridor: corridor.transpose()?,
            station: station.transpose()?.map(Into::into),
            from: self.from,
            to: self.to,
            orientation: if self.time_down { Orientation::TimeDown } else { Orientation::TimeAcross },
            stairways: if self.no_stairways { Stairways::None } else { Stairways::All },
        })
    }

    fn kept_plans(&self, scenario: &Scenario) -> Result<Vec<Sheet>> {
        let sheet = |name: &String| {
            let plan = &scenario.plans[find("plan", name, scenario.plans.iter().map(|plan| &plan.name))?];
            Sheet::of_plan(scenario, plan)
                .ok_or_else(|| format!("the plan \"{name}\" no longer fits the trains").into())
        };
        self.plan.iter().map(sheet).collect()
    }

    fn resources(&self, problem: &Problem, report: Option<&Report>) -> Scene {
        let occupancy = Occupancy::of(problem, report.and_then(|report| report.plan.as_ref()));
        let mut camera = occupancy.whole();
        camera.time = camera.time.cut(self.from, self.to).unwrap_or(camera.time);
        let page = Page {
            paper: self.paper.turned(self.portrait),
            title: self
                .title
                .clone()
                .unwrap_or_else(|| self.input.file.file_name().unwrap_or_default().to_string_lossy().into()),
            subtitle: report
                .and_then(|report| Some(format!("{}: objective {}", report.method, report.objective?)))
                .unwrap_or("Each train alone".into()),
            legend: Vec::new(),
        };
        let chart = ResourceChart { problem, occupancy: &occupancy, palette: Page::PALETTE, selected: None };
        page.compose(|scene, rect| chart.draw(scene, rect, camera))
    }
}
