//! The one error of all readers and writers.

use std::fmt;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file cannot be read or written: the file, the place in it, and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Error {
    /// From the outside in, such as an archive, a file in it, and a line of that.
    places: Vec<String>,
    cause: String,
}

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { places: Vec::new(), cause: cause.to_string() }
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

/// The known name that a misspelt one most likely stands for.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // The comparison is quadratic, and nobody mistypes a name of a page's length.
    let comparable = |text: &str| text.chars().take(100).flat_map(char::to_lowercase).collect::<String>();
    let name = comparable(name);
    let likeness = |other: &str| {
        let other = comparable(other);
        let part = if name.len() > 2 && other.contains(&name) { 0.5 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&name, &other).max(part)
    };
    let scored = known.into_iter().map(|other| (likeness(other), other)).filter(|(score, _)| *score >= 0.5);
    scored.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1))).map(|(_, other)| other)
}
