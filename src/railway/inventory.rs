//! A number for everything in the network that only one train may hold at a time.

use index_vec::IndexVec;

use super::running::NonStops;
use super::{Network, Place, PointId, Seconds, SectionId, TrackId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Resource {
    /// The block's number counts from 0, heading down.
    Block(TrackId, usize),
    /// A whole track: the unit at section level, and the marker of a planning headway at block level.
    Track(TrackId),
    /// An index into the point's `crossings`.
    Crossing(PointId, usize),
}

/// Also keeps what else is worth working out only once for a network.
#[derive(Clone, Debug, Default)]
pub struct Inventory {
    resources: Vec<Resource>,
    /// By section, then by track: the number of the whole track, which its blocks follow.
    tracks: Vec<Vec<usize>>,
    first_crossing: IndexVec<PointId, usize>,
    loops: IndexVec<PointId, bool>,
    pub non_stops: NonStops,
}

impl Inventory {
    pub fn of(network: &Network) -> Self {
        let mut inventory = Self { loops: network.loops(), ..Self::default() };
        for section in network.sections() {
            let mut numbers = Vec::new();
            for (index, track) in network.section(section).tracks.iter().enumerate() {
                let id = TrackId { section, index };
                numbers.push(inventory.resources.len());
                inventory.resources.push(Resource::Track(id));
                inventory.resources.extend((0..track.blocks()).map(|block| Resource::Block(id, block)));
            }
            inventory.tracks.push(numbers);
        }
        for (id, point) in network.points.iter_enumerated() {
            inventory.first_crossing.push(inventory.resources.len());
            inventory.resources.extend((0..point.crossings.len()).map(|index| Resource::Crossing(id, index)));
        }
        inventory
    }

    /// In the order of their numbers.
    pub fn resources(&self) -> &[Resource] {
        &self.resources
    }

    pub fn number(&self, resource: Resource) -> usize {
        let whole = |track: TrackId| self.tracks[self.section_number(track.section)][track.index];
        match resource {
            Resource::Track(track) => whole(track),
            Resource::Block(track, block) => whole(track) + 1 + block,
            Resource::Crossing(point, index) => self.first_crossing[point] + index,
        }
    }

    pub fn section_number(&self, section: SectionId) -> usize {
        match section {
            SectionId::At(point) => point.index(),
            SectionId::Line(line) => self.loops.len() + line.index(),
        }
    }

    /// Whether a train may wait at the track's exit without claiming what lies beyond.
    pub fn ends_at_holding_signal(&self, network: &Network, track: TrackId) -> bool {
        network.track(track).holding.unwrap_or(matches!(track.section, SectionId::At(point) if self.loops[point]))
    }
}

impl Resource {
    pub fn track(self) -> Option<TrackId> {
        match self {
            Self::Block(track, _) | Self::Track(track) => Some(track),
            Self::Crossing(..) => None,
        }
    }

    pub fn section(self) -> SectionId {
        match self {
            Self::Block(track, _) | Self::Track(track) => track.section,
            Self::Crossing(point, _) => SectionId::At(point),
        }
    }

    /// How long before its claim its blocking time starts.
    pub fn lead(self, network: &Network) -> Seconds {
        if matches!(self, Self::Track(_)) { 0 } else { network.signalling_of(self.section()).lead() }
    }

    pub fn name(self, network: &Network) -> String {
        match self {
            Self::Block(track, block) if network.track(track).blocks() > 1 => {
                Place { block: Some(block), ..track.into() }.name(network)
            }
            Self::Block(track, _) | Self::Track(track) => network.track_name(track),
            Self::Crossing(point, index) => {
                format!("{}/{}", network.points[point].name, network.points[point].crossings[index])
            }
        }
    }
}
