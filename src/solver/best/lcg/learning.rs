//! Traces a contradiction back to a clause that prevents it, or to the assumptions that cause it.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::literal::{Literal, Var};
use super::trail::{ChangeId, Contradiction, Reason};
use super::{ASSUMED, Solver};

/// How many reasons deep a literal is followed to see whether the others imply it.
const DEPTH: u32 = 20;

pub enum Lesson {
    /// Its first literal is the only one that is open at `level`, where its second became false.
    Clause { literals: Vec<Literal>, level: u32, glue: u32 },
    /// One of these holds, and each denies an assumption.
    Core(Vec<Literal>),
}

#[derive(Clone, Copy, Default)]
struct Mark {
    /// As much of the change as the contradiction needs, or as the clause implies.
    needed: Option<Literal>,
    is_independent: bool,
}

/// Memory that is kept from one analysis to the next.
#[derive(Default)]
pub struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<ChangeId>,
    open: BinaryHeap<ChangeId>,
    causes: Vec<Literal>,
    /// For each variable, its change in the clause.
    in_clause: FxHashMap<Var, (ChangeId, Literal)>,
}

impl Solver {
    pub(super) fn analyse(&mut self, Contradiction(literal, reason): Contradiction) -> Lesson {
        let now = self.trail.changes.len();
        self.analysis.marks.resize(now.max(self.analysis.marks.len()), Mark::default());
        let literal = match reason {
            // Any value between the two bounds would do, and half way leaves both sides some room.
            Reason::Arc(..) | Reason::Sum(_) if literal != Literal::FALSE => {
                literal.var().at_least(literal.value().midpoint(self.trail.upper(literal.var()) + 1))
            }
            _ => literal,
        };
        self.require(!literal);
        self.require_causes(literal, reason, now as ChangeId);
        let mut core = Vec::new();
        let lesson = loop {
            let Some(id) = self.analysis.open.pop() else { break Lesson::Core(core) };
            let (change, needed) = (self.trail.changes[id as usize], self.needed(id));
            let next = self.analysis.open.peek().map(|&next| self.trail.changes[next as usize].level);
            if change.level > ASSUMED && next != Some(change.level) {
                break self.clause_from(id);
            } else if change.reason == Reason::Decision {
                core.push(!needed);
            } else {
                self.require_causes(needed, change.reason, id);
            }
        };
        let Analysis { marks, marked, .. } = &mut self.analysis;
        marked.drain(..).for_each(|id| marks[id as usize] = Mark::default());
        lesson
    }

    fn needed(&self, id: ChangeId) -> Literal {
        self.analysis.marks[id as usize].needed.unwrap_or(Literal::TRUE)
    }

    fn require(&mut self, literal: Literal) {
        let Some(id) = self.trail.cause(literal) else { return };
        let needed = &mut self.analysis.marks[id as usize].needed;
        if needed.is_none() {
            self.analysis.marked.push(id);
            self.analysis.open.push(id);
            self.branching.bump(literal.var());
        }
        *needed = Some(literal).max(*needed);
    }

    fn require_causes(&mut self, literal: Literal, reason: Reason, position: ChangeId) {
        if let Reason::Clause(clause) = reason {
            self.clauses.mark_used(clause, self.conflicts);
        }
        self.explain(literal, reason, position);
        while let Some(cause) = self.analysis.causes.pop() {
            self.require(cause);
        }
    }

    /// Adds to `causes` the literals that held before a position of the trail, and imply this one.
    fn explain(&mut self, literal: Literal, reason: Reason, position: ChangeId) {
        let (trail, causes) = (&self.trail, &mut self.analysis.causes);
        let before = causes.len();
        match reason {
            Reason::Decision => {}
            Reason::Clause(clause) => self.clauses.explain(clause, literal.var(), causes),
            Reason::Arc(arc, _) => self.differences.explain(arc, literal, trail, causes),
            Reason::NoRoom(arc) => self.differences.explain_no_room(arc, position, trail, causes),
            Reason::Sum(sum) => self.sums.explain(sum, literal, position, trail, causes),
        }
        self.work += 2 * (causes.len() - before) as u64;
    }

    /// From the one change that is left at the highest level, and those that are open below it.
    fn clause_from(&mut self, last: ChangeId) -> Lesson {
        let mut ids: Vec<_> = self.analysis.open.drain().chain([last]).collect();
        ids.sort_unstable();
        self.analysis.in_clause.clear();
        for &id in &ids {
            self.analysis.in_clause.insert(self.needed(id).var(), (id, self.needed(id)));
        }
        let mut kept: Vec<_> = self.analysis.in_clause.values().copied().collect();
        kept.sort_unstable();
        ids.iter().for_each(|&id| self.analysis.marks[id as usize].needed = None);
        kept.iter().for_each(|&(id, literal)| self.analysis.marks[id as usize].needed = Some(literal));
        // The last is never dropped, so it may stand in for any other.
        self.analysis.in_clause.insert(self.needed(last).var(), (0, self.needed(last)));
        kept.retain(|&(id, literal)| id == last || !self.follows(literal, id, id, DEPTH));
        kept.reverse();
        let mut levels: Vec<_> = kept.iter().map(|&(id, _)| self.trail.changes[id as usize].level).collect();
        levels.dedup();
        Lesson::Clause {
            literals: kept.into_iter().map(|(_, literal)| !literal).collect(),
            level: levels.get(1).copied().unwrap_or(0),
            glue: levels.len() as u32,
        }
    }

    /// Whether the clause's changes before `limit` imply a literal, which change `id` made true.
    fn follows(&mut self, literal: Literal, id: ChangeId, limit: ChangeId, depth: u32) -> bool {
        let reason = self.trail.changes[id as usize].reason;
        if reason == Reason::Decision || depth == 0 || self.analysis.marks[id as usize].is_independent {
            return false;
        }
        let start = self.analysis.causes.len();
        self.explain(literal, reason, id);
        let follows = (start..self.analysis.causes.len()).all(|index| {
            let cause = self.analysis.causes[index];
            let Some(earlier) = self.trail.cause(cause) else { return true };
            let stronger = self.analysis.in_clause.get(&cause.var());
            self.analysis.marks[earlier as usize].needed >= Some(cause)
                || stronger.is_some_and(|&(id, stronger)| id < limit && stronger >= cause)
                || self.follows(cause, earlier, limit, depth - 1)
        });
        self.analysis.causes.truncate(start);
        let mark = &mut self.analysis.marks[id as usize];
        if follows {
            mark.needed = Some(literal).max(mark.needed);
        } else {
            mark.is_independent = true;
        }
        self.analysis.marked.push(id);
        follows
    }
}
