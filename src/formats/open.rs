//! Telling a file's format by its content, and reading it.

use std::path::Path;

use jiff::civil::Date;

use super::content::Content;
use super::encoding::TextSample;
use super::format::{Format, Reader};
use super::options::ImportOptions;
use super::realtime::{Message, Summary};
use super::source::Bundle;
use super::{bundled, maps, osm, registry, source, text};
use crate::inference::track::Matches;
use crate::inference::track::graph::TrackGraph;
use crate::inference::{self, Built, Error, Notes, Result, Timetable, Variants};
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
    /// What came of the options' live message.
    pub realtime: Option<Summary>,
}

/// The values that [`ImportOptions`] may take for a file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Choices {
    /// Each day on which trains run, in order, with their number.
    pub days: Vec<(Date, usize)>,
    /// The timetables of a file that has no dates, and which was read.
    pub timetables: Variants,
    /// Present if the code page was guessed or chosen.
    pub text: Option<TextSample>,
    /// Each route, with the number of its trains on the chosen day.
    pub routes: Vec<(String, usize)>,
    /// The timing points of the chosen day and routes, in the order of the alphabet.
    pub stations: Vec<String>,
    /// How the stations were matched to the map, if there is one.
    pub matches: Matches,
}

impl Opened {
    fn new(format: Format, content: Content) -> Self {
        Self { content, format, assumed: Vec::new(), skipped: Vec::new(), choices: Choices::default(), realtime: None }
    }

    fn with_sample(mut self, sample: Option<TextSample>, options: &ImportOptions) -> Self {
        let is_guess = |sample: &&TextSample| options.encoding.or(self.format.code_page) != Some(sample.encoding);
        if let Some(TextSample { encoding, .. }) = sample.as_ref().filter(is_guess) {
            self.assumed.push(format!(
                "The text is not UTF-8, and is read as {encoding}. If names look wrong, choose another encoding."
            ));
        }
        self.choices.text = sample;
        self
    }

    fn with_message(mut self, options: &ImportOptions) -> Result<Self> {
        let Some(message) = &options.realtime else { return Ok(self) };
        let Content::Scenario(scenario) = &mut self.content else {
            return Err(Error::new("a DISPLIB file has no timetable to apply it to").within(&message.name));
        };
        self.realtime = Some(message.apply(scenario, None)?);
        Ok(self)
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
    read_path(path, options)?.with_message(options)
}

fn read_path(path: &Path, options: &ImportOptions) -> Result<Opened> {
    let name = path.display().to_string();
    maps::load(options)?;
    if !path.exists() {
        if let Some(example) = bundled::find(&name) {
            return whole(Content::Scenario(example.load()?), registry::SCENARIO, options)
                .map_err(|error| error.within(&name));
        }
        return Err(Error::unknown("file or bundled scenario", &name, bundled::ALL.iter().map(|example| example.name)));
    }
    if let Some(graph) = osm::read_large(path, &options.progress) {
        return graph
            .and_then(|graph| track_alone(&name, graph, osm::FORMAT, options))
            .map_err(|error| error.within(&name));
    }
    if !path.is_dir() {
        let bytes = source::read_file(path).map_err(|error| error.within(&name))?;
        return read_named(&name, &bytes, options);
    }
    let opened = Bundle::folder(path).and_then(|bundle| read_bundle(&name, bundle, options));
    opened.map(|opened| opened.titled(&name)).map_err(|error| error.within(name))
}

/// Reads what is already in memory, such as pasted text. Errors call it by `name`.
pub fn open_bytes(name: &str, bytes: &[u8], options: &ImportOptions) -> Result<Opened> {
    read_named(name, bytes, options)?.with_message(options)
}

fn read_named(name: &str, bytes: &[u8], options: &ImportOptions) -> Result<Opened> {
    let formats = registry::ALL.iter().map(|format| format.name());
    maps::load(options)?;
    read(name, bytes, options)
        .map(|opened| opened.titled(name))
        .map_err(|error| error.naming_formats(formats).within(name))
}

fn read(name: &str, bytes: &[u8], options: &ImportOptions) -> Result<Opened> {
    options.progress.report("Reading", 0.0)?;
    let bytes = source::gunzip(bytes)?;
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Error::new("it is an old .xls workbook, or has a password; save it as .xlsx with none"));
    }
    if Message::recognises(&bytes) {
        return Err(Error::new("it is a GTFS Realtime message; open its GTFS feed, and give this file to --realtime"));
    }
    if let Some(graph) = osm::read_pbf(&bytes, &options.progress) {
        return track_alone(name, graph?, osm::FORMAT, options);
    }
    if Bundle::is_zip(&bytes) {
        read_bundle(name, Bundle::zip(&bytes)?, options)
    } else {
        read_text(name, &bytes, options)
    }
}

fn read_text(name: &str, bytes: &[u8], options: &ImportOptions) -> Result<Opened> {
    let mut decoded = text::decode(bytes, options.encoding, None)?;
    let recognised = registry::for_text(&decoded.text);
    let (format, reader) =
        recognised.filter(|_| !decoded.text.trim().is_empty()).ok_or_else(|| Error::new("it is empty"))?;
    if decoded.sample.is_some() && format.code_page.is_some() {
        decoded = text::decode(bytes, options.encoding, format.code_page)?;
    }
    let opened = match reader {
        Reader::Whole { read, .. } => whole(read(&decoded.text)?, format, options)?,
        Reader::Map { read, .. } => track_alone(name, read(&decoded.text)?, format, options)?,
        Reader::Text { read, .. } => import(read(&decoded.text, options)?, format, options)?,
        Reader::Bundle { .. } => return Err(Error::new("it is no archive")),
    };
    Ok(opened.with_sample(decoded.sample, options))
}

fn read_bundle(name: &str, mut bundle: Bundle<'_>, options: &ImportOptions) -> Result<Opened> {
    bundle.encoding = options.encoding;
    for (format, reader) in registry::readers() {
        if let Reader::Bundle { recognises, read } = reader
            && recognises(&mut bundle)
        {
            return Ok(import(read(&mut bundle, options)?, format, options)?.with_sample(bundle.sample, options));
        }
    }
    match bundle.files().map(|(file, _)| file).collect::<Vec<_>>()[..] {
        [only] => read_text(name, &bundle.read(only)?, options).map_err(|error| error.within(bundle.path(only))),
        _ => Err(Error::new("it holds no GTFS feed, CIF file or .xlsx workbook")),
    }
}

/// It needs no inference, unless it is a scenario whose trains are to be laid on a map.
fn whole(content: Content, format: Format, options: &ImportOptions) -> Result<Opened> {
    match (content, &options.map) {
        (content, None) => Ok(Opened::new(format, content)),
        (Content::Scenario(scenario), _) => import(inference::timetable_of(&scenario)?, format, options),
        _ => Err(Error::new("it has no timetable to lay on a map")),
    }
}

fn track_alone(name: &str, graph: TrackGraph, format: Format, options: &ImportOptions) -> Result<Opened> {
    if options.map.is_some() {
        return Err(Error::new("it is a map itself, and has no timetable to lay on another"));
    }
    let graph = graph.named_after(Path::new(name));
    let built = inference::build_network(&graph, options.for_inference())?;
    imported(built, format, Choices::default(), graph.credit, options)
}

/// Puts a network under a timetable.
fn import(mut timetable: Timetable, format: Format, options: &ImportOptions) -> Result<Opened> {
    let (own_track, own_network, mut settings) =
        (timetable.track.take(), timetable.network.take(), options.for_inference());
    if let Some(network) = own_network.clone().filter(|_| timetable.trips.is_empty()) {
        let Timetable { name, credit, notes, .. } = timetable;
        let (scenario, (routes, stations, matches)) =
            (Scenario { name, network, ..Scenario::default() }, Default::default());
        return imported(
            Built { scenario, notes, routes, stations, matches },
            format,
            Choices::default(),
            credit,
            options,
        );
    }
    settings.onto = settings.onto.or(own_network.as_ref().filter(|_| settings.map.is_none()));
    settings.map = settings.map.or(own_track.as_deref()).filter(|_| settings.onto.is_none());
    if let Some(graph) = own_track.as_deref().filter(|_| timetable.trips.is_empty()) {
        let mut opened = track_alone(&timetable.name, graph.clone(), format, options)?;
        opened.skipped.append(&mut timetable.notes.skipped);
        return Ok(opened);
    }
    if settings.map.is_none() && !settings.matches.is_empty() {
        return Err(Error::new("stations can only be matched to a map, and there is none"));
    }
    let choices =
        Choices { days: timetable.days.clone(), timetables: timetable.variants.clone(), ..Choices::default() };
    let mut credits: Vec<_> =
        timetable.credit.take().into_iter().chain(settings.map.and_then(|map| map.credit.clone())).collect();
    credits.dedup();
    let credit = (!credits.is_empty()).then(|| credits.join("; "));
    imported(inference::build(timetable, settings)?, format, choices, credit, options)
}

fn imported(
    built: Built,
    format: Format,
    choices: Choices,
    credit: Option<String>,
    options: &ImportOptions,
) -> Result<Opened> {
    let Built { mut scenario, notes: Notes { assumed, skipped }, routes, stations, matches } = built;
    scenario.date = scenario.date.or(options.date);
    scenario.description = format!("Imported from {}. {}", format.name(), assumed.join(" "));
    scenario.description.extend(credit.map(|credit| format!("\n{}{credit}", Scenario::CREDIT)));
    options.progress.report("Done", 1.0)?;
    let choices = Choices { routes, stations, matches, ..choices };
    Ok(Opened { content: Content::Scenario(scenario), format, assumed, skipped, choices, realtime: None })
}
