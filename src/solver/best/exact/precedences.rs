//! The Booleans that put one train's event before another's.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::run::Run;
use crate::dispatch::Seconds;
use crate::solver::best::lcg::{Arc, Literal, Solver};

/// Two precedences that would deadlock are ruled out at once if they are at most this many stages apart.
const NEAR: usize = 3;

/// The start of one of a train's stages.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Event {
    pub train: usize,
    pub stage: usize,
}

/// That one event comes before another, by at least some time. Parallel tracks share theirs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Precedence {
    pub before: Event,
    pub after: Event,
    pub gap: Seconds,
}

impl Precedence {
    fn is_preferred(&self, runs: &[Option<Run>]) -> bool {
        let start = |Event { train, stage }| runs[train].as_ref()?.preferred_start(stage);
        start(self.before).zip(start(self.after)).is_some_and(|(before, after)| before + self.gap <= after)
    }
}

/// For each pair of trains, those from the first to the second.
#[derive(Default)]
pub struct Precedences(FxHashMap<[usize; 2], Vec<(Precedence, Literal)>>);

impl Precedences {
    pub fn literal_of(&mut self, solver: &mut Solver, runs: &[Option<Run>], precedence: Precedence) -> Literal {
        let Precedence { before, after, gap } = precedence;
        let between = |trains| self.0.get(&trains).into_iter().flatten();
        let trains = [before.train, after.train];
        if let Some(&(_, literal)) = between(trains).find(|(known, _)| *known == precedence) {
            return literal;
        }
        let start = |Event { train, stage }| runs[train].as_ref()?.starts.get(stage).copied();
        // An exit never ends.
        let Some((tail, head)) = start(before).zip(start(after)) else { return Literal::FALSE };
        let literal = solver.boolean(precedence.is_preferred(runs), trains);
        solver.add_arc(Arc { tail, head, length: gap, condition: literal });
        for &(back, other) in between([after.train, before.train]) {
            let apart = back.before.stage.checked_sub(after.stage).zip(before.stage.checked_sub(back.after.stage));
            if apart.is_some_and(|(there, here)| there.min(here) <= NEAR) {
                solver.add_clause([!literal, !other]);
            }
        }
        self.0.entry(trains).or_default().push((precedence, literal));
        literal
    }

    /// Has the search start from the orders of the runs' preferred paths.
    pub fn prefer(&self, solver: &mut Solver, runs: &[Option<Run>]) {
        for &(precedence, literal) in self.0.values().flatten() {
            solver.prefer(if precedence.is_preferred(runs) { literal } else { !literal });
        }
    }

    /// A solution's events in an order that keeps its precedences, given when each train starts each stage.
    /// The error has those of a cycle within one second, such as a swap.
    pub fn order(&self, solver: &Solver, starts: &[Vec<Seconds>]) -> Result<Vec<Event>, Vec<Literal>> {
        let start = |&Event { train, stage }: &Event| starts[train][stage];
        let mut waits = FxHashMap::<Event, SmallVec<[(Event, Literal); 2]>>::default();
        for &(Precedence { before, after, .. }, literal) in self.0.values().flatten() {
            if solver.holds(literal) && start(&before) == start(&after) {
                waits.entry(after).or_default().push((before, literal));
            }
        }
        let events_of = |train: usize| (0..starts[train].len()).map(move |stage| Event { train, stage });
        let mut events: Vec<_> = (0..starts.len()).flat_map(events_of).collect();
        events.sort_by_key(start);
        // `done` has how many of each train's stages are in the order. In `chain`, each waits for the next.
        let (mut order, mut done, mut chain) = (Vec::new(), vec![0; starts.len()], Vec::new());
        for event in events {
            chain.push((event, Literal::TRUE));
            while let Some(&(Event { train, stage }, _)) = chain.last() {
                let next = Event { train, stage: done[train] };
                let is_due = |(event, _): &&(Event, Literal)| done[event.train] <= event.stage;
                if next.stage > stage {
                    chain.pop();
                } else if let Some(&wait) = waits.get(&next).into_iter().flatten().find(is_due) {
                    if let Some(first) = chain.iter().position(|(event, _)| event.train == wait.0.train) {
                        return Err(chain[first + 1..].iter().chain([&wait]).map(|&(_, literal)| literal).collect());
                    }
                    chain.push(wait);
                } else {
                    order.push(next);
                    done[train] += 1;
                }
            }
        }
        Ok(order)
    }
}
