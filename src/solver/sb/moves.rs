//! The changes that could end a wait: another order along a stretch, or another track.
//!
//! A stretch is an unbroken run of resources that two trains share, on which they cannot change order.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::waits::Causes;
use crate::dispatch::Seconds;
use crate::solver::graph::implied_pairs;
use crate::solver::model::{Model, OpId, Visit};
use crate::solver::orders::VisitId;
use crate::solver::simulation::{Hold, Record};

/// How many operations either side of a visit can be its parallel ways.
const NEARBY: usize = 200;

#[derive(Clone)]
pub struct Move {
    /// The resource at which it holds a train: the first of the stretch.
    pub place: usize,
    pub time: Seconds,
    /// The weighted delay that is put down to the waits that it could end.
    pub cost: i64,
    pub hold: Hold,
    /// The other train's operations along the stretch. Its holds for the held train go.
    frees: Option<RangeInclusive<OpId>>,
}

/// Tells a move from others, also once the plan has changed.
pub type MoveKey = (OpId, Option<OpId>, usize);

impl Move {
    pub fn key(&self) -> MoveKey {
        (self.hold.barred[0], self.hold.until, self.hold.barred.len())
    }

    /// The holds once it is made, and the time during which they differ. None if it would undo a locked hold.
    pub fn applied_to(&self, record: &Record<'_>) -> Option<(Vec<Hold>, RangeInclusive<Seconds>)> {
        let contradicts = |hold: &Hold| {
            hold.until.is_some_and(|until| record.model.ops[until].train == self.hold.train)
                && self.frees.as_ref().is_some_and(|ops| hold.barred.iter().any(|op| ops.contains(op)))
        };
        let (mut holds, mut from) = (Vec::with_capacity(record.holds.len() + 1), self.time);
        for hold in &record.holds {
            match contradicts(hold) {
                true if hold.locked => return None,
                true => from = from.min(record.ready(hold.barred[0])),
                false => holds.push(hold.clone()),
            }
        }
        holds.push(Hold { locked: true, ..self.hold.clone() });
        Some((holds, from..=self.time))
    }
}

/// Works out moves on one plan.
pub struct Moves<'a> {
    record: &'a Record<'a>,
    visits: FxHashMap<usize, Vec<Visit>>,
}

impl<'a> Moves<'a> {
    pub fn new(record: &'a Record<'a>) -> Self {
        Self { record, visits: FxHashMap::default() }
    }

    /// The costliest first.
    pub fn against(mut self, causes: &Causes) -> Vec<Move> {
        let (record, mut moves) = (self.record, Vec::new());
        for &(op, cost) in &causes.waits {
            moves.extend(self.ending(op).into_iter().flatten().map(|found| Move { cost, ..found }));
        }
        for &(op, cost) in &causes.diversions {
            let first_choice = record.previous(op).map(|previous| record.model.successors(previous)[0]);
            let place = first_choice.into_iter().chain([op]).find_map(|op| record.model.uses(op).last());
            moves.extend(
                place.and_then(|held| self.avoiding(smallvec![op], held.resource)).map(|found| Move { cost, ..found }),
            );
        }
        moves.sort_by_key(Move::key);
        moves.dedup_by(|same, kept| {
            kept.cost += if same.key() == kept.key() { same.cost } else { 0 };
            same.key() == kept.key()
        });
        moves.sort_by_key(|found| (-found.cost, found.time));
        moves
    }

    fn visits_of(&mut self, train: usize) -> &[Visit] {
        self.visits.entry(train).or_insert_with(|| self.record.visits(train))
    }

    /// The position of a train's visit of a resource that is nearest to a time.
    pub fn visit_near(&mut self, train: usize, resource: usize, time: Seconds) -> Option<usize> {
        let record = self.record;
        let visits = self.visits_of(train).iter().enumerate().filter(|(_, visit)| visit.resource == resource);
        visits
            .min_by_key(|(_, visit)| record.time(visit.take).map(|taken| (taken - time).abs()))
            .map(|(index, _)| index)
    }

    /// The visits of the train that an operation waited for and of its own.
    fn handover(&mut self, op: OpId) -> Option<[VisitId; 2]> {
        let (model, (resource, freed_by)) = (self.record.model, self.record.awaited(op)?);
        let mut visit = |op: OpId| {
            let train = model.ops[op].train;
            Some((
                train,
                self.visits_of(train).iter().rposition(|visit| visit.resource == resource && visit.take <= op)?,
            ))
        };
        Some([visit(freed_by - 1)?, visit(op)?])
    }

    fn ending(&mut self, op: OpId) -> Option<SmallVec<[Move; 4]>> {
        let [ahead, behind] = self.handover(op)?;
        let mut moves = SmallVec::from_iter(self.letting_pass(ahead, behind));
        moves.extend([behind, ahead].into_iter().filter_map(|visit| self.rerouting(visit)));
        Some(moves)
    }

    /// Keeps a train off the resource of one of its visits, if it has another way.
    pub fn rerouting(&mut self, (train, index): VisitId) -> Option<Move> {
        let resource = self.visits_of(train)[index].resource;
        has_choices(self.record.model, train).then(|| self.avoiding(self.takings(train, index), resource))?
    }

    /// Holds one train before the stretch around two visits of a resource, until the other has gone first.
    pub fn letting_pass(&mut self, (held, i): VisitId, (passing, j): VisitId) -> Option<Move> {
        self.visits_of(held);
        self.visits_of(passing);
        let (own, other) = (&self.visits[&held], &self.visits[&passing]);
        let stretch = implied_pairs([own, other], (i, j), |_, _| true);
        let &(i, j) = stretch.iter().min()?;
        let (time, latest) = (self.record.time(own[i].take)?, self.record.model.ops[own[i].take].latest);
        let takes = || stretch.iter().map(|&(_, j)| other[j].take);
        let hold = Hold { train: held, barred: self.takings(held, i), until: Some(other[j].take), locked: false };
        let frees = Some(takes().min()?..=takes().max()?);
        (time < latest.second()).then_some(Move { place: own[i].resource, time, cost: 0, hold, frees })
    }

    /// The operations, on any route, by which a train could make one of its visits.
    fn takings(&self, train: usize, index: usize) -> SmallVec<[OpId; 4]> {
        let (model, visits) = (self.record.model, &self.visits[&train]);
        let Visit { resource, take, .. } = visits[index];
        if !has_choices(model, train) {
            return smallvec![take];
        }
        let (ops, same) = (model.ops_of(train), |visit: &&Visit| visit.resource == resource);
        let from = visits[..index].iter().rfind(same).map_or(ops.start, |earlier| earlier.free);
        let to = visits[index + 1..].iter().find(same).map_or(ops.end, |later| later.take);
        (from.max(take.saturating_sub(NEARBY))..to.min(take + NEARBY)).filter(|&op| model.holds(op, resource)).collect()
    }

    /// Bars some operations for good, with those that lead only to them. None if the train has no other way.
    fn avoiding(&self, mut barred: SmallVec<[OpId; 4]>, place: usize) -> Option<Move> {
        let (model, last) = (self.record.model, *barred.last()?);
        let train = model.ops[last].train;
        let first = barred[0].saturating_sub(NEARBY).max(*model.entry(train));
        for op in (first..last).rev() {
            if !barred.contains(&op) && model.successors(op).iter().all(|next| barred.contains(next)) {
                barred.push(op);
            }
        }
        barred.sort_unstable();
        let time = barred.iter().filter_map(|&op| self.record.time(op)).min()?;
        (barred[0] > first).then_some(Move {
            place,
            time,
            cost: 0,
            hold: Hold { train, barred, until: None, locked: false },
            frees: None,
        })
    }
}

fn has_choices(model: &Model, train: usize) -> bool {
    let ops = model.ops_of(train);
    model.edge_ids(ops.end - 1).end - model.edge_ids(ops.start).start >= ops.len()
}
