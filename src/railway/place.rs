//! A part of the network that a disruption can name.

use super::{Network, PointId, SectionId, Track, TrackId};

/// A section, or only one of its tracks, or only one block along them; or else one of a point's crossings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub section: SectionId,
    pub track: Option<usize>,
    /// Counted from 0, heading down. On a track with fewer blocks, it means the last.
    pub block: Option<usize>,
    /// A switch or a flat crossing, as an index into the point's `crossings`. It is on none of the tracks.
    pub crossing: Option<usize>,
}

impl From<SectionId> for Place {
    fn from(section: SectionId) -> Self {
        Self { section, track: None, block: None, crossing: None }
    }
}

impl From<TrackId> for Place {
    fn from(track: TrackId) -> Self {
        Self { track: Some(track.index), ..track.section.into() }
    }
}

impl Place {
    pub fn crossing(point: PointId, index: usize) -> Self {
        Self { crossing: Some(index), ..SectionId::At(point).into() }
    }

    pub fn is_on(self, track: TrackId) -> bool {
        self.section == track.section && self.crossing.is_none() && self.track.is_none_or(|index| index == track.index)
    }

    pub fn covers(self, network: &Network, track: TrackId, block: usize) -> bool {
        self.is_on(track) && self.block.is_none_or(|own| own.min(network.track(track).blocks() - 1) == block)
    }

    /// `A - B`, `A - B/Down`, `A - B/Down/2`, or `A - B/*/2` for the second block of every track.
    /// A crossing is named as a track is: `A/switch 12`.
    pub fn name(self, network: &Network) -> String {
        let section = network.section_name(self.section);
        if let (SectionId::At(point), Some(index)) = (self.section, self.crossing) {
            return format!("{section}/{}", network.points[point].crossings[index]);
        }
        let track = self.track.map(|index| network.section(self.section).tracks[index].name.as_str());
        match (track, self.block) {
            (None, None) => section,
            (Some(track), None) => format!("{section}/{track}"),
            (track, Some(block)) => format!("{section}/{}/{}", track.unwrap_or("*"), block + 1),
        }
    }

    /// Every place in the network.
    pub fn all(network: &Network) -> impl Iterator<Item = Self> {
        let crossings = network
            .points
            .iter_enumerated()
            .flat_map(|(id, point)| (0..point.crossings.len()).map(move |index| Self::crossing(id, index)));
        let on_tracks = network.sections().flat_map(|section| {
            let tracks = &network.section(section).tracks;
            let most = tracks.iter().map(Track::blocks).max().unwrap_or(0);
            let choices = tracks.iter().enumerate().map(|(index, track)| (Some(index), track.blocks()));
            std::iter::once((None, most)).chain(choices).flat_map(move |(track, blocks)| {
                std::iter::once(None).chain((0..blocks).map(Some)).map(move |block| Self {
                    section,
                    track,
                    block,
                    crossing: None,
                })
            })
        });
        on_tracks.chain(crossings)
    }
}
