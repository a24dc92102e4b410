//! Difference constraints that hold under a condition: `head ≥ tail + length`.
//!
//! Each is kept twice, the second time between the negated variables, which carries upper bounds back.

use super::literal::{INFINITY, Literal, Var};
use super::trail::{ChangeId, Contradiction, NO_CHANGE, Reason, Trail};

#[derive(Clone, Copy)]
pub struct Arc {
    pub tail: Var,
    pub head: Var,
    pub length: i64,
    pub condition: Literal,
}

/// An arc as its tail lists it.
#[derive(Clone, Copy)]
struct Outgoing {
    head: Var,
    id: u32,
    length: i64,
    condition: Literal,
}

#[derive(Default)]
pub struct Differences {
    arcs: Vec<Arc>,
    outgoing: Vec<Vec<Outgoing>>,
    /// For each variable, the arcs whose condition is a bound on it.
    conditional: Vec<Vec<u32>>,
}

impl Differences {
    pub fn add_var(&mut self) {
        self.outgoing.extend([Vec::new(), Vec::new()]);
        self.conditional.extend([Vec::new(), Vec::new()]);
    }

    pub fn add(&mut self, arc: Arc, trail: &mut Trail) -> Result<(), Contradiction> {
        for arc in [arc, Arc { tail: -arc.head, head: -arc.tail, ..arc }] {
            let (id, Arc { head, length, condition, .. }) = (self.arcs.len() as u32, arc);
            self.arcs.push(arc);
            self.outgoing[arc.tail.index()].push(Outgoing { head, id, length, condition });
            self.conditional[condition.var().index()].extend((condition != Literal::TRUE).then_some(id));
            self.revise(id, trail)?;
        }
        Ok(())
    }

    pub fn propagate(&self, var: Var, trail: &mut Trail, work: &mut u64) -> Result<(), Contradiction> {
        self.conditional[var.index()].iter().try_for_each(|&id| self.revise(id, trail))?;
        let (outgoing, bound) = (&self.outgoing[var.index()], trail.lower(var));
        *work += outgoing.len() as u64 / 2;
        for arc in outgoing {
            let reach = bound + arc.length;
            if reach > trail.lower(arc.head)
                && (trail.holds(arc.condition) || (reach > trail.upper(arc.head) && !trail.holds(!arc.condition)))
            {
                self.revise(arc.id, trail)?;
            }
        }
        Ok(())
    }

    fn revise(&self, id: u32, trail: &mut Trail) -> Result<(), Contradiction> {
        let Arc { tail, head, length, condition } = self.arcs[id as usize];
        let reach = trail.lower(tail) + length;
        // An upper bound that only says that there is none is not worth passing on.
        if reach <= trail.lower(head) || reach < -INFINITY / 2 {
            return Ok(());
        }
        let has_room = reach <= trail.upper(head);
        if !trail.holds(condition) {
            return if has_room { Ok(()) } else { trail.set(!condition, Reason::NoRoom(id)) };
        }
        let reason = Reason::Arc(id, trail.latest(tail));
        // Round a cycle, the bounds would rise for ever. A head that has already risen on this level may be on one.
        let has_risen = (trail.level_start()..NO_CHANGE).contains(&trail.latest(head));
        if (has_risen || !has_room) && self.path_to(id, trail).any(|arc| arc.tail == head) {
            return Err(Contradiction(Literal::FALSE, reason));
        }
        trail.set(head.at_least(reach), reason)
    }

    /// An arc, and back from it those that passed its tail's bound on, on the present level.
    fn path_to(&self, id: u32, trail: &Trail) -> impl Iterator<Item = &Arc> {
        let since = trail.level_start();
        let first = (id, trail.latest(self.arcs[id as usize].tail));
        let before = move |&(_, change): &(u32, ChangeId)| match trail.changes.get(change as usize)?.reason {
            Reason::Arc(id, earlier) if change >= since => Some((id, earlier)),
            _ => None,
        };
        std::iter::successors(Some(first), before).map(|(id, _)| &self.arcs[id as usize])
    }

    /// Why an arc made a literal true. If that is `FALSE`, it has just closed a cycle of positive length.
    pub fn explain(&self, id: u32, literal: Literal, trail: &Trail, causes: &mut Vec<Literal>) {
        let Arc { tail, head, length, condition } = self.arcs[id as usize];
        if literal != Literal::FALSE {
            return causes.extend([condition, tail.at_least(literal.value() - length)]);
        }
        for arc in self.path_to(id, trail) {
            causes.push(arc.condition);
            if arc.tail == head {
                break;
            }
        }
    }

    /// Why there was no room for an arc at a position of the trail.
    pub fn explain_no_room(&self, id: u32, position: ChangeId, trail: &Trail, causes: &mut Vec<Literal>) {
        let Arc { tail, head, length, .. } = self.arcs[id as usize & !1];
        let (reach, room) = (trail.lower_before(tail, position) + length, -trail.lower_before(-head, position));
        let split = if trail.lower_at_root(tail) + length > room {
            trail.lower_at_root(tail) + length
        } else if -trail.lower_at_root(-head) < reach {
            1 - trail.lower_at_root(-head)
        } else {
            reach.midpoint(room + 1)
        };
        causes.extend([tail.at_least(split - length), !head.at_least(split)]);
    }
}
