//! A network as the one row of stations that OuDia has, and each train's way along it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::railway::{Heading, LineId, Network, PointId, Train};

/// Chains of neighbouring points, one after another. Every line is in exactly one.
pub struct StationList {
    /// Each entry's point, and whether a chain ends with it.
    pub entries: Vec<(PointId, bool)>,
    /// The position of each line's first entry.
    positions: FxHashMap<LineId, usize>,
}

/// A part of a train's way that goes through the list in one direction.
pub struct Part {
    pub heading: Heading,
    /// For each leg, the call to which it leads, and the positions of the entries that it leaves and reaches.
    pub legs: Vec<(usize, [usize; 2])>,
}

impl StationList {
    /// A branch that ends at the list so far comes before it, and any other after it, so that
    /// through trains go one way along the list.
    pub fn of(network: &Network) -> Self {
        let ends = network
            .lines
            .iter_enumerated()
            .flat_map(|(id, line)| [((line.from, line.to), id), ((line.to, line.from), id)]);
        let lines: FxHashMap<_, _> = ends.collect();
        let loose = network.lines.iter().map(|line| vec![line.from, line.to]);
        let (mut chains, mut taken, mut listed) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        for way in network.corridors.iter().map(|corridor| corridor.points.clone()).chain(loose) {
            let is_new =
                |from: &PointId, to: &PointId| lines.get(&(*from, *to)).is_some_and(|&line| taken.insert(line));
            for chain in way.chunk_by(is_new).filter(|chain| chain.len() > 1) {
                let joins = !listed.contains(&chain[0]) && listed.contains(&chain[chain.len() - 1]);
                listed.extend(chain.iter().copied());
                chains.insert(if joins { 0 } else { chains.len() }, chain.to_vec());
            }
        }
        let mut list = Self { entries: Vec::new(), positions: FxHashMap::default() };
        for chain in chains {
            list.positions.extend(chain.windows(2).map(|ends| lines[&(ends[0], ends[1])]).zip(list.entries.len()..));
            list.entries.extend(chain.iter().enumerate().map(|(index, &point)| (point, index + 1 == chain.len())));
        }
        list
    }

    /// One part, unless the train reverses, or turns back along the list at a junction.
    pub fn parts(&self, train: &Train) -> Vec<Part> {
        let mut parts: Vec<Part> = Vec::new();
        for (index, call) in train.calls.iter().enumerate() {
            let Some(&first) = call.leg.and_then(|leg| self.positions.get(&leg.line)) else { continue };
            let (heading, ends) = if self.entries[first].0 == call.point {
                (Heading::Up, [first + 1, first])
            } else {
                (Heading::Down, [first, first + 1])
            };
            let goes_on = |&(_, [_, reached]): &(usize, [usize; 2])| {
                if heading == Heading::Down { reached <= ends[0] } else { reached >= ends[0] }
            };
            match parts.last_mut() {
                Some(part) if part.heading == heading && part.legs.last().is_some_and(goes_on) => {
                    part.legs.push((index, ends))
                }
                _ => parts.push(Part { heading, legs: vec![(index, ends)] }),
            }
        }
        parts
    }
}
