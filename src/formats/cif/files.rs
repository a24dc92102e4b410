//! Which of several CIF files apply, and in what order.

use super::record::{recognises, records};
use crate::formats::source::Bundle;
use crate::inference::{Error, Notes, Result};

/// The extensions of the files that come with a timetable, but hold no trains.
const COMPANIONS: [&str; 7] = ["alf", "dat", "flf", "rej", "set", "tsi", "ztr"];

/// A timetable file, with its name if it is one of several.
#[derive(Clone, Copy)]
pub struct File<'a> {
    pub name: Option<&'a str>,
    pub text: &'a str,
}

impl<'a> File<'a> {
    /// Adds the file's name to an error.
    pub fn locate(self, error: Error) -> Error {
        self.name.into_iter().fold(error, Error::within)
    }

    fn header(self, columns: std::ops::RangeInclusive<usize>) -> &'a str {
        records(self.text, 1).next().filter(|record| record.kind() == "HD").map_or("", |header| header.field(columns))
    }

    fn is_update(self) -> bool {
        self.header(47..=47) == "U"
    }

    /// The year, month, day and time of its extract.
    fn extracted(self) -> [&'a str; 4] {
        [27..=28, 25..=26, 23..=24, 29..=32].map(|columns| self.header(columns))
    }

    /// Such as `DFROC1A`. The last letter goes on by one with each extract.
    fn reference(self) -> &'a str {
        self.header(33..=39)
    }

    /// The reference of the file that it follows.
    fn follows(self) -> &'a str {
        self.header(40..=46)
    }

    /// Whether the other is a full extract for the same user that already has all that this one says.
    fn is_superseded_by(self, other: Self) -> bool {
        let is_older = self.extracted() < other.extracted()
            || (self.is_update() && self.extracted() == other.extracted() && self.follows() != other.reference());
        let same_series =
            self.is_update() || (!self.header(33..=38).is_empty() && self.header(33..=38) == other.header(33..=38));
        !other.is_update() && is_older && same_series
    }
}

/// The full extracts, and then the updates that came after them. Notes what is stale or missing.
pub fn in_order<'a>(all: &[File<'a>], notes: &mut Notes) -> Vec<File<'a>> {
    let (stale, mut files): (Vec<File<'a>>, Vec<_>) =
        all.iter().partition(|file| all.iter().any(|&other| file.is_superseded_by(other)));
    notes.skip(
        "Extracts and updates that are older than the full file",
        &stale.iter().filter_map(|file| file.name).collect::<Vec<_>>(),
    );
    files.sort_by_key(|file| (file.is_update(), file.extracted(), file.reference()));
    if files.iter().all(|file| file.is_update()) {
        notes
            .assumed
            .push("This is only an update. For all trains, put it in one folder or zip with the full file.".into());
    }
    for (position, file) in
        files.iter().enumerate().skip(1).filter(|(_, file)| file.is_update() && !file.follows().is_empty())
    {
        if !files[..position].iter().any(|earlier| ["", file.follows()].contains(&earlier.reference())) {
            let (name, missing) = (file.name.unwrap_or_default(), file.follows());
            notes.assumed.push(format!(
                "An update is missing: {name} follows {missing}, which is not here. Some trains may be out of date."
            ));
        }
    }
    files
}

/// The texts of a bundle.
#[derive(Default)]
pub struct Texts {
    /// With their paths.
    pub timetables: Vec<(String, String)>,
    pub station_names: Vec<String>,
    /// The paths of all other files.
    pub others: Vec<String>,
}

impl Texts {
    pub fn of(bundle: &mut Bundle<'_>) -> Result<Self> {
        let mut texts = Self::default();
        for (number, path, extension) in listing(bundle) {
            match extension.as_str() {
                "msn" => texts.station_names.push(bundle.text(number)?),
                "mca" | "cfa" | "cif" => texts.timetables.push((path, bundle.text(number)?)),
                _ if COMPANIONS.contains(&extension.as_str()) => texts.others.push(path),
                _ => match bundle.text(number).ok().filter(|text| recognises(text)) {
                    Some(text) => texts.timetables.push((path, text)),
                    None => texts.others.push(path),
                },
            }
        }
        Ok(texts)
    }
}

/// The files' numbers and paths, with their extensions in lower case.
fn listing(bundle: &Bundle<'_>) -> Vec<(usize, String, String)> {
    let extension =
        |path: &str| path.rsplit_once('.').map(|(_, extension)| extension.to_lowercase()).unwrap_or_default();
    bundle.files().map(|(number, path)| (number, path.to_owned(), extension(path))).collect()
}

/// Whether some file is named as a CIF file is, or else starts as one.
pub fn recognises_bundle(bundle: &mut Bundle<'_>) -> bool {
    let mut files = listing(bundle);
    files.retain(|(_, _, extension)| !COMPANIONS.contains(&extension.as_str()));
    files.iter().any(|(_, _, extension)| matches!(extension.as_str(), "mca" | "cfa" | "cif"))
        || files.iter().any(|&(number, ..)| bundle.text(number).is_ok_and(|text| recognises(&text)))
}
