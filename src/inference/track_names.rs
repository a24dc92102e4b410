//! Names for inferred tracks.

use super::timetable::coded_heading;
use super::track_assignment::UsedTrack;
use crate::railway::{Direction, SectionId};

/// The source's names, and else numbers at a station and directions on a line.
pub fn track_names(section: SectionId, tracks: &[UsedTrack<'_>], names_are_pairs: bool) -> Vec<String> {
    // A railway's Down changes sides at its centre, and a corridor's does not.
    let coded = |track: &UsedTrack<'_>| track.name.filter(|_| names_are_pairs).and_then(coded_heading);
    let is_reversed = tracks.iter().any(|track| coded(track).is_some_and(|heading| !track.direction.allows(heading)));
    let mut names: Vec<String> = Vec::new();
    for track in tracks {
        let direction = match (track.direction, is_reversed) {
            (Direction::Both, _) if tracks.len() == 1 => "Single",
            (Direction::Both, _) => "Reversible",
            (Direction::Down, false) | (Direction::Up, true) => "Down",
            _ => "Up",
        };
        let numbered = |number: usize| match (section, track.name, number) {
            (SectionId::Line(_), Some(name), 1) if names_are_pairs && coded(track).is_none() => {
                format!("{direction} {name}")
            }
            (_, Some(name), 1) => name.into(),
            (_, Some(name), _) => format!("{name} ({number})"),
            (SectionId::At(_), ..) => number.to_string(),
            (_, _, 1) => direction.into(),
            _ => format!("{direction} {number}"),
        };
        let is_reserved = |name: &str| track.name.is_none() && tracks.iter().any(|other| other.name == Some(name));
        let free = (1..).map(numbered).find(|name| !names.contains(name) && !is_reserved(name));
        names.extend(free);
    }
    names
}
