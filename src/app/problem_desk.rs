//! A bare DISPLIB problem with its solutions, as resources against time. It has no timetable to edit.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use eframe::egui::{CentralPanel, Frame, Panel, ScrollArea, Ui};

use super::action::{Action, Cx};
use super::files::{Export, FileAction, Purpose};
use super::job::Job;
use super::session::{Notice, Sample, SolveOptions};
use super::widgets::{
    Canvas, Limits, counted, form, gap_plot, highlight, list_row, method_picker, paint, solve_settings, subheading,
};
use super::{panels, theme};
use crate::analysis::{Report, solve_problem};
use crate::diagram::{Camera, Occupancy, Page, PictureFormat, ResourceChart, Scene, Target};
use crate::dispatch::{Plan, Problem, check};
use crate::formats::{displib, lp};
use crate::railway::Routes;
use crate::solver::{Cancel, Settings};

pub struct ProblemDesk {
    pub name: String,
    problem: Arc<Problem>,
    /// Each has passed the checker.
    pub solutions: Vec<Solution>,
    shown: Option<usize>,
    occupancy: Occupancy,
    camera: Camera,
    /// The train that was clicked.
    selected: Option<usize>,
    options: SolveOptions,
    running: Option<Running>,
    samples: Vec<Sample>,
    /// What the last solve had to say.
    notes: Vec<String>,
}

pub struct Solution {
    pub name: String,
    pub objective: i64,
    plan: Arc<Plan>,
}

struct Running {
    job: Job<Report>,
    samples: Receiver<Sample>,
    cancel: Cancel,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl ProblemDesk {
    pub fn new(name: String, problem: Problem) -> Self {
        let occupancy = Occupancy::of(&problem, None);
        Self {
            name,
            problem: Arc::new(problem),
            solutions: Vec::new(),
            shown: None,
            camera: occupancy.whole(),
            occupancy,
            selected: None,
            options: SolveOptions::default(),
            running: None,
            samples: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn take_solution(&mut self, name: String, solution: displib::Solution) -> Result<(), String> {
        let objective = check(&self.problem, &solution.plan)
            .map_err(|violation| format!("It does not solve {}: {violation}.", self.name))?;
        self.notes = Vec::from_iter(
            (objective != solution.objective)
                .then(|| format!("{name} claims {}, but costs {objective}.", solution.objective)),
        );
        self.solutions.push(Solution { name, objective, plan: Arc::new(solution.plan) });
        self.show_solution(Some(self.solutions.len() - 1));
        Ok(())
    }

    fn show_solution(&mut self, index: Option<usize>) {
        self.shown = index;
        self.occupancy = Occupancy::of(&self.problem, index.map(|index| &*self.solutions[index].plan));
    }

    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        self.tend_solver(cx);
        Panel::top("problem toolbar").show(ui, |ui| ui.horizontal(|ui| self.toolbar(ui, cx)));
        Panel::right("problem side")
            .default_size(292.0)
            .show(ui, |ui| ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.side(ui, cx)));
        CentralPanel::default().frame(Frame::NONE).show(ui, |ui| self.chart(ui, cx));
    }

    fn toolbar(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        cx.button(ui, "Close the problem", || Action::CloseProblem);
        cx.button(ui, "Open a problem or solution…", || FileAction::Choose(Purpose::Open));
        ui.menu_button("Export", |ui| self.exports(ui, cx));
        ui.separator();
        method_picker(ui, &mut self.options.method);
        match &self.running {
            Some(running) => {
                if ui.button("Stop").clicked() {
                    running.cancel.cancel();
                }
                ui.spinner();
            }
            None if ui.add(theme::primary("Solve", cx.palette)).clicked() => self.solve(ui),
            None => {}
        }
        if ui.button("Show everything").clicked() {
            self.camera = self.occupancy.whole();
        }
    }

    fn exports(&self, ui: &mut Ui, cx: &mut Cx<'_>) {
        if let Some(Solution { objective, plan, .. }) = self.shown.map(|index| &self.solutions[index]) {
            let (plan, objective) = (plan.clone(), *objective);
            cx.button(ui, "Solution…", || {
                Export::new("-solution", "json", move || Ok(displib::write_solution(&plan, objective)))
            });
        }
        let problem = self.problem.clone();
        cx.button(ui, "Mixed-integer programme…", || Export::new("", "lp", move || Ok(lp::write(&problem)?)));
        for format in PictureFormat::ALL {
            cx.button(ui, format!("Picture as {}…", format.extension().to_uppercase()), || {
                let chart = ResourceChart {
                    problem: &self.problem,
                    occupancy: &self.occupancy,
                    palette: Page::PALETTE,
                    selected: self.selected,
                };
                Export::picture(
                    Page { title: self.name.clone(), ..Page::default() }
                        .compose(|scene, rect| chart.draw(scene, rect, self.camera)),
                    format,
                )
            });
        }
    }

    fn solve(&mut self, ui: &Ui) {
        let request = self.options.request(self.options.method, self.options.routes);
        let settings = Settings { keep_routes: request.routes == Routes::Fixed, ..request.settings };
        let ((sender, samples), problem, cancel) = (channel(), self.problem.clone(), settings.cancel.clone());
        let job = Job::spawn(ui.ctx(), move || {
            solve_problem(&problem, request.method, &settings, &|step| {
                sender
                    .send(Sample { elapsed: step.elapsed, objective: step.objective, lower_bound: step.lower_bound })
                    .ok();
            })
        });
        self.samples.clear();
        self.running = Some(Running { job, samples, cancel });
    }

    fn tend_solver(&mut self, cx: &mut Cx<'_>) {
        let Some(running) = &self.running else { return };
        let result = running.job.poll();
        self.samples.extend(running.samples.try_iter());
        match result {
            None => return,
            Some(Err(crash)) => cx.act(Notice::Trouble(crash.to_string())),
            Some(Ok(report)) => {
                if let Some((plan, objective)) = report.plan.zip(report.objective) {
                    self.solutions.push(Solution { name: report.method.to_string(), objective, plan: Arc::new(plan) });
                    self.show_solution(Some(self.solutions.len() - 1));
                }
                let deadlocks = report.deadlocks.iter().map(|deadlock| deadlock.describe());
                self.notes = [format!("{}: {}.", report.method, report.status)]
                    .into_iter()
                    .chain(deadlocks)
                    .chain(report.notes)
                    .collect();
            }
        }
        self.running = None;
    }

    fn side(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        ui.heading(&self.name);
        ui.label(format!(
            "A DISPLIB problem of {} and {}.",
            counted(self.problem.trains.len(), "train"),
            counted(self.problem.resources.len(), "resource")
        ));
        form(ui, "settings", |ui| solve_settings(ui, &mut self.options));
        subheading(ui, "Solutions");
        let rows = self
            .solutions
            .iter()
            .enumerate()
            .map(|(index, solution)| (Some(index), solution.name.as_str(), solution.objective.to_string()));
        let rows = [(None, "Each train alone", String::new())].into_iter().chain(rows);
        if let Some((index, ..)) =
            rows.filter(|(index, name, note)| list_row(ui, self.shown == *index, *name, note).clicked()).last()
        {
            self.show_solution(index);
        }
        self.notes.iter().for_each(|note| drop(ui.label(note)));
        if self.samples.len() > 1 {
            gap_plot(ui, &self.samples, cx.palette, 1.0, "");
        }
        panels::notice(ui, cx);
    }

    fn chart(&mut self, ui: &mut Ui, cx: &Cx<'_>) {
        let canvas = Canvas::new(ui, "Resources against time");
        let chart = ResourceChart {
            problem: &self.problem,
            occupancy: &self.occupancy,
            palette: cx.palette,
            selected: self.selected,
        };
        let whole = self.occupancy.whole();
        let limits = Limits {
            whole: Camera { time: whole.time.padded(1.0), ..whole },
            closest: [2.0, 2.0_f64.min(whole.distance.length())],
        };
        self.camera = canvas.navigate(&chart.projection(canvas.rect, self.camera), limits, true);
        let mut scene = Scene::new(canvas.rect, cx.palette.paper);
        chart.draw(&mut scene, canvas.rect, self.camera);
        paint(ui.painter(), &scene);
        let held = |target| {
            if let Some(Target::Hold(index)) = target { Some((index, self.occupancy.holds[index])) } else { None }
        };
        if let Some((index, hold)) = held(canvas.hovered(&scene)) {
            highlight(ui.painter(), &scene, Target::Hold(index), cx.palette.ink);
            let (train, resource) =
                (&self.problem.trains[hold.train].name, &self.problem.resources[self.occupancy.rows[hold.row]]);
            canvas.response.clone().on_hover_text_at_pointer(format!(
                "{train} holds {resource} from {} to {}",
                hold.window.from, hold.window.to
            ));
        }
        if let Some(at) = canvas.click() {
            self.selected = held(scene.pick(at)).map(|(_, hold)| hold.train);
        }
    }
}
