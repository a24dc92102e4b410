//! A file's version, and which of its parts there are to read.

use std::sync::Arc;

use super::element::{Element, File};
use super::ocps::Ocps;
use super::track::{Context, Track};
use super::train_parts::Places;
use super::{macroscopic, own_copy, timetable, topology2, topology3};
use crate::formats::options::ImportOptions;
use crate::inference::track::graph::{SiteId, TrackGraph};
use crate::inference::{Error, Result, Station, StationId, Timetable};

const VERSIONS: &str = "Stairway reads railML 2.2 to 2.5, 3.1 and 3.2";

enum Version {
    Two,
    Three,
}

/// By its `version`, or else its namespace, or else its content.
fn version(root: Element<'_>) -> Result<Version> {
    let by_namespace = match root.namespace().trim_end_matches('/').rsplit_once("/schemas/").map(|(_, last)| last) {
        Some("2009") => Some("2.0"),
        Some("2011") => Some("2.1"),
        last => last.filter(|last| last.contains('.')),
    };
    let Some(stated) = root.text("version").or(by_namespace) else {
        let is_three = parts(root, "infrastructure").iter().any(|own| own.first("topology").is_some());
        return Ok(if is_three { Version::Three } else { Version::Two });
    };
    let mut numbers = stated.split(|own: char| !own.is_ascii_digit());
    match (numbers.next(), numbers.next()) {
        // What is read here is the same in the two versions before 2.2.
        (Some("2"), Some("0" | "1" | "2" | "3" | "4" | "5")) => Ok(Version::Two),
        (Some("3"), Some("1" | "2")) => Ok(Version::Three),
        _ => Err(root.error(format!("railML version {stated} is unknown; {VERSIONS}"))),
    }
}

/// The root itself, or those of its children that have this name.
fn parts<'a>(root: Element<'a>, name: &str) -> Vec<Element<'a>> {
    if root.name() == name { vec![root] } else { root.all(name) }
}

/// The trips of any timetable, with the track graph or the network of any infrastructure.
pub fn read(text: &str, options: &ImportOptions) -> Result<Timetable> {
    let file = File::parse(text, &options.progress)?;
    let mut timetable = read_parts(file.root(), options, true)?;
    if file.instruction(own_copy::TARGET).is_some() {
        let note = "The file has changed since Stairway wrote it, so only what railML itself holds is read.";
        timetable.notes.skipped.push(note.into());
    }
    Ok(timetable)
}

/// Only the tracks, to lay another file's timetable on.
pub fn graph(text: &str) -> Result<TrackGraph> {
    let options = ImportOptions::default();
    let mut parts = read_parts(File::parse(text, &options.progress)?.root(), &options, false)?;
    let mut graph = parts.track.map(Arc::unwrap_or_clone).ok_or_else(|| {
        Error::new("it has no switches, only lines from point to point; give it with --onto, and not as a map")
    })?;
    graph.notes.skipped.append(&mut parts.notes.skipped);
    Ok(graph)
}

fn read_parts(root: Element<'_>, options: &ImportOptions, wants_trains: bool) -> Result<Timetable> {
    let (infrastructures, version) = (parts(root, "infrastructure"), version(root)?);
    let metadata = |name: &str| root.first("metadata")?.first(name)?.content();
    // CAD programs give the path of their drawing.
    let name = [metadata("title"), root.text("name"), infrastructures.first().and_then(|own| own.text("name"))];
    let mut timetable =
        Timetable::named(name.into_iter().flatten().find(|name| !name.contains('\\')).unwrap_or_default());
    timetable.credit = metadata("rights").map(Into::into);
    let schedules = parts(root, "timetable");
    let graph = match (version, &infrastructures[..]) {
        (Version::Three, [infrastructure, ..]) => {
            let note = "The timetable: only those of railML 2 are read.";
            timetable.notes.skipped.extend((!schedules.is_empty()).then(|| note.into()));
            Some(topology3::read(root, *infrastructure, &options.progress)?)
        }
        (Version::Three, []) => {
            return Err(Error::new("it has no <infrastructure>, and only that is read of railML 3"));
        }
        (Version::Two, _) => {
            let schedule =
                schedules.into_iter().find(|own| wants_trains && own.first("trainParts/trainPart").is_some());
            read_version_2(root, &infrastructures, schedule, &mut timetable, options)?
        }
    };
    let (name, credit) = (timetable.name.clone(), timetable.credit.clone());
    timetable.track = graph.map(|graph| Arc::new(TrackGraph { name, credit, ..graph }));
    Ok(timetable)
}

fn read_version_2(
    root: Element<'_>,
    infrastructures: &[Element<'_>],
    schedule: Option<Element<'_>>,
    timetable: &mut Timetable,
    options: &ImportOptions,
) -> Result<Option<TrackGraph>> {
    let ocps = Ocps::read(infrastructures)?;
    let context = Context::new(infrastructures, &ocps);
    let listed = infrastructures.iter().flat_map(|own| own.all("tracks/track"));
    // A timetable's export may list its tracks by name alone.
    let tracks = listed.clone().filter(|own| schedule.is_none() || own.first("trackTopology").is_some());
    let tracks = tracks.map(Track::read).collect::<Result<Vec<_>>>()?;
    timetable.stations = (ocps.sites.iter())
        .map(|site| Station {
            location: site.location,
            code: site.aliases.first().cloned(),
            ..Station::named(&site.name)
        })
        .collect();
    if let Some(schedule) = schedule {
        if ocps.sites.is_empty() {
            return Err(Error::new("its timetable has no timing points: the file needs their <ocp> elements too"));
        }
        let station = |(&id, site): (_, &SiteId)| (id, StationId::new(site.index()));
        let names =
            listed.filter_map(|own| own.text("id").zip(Some(Track::name_of(own)).filter(|name| !name.is_empty())));
        let places = Places { stations: ocps.ids.iter().map(station).collect(), tracks: names.collect() };
        timetable::add_trips(timetable, root, schedule, &places, options)?;
    }
    let (coarse, detailed) = macroscopic::partition(tracks, &context, schedule.is_some())?;
    let network = macroscopic::network(&coarse, infrastructures, &context)?;
    if detailed.is_empty() && network.lines.is_empty() && schedule.is_none() {
        return Err(Error::new("it has no railway: neither a <track> nor a <trainPart>"));
    }
    // Lines with no station tracks are too little to run on, and only tell inference what it need not guess.
    let is_whole = schedule.is_none() || network.points.iter().any(|point| point.has_tracks());
    if detailed.is_empty() && !network.lines.is_empty() && is_whole {
        timetable.network = Some(Arc::new(network));
    } else {
        timetable.lines = macroscopic::known_lines(&network);
    }
    timetable.keeps_unused_stations = detailed.is_empty();
    (!detailed.is_empty()).then(|| topology2::read(&detailed, &context, &options.progress)).transpose()
}
