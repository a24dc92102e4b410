//! The division of the chains among zones, each of which becomes a timing point.
//!
//! Invariant: every node is in a zone. So the track between two zones has no switch, and is one
//! independent track of a line.

use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;

use super::chains::{ChainId, Chains, Extent, Onward, Spot, far_end};
use super::graph::{NodeId, Position, Way};
use crate::railway::Heading;

index_vec::define_index_type! { pub struct ZoneId = u32; }
index_vec::define_index_type! { pub struct PartId = u32; }

/// A zone for each node at first. Zones are then added, and merged.
pub struct Zoning<'a> {
    pub chains: &'a Chains<'a>,
    /// Ascending, and apart.
    cuts: IndexVec<ChainId, Vec<Cut>>,
    merged: UnionFind<u32>,
}

/// A station's track, or a place of no length at which a zone crosses plain track.
#[derive(Clone, Copy)]
struct Cut {
    extent: Extent,
    zone: ZoneId,
    role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    StationTrack,
    /// Within a zone, where moves run over it.
    Throat,
    LineTrack,
}

/// A chain from one cut or node to the next, or a cut itself.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub chain: ChainId,
    pub extent: Extent,
    pub zones: [ZoneId; 2],
    pub role: Role,
}

/// A train on a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    pub part: PartId,
    pub heading: Heading,
}

/// The parts as a zoning had them at one time.
pub struct Parts<'a> {
    pub chains: &'a Chains<'a>,
    pub all: IndexVec<PartId, Part>,
    /// Each chain's first and last.
    of_chain: IndexVec<ChainId, [PartId; 2]>,
}

impl<'a> Zoning<'a> {
    pub fn new(chains: &'a Chains<'a>) -> Self {
        Self {
            chains,
            cuts: index_vec![Vec::new(); chains.all.len()],
            merged: UnionFind::new(chains.graph.nodes.len()),
        }
    }

    pub fn add_zone(&mut self) -> ZoneId {
        ZoneId::from_raw(self.merged.new_set())
    }

    /// What a zone is called now.
    pub fn find(&self, zone: ZoneId) -> ZoneId {
        ZoneId::from_raw(self.merged.find(zone.raw()))
    }

    pub fn of_node(&self, node: NodeId) -> ZoneId {
        self.find(ZoneId::from_raw(node.raw()))
    }

    pub fn merge(&mut self, a: ZoneId, b: ZoneId) {
        self.merged.union(a.raw(), b.raw());
    }

    /// The uncut track around a spot, and the zones at its ends. `None` within a cut.
    pub fn gap_at(&self, spot: Spot) -> Option<(Extent, [ZoneId; 2])> {
        let (chain, cuts) = (&self.chains.all[spot.chain], &self.cuts[spot.chain]);
        let next = cuts.partition_point(|cut| cut.extent[0] <= spot.at);
        let from =
            cuts[..next].last().map_or((0.0, self.of_node(chain.nodes[0])), |cut| (cut.extent[1], self.find(cut.zone)));
        let to = cuts
            .get(next)
            .map_or((chain.length, self.of_node(chain.nodes[1])), |cut| (cut.extent[0], self.find(cut.zone)));
        (next == 0 || from.0 < spot.at).then_some(([from.0, to.0], [from.1, to.1]))
    }

    /// The station that has a track within so many metres of a spot, on its chain.
    pub fn station_at(&self, spot: Spot, reach: f64) -> Option<ZoneId> {
        let is_near = |cut: &&Cut| {
            cut.role == Role::StationTrack && (cut.extent[0] - reach..=cut.extent[1] + reach).contains(&spot.at)
        };
        self.cuts[spot.chain].iter().find(is_near).map(|cut| self.find(cut.zone))
    }

    /// The extent must lie in a gap.
    pub fn cut(&mut self, chain: ChainId, extent: Extent, zone: ZoneId, role: Role) {
        let cuts = &mut self.cuts[chain];
        cuts.insert(cuts.partition_point(|cut| cut.extent < extent), Cut { extent, zone, role });
    }

    pub fn parts(&self) -> Parts<'a> {
        let mut parts = Parts { chains: self.chains, all: IndexVec::new(), of_chain: IndexVec::new() };
        for (id, chain) in self.chains.all.iter_enumerated() {
            let gap = |(from, behind): (f64, ZoneId), (to, ahead): (f64, ZoneId)| {
                let role = if behind == ahead { Role::Throat } else { Role::LineTrack };
                Part { chain: id, extent: [from, to], zones: [behind, ahead], role }
            };
            let (first, mut from) = (parts.all.next_idx(), (0.0, self.of_node(chain.nodes[0])));
            for &Cut { extent, zone, role } in &self.cuts[id] {
                let zone = self.find(zone);
                parts.all.push(gap(from, (extent[0], zone)));
                parts.all.push(Part { chain: id, extent, zones: [zone; 2], role });
                from = (extent[1], zone);
            }
            let last = parts.all.push(gap(from, (chain.length, self.of_node(chain.nodes[1]))));
            parts.of_chain.push([first, last]);
        }
        parts
    }
}

impl Part {
    pub fn length(&self) -> f64 {
        self.extent[1] - self.extent[0]
    }

    /// At a share of the way down it.
    pub fn spot(&self, share: f64) -> Spot {
        Spot { chain: self.chain, at: self.extent[0] + self.length() * share }
    }

    /// As a train with this heading meets its ends.
    pub fn extent_heading(&self, heading: Heading) -> Extent {
        [self.extent[1 - far_end(heading)], self.extent[far_end(heading)]]
    }
}

impl Step {
    pub fn both(part: PartId) -> [Self; 2] {
        [Heading::Down, Heading::Up].map(|heading| Self { part, heading })
    }

    pub fn reversed(self) -> Self {
        Self { heading: self.heading.opposite(), ..self }
    }
}

impl Parts<'_> {
    pub fn with_role(&self, role: Role) -> impl Iterator<Item = PartId> {
        self.all.indices().filter(move |&part| self.all[part].role == role)
    }

    pub fn zone_ahead(&self, step: Step) -> ZoneId {
        self.all[step.part].zones[far_end(step.heading)]
    }

    /// That of parts which follow on from each other.
    pub fn shape<'b>(&self, steps: impl Iterator<Item = &'b Step>) -> Vec<Position> {
        let of_step = |step: &Step| {
            let part = &self.all[step.part];
            self.chains.all[part.chain].line.between(part.extent_heading(step.heading))
        };
        steps.flat_map(of_step).collect()
    }

    /// The node at the far end, unless a cut lies there.
    pub fn node_ahead(&self, step: Step) -> Option<NodeId> {
        let chain = self.all[step.part].chain;
        (self.of_chain[chain][far_end(step.heading)] == step.part)
            .then(|| self.chains.all[chain].node_ahead(step.heading))
    }

    /// The node at the far end, if the track ends there.
    pub fn end_ahead(&self, step: Step) -> Option<NodeId> {
        self.node_ahead(step).filter(|&node| self.chains.legs[node] == 1)
    }

    /// Where a train can go next, each with the way through the node between, if there is one.
    pub fn next(&self, step: Step) -> impl Iterator<Item = (Step, Option<Way>)> {
        let (is_last, heading) = (self.node_ahead(step).is_some(), step.heading);
        let within = (!is_last).then(|| {
            (Step { part: if heading == Heading::Down { step.part + 1 } else { step.part - 1 }, heading }, None)
        });
        let onward =
            self.chains.all[self.all[step.part].chain].onward[heading as usize].iter().filter(move |_| is_last);
        let first = |&Onward { chain, heading, way }| {
            (Step { part: self.of_chain[chain][1 - far_end(heading)], heading }, Some(way))
        };
        within.into_iter().chain(onward.map(first))
    }
}
