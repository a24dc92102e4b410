//! Asking for a path with the system's own dialog.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::{Context, Id, Key, Modal, Ui};
use rfd::AsyncFileDialog;

use super::{Export, FileAction};
use crate::app::job::Job;
use crate::app::state::{Session, Source};
use crate::formats::{self, ImportOptions};
use crate::railway::ClassId;

/// A missing dialog service looks like a cancel, but nobody cancels this fast.
const TOO_QUICK: Duration = Duration::from_millis(400);

pub enum Purpose {
    Open,
    ImportOnto,
    /// Rolling stock for this class.
    Stock(ClassId),
    /// A GTFS Realtime message, to apply once.
    Apply,
    Follow,
    /// A map to lay this timetable on.
    Map(Source, Box<ImportOptions>),
    Save {
        then: Option<Box<FileAction>>,
    },
    Export(Export),
}

pub enum Answer {
    Path(PathBuf),
    Cancelled,
    NoDialog,
}

pub struct Picker {
    pub purpose: Purpose,
    job: Job<Answer>,
}

impl Purpose {
    pub fn verb(&self) -> &'static str {
        match self {
            Self::Open => "Open",
            Self::ImportOnto | Self::Stock(_) => "Import",
            Self::Apply => "Apply",
            Self::Follow => "Follow",
            Self::Map(..) => "Lay on a map",
            Self::Save { .. } => "Save",
            Self::Export(_) => "Export",
        }
    }

    /// That of the file to be written, if one is.
    pub fn extension(&self) -> Option<&'static str> {
        match self {
            Self::Open | Self::Stock(_) | Self::Apply | Self::Follow | Self::ImportOnto | Self::Map(..) => None,
            Self::Save { .. } => Some("ron"),
            Self::Export(export) => Some(export.extension),
        }
    }

    /// The folder to start in, and the name to offer.
    pub fn suggestion(&self, session: &Session) -> (PathBuf, String) {
        let (document, recent) = (&session.document, session.preferences.recent.first().map(PathBuf::as_path));
        // Windows' dialog ignores a relative folder.
        let file = document.path().or(recent).and_then(|file| std::path::absolute(file).ok());
        let folder = file.as_deref().and_then(Path::parent).filter(|folder| folder.is_dir()).map(PathBuf::from);
        let stem = document.path().and_then(Path::file_stem).map_or_else(
            || {
                document
                    .title()
                    .to_lowercase()
                    .split(|c: char| !c.is_alphanumeric())
                    .filter(|word| !word.is_empty())
                    .collect::<Vec<_>>()
                    .join("-")
            },
            |stem| stem.to_string_lossy().into(),
        );
        let suffix = if let Self::Export(export) = self { export.suffix } else { "" };
        let name = self.extension().map(|extension| format!("{stem}{suffix}.{extension}"));
        (folder.or_else(|| std::env::current_dir().ok()).unwrap_or_default(), name.unwrap_or_default())
    }
}

impl Picker {
    /// Some systems need the dialog to be made on the window's thread, so only the wait is on another.
    pub fn start(ctx: &Context, purpose: Purpose, session: &Session) -> Self {
        let (folder, name) = purpose.suggestion(session);
        let (dialog, began) = (AsyncFileDialog::new().set_title(purpose.verb()).set_directory(folder), Instant::now());
        let answer = move |file: Option<rfd::FileHandle>| match file {
            Some(file) => Answer::Path(file.path().into()),
            None if began.elapsed() < TOO_QUICK => Answer::NoDialog,
            None => Answer::Cancelled,
        };
        let job = if let Some(extension) = purpose.extension() {
            let chosen = dialog.set_file_name(name).add_filter(extension.to_uppercase(), &[extension]).save_file();
            Job::spawn(ctx, move || answer(pollster::block_on(chosen)))
        } else {
            let dialog = match purpose {
                // There, filters are merged into one, and none can stand for all files.
                _ if cfg!(target_os = "macos") => dialog,
                Purpose::Stock(_) => {
                    dialog.add_filter("Rolling stock", &["yaml", "yml", "json"]).add_filter("All files", &["*"])
                }
                _ => dialog
                    .add_filter("Scenarios, timetables and maps", &formats::extensions())
                    .add_filter("All files", &["*"]),
            };
            let chosen = dialog.pick_file();
            Job::spawn(ctx, move || answer(pollster::block_on(chosen)))
        };
        Self { purpose, job }
    }

    pub fn poll(&self) -> Option<Answer> {
        Some(self.job.poll()?.unwrap_or(Answer::NoDialog))
    }

    /// Breaks if the planner gives up waiting.
    pub fn show(&self, ui: &Ui) -> ControlFlow<()> {
        let modal = Modal::new(Id::unique("picker")).show(ui.ctx(), |ui| {
            ui.set_width(320.0);
            ui.label("Choose a file in the system's dialog.");
            ui.weak("If none comes, turn off View > Use the system's file dialogs, or drop a file on this window.");
            ui.button("Cancel").clicked() || ui.input(|input| input.key_pressed(Key::Escape))
        });
        if modal.inner { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
