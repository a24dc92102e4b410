//! A part of the network that a disruption can name.

use super::{Network, SectionId, Track, TrackId};

/// A section, or only one of its tracks, or only one block along them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub section: SectionId,
    pub track: Option<usize>,
    /// Counted from 0, heading down. On a track with fewer blocks, it means the last.
    pub block: Option<usize>,
}

impl From<SectionId> for Place {
    fn from(section: SectionId) -> Self {
        Self { section, track: None, block: None }
    }
}

impl From<TrackId> for Place {
    fn from(track: TrackId) -> Self {
        Self { section: track.section, track: Some(track.index), block: None }
    }
}

impl Place {
    pub fn is_on(self, track: TrackId) -> bool {
        self.section == track.section && self.track.is_none_or(|index| index == track.index)
    }

    pub fn covers(self, network: &Network, track: TrackId, block: usize) -> bool {
        self.is_on(track) && self.block.is_none_or(|own| own.min(network.track(track).blocks() - 1) == block)
    }

    /// `A - B`, `A - B/Down`, `A - B/Down/2`, or `A - B/*/2` for the second block of every track.
    pub fn name(self, network: &Network) -> String {
        let section = network.section_name(self.section);
        let track = self.track.map(|index| network.section(self.section).tracks[index].name.as_str());
        match (track, self.block) {
            (None, None) => section,
            (Some(track), None) => format!("{section}/{track}"),
            (track, Some(block)) => format!("{section}/{}/{}", track.unwrap_or("*"), block + 1),
        }
    }

    /// Every place in the network.
    pub fn all(network: &Network) -> impl Iterator<Item = Self> {
        network.sections().flat_map(|section| {
            let tracks = &network.section(section).tracks;
            let most = tracks.iter().map(Track::blocks).max().unwrap_or(0);
            let choices = tracks.iter().enumerate().map(|(index, track)| (Some(index), track.blocks()));
            std::iter::once((None, most)).chain(choices).flat_map(move |(track, blocks)| {
                std::iter::once(None).chain((0..blocks).map(Some)).map(move |block| Self { section, track, block })
            })
        })
    }
}
