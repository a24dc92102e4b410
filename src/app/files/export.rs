//! Files for other people and programs. Each is made from a snapshot, on a worker thread.

use std::error::Error;
use std::path::Path;

use crate::analysis::Survey;
use crate::analysis::order_sheet::Instruction;
use crate::app::state::{Notice, Session};
use crate::diagram::{Page, Paper, Picture, PictureFormat, Scene, order_sheet_pages};
use crate::dispatch::Problem;
use crate::formats::{self, displib, lp};
use crate::railway::{Level, Motion, Scenario, lower};

type Outcome<T> = Result<T, Box<dyn Error>>;
/// Returns what to tell the planner.
type Writer = dyn FnOnce(&Path) -> Outcome<Notice> + Send;

pub struct Export {
    /// What follows the scenario's name in the file's.
    pub suffix: &'static str,
    pub extension: &'static str,
    writer: Box<Writer>,
}

/// Makes an export of the session, or `None` where there is nothing of the kind to write.
type Maker = fn(&Session) -> Option<Export>;

impl Export {
    /// The entries of the Export menu, after the timetable in each format.
    pub const ALL: &[(&str, Maker)] = &[
        ("Conflicts as CSV…", Self::conflicts),
        ("Delays as CSV…", Self::delays),
        ("Speeds as CSV…", Self::speeds),
        ("Mixed-integer programme…", Self::programme),
        ("DISPLIB problem…", Self::problem),
        ("DISPLIB solution…", Self::solution),
    ];

    pub fn new<B: AsRef<[u8]>>(
        suffix: &'static str,
        extension: &'static str,
        make: impl FnOnce() -> Outcome<B> + Send + 'static,
    ) -> Self {
        let writer = |path: &Path| {
            formats::write_atomically(path, make()?.as_ref())?;
            Ok(wrote(path))
        };
        Self { suffix, extension, writer: Box::new(writer) }
    }

    pub fn write(self, path: &Path) -> Result<Notice, String> {
        (self.writer)(path).map_err(|error| error.to_string())
    }

    pub fn picture(pages: Vec<Scene>, format: PictureFormat) -> Self {
        let writer = move |path: &Path| {
            let picture = Picture::of(&pages, format)?;
            let text = match &picture.write(path)?[..] {
                [first, .., last] => format!("Wrote {} to {}", first.display(), last.display()),
                _ => format!("Wrote {}", path.display()),
            };
            let warnings = picture.warnings.join(" ");
            Ok(if warnings.is_empty() { Notice::Done(text) } else { Notice::Warning(format!("{text}. {warnings}")) })
        };
        Self { suffix: "", extension: format.extension(), writer: Box::new(writer) }
    }

    pub fn order_sheet_pdf(scenario: &Scenario, plan: &str, sheet: &[Instruction]) -> Self {
        let page = Page { paper: Paper::default().turned(true), ..Page::of(scenario) };
        Self { suffix: "-orders", ..Self::picture(order_sheet_pages(scenario, plan, sheet, page), PictureFormat::Pdf) }
    }

    pub fn order_sheet_csv(scenario: &Scenario, sheet: &[Instruction]) -> Self {
        let csv = formats::order_sheet_csv(scenario, sheet);
        Self::new("-orders", "csv", move || Ok(csv))
    }

    /// The plan in view, or else the timetable.
    pub fn timetable(session: &Session, extension: &'static str) -> Self {
        let (scenario, plan) = (session.scenario().clone(), session.current_plan().cloned());
        let writer = move |path: &Path| {
            plan.map_or_else(
                || formats::save(&scenario, path),
                |plan| formats::save_plan(&scenario, &plan.schedule, path),
            )?;
            Ok(wrote(path))
        };
        Self { suffix: "", extension, writer: Box::new(writer) }
    }

    fn conflicts(session: &Session) -> Option<Self> {
        Self::of_survey(session, "-conflicts", formats::conflicts_csv)
    }

    fn delays(session: &Session) -> Option<Self> {
        Self::of_survey(session, "-delays", |survey| formats::delays_csv(survey.scenario(), &survey.schedule()))
    }

    fn speeds(session: &Session) -> Option<Self> {
        Self::of_survey(session, "-speeds", formats::speeds_csv).filter(|_| session.scenario().motion == Motion::Driven)
    }

    /// A table of the plan in view, or else of the forecast, which the worker lays out afresh.
    fn of_survey(session: &Session, suffix: &'static str, table: fn(&Survey) -> String) -> Option<Self> {
        let (scenario, plan) = (session.scenario().clone(), session.current_plan().cloned());
        let survey = move || {
            plan.and_then(|plan| Survey::of_schedule(&scenario, &plan.schedule))
                .unwrap_or_else(|| Survey::forecast(&scenario, Level::Block))
        };
        Some(Self::new(suffix, "csv", move || Ok(table(&survey()))))
    }

    /// The problem that the plan in view solves, or else the one that a solve would get.
    fn lowered(session: &Session) -> impl FnOnce() -> Outcome<Problem> + Send + use<> {
        let (scenario, options) = (session.scenario().clone(), &session.solving.options);
        let (level, routes) =
            session.solution().map_or((options.level, options.routes), |solution| (solution.level, solution.routes));
        move || Ok(lower(&scenario, level, routes)?.problem)
    }

    fn problem(session: &Session) -> Option<Self> {
        let problem = Self::lowered(session);
        Some(Self::new("-problem", "json", move || Ok(displib::write_problem(&problem()?))))
    }

    fn programme(session: &Session) -> Option<Self> {
        let problem = Self::lowered(session);
        Some(Self::new("", "lp", move || Ok(lp::write(&problem()?)?)))
    }

    fn solution(session: &Session) -> Option<Self> {
        let solution = session.solution()?.clone();
        Some(Self::new("-solution", "json", move || Ok(displib::write_solution(&solution.plan, solution.objective))))
    }
}

fn wrote(path: &Path) -> Notice {
    Notice::Done(format!("Wrote {}", path.display()))
}
