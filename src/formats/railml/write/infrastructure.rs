//! The network as railML's points and tracks. An inferred track runs from point to point, with no switches.

use super::surveyed::Surveyed;
use super::tag::Tag;
use super::terms::{dir, ocp_id, speed_changes};
use crate::formats::railml::track::HEADINGS;
use crate::railway::{Corridor, Direction, Metres, Network, PointId, SectionId, TrackId};

pub struct Infrastructure<'a> {
    network: &'a Network,
    surveyed: Option<Surveyed<'a>>,
}

fn track_id(track: TrackId) -> String {
    match track.section {
        SectionId::At(point) => format!("ocp{}_track{}", point.index(), track.index),
        SectionId::Line(line) => format!("line{}_track{}", line.index(), track.index),
    }
}

impl<'a> Infrastructure<'a> {
    pub fn of(network: &'a Network) -> Self {
        Self { network, surveyed: Surveyed::of(network) }
    }

    /// The id of the `track` that a train on this one is on, if it is a single one.
    pub fn reference(&self, track: TrackId) -> Option<String> {
        match (&self.surveyed, track.section) {
            (Some(surveyed), SectionId::At(_)) if self.is_drawn(track) => surveyed.reference(track),
            _ => (!self.is_drawn(track)).then(|| track_id(track)),
        }
    }

    /// Whether it is among the surveyed tracks, which are written with their switches.
    fn is_drawn(&self, track: TrackId) -> bool {
        self.surveyed.is_some() && !self.network.track(track).shape.is_empty()
    }

    pub fn tag(&self) -> Tag {
        let network = self.network;
        let lines = network.corridors.iter().enumerate().map(|(number, corridor)| self.line(number, corridor));
        let inferred = network.tracks().filter(|&track| !self.is_drawn(track)).map(|track| self.track(track));
        Tag::with_id("infrastructure", "infrastructure")
            .list("tracks", self.surveyed.iter().flat_map(Surveyed::tracks).chain(inferred))
            .list("trackGroups", lines.filter(Tag::has_children))
            .list("operationControlPoints", network.points.indices().map(|point| self.ocp(point)))
    }

    fn references(&self, section: SectionId) -> impl Iterator<Item = Tag> {
        let tracks = (0..self.network.section(section).tracks.len()).map(move |index| TrackId { section, index });
        tracks.filter_map(|track| Some(Tag::new("trackRef").set("ref", self.reference(track)?)))
    }

    fn line(&self, number: usize, corridor: &Corridor) -> Tag {
        let lines = corridor.points.windows(2).filter_map(|ends| self.network.line_between(ends[0], ends[1]));
        Tag::with_id("line", format!("corridor{number}"))
            .set("name", &corridor.name)
            .children(lines.flat_map(|line| self.references(SectionId::Line(line))))
    }

    fn ocp(&self, id: PointId) -> Tag {
        let point = &self.network.points[id];
        let place = point.location.map(|at| {
            let coordinates = Tag::new("geoCoord").set("coord", format!("{} {}", at.latitude, at.longitude));
            coordinates.set("epsgCode", "urn:ogc:def:crs:EPSG::4326")
        });
        let kind = if point.has_tracks() { "station" } else { "junction" };
        Tag::with_id("ocp", ocp_id(id))
            .set("name", &point.name)
            .child(Tag::new("propOperational").set("operationalType", kind))
            .list("propEquipment", self.references(SectionId::At(id)))
            .children(place)
    }

    /// From one point to the next, or from one end of a point to its other.
    fn track(&self, own: TrackId) -> Tag {
        let (network, id) = (self.network, track_id(own));
        let (track, section) = (network.track(own), network.section(own.section));
        let (ends, kind) = match own.section {
            SectionId::At(point) => ([point; 2], "stationTrack"),
            SectionId::Line(line) => ([network.lines[line].from, network.lines[line].to], "mainTrack"),
        };
        let mut count = 0;
        let mut at = |name, position: Metres| {
            count += 1;
            Tag::with_id(name, format!("{id}_{count}")).set("pos", position)
        };
        let node = |point| Tag::new("macroscopicNode").set("ocpRef", ocp_id(point));
        let middle =
            (ends[0] == ends[1]).then(|| at("crossSection", section.length / 2).set("ocpRef", ocp_id(ends[0])));
        let topology = Tag::new("trackTopology")
            .child(at("trackBegin", 0).child(node(ends[0])))
            .child(at("trackEnd", section.length).child(node(ends[1])))
            .list("crossSections", middle);
        let headings = || HEADINGS.into_iter().filter(|&heading| track.direction.allows(heading));
        let limits = headings().flat_map(|heading| {
            speed_changes(track, section.length, heading).into_iter().map(move |change| (change, heading))
        });
        let speeds =
            limits.map(|((from, limit), heading)| at("speedChange", from).set("dir", dir(heading)).set("vMax", limit));
        let elements = Tag::new("trackElements")
            .list("speedChanges", speeds)
            .list(
                "gradientChanges",
                section.gradients.iter().map(|own| at("gradientChange", own.from).set("slope", own.per_mille)),
            )
            .list(
                "platformEdges",
                track.platform.map(|length| {
                    at("platformEdge", section.length.saturating_sub(length) / 2)
                        .set("ocpRef", ocp_id(ends[0]))
                        .set("length", length)
                }),
            );
        let signals = track.signals.iter().flat_map(|signal| {
            headings().filter(|&heading| signal.faces.allows(heading)).map(|heading| (signal.at, heading))
        });
        let signals = signals.map(|(position, heading)| {
            at("signal", position).set("dir", dir(heading)).set("type", "main").set("function", "blocking")
        });
        let main = headings().next().filter(|_| track.direction != Direction::Both).map_or("none", dir);
        Tag::with_id("track", &id)
            .set("name", &track.name)
            .set("type", kind)
            .set("mainDir", main)
            .child(topology)
            .unless_empty(elements)
            .unless_empty(Tag::new("ocsElements").list("signals", signals))
    }
}
