//! The small delays of one day.

use std::hash::{Hash, Hasher};

use index_vec::IndexVec;
use rustc_hash::FxHasher;

use crate::railway::{Scenario, Seconds, Train, TrainId};

/// Anything longer is a disruption, and no longer everyday noise.
const LONGEST: Seconds = 15 * 60;

/// How often something takes longer, and by how much on average. The size is exponential.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Risk {
    pub chance: f64,
    pub mean: Seconds,
}

/// What goes wrong on an ordinary day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Risks {
    /// A train leaves its origin late.
    pub start: Risk,
    /// A stop on the way takes longer.
    pub dwell: Risk,
}

impl Default for Risks {
    fn default() -> Self {
        Self { start: Risk { chance: 0.3, mean: 120 }, dwell: Risk { chance: 0.1, mean: 45 } }
    }
}

impl Risks {
    /// What each train loses at each call. A draw depends only on the seed, the day, and the names
    /// of the train and the place, so two timetables meet the same luck.
    pub(super) fn draw(self, scenario: &Scenario, seed: u64, day: usize) -> IndexVec<TrainId, Vec<Seconds>> {
        let of_train = |train: &Train| {
            let at = |index: usize| {
                let place = &scenario.network.points[train.calls[index].point].name;
                match index {
                    0 => self.start.draw((seed, day as u64, &train.name)),
                    _ if train.dwells_at(index) => self.dwell.draw((seed, day as u64, &train.name, place)),
                    _ => 0,
                }
            };
            (0..train.calls.len()).map(at).collect()
        };
        scenario.trains.iter().map(|train| of_train(train)).collect()
    }
}

impl Risk {
    fn draw(self, occasion: impl Hash) -> Seconds {
        let mut hasher = FxHasher::default();
        occasion.hash(&mut hasher);
        let mut random = fastrand::Rng::with_seed(hasher.finish());
        let (happens, size) = (random.f64() < self.chance, -(1.0 - random.f64()).ln() * self.mean as f64);
        if happens { (size.round() as Seconds).min(LONGEST) } else { 0 }
    }
}
