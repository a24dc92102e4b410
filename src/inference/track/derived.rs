//! The network of a whole source, with what a network does not say of it.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Position, SiteId};
use super::zoning::PartId;
use crate::railway::{Direction, Heading, Network, PointId, TrackId};

/// Its stations' tracks run either way round, and tracks and switches with no number have no name,
/// until a part of it is grafted onto a scenario's network.
#[derive(Default)]
pub struct Derived {
    pub network: Network,
    pub points: IndexVec<PointId, PointFacts>,
    /// The tracks that are no running lines.
    /// The metres of each part of a throat, and its signals that end no block.
    pub throats: FxHashMap<PartId, (f64, u16)>,
    pub sidings: FxHashSet<TrackId>,
    /// The direction that each two-way track normally has, as the tracks straight on from it show.
    pub usual: FxHashMap<TrackId, Direction>,
}

#[derive(Default)]
pub struct PointFacts {
    /// It is named after the first.
    pub sites: Vec<SiteId>,
    /// In the drawing.
    pub place: Option<Position>,
    /// Its tracks lead out of the source.
    pub is_edge: bool,
    /// One for each of its moves.
    pub moves: Vec<MoveFacts>,
}

pub struct MoveFacts {
    /// On each of its ends, as a train goes from the first to the second.
    pub headings: [Heading; 2],
    pub turns: usize,
    /// The track between its ends.
    pub throat: Vec<PartId>,
}
