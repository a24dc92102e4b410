//! Work on another thread, which wakes the window when it ends.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, channel};

use eframe::egui::Context;

/// Dropping it lets the work run on unheeded.
pub struct Job<T>(Receiver<Result<T, Crash>>);

/// The work panicked. It had only a snapshot, so nothing else is harmed.
#[derive(Debug, thiserror::Error)]
#[error("Stairway ran into a fault of its own ({0}). Your work is unharmed.")]
pub struct Crash(String);

impl<T: Send + 'static> Job<T> {
    pub fn spawn(ctx: &Context, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let ((sender, receiver), ctx) = (channel(), ctx.clone());
        std::thread::spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
                let message =
                    panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                Crash(message.unwrap_or("no details").into())
            });
            sender.send(result).ok();
            ctx.request_repaint();
        });
        Self(receiver)
    }

    /// The result, once, when it is there.
    pub fn poll(&self) -> Option<Result<T, Crash>> {
        self.0.try_recv().ok()
    }

    pub fn wait(self) {
        self.0.recv().ok();
    }
}
