//! What a right click offers.

use eframe::egui::{TextWrapMode, Ui};

use super::pointing::{Painted, place_of, train_of};
use super::signal_menu;
use crate::app::commands;
use crate::app::context::{Action, Cx};
use crate::app::dialogs::NewDisruption;
use crate::app::state::{Selection, SolveAction};
use crate::app::widgets::{cure_buttons, disruption_buttons};
use crate::diagram::Target;
use crate::railway::{Edit, Effect, Metres, Place, Time, Window};

/// How long a closure or a slowdown lasts at first.
const USUAL_WINDOW: i64 = 20 * 60;

#[derive(Default)]
pub struct ContextMenu {
    target: Option<Target>,
    time: Time,
    place: Option<Place>,
    /// The menu closes if the scenario changes under it.
    revision: u64,
    /// For a chart whose axis is not time, the time that it shows.
    pub fixed_time: Option<Time>,
    /// For a chart whose rows are tracks, the one under the pointer.
    pub row: Option<Place>,
    /// For the map, the place on a line at which the menu was opened.
    pub metres: Option<Metres>,
    pub is_open: bool,
}

impl ContextMenu {
    pub fn show(&mut self, cx: &mut Cx<'_>, painted: &Painted<'_>) {
        if let Some(at) = painted.canvas.secondary_click() {
            self.open(
                cx,
                painted,
                painted.scene.pick(at),
                painted.projection.locate(painted.projection.rect.clamp(at)).0,
            );
        }
        let menu = painted.canvas.response.context_menu(|ui| {
            ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
            if self.revision == cx.session.document.revision() { self.items(ui, cx, painted) } else { ui.close() }
        });
        self.is_open = menu.is_some();
    }

    fn open(&mut self, cx: &mut Cx<'_>, painted: &Painted<'_>, target: Option<Target>, seconds: f64) {
        let (displayed, session) = (&painted.displayed, cx.session);
        self.time = self.fixed_time.unwrap_or(Time(session.preferences.snap(seconds)));
        self.place = target.and_then(|target| place_of(displayed, target)).or(self.row);
        (self.target, self.revision) = (target, session.document.revision());
        match target.and_then(|target| train_of(displayed, target)) {
            Some(train) if session.selection.trains().contains(&train) => {}
            Some(train) => cx.act(Selection::from(train)),
            None => cx.act(painted.selection(cx, target, target.is_none())),
        }
    }

    fn items(&self, ui: &mut Ui, cx: &mut Cx<'_>, painted: &Painted<'_>) {
        let displayed = &painted.displayed;
        match self.target {
            Some(Target::Conflict(_) | Target::Deadlock(_)) => {
                if let (Some(Target::Conflict(index)), false) = (self.target, displayed.is_plan()) {
                    cure_buttons(ui, cx, index);
                }
                cx.button(ui, "Solve all conflicts", || SolveAction::Solve);
            }
            Some(Target::Disruption(index, _)) => disruption_buttons(ui, cx, index),
            Some(Target::Now) => cx.button(ui, "Clear now", || Edit::Now(None)),
            target => {
                target.into_iter().for_each(|target| signal_menu::items(ui, cx, target, self.metres));
                self.place.into_iter().for_each(|place| self.place_items(ui, cx, place));
                let is_train = target.and_then(|target| train_of(displayed, target)).is_some();
                commands::items(ui, cx, if is_train { commands::TRAIN } else { commands::ADD });
            }
        }
        if matches!(self.target, None | Some(Target::Step { .. })) {
            ui.separator();
            cx.button(ui, format!("Set now to {}", self.time), || {
                Edit::Now(Some((self.time, displayed.survey.schedule())))
            });
        }
    }

    fn place_items(&self, ui: &mut Ui, cx: &mut Cx<'_>, place: Place) {
        let (network, window) =
            (&cx.scenario().network, Some(Window { from: self.time, to: self.time + USUAL_WINDOW }));
        let track = Place { block: None, ..place };
        for place in place.block.map(|_| place).into_iter().chain([track]) {
            cx.button(ui, format!("Close {} for 20 minutes", place.name(network)), || {
                Edit::disrupt(Effect::Closure { place, window })
            });
        }
        if self.fixed_time.is_some() {
            cx.button(ui, format!("Close {} throughout", track.name(network)), || {
                Edit::disrupt(Effect::Closure { place: track, window: None })
            });
        }
        if place.crossing.is_none() {
            let slow = Effect::Slow { trains: Vec::new(), place, extra: 120, window };
            cx.button(ui, "Slow trains here…", || Action::open(NewDisruption(slow)));
        }
        cx.button(ui, format!("Edit {}", network.section_name(place.section)), || Selection::Section(place.section));
        ui.separator();
    }
}
