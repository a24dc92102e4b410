//! The network's things in railML's terms. What it calls `up`, towards a track's end, is down here.

use crate::railway::{Heading, Metres, PointId, Track};

pub fn ocp_id(point: PointId) -> String {
    format!("ocp{}", point.index())
}

pub fn dir(heading: Heading) -> &'static str {
    if heading == Heading::Down { "up" } else { "down" }
}

/// Each place at which the limit changes for a train of this heading, with the new limit, in the order met.
pub fn speed_changes(track: &Track, length: Metres, heading: Heading) -> Vec<(Metres, u32)> {
    let binding: Vec<_> = track.restrictions.iter().filter(|own| own.direction.allows(heading)).collect();
    let mut places: Vec<_> = binding.iter().flat_map(|own| [own.from, own.to]).chain([0, length.max(1)]).collect();
    places.sort_unstable();
    places.dedup();
    let change = |ends: &[Metres]| {
        let limits = binding.iter().filter(|own| own.from <= ends[0] && ends[1] <= own.to).map(|own| own.speed);
        (ends[usize::from(heading == Heading::Up)].min(length), limits.fold(track.speed_limit, u32::min))
    };
    let mut changes: Vec<_> = places.windows(2).map(change).collect();
    if heading == Heading::Up {
        changes.reverse();
    }
    changes.dedup_by_key(|&mut (_, limit)| limit);
    changes
}
