//! Opening, saving and exporting, and the care that nothing is lost on the way.

mod export;
mod loading;
mod picker;
mod recovery;

use std::path::PathBuf;

use eframe::egui::Ui;

use super::job::Job;
use super::state::{Loaded, Notice, Source};
use crate::diagram::{Page, Pagination, PictureFormat, Span};
use crate::formats::ImportOptions;
use crate::formats::realtime::Message;
pub use export::Export;
pub use loading::Loading;
pub use picker::{Answer, Picker, Purpose};
pub use recovery::{CrashCopy, Recovery};

pub enum FileAction {
    /// First asks about unsaved work, if there is any.
    Guarded(Box<Self>),
    New,
    Open(Source, Box<ImportOptions>),
    TakeIn(Box<Loaded>),
    /// Asks the system for the clipboard, which then comes as a paste.
    Paste,
    Recover(CrashCopy),
    /// Asks for a path.
    Choose(Purpose),
    Chosen(Purpose, PathBuf),
    Save {
        then: Option<Box<Self>>,
    },
    Picture {
        page: Box<Page>,
        pagination: Pagination,
        time: Span,
        format: PictureFormat,
    },
    Quit,
}

impl FileAction {
    pub fn open(source: Source) -> Self {
        Self::Open(source, Box::default())
    }

    pub fn guarded(self) -> Self {
        Self::Guarded(Box::new(self))
    }
}

/// The work on files that is under way.
pub struct Files {
    pub picker: Option<Picker>,
    pub loading: Option<Loading>,
    pub exports: Vec<Job<Result<Notice, String>>>,
    pub recovery: Option<Recovery>,
    pub may_close: bool,
    /// The file to follow, once the day of its message has been opened.
    pub to_follow: Option<PathBuf>,
}

impl Files {
    pub fn new(recovery: Option<PathBuf>) -> Self {
        Self {
            picker: None,
            loading: None,
            exports: Vec::new(),
            recovery: recovery.and_then(Recovery::new),
            may_close: false,
            to_follow: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.picker.is_some() || self.loading.is_some()
    }

    /// Shows what is being waited for. Returns the action for a file that is dropped on the window.
    pub fn show(&mut self, ui: &Ui) -> Option<FileAction> {
        self.loading.take_if(|loading| loading.show(ui).is_break());
        self.picker.take_if(|picker| picker.show(ui).is_break());
        let path = ui.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()))?;
        // A live message changes the open scenario, and costs none of the work on it.
        if Message::is_at(&path) {
            return Some(FileAction::Chosen(Purpose::Apply, path));
        }
        Some(FileAction::open(Source::Path(path)).guarded())
    }

    /// The planner has chosen to leave, so there is nothing to recover.
    pub fn close(&mut self) {
        self.exports.drain(..).for_each(Job::wait);
        self.recovery.take().into_iter().for_each(Recovery::close);
    }
}
