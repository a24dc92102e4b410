//! The one error of the inference, and of all readers and writers.

use std::fmt;

use super::names::nearest;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file cannot be read or written: the file, the place in it, and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Error {
    /// From the outside in, such as an archive, a file in it, and a line of that.
    places: Vec<String>,
    cause: String,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Fault,
    Cancelled,
    /// The reader that takes any text has found nothing of its own in it.
    NoFormat,
}

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { places: Vec::new(), cause: cause.to_string(), kind: Kind::Fault }
    }

    pub(super) fn cancelled() -> Self {
        Self { kind: Kind::Cancelled, ..Self::new("the import was cancelled") }
    }

    /// Whether the caller stopped the work, and nothing is wrong with the file.
    pub fn is_cancelled(&self) -> bool {
        self.kind == Kind::Cancelled
    }

    pub(crate) fn of_no_format(self) -> Self {
        Self { kind: Kind::NoFormat, ..self }
    }

    /// Says what else is read, if the file is of no known format.
    pub(crate) fn naming_formats(mut self, formats: impl Iterator<Item = &'static str>) -> Self {
        if self.kind == Kind::NoFormat {
            self.cause += &format!(". The formats that are read: {}", formats.collect::<Vec<_>>().join(", "));
        }
        self
    }

    /// Names what lies around the places that it already has.
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        self.places.insert(0, place.to_string());
        self
    }

    pub(crate) fn on_line(self, line: usize) -> Self {
        self.within(format_args!("line {line}"))
    }

    /// There is no such thing, with the nearest of the names that there are.
    pub(crate) fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let hint = nearest(name, known).map(|near| format!("; did you mean \"{near}\"?"));
        Self::new(format!("there is no {kind} \"{name}\"{}", hint.unwrap_or_default()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.places.is_empty() {
            write!(f, "{}: ", self.places.join(", "))?;
        }
        f.write_str(&self.cause)
    }
}
