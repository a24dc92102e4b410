//! Assigns the trains of one section to few tracks: first-fit colouring of an interval graph.
//!
//! Invariant: the occupations of a track are in the order of their entries, so a new one need only
//! be compared with its neighbours. Cost: occupations times tracks. Source: the left-edge algorithm
//! (Hashimoto and Stevens, 1971), which is optimal for one block with no named tracks.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::railway::{Direction, Heading, Seconds, Time, TrainId, Window};

/// One train's time in a section.
#[derive(Clone, Debug)]
pub struct Occupation<'a> {
    pub train: TrainId,
    pub call: usize,
    pub working: usize,
    pub heading: Heading,
    pub enter: Time,
    /// The blocking time of each block, heading down.
    pub blocks: SmallVec<[Window; 3]>,
    /// The track that the source gives.
    pub named: Option<&'a str>,
}

/// What a section may be given.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// The tracks that it has at least.
    pub base: &'static [Direction],
    /// It gets no more tracks than these, whatever its trains need.
    pub most: usize,
    /// A train may take a track that is meant for the other direction.
    pub two_way: bool,
    /// A name stands for one track in each direction.
    pub names_are_pairs: bool,
    /// Between entries to one track.
    pub headway: Seconds,
}

/// A track, and the occupations on it.
#[derive(Clone, Debug)]
pub struct UsedTrack<'a> {
    pub name: Option<&'a str>,
    pub direction: Direction,
    /// Indices, ascending.
    pub occupations: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Assignment<'a> {
    pub tracks: Vec<UsedTrack<'a>>,
    /// The occupations that are in conflict all the same.
    pub conflicts: usize,
}

impl<'a> Assignment<'a> {
    /// The occupations must be in the order of their entries.
    pub fn of(occupations: &[Occupation<'a>], rules: Rules) -> Self {
        let mut assignment = Self::default();
        assignment.place_named(occupations, rules);
        let named = assignment.tracks.len();
        for &direction in rules.base {
            let serves = |track: &UsedTrack<'_>| {
                direction == Direction::Both || [direction, Direction::Both].contains(&track.direction)
            };
            if !assignment.tracks[..named].iter().any(serves) {
                assignment.tracks.push(UsedTrack { name: None, direction, occupations: Vec::new() });
            }
        }
        for index in (0..occupations.len()).filter(|&index| occupations[index].named.is_none()) {
            assignment.place(occupations, index, rules);
        }
        assignment
    }

    fn place_named(&mut self, occupations: &[Occupation<'a>], rules: Rules) {
        let mut tracks = BTreeMap::new();
        for (index, occupation) in occupations.iter().enumerate() {
            let Some(name) = occupation.named else { continue };
            // By length first, so that platform 10 comes after platform 9.
            let key = (name.len(), name, rules.names_are_pairs.then_some(occupation.heading));
            let track = tracks.entry(key).or_insert(UsedTrack {
                name: Some(name),
                direction: only(occupation.heading),
                occupations: Vec::new(),
            });
            if !track.direction.allows(occupation.heading) {
                track.direction = Direction::Both;
            }
            self.conflicts += usize::from(!track.has_room(occupations, index, rules));
            track.occupations.push(index);
        }
        self.tracks = tracks.into_values().collect();
    }

    fn place(&mut self, occupations: &[Occupation<'a>], index: usize, rules: Rules) {
        let heading = occupations[index].heading;
        let own_way = |track: &UsedTrack<'_>| track.direction.allows(heading);
        let free = |track: &UsedTrack<'_>| track.has_room(occupations, index, rules);
        let found = self.tracks.iter().position(|track| own_way(track) && free(track));
        let chosen = match found.or_else(|| self.tracks.iter().position(|track| rules.two_way && free(track))) {
            Some(track) => track,
            None if self.tracks.len() < rules.most || !(rules.two_way || self.tracks.iter().any(own_way)) => {
                let direction = if rules.base == [Direction::Both] { Direction::Both } else { only(heading) };
                self.tracks.push(UsedTrack { name: None, direction, occupations: Vec::new() });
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

impl UsedTrack<'_> {
    fn has_room(&self, occupations: &[Occupation<'_>], index: usize, rules: Rules) -> bool {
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

fn only(heading: Heading) -> Direction {
    match heading {
        Heading::Down => Direction::Down,
        Heading::Up => Direction::Up,
    }
}
