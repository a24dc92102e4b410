//! From the track graph to a network of all its running track.
//!
//! `station_tracks` and `clusters` divide the graph into zones. Each zone becomes a timing point,
//! the plain track between two zones a line, and each path through a zone a move.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::{self, Setting, Signaller};
use super::chains::{Chains, Spot, far_end};
use super::cross_section::CrossSections;
use super::derived::{Derived, MoveFacts, PointFacts};
use super::geometry::{Polyline, mean};
use super::graph::{NodeId, Position, Site, SiteId, Usage, Way};
use super::profiles::{self, Scale};
use super::throats::{self, Path};
use super::zoning::{Part, PartId, Parts, Role, Step, ZoneId, Zoning};
use super::{clusters, directions, drawing, naming, station_tracks};
use crate::inference::error::Result;
use crate::inference::limits;
use crate::inference::progress::Progress;
use crate::inference::statistics::median;
use crate::railway::{
    Direction, Heading, Line, Metres, Move, Point, PointId, Provenance, Section, SectionId, Signal, Switch, Track,
    TrackId, Xy,
};

/// `block_length` is the distance between inferred signals, if the user has chosen one.
pub fn derive(
    chains: &Chains<'_>,
    sections: &CrossSections<'_>,
    sites: &IndexVec<SiteId, Site>,
    block_length: Option<Metres>,
    progress: &Progress,
) -> Result<Derived> {
    let mut zoning = Zoning::new(chains);
    let stations = station_tracks::choose(&mut zoning, sections, sites);
    progress.check()?;
    clusters::gather(&mut zoning, sections, &stations);
    progress.check()?;
    throats::add_through_tracks(&mut zoning);
    progress.check()?;

    let parts = zoning.parts();
    let mut builder = Builder::new(&parts, sites, block_length);
    for (zone, site) in stations {
        let point = builder.point(zoning.find(zone));
        builder.derived.points[point].sites.extend(site);
    }
    builder.add_stations()?;
    builder.add_lines()?;
    builder.add_moves()?;
    builder.count_the_rest();
    let Builder { mut derived, end_names, .. } = builder;
    directions::spread(&mut derived);
    naming::name_points(&mut derived, chains.graph, sites, &end_names);
    Ok(derived)
}

struct Builder<'a> {
    parts: &'a Parts<'a>,
    sites: &'a IndexVec<SiteId, Site>,
    derived: Derived,
    signaller: Signaller<'a>,
    points: FxHashMap<ZoneId, PointId>,
    /// The source's name for a track's end at a point.
    end_names: FxHashMap<PointId, String>,
    /// Those that become moves, from either of their ends.
    paths: BTreeMap<Step, Vec<Path>>,
    /// Each part's track, with the heading on the part that is down on the track.
    tracks: FxHashMap<PartId, (TrackId, Heading)>,
}

impl<'a> Builder<'a> {
    fn new(parts: &'a Parts<'a>, sites: &'a IndexVec<SiteId, Site>, block_length: Option<Metres>) -> Self {
        let tracks = || parts.with_role(Role::StationTrack);
        let stations: FxHashSet<_> = tracks().map(|part| parts.all[part].zones[0]).collect();
        let useful = |step: Step| {
            let wants_station =
                parts.all[step.part].role == Role::LineTrack && stations.contains(&parts.zone_ahead(step));
            let role = if wants_station { Role::StationTrack } else { Role::LineTrack };
            let turns_back =
                |path: &Path| !wants_station && parts.zone_ahead(path.to) == parts.zone_ahead(step.reversed());
            let mut paths = throats::paths_from(parts, step);
            paths.retain(|path| parts.all[path.to.part].role == role && !turns_back(path));
            (step, paths)
        };
        Self {
            parts,
            sites,
            derived: Derived::default(),
            signaller: Signaller::new(parts, block_length),
            points: FxHashMap::default(),
            end_names: FxHashMap::default(),
            paths: tracks().chain(parts.with_role(Role::LineTrack)).flat_map(Step::both).map(useful).collect(),
            tracks: FxHashMap::default(),
        }
    }

    fn point(&mut self, zone: ZoneId) -> PointId {
        *self.points.entry(zone).or_insert_with(|| {
            self.derived.points.push(PointFacts::default());
            self.derived.network.points.push(Point { only_listed_moves: true, ..Point::default() })
        })
    }

    fn position(&self, part: &Part, share: f64) -> Option<Position> {
        self.parts.chains.all[part.chain].line.position(part.spot(share).at)
    }

    /// With its speeds, signals and shape, as the next of its section.
    fn add_track(
        &mut self,
        section: SectionId,
        id: PartId,
        scale: Scale,
        direction: Direction,
        is_single: bool,
    ) -> Result<()> {
        let (chains, part, down) = (self.parts.chains, &self.parts.all[id], scale.heading());
        let chain = &chains.all[part.chain];
        let name =
            chains.mostly(part.chain, part.extent, |piece, _| Some(piece.name.trim()).filter(|name| !name.is_empty()));
        let mut track = Track {
            provenance: Provenance::Surveyed,
            surveyed_length: part.length().round() as Metres,
            shape: drawing::shape(chains.graph, &chain.line.between(part.extent_heading(down))),
            shape_extent: part.extent_heading(down).map(|at| scale.metres(at)),
            ..Track::new(name.unwrap_or_default().replace('/', "-"), direction)
        };
        (track.speed_limit, track.restrictions, track.speed_provenance) = match profiles::speeds(chain, part, scale) {
            Some((highest, lower)) => (highest, lower, Provenance::Surveyed),
            None => (profiles::likely_speed(chains, part), Vec::new(), Provenance::Inferred),
        };
        for (heading, on_part) in [(Heading::Down, down), (Heading::Up, down.opposite())] {
            let step = Step { part: id, heading: on_part };
            let setting = Setting {
                onward: &self.paths[&step],
                is_single,
                speed: track.speed_limit,
                is_used: direction.allows(heading),
            };
            let (exit, signals) = self.signaller.signal(step, &setting);
            track.exits[heading as usize] = exit;
            let placed = |(at, signal)| Signal { at: scale.metres(at), faces: Direction::only(heading), ..signal };
            track.signals.extend(signals.into_iter().map(placed));
        }
        track.signals = blocks::merged(track.signals, scale.length);
        limits::at_most("blocks in one track", track.blocks(), limits::BLOCKS_IN_TRACK)?;

        let own = self.derived.network.section_mut(section);
        let track_id = TrackId { section, index: own.tracks.len() };
        own.tracks.push(track);
        if own.gradients.is_empty() {
            own.gradients = profiles::gradients(chain, scale);
        }
        self.tracks.insert(id, (track_id, down));
        self.derived.sidings.extend((chains.usage(part.chain, part.extent) != Usage::Main).then_some(track_id));
        limits::at_most("tracks in one section", track_id.index + 1, limits::TRACKS_IN_SECTION)
    }

    fn add_stations(&mut self) -> Result<()> {
        let (parts, mut stations) = (self.parts, BTreeMap::<_, Vec<_>>::new());
        for part in parts.with_role(Role::StationTrack) {
            stations.entry(self.point(parts.all[part].zones[0])).or_default().push(part);
        }
        for (point, mut own) in stations {
            // A track that no train can reach is left out, unless the source is that one track.
            let is_reached = |&part: &PartId| Step::both(part).iter().any(|step| !self.paths[step].is_empty());
            if own.iter().any(is_reached) {
                own.retain(is_reached);
            }
            let platforms = self.platforms(point, &own);
            let has_none = platforms.iter().all(Option::is_none);
            let main = || {
                own.iter()
                    .zip(&platforms)
                    .filter(|(_, platform)| platform.is_some() || has_none)
                    .map(|(&part, _)| &parts.all[part])
            };
            let length = median(main().map(Part::length).collect()).unwrap_or_default();
            let length = (length.round() as Metres).clamp(1, limits::TRAIN_LENGTH);
            self.derived.points[point].place = mean(main().filter_map(|part| self.position(part, 0.5)));
            self.derived.network.points[point].section.length = length;
            for (&part, platform) in own.iter().zip(platforms) {
                let scale = Scale { extent: parts.all[part].extent, length };
                self.add_track(SectionId::At(point), part, scale, Direction::Both, own.len() == 1)?;
                if let Some(track) = self.derived.network.points[point].section.tracks.last_mut() {
                    (track.platform, track.usable_length) =
                        (platform, Some(track.surveyed_length.clamp(1, limits::TRAIN_LENGTH)));
                }
            }
        }
        Ok(())
    }

    /// The source's platforms. A track with only a stop has one of its own length, and so has every
    /// track of a station for which the source shows neither.
    fn platforms(&self, point: PointId, tracks: &[PartId]) -> Vec<Option<Metres>> {
        let chains = self.parts.chains;
        let whole = |part: &Part| (part.length().round() as Metres).clamp(1, limits::TRAIN_LENGTH);
        let parts = || tracks.iter().map(|&part| &self.parts.all[part]);
        let mapped: Vec<_> = parts().map(|part| profiles::platform(chains, part)).collect();
        // railML marks every track that passes a station, and a map only those at which trains stop.
        let marks_are_stops = chains.graph.is_extract || mapped.iter().all(Option::is_none);
        let has_stop = |part: &Part| marks_are_stops && self.marks(point).any(|spot| spot.chain == part.chain);
        let known: Vec<_> =
            parts().zip(mapped).map(|(part, mapped)| mapped.or(has_stop(part).then(|| whole(part)))).collect();
        // Where other stations are named, one with no name is only loops.
        let is_for_freight = self.derived.points[point].sites.is_empty() && !self.sites.is_empty();
        if is_for_freight || known.iter().any(Option::is_some) {
            known
        } else {
            parts().map(|part| Some(whole(part))).collect()
        }
    }

    /// The metres from the far end of a line's track, by its straightest path: to where the line's
    /// section ends, and to the middle of the point.
    fn lead(&self, step: Step) -> [f64; 2] {
        let Some(path) = self.paths[&step].iter().min_by_key(|path| path.turns()) else { return [0.0; 2] };
        let (beyond, point) = (&self.parts.all[path.to.part], self.points[&self.parts.zone_ahead(step)]);
        let is_station = beyond.role == Role::StationTrack;
        let (own, whole) =
            (self.parts.all[step.part].length(), path.length + if is_station { beyond.length() } else { 0.0 });
        // All paths are measured to one place, so that the lengths of a way's lines add up to its own.
        let abreast =
            self.derived.points[point].place.filter(|_| self.parts.chains.graph.is_to_scale()).map(|middle| {
                let steps = [&step].into_iter().chain(&path.over).chain([&path.to].into_iter().filter(|_| is_station));
                Polyline::new(&self.parts.shape(steps), own + whole)
                    .nearest(middle, [own / 2.0, own + whole])
                    .max(own / 2.0)
                    - own
            });
        let mark = self.marks(point).find(|spot| is_station && spot.chain == beyond.chain);
        let marked =
            mark.map(|spot| whole.min(path.length + (spot.at - beyond.extent_heading(path.to.heading)[0]).abs()));
        let middle = abreast.or(marked).unwrap_or(if is_station { whole.midpoint(path.length) } else { whole / 2.0 });
        [if is_station { path.length } else { middle.max(0.0) }, middle]
    }

    /// Where the source puts a point on its tracks.
    fn marks(&self, point: PointId) -> impl Iterator<Item = Spot> {
        let marks = self.derived.points[point].sites.iter().flat_map(|&site| &self.sites[site].marks);
        marks.filter_map(|&(piece, at)| self.parts.chains.spot(piece, at))
    }

    fn add_lines(&mut self) -> Result<()> {
        let (parts, mut lines) = (self.parts, BTreeMap::<_, Vec<Step>>::new());
        let mut ends = BTreeMap::<PointId, Vec<Position>>::new();
        for step in parts.with_role(Role::LineTrack).flat_map(Step::both) {
            let [from, to] = [step.reversed(), step].map(|step| self.point(parts.zone_ahead(step)));
            ends.entry(to).or_default().extend(self.position(&parts.all[step.part], far_end(step.heading) as f64));
            if let Some(node) = parts.end_ahead(step) {
                self.derived.points[to].is_edge |= parts.chains.is_open_end(node);
                // Where a yard is left out, the track ends at a switch, whose number is no name for a point.
                let node = &parts.chains.graph.nodes[node];
                self.end_names
                    .entry(to)
                    .or_insert_with(|| if node.ways.is_empty() { node.name.clone() } else { String::new() });
            }
            if from < to {
                lines.entry((from, to)).or_default().push(step);
            }
        }
        for (point, ends) in ends {
            self.derived.points[point].place = self.derived.points[point].place.or(mean(ends));
        }
        let side = directions::usual_side(parts, lines.values());
        for ((from, to), steps) in lines {
            let leads: Vec<_> = steps.iter().map(|&step| [self.lead(step.reversed()), self.lead(step)]).collect();
            let extent = |(step, [behind, ahead]): (&Step, &[[f64; 2]; 2])| {
                let [start, end] = parts.all[step.part].extent_heading(step.heading);
                let sign = if step.heading == Heading::Down { 1.0 } else { -1.0 };
                // A track of no length still has to run one way.
                [start - sign * (behind[0] + 0.01), end + sign * ahead[0]]
            };
            let extents: Vec<_> = steps.iter().zip(&leads).map(extent).collect();
            let usage = |step: &Step| parts.chains.usage(parts.all[step.part].chain, parts.all[step.part].extent);
            let main = steps.iter().zip(&leads).filter(|(step, _)| Some(usage(step)) == steps.iter().map(usage).min());
            let lengths = main.map(|(step, [behind, ahead])| behind[1] + parts.all[step.part].length() + ahead[1]);
            let length = median(lengths.collect()).unwrap_or_default().round().max(1.0) as Metres;
            let network = &mut self.derived.network;
            let length = limits::within("the length of a line", length, 1..=limits::LINE_LENGTH)?;
            let line = network.lines.push(Line { from, to, section: Section { length, ..Section::default() } });
            for ((step, extent), direction) in steps.iter().zip(extents).zip(directions::of_line(parts, &steps, side)) {
                self.add_track(
                    SectionId::Line(line),
                    step.part,
                    Scale { extent, length },
                    direction,
                    steps.len() == 1,
                )?;
            }
        }
        Ok(())
    }

    fn add_moves(&mut self) -> Result<()> {
        let (parts, mut locks, mut seen) = (self.parts, FxHashMap::default(), FxHashSet::default());
        let paths = std::mem::take(&mut self.paths);
        for path in paths.values().flatten().filter(|path| parts.all[path.from.part].role == Role::LineTrack) {
            let Some((&from, &to)) = self.tracks.get(&path.from.part).zip(self.tracks.get(&path.to.part)) else {
                continue;
            };
            let id = self.point(parts.zone_ahead(path.from));
            if !seen.insert((id, from.0.min(to.0), from.0.max(to.0))) {
                continue;
            }
            let shape = parts.shape(path.over.iter());
            let tips = [(path.from, 1), (path.to, 0)].map(|(step, end)| {
                let part = &parts.all[step.part];
                parts.chains.all[part.chain].line.position(part.extent_heading(step.heading)[end])
            });
            let shape = drawing::shape(
                parts.chains.graph,
                &tips[0].into_iter().chain(shape).chain(tips[1]).collect::<Vec<_>>(),
            );
            let mut lock =
                |&(node, way): &(NodeId, _)| *locks.entry(node).or_insert_with(|| self.add_switch(id, node, way));
            let own = Move {
                locks: path.switches.iter().map(&mut lock).collect(),
                speed_limit: profiles::path_speed(parts, path),
                shape,
                ..Move::between([from.0, to.0])
            };
            let heading = |step: Step, down: Heading| if step.heading == down { Heading::Down } else { Heading::Up };
            self.derived.points[id].moves.push(MoveFacts {
                headings: [heading(path.from, from.1), heading(path.to, to.1)],
                turns: path.turns(),
                throat: path.over.iter().map(|step| step.part).collect(),
            });
            let moves = &mut self.derived.network.points[id].moves;
            moves.push(own);
            limits::at_most("moves at one point", moves.len(), limits::MOVES_AT_POINT)?;
        }
        Ok(())
    }

    /// The signals that end no block, and the metres from a station's track to its buffer stop, count with that track.
    fn count_the_rest(&mut self) {
        let parts = self.parts;
        for id in parts.all.indices() {
            let Some(&(track, _)) = self.tracks.get(&id) else { continue };
            let beyond = Step::both(id).into_iter().flat_map(|step| parts.next(step)).map(|(next, _)| next);
            let stubs =
                beyond.filter(|&next| parts.all[next.part].role == Role::Throat && parts.end_ahead(next).is_some());
            let track = &mut self.derived.network.section_mut(track.section).tracks[track.index];
            track.inner_signals = self.signaller.take_rest(&parts.all[id]);
            for stub in stubs.map(|stub| &parts.all[stub.part]) {
                track.surveyed_length += stub.length().round() as Metres;
                track.inner_signals = track.inner_signals.saturating_add(self.signaller.take_rest(stub));
            }
        }
        for id in parts.with_role(Role::Throat) {
            self.derived.throats.insert(id, (parts.all[id].length(), self.signaller.take_rest(&parts.all[id])));
        }
    }

    /// Returns its index among the point's switches. One with no number has no name yet.
    fn add_switch(&mut self, point: PointId, node: NodeId, way: Way) -> usize {
        let (graph, switches) = (self.parts.chains.graph, &mut self.derived.network.points[point].switches);
        let shape = &graph.pieces[way.ends[0].piece].shape;
        let at = if way.ends[0].side == 0 { shape.first() } else { shape.last() };
        let ways = &graph.nodes[node].ways;
        let is_diamond = ways.len() == 2 && ways[0].ends.iter().all(|end| !ways[1].ends.contains(end));
        switches.push(Switch {
            name: graph.nodes[node].name.trim().replace('/', "-"),
            at: at.copied().map(Xy::from_metres),
            is_diamond,
        });
        switches.len() - 1
    }
}
