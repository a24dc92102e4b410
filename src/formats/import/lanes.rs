//! Sharing the trains of one section out over as few tracks as keep them apart.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::railway::{Direction, Heading, Seconds, Time, TrainId, Window};

/// One train's time in a section.
#[derive(Clone, Debug)]
pub struct Stay<'a> {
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

/// A track, and the stays on it.
#[derive(Clone, Debug)]
pub struct Lane<'a> {
    pub name: Option<&'a str>,
    pub direction: Direction,
    /// Indices, ascending.
    pub stays: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Sharing<'a> {
    pub lanes: Vec<Lane<'a>>,
    /// The stays that are in conflict all the same.
    pub clashes: usize,
}

impl<'a> Sharing<'a> {
    /// The stays must be in the order of their entries.
    pub fn of(stays: &[Stay<'a>], rules: Rules) -> Self {
        let mut sharing = Self::default();
        sharing.place_named(stays, rules);
        let named = sharing.lanes.len();
        for &direction in rules.base {
            let serves = |lane: &Lane<'_>| {
                direction == Direction::Both || [direction, Direction::Both].contains(&lane.direction)
            };
            if !sharing.lanes[..named].iter().any(serves) {
                sharing.lanes.push(Lane { name: None, direction, stays: Vec::new() });
            }
        }
        for index in (0..stays.len()).filter(|&index| stays[index].named.is_none()) {
            sharing.place(stays, index, rules);
        }
        sharing
    }

    fn place_named(&mut self, stays: &[Stay<'a>], rules: Rules) {
        let mut lanes = BTreeMap::new();
        for (index, stay) in stays.iter().enumerate() {
            let Some(name) = stay.named else { continue };
            // By length first, so that platform 10 comes after platform 9.
            let key = (name.len(), name, rules.names_are_pairs.then_some(stay.heading));
            let lane =
                lanes.entry(key).or_insert(Lane { name: Some(name), direction: only(stay.heading), stays: Vec::new() });
            if !lane.direction.allows(stay.heading) {
                lane.direction = Direction::Both;
            }
            self.clashes += usize::from(!lane.has_room(stays, index, rules));
            lane.stays.push(index);
        }
        self.lanes = lanes.into_values().collect();
    }

    fn place(&mut self, stays: &[Stay<'a>], index: usize, rules: Rules) {
        let heading = stays[index].heading;
        let own_way = |lane: &Lane<'_>| lane.direction.allows(heading);
        let free = |lane: &Lane<'_>| lane.has_room(stays, index, rules);
        let found = self.lanes.iter().position(|lane| own_way(lane) && free(lane));
        let lane = match found.or_else(|| self.lanes.iter().position(|lane| rules.two_way && free(lane))) {
            Some(lane) => lane,
            None if self.lanes.len() < rules.most || !(rules.two_way || self.lanes.iter().any(own_way)) => {
                let direction = if rules.base == [Direction::Both] { Direction::Both } else { only(heading) };
                self.lanes.push(Lane { name: None, direction, stays: Vec::new() });
                self.lanes.len() - 1
            }
            None => {
                self.clashes += 1;
                self.lanes.iter().position(own_way).unwrap_or(0)
            }
        };
        let placed = &mut self.lanes[lane].stays;
        placed.insert(placed.partition_point(|&other| other < index), index);
    }
}

impl Lane<'_> {
    fn has_room(&self, stays: &[Stay<'_>], index: usize, rules: Rules) -> bool {
        let (stay, at) = (&stays[index], self.stays.partition_point(|&other| other < index));
        // Those on one track keep their order, so only the nearest can be in the way.
        let mut near = self.stays[at.saturating_sub(2)..].iter().take(4).map(|&other| &stays[other]);
        near.all(|other| {
            let apart = stay.blocks.iter().zip(&other.blocks).all(|(own, theirs)| own.overlap(*theirs).is_none());
            other.working == stay.working || (apart && (stay.enter - other.enter).abs() >= rules.headway)
        })
    }

    /// The shortest time between two entries.
    pub fn closest(&self, stays: &[Stay<'_>]) -> Option<Seconds> {
        let pairs = self.stays.windows(2).map(|two| (&stays[two[0]], &stays[two[1]]));
        pairs.filter(|(a, b)| a.working != b.working).map(|(a, b)| b.enter - a.enter).min()
    }
}

fn only(heading: Heading) -> Direction {
    match heading {
        Heading::Down => Direction::Down,
        Heading::Up => Direction::Up,
    }
}
