//! Whether a few trains can all get out from where they stand, with no regard to time.
//!
//! The question is NP-hard, so this is a depth-first search
//! over the trains' positions, within a budget. A train whose way out is free is taken off at once,
//! which never harms the others. "Deadlock" is only ever answered with a proof.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::dispatch::Train;

/// How many moves one search may look at.
const MOST_MOVES: u64 = 1_000_000;
/// The most trains that are searched together.
const LARGEST_GROUP: usize = 6;

pub enum Verdict {
    /// They get out by these operations of these trains.
    Clear(Vec<(usize, usize)>),
    Deadlock,
    Unknown,
}

/// Trains, each in one of its operations.
pub struct Standing {
    pub trains: Vec<Train>,
    pub operations: Vec<usize>,
}

impl Standing {
    /// Searches some of the trains as if they were alone, and takes the moves tried off the budget.
    pub fn search(&self, group: &[usize], budget: &mut u64) -> Verdict {
        let allowed = MOST_MOVES.min(*budget);
        let trains = group.iter().map(|&train| &self.trains[train]).collect();
        let mut search = Search { trains, seen: FxHashSet::default(), budget: allowed, moves: Vec::new() };
        let is_clear = search.gets_out(group.iter().map(|&train| self.operations[train]).collect());
        *budget -= allowed - search.budget;
        match is_clear {
            true => Verdict::Clear(search.moves.into_iter().map(|(member, op)| (group[member], op)).collect()),
            false if search.budget == 0 => Verdict::Unknown,
            false => Verdict::Deadlock,
        }
    }

    /// The groups that may be in a deadlock, the small ones first: each two that are in each other's
    /// way, and each train with those nearest ahead of it.
    pub fn suspects(&self) -> Vec<Vec<usize>> {
        let ahead = self.trains_ahead();
        let mut groups = BTreeSet::new();
        for (train, others) in ahead.iter().enumerate().filter(|(_, others)| !others.is_empty()) {
            let faces =
                |&&(_, other): &&(usize, usize)| train < other && ahead[other].iter().any(|&(_, own)| own == train);
            groups.extend(others.iter().filter(faces).map(|&(_, other)| (2, vec![train, other])));
            let mut group = vec![train];
            while group.len() < LARGEST_GROUP {
                let nearest =
                    group.iter().flat_map(|&member| &ahead[member]).filter(|(_, other)| !group.contains(other));
                let Some(&(_, next)) = nearest.min() else { break };
                group.insert(group.partition_point(|&member| member < next), next);
                groups.extend((group.len() > 2).then(|| (group.len(), group.clone())));
            }
        }
        groups.into_iter().map(|(_, group)| group).collect()
    }

    /// For each train, those that stand in its way, each after so many operations. Trains that can
    /// simply leave one after the other are left out.
    fn trains_ahead(&self) -> Vec<Vec<(usize, usize)>> {
        let mut holders: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (index, (train, &op)) in self.trains.iter().zip(&self.operations).enumerate() {
            train.operations[op].uses.iter().for_each(|held| holders.entry(held.resource).or_default().push(index));
        }
        let mut ahead = vec![Vec::new(); self.trains.len()];
        for (index, (train, &first)) in self.trains.iter().zip(&self.operations).enumerate() {
            for (distance, op) in train.operations[first..].iter().enumerate() {
                for &other in op.uses.iter().filter_map(|held| holders.get(&held.resource)).flatten() {
                    if other != index && ahead[index].iter().all(|&(_, known)| known != other) {
                        ahead[index].push((distance, other));
                    }
                }
            }
        }
        let mut leaving: Vec<_> = (0..ahead.len()).filter(|&train| ahead[train].is_empty()).collect();
        while let Some(gone) = leaving.pop() {
            for (train, others) in ahead.iter_mut().enumerate().filter(|(_, others)| !others.is_empty()) {
                others.retain(|&(_, other)| other != gone);
                leaving.extend(others.is_empty().then_some(train));
            }
        }
        ahead
    }
}

struct Search<'a> {
    trains: Vec<&'a Train>,
    seen: FxHashSet<Vec<usize>>,
    budget: u64,
    /// Those that lead to the state at hand.
    moves: Vec<(usize, usize)>,
}

impl Search<'_> {
    fn gets_out(&mut self, mut state: Vec<usize>) -> bool {
        let made = self.moves.len();
        while let Some(train) = (0..state.len()).find(|&train| self.leaves(&state, train)) {
            state[train] = self.exit(train);
        }
        if (0..state.len()).all(|train| state[train] == self.exit(train)) {
            return true;
        }
        if self.seen.insert(state.clone()) {
            for train in 0..state.len() {
                for &next in &self.trains[train].operations[state[train]].successors {
                    if self.is_free(&state, train, next as usize) {
                        let mut moved = state.clone();
                        moved[train] = next as usize;
                        self.moves.push((train, next as usize));
                        if self.gets_out(moved) {
                            return true;
                        }
                        self.moves.pop();
                    }
                }
            }
        }
        self.moves.truncate(made);
        false
    }

    fn exit(&self, train: usize) -> usize {
        self.trains[train].operations.len() - 1
    }

    /// Makes a train's moves to its exit, if it is not there and has a free way.
    fn leaves(&mut self, state: &[usize], train: usize) -> bool {
        let (mut way, mut dead_ends) = (vec![state[train]], FxHashSet::default());
        while let Some(&op) = way.last().filter(|&&op| op != self.exit(train)) {
            let mut onward = self.trains[train].operations[op].successors.iter().map(|&next| next as usize);
            match onward.find(|next| !dead_ends.contains(next) && self.is_free(state, train, *next)) {
                Some(next) => way.push(next),
                None => dead_ends.extend(way.pop()),
            }
        }
        self.moves.extend(way.iter().skip(1).map(|&op| (train, op)));
        way.len() > 1
    }

    fn is_free(&mut self, state: &[usize], train: usize, op: usize) -> bool {
        self.budget = self.budget.saturating_sub(1);
        let needed = &self.trains[train].operations[op].uses;
        let others = self.trains.iter().zip(state).enumerate().filter(|&(other, _)| other != train);
        let mut held = others.flat_map(|(_, (other, &op))| &other.operations[op].uses);
        self.budget > 0 && !held.any(|held| needed.iter().any(|own| own.resource == held.resource))
    }
}
