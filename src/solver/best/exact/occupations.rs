//! When the trains of a solution have each resource.

use crate::dispatch::{Seconds, Use};
use crate::solver::best::lcg::INFINITY;

/// A train has a resource from the start of one stage to the end of another, and for a time after that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Hold {
    pub train: usize,
    pub first: usize,
    pub last: usize,
    pub release: Seconds,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Occupation {
    from: Seconds,
    until: Seconds,
    hold: Hold,
}

impl Occupation {
    /// Within one second, times alone do not say which event is first.
    fn is_clearly_before(&self, other: &Self) -> bool {
        self.until < other.from || (self.until == other.from && self.hold.release > 0)
    }

    fn touches(&self, other: &Self) -> bool {
        self.hold.train != other.hold.train && !self.is_clearly_before(other) && !other.is_clearly_before(self)
    }
}

/// What each of a train's stages uses, and when it starts.
pub type Journey<'a> = Vec<(&'a [Use], Seconds)>;

/// For each resource, in the order of their starts.
pub struct Occupations(Vec<Vec<Occupation>>);

impl Occupations {
    pub fn of<'a>(resources: usize, journeys: impl Iterator<Item = (usize, Journey<'a>)>) -> Self {
        let mut all = Self(vec![Vec::new(); resources]);
        journeys.for_each(|(train, journey)| all.add(train, &journey));
        all.0.iter_mut().for_each(|occupations| occupations.sort_unstable());
        all
    }

    fn add(&mut self, train: usize, journey: &Journey<'_>) {
        for (stage, &(uses, from)) in journey.iter().enumerate() {
            let end = journey.get(stage + 1).map_or(INFINITY, |&(_, end)| end);
            for &Use { resource, release } in uses {
                let (hold, until) = (Hold { train, first: stage, last: stage, release }, end + release);
                let is_kept = stage > 0 && journey[stage - 1].0.iter().any(|held| held.resource == resource);
                match self.0[resource].last_mut().filter(|_| is_kept) {
                    // The release of an earlier stage may outlast those of the later ones.
                    Some(begun) if begun.until > until => {}
                    Some(begun) => (begun.until, begun.hold) = (until, Hold { first: begun.hold.first, ..hold }),
                    None => self.0[resource].push(Occupation { from, until, hold }),
                }
            }
        }
    }

    /// Each resource and pair of holds that need an order to keep them apart, the lower train first.
    pub fn touching(&self) -> Vec<(usize, [Hold; 2])> {
        /// In a crowd, each is first kept apart from this many of those that follow it.
        const NEAREST: usize = 16;
        let mut pairs = Vec::new();
        for (resource, occupations) in self.0.iter().enumerate() {
            for (position, own) in occupations.iter().enumerate() {
                let later = occupations[position + 1..].iter().take_while(|other| !own.is_clearly_before(other));
                // Any number may pass within one second, and no time then parts the first from the last.
                let near = later.enumerate().take_while(|&(rank, other)| rank < NEAREST || other.from == own.until);
                let touched = near.map(|(_, other)| other).filter(|other| own.touches(other));
                pairs.extend(touched.map(|other| (resource, [own.hold.min(other.hold), own.hold.max(other.hold)])));
            }
        }
        pairs
    }

    /// The trains of a valid plan that these touch.
    pub fn trains_touched_in(&self, plan: &Self, longest_release: Seconds) -> Vec<usize> {
        let mut trains = Vec::new();
        for (occupations, planned) in self.0.iter().zip(&plan.0) {
            for own in occupations {
                let begun = planned[..planned.partition_point(|other| other.from <= own.until)].iter().rev();
                let near = begun.take_while(|other| other.until + longest_release >= own.from);
                trains.extend(near.filter(|other| own.touches(other)).map(|other| other.hold.train));
            }
        }
        trains.sort_unstable();
        trains.dedup();
        trains
    }
}
