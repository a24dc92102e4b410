//! Names for inferred tracks.

use super::track_assignment::UsedTrack;
use crate::railway::{Direction, SectionId};

/// The source's names, and else numbers at a station and directions on a line.
pub fn track_names(section: SectionId, tracks: &[UsedTrack<'_>], names_are_pairs: bool) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for track in tracks {
        let direction = match track.direction {
            Direction::Down => "Down",
            Direction::Up => "Up",
            Direction::Both => "Single",
        };
        let numbered = |number: usize| match (section, track.name, number) {
            (SectionId::Line(_), Some(name), 1) if names_are_pairs => format!("{direction} {name}"),
            (_, Some(name), 1) => name.into(),
            (SectionId::At(_), ..) => number.to_string(),
            (_, _, 1) => direction.into(),
            _ => format!("{direction} {number}"),
        };
        let free = (1..).map(numbered).find(|name| !names.contains(name));
        names.extend(free);
    }
    names
}
