//! OpenStreetMap: PBF, XML and Overpass JSON. The OpenRailwayMap tagging pages are the spec.
//!
//! `extract` picks the railway out of a file, in passes, so that the streets are never held.
//! `tracks`, `switches` and `sites` then make a track graph of it.

mod extract;
mod input;
mod object;
mod overpass;
mod pbf;
mod sites;
mod switches;
mod tags;
#[cfg(test)]
mod tests;
mod tracks;
mod xml;

use std::path::Path;

use self::extract::Extract;
use self::input::Input;
use super::format::{Format, Reader};
use crate::inference::track::graph::TrackGraph;
use crate::inference::{Progress, Result};

const CREDIT: &str = "© OpenStreetMap contributors";
/// A larger file is read from the disk in each pass, and so has to be UTF-8.
const LARGEST_HELD: u64 = 1 << 20;

pub const FORMAT: Format = Format {
    name: "OpenStreetMap",
    extensions: &["osm", "pbf", "json"],
    code_page: None,
    readers: &[Reader::Map {
        recognises: |text| Container::of_text(text).is_some(),
        read: |text| {
            let container = Container::of_text(text).unwrap_or(Container::Xml);
            read(Input::Bytes(text.as_bytes()), container, &Progress::default())
        },
    }],
    writers: &[],
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Container {
    Pbf,
    Xml,
    Overpass,
}

impl Container {
    fn of_text(text: &str) -> Option<Self> {
        let start = text[..text.floor_char_boundary(input::START as usize)]
            .trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n']);
        let has_any = |marks: &[&str]| marks.iter().any(|mark| start.contains(mark));
        match start.chars().next()? {
            '<' if has_any(&["<osm ", "<osm>", "<osm\n", "<osm\r", "<osm\t", "<osm/"]) => Some(Self::Xml),
            '{' if has_any(&["\"osm3s\"", "\"elements\""]) => Some(Self::Overpass),
            _ => None,
        }
    }

    fn of(start: &[u8]) -> Option<Self> {
        if pbf::recognises(start) { Some(Self::Pbf) } else { Self::of_text(&String::from_utf8_lossy(start)) }
    }
}

/// Reads a PBF file that is in memory. `None` if it is something else.
pub fn read_pbf(bytes: &[u8], progress: &Progress) -> Option<Result<TrackGraph>> {
    pbf::recognises(bytes).then(|| read(Input::Bytes(bytes), Container::Pbf, progress))
}

/// Whether a file starts as an extract does.
pub fn is_extract(path: &Path) -> bool {
    Input::File(path).start().is_ok_and(|start| Container::of(&start).is_some())
}

/// Reads a large extract without holding it. `None` if the file is small, or is something else.
pub fn read_large(path: &Path, progress: &Progress) -> Option<Result<TrackGraph>> {
    let input = Input::File(path);
    let is_large = path.metadata().is_ok_and(|file| file.is_file() && file.len() > LARGEST_HELD);
    let start = is_large.then(|| input.start())?.ok()?;
    let container = Container::of(&start).filter(|&own| own == Container::Pbf || xml::is_utf8(&start))?;
    Some(read(input, container, progress))
}

fn read(input: Input<'_>, container: Container, progress: &Progress) -> Result<TrackGraph> {
    let mut blocks = pbf::Blocks::default();
    let extract = Extract::gather(|pass| {
        progress.report("Reading the map", 0.0)?;
        input.read(|reader| match container {
            Container::Pbf => blocks.scan(reader, pass, progress),
            Container::Xml => xml::scan(reader, pass),
            Container::Overpass => overpass::scan(reader, pass),
        })
    })?;
    let (mut graph, places) = tracks::build(&extract)?;
    sites::add(&mut graph, &extract, &places);
    switches::join(&mut graph, &extract, &places);
    tracks::mark_dead_end_sidings(&mut graph);
    Ok(TrackGraph { credit: Some(CREDIT.into()), is_extract: true, ..graph })
}
