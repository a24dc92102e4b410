//! The network, as a file writes it.

use rustc_hash::FxHashSet;

use super::drawing;
use super::layout::{Record, list, quoted, rows, unless};
use super::read_network::{default_line_tracks, default_point_length};
use super::writer::Writer;
use crate::railway::{
    Corridor, Direction, Exit, Line, Move, Overrides, Point, Provenance, Restriction, Section, Signal, Signalling,
    Track, TrackId,
};

pub fn signalling(own: Signalling) -> Record {
    let usual = Signalling::default();
    overrides(Overrides {
        aspects: unless(own.aspects, usual.aspects),
        setup: unless(own.setup, usual.setup),
        sighting: unless(own.sighting, usual.sighting),
        release: unless(own.release, usual.release),
        headway: own.headway,
    })
}

fn overrides(own: Overrides) -> Record {
    Record::default()
        .value("aspects", own.aspects.map(|aspects| aspects.count()))
        .duration("setup", own.setup)
        .duration("sighting", own.sighting)
        .duration("release", own.release)
        .duration("headway", own.headway)
}

fn direction(direction: Direction) -> Option<&'static str> {
    match direction {
        Direction::Down => Some("Down"),
        Direction::Up => Some("Up"),
        Direction::Both => None,
    }
}

fn restriction(own: &Restriction) -> Record {
    Record::default()
        .value("from", Some(own.from))
        .value("to", Some(own.to))
        .value("speed", Some(own.speed))
        .value("direction", direction(own.direction))
}

fn gradients(section: &Section) -> Option<String> {
    let pairs = section.gradients.iter().map(|own| format!("({}, {:?})", own.from, own.per_mille));
    (!section.gradients.is_empty()).then(|| list(pairs))
}

fn exit(exit: Exit) -> &'static str {
    match exit {
        Exit::Signal(Provenance::Inferred) => "Signal",
        Exit::Signal(Provenance::Surveyed) => "Surveyed",
        Exit::Marker => "Marker",
        Exit::Unsignalled => "Unsignalled",
    }
}

fn tracks(section: &Section) -> impl Iterator<Item = Record> {
    section.tracks.iter().map(|track| {
        let spaced = Track::even_signals(section.length, track.blocks());
        let even = track.signals.iter().zip(spaced).all(|(own, spaced)| own.at == spaced.at);
        let positions = |wanted: fn(&Signal) -> bool| {
            let own = || track.signals.iter().filter(|signal| wanted(signal));
            own().next().map(|_| list(own().map(|signal| signal.at)))
        };
        let surveyed = [(track.provenance, "Track"), (track.speed_provenance, "Speed")];
        let surveyed: Vec<_> =
            surveyed.iter().filter(|(own, _)| *own == Provenance::Surveyed).map(|(_, word)| word).collect();
        Record::with("name", &track.name)
            .value("direction", direction(track.direction))
            .value("speed", unless(track.speed_limit, Track::DEFAULT_SPEED_LIMIT))
            .flag("assumed_speed", track.is_speed_assumed)
            .value("platform", track.platform)
            .value("blocks", unless(track.blocks(), 1).filter(|_| even))
            .value("length", track.usable_length)
            .value("signals", positions(|_| true).filter(|_| !even))
            .value("down_only", positions(|signal| signal.faces == Direction::Down))
            .value("up_only", positions(|signal| signal.faces == Direction::Up))
            .value("markers", positions(|signal| signal.is_marker))
            .value(
                "exits",
                unless(track.exits, Default::default()).map(|[down, up]| format!("({}, {})", exit(down), exit(up))),
            )
            .value("surveyed", (!surveyed.is_empty()).then(|| list(surveyed)))
            .value("surveyed_signals", positions(|signal| signal.provenance == Provenance::Surveyed))
            .value("surveyed_length", unless(track.surveyed_length, 0))
            .value("inner_signals", unless(track.inner_signals, 0))
            .value("holding", track.holding)
            .value("shape_extent", unless(track.shape_extent, [0; 2]).map(|[from, to]| format!("({from}, {to})")))
            .value("shape", drawing::shape(&track.shape))
            .rows("restrictions", track.restrictions.iter().map(restriction))
    })
}

impl Writer<'_> {
    pub fn point(&self, point: &Point) -> Record {
        let mut seen = FxHashSet::default();
        let locked = point.moves.iter().flat_map(|own| own.locks.iter().copied()).filter(|&lock| seen.insert(lock));
        let implied = locked.eq(0..point.crossings.len());
        Record::with("name", &point.name)
            .value("location", point.location.map(|at| format!("({:?}, {:?})", at.latitude, at.longitude)))
            .value("length", unless(point.section.length, default_point_length(point.has_tracks())))
            .record("signalling", overrides(point.section.signalling))
            .rows("tracks", tracks(&point.section))
            .value("gradients", gradients(&point.section))
            .value("crossings", (!implied).then(|| list(point.crossings.iter().map(|name| quoted(name)))))
            .flag("only_listed_moves", point.only_listed_moves)
            .rows("switches", point.switches.iter().map(drawing::switch))
            .rows("moves", self.moves(point))
    }

    /// Gathers neighbours in the list into many-to-many groups, which keeps the list's order.
    fn moves(&self, point: &Point) -> Vec<Record> {
        let alike = |a: &Move, b: &Move| (&a.locks, a.speed_limit, &a.shape) == (&b.locks, b.speed_limit, &b.shape);
        let fans: Vec<_> = point.moves.chunk_by(|a, b| a.ends[0] == b.ends[0] && alike(a, b)).collect();
        let targets = |fan: &[Move]| fan.iter().map(|own| own.ends[1]).collect::<Vec<_>>();
        let names = |tracks: Vec<TrackId>| list(tracks.into_iter().map(|track| quoted(self.place(track.into()))));
        let group = |fans: &[&[Move]]| {
            let locks = &fans[0][0].locks;
            Record::default()
                .value("from", Some(names(fans.iter().map(|fan| fan[0].ends[0]).collect())))
                .value("to", Some(names(targets(fans[0]))))
                .value(
                    "locks",
                    (!locks.is_empty()).then(|| list(locks.iter().map(|&lock| quoted(&point.crossings[lock])))),
                )
                .value("speed", fans[0][0].speed_limit)
                .value("shape", drawing::shape(&fans[0][0].shape))
        };
        fans.chunk_by(|a, b| alike(&a[0], &b[0]) && targets(a) == targets(b)).map(group).collect()
    }

    pub fn line(&self, line: &Line) -> Record {
        Record::with("from", self.point_name(line.from))
            .text("to", self.point_name(line.to))
            .value("length", Some(line.section.length))
            .record("signalling", overrides(line.section.signalling))
            .value("tracks", (line.section.tracks != default_line_tracks()).then(|| rows(tracks(&line.section))))
            .value("gradients", gradients(&line.section))
    }

    pub fn corridor(&self, corridor: &Corridor) -> Record {
        let points = corridor.points.iter().map(|&point| quoted(self.point_name(point)));
        Record::with("name", &corridor.name)
            .value("points", Some(list(points)))
            .value("start", unless(corridor.start, 0))
    }
}
