//! Stations, from their nodes or areas, their stop positions and their platforms, any of which may be missing.

use std::collections::BTreeMap;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::extract::Extract;
use super::object::{Id, Tags};
use super::tags::{self, SiteKind};
use super::tracks::Places;
use crate::inference::track::geometry::{Polyline, TrackIndex, mean};
use crate::inference::track::graph::{PieceId, Platform, Position, Site, SiteId, TrackGraph};
use crate::inference::track::names::is_same_place;
use crate::railway::{Location, Mode};

/// How far from a station's node its parts lie at most: those with its name, and those with none or another.
const NAMESAKE_REACH: f64 = 800.0;
const REACH: f64 = 250.0;
/// From a platform to the middle of its track: from an area's edge, and from a line down an island's middle.
const FROM_EDGE: f64 = 3.5;
const FROM_MIDDLE: f64 = 8.0;
/// No two tracks are closer, so a track this much further than the nearest lies behind it.
const TRACK_SPACING: f64 = 3.0;
const SAMPLE_SPACING: f64 = 10.0;
const LONGEST_OUTLINE: f64 = 5_000.0;

struct Sites<'a> {
    graph: &'a mut TrackGraph,
    extract: &'a Extract,
    origin: Location,
    index: RTree<GeomWithData<Position, SiteId>>,
}

/// Adds the sites to the graph, and the platforms to its pieces.
pub fn add(graph: &mut TrackGraph, extract: &Extract, places: &Places) {
    let Some(origin) = graph.origin else { return };
    let mut sites = Sites { graph, extract, origin, index: RTree::new() };
    for (tags, ways) in extract.features() {
        let Some((kind, at)) = tags::site_kind(tags).and_then(|kind| Some((kind, sites.middle(&ways)?))) else {
            continue;
        };
        let mode = tags::site_mode(tags);
        let site = sites.namesake(tags, at, mode).unwrap_or_else(|| sites.add(tags, at, mode, kind));
        sites.graph.sites[site].aliases.extend(tags::aliases(tags).map(String::from));
    }
    for (id, &(piece, metres)) in &places.on_track {
        let (tags, at) = (&extract.tagged_nodes[id], extract.locations[id].seen_from(origin));
        if tags::is_stop_position(tags) {
            sites.add_stop(tags, at, piece, metres);
        }
    }
    let shapes: Vec<_> = sites.graph.pieces.iter().map(|piece| Polyline::new(&piece.shape, piece.length)).collect();
    let tracks = TrackIndex::of(sites.graph.pieces.indices().zip(&shapes));
    for (tags, ways) in extract.features().filter(|(tags, _)| tags::is_platform(tags)) {
        sites.add_platform(tags, &ways, &tracks);
    }
}

impl Sites<'_> {
    fn positions(&self, way: &[Id]) -> Vec<Position> {
        way.iter().filter_map(|node| self.extract.locations.get(node)).map(|at| at.seen_from(self.origin)).collect()
    }

    fn middle(&self, ways: &[&[Id]]) -> Option<Position> {
        mean(ways.iter().flat_map(|way| self.positions(way)))
    }

    fn add(&mut self, tags: &Tags, at: Position, mode: Mode, kind: SiteKind) -> SiteId {
        let (name, location) = (tags.first(&["name"]).into(), Some(self.origin.moved_by(at)));
        let site = Site { name, is_junction: kind == SiteKind::Junction, mode, location, ..Site::default() };
        let site = self.graph.sites.push(site);
        self.index.insert(GeomWithData::new(at, site));
        site
    }

    /// The nearest first.
    fn around(&self, at: Position, mode: Mode, reach: f64) -> impl Iterator<Item = SiteId> {
        let near = self
            .index
            .nearest_neighbor_iter_with_distance_2(at)
            .take_while(move |(_, square)| *square <= reach * reach);
        near.map(|(site, _)| site.data).filter(move |&site| self.graph.sites[site].mode == mode)
    }

    fn namesake(&self, tags: &Tags, at: Position, mode: Mode) -> Option<SiteId> {
        let name = tags.get("name")?;
        self.around(at, mode, NAMESAKE_REACH).find(|&site| is_same_place(name, &self.graph.sites[site].name))
    }

    fn nearest_station(&self, at: Position, mode: Mode) -> Option<SiteId> {
        self.around(at, mode, REACH).find(|&site| !self.graph.sites[site].is_junction)
    }

    fn add_stop(&mut self, tags: &Tags, at: Position, piece: PieceId, metres: f64) {
        let mode = self.graph.pieces[piece].mode;
        // Tram stops lie so close that one with another name is another stop.
        let may_be_misnamed = mode != Mode::Tram || tags.get("name").is_none();
        let known =
            self.namesake(tags, at, mode).or_else(|| self.nearest_station(at, mode).filter(|_| may_be_misnamed));
        let site = known.unwrap_or_else(|| self.add(tags, at, mode, SiteKind::Station));
        let (site, own) = (&mut self.graph.sites[site], &mut self.graph.pieces[piece]);
        site.marks.push((piece, metres));
        site.aliases.extend(tags.get("uic_ref").map(String::from));
        if own.name.is_empty() {
            own.name = tags.first(&["local_ref", "railway:track_ref"]).into();
        }
    }

    fn add_platform(&mut self, tags: &Tags, ways: &[&[Id]], tracks: &TrackIndex<PieceId>) {
        let is_area = ways.len() > 1 || ways.iter().all(|way| way.first() == way.last());
        let reach = if is_area || tags.is("railway", &["platform_edge"]) { FROM_EDGE } else { FROM_MIDDLE };
        let mut extents = BTreeMap::<PieceId, [f64; 2]>::new();
        for outline in ways.iter().map(|way| Polyline::measured(&self.positions(way))) {
            let steps = (outline.length().min(LONGEST_OUTLINE) / SAMPLE_SPACING).ceil() as usize;
            let samples =
                (0..=steps).filter_map(|step| outline.position(outline.length() * step as f64 / steps.max(1) as f64));
            for at in samples.chain(outline.0.iter().map(|&(_, corner)| corner)) {
                let near = tracks.near(at, reach);
                for spot in near.iter().take_while(|spot| spot.distance < near[0].distance + TRACK_SPACING) {
                    let extent = extents.entry(spot.track).or_insert([spot.metres; 2]);
                    *extent = [extent[0].min(spot.metres), extent[1].max(spot.metres)];
                }
            }
        }
        let Some(middle) = self.middle(ways) else { return };
        for (piece, extent) in extents.into_iter().filter(|(_, [from, to])| to - from >= SAMPLE_SPACING) {
            let site = self.nearest_station(middle, self.graph.pieces[piece].mode);
            self.graph.pieces[piece].platforms.push(Platform { name: tags.first(&["ref"]).into(), extent, site });
        }
    }
}
