//! A bare DISPLIB problem, as resources against time. It takes the whole window.

use eframe::egui::{CentralPanel, Frame, Panel, ScrollArea, Ui};

use crate::app::context::{Action, Cx};
use crate::app::files::{Export, FileAction, Purpose};
use crate::app::state::{OpenProblem, SolveAction};
use crate::app::widgets::{
    CameraLimits, Canvas, counted, form, gap_plot, highlight, list_row, method_picker, notice, paint, solve_button,
    solve_settings, subheading,
};
use crate::diagram::{Camera, Page, Palette, PictureFormat, ResourceChart, Scene, Target};
use crate::formats::{displib, lp};

#[derive(Default)]
pub struct ProblemView {
    /// `None` shows everything.
    camera: Option<Camera>,
    /// The train that was clicked.
    selected: Option<usize>,
}

impl ProblemView {
    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, open: &OpenProblem) {
        let mut options = cx.session.solving.options.clone();
        Panel::top("problem toolbar").show(ui, |ui| {
            ui.horizontal(|ui| {
                cx.button(ui, "Close the problem", || Action::CloseProblem);
                cx.button(ui, "Open a problem or solution…", || FileAction::Choose(Purpose::Open));
                ui.menu_button("Export", |ui| self.exports(ui, cx, open));
                if ui.button("Show everything").clicked() {
                    self.camera = None;
                }
                ui.separator();
                solve_button(ui, cx);
                method_picker(ui, &mut options.method);
                if cx.session.solving.progress().is_some() {
                    ui.spinner();
                }
            })
        });
        Panel::right("problem side").default_size(292.0).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                ui.heading(&open.name);
                let (trains, resources) = (open.problem.trains.len(), open.problem.resources.len());
                ui.label(format!(
                    "A DISPLIB problem of {} and {}.",
                    counted(trains, "train"),
                    counted(resources, "resource")
                ));
                form(ui, "settings", |ui| solve_settings(ui, &mut options));
                solutions(ui, cx, open);
            })
        });
        if options != cx.session.solving.options {
            cx.act(SolveAction::Options(options));
        }
        CentralPanel::default().frame(Frame::NONE).show(ui, |ui| self.show_chart(ui, cx, open));
    }

    fn chart<'a>(&self, open: &'a OpenProblem, palette: &'a Palette) -> ResourceChart<'a> {
        ResourceChart { problem: &open.problem, occupancy: &open.occupancy, palette, selected: self.selected }
    }

    fn exports(&self, ui: &mut Ui, cx: &mut Cx<'_>, open: &OpenProblem) {
        if let Some(solution) = open.shown.map(|index| &open.solutions[index]) {
            let (plan, objective) = (solution.plan.clone(), solution.objective);
            cx.button(ui, "Solution…", || {
                Export::new("-solution", "json", move || Ok(displib::write_solution(&plan, objective)))
            });
        }
        let problem = open.problem.clone();
        cx.button(ui, "Mixed-integer programme…", || Export::new("", "lp", move || Ok(lp::write(&problem)?)));
        for format in PictureFormat::ALL {
            cx.button(ui, format!("Picture as {}…", format.extension().to_uppercase()), || {
                let (chart, camera) =
                    (self.chart(open, &Palette::PRINT), self.camera.unwrap_or(open.occupancy.whole()));
                let page = Page { title: open.name.clone(), ..Page::default() };
                Export::picture(vec![page.compose(|scene, rect| chart.draw(scene, rect, camera))], format)
            });
        }
    }

    fn show_chart(&mut self, ui: &mut Ui, cx: &Cx<'_>, open: &OpenProblem) {
        let canvas = Canvas::new(ui, "Resources against time");
        let chart = self.chart(open, cx.palette);
        let whole = open.occupancy.whole();
        let limits = CameraLimits {
            whole: Camera { time: whole.time.padded(1.0), ..whole },
            closest: [2.0, 2.0_f64.min(whole.distance.length())],
        };
        let camera = canvas.navigate(&chart.projection(canvas.rect, self.camera.unwrap_or(whole)), limits, true);
        self.camera = Some(camera);
        let mut scene = Scene::new(canvas.rect, cx.palette.paper);
        chart.draw(&mut scene, canvas.rect, camera);
        paint(ui.painter(), &scene);
        canvas.show_uncut_text(&scene);
        let held = |target| {
            if let Some(Target::Hold(index)) = target { Some((index, open.occupancy.holds[index])) } else { None }
        };
        if let Some((index, hold)) = held(canvas.hovered(&scene)) {
            highlight(ui.painter(), &scene, Target::Hold(index), cx.palette.ink);
            let (train, resource) =
                (&open.problem.trains[hold.train].name, &open.problem.resources[open.occupancy.rows[hold.row]]);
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

fn solutions(ui: &mut Ui, cx: &mut Cx<'_>, open: &OpenProblem) {
    subheading(ui, "Solutions");
    let rows = open
        .solutions
        .iter()
        .enumerate()
        .map(|(index, own)| (Some(index), own.name.as_str(), own.objective.to_string()));
    for (index, name, note) in [(None, "Each train alone", String::new())].into_iter().chain(rows) {
        if list_row(ui, open.shown == index, name, note).clicked() {
            cx.act(Action::ShowSolution(index));
        }
    }
    open.notes.iter().for_each(|note| drop(ui.label(note)));
    if cx.session.solving.samples().len() > 1 {
        gap_plot(ui, cx.session.solving.samples(), cx.palette, 1.0, "");
    }
    notice(ui, cx);
}
