//! The variables' present bounds, and the changes that led to them.

use super::literal::{Literal, Var};

/// A position on the trail, or `NO_CHANGE`.
pub type ChangeId = u32;
pub const NO_CHANGE: ChangeId = ChangeId::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Also an assumption, or a fact at the root.
    Decision,
    Clause(u32),
    /// An arc passed on a change of its tail.
    Arc(u32, ChangeId),
    /// The bounds leave no room for an arc, so its condition is false.
    NoRoom(u32),
    Sum(u32),
}

/// A rise of a variable's lower bound.
#[derive(Clone, Copy)]
pub struct Change {
    pub var: Var,
    pub before: i64,
    pub after: i64,
    /// The same variable's change before this one.
    pub previous: ChangeId,
    pub level: u32,
    pub reason: Reason,
}

/// A literal that is false follows for a reason.
pub struct Contradiction(pub Literal, pub Reason);

#[derive(Default)]
pub struct Trail {
    pub changes: Vec<Change>,
    bounds: Vec<i64>,
    root_bounds: Vec<i64>,
    latest: Vec<ChangeId>,
    /// Where each level above the root starts.
    levels: Vec<usize>,
}

impl Trail {
    pub fn add_var(&mut self, least: i64, most: i64) -> Var {
        let var = Var::numbered(self.vars());
        self.bounds.extend([least, -most]);
        self.root_bounds.extend([least, -most]);
        self.latest.extend([NO_CHANGE; 2]);
        var
    }

    pub fn vars(&self) -> usize {
        self.bounds.len() / 2
    }

    pub fn lower(&self, var: Var) -> i64 {
        self.bounds[var.index()]
    }

    pub fn upper(&self, var: Var) -> i64 {
        -self.lower(-var)
    }

    /// Valid above the root.
    pub fn lower_at_root(&self, var: Var) -> i64 {
        self.root_bounds[var.index()]
    }

    pub fn lower_before(&self, var: Var, position: ChangeId) -> i64 {
        let (mut bound, mut id) = (self.lower(var), self.latest(var));
        while let Some(change) = self.changes.get(id as usize).filter(|_| id >= position) {
            (bound, id) = (change.before, change.previous);
        }
        bound
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.lower(literal.var()) >= literal.value()
    }

    pub fn latest(&self, var: Var) -> ChangeId {
        self.latest[var.index()]
    }

    /// The change that made a true literal true. None if it holds at the root.
    pub fn cause(&self, literal: Literal) -> Option<ChangeId> {
        if self.lower_at_root(literal.var()) >= literal.value() {
            return None;
        }
        let mut id = self.latest(literal.var());
        while self.changes[id as usize].before >= literal.value() {
            id = self.changes[id as usize].previous;
        }
        Some(id)
    }

    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    pub fn level_start(&self) -> ChangeId {
        self.levels.last().map_or(0, |&start| start as ChangeId)
    }

    pub fn set(&mut self, literal: Literal, reason: Reason) -> Result<(), Contradiction> {
        let (var, after) = (literal.var(), literal.value());
        let before = self.lower(var);
        if after > self.upper(var) {
            return Err(Contradiction(literal, reason));
        }
        if after > before {
            let previous = std::mem::replace(&mut self.latest[var.index()], self.changes.len() as ChangeId);
            self.changes.push(Change { var, before, after, previous, level: self.level(), reason });
            self.bounds[var.index()] = after;
        }
        Ok(())
    }

    /// The changes at the root are never undone or explained, so leaving it forgets them.
    pub fn open_level(&mut self) {
        if self.levels.is_empty() {
            for change in self.changes.drain(..) {
                self.latest[change.var.index()] = NO_CHANGE;
                self.root_bounds[change.var.index()] = change.after;
            }
        }
        self.levels.push(self.changes.len());
    }

    pub fn undo_above(&mut self, level: u32, mut on_undo: impl FnMut(Var)) {
        let Some(&start) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        for change in self.changes.drain(start..).rev() {
            self.bounds[change.var.index()] = change.before;
            self.latest[change.var.index()] = change.previous;
            on_undo(change.var);
        }
    }
}
