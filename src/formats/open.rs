//! Telling a file's format by its content, and reading it.

use std::path::Path;

use jiff::civil::Date;

use super::content::Content;
use super::format::{Format, Reader};
use super::options::ImportOptions;
use super::source::Bundle;
use super::{bundled, registry, source, text};
use crate::inference::{self, Built, Error, Notes, Result, Timetable};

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

impl Opened {
    fn new(format: Format, content: Content) -> Self {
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
            return Ok(Opened::new(registry::SCENARIO, Content::Scenario(example.load()?)));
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
    read(bytes, options).map(|opened| opened.titled(name)).map_err(|error| error.within(name))
}

fn read(bytes: &[u8], options: &ImportOptions) -> Result<Opened> {
    options.progress.report("Reading", 0.0)?;
    let bytes = source::gunzip(bytes)?;
    if Bundle::is_zip(&bytes) { read_bundle(Bundle::zip(&bytes)?, options) } else { read_text(&bytes, options) }
}

fn readers() -> impl Iterator<Item = (Format, Reader)> {
    registry::ALL.iter().flat_map(|&format| format.readers.iter().map(move |&reader| (format, reader)))
}

fn read_text(bytes: &[u8], options: &ImportOptions) -> Result<Opened> {
    let decoded = text::decode(bytes)?;
    let text = &*decoded.text;
    let opened = readers().filter(|_| !text.trim().is_empty()).find_map(|(format, reader)| match reader {
        Reader::Whole { recognises, read } if recognises(text) => {
            Some(read(text).map(|content| Opened::new(format, content)))
        }
        Reader::Text { recognises, read } if recognises(text) => {
            Some(read(text, options).and_then(|timetable| import(timetable, format, options)))
        }
        _ => None,
    });
    let mut opened = opened.ok_or_else(|| Error::new("it is empty"))??;
    opened.assumed.extend(decoded.note("The file"));
    Ok(opened)
}

fn read_bundle(mut bundle: Bundle<'_>, options: &ImportOptions) -> Result<Opened> {
    for (format, reader) in readers() {
        if let Reader::Bundle { recognises, read } = reader
            && recognises(&mut bundle)
        {
            return import(read(bundle, options)?, format, options);
        }
    }
    match bundle.files().map(|(file, _)| file).collect::<Vec<_>>()[..] {
        [only] => read_text(&bundle.read(only)?, options).map_err(|error| error.within(bundle.path(only))),
        _ => Err(Error::new("it holds no GTFS feed, CIF file or .xlsx workbook")),
    }
}

/// Puts a network under a timetable.
fn import(mut timetable: Timetable, format: Format, options: &ImportOptions) -> Result<Opened> {
    let days = std::mem::take(&mut timetable.days);
    let Built { mut scenario, notes: Notes { assumed, skipped }, routes, stations } =
        inference::build(timetable, options.for_inference())?;
    scenario.date = scenario.date.or(options.date);
    scenario.description = format!("Imported from {}. {}", format.name(), assumed.join(" "));
    options.progress.report("Done", 1.0)?;
    Ok(Opened {
        content: Content::Scenario(scenario),
        format,
        assumed,
        skipped,
        choices: Choices { days, routes, stations },
    })
}
