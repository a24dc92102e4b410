//! The lower bound that a node's open clashes give together.

use smallvec::SmallVec;

/// What one order of a clash adds to each train's cost.
pub type Rises = SmallVec<[(usize, i64); 4]>;

pub fn total(rises: &Rises) -> i64 {
    rises.iter().map(|(_, rise)| rise).sum()
}

/// What the clashes cost together at least. Each counts only the part of a train's rise that lies
/// above all that an earlier one could cause, so no delay is counted twice.
pub fn joint_rise<'a>(clashes: impl Iterator<Item = &'a [Rises; 2]>, trains: usize) -> i64 {
    let (mut counted, mut sum) = (vec![0; trains], 0);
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
