//! Telling a file's format by its content, and reading it.

use std::path::Path;

use jiff::civil::Date;

use super::error::{Error, Result};
use super::import::import;
use super::source::Bundle;
use super::{ImportOptions, bundled, cif, displib, gtfs, ron, sheet, source, text};
use crate::dispatch::Problem;
use crate::railway::Scenario;

/// What a file holds, and what its reader had to assume or leave out.
#[derive(Clone, Debug)]
pub struct Opened {
    /// What was read.
    pub content: Content,
    /// What it was read from.
    pub format: Format,
    /// A sentence for each thing that the file does not say.
    pub assumed: Vec<String>,
    /// A sentence for each kind of thing that was left out.
    pub skipped: Vec<String>,
    /// What else could be imported from it.
    pub choices: Choices,
}

/// The kinds of thing that files hold.
#[derive(Clone, Debug)]
pub enum Content {
    /// A railway and its trains.
    Scenario(Scenario),
    /// A dispatching problem with no railway behind it.
    Problem(Problem),
    /// A plan for such a problem.
    Solution(displib::Solution),
}

/// The values that [`ImportOptions`] may take for a file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Choices {
    /// Each day on which trains run, in order, with their number.
    pub days: Vec<(Date, usize)>,
    /// Each route, with the number of its trains on the chosen day.
    pub routes: Vec<(String, usize)>,
    /// The timing points of the chosen day and routes, in the order of the alphabet.
    pub stations: Vec<String>,
}

/// The formats that are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Stairway's own scenario file.
    Ron,
    /// A DISPLIB problem or solution.
    Displib,
    /// A GTFS Schedule feed.
    Gtfs,
    /// Britain's Common Interface File.
    Cif,
    /// CSV, TSV or a workbook.
    Spreadsheet,
}

impl Format {
    /// The extensions that files of all formats usually have, for a file dialog.
    pub const EXTENSIONS: &[&str] =
        &["ron", "zip", "ZIP", "cif", "CIF", "mca", "MCA", "gz", "csv", "tsv", "txt", "xlsx", "json"];

    /// As a planner would call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ron => "Stairway scenario",
            Self::Displib => "DISPLIB",
            Self::Gtfs => "GTFS",
            Self::Cif => "CIF",
            Self::Spreadsheet => "spreadsheet",
        }
    }

    /// Whether it holds only a timetable, so that [`ImportOptions`] apply.
    pub fn is_timetable(self) -> bool {
        matches!(self, Self::Gtfs | Self::Cif | Self::Spreadsheet)
    }
}

impl Opened {
    pub(super) fn new(format: Format, content: Content) -> Self {
        Self { content, format, assumed: Vec::new(), skipped: Vec::new(), choices: Choices::default() }
    }

    /// A timetable that has no name of its own takes its file's.
    fn titled(mut self, file: &str) -> Self {
        if let Content::Scenario(scenario) = &mut self.content
            && scenario.name.is_empty()
            && self.format.is_timetable()
        {
            scenario.name = Path::new(file).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        self
    }
}

/// Reads a file or a folder, or else the bundled scenario of that name.
pub fn open(path: &Path, options: &ImportOptions) -> Result<Opened> {
    let name = path.display().to_string();
    if !path.exists() {
        if let Some(example) = bundled::find(&name) {
            return Ok(Opened::new(Format::Ron, Content::Scenario(example.load()?)));
        }
        return Err(Error::unknown("file or bundled scenario", &name, bundled::ALL.iter().map(|example| example.name)));
    }
    if !path.is_dir() {
        let bytes = source::read_file(path).map_err(|error| error.within(&name))?;
        return open_bytes(&name, &bytes, options);
    }
    let opened = Bundle::folder(path).and_then(|bundle| read_bundle(bundle, options));
    opened.map(|opened| opened.titled(&name)).map_err(|error| error.within(name))
}

/// Reads what is already in memory, such as pasted text. Errors call it by `name`.
pub fn open_bytes(name: &str, bytes: &[u8], options: &ImportOptions) -> Result<Opened> {
    options.progress.report("Reading", 0.0);
    read(bytes, options).map(|opened| opened.titled(name)).map_err(|error| error.within(name))
}

fn read(bytes: &[u8], options: &ImportOptions) -> Result<Opened> {
    let bytes = source::gunzip(bytes)?;
    if !Bundle::is_zip(&bytes) {
        return read_text(&bytes, options);
    }
    match Bundle::zip(&bytes)? {
        bundle if sheet::is_workbook(&bundle) => import(sheet::read_workbook(&bytes)?, Format::Spreadsheet, options),
        bundle => read_bundle(bundle, options),
    }
}

fn read_text(bytes: &[u8], options: &ImportOptions) -> Result<Opened> {
    let decoded = text::decode(bytes)?;
    let mut opened = match &*decoded.text {
        text if text.trim().is_empty() => return Err(Error::new("it is empty")),
        text if displib::recognises(text) => Opened::new(Format::Displib, displib::read(text)?),
        text if ron::recognises(text) => Opened::new(Format::Ron, Content::Scenario(ron::read(text)?)),
        text if cif::recognises(text) => import(cif::read(text, options)?, Format::Cif, options)?,
        text => import(sheet::read_text(text)?, Format::Spreadsheet, options)?,
    };
    opened.assumed.extend(decoded.note("The file"));
    Ok(opened)
}

fn read_bundle(mut bundle: Bundle<'_>, options: &ImportOptions) -> Result<Opened> {
    if gtfs::recognises(&bundle) {
        return import(gtfs::read(bundle, options)?, Format::Gtfs, options);
    }
    if let Some(timetable) = cif::read_bundle(&mut bundle, options)? {
        return import(timetable, Format::Cif, options);
    }
    match bundle.files().map(|(file, _)| file).collect::<Vec<_>>()[..] {
        [only] => read_text(&bundle.read(only)?, options).map_err(|error| error.within(bundle.path(only))),
        _ => Err(Error::new("it holds no GTFS feed, CIF file or .xlsx workbook")),
    }
}
