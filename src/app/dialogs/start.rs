//! What the window offers when it is started with no file.

use eframe::egui::{Align, Frame, Label, Layout, RichText, ScrollArea, Sides, Stroke, Ui};

use super::{Dialog, Flow, buttons};
use crate::app::context::Cx;
use crate::app::files::{FileAction, Purpose};
use crate::app::state::Source;
use crate::formats::bundled::{self, Example};

const MOST_RECENT: usize = 4;
/// What the title, the buttons and the margins take of the window's height.
const SURROUNDINGS: f32 = 190.0;

pub struct Start;

impl Dialog for Start {
    fn title(&self) -> String {
        "Where shall we start?".into()
    }

    fn width(&self) -> f32 {
        600.0
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let height = ui.content_rect().height() - SURROUNDINGS;
        let offers = |ui: &mut Ui| [own_file(ui, cx), recent_files(ui, cx), examples(ui)].into_iter().flatten().next();
        if let Some(action) =
            ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, offers).inner
        {
            cx.act(action.guarded());
            return Flow::Close;
        }
        let Some(pressed) = buttons(ui, cx, &["Close", "New railway"]) else { return Flow::Stay };
        cx.act_all((pressed == "New railway").then(|| FileAction::New.guarded().into()));
        Flow::Close
    }
}

/// The whole window takes a file that is dropped. This only says so.
fn own_file(ui: &mut Ui, cx: &Cx<'_>) -> Option<FileAction> {
    let (colour, is_aimed_at) = (cx.palette.series(0), ui.input(|input| !input.raw.hovered_files.is_empty()));
    let fill = colour.gamma_multiply(if is_aimed_at { 0.3 } else { 0.08 });
    let frame = Frame::NONE.fill(fill).stroke(Stroke::new(1.0, colour)).corner_radius(6).inner_margin(10);
    let offer = |ui: &mut Ui| {
        ui.strong("Drop a timetable here");
        ui.label("GTFS, CIF, railML, a spreadsheet, another editor's file or a saved scenario");
        ui.button("Choose a file…").clicked()
    };
    let is_chosen = frame.show(ui, |ui| ui.with_layout(Layout::top_down(Align::Center), offer).inner).inner;
    is_chosen.then_some(FileAction::Choose(Purpose::Open))
}

fn recent_files(ui: &mut Ui, cx: &Cx<'_>) -> Option<FileAction> {
    let mut chosen = None;
    for (index, path) in cx.session.preferences.recent.iter().take(MOST_RECENT).enumerate() {
        if index == 0 {
            heading(ui, "Recent");
        }
        let source = Source::Path(path.clone());
        ui.horizontal(|ui| {
            if ui.link(source.name()).clicked() {
                chosen = Some(FileAction::open(source));
            }
            let folder = path.parent().map(|folder| folder.display().to_string()).unwrap_or_default();
            ui.add(Label::new(RichText::new(folder).weak()).truncate());
        });
    }
    chosen
}

fn examples(ui: &mut Ui) -> Option<FileAction> {
    heading(ui, "Examples, with invented trains");
    bundled::ALL.iter().fold(None, |chosen, one| example(ui, one).or(chosen))
}

fn example(ui: &mut Ui, example: &'static Example) -> Option<FileAction> {
    const HEIGHT: f32 = 36.0;
    let about = |ui: &mut Ui| {
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.set_min_height(HEIGHT);
            let is_chosen = ui.link(RichText::new(example.title)).clicked();
            ui.label(example.shows);
            is_chosen.then(|| FileAction::open(Source::Path(example.name.into())))
        })
    };
    let delayed = |ui: &mut Ui| {
        let delays =
            example.late_starts.iter().map(|(train, minutes)| format!("{train} starts {minutes} minutes late."));
        let hint = delays.reduce(|all, next| format!("{all} {next}"))?;
        let button = ui.button("With delays").accessible_name(format!("{} with delays", example.title));
        button.on_hover_text(hint).clicked().then_some(FileAction::OpenDelayed(example))
    };
    let (plain, delayed) = Sides::new().height(HEIGHT).shrink_left().show(ui, about, delayed);
    plain.inner.or(delayed)
}

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(8.0);
    ui.strong(text);
}
