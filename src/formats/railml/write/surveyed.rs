//! The source's own tracks, with the network's signals, limits, gradients and stations put back on them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::switches::{Switches, end_id, place};
use super::tag::Tag;
use super::terms::{dir, ocp_id, speed_changes};
use crate::formats::railml::track::{HEADINGS, INFERRED};
use crate::inference::track::MapIndex;
use crate::inference::track::geometry::{Polyline, distance, dot};
use crate::railway::{Exit, Heading, MapEnd, Metres, Network, PointId, Provenance, SectionId, TrackId, TrackMap, Xy};

/// In metres: how far short of a place its track is looked for, so that one at a switch is on the right leg.
const MARGIN: f64 = 0.5;

/// Something along one of the map's tracks.
enum Thing {
    Signal { faces: Heading, provenance: Provenance, name: Option<String> },
    Speed(Heading, u32),
    Gradient(f64),
    Platform { length: f64, point: Option<PointId> },
    Station(PointId),
}

pub struct Surveyed<'a> {
    network: &'a Network,
    map: &'a TrackMap,
    index: MapIndex,
    /// For each of the map's tracks, each with its position.
    things: Vec<Vec<(f64, Thing)>>,
    /// The map's track at the middle of each track of a station.
    middles: FxHashMap<TrackId, usize>,
    /// The points at which the network leaves the map.
    edges: FxHashMap<Xy, PointId>,
}

/// A network has whole metres. Adding zero takes the sign off a negative one.
fn rounded(metres: f64) -> f64 {
    metres.round() + 0.0
}

impl<'a> Surveyed<'a> {
    /// `None` unless the network was made from real track.
    pub fn of(network: &'a Network) -> Option<Self> {
        let map = network.map.as_deref().filter(|map| !map.tracks.is_empty())?;
        let (things, (middles, edges)) = (map.tracks.iter().map(|_| Vec::new()).collect(), Default::default());
        let mut surveyed = Self { network, map, index: MapIndex::of(map), things, middles, edges };
        let names = map.signal_names.iter().map(|(name, at)| (at.metres(), name.as_str())).collect::<Vec<_>>();
        for track in network.tracks().filter(|&track| network.track(track).shape.len() > 1) {
            let line = surveyed.index.measure(&network.track(track).shape);
            surveyed.add_points(track, &line);
            surveyed.add_equipment(track, &line, &names);
        }
        map.platforms.iter().for_each(|shape| surveyed.add_platform(shape));
        Some(surveyed)
    }

    pub fn reference(&self, track: TrackId) -> Option<String> {
        self.middles.get(&track).map(|piece| format!("piece{piece}"))
    }

    /// A place along a line, as one on the map's track that a train of this heading has just come along.
    /// Also returns its heading on that track.
    fn locate(&self, line: &Polyline, along: f64, heading: Heading) -> Option<(usize, f64, Heading)> {
        let sign = if heading == Heading::Down { 1.0 } else { -1.0 };
        let near = (along - sign * MARGIN).min(line.length() - MARGIN).max(MARGIN);
        let found = self.index.find(line.position(near)?)?;
        let is_along = dot(line.tangent(near), self.index.lines[found.track].tangent(found.metres)) >= 0.0;
        let at = found.metres + if is_along { along - near } else { near - along };
        let own = if is_along { heading } else { heading.opposite() };
        Some((found.track, rounded(at).clamp(0.0, self.map.tracks[found.track].length), own))
    }

    fn add_points(&mut self, id: TrackId, line: &Polyline) {
        let (network, track) = (self.network, self.network.track(id));
        let marks = match id.section {
            SectionId::At(point) => vec![(point, line.length() / 2.0, Heading::Down)],
            SectionId::Line(own) => {
                let ends = [
                    (network.lines[own].from, 0.0, Heading::Up),
                    (network.lines[own].to, line.length(), Heading::Down),
                ];
                let is_drawn =
                    |point: PointId| network.points[point].section.tracks.iter().any(|own| !own.shape.is_empty());
                self.edges.extend([(track.shape[0], ends[0].0), (track.shape[track.shape.len() - 1], ends[1].0)]);
                ends.into_iter().filter(|&(point, ..)| !is_drawn(point)).collect()
            }
        };
        for (point, along, heading) in marks {
            let Some((piece, at, _)) = self.locate(line, along, heading) else { continue };
            self.things[piece].push((at, Thing::Station(point)));
            self.middles.insert(id, piece);
        }
    }

    fn add_equipment(&mut self, id: TrackId, line: &Polyline, names: &[([f64; 2], &str)]) {
        let (track, section) = (self.network.track(id), self.network.section(id.section));
        let [from, to] = track.shape_extent.map(f64::from);
        let along = |at: Metres| ((f64::from(at) - from) / (to - from).max(1.0)).clamp(0.0, 1.0) * line.length();
        let mut found = Vec::new();
        for (heading, exit) in HEADINGS.into_iter().zip(track.exits) {
            let own = track.signals.iter().filter(|signal| signal.faces.allows(heading));
            let end = if heading == Heading::Down { line.length() } else { 0.0 };
            let exit = match exit {
                Exit::Signal(provenance) => Some((end, provenance)),
                Exit::Marker => Some((end, Provenance::Surveyed)),
                Exit::Unsignalled => None,
            };
            for (along, provenance) in own.map(|signal| (along(signal.at), signal.provenance)).chain(exit) {
                let place = line.position(along).filter(|_| provenance == Provenance::Surveyed);
                let near =
                    names.iter().filter_map(|&(at, name)| Some((distance(at, place?), name))).filter(|own| own.0 < 3.0);
                let name = near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name.to_owned());
                found.extend(
                    self.locate(line, along, heading)
                        .map(|(piece, at, faces)| (piece, at, Thing::Signal { faces, provenance, name })),
                );
            }
            // A change belongs to the track that a train is about to enter.
            for (at, limit) in speed_changes(track, section.length, heading) {
                let place = self.locate(line, along(at), heading.opposite());
                found.extend(place.map(|(piece, at, back)| (piece, at, Thing::Speed(back.opposite(), limit))));
            }
        }
        for (number, gradient) in section.gradients.iter().enumerate() {
            let end = section.gradients.get(number + 1).map_or(line.length(), |next| along(next.from));
            // A gradient holds towards the end of the map's track, which may run against the network's.
            let ends = [(along(gradient.from), Heading::Up, 1.0), (end, Heading::Down, -1.0)];
            for (place, heading, sign) in ends.into_iter().filter(|_| along(gradient.from) < end) {
                let place = self.locate(line, place, heading).filter(|&(.., own)| own == Heading::Up);
                found.extend(place.map(|(piece, at, _)| (piece, at, Thing::Gradient(sign * gradient.per_mille + 0.0))));
            }
        }
        found.into_iter().for_each(|(piece, at, thing)| self.things[piece].push((at, thing)));
    }

    fn add_platform(&mut self, shape: &[Xy]) {
        let line = self.index.measure(shape);
        let Some((piece, middle, _)) = self.locate(&line, line.length() / 2.0, Heading::Down) else { return };
        let point = self.things[piece]
            .iter()
            .find_map(|(_, thing)| if let Thing::Station(point) = *thing { Some(point) } else { None });
        let from = rounded(middle - line.length() / 2.0).max(0.0);
        self.things[piece].push((from, Thing::Platform { length: rounded(line.length()), point }));
    }

    pub fn tracks(&self) -> Vec<Tag> {
        let mut switches = Switches::of(self.network, self.map, &self.index);
        let buffer_stops: FxHashSet<_> = self.map.buffer_stops.iter().copied().collect();
        let track = |number: usize| {
            let ends = [0, 1].map(|side| {
                let (end, at) = (MapEnd { track: number, side }, place(self.map, MapEnd { track: number, side }));
                match switches.connections.get(&end) {
                    Some(other) => Tag::with_id("connection", end_id(end)).set("ref", other),
                    None if at.is_some_and(|at| buffer_stops.contains(&at)) => Tag::with_id("bufferStop", end_id(end)),
                    None => {
                        let point = at.and_then(|at| self.edges.get(&at));
                        Tag::with_id("openEnd", end_id(end)).maybe("ocpRef", point.map(|&point| ocp_id(point)))
                    }
                }
            });
            self.track(number, ends, switches.tags.remove(&number).unwrap_or_default())
        };
        (0..self.map.tracks.len()).map(track).collect()
    }

    fn coordinates(&self, at: Option<&(f64, [f64; 2])>) -> Option<Tag> {
        let place = self.map.origin?.moved_by(at?.1);
        let coordinates = Tag::new("geoCoord").set("coord", format!("{:.7} {:.7}", place.latitude, place.longitude));
        Some(coordinates.set("epsgCode", "urn:ogc:def:crs:EPSG::4326"))
    }

    fn track(&self, number: usize, [begin, end]: [Tag; 2], switches: Vec<Tag>) -> Tag {
        let (track, bends, id) = (&self.map.tracks[number], &self.index.lines[number].0, format!("piece{number}"));
        let mut things: Vec<_> = self.things[number].iter().collect();
        things.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut count = 0;
        let mut tag = |name, at: f64| {
            count += 1;
            Tag::with_id(name, format!("{id}_{count}")).set("pos", at)
        };
        let [mut stations, mut speeds, mut gradients, mut platforms, mut signals] = <[Vec<Tag>; 5]>::default();
        for &(at, ref thing) in things {
            match thing {
                Thing::Station(point) => stations.push(tag("crossSection", at).set("ocpRef", ocp_id(*point))),
                Thing::Speed(heading, limit) => {
                    speeds.push(tag("speedChange", at).set("dir", dir(*heading)).set("vMax", limit))
                }
                Thing::Gradient(rise) => gradients.push(tag("gradientChange", at).set("slope", rise)),
                Thing::Platform { length, point } => {
                    platforms.push(tag("platformEdge", at).set("length", length).maybe("ocpRef", point.map(ocp_id)));
                }
                Thing::Signal { faces, provenance, name } => {
                    let signal =
                        tag("signal", at).maybe("name", name.as_ref()).set("dir", dir(*faces)).set("type", "main");
                    signals
                        .push(signal.maybe("description", (*provenance == Provenance::Inferred).then_some(INFERRED)));
                }
            }
        }
        let topology = Tag::new("trackTopology")
            .child(tag("trackBegin", 0.0).children(self.coordinates(bends.first())).child(begin))
            .child(tag("trackEnd", track.length).children(self.coordinates(bends.last())).child(end))
            .list("connections", switches)
            .list("crossSections", stations);
        let inner = bends.iter().skip(1).take(bends.len().saturating_sub(2));
        let mappings = inner.filter_map(|bend| {
            Some(tag("geoMapping", rounded(bend.0).min(track.length)).child(self.coordinates(Some(bend))?))
        });
        let elements = Tag::new("trackElements")
            .list("speedChanges", speeds)
            .list("gradientChanges", gradients)
            .list("geoMappings", mappings)
            .list("platformEdges", platforms);
        Tag::with_id("track", &id)
            .maybe("name", Some(&track.name).filter(|name| !name.is_empty()))
            .set("type", if track.is_siding { "sidingTrack" } else { "mainTrack" })
            .child(topology)
            .unless_empty(elements)
            .unless_empty(Tag::new("ocsElements").list("signals", signals))
    }
}
