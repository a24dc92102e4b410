//! The track graph: what OpenStreetMap and railML are both read into.
//!
//! Pieces of plain track meet at nodes, and a node lists the ways through it. On a piece, positions
//! are metres from its first node, and [`Heading::Down`] is from its first node to its second.

use std::path::Path;

use index_vec::IndexVec;

use crate::inference::notes::Notes;
use crate::railway::{Direction, Heading, Location, Mode};

index_vec::define_index_type! { pub struct NodeId = u32; }
index_vec::define_index_type! { pub struct PieceId = u32; }
index_vec::define_index_type! { pub struct SiteId = u32; }

/// Metres to the right and upwards in the drawing: east and north, if the graph has an origin.
pub type Position = [f64; 2];

/// A railway as its source describes it.
#[derive(Clone, Debug, Default)]
pub struct TrackGraph {
    pub name: String,
    /// Whose data it is.
    pub credit: Option<String>,
    /// The place on the globe of position `[0, 0]`. Without it, the shapes serve only for drawing.
    pub origin: Option<Location>,
    /// The shapes are a diagram, and not to scale.
    pub is_schematic: bool,
    /// It is cut from a map of everything, and is no railway's own drawing of one place. So its
    /// name is not a station's, and its marks are only on the tracks at which trains stop.
    pub is_extract: bool,
    pub nodes: IndexVec<NodeId, Node>,
    pub pieces: IndexVec<PieceId, Piece>,
    pub sites: IndexVec<SiteId, Site>,
    pub notes: Notes,
}

/// A switch, a diamond, a plain joint, or the end of a track.
#[derive(Clone, Debug, Default)]
pub struct Node {
    /// Empty if the source gives none.
    pub name: String,
    /// A joint has one, a switch or a diamond two, a double slip four, and an end none.
    pub ways: Vec<Way>,
    /// The track really ends here. At any other end, the railway may go on beyond the source.
    pub is_buffer_stop: bool,
}

/// One end of a piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct End {
    pub piece: PieceId,
    /// An index into the piece's `nodes`.
    pub side: usize,
}

/// A way through a node, usable in either direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Way {
    pub ends: [End; 2],
    /// It takes a switch's branch.
    pub diverges: bool,
    /// In km/h, if the source gives one.
    pub speed_limit: Option<u32>,
}

/// Track with no switch on it.
#[derive(Clone, Debug)]
pub struct Piece {
    pub nodes: [NodeId; 2],
    /// In metres. It may be zero, and need not be that of the shape.
    pub length: f64,
    /// From the first node to the second. Empty if the source has no coordinates.
    pub shape: Vec<Position>,
    /// The track's own number, such as `3`. Empty if the source gives none.
    pub name: String,
    pub usage: Usage,
    pub mode: Mode,
    /// The way in which trains normally run, if the source says.
    pub direction: Option<Direction>,
    /// Where none covers a place, its limit is unknown. Where several do, the lowest holds.
    pub speeds: Vec<SpeedRange>,
    /// From each position on, ascending: the rise in per mille, heading down.
    pub gradients: Vec<(f64, f64)>,
    /// Only those that end a block, in any order.
    pub signals: Vec<MainSignal>,
    /// The block markers of cab signalling.
    pub markers: Vec<MainSignal>,
    pub platforms: Vec<Platform>,
}

/// What a track is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    /// A running line, or a track of which the source says nothing.
    #[default]
    Main,
    /// A loop or a crossover, which trains use beside the running lines.
    Secondary,
    /// A spur or a stabling siding.
    Siding,
    /// It is drawn, but is no part of the network.
    Yard,
}

/// A speed limit over a part of a piece.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpeedRange {
    /// Ascending.
    pub extent: [f64; 2],
    pub direction: Direction,
    /// In km/h.
    pub limit: u32,
}

/// A main or combined signal, or a block marker of cab signalling.
#[derive(Clone, Debug, PartialEq)]
pub struct MainSignal {
    pub name: String,
    pub at: f64,
    /// The heading of the trains that it stops.
    pub faces: Heading,
}

/// A platform edge, or that part of one which lies along this piece.
#[derive(Clone, Debug, PartialEq)]
pub struct Platform {
    pub name: String,
    /// Ascending.
    pub extent: [f64; 2],
    pub site: Option<SiteId>,
}

/// A station, a halt or a junction that the source names: an operational point in railML.
#[derive(Clone, Debug, Default)]
pub struct Site {
    pub name: String,
    /// Its codes and other names, by which a timetable may know it.
    pub aliases: Vec<String>,
    /// Trains do not stop here.
    pub is_junction: bool,
    pub mode: Mode,
    pub location: Option<Location>,
    /// Where it lies on its tracks, if the source says: cross-sections, or stop positions.
    pub marks: Vec<(PieceId, f64)>,
}

impl TrackGraph {
    /// Whether distances and angles in the drawing are those on the ground.
    pub fn is_to_scale(&self) -> bool {
        self.origin.is_some() && !self.is_schematic
    }

    /// With the name of its file, unless it has one of its own.
    pub fn named_after(mut self, file: &Path) -> Self {
        if self.name.is_empty() {
            self.name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        self
    }
}

impl Piece {
    /// A running line of which nothing more is known.
    pub fn new(nodes: [NodeId; 2], length: f64) -> Self {
        Self {
            nodes,
            length,
            shape: Vec::new(),
            name: String::new(),
            usage: Usage::Main,
            mode: Mode::Rail,
            direction: None,
            speeds: Vec::new(),
            gradients: Vec::new(),
            signals: Vec::new(),
            markers: Vec::new(),
            platforms: Vec::new(),
        }
    }
}

impl Way {
    /// Straight on, with no limit of its own.
    pub fn straight(from: End, to: End) -> Self {
        Self { ends: [from, to], diverges: false, speed_limit: None }
    }
}
