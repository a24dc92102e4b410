//! Assigns the trains of one section to few tracks: first-fit colouring of an interval graph.
//!
//! Invariant: the occupations of a track are in the order of their entries, so a new one need only
//! be compared with its neighbours. Cost: occupations times tracks. Source: the left-edge algorithm
//! (Hashimoto and Stevens, 1971), which is optimal for one block with no named tracks.

use std::collections::BTreeMap;
use std::iter::Sum;

use smallvec::SmallVec;

use super::timetable::coded_heading;
use crate::railway::{Direction, Heading, Seconds, Time, TrainId, Window};

/// One train's time in a section.
#[derive(Clone, Debug)]
pub struct Occupation<'a> {
    pub train: TrainId,
    pub call: usize,
    pub working: usize,
    /// The portions that are coupled to it here, each with its call.
    pub portions: Vec<(TrainId, usize)>,
    /// Its group of platforms; 0 on a line.
    pub group: usize,
    pub heading: Heading,
    pub enter: Time,
    /// The blocking time of each block, heading down.
    pub blocks: SmallVec<[Window; 3]>,
    /// The track that the source gives.
    pub named: Option<&'a str>,
    /// The track that it takes if that is free.
    pub usual: Option<&'a str>,
}

/// What a section may be given.
#[derive(Clone, Copy, Debug)]
pub struct Rules<'a> {
    /// The tracks that the source lists.
    pub listed: &'a [Box<str>],
    /// The tracks that it has at least.
    pub base: &'static [Direction],
    /// It gets no more tracks than these, whatever its trains need.
    pub most: usize,
    /// Its tracks run both ways, though each train keeps to its own side if it can.
    pub two_way: bool,
    /// A name stands for one track in each direction, unless it states a direction.
    pub names_are_pairs: bool,
    /// Between entries to one track.
    pub headway: Seconds,
}

/// A track, and the occupations of it.
#[derive(Clone, Debug)]
pub struct UsedTrack<'a> {
    pub name: Option<&'a str>,
    pub direction: Direction,
    pub group: usize,
    /// Indices, ascending.
    pub occupations: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Assignment<'a> {
    pub tracks: Vec<UsedTrack<'a>>,
    /// The tracks that there would be with no trains to keep apart.
    pub least: usize,
    /// The occupations that are in conflict all the same.
    pub conflicts: usize,
}

impl Occupation<'_> {
    /// Makes it that of a coupled portion too.
    pub fn absorb(&mut self, portion: &Self) {
        self.portions.push((portion.train, portion.call));
        self.blocks.iter_mut().zip(&portion.blocks).for_each(|(own, other)| *own = own.union(*other));
        self.enter = self.enter.min(portion.enter);
        (self.named, self.usual) = (self.named.or(portion.named), self.usual.or(portion.usual));
    }
}

impl<'a> Assignment<'a> {
    /// Assigns the occupations of one group. They must be in the order of their entries.
    pub fn of(occupations: &[Occupation<'a>], group: usize, rules: Rules<'a>) -> Self {
        let unused = |name, direction| UsedTrack { name, direction, group, occupations: Vec::new() };
        let own = || (0..occupations.len()).filter(|&index| occupations[index].group == group);
        let tracks = rules.listed.iter().map(|name| unused(Some(&**name), Direction::Both)).collect();
        let mut assignment = Self { tracks, ..Self::default() };
        assignment.place_named(occupations, own(), rules);
        let named = assignment.tracks.len();
        for &direction in rules.base {
            let serves = |track: &UsedTrack<'_>| {
                direction == Direction::Both || [direction, Direction::Both].contains(&track.direction)
            };
            if !assignment.tracks[..named].iter().any(serves) {
                assignment.tracks.push(unused(None, direction));
            }
        }
        assignment.least = assignment.tracks.len();
        for index in own().filter(|&index| occupations[index].named.is_none()) {
            assignment.place(occupations, index, rules);
        }
        assignment.tracks.iter_mut().filter(|_| rules.two_way).for_each(|track| track.direction = Direction::Both);
        assignment
    }

    fn place_named(&mut self, occupations: &[Occupation<'a>], indices: impl Iterator<Item = usize>, rules: Rules<'_>) {
        let mut unlisted = BTreeMap::new();
        for index in indices {
            let &Occupation { named: Some(name), heading, group, .. } = &occupations[index] else { continue };
            // By length first, so that platform 10 comes after platform 9.
            let key = (name.len(), name, (rules.names_are_pairs && coded_heading(name).is_none()).then_some(heading));
            let new =
                UsedTrack { name: Some(name), direction: Direction::only(heading), group, occupations: Vec::new() };
            let listed = self.tracks.iter_mut().find(|track| track.name == Some(name));
            let track = listed.unwrap_or_else(|| unlisted.entry(key).or_insert(new));
            if !track.direction.allows(heading) {
                track.direction = Direction::Both;
            }
            self.conflicts += usize::from(!track.has_room(occupations, index, rules));
            track.occupations.push(index);
        }
        self.tracks.extend(unlisted.into_values());
    }

    fn place(&mut self, occupations: &[Occupation<'a>], index: usize, rules: Rules<'_>) {
        let Occupation { heading, group, usual, .. } = occupations[index];
        let own_way = |track: &UsedTrack<'_>| track.direction.allows(heading);
        let free = |wanted: &dyn Fn(&UsedTrack<'_>) -> bool| {
            self.tracks.iter().position(|track| wanted(track) && track.has_room(occupations, index, rules))
        };
        let found = usual.and_then(|_| free(&|track| track.name == usual)).or_else(|| free(&own_way));
        let chosen = match found.or_else(|| free(&|_| rules.two_way)) {
            Some(track) => track,
            None if self.tracks.len() < rules.most || !(rules.two_way || self.tracks.iter().any(own_way)) => {
                let direction =
                    if rules.base == [Direction::Both] { Direction::Both } else { Direction::only(heading) };
                self.tracks.push(UsedTrack { name: None, direction, group, occupations: Vec::new() });
                self.tracks.len() - 1
            }
            None => {
                self.conflicts += 1;
                self.tracks.iter().position(own_way).unwrap_or(0)
            }
        };
        let placed = &mut self.tracks[chosen].occupations;
        placed.insert(placed.partition_point(|&other| other < index), index);
    }
}

impl Sum for Assignment<'_> {
    fn sum<I: Iterator<Item = Self>>(groups: I) -> Self {
        groups.fold(Self::default(), |mut all, group| {
            all.tracks.extend(group.tracks);
            Self { tracks: all.tracks, least: all.least + group.least, conflicts: all.conflicts + group.conflicts }
        })
    }
}

impl UsedTrack<'_> {
    fn has_room(&self, occupations: &[Occupation<'_>], index: usize, rules: Rules<'_>) -> bool {
        let (occupation, at) = (&occupations[index], self.occupations.partition_point(|&other| other < index));
        // Those on one track keep their order, so only the nearest can be in the way.
        let mut near = self.occupations[at.saturating_sub(2)..].iter().take(4).map(|&other| &occupations[other]);
        near.all(|other| {
            let apart = occupation.blocks.iter().zip(&other.blocks).all(|(own, theirs)| own.overlap(*theirs).is_none());
            other.working == occupation.working || (apart && (occupation.enter - other.enter).abs() >= rules.headway)
        })
    }

    /// The shortest time between two entries.
    pub fn closest(&self, occupations: &[Occupation<'_>]) -> Option<Seconds> {
        let pairs = self.occupations.windows(2).map(|two| (&occupations[two[0]], &occupations[two[1]]));
        pairs.filter(|(a, b)| a.working != b.working).map(|(a, b)| b.enter - a.enter).min()
    }
}
