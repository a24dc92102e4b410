//! Where each part of a surveyed network lies in its drawing. What is inferred runs straight from point to point.

use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::polyline::{Polyline, Position, distance, position, union};
use crate::diagram::map::{place_the_rest, ranked_points};
use crate::diagram::{Camera, Span};
use crate::inference::track::MapIndex;
use crate::inference::track::geometry::mean;
use crate::railway::{
    MapEnd, Metres, Network, Place, Point, PointId, Resource, Scenario, SectionId, TrackId, TrackMap,
};

pub struct Geometry {
    pub source: Arc<TrackMap>,
    /// `None` for a point that has no place in the drawing.
    pub(super) points: IndexVec<PointId, Option<Position>>,
    /// Those that matter most come first.
    pub(super) ranked: Vec<PointId>,
    /// Whether trains stop there or, if there are none, could.
    pub(super) is_served: IndexVec<PointId, bool>,
    pub(super) tracks: FxHashMap<TrackId, PlacedTrack>,
    /// In the order of the network's.
    pub(super) track_ids: Vec<TrackId>,
    /// For each point, the moves that have a shape, by their position among its moves.
    pub(super) moves: IndexVec<PointId, Vec<(usize, Polyline)>>,
    /// All the source's track, and its platforms.
    pub(super) backdrop: Vec<Polyline>,
    pub(super) platforms: Vec<Polyline>,
    /// The parts of stations' tracks that have a platform which the source does not show.
    pub(super) inferred_platforms: Vec<(TrackId, Span)>,
    /// Where one of its tracks ends, and no other goes on.
    dead_ends: FxHashSet<[u64; 2]>,
    /// Each with the way in which its track runs.
    pub(super) buffer_stops: Vec<(Position, [f64; 2])>,
}

pub(super) struct PlacedTrack {
    /// Heading down.
    pub line: Polyline,
    /// The shares of its section that the line covers. The rest lies in the throats.
    pub extent: Span,
    /// How many widths of a track it is drawn to the left of its line, so that inferred ones lie side by side.
    pub lane: f32,
    /// Straight lines to the points at its ends, where no move leads there.
    pub approaches: Vec<Polyline>,
}

impl PlacedTrack {
    /// How far along its line a share of its section is.
    pub fn along(&self, share: f64) -> f64 {
        self.extent.share(share).clamp(0.0, 1.0) * self.line.length()
    }

    pub fn part(&self, [from, to]: [f64; 2]) -> Span {
        Span::new(self.along(from), self.along(to))
    }
}

/// The middle of a point's own tracks, or else of its switches.
fn middle(point: &Point, index: &MapIndex) -> Option<Position> {
    let tracks = point.section.tracks.iter().filter_map(|track| Polyline::of(&track.shape, index));
    let mut places: Vec<_> = tracks.map(|line| line.at(line.length() / 2.0)).collect();
    if places.is_empty() {
        places.extend(point.switches.iter().filter_map(|switch| switch.at).map(position));
    }
    mean(places)
}

fn place_points(network: &Network, source: &TrackMap, index: &MapIndex) -> IndexVec<PointId, Option<Position>> {
    let mut line_ends: IndexVec<PointId, Vec<_>> = network.points.iter().map(|_| Vec::new()).collect();
    for line in &network.lines {
        // A shape that stops far short of a point does not say where that is.
        let near = (line.section.length / 4).clamp(50, 2_000);
        for track in line.section.tracks.iter().filter(|track| !track.shape.is_empty()) {
            let [from, to] = track.shape_extent;
            line_ends[line.from].extend((from <= near).then(|| position(track.shape[0])));
            line_ends[line.to]
                .extend((to + near >= line.section.length).then(|| position(track.shape[track.shape.len() - 1])));
        }
    }
    let place = |(point, ends): (&Point, &Vec<Position>)| {
        let located = || point.location.zip(source.origin).map(|(own, origin)| own.seen_from(origin));
        middle(point, index)
            .or_else(|| mean(ends.iter().copied()))
            .or_else(|| located().map(|[east, north]| [east, -north]))
    };
    let mut points = network.points.iter().zip(&line_ends).map(place).collect();
    if source.origin.is_some() {
        place_the_rest(network, &mut points);
    }
    points
}

fn served_points(scenario: &Scenario) -> IndexVec<PointId, bool> {
    let mut served: IndexVec<PointId, _> =
        scenario.network.points.iter().map(|point| scenario.trains.is_empty() && point.has_tracks()).collect();
    scenario.trains.iter().flat_map(|train| &train.calls).for_each(|call| served[call.point] |= call.stops());
    served
}

fn dead_ends(source: &TrackMap) -> FxHashSet<[u64; 2]> {
    let joined: FxHashSet<_> = source.ways.iter().flat_map(|way| way.ends).collect();
    let ends = source.tracks.iter().enumerate().flat_map(|(track, own)| {
        let free = (0..2).zip([own.shape.first(), own.shape.last()]);
        free.filter_map(move |(side, at)| Some((MapEnd { track, side }, *at?)))
    });
    ends.filter(|(end, _)| !joined.contains(end)).map(|(_, at)| position(at).map(f64::to_bits)).collect()
}

impl Geometry {
    /// `None` unless the network was made from a map or a railML file.
    pub fn of(scenario: &Scenario) -> Option<Self> {
        let (network, source) = (&*scenario.network, scenario.network.map.clone()?);
        let index = &MapIndex::of(&source);
        let drawn = |point: &Point| {
            let shapes =
                point.moves.iter().enumerate().map(|(number, own)| Some((number, Polyline::of(&own.shape, index)?)));
            shapes.flatten().collect()
        };
        let mut geometry = Self {
            points: place_points(network, &source, index),
            ranked: ranked_points(scenario),
            is_served: served_points(scenario),
            inferred_platforms: Vec::new(),
            tracks: FxHashMap::default(),
            track_ids: Vec::new(),
            moves: network.points.iter().map(drawn).collect(),
            backdrop: source.tracks.iter().filter_map(|track| Polyline::of(&track.shape, index)).collect(),
            platforms: source.platforms.iter().filter_map(|shape| Polyline::of(shape, index)).collect(),
            dead_ends: dead_ends(&source),
            buffer_stops: Vec::new(),
            source,
        };
        let stops: FxHashSet<_> =
            geometry.source.buffer_stops.iter().map(|&at| position(at).map(f64::to_bits)).collect();
        let ends = geometry
            .backdrop
            .iter()
            .flat_map(|line| line.ends().into_iter().zip([line.way(0.0), line.way(line.length())]));
        geometry.buffer_stops = ends.filter(|(at, _)| stops.contains(&at.map(f64::to_bits))).collect();
        let joined = geometry.moves.iter_enumerated().flat_map(|(point, moves)| {
            moves.iter().flat_map(move |&(index, _)| network.points[point].moves[index].ends.map(|end| (point, end)))
        });
        let joined: FxHashSet<_> = joined.collect();
        for id in network.tracks() {
            if let Some(placed) = geometry.place_track(network, id, &joined, index) {
                geometry.tracks.insert(id, placed);
                geometry.track_ids.push(id);
            }
        }
        geometry.inferred_platforms =
            geometry.track_ids.iter().filter_map(|&id| Some((id, geometry.inferred_platform(network, id)?))).collect();
        Some(geometry)
    }

    /// In the middle of its track.
    fn inferred_platform(&self, network: &Network, id: TrackId) -> Option<Span> {
        let (track, line) = (network.track(id), &self.tracks[&id].line);
        let length = f64::from(track.platform.filter(|_| !track.shape.is_empty())?);
        let near = self
            .platforms
            .iter()
            .filter(|own| own.bounds.time.meets(line.bounds.time) && own.bounds.distance.meets(line.bounds.distance));
        let is_surveyed =
            near.map(|own| own.at(own.length() / 2.0)).any(|at| distance(line.at(line.nearest(at)), at) < 1.0);
        (!is_surveyed).then(|| Span::around(line.length() / 2.0, length.min(0.8 * line.length())))
    }

    /// Where an inferred line from another point meets this one: at the nearer end of its longest surveyed track.
    fn gateway(&self, network: &Network, point: PointId, other: PointId) -> Option<Position> {
        let (own, from) = (self.points[point]?, self.points[other]?);
        let tracks = (0..network.points[point].section.tracks.len())
            .map(|index| TrackId { section: SectionId::At(point), index });
        let longest =
            tracks.filter_map(|id| self.tracks.get(&id)).max_by(|a, b| a.line.length().total_cmp(&b.line.length()));
        let ends = longest.map_or([own; 2], |track| track.line.ends());
        ends.into_iter().min_by(|&a, &b| distance(a, from).total_cmp(&distance(b, from)))
    }

    fn place_track(
        &self,
        network: &Network,
        id: TrackId,
        joined: &FxHashSet<(PointId, TrackId)>,
        index: &MapIndex,
    ) -> Option<PlacedTrack> {
        let (section, track, whole) = (network.section(id.section), network.track(id), Span::new(0.0, 1.0));
        // A track that was added to surveyed ones is drawn along the last of them.
        let beside = || section.tracks.iter().rev().find_map(|own| Polyline::of(&own.shape, index));
        let ends = match id.section {
            SectionId::At(point) => {
                let line = Polyline::of(&track.shape, index).or_else(beside);
                let lane = if track.shape.is_empty() && line.is_some() { outer_lane(network, id) } else { 0.0 };
                let line = line.or(self.points[point].map(Polyline::point))?;
                return Some(PlacedTrack { line, extent: whole, lane, approaches: Vec::new() });
            }
            SectionId::Line(line) => [network.lines[line].from, network.lines[line].to],
        };
        let Some(line) = Polyline::of(&track.shape, index) else {
            let (line, lane) = match beside() {
                Some(line) => (line, outer_lane(network, id)),
                None => {
                    let lane = id.index as f32 - (section.tracks.len() - 1) as f32 / 2.0;
                    (
                        Polyline::straight(
                            self.gateway(network, ends[0], ends[1])?,
                            self.gateway(network, ends[1], ends[0])?,
                        ),
                        lane,
                    )
                }
            };
            return Some(PlacedTrack { line, extent: whole, lane, approaches: Vec::new() });
        };
        let approach = |(point, end): (PointId, Position)| {
            let is_drawn = network.points[point].section.tracks.iter().any(|own| !own.shape.is_empty());
            let place = self.points[point]
                .filter(|&at| !is_drawn && !joined.contains(&(point, id)) && distance(at, end) > 30.0)?;
            Some(Polyline::straight(end, place))
        };
        let approaches = ends.into_iter().zip(line.ends()).filter_map(approach).collect();
        let [from, to] = track.shape_extent.map(|metres| f64::from(metres) / f64::from(section.length.max(1)));
        Some(PlacedTrack { line, extent: if from < to { Span::new(from, to) } else { whole }, lane: 0.0, approaches })
    }

    /// The shape of the move between two tracks, in either order.
    pub(super) fn joining(&self, network: &Network, tracks: [TrackId; 2]) -> Option<&Polyline> {
        let points = match tracks[0].section {
            SectionId::At(point) => [point; 2],
            SectionId::Line(line) => [network.lines[line].from, network.lines[line].to],
        };
        let mut moves = points.into_iter().flat_map(|point| self.moves[point].iter().map(move |own| (point, own)));
        let joins = |ends: [TrackId; 2]| ends == tracks || ends == [tracks[1], tracks[0]];
        moves.find(|&(point, &(index, _))| joins(network.points[point].moves[index].ends)).map(|(_, (_, line))| line)
    }

    pub(super) fn is_dead_end(&self, at: Position) -> bool {
        self.dead_ends.contains(&at.map(f64::to_bits))
    }

    /// All that the source has.
    pub fn surveyed(&self) -> Camera {
        let all = self.backdrop.iter().map(|line| line.bounds).reduce(union);
        with_margin(all.unwrap_or_else(|| self.all_points()), 100.0)
    }

    /// That, and the points that lie beyond it.
    pub fn whole(&self) -> Camera {
        union(self.surveyed(), with_margin(self.all_points(), 0.0))
    }

    fn all_points(&self) -> Camera {
        let bounds = self.points.iter().flatten().map(|&at| Polyline::point(at).bounds);
        bounds.reduce(union).unwrap_or(Polyline::point([0.0; 2]).bounds)
    }

    /// A view of a section, or of one of its parts, with a station's throats.
    pub fn around(&self, network: &Network, place: Place) -> Option<Camera> {
        let tracks =
            self.track_ids.iter().filter(|&&track| place.is_on(track)).map(|track| self.tracks[track].line.bounds);
        let mut bounds: Vec<_> = tracks.collect();
        if let SectionId::At(point) = place.section {
            let crossing = place.crossing.and_then(|index| self.place_of(network, Resource::Crossing(point, index)));
            bounds.extend(crossing.or(self.points[point]).map(|at| Polyline::point(at).bounds));
            bounds.extend(self.moves[point].iter().filter(|_| crossing.is_none()).map(|(_, line)| line.bounds));
        }
        bounds.into_iter().reduce(union).map(|bounds| with_margin(bounds, 200.0))
    }

    /// A view of some places, at least so many metres wide.
    pub fn around_places(places: impl IntoIterator<Item = Position>, least: f64) -> Option<Camera> {
        places.into_iter().map(|at| Polyline::point(at).bounds).reduce(union).map(|bounds| with_margin(bounds, least))
    }

    /// The middle of a block or a track, or the place of a switch.
    pub fn place_of(&self, network: &Network, resource: Resource) -> Option<Position> {
        let (track, shares) = match resource {
            Resource::Crossing(point, index) => {
                let own = &network.points[point];
                let switch = own.switches.iter().find(|switch| switch.name == own.crossings[index]);
                return switch.and_then(|switch| switch.at).map(position).or(self.points[point]);
            }
            Resource::Block(track, block) => (track, network.section(track.section).block_extent(track.index, block)),
            Resource::Track(track) => (track, [0.0, 1.0]),
        };
        let placed = self.tracks.get(&track)?;
        Some(placed.line.at(placed.part(shares).centre()))
    }

    /// The metres of a track's section at the place on it that is nearest to a position.
    pub fn metres_at(&self, network: &Network, track: TrackId, at: Position) -> Option<Metres> {
        let PlacedTrack { line, extent, .. } = self.tracks.get(&track)?;
        let share = extent.at(line.nearest(at) / line.length().max(f64::MIN_POSITIVE));
        Some((share * f64::from(network.section(track.section).length)).round() as Metres)
    }
}

/// Those of a section's tracks that have no shape take the lanes beside the others, in their order.
fn outer_lane(network: &Network, id: TrackId) -> f32 {
    network.section(id.section).tracks[..=id.index].iter().filter(|track| track.shape.is_empty()).count() as f32 * 1.5
}

/// At least so many metres wide, with room around it for names.
fn with_margin(bounds: Camera, least: f64) -> Camera {
    let [time, distance] =
        [bounds.time, bounds.distance].map(|span| span.union(Span::around(span.centre(), least)).padded(0.07));
    Camera { time, distance }
}
