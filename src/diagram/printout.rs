//! The finished pages of the forecast or of some plans, for when there is no window to take it from.

use super::{
    Callout, Camera, Comparison, DistanceAxis, Geometry, Legend, Orientation, Page, Pagination, Palette, Pane, Paper,
    PictureError, PlatformChart, Scene, Span, Stairways, TimeDistance, TrackMapChart,
};
use crate::analysis::comparison::Verdict;
use crate::analysis::{Deadlock, Report, Survey};
use crate::railway::{Level, NamedPlan, PointId, Scenario, Schedule, SectionId, Time};

/// What is `None` is chosen to show the most.
#[derive(Clone, Debug, Default)]
pub struct Printout {
    pub title: Option<String>,
    pub paper: Paper,
    pub corridor: Option<usize>,
    /// Its platforms are drawn instead of a corridor.
    pub station: Option<PointId>,
    /// The map of the surveyed track is drawn instead, as it is at `from`.
    pub track_map: bool,
    /// The map shows only this point and its throats.
    pub around: Option<PointId>,
    pub from: Option<Time>,
    pub to: Option<Time>,
    pub orientation: Orientation,
    pub stairways: Stairways,
    pub pagination: Pagination,
    pub black_and_white: bool,
    /// On the plans that are drawn. Its sentence goes in the title block, and its first decision is marked.
    pub verdict: Option<Verdict>,
}

/// The forecast, a plan, or how far a method got.
pub struct DrawnPlan {
    name: String,
    figures: String,
    survey: Survey,
    deadlocks: Vec<Deadlock>,
    halted: Option<Schedule>,
    objective: Option<i64>,
    bottlenecks: Vec<Callout>,
}

impl DrawnPlan {
    fn new(name: impl Into<String>, survey: Survey) -> Self {
        Self {
            name: name.into(),
            figures: survey.figures().to_string(),
            survey,
            deadlocks: Vec::new(),
            halted: None,
            objective: None,
            bottlenecks: Vec::new(),
        }
    }

    pub fn of_forecast(survey: Survey) -> Self {
        Self { deadlocks: survey.deadlocks(), ..Self::new("Forecast", survey) }
    }

    /// `None` if the plan no longer fits the scenario.
    pub fn of_plan(scenario: &Scenario, plan: &NamedPlan) -> Option<Self> {
        let name = format!("{}{}", plan.name, if plan.outdated { " (outdated)" } else { "" });
        let objective = (!plan.outdated).then_some(plan.objective);
        Some(Self { objective, ..Self::new(name, Survey::of_schedule(scenario, &plan.schedule)?) })
    }

    pub fn of_report(scenario: &Scenario, report: &Report) -> Self {
        let name = format!("{} ({})", report.method.title(), report.method);
        match report.schedule.as_ref().and_then(|schedule| Survey::of_schedule(scenario, schedule)) {
            Some(survey) => Self {
                objective: report.objective,
                bottlenecks: Callout::of_bottlenecks(&report.bottlenecks, None),
                ..Self::new(name, survey)
            },
            None => Self {
                figures: format!("no plan: {}", report.status),
                deadlocks: report.deadlocks.clone(),
                halted: report.halted.clone(),
                ..Self::new(name, Survey::forecast(scenario, Level::Block))
            },
        }
    }
}

impl Printout {
    /// A page with the printout's paper, style and title.
    pub fn page(&self, page: Page) -> Page {
        let palette = if self.black_and_white { &Palette::BLACK_AND_WHITE } else { &Palette::PRINT };
        Page { paper: self.paper, palette, title: self.title.clone().unwrap_or(page.title), ..page }
    }

    /// The plans are of one scenario. Several go side by side.
    pub fn pages(&self, plans: &[DrawnPlan]) -> Result<Vec<Scene>, PictureError> {
        let first = plans.first().ok_or_else(|| PictureError::new("there is nothing to draw"))?;
        let (scenario, network) = (first.survey.scenario(), &*first.survey.scenario().network);
        let page = self.page(Page::of(scenario));
        let plan = (plans.len() == 1).then(|| ("Plan", format!("{}: {}", first.name, first.figures)));
        if self.track_map {
            return self.track_map_page(page, first).map(|page| vec![page]);
        }
        if let Some(point) = self.station {
            let name = &network.points[point].name;
            if !network.points[point].has_tracks() {
                return Err(PictureError::new(format!("{name} has no tracks of its own")));
            }
            let chart =
                PlatformChart { survey: &first.survey, point, palette: page.palette, selected: &[], barred: &[] };
            let page = page.about([("Platforms at", name.clone())].into_iter().chain(plan), chart.legend());
            let time = self.within(DistanceAxis::day_on(&first.survey, |section| section == SectionId::At(point)))?;
            return self
                .pagination
                .pages(&page, time, |page, time| Some(page.compose(|scene, rect| chart.draw(scene, rect, time))));
        }
        let corridor = self.corridor.unwrap_or_else(|| self.usual_corridor(scenario));
        let name = &network.corridors.get(corridor).ok_or_else(|| PictureError::new("the network has no line"))?.name;
        let axis = DistanceAxis::new(network, corridor);
        let panes = || plans.iter().map(|drawn| self.pane(drawn, &axis, page.palette)).collect::<Vec<_>>();
        let legend = Comparison::new(panes()).legend();
        let time = plans.iter().map(|drawn| axis.day(&drawn.survey)).fold(axis.day(&first.survey), Span::union);
        let differs =
            self.verdict.as_ref().and_then(|verdict| verdict.differs).filter(|_| self.from.or(self.to).is_none());
        let time = differs.map_or(time, |window| Span::from(window).padded(0.1));
        let verdict = self.verdict.as_ref().map(|verdict| ("Verdict", verdict.sentence()));
        let titled = page.clone().about([("Corridor", name.clone())].into_iter().chain(plan).chain(verdict), legend);
        self.pagination.pages(&titled, self.within(time)?, |page, time| {
            let camera = Camera { time, distance: axis.whole(network) };
            Some(match &panes()[..] {
                [only] => only.diagram.print(page, camera),
                _ => page.compose(|scene, rect| Comparison::new(panes()).draw(scene, rect, camera)),
            })
        })
    }

    /// By default, at the first conflict, or else as the first train leaves.
    fn track_map_page(&self, page: Page, drawn: &DrawnPlan) -> Result<Scene, PictureError> {
        let (survey, scenario) = (&drawn.survey, drawn.survey.scenario());
        let geometry = &Geometry::of(scenario)
            .ok_or_else(|| PictureError::new("the network was not made from a map or from railML infrastructure"))?;
        let conflict = survey.conflicts().iter().map(|conflict| conflict.window.from).min();
        let departure = scenario.running().filter_map(|train| Some(survey.run(train)?.departure())).min();
        let time = self.from.or(conflict).or(departure);
        let around = self.around.and_then(|point| geometry.around(&scenario.network, SectionId::At(point).into()));
        let corridor = self.corridor.map_or(&[][..], |corridor| &scenario.network.corridors[corridor].points);
        let chart =
            TrackMapChart { corridor, ..TrackMapChart::new(geometry, survey, page.palette, time.unwrap_or_default()) };
        let legend = Legend { marks: Vec::new(), ..Legend::of(&[survey], false, page.palette) };
        let facts = time.into_iter().flat_map(|time| [("Plan", drawn.name.clone()), ("Time", time.to_string())]);
        Ok(page
            .about(facts, legend)
            .compose(|scene, rect| chart.draw(scene, rect, around.unwrap_or(geometry.surveyed()))))
    }

    fn pane<'a>(&self, drawn: &'a DrawnPlan, axis: &'a DistanceAxis, palette: &'a Palette) -> Pane<'a> {
        let diagram = TimeDistance {
            orientation: self.orientation,
            stairways: self.stairways,
            deadlocks: &drawn.deadlocks,
            halted: drawn.halted.as_ref(),
            callouts: self.callouts(drawn),
            ..TimeDistance::new(&drawn.survey, axis, palette)
        };
        Pane { name: drawn.name.clone(), figures: drawn.figures.clone(), objective: drawn.objective, diagram }
    }

    fn callouts(&self, drawn: &DrawnPlan) -> Vec<Callout> {
        let Some(verdict) = &self.verdict else { return Vec::new() };
        let decision = verdict.decisions.first().filter(|_| drawn.objective == verdict.objective);
        let decision = decision.map(|decision| Callout::of_decision(decision, drawn.survey.scenario()));
        decision.into_iter().chain(drawn.bottlenecks.iter().cloned()).collect()
    }

    /// The busiest corridor or, if that misses the verdict's first decision, one that has it.
    fn usual_corridor(&self, scenario: &Scenario) -> usize {
        let (network, busiest) = (&*scenario.network, DistanceAxis::busiest(scenario));
        let Some(decision) = self.verdict.as_ref().and_then(|verdict| verdict.decisions.first()) else {
            return busiest;
        };
        let has_it =
            |&corridor: &usize| DistanceAxis::new(network, corridor).section(network, decision.section).is_some();
        [busiest].into_iter().chain(0..network.corridors.len()).find(has_it).unwrap_or(busiest)
    }

    /// The time that was asked for, out of the time in which there is something to draw.
    pub fn within(&self, whole: Span) -> Result<Span, PictureError> {
        whole.cut(self.from, self.to).ok_or_else(|| PictureError::new("its time must end after it starts"))
    }
}
