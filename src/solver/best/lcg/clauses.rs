//! Clauses over bounds, each watched at two literals.

use super::literal::{Literal, Var};
use super::trail::{Change, Contradiction, Reason, Trail};

/// A learnt clause that spans no more levels than this is never forgotten.
const KEPT_GLUE: u32 = 2;

#[derive(Clone, Copy)]
struct Clause {
    start: u32,
    length: u32,
    /// The levels that it spanned when it was learnt, and zero for a given one.
    glue: u32,
    /// The conflict in which it last took part.
    used: u32,
}

#[derive(Clone, Copy)]
struct Watch {
    /// The watched literal is false once this holds.
    trigger: Literal,
    /// Another literal. While it is true, the clause need not be read.
    blocker: Literal,
    clause: u32,
    is_binary: bool,
}

#[derive(Default)]
pub struct Clauses {
    all: Vec<Clause>,
    literals: Vec<Literal>,
    watches: Vec<Vec<Watch>>,
    /// How many could be forgotten.
    pub forgettable: usize,
}

impl Clauses {
    pub fn add_var(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    /// Watches the first two literals.
    pub fn add(&mut self, literals: &[Literal], glue: u32, now: u32) -> u32 {
        let clause = self.all.len() as u32;
        self.all.push(Clause { start: self.literals.len() as u32, length: literals.len() as u32, glue, used: now });
        self.literals.extend(literals);
        self.forgettable += usize::from(glue > KEPT_GLUE);
        for (own, other) in [(0, 1), (1, 0)] {
            let (trigger, blocker) = (!literals[own], literals[other]);
            self.watches[trigger.var().index()].push(Watch {
                trigger,
                blocker,
                clause,
                is_binary: literals.len() == 2,
            });
        }
        clause
    }

    pub fn size(&self) -> usize {
        self.literals.len()
    }

    pub fn mark_used(&mut self, clause: u32, now: u32) {
        self.all[clause as usize].used = now;
    }

    /// Why a clause bounded a variable.
    pub fn explain(&self, clause: u32, var: Var, causes: &mut Vec<Literal>) {
        let Clause { start, length, .. } = self.all[clause as usize];
        let literals = &self.literals[start as usize..][..length as usize];
        causes.extend(literals.iter().filter(|literal| literal.var() != var).map(|&literal| !literal));
    }

    pub fn propagate(&mut self, change: &Change, trail: &mut Trail, work: &mut u64) -> Result<(), Contradiction> {
        let mut watches = std::mem::take(&mut self.watches[change.var.index()]);
        let newly_true = change.var.at_least(change.before + 1)..=change.var.at_least(change.after);
        let (mut position, mut result) = (0, Ok(()));
        *work += watches.len() as u64 / 4;
        while let Some(watch) = watches.get_mut(position) {
            position += 1;
            if !newly_true.contains(&watch.trigger) || trail.holds(watch.blocker) {
                continue;
            }
            *work += 2;
            if !watch.is_binary && self.move_watch(watch, trail) {
                position -= 1;
                watches.swap_remove(position);
            } else if let Err(contradiction) = trail.set(watch.blocker, Reason::Clause(watch.clause)) {
                result = Err(contradiction);
                break;
            }
        }
        self.watches[change.var.index()] = watches;
        result
    }

    /// Whether the watch went to a literal that is not false. If not, its blocker is the one literal left.
    fn move_watch(&mut self, watch: &mut Watch, trail: &Trail) -> bool {
        let Clause { start, length, .. } = self.all[watch.clause as usize];
        let literals = &mut self.literals[start as usize..][..length as usize];
        if literals[0] == !watch.trigger {
            literals.swap(0, 1);
        }
        watch.blocker = literals[0];
        if trail.holds(watch.blocker) {
            return false;
        }
        let Some(open) = literals[2..].iter().position(|&literal| !trail.holds(!literal)) else { return false };
        literals.swap(1, open + 2);
        let trigger = !literals[1];
        self.watches[trigger.var().index()].push(Watch { trigger, ..*watch });
        true
    }

    /// At the root, with nothing left to propagate: drops what is settled, and the half of the learnt clauses that
    /// have gone unused for longest.
    pub fn forget(&mut self, trail: &Trail) {
        let mut uses: Vec<_> =
            self.all.iter().filter(|clause| clause.glue > KEPT_GLUE).map(|clause| clause.used).collect();
        uses.sort_unstable();
        let recent = uses.get(uses.len() / 2).copied().unwrap_or(0);
        let (all, literals) = (std::mem::take(&mut self.all), std::mem::take(&mut self.literals));
        self.watches.iter_mut().for_each(Vec::clear);
        self.forgettable = 0;
        let mut open = Vec::new();
        for clause in all.into_iter().filter(|clause| clause.glue <= KEPT_GLUE || clause.used >= recent) {
            let own = &literals[clause.start as usize..][..clause.length as usize];
            if !own.iter().any(|&literal| trail.holds(literal)) {
                open.clear();
                open.extend(own.iter().filter(|&&literal| !trail.holds(!literal)));
                self.add(&open, clause.glue, clause.used);
            }
        }
    }
}
