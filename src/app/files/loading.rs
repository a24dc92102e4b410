//! Reading a file on a worker thread, with its progress.

use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, channel};

use eframe::egui::{Context, Id, Key, Modal, ProgressBar, Ui};

use crate::app::job::Job;
use crate::app::state::{Loaded, Source};
use crate::formats::{self, ImportOptions, Progress};
use crate::solver::Cancel;

/// Dropping it cancels the import.
pub struct Loading {
    cancel: Cancel,
    name: String,
    job: Job<Result<Loaded, formats::Error>>,
    reports: Receiver<(String, f32)>,
    latest: (String, f32),
}

impl Loading {
    pub fn start(ctx: &Context, source: Source, options: ImportOptions) -> Self {
        let ((sender, reports), waker) = (channel(), ctx.clone());
        let cancel = Cancel::default();
        let flag = cancel.clone();
        let progress = Progress::to(move |step, done| {
            sender.send((step.to_owned(), done)).ok();
            waker.request_repaint();
        })
        .cancelled_by(move || flag.is_cancelled());
        Self {
            cancel,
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
            ui.button("Cancel").clicked() || ui.input(|input| input.key_pressed(Key::Escape))
        });
        if modal.inner { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Drop for Loading {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}
