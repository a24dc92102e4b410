//! The signals of a track, for each direction.
//!
//! A track is cut into blocks at the signals of both directions. Where the one at a block's end does
//! not face a train, the train claims that block and the next together. So it blocks from one of its
//! own signals to the next, and a two-way track has two sets of blocks on one set of resources.

use super::{Direction, Heading, Metres, Provenance, Track};

/// A main signal on a line, or a marker of cab signalling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signal {
    /// From the line's `from` end.
    pub at: Metres,
    /// The trains that it stops.
    pub faces: Direction,
    pub provenance: Provenance,
    pub is_marker: bool,
}

/// What a train finds at the far end of a track.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Signal(Provenance),
    /// A surveyed marker of cab signalling.
    Marker,
    /// Its block goes on into the next section.
    Unsignalled,
}

impl Default for Exit {
    fn default() -> Self {
        Self::Signal(Provenance::Inferred)
    }
}

impl Signal {
    /// An inferred one, for both directions.
    pub fn at(at: Metres) -> Self {
        Self { at, faces: Direction::Both, provenance: Provenance::Inferred, is_marker: false }
    }
}

impl Track {
    /// Whether a signal faces a train at the far end of a block. Blocks count from 0, heading down.
    pub fn stops_after(&self, block: usize, heading: Heading) -> bool {
        let signal = if heading == Heading::Down { Some(block) } else { block.checked_sub(1) };
        match signal.and_then(|signal| self.signals.get(signal)) {
            Some(signal) => signal.faces.allows(heading),
            None => self.exits[heading as usize] != Exit::Unsignalled,
        }
    }

    /// The main signals that came from a map or railML. One that faces both ways is two.
    pub fn surveyed_signals(&self) -> usize {
        let main = self.signals.iter().filter(|signal| signal.provenance == Provenance::Surveyed && !signal.is_marker);
        let exits = self.exits.iter().filter(|&&exit| exit == Exit::Signal(Provenance::Surveyed));
        main.map(|signal| 1 + usize::from(signal.faces == Direction::Both)).sum::<usize>()
            + exits.count()
            + usize::from(self.inner_signals)
    }
}
