//! Lazy clause generation: a search over Booleans and integer bounds that learns a clause from each dead end.
//!
//! It knows clauses, difference constraints and sums, and no trains. It branches on Booleans alone: once they all have
//! values, the integers' lower bounds are a solution. Constraints may be added between searches.
//!
//! Invariant: every learnt clause follows from the constraints, whatever was assumed.
//! Cost: exponential, so each search has a limit on its work.
//! Source: Ohrimenko, Stuckey and Codish (2009), with bounds as literals that need no Booleans of their own.

mod branching;
mod clauses;
mod differences;
mod learning;
mod literal;
mod sums;
#[cfg(test)]
mod tests;
mod trail;

use branching::Branching;
use clauses::Clauses;
pub use differences::Arc;
use differences::Differences;
use learning::{Analysis, Lesson};
pub use literal::{INFINITY, Literal, Var};
pub use sums::Ramp;
use sums::Sums;
use trail::{Contradiction, Reason, Trail};

/// The level of all the assumptions.
const ASSUMED: u32 = 1;
/// The conflicts between restarts are a multiple of this.
const RESTART: u32 = 50;
/// How many learnt clauses there may be at first, and how many more after each time that half are forgotten.
const FIRST_MEMORY: usize = 4000;
const MORE_MEMORY: usize = 200;

pub enum Answer {
    /// The lower bounds are a solution, until the next change to the solver.
    Solved,
    /// One of these holds in every solution, and each denies an assumption. With none, there is no solution.
    Core(Vec<Literal>),
    Unfinished,
}

#[derive(Default)]
pub struct Solver {
    trail: Trail,
    clauses: Clauses,
    differences: Differences,
    sums: Sums,
    branching: Branching,
    analysis: Analysis,
    /// How many of the trail's changes the constraints have seen.
    propagated: usize,
    is_infeasible: bool,
    conflicts: u32,
    reductions: usize,
    /// A measure of effort that does not depend on the machine.
    pub work: u64,
}

impl Solver {
    pub fn new() -> Self {
        let mut solver = Self::default();
        solver.integer(0, 0);
        solver
    }

    pub fn integer(&mut self, least: i64, most: i64) -> Var {
        self.add_var(least, most, None, [0; 2])
    }

    /// The search tries `phase` first, and branches on it only if both its owners are in scope.
    pub fn boolean(&mut self, phase: bool, owners: [usize; 2]) -> Literal {
        self.add_var(0, 1, Some(phase), owners).at_least(1)
    }

    fn add_var(&mut self, least: i64, most: i64, phase: Option<bool>, owners: [usize; 2]) -> Var {
        self.is_infeasible |= least > most;
        self.clauses.add_var();
        self.differences.add_var();
        self.sums.add_var();
        self.branching.add_var(phase, owners);
        self.work += 20;
        self.trail.add_var(least, most)
    }

    /// About how much memory it takes, with what its caller keeps for each variable.
    pub fn bytes(&self) -> usize {
        1000 * self.trail.vars() + 32 * self.clauses.size()
    }

    pub fn lower(&self, var: Var) -> i64 {
        self.trail.lower(var)
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.trail.holds(literal)
    }

    /// Has the search try a Boolean literal before its opposite.
    pub fn prefer(&mut self, literal: Literal) {
        self.branching.prefer(literal);
    }

    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        self.back_to(0);
        let mut open: smallvec::SmallVec<[_; 8]> =
            literals.into_iter().filter(|&literal| !self.holds(!literal)).collect();
        open.sort_unstable();
        open.dedup_by_key(|literal| literal.var());
        self.work += 10;
        match open[..] {
            _ if open.iter().any(|&literal| self.holds(literal)) => {}
            _ if open.windows(2).any(|pair| pair[0] == !pair[1]) => {}
            [] => self.is_infeasible = true,
            [only] => self.is_infeasible |= self.trail.set(only, Reason::Decision).is_err(),
            _ => drop(self.clauses.add(&open, 0, 0)),
        }
    }

    pub fn add_arc(&mut self, arc: Arc) {
        self.back_to(0);
        self.is_infeasible |= self.differences.add(arc, &mut self.trail).is_err();
    }

    /// A new variable that is at least the sum of the ramps.
    pub fn sum(&mut self, ramps: Vec<Ramp>) -> Var {
        self.back_to(0);
        let total = self.integer(0, INFINITY);
        self.sums.add(total, ramps);
        total
    }

    /// Leaves the bounds that hold without any assumption. Returns whether there may still be a solution.
    pub fn settle(&mut self) -> bool {
        self.back_to(0);
        self.is_infeasible = self.is_infeasible || self.propagate().is_err();
        !self.is_infeasible
    }

    /// Looks for a solution in which the assumptions hold, until its work reaches a limit. Each is of a variable of its
    /// own. `scope` says for each owner whether its Booleans need values.
    pub fn solve(
        &mut self,
        assumptions: &[Literal],
        scope: &[bool],
        limit: u64,
        must_stop: &dyn Fn() -> bool,
    ) -> Answer {
        self.back_to(0);
        self.branching.widen(scope);
        let (mut restarts, mut until_restart) = (0, RESTART);
        for step in 1_u64.. {
            if self.is_infeasible {
                return Answer::Core(Vec::new());
            }
            if let Err(contradiction) = self.propagate() {
                if let Some(core) = self.learn(contradiction) {
                    return Answer::Core(core);
                }
                until_restart = until_restart.saturating_sub(1);
            } else if self.trail.level() == 0 {
                if let Some(core) = self.assume(assumptions) {
                    return Answer::Core(core);
                }
            } else if self.work >= limit || (step.is_multiple_of(64) && must_stop()) {
                break;
            } else if until_restart == 0 {
                restarts += 1;
                until_restart = RESTART * luby(restarts);
                self.back_to(if self.has_too_many_clauses() { 0 } else { ASSUMED });
            } else if let Some(decision) = self.branching.next(&self.trail, scope) {
                self.work += 8;
                self.trail.open_level();
                self.is_infeasible = self.trail.set(decision, Reason::Decision).is_err();
            } else {
                return Answer::Solved;
            }
        }
        Answer::Unfinished
    }

    fn has_too_many_clauses(&self) -> bool {
        self.clauses.forgettable > FIRST_MEMORY + self.reductions * MORE_MEMORY
    }

    /// Leaves the root. Returns a core if an assumption is false there.
    fn assume(&mut self, assumptions: &[Literal]) -> Option<Vec<Literal>> {
        if self.has_too_many_clauses() {
            self.work += self.clauses.size() as u64;
            self.clauses.forget(&self.trail);
            self.reductions += 1;
        }
        self.trail.open_level();
        self.propagated = 0;
        let denied = assumptions.iter().find(|&&assumption| self.trail.set(assumption, Reason::Decision).is_err())?;
        Some(vec![(-denied.var()).at_least(self.lower(-denied.var()))])
    }

    /// Jumps back to where a new clause forces a literal, unless the assumptions alone are at fault.
    fn learn(&mut self, contradiction: Contradiction) -> Option<Vec<Literal>> {
        self.conflicts = self.conflicts.wrapping_add(1);
        let lesson = if self.trail.level() == 0 { Lesson::Core(Vec::new()) } else { self.analyse(contradiction) };
        self.branching.decay();
        match lesson {
            Lesson::Core(core) => {
                self.add_clause(core.iter().copied());
                Some(core)
            }
            Lesson::Clause { literals, level, glue } => {
                self.back_to(level);
                let reason = match literals[..] {
                    [_] => Reason::Decision,
                    _ => Reason::Clause(self.clauses.add(&literals, glue, self.conflicts)),
                };
                self.trail.set(literals[0], reason).err().and_then(|contradiction| self.learn(contradiction))
            }
        }
    }

    fn propagate(&mut self) -> Result<(), Contradiction> {
        loop {
            while let Some(&change) = self.trail.changes.get(self.propagated) {
                self.work += 4;
                self.clauses.propagate(&change, &mut self.trail, &mut self.work)?;
                if self.trail.lower(change.var) == change.after {
                    self.differences.propagate(change.var, &mut self.trail, &mut self.work)?;
                    self.sums.wake(change.var);
                }
                self.propagated += 1;
            }
            let Some(sum) = self.sums.next_woken() else { return Ok(()) };
            self.sums.propagate(sum, &mut self.trail, &mut self.work)?;
        }
    }

    fn back_to(&mut self, level: u32) {
        if self.trail.level() > level {
            self.trail.undo_above(level, |var| self.branching.release(var));
            self.propagated = self.trail.changes.len();
            while self.sums.next_woken().is_some() {}
        }
    }
}

/// The sequence 1, 1, 2, 1, 1, 2, 4 and so on, of Luby, Sinclair and Zuckerman (1993).
fn luby(index: u32) -> u32 {
    let half = 1 << (index + 1).ilog2();
    if index + 2 == 2 * half { half } else { luby(index + 1 - half) }
}
