//! The network of a whole source, with what a network does not say of it.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::graph::SiteId;
use super::zoning::PartId;
use crate::railway::{Heading, Network, PointId, TrackId};

/// Its stations' tracks run either way round, and tracks and switches with no number have no name,
/// until a part of it is grafted onto a scenario's network.
#[derive(Default)]
pub struct Derived {
    pub network: Network,
    pub points: IndexVec<PointId, PointFacts>,
    /// The tracks that are no running lines.
    pub sidings: FxHashSet<TrackId>,
}

#[derive(Default)]
pub struct PointFacts {
    pub site: Option<SiteId>,
    /// Its tracks lead out of the source.
    pub is_edge: bool,
    /// One for each of its moves.
    pub moves: Vec<MoveFacts>,
}

pub struct MoveFacts {
    /// On each of its ends, as a train goes from the first to the second.
    pub headings: [Heading; 2],
    pub turns: usize,
    /// The track between its ends, with the metres of each part.
    pub throat: Vec<(PartId, f64)>,
}
