//! The views of the scenario. To add one, write its module and put it in [`ALL`].

mod compare;
mod context_menu;
mod diagram;
mod drag;
mod layout;
mod orders;
mod platforms;
mod pointing;
mod problem;
mod signal_menu;
mod speed;
mod timetable;
mod tools;

use eframe::egui::{Align2, FontId, Frame, Margin, Rect, Ui, vec2};

use super::context::{Action, Cx};
use super::panels;
use super::state::Session;
use crate::diagram::{Page, Scene, Span};
pub use problem::ProblemView;

pub const DIAGRAM: &str = "Diagram";
const LAYOUT: &str = "Layout";
pub const COMPARE: &str = "Compare";

type Create = fn() -> Box<dyn View>;

/// Each view's title, in the order of the tabs.
pub const ALL: &[(&str, Create)] = &[
    (DIAGRAM, || Box::<diagram::Diagram>::default()),
    (COMPARE, || Box::<compare::Compare>::default()),
    ("Orders", || Box::<orders::Orders>::default()),
    ("Platforms", || Box::<platforms::Platforms>::default()),
    ("Speed", || Box::<speed::Speed>::default()),
    (LAYOUT, || Box::<layout::Layout>::default()),
    ("Timetable", || Box::<timetable::Timetable>::default()),
];

pub trait View {
    /// Its own controls, beside the tabs.
    fn controls(&mut self, _ui: &mut Ui, _cx: &mut Cx<'_>) {}

    /// Returns the scene that it has painted, if it is a chart.
    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Option<Scene>;

    /// Whether it shows a problem that is picked from the list, as the diagram does.
    fn goes_to_problems(&self, _session: &Session) -> bool {
        false
    }

    /// What goes in the panel on the right.
    fn side(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        panels::inspector(ui, cx);
    }

    /// The same chart on a page that has its paper and title, over a stretch of time.
    fn picture(&self, _session: &Session, _page: Page, _time: Span) -> Option<Scene> {
        None
    }
}

pub struct Views {
    all: Vec<Box<dyn View>>,
    current: usize,
    /// What the last frame painted.
    pub scene: Option<Scene>,
    is_new: bool,
}

impl Default for Views {
    fn default() -> Self {
        Self { all: ALL.iter().map(|(_, create)| create()).collect(), current: 0, scene: None, is_new: true }
    }
}

impl Views {
    pub fn titles() -> Vec<&'static str> {
        ALL.iter().map(|&(title, _)| title).collect()
    }

    pub fn title(&self) -> &'static str {
        ALL[self.current].0
    }

    pub fn current(&self) -> &dyn View {
        &*self.all[self.current]
    }

    pub fn current_mut(&mut self) -> &mut dyn View {
        &mut *self.all[self.current]
    }

    pub fn switch_to(&mut self, title: &str) {
        self.current = ALL.iter().position(|&(own, _)| own == title).unwrap_or(self.current);
    }

    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        // Real track with no trains has nothing to show but itself.
        if std::mem::take(&mut self.is_new) && cx.scenario().trains.is_empty() && cx.scenario().network.map.is_some() {
            self.switch_to(LAYOUT);
        }
        Frame::NONE.fill(ui.visuals().panel_fill).inner_margin(Margin::symmetric(8, 4)).show(ui, |ui| {
            ui.take_available_width();
            ui.horizontal_wrapped(|ui| {
                ui.spacing_mut().item_spacing.x = 3.0;
                for (index, &(title, _)) in ALL.iter().enumerate() {
                    if ui
                        .selectable_label(index == self.current, title)
                        .accessible_name(format!("{title} view"))
                        .clicked()
                    {
                        cx.act(Action::View(title));
                    }
                }
                ui.separator();
                ui.spacing_mut().item_spacing.x = 5.0;
                self.current_mut().controls(ui, cx);
            });
        });
        self.scene = self.current_mut().show(ui, cx);
    }
}

/// Says why a view has nothing to show, above buttons that mend that.
fn placeholder(ui: &mut Ui, text: &str, buttons: impl FnOnce(&mut Ui)) {
    ui.vertical_centered(|ui| {
        ui.add_space(ui.available_height() / 3.0);
        ui.heading(text);
        ui.add_space(8.0);
        buttons(ui);
    });
}

/// A hint in the corner of a plot.
fn show_note(ui: &Ui, cx: &Cx<'_>, plot: Rect, note: String) {
    let galley = ui.painter().layout_no_wrap(note, FontId::proportional(12.0), cx.palette.ink);
    let rect = Align2::RIGHT_BOTTOM.anchor_size(plot.right_bottom() - vec2(6.0, 4.0), galley.size());
    ui.painter().rect_filled(rect, 0.0, cx.palette.paper);
    ui.painter().galley(rect.min, galley, cx.palette.ink);
}
