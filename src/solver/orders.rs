//! The pairs of the alternative graph, with routes fixed: who goes before whom on each resource.
//!
//! Invariant: a decided pair's implied pairs are decided the same way, and the graph has no cycle.
//! Cost: one bit for each pair of a resource's visits.

use smallvec::SmallVec;

use super::graph::{Graph, Impossible, Mark, implied_pairs};
use super::model::{Model, OpId, Timestamp, Visit};
use super::outcome::{Ending, Wait};
use super::task::Task;

/// A train, and a position among its visits.
pub type VisitId = (usize, usize);

/// A state to come back to.
#[derive(Clone, Copy)]
pub struct Checkpoint(Mark, usize);

#[derive(Clone, Default)]
struct VisitState {
    /// Its place among its resource's visitors.
    slot: usize,
    /// The slots to which it has an arc of its own.
    arcs: SmallVec<[u32; 2]>,
    /// It may yet move to another track, so no order is implied for it.
    movable: bool,
}

pub struct Orders<'a> {
    pub graph: Graph<'a>,
    visits: Vec<Vec<Visit>>,
    states: Vec<Vec<VisitState>>,
    visitors: Vec<Vec<VisitId>>,
    /// For each resource, a square of bits: whether one slot goes before another.
    before: Vec<Vec<u64>>,
    /// Each decided pair, and whether it got an arc.
    trail: Vec<(VisitId, VisitId, bool)>,
}

impl<'a> Orders<'a> {
    pub fn new(model: &'a Model) -> Result<Self, Ending> {
        let graph = Graph::new(model)
            .map_err(|_| Ending::GaveUp("A train cannot keep its fixed times on its route.".into()))?;
        let (visits, mut visitors) = (model.visits(), vec![Vec::new(); model.resources]);
        let mut enrol = |(index, visit): (usize, &Visit)| {
            visitors[visit.resource].push((visit.train, index));
            VisitState { slot: visitors[visit.resource].len() - 1, ..VisitState::default() }
        };
        let states = visits.iter().map(|own| own.iter().enumerate().map(&mut enrol).collect()).collect();
        let before = visitors.iter().map(|all| vec![0; (all.len() * all.len()).div_ceil(64)]).collect();
        Ok(Self { graph, visits, states, visitors, before, trail: Vec::new() })
    }

    pub fn visit(&self, (train, index): VisitId) -> &Visit {
        &self.visits[train][index]
    }

    pub fn visitors(&self, resource: usize) -> &[VisitId] {
        &self.visitors[resource]
    }

    pub fn head(&self, id: VisitId) -> Timestamp {
        self.graph.head(self.visit(id).take)
    }

    pub fn set_movable(&mut self, (train, index): VisitId) {
        self.states[train][index].movable = true;
    }

    fn state(&self, (train, index): VisitId) -> &VisitState {
        &self.states[train][index]
    }

    fn bit(&self, resource: usize, first: usize, second: usize) -> (usize, u64) {
        let bit = first * self.visitors[resource].len() + second;
        (bit / 64, 1 << (bit % 64))
    }

    fn slot_is_before(&self, resource: usize, first: usize, second: usize) -> bool {
        let (word, mask) = self.bit(resource, first, second);
        self.before[resource][word] & mask != 0
    }

    fn flip(&mut self, first: VisitId, second: VisitId) {
        let resource = self.visit(first).resource;
        let (word, mask) = self.bit(resource, self.state(first).slot, self.state(second).slot);
        self.before[resource][word] ^= mask;
    }

    /// For two visits of one resource. A train's own visits are in order anyway.
    pub fn is_before(&self, first: VisitId, second: VisitId) -> bool {
        if first.0 == second.0 {
            return first.1 < second.1;
        }
        self.slot_is_before(self.visit(first).resource, self.state(first).slot, self.state(second).slot)
    }

    pub fn is_decided(&self, a: VisitId, b: VisitId) -> bool {
        a == b || self.is_before(a, b) || self.is_before(b, a)
    }

    /// A resource's visitors, by their heads.
    pub fn by_heads(&self, resource: usize) -> Vec<VisitId> {
        let mut visitors = self.visitors[resource].clone();
        visitors.sort_by_key(|&id| self.head(id));
        visitors
    }

    /// Whether two trains hold the resource at once, at the present heads.
    pub fn has_overlap(&self, resource: usize) -> bool {
        self.first_overlap(resource).is_some()
    }

    /// When a train first takes the resource while another holds it, at the present heads.
    pub fn first_overlap(&self, resource: usize) -> Option<Timestamp> {
        let overlap = |pair: &&[VisitId]| {
            pair[0].0 != pair[1].0 && !self.graph.precedes(self.visit(pair[0]), self.visit(pair[1]))
        };
        self.by_heads(resource).windows(2).find(overlap).map(|pair| self.head(pair[1]))
    }

    /// The trains whose heads have risen since a checkpoint, in order.
    pub fn trains_moved_since(&self, Checkpoint(mark, _): Checkpoint) -> Vec<usize> {
        let mut trains: Vec<_> = self.graph.raised_since(mark).map(|op| self.graph.model.ops[op].train).collect();
        trains.sort_unstable();
        trains.dedup();
        trains
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.graph.mark(), self.trail.len())
    }

    pub fn undo(&mut self, Checkpoint(mark, decided): Checkpoint) {
        self.graph.undo(mark);
        for (first, second, has_arc) in self.trail.split_off(decided) {
            self.flip(first, second);
            if has_arc {
                self.states[first.0][first.1].arcs.pop();
            }
        }
    }

    /// Decides a pair with all that it implies: as wished if that is possible, else the other way.
    /// If neither is, nothing changes.
    pub fn decide(&mut self, first: VisitId, second: VisitId) -> Result<(), Impossible> {
        if self.is_decided(first, second) {
            return Ok(());
        }
        let checkpoint = self.checkpoint();
        let mut attempt =
            |first, second| self.impose(first, second).map_err(|(why, ..)| why).inspect_err(|_| self.undo(checkpoint));
        attempt(first, second).or_else(|_| attempt(second, first))
    }

    /// Decides all pairs of a resource, as near to a sequence as is possible.
    pub fn sequence(&mut self, task: &Task<'_>, sequence: &[VisitId]) -> Result<(), Impossible> {
        for (position, &second) in sequence.iter().enumerate() {
            if position % 16 == 15 && task.must_stop() {
                return Err(Impossible::Late);
            }
            // The nearest first, so that the arcs from further ahead are redundant.
            sequence[..position].iter().rev().try_for_each(|&first| self.decide(first, second))?;
        }
        Ok(())
    }

    fn impose(&mut self, first: VisitId, second: VisitId) -> Result<(), (Impossible, Visit, Visit)> {
        let lists = [&self.visits[first.0][..], &self.visits[second.0][..]];
        let stays = |i, j| !self.state((first.0, i)).movable && !self.state((second.0, j)).movable;
        for (i, j) in implied_pairs(lists, (first.1, second.1), stays) {
            let (a, b) = ((first.0, i), (second.0, j));
            if self.is_before(a, b) {
                continue;
            }
            let (ahead, behind, slot) = (*self.visit(a), *self.visit(b), self.state(b).slot);
            let needs_arc =
                !self.state(a).arcs.iter().any(|&between| self.slot_is_before(ahead.resource, between as usize, slot));
            self.flip(a, b);
            self.trail.push((a, b, needs_arc));
            if needs_arc {
                self.states[a.0][a.1].arcs.push(slot as u32);
                self.graph.order(&ahead, &behind).map_err(|why| (why, ahead, behind))?;
            }
        }
        Ok(())
    }

    /// Who would wait for whom, for a pair that can go neither way. None if only deadlines forbid it.
    pub fn deadlock(&mut self, a: VisitId, b: VisitId) -> Option<Vec<Wait>> {
        let checkpoint = self.checkpoint();
        [(a, b), (b, a)].into_iter().find_map(|(first, second)| {
            let cycle = self.impose(first, second).err().map(|(_, ahead, behind)| self.graph.cycle(&ahead, &behind));
            self.undo(checkpoint);
            cycle.filter(|cycle| cycle.len() > 1)
        })
    }

    /// Each operation with its head.
    pub fn starts(&self) -> impl Iterator<Item = (OpId, Timestamp)> {
        (0..self.graph.model.never()).map(|op| (op, self.graph.head(op)))
    }

    pub fn cost(&self) -> i64 {
        self.starts().map(|(op, head)| self.graph.model.cost(op, head)).sum()
    }
}
