//! Reading a file on a worker thread, with its progress.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use eframe::egui::{Context, Id, Modal, ProgressBar, Ui};

use crate::app::job::Job;
use crate::formats::{self, Choices, ImportOptions, Opened, Progress};

#[derive(Clone, Debug)]
pub enum Source {
    /// A file, a folder, or the name of a bundled scenario.
    Path(PathBuf),
    Pasted(Arc<str>),
}

/// What has been read, and how to read it again.
pub struct Loaded {
    pub source: Source,
    pub options: ImportOptions,
    pub opened: Opened,
}

/// How the open scenario was made from a bare timetable.
#[derive(Clone)]
pub struct Import {
    pub source: Source,
    pub options: ImportOptions,
    pub assumed: Vec<String>,
    pub skipped: Vec<String>,
    pub choices: Choices,
}

impl Source {
    pub fn path(&self) -> Option<&Path> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }

    pub fn name(&self) -> String {
        self.path().map_or("the clipboard".into(), |path| {
            path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
        })
    }

    pub fn load(self, options: ImportOptions) -> Result<Loaded, formats::Error> {
        let opened = match &self {
            Self::Path(path) => formats::open(path, &options),
            Self::Pasted(text) => formats::open_bytes(&self.name(), text.as_bytes(), &options),
        }?;
        Ok(Loaded { source: self, options: ImportOptions { progress: Progress::default(), ..options }, opened })
    }
}

pub struct Loading {
    name: String,
    job: Job<Result<Loaded, formats::Error>>,
    reports: Receiver<(String, f32)>,
    latest: (String, f32),
}

impl Loading {
    pub fn start(ctx: &Context, source: Source, options: ImportOptions) -> Self {
        let ((sender, reports), waker) = (channel(), ctx.clone());
        let progress = Progress::to(move |step, done| {
            sender.send((step.to_owned(), done)).ok();
            waker.request_repaint();
        });
        Self {
            name: source.name(),
            job: Job::spawn(ctx, move || source.load(ImportOptions { progress, ..options })),
            reports,
            latest: Default::default(),
        }
    }

    pub fn poll(&self) -> Option<Result<Loaded, String>> {
        Some(
            self.job
                .poll()?
                .map_err(|crash| crash.to_string())
                .and_then(|read| read.map_err(|error| error.to_string())),
        )
    }

    /// Breaks if the planner gives up waiting.
    pub fn show(&mut self, ui: &Ui) -> ControlFlow<()> {
        self.latest = self.reports.try_iter().last().unwrap_or(std::mem::take(&mut self.latest));
        let modal = Modal::new(Id::unique("loading")).show(ui.ctx(), |ui| {
            ui.set_width(320.0);
            ui.heading(format!("Opening {}", self.name));
            ui.add(ProgressBar::new(self.latest.1).text(&self.latest.0));
            ui.button("Cancel").clicked()
        });
        if modal.inner { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
