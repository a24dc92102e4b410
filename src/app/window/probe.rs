//! The window as the frame benchmark needs it.

use std::error::Error;

use eframe::egui::{Context, Pos2, Ui};

use super::App;
use crate::app::state::{Preferences, Source};
use crate::diagram::{Shape, Target};
use crate::formats::{Content, ImportOptions};
use crate::internals::run_on_more_days;

/// A window without a screen.
pub struct Probe(App);

impl Probe {
    /// Runs the file's timetable on this many days in a row.
    pub fn open(ctx: &Context, file: &str, days: i64) -> Result<Self, Box<dyn Error>> {
        let mut loaded = Source::Path(file.into()).load(ImportOptions::default())?;
        let Content::Scenario(scenario) = &mut loaded.opened.content else {
            return Err("the file holds no timetable".into());
        };
        run_on_more_days(scenario, days);
        let mut window = App::new(ctx, loaded, Preferences::default(), None);
        window.dialogs.close_all();
        Ok(Self(window))
    }

    /// Runs one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        self.0.show(ui);
    }

    /// How many trains there are.
    pub fn trains(&self) -> usize {
        self.0.session.scenario().trains.len()
    }

    /// A place on a train's path, near the middle of the diagram.
    pub fn path(&self) -> Option<Pos2> {
        let scene = self.0.views.scene.as_ref()?;
        let paths = scene.items().filter(|item| matches!(item.target, Some(Target::Path(_))));
        let places = paths.filter_map(|item| {
            if let Shape::Line { points, .. } = &item.shape { Some(points[0].lerp(points[1], 0.5)) } else { None }
        });
        places.min_by_key(|at| at.distance(scene.rect.center()) as u32)
    }

    /// Whether a train is being dragged.
    pub fn is_dragging(&self) -> bool {
        self.0.session.document.is_in_gesture()
    }

    /// Whether it shows what a solve of the present scenario has come to.
    pub fn shows_current_outcome(&self) -> bool {
        let displayed = self.0.session.shown();
        displayed.listed.is_some() && !displayed.is_behind
    }
}
