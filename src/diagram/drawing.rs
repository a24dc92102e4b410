//! A finished page of the forecast or of some plans, for when there is no window to take it from.

use super::{
    Camera, Comparison, DistanceAxis, Orientation, Page, Pane, Paper, PictureError, PlatformChart, Scene, Span,
    Stairways, TimeDistance,
};
use crate::analysis::{Deadlock, Report, Survey};
use crate::railway::{Level, NamedPlan, PointId, Scenario, Schedule, Time};

/// What is `None` is chosen to show the most.
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    pub title: Option<String>,
    pub paper: Paper,
    pub corridor: Option<usize>,
    /// Its platforms are drawn instead of a corridor.
    pub station: Option<PointId>,
    pub from: Option<Time>,
    pub to: Option<Time>,
    pub orientation: Orientation,
    pub stairways: Stairways,
}

/// The forecast, a plan, or how far a method got.
pub struct Sheet {
    name: String,
    figures: String,
    survey: Survey,
    deadlocks: Vec<Deadlock>,
    halted: Option<Schedule>,
}

impl Sheet {
    fn new(name: impl Into<String>, survey: Survey) -> Self {
        Self { name: name.into(), figures: survey.figures().to_string(), survey, deadlocks: Vec::new(), halted: None }
    }

    pub fn of_forecast(survey: Survey) -> Self {
        Self { deadlocks: survey.deadlocks(), ..Self::new("Forecast", survey) }
    }

    /// `None` if the plan no longer fits the scenario.
    pub fn of_plan(scenario: &Scenario, plan: &NamedPlan) -> Option<Self> {
        let name = format!("{}{}", plan.name, if plan.outdated { " (outdated)" } else { "" });
        Some(Self::new(name, Survey::of_schedule(scenario, &plan.schedule)?))
    }

    pub fn of_report(scenario: &Scenario, report: &Report) -> Self {
        let name = format!("{} ({})", report.method.title(), report.method);
        match report.schedule.as_ref().and_then(|schedule| Survey::of_schedule(scenario, schedule)) {
            Some(survey) => Self::new(name, survey),
            None => Self {
                figures: format!("no plan: {}", report.status),
                deadlocks: report.deadlocks.clone(),
                halted: report.halted.clone(),
                ..Self::new(name, Survey::forecast(scenario, Level::Block))
            },
        }
    }
}

impl Drawing {
    /// The sheets are of one scenario. Several go side by side.
    pub fn scene(&self, sheets: &[Sheet]) -> Result<Scene, PictureError> {
        let first = sheets.first().ok_or_else(|| PictureError::new("there is nothing to draw"))?;
        let (scenario, time) = (first.survey.scenario(), self.time(sheets)?);
        let (network, surveys) = (&*scenario.network, sheets.iter().map(|sheet| &sheet.survey).collect::<Vec<_>>());
        let page = |subject: String| Page {
            paper: self.paper,
            title: self.title.clone().unwrap_or_else(|| Page::title_of(scenario)),
            subtitle: if sheets.len() == 1 {
                format!("{subject} · {} · {}", first.name, first.figures)
            } else {
                subject
            },
            legend: Page::legend_for(&surveys, sheets.iter().any(|sheet| !sheet.deadlocks.is_empty())),
        };
        if let Some(point) = self.station {
            let name = &network.points[point].name;
            if !network.points[point].has_tracks() {
                return Err(PictureError::new(format!("{name} has no tracks of its own")));
            }
            let chart =
                PlatformChart { survey: &first.survey, point, palette: Page::PALETTE, selected: &[], barred: &[] };
            return Ok(page(format!("Platforms at {name}")).compose(|scene, rect| chart.draw(scene, rect, time)));
        }
        let corridor = self.corridor.unwrap_or_else(|| DistanceAxis::busiest(scenario));
        let name = &network.corridors.get(corridor).ok_or_else(|| PictureError::new("the network has no line"))?.name;
        let axis = DistanceAxis::new(network, corridor);
        let camera = Camera { time, distance: axis.whole(network) };
        let pane = |sheet| self.pane(sheet, &axis);
        Ok(page(name.clone()).compose(|scene, rect| match sheets {
            [only] => {
                pane(only).diagram.draw(scene, rect, camera);
            }
            _ => Comparison::new(sheets.iter().map(pane).collect()).draw(scene, rect, camera),
        }))
    }

    fn pane<'a>(&self, sheet: &'a Sheet, axis: &'a DistanceAxis) -> Pane<'a> {
        let diagram = TimeDistance {
            orientation: self.orientation,
            stairways: self.stairways,
            deadlocks: &sheet.deadlocks,
            halted: sheet.halted.as_ref(),
            ..TimeDistance::new(&sheet.survey, axis, Page::PALETTE)
        };
        Pane { name: sheet.name.clone(), figures: sheet.figures.clone(), diagram }
    }

    /// Late trains are not cut off.
    fn time(&self, sheets: &[Sheet]) -> Result<Span, PictureError> {
        let whole = sheets.iter().map(|sheet| DistanceAxis::whole_day_as_run(&sheet.survey)).reduce(Span::union);
        whole
            .and_then(|whole| whole.cut(self.from, self.to))
            .ok_or_else(|| PictureError::new("its time must end after it starts"))
    }
}
