//! What is asked before something could be lost, and what is said when something fails.

use std::path::PathBuf;

use eframe::egui::{Label, ScrollArea, TextEdit, Ui};
use jiff::{Timestamp, ZonedDateTime};

use super::{Dialog, Flow, buttons, done};
use crate::app::context::{Action, Cx};
use crate::app::files::{CrashCopy, FileAction, Purpose};
use crate::app::state::Session;
use crate::app::widgets::counted;
use crate::railway::{Edit, Stranded};

pub struct Failure {
    pub title: &'static str,
    pub text: String,
}

impl Dialog for Failure {
    fn title(&self) -> String {
        self.title.into()
    }

    fn width(&self) -> f32 {
        460.0
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        ScrollArea::vertical().max_height(300.0).show(ui, |ui| ui.add(Label::new(&self.text).selectable(true)));
        done(ui, cx)
    }
}

pub struct Unsaved(Option<FileAction>);

impl Unsaved {
    pub fn new(then: FileAction) -> Self {
        Self(Some(then))
    }
}

impl Dialog for Unsaved {
    fn title(&self) -> String {
        "Save your changes?".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        ui.label(format!("{} has changes that are not saved.", cx.session.document.title()));
        match buttons(ui, cx, &["Save", "Discard", "Cancel"]) {
            Some("Save") => cx.act(FileAction::Save { then: self.0.take().map(Box::new) }),
            Some("Discard") => cx.act_all(self.0.take().map(Action::File)),
            Some(_) => {}
            None => return Flow::Stay,
        }
        Flow::Close
    }
}

pub struct Strands {
    pub edit: Edit,
    pub stranded: Vec<Stranded>,
}

impl Dialog for Strands {
    fn title(&self) -> String {
        format!("This would strand {}", counted(self.stranded.len(), "train"))
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        for (deleted, fate) in [
            (true, "These lose their line, and would be deleted:"),
            (false, "These would have no way through, and be listed as problems:"),
        ] {
            let names: Vec<_> =
                self.stranded.iter().filter(|own| own.deleted == deleted).map(|own| own.train.as_str()).collect();
            if !names.is_empty() {
                ui.label(fate);
                ScrollArea::vertical().id_salt(deleted).max_height(160.0).show(ui, |ui| ui.strong(names.join(", ")));
            }
        }
        let Some(pressed) = buttons(ui, cx, &["Cancel", "Go ahead"]) else { return Flow::Stay };
        cx.act_all((pressed == "Go ahead").then(|| Action::EditAnyway(self.edit.clone())));
        Flow::Close
    }
}

/// `today at 14:05`, or `on Friday 3 May 2024 at 14:05`, in the zone of the present time.
fn when(time: Timestamp, now: &ZonedDateTime) -> String {
    let local = time.to_zoned_datetime(now.time_zone().clone());
    local.strftime(if local.date() == now.date() { "today at %H:%M" } else { "on %A %-d %B %Y at %H:%M" }).to_string()
}

pub struct Recover(pub Option<CrashCopy>);

impl Dialog for Recover {
    fn title(&self) -> String {
        "Recover unsaved work?".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        if let Some(copy) = &self.0 {
            ui.label("Stairway ended without saving the changes to");
            ui.strong(if copy.name.is_empty() { "an untitled scenario" } else { &copy.name });
            copy.original.iter().for_each(|path| _ = ui.weak(path.display().to_string()));
            copy.changed
                .iter()
                .for_each(|&time| _ = ui.label(format!("Last changed {}.", when(time, &ZonedDateTime::now()))));
        }
        match buttons(ui, cx, &["Recover", "Discard", "Ask next time"]) {
            Some("Recover") => cx.act_all(self.0.take().map(|copy| FileAction::Recover(copy).into())),
            Some("Discard") => self.0.take().into_iter().for_each(CrashCopy::discard),
            Some(_) => {}
            None => return Flow::Stay,
        }
        Flow::Close
    }
}

/// Stands in for the system's file dialog.
pub struct TypePath {
    verb: &'static str,
    purpose: Option<Purpose>,
    path: String,
    is_fallback: bool,
    is_new: bool,
    /// The file that the planner has been warned of replacing.
    warned_of: Option<PathBuf>,
}

impl TypePath {
    pub fn new(purpose: Purpose, session: &Session) -> Self {
        let (folder, name) = purpose.suggestion(session);
        Self {
            verb: purpose.verb(),
            purpose: Some(purpose),
            path: folder.join(name).display().to_string(),
            is_fallback: false,
            is_new: true,
            warned_of: None,
        }
    }

    pub fn without_system_dialog(self) -> Self {
        Self { is_fallback: true, ..self }
    }
}

impl Dialog for TypePath {
    fn title(&self) -> String {
        format!("{} a file", self.verb)
    }

    fn width(&self) -> f32 {
        480.0
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        if self.is_fallback {
            ui.label("This system shows no file dialog; on Linux, xdg-desktop-portal or zenity gives one. Type a path instead, or drop a file on the window to open it.");
        }
        let field = ui.add(TextEdit::singleline(&mut self.path).desired_width(f32::INFINITY)).accessible_name("Path");
        if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
            field.request_focus();
        }
        // A whole path that is typed or pasted after the offered folder takes its place.
        let restart = self.path.rfind("//").max(self.path.rfind("/~/")).filter(|&at| at > 0);
        let typed = self.path[restart.map_or(0, |at| at + 1)..].trim();
        let in_home = typed.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        let mut path = in_home.unwrap_or_else(|| typed.into());
        let extension = self.purpose.as_ref().and_then(Purpose::extension);
        if let Some(extension) = extension.filter(|_| path.extension().is_none()) {
            path.set_extension(extension);
        }
        let (replaces, is_warned) = (extension.is_some() && path.exists(), self.warned_of.as_ref() == Some(&path));
        let verb = if replaces && is_warned { "Replace that file" } else { self.verb };
        let pressed = buttons(ui, cx, &[verb, "Cancel"]);
        if replaces && is_warned {
            ui.colored_label(cx.palette.conflict, "There is a file of that name already.");
        }
        let Some(pressed) = pressed else { return Flow::Stay };
        if pressed == verb && replaces && !is_warned {
            self.warned_of = Some(path);
            return Flow::Stay;
        }
        cx.act_all(
            self.purpose.take().filter(|_| pressed == verb).map(|purpose| FileAction::Chosen(purpose, path).into()),
        );
        Flow::Close
    }
}
