//! The API's one error.

use std::fmt::Display;

/// Why something could not be read, changed or written. Its message names the place and the cause.
///
/// ```
/// use stairway::{ErrorKind, Scenario};
///
/// let error = Scenario::open("london-bridge")?.cancel_train("1H0").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::UnknownName);
/// assert!(error.to_string().contains("did you mean"));
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// What an [`Error`] is about, for a program to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file is missing, damaged, or does not hold what is needed.
    Read,
    /// A file cannot be written.
    Write,
    /// No train, place, class or plan has that name.
    UnknownName,
    /// A time, a number or a file's extension makes no sense.
    InvalidValue,
    /// The change would break one of the scenario's rules, such as that names are unique.
    Refused,
    /// Some train has no way through, whatever the others do.
    Infeasible,
    /// There is no plan to work on, or it no longer fits the trains.
    NoPlan,
    /// The caller's [flag](crate::Cancel) has stopped an import.
    Cancelled,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    fn new(kind: ErrorKind, cause: impl Display) -> Self {
        Self { kind, message: cause.to_string() }
    }

    pub(super) fn read(cause: impl Display) -> Self {
        Self::new(ErrorKind::Read, cause)
    }

    pub(super) fn of_import(cause: crate::formats::Error) -> Self {
        Self::new(if cause.is_cancelled() { ErrorKind::Cancelled } else { ErrorKind::Read }, cause)
    }

    pub(super) fn write(cause: impl Display) -> Self {
        Self::new(ErrorKind::Write, cause)
    }

    pub(super) fn unknown(cause: impl Display) -> Self {
        Self::new(ErrorKind::UnknownName, cause)
    }

    pub(super) fn invalid(cause: impl Display) -> Self {
        Self::new(ErrorKind::InvalidValue, cause)
    }

    pub(super) fn refused(cause: impl Display) -> Self {
        Self::new(ErrorKind::Refused, cause)
    }

    pub(super) fn infeasible(cause: impl Display) -> Self {
        Self::new(ErrorKind::Infeasible, cause)
    }

    pub(super) fn no_plan(cause: impl Display) -> Self {
        Self::new(ErrorKind::NoPlan, cause)
    }
}
