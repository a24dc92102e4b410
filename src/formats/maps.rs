//! Telling a file of track from others, and reading one for a timetable to be laid on.

use std::path::Path;

use super::format::Reader;
use super::options::ImportOptions;
use super::source::Bundle;
use super::{osm, registry, source, text};
use crate::inference::track::graph::TrackGraph;
use crate::inference::{Error, Progress, Result};

/// A larger file is not looked through just to tell what it is.
const LARGEST_SEARCHED: u64 = 16 << 20;

/// Whether a file holds track, and no timetable.
pub fn is_map(path: &Path) -> bool {
    let is_track = |bytes: Vec<u8>| {
        let bytes = source::gunzip(&bytes).ok()?;
        let (_, reader) = registry::for_text(&text::decode(&bytes, None, None).ok()?.text)?;
        Some(matches!(reader, Reader::Map { .. }))
    };
    let is_small = || path.metadata().is_ok_and(|file| file.is_file() && file.len() <= LARGEST_SEARCHED);
    osm::is_extract(path) || (is_small() && source::read_file(path).ok().and_then(is_track) == Some(true))
}

/// Reads the map that the options name, if they do.
pub fn load(options: &ImportOptions) -> Result<()> {
    let progress = &options.progress;
    let of_path =
        |path: &Path| osm::read_large(path, progress).unwrap_or_else(|| read(&source::read_file(path)?, progress));
    options.map.iter().try_for_each(|map| map.load(of_path))
}

fn read(bytes: &[u8], progress: &Progress) -> Result<TrackGraph> {
    let mut bytes = source::gunzip(bytes)?;
    if Bundle::is_zip(&bytes) {
        let mut bundle = Bundle::zip(&bytes)?;
        let [only] = bundle.files().map(|(file, _)| file).collect::<Vec<_>>()[..] else { return Err(no_map()) };
        bytes = bundle.read(only)?.into();
    }
    if let Some(graph) = osm::read_pbf(&bytes, progress) {
        return graph;
    }
    let text = text::decode(&bytes, None, None)?.text;
    let read = registry::readers().find_map(|(_, reader)| match reader {
        Reader::Map { recognises, read } if recognises(&text) => Some(read),
        _ => None,
    });
    read.ok_or_else(no_map)?(&text)
}

fn no_map() -> Error {
    Error::new("it is no map: a map is OpenStreetMap (PBF, XML or Overpass JSON), or railML with infrastructure")
}
