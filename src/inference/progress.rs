//! Telling the caller how far an import has come, and asking whether to go on.

use std::fmt;
use std::sync::Arc;

use super::error::{Error, Result};

/// Gets the name of the current step, and the share of the whole import that is done.
#[derive(Clone, Default)]
pub struct Progress {
    listener: Option<Arc<Listener>>,
    is_cancelled: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

type Listener = dyn Fn(&str, f32) + Send + Sync;

impl Progress {
    /// Reports to a function, on the thread that imports.
    pub fn to(listener: impl Fn(&str, f32) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), is_cancelled: None }
    }

    /// Ends the import with an error soon after the function first returns true. It is asked often.
    pub fn cancelled_by(self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { is_cancelled: Some(Arc::new(is_cancelled)), ..self }
    }

    /// Reports a step, and fails if the import is cancelled.
    pub(crate) fn report(&self, step: &str, done: f32) -> Result<()> {
        if let Some(listener) = &self.listener {
            listener(step, done);
        }
        self.check()
    }

    /// Fails if the import is cancelled.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled.as_ref().is_some_and(|is_cancelled| is_cancelled()) {
            Err(Error::cancelled())
        } else {
            Ok(())
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}
