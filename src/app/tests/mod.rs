//! The real window, driven as a planner would drive it: by labels, keys and the pointer.

mod building;
mod dragging;
mod driving;
mod files;
mod measures;
mod problems;
mod realtime;
mod solving;
mod starting;
mod studies;
mod typing;
mod views;

use std::path::{Path, PathBuf};

use eframe::egui::{Event, Key, Modifiers, PointerButton, Pos2, Vec2, vec2};
use egui_kittest::kittest::Queryable;
use egui_kittest::{Harness, Node};

use super::state::{Notice, Preferences, Session};
use super::{App, Source};
use crate::diagram::{Projection, Scene, Shape, Target};
use crate::formats::ImportOptions;
use crate::railway::{Scenario, Seconds, Train, TrainId};

struct Planner(Harness<'static, App>);

impl Planner {
    fn at(source: impl AsRef<Path>) -> Self {
        Self::with_recovery(source, None)
    }

    fn with_recovery(source: impl AsRef<Path>, recovery: Option<PathBuf>) -> Self {
        let loaded = Source::Path(source.as_ref().into()).load(ImportOptions::default()).unwrap();
        let preferences = Preferences { system_dialogs: false, tour: false, ..Preferences::default() };
        let builder = Harness::builder().with_size(vec2(1280.0, 720.0)).with_step_dt(0.05);
        let mut planner =
            Self(builder.build_eframe(|creation| App::new(&creation.egui_ctx, loaded, preferences, recovery)));
        planner.0.ctx.all_styles_mut(|style| style.scroll_animation = eframe::egui::style::ScrollAnimation::none());
        planner.settle();
        planner
    }

    fn session(&self) -> &Session {
        &self.0.state().session
    }

    fn scenario(&self) -> &Scenario {
        self.session().scenario()
    }

    fn id(&self, name: &str) -> TrainId {
        self.scenario().train_named(name).unwrap()
    }

    fn train(&self, name: &str) -> &Train {
        &self.scenario().trains[self.id(name)]
    }

    fn times(&self, name: &str) -> String {
        let train = self.train(name);
        train.moments().map(|moment| moment.timetabled(train).to_string()).collect::<Vec<_>>().join(" ")
    }

    fn conflicts(&self) -> usize {
        self.session().shown().survey.conflicts().len()
    }

    fn warning(&self) -> &str {
        if let Some(Notice::Warning(text)) = &self.session().notice { text } else { "" }
    }

    /// Every step also checks that each control has a name for screen readers.
    fn settle(&mut self) {
        self.0.run_steps(3);
        self.0.check_accessibility();
    }

    /// Runs frames until the workers have brought something about. The limit only ends a test that has failed.
    fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        for _ in 0..12_000 {
            if is_done(self) {
                return self.settle();
            }
            std::thread::sleep(std::time::Duration::from_millis(5));
            self.0.step();
        }
        panic!("it never happened");
    }

    fn wait(&mut self) {
        self.wait_until(|planner| planner.session().solving.is_idle() && !planner.0.state().files.is_busy());
    }

    /// Of several with one label, the one on top: menus and dialogs come last.
    fn node<'a>(&'a self, label: &'a str) -> Node<'a> {
        self.0.get_all_by_label(label).last().unwrap()
    }

    fn sees(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    fn click(&mut self, label: &str) {
        self.node(label).scroll_to_me();
        self.0.run_steps(4);
        self.node(label).click();
        self.settle();
    }

    fn click_containing(&mut self, text: &str) {
        self.0.get_all_by_label_contains(text).last().unwrap().click();
        self.settle();
    }

    fn choose(&mut self, path: &[&str]) {
        path.iter().for_each(|label| self.click(label));
    }

    /// In a dialog, Enter would press the main button too.
    fn fill(&mut self, label: &str, text: &str) {
        self.type_in(label, text);
        self.key(if self.0.state().dialogs.is_blocking() { Key::Tab } else { Key::Enter });
    }

    fn type_in(&mut self, label: &str, text: &str) {
        self.node(label).focus();
        self.settle();
        self.key_with(Modifiers::COMMAND, Key::A);
        self.0.event(Event::Text(text.into()));
        self.settle();
    }

    fn key(&mut self, key: Key) {
        self.key_with(Modifiers::NONE, key);
    }

    fn key_with(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn undo(&mut self) {
        self.key_with(Modifiers::COMMAND, Key::Z);
    }

    fn scene(&self) -> &Scene {
        self.0.state().views.scene.as_ref().unwrap()
    }

    /// A place where the pointer is on a target, and on nothing else.
    fn spot(&self, target: Target) -> Pos2 {
        let places = |shape: &Shape| match shape {
            Shape::Line { points, .. } => {
                points.windows(2).flat_map(|ends| [0.5, 0.3, 0.7].map(|share| ends[0].lerp(ends[1], share))).collect()
            }
            _ => [0.5, 0.15, 0.85].map(|share| shape.bounds().lerp_inside(vec2(share, 0.5))).to_vec(),
        };
        let mut places = self.scene().shapes_of(target).flat_map(places);
        places
            .find(|&at| self.scene().pick(at) == Some(target))
            .unwrap_or_else(|| panic!("{target:?} cannot be picked"))
    }

    fn path(&self, name: &str) -> Pos2 {
        self.spot(Target::Path(self.id(name)))
    }

    /// That of the diagram.
    fn projection(&self) -> Projection {
        let (session, rect) = (self.session(), self.scene().layers.last().unwrap().clip);
        Projection { rect, camera: session.viewpoint.camera, orientation: session.preferences.orientation }
    }

    /// How far the pointer goes for some seconds.
    fn along(&self, seconds: Seconds) -> Vec2 {
        self.projection().orient(vec2((seconds as f64 / self.projection().seconds_per_point()) as f32, 0.0))
    }

    fn place(&self, time: &str, point: &str) -> Pos2 {
        let point = self.scenario().network.point_named(point).unwrap();
        self.projection().at(time.parse().unwrap(), self.session().viewpoint.axis.point(point).unwrap())
    }

    fn hold(&mut self, modifiers: Modifiers) {
        self.0.event(Event::ModifiersChanged(modifiers));
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.0.event(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers: self.0.ctx.input(|input| input.modifiers),
        });
        self.0.step();
    }

    fn move_to(&mut self, at: Pos2) {
        self.0.hover_at(at);
        self.settle();
    }

    fn click_at(&mut self, at: Pos2, button: PointerButton) {
        self.move_to(at);
        self.button(at, button, true);
        self.button(at, button, false);
        // Long enough for the next click not to be a double one.
        self.0.run_steps(8);
    }

    fn select(&mut self, name: &str) {
        self.click_at(self.path(name), PointerButton::Primary);
    }

    /// Presses the button and moves, but does not let go.
    fn pull(&mut self, from: Pos2, by: Vec2) {
        self.move_to(from);
        self.button(from, PointerButton::Primary, true);
        self.move_to(from + 12.0 * by.normalized());
        self.move_to(from + by);
    }

    fn release(&mut self) {
        self.button(self.0.ctx.pointer_latest_pos().unwrap(), PointerButton::Primary, false);
        self.settle();
    }

    fn drag(&mut self, from: Pos2, by: Vec2) {
        self.pull(from, by);
        self.release();
    }

    fn solve_with(&mut self, method: &str) {
        self.choose(&["Method", method, "Solve"]);
        self.wait();
    }
}
