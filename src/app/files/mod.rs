//! Opening, saving and exporting, and the care that nothing is lost on the way.

mod export;
mod loading;
mod picker;
mod recovery;

use std::path::PathBuf;

use eframe::egui::Ui;

use super::job::Job;
use super::state::{Document, Loaded, Notice, Session, Source};
use crate::diagram::{Page, Pagination, PictureFormat, Span};
use crate::formats::bundled::Example;
use crate::formats::realtime::Message;
use crate::formats::{self, ImportOptions, MapFile};
pub use export::Export;
pub use loading::Loading;
pub use picker::{Answer, Picker, Purpose};
pub use recovery::{CrashCopy, Recovery};

pub enum FileAction {
    /// First asks about unsaved work, if there is any.
    Guarded(Box<Self>),
    New,
    Open(Source, Box<ImportOptions>),
    /// Files that were dropped on the window together.
    Dropped(Vec<PathBuf>),
    /// A bundled railway, with its late starts.
    OpenDelayed(&'static Example),
    TakeIn(Box<Loaded>),
    /// Asks the system for the clipboard, which then comes as a paste.
    Paste,
    Recover(CrashCopy),
    /// Asks for a map to lay the open trains on.
    ChooseMap,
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

    /// Imports a timetable again, with its other options as they were.
    pub fn lay_on(map: PathBuf, source: Source, options: ImportOptions) -> Self {
        let options = ImportOptions {
            map: Some(MapFile::new(map)),
            matches: Vec::new(),
            awaits_matches: true,
            onto: None,
            ..options
        };
        Self::Open(source, Box::new(options))
    }

    /// Asks for a map to lay the open scenario's trains on, as they are now.
    pub fn choose_map(session: &Session) -> Self {
        let (source, options) = match session.import.as_ref().filter(|_| !session.document.is_unsaved()) {
            Some(import) => (import.source.clone(), import.options.clone()),
            None => (Source::Pasted(formats::ron::write(session.scenario()).into()), ImportOptions::default()),
        };
        Self::Choose(Purpose::Map(source, Box::new(options)))
    }

    /// A map and a timetable go together, whether both are dropped or one is open already.
    pub fn of_dropped(paths: Vec<PathBuf>, session: &Session) -> Option<Self> {
        let (mut maps, mut others): (Vec<_>, Vec<_>) = paths.into_iter().rev().partition(|path| formats::is_map(path));
        let has_trains = !session.scenario().trains.is_empty();
        let open_map = || session.import.as_ref()?.source.path().filter(|_| !has_trains).map(PathBuf::from);
        let is_scenario = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "ron");
        Some(match (maps.pop(), others.pop()) {
            (Some(map), None) => match session.import.as_ref().filter(|_| has_trains) {
                Some(import) => Self::lay_on(map, import.source.clone(), import.options.clone()),
                None => Self::open(Source::Path(map)),
            },
            (map, other) => {
                match (map.or_else(|| open_map().filter(|_| !other.iter().any(is_scenario))), Source::Path(other?)) {
                    (Some(map), source) => Self::lay_on(map, source, ImportOptions::default()),
                    (None, source) => Self::open(source),
                }
            }
        })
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

    /// Shows what is being waited for. Returns the action for files that are dropped on the window.
    pub fn show(&mut self, ui: &Ui) -> Option<FileAction> {
        self.loading.take_if(|loading| loading.show(ui).is_break());
        self.picker.take_if(|picker| picker.show(ui).is_break());
        let paths: Vec<_> =
            ui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        // A live message changes the open scenario, and costs none of the work on it.
        if Message::is_at(paths.first()?) {
            return Some(FileAction::Chosen(Purpose::Apply, paths[0].clone()));
        }
        Some(FileAction::Dropped(paths).guarded())
    }

    /// The system can end the program without asking, as Cmd-Q does on macOS. Unsaved work then keeps its copy.
    pub fn close(&mut self, document: &Document) {
        self.exports.drain(..).for_each(Job::wait);
        match self.recovery.take() {
            Some(recovery) if document.is_unsaved() && !self.may_close => recovery.leave_copy(document),
            Some(recovery) => recovery.close(),
            None => {}
        }
    }
}
