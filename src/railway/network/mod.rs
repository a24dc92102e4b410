//! Timing points, the lines between them, and their tracks and signals.

mod profile;
mod signal;
mod track_map;

use std::sync::Arc;

use index_vec::IndexVec;

use super::Seconds;
pub use profile::{Gradient, Restriction};
pub use signal::{Exit, Signal};
pub use track_map::{MapEnd, MapTrack, MapWay, Provenance, Shape, Switch, TrackMap, Xy};

pub type Metres = u32;

index_vec::define_index_type! { pub struct PointId = u32; }
index_vec::define_index_type! { pub struct LineId = u32; }

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Network {
    pub points: IndexVec<PointId, Point>,
    /// At most one joins any two points.
    pub lines: IndexVec<LineId, Line>,
    pub corridors: Vec<Corridor>,
    pub signalling: Signalling,
    /// The drawing of the map or the railML file that it was made from.
    pub map: Option<Arc<TrackMap>>,
}

/// A station or a junction.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Point {
    pub name: String,
    pub location: Option<Location>,
    /// Its own tracks, of one block each. With none, the lines meet directly, and a train that
    /// stops here does so at the end of its last block.
    pub section: Section,
    /// Where two adjoining sections have no move listed, each track joins all of the other's.
    pub moves: Vec<Move>,
    /// The names of its flat crossings, which moves lock.
    pub crossings: Vec<String>,
    /// Those of its crossings that are surveyed.
    pub switches: Vec<Switch>,
    /// Tracks join only where a move says so, as on real track.
    pub only_listed_moves: bool,
}

/// Degrees, in WGS 84.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub latitude: f64,
    pub longitude: f64,
}

/// The railway between two neighbouring points. Down is from `from` to `to`.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub from: PointId,
    pub to: PointId,
    /// Its length is from the middle of one point to the middle of the other.
    pub section: Section,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SectionId {
    At(PointId),
    Line(LineId),
}

/// Parallel tracks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Section {
    pub length: Metres,
    pub tracks: Vec<Track>,
    pub signalling: Overrides,
    /// In the order of their positions.
    pub gradients: Vec<Gradient>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TrackId {
    pub section: SectionId,
    pub index: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    pub name: String,
    /// At a point, a train's heading is that on the line by which it comes, or else leaves.
    pub direction: Direction,
    /// In km/h.
    pub speed_limit: u32,
    /// Lower limits on parts of it. Only driven trains heed them.
    pub restrictions: Vec<Restriction>,
    /// The length of its platform, if it has one.
    pub platform: Option<Metres>,
    /// At a point, the longest train that it holds, if that is not the length of its section.
    pub usable_length: Option<Metres>,
    /// Where its blocks meet: ascending, and short of either end.
    pub signals: Vec<Signal>,
    /// Heading down, and heading up.
    pub exits: [Exit; 2],
    /// Whether its exit is a holding signal. By default, a loop's is.
    pub holding: Option<bool>,
    pub provenance: Provenance,
    pub speed_provenance: Provenance,
    /// An import took its limit from the timetable, so driving may raise it to what that needs.
    pub is_speed_assumed: bool,
    /// The metres of the source's track that it stands for, with its share of the throats.
    pub surveyed_length: Metres,
    /// The source's main signals on those metres that end no block, since a track at a point is one, and so is a move.
    pub inner_signals: u16,
    /// Heading down, and short of the throats.
    pub shape: Shape,
    /// The metres of its section that the shape covers.
    pub shape_extent: [Metres; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Direction {
    Down,
    Up,
    #[default]
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Heading {
    Down,
    Up,
}

/// A way between two tracks, usable in either direction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    pub ends: [TrackId; 2],
    /// Indices into the point's `crossings`.
    pub locks: Vec<usize>,
    /// In km/h, as through a diverging switch. Only driven trains heed it.
    pub speed_limit: Option<u32>,
    /// Through the throat, from the first end to the second.
    pub shape: Shape,
}

/// A chain of neighbouring points: one distance axis for the diagram.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Corridor {
    pub name: String,
    pub points: Vec<PointId>,
    /// The distance post of its first point, in metres.
    pub start: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspects {
    Two,
    Three,
    Four,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signalling {
    pub aspects: Aspects,
    pub setup: Seconds,
    pub sighting: Seconds,
    pub release: Seconds,
    /// The least time between two trains' entries to one track.
    pub headway: Option<Seconds>,
}

/// Where a section's signalling differs from the network's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Overrides {
    pub aspects: Option<Aspects>,
    pub setup: Option<Seconds>,
    pub sighting: Option<Seconds>,
    pub release: Option<Seconds>,
    pub headway: Option<Seconds>,
}

impl Default for Signalling {
    fn default() -> Self {
        Self { aspects: Aspects::Three, setup: 10, sighting: 10, release: 5, headway: None }
    }
}

impl Signalling {
    /// How long before a train claims a block its blocking time starts.
    pub fn lead(self) -> Seconds {
        self.setup + self.sighting
    }
}

impl Aspects {
    pub const ALL: [Self; 3] = [Self::Two, Self::Three, Self::Four];

    pub fn count(self) -> usize {
        self.approach_blocks() + 2
    }

    /// How many blocks before it a block is claimed.
    pub fn approach_blocks(self) -> usize {
        match self {
            Self::Two => 0,
            Self::Three => 1,
            Self::Four => 2,
        }
    }
}

impl Heading {
    pub fn opposite(self) -> Self {
        if self == Self::Down { Self::Up } else { Self::Down }
    }
}

impl Direction {
    pub fn only(heading: Heading) -> Self {
        if heading == Heading::Down { Self::Down } else { Self::Up }
    }

    /// What it is called if down is taken to be this heading.
    pub fn seen_heading(self, down: Heading) -> Self {
        match (self, down) {
            (Self::Down, Heading::Up) => Self::Up,
            (Self::Up, Heading::Up) => Self::Down,
            _ => self,
        }
    }

    pub fn allows(self, heading: Heading) -> bool {
        matches!((self, heading), (Self::Both, _) | (Self::Down, Heading::Down) | (Self::Up, Heading::Up))
    }
}

impl Track {
    pub const DEFAULT_SPEED_LIMIT: u32 = 120;

    /// One block, with no platform.
    pub fn new(name: impl Into<String>, direction: Direction) -> Self {
        Self {
            name: name.into(),
            direction,
            speed_limit: Self::DEFAULT_SPEED_LIMIT,
            restrictions: Vec::new(),
            platform: None,
            usable_length: None,
            signals: Vec::new(),
            exits: [Exit::default(); 2],
            holding: None,
            provenance: Provenance::Inferred,
            speed_provenance: Provenance::Inferred,
            is_speed_assumed: false,
            surveyed_length: 0,
            inner_signals: 0,
            shape: Shape::default(),
            shape_extent: [0; 2],
        }
    }

    pub fn blocks(&self) -> usize {
        self.signals.len() + 1
    }

    /// The signals that cut a length into equal blocks.
    pub fn even_signals(length: Metres, blocks: usize) -> Vec<Signal> {
        let blocks = (blocks as u64).min(length.into());
        (1..blocks).map(|signal| Signal::at((u64::from(length) * signal / blocks) as Metres)).collect()
    }
}

impl Move {
    /// One that locks nothing, and has no speed limit of its own.
    pub fn between(ends: [TrackId; 2]) -> Self {
        Self { ends, locks: Vec::new(), speed_limit: None, shape: Shape::default() }
    }
}

impl Section {
    /// The length of a station for which none is given.
    pub const DEFAULT_STATION_LENGTH: Metres = 300;

    /// Surveyed if any of its tracks is.
    pub fn provenance(&self) -> Provenance {
        self.tracks.iter().map(|track| track.provenance).find(|&own| own == Provenance::Surveyed).unwrap_or_default()
    }

    /// Where a block starts and ends, as shares of the section, heading down.
    pub fn block_extent(&self, track: usize, block: usize) -> [f64; 2] {
        let signals = &self.tracks[track].signals;
        let share = |signal: &Signal| f64::from(signal.at) / f64::from(self.length.max(1));
        [block.checked_sub(1).map_or(0.0, |before| share(&signals[before])), signals.get(block).map_or(1.0, share)]
    }
}

impl Point {
    /// Whether it has tracks of its own.
    pub fn has_tracks(&self) -> bool {
        !self.section.tracks.is_empty()
    }

    /// How far its own tracks reach into each of its lines.
    pub fn reach(&self) -> f64 {
        if self.has_tracks() { f64::from(self.section.length) / 2.0 } else { 0.0 }
    }

    /// The crossings locked between two tracks that meet here, or `None` if they do not join.
    pub fn joins(&self, from: TrackId, to: TrackId) -> Option<&[usize]> {
        let mut listed = self.only_listed_moves;
        for Move { ends, locks, .. } in &self.moves {
            if *ends == [from, to] || *ends == [to, from] {
                return Some(locks);
            }
            let sections = ends.map(|end| end.section);
            listed |= sections == [from.section, to.section] || sections == [to.section, from.section];
        }
        (!listed).then_some(&[])
    }

    /// The speed limit of the move between two tracks that meet here, if it has one.
    pub fn move_limit(&self, from: TrackId, to: TrackId) -> Option<u32> {
        self.moves.iter().find(|own| own.ends == [from, to] || own.ends == [to, from])?.speed_limit
    }
}

impl Line {
    /// The heading of a train that runs over the line to `point`.
    pub fn heading_to(&self, point: PointId) -> Heading {
        if point == self.to { Heading::Down } else { Heading::Up }
    }

    /// The other end, if `point` is one of them.
    pub fn beyond(&self, point: PointId) -> Option<PointId> {
        [(self.from, self.to), (self.to, self.from)].into_iter().find_map(|(near, far)| (near == point).then_some(far))
    }
}

impl Network {
    pub fn section(&self, id: SectionId) -> &Section {
        match id {
            SectionId::At(point) => &self.points[point].section,
            SectionId::Line(line) => &self.lines[line].section,
        }
    }

    pub fn section_mut(&mut self, id: SectionId) -> &mut Section {
        match id {
            SectionId::At(point) => &mut self.points[point].section,
            SectionId::Line(line) => &mut self.lines[line].section,
        }
    }

    /// Those of all points, with tracks or without, then those of all lines.
    pub fn sections(&self) -> impl Iterator<Item = SectionId> + use<> {
        let points = (0..self.points.len()).map(|point| SectionId::At(point.into()));
        points.chain((0..self.lines.len()).map(|line| SectionId::Line(line.into())))
    }

    pub fn tracks(&self) -> impl Iterator<Item = TrackId> {
        self.sections()
            .flat_map(|section| (0..self.section(section).tracks.len()).map(move |index| TrackId { section, index }))
    }

    pub fn track(&self, id: TrackId) -> &Track {
        &self.section(id.section).tracks[id.index]
    }

    pub fn point_named(&self, name: &str) -> Option<PointId> {
        self.points.position(|point| point.name == name)
    }

    pub fn line_between(&self, a: PointId, b: PointId) -> Option<LineId> {
        self.lines.position(|line| line.beyond(a) == Some(b))
    }

    pub fn lines_at(&self, point: PointId) -> impl Iterator<Item = LineId> {
        self.lines.iter_enumerated().filter_map(move |(id, line)| line.beyond(point).map(|_| id))
    }

    /// `Deptford`, or `Spa Road - Blue Anchor`.
    pub fn section_name(&self, id: SectionId) -> String {
        match id {
            SectionId::At(point) => self.points[point].name.clone(),
            SectionId::Line(line) => {
                format!("{} - {}", self.points[self.lines[line].from].name, self.points[self.lines[line].to].name)
            }
        }
    }

    /// `Deptford/1`, or `Spa Road - Blue Anchor/Down`.
    pub fn track_name(&self, id: TrackId) -> String {
        format!("{}/{}", self.section_name(id.section), self.track(id).name)
    }

    pub fn signalling_of(&self, id: SectionId) -> Signalling {
        let (own, general) = (self.section(id).signalling, self.signalling);
        Signalling {
            aspects: own.aspects.unwrap_or(general.aspects),
            setup: own.setup.unwrap_or(general.setup),
            sighting: own.sighting.unwrap_or(general.sighting),
            release: own.release.unwrap_or(general.release),
            headway: own.headway.or(general.headway),
        }
    }

    /// The metres that a train runs in a section: a line's length less the stations at its ends.
    pub fn running_length(&self, id: SectionId) -> f64 {
        let length = f64::from(self.section(id).length.max(1));
        let SectionId::Line(line) = id else { return length };
        let Line { from, to, .. } = self.lines[line];
        // Stations that stand closer than their lengths allow still leave some line between them.
        (length - self.points[from].reach() - self.points[to].reach()).max(length / 4.0)
    }

    /// For each point, whether it is a loop: it has more tracks than one of its lines.
    pub fn loops(&self) -> IndexVec<PointId, bool> {
        let mut loops = index_vec::index_vec![false; self.points.len()];
        for line in &self.lines {
            for end in [line.from, line.to] {
                loops[end] |= self.points[end].section.tracks.len() > line.section.tracks.len();
            }
        }
        loops
    }

    pub fn block_count(&self) -> usize {
        self.tracks().map(|track| self.track(track).blocks()).sum()
    }

    pub fn platform_count(&self) -> usize {
        self.tracks().filter(|&track| self.track(track).platform.is_some()).count()
    }
}
