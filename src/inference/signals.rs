//! Grades of signalling, from the usual to the tightest.

use super::limits;
use super::options::Assumptions;
use crate::railway::{Aspects, Metres, Overrides, Seconds, Section, Signalling, Track};

/// More would slow every method down, and a line that long has room between its trains.
const MOST_BLOCKS: usize = 30;
const SHORTEST_BLOCK: Metres = 150;

#[derive(Clone, Copy, Debug)]
pub struct Grade {
    /// What the usual train takes for a block, at most.
    block_time: Seconds,
    aspects: Aspects,
    /// With no time for set-up, sighting or release, as under cab signalling.
    pub instant: bool,
}

pub const GRADES: [Grade; 4] = [
    Grade { block_time: 90, aspects: Aspects::Three, instant: false },
    Grade { block_time: 45, aspects: Aspects::Three, instant: false },
    Grade { block_time: 45, aspects: Aspects::Two, instant: false },
    Grade { block_time: 30, aspects: Aspects::Two, instant: true },
];

impl Grade {
    /// Signals a section, which the usual train runs through in `run`. What the user chose stands.
    pub fn apply(self, section: &mut Section, run: Option<Seconds>, chosen: Assumptions) {
        let none = self.instant.then_some(0);
        let aspects =
            Some(self.aspects).filter(|&own| chosen.aspects.is_none() && own != Signalling::default().aspects);
        section.signalling = Overrides { aspects, setup: none, sighting: none, release: none, headway: None };
        let Some(run) = run else { return };
        let blocks = match chosen.block_length {
            Some(length) => (f64::from(section.length) / f64::from(length.max(1))).round() as usize,
            None => ((run + self.block_time - 1) / self.block_time)
                .min((section.length / SHORTEST_BLOCK).into())
                .min(MOST_BLOCKS as Seconds) as usize,
        };
        section.tracks[0].signals = Track::even_signals(section.length, blocks.clamp(1, limits::BLOCKS_IN_TRACK));
    }
}
