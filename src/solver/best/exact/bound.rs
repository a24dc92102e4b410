//! The lower bound of a node: what its open clashes cost together, and what groups of its trains are known to cost.

use std::ops::Range;

use smallvec::SmallVec;

use super::Exact;

/// Some trains together cost at least this much.
#[derive(Clone)]
pub struct Floor {
    pub trains: Range<usize>,
    pub cost: i64,
}

impl Exact<'_> {
    /// How far a floor's trains are still below it.
    fn shortfall(&self, floor: &Floor) -> i64 {
        floor.cost - self.costs[floor.trains.clone()].iter().sum::<i64>()
    }

    /// What the node's cost rises by at least, given some trains' rises and the floors.
    pub(super) fn with_floors(&self, rises: &Rises) -> i64 {
        let beyond_rises = |floor: &Floor| {
            let own = rises.iter().filter(|(train, _)| floor.trains.contains(train)).map(|(_, rise)| rise);
            (self.shortfall(floor) - own.sum::<i64>()).max(0)
        };
        total(rises) + self.floors.iter().map(beyond_rises).sum::<i64>()
    }

    /// The most of the clashes' rise alone, and of each floor's shortfall with the rise of the other trains.
    pub(super) fn joint_rise<'a>(&self, clashes: impl Iterator<Item = &'a [Rises; 2]> + Clone) -> i64 {
        let with_floor = |floor: &Floor| {
            let mut counted = vec![0; self.costs.len()];
            counted[floor.trains.clone()].fill(i64::MAX / 2);
            self.shortfall(floor) + joint_rise(clashes.clone(), counted)
        };
        let alone = joint_rise(clashes.clone(), vec![0; self.costs.len()]);
        self.floors.iter().filter(|floor| self.shortfall(floor) > 0).map(with_floor).fold(alone, i64::max)
    }
}

/// What one order of a clash adds to each train's cost.
pub type Rises = SmallVec<[(usize, i64); 4]>;

pub fn total(rises: &Rises) -> i64 {
    rises.iter().map(|(_, rise)| rise).sum()
}

/// What the clashes cost together at least. Each counts only the part of a train's rise that lies
/// above all that an earlier one could cause, so no delay is counted twice.
fn joint_rise<'a>(clashes: impl Iterator<Item = &'a [Rises; 2]>, mut counted: Vec<i64>) -> i64 {
    let mut sum = 0;
    for orders in clashes {
        let beyond = |rises: &Rises| rises.iter().map(|&(train, rise)| (rise - counted[train]).max(0)).sum::<i64>();
        let least = beyond(&orders[0]).min(beyond(&orders[1]));
        sum += least;
        // Each order need only be held to the least, which leaves the rest for later clashes.
        let before: Rises = orders.iter().flatten().map(|&(train, _)| (train, counted[train])).collect();
        for rises in orders {
            let mut left = least;
            for &(train, rise) in rises {
                let base = before.iter().find(|&&(other, _)| other == train).map_or(0, |&(_, base)| base);
                let used = (rise - base).clamp(0, left);
                left -= used;
                counted[train] = counted[train].max(base + used);
            }
        }
    }
    sum
}
