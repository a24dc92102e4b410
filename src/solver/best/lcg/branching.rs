//! Chooses the Boolean that took part in most conflicts of late, and gives it the value that it had last.

use super::literal::{Literal, Var};
use super::trail::Trail;

/// In place of a position in the heap.
const ABSENT: u32 = u32::MAX;
const SET_ASIDE: u32 = ABSENT - 1;
/// What a conflict counts for, against the one after it.
const DECAY: f64 = 0.9;
/// Activities are scaled down before they pass this.
const HIGHEST: f64 = 1e100;

#[derive(Clone, Copy)]
struct Entry {
    activity: f64,
    position: u32,
    /// None for a variable that is never branched on.
    phase: Option<bool>,
    owners: [u32; 2],
}

impl Entry {
    fn is_in(&self, scope: &[bool]) -> bool {
        self.owners.iter().all(|&owner| scope[owner as usize])
    }
}

pub struct Branching {
    entries: Vec<Entry>,
    /// A binary heap of the variables' numbers, the most active first.
    heap: Vec<u32>,
    increment: f64,
    /// Taken from the heap for being out of a search's scope.
    set_aside: Vec<u32>,
}

impl Default for Branching {
    fn default() -> Self {
        Self { entries: Vec::new(), heap: Vec::new(), increment: 1.0, set_aside: Vec::new() }
    }
}

impl Branching {
    pub fn add_var(&mut self, phase: Option<bool>, owners: [usize; 2]) {
        self.entries.push(Entry { activity: 0.0, position: ABSENT, phase, owners: owners.map(|owner| owner as u32) });
        if phase.is_some() {
            self.insert(self.entries.len() - 1);
        }
    }

    /// Notes that a variable's lower bound was undone.
    pub fn release(&mut self, var: Var) {
        let entry = &mut self.entries[var.number()];
        if let Some(phase) = &mut entry.phase {
            *phase = var == Var::numbered(var.number());
            if entry.position == ABSENT {
                self.insert(var.number());
            }
        }
    }

    pub fn prefer(&mut self, literal: Literal) {
        self.release(literal.var());
    }

    pub fn bump(&mut self, var: Var) {
        let entry = &mut self.entries[var.number()];
        entry.activity += self.increment;
        if entry.position < SET_ASIDE {
            let position = entry.position as usize;
            self.sift_up(position, var.number() as u32);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > HIGHEST {
            self.entries.iter_mut().for_each(|entry| entry.activity /= HIGHEST);
            self.increment /= HIGHEST;
        }
    }

    /// Lets a new search branch on those that the last one left out, if they are in its scope.
    pub fn widen(&mut self, scope: &[bool]) {
        let mut set_aside = std::mem::take(&mut self.set_aside);
        for number in
            set_aside.extract_if(.., |&mut number| self.entries[number as usize].is_in(scope)).collect::<Vec<_>>()
        {
            self.insert(number as usize);
        }
        self.set_aside = set_aside;
    }

    pub fn next(&mut self, trail: &Trail, scope: &[bool]) -> Option<Literal> {
        loop {
            let number = self.pop()?;
            let (var, entry) = (Var::numbered(number), &mut self.entries[number]);
            if !entry.is_in(scope) {
                entry.position = SET_ASIDE;
                self.set_aside.push(number as u32);
            } else if trail.lower(var) < trail.upper(var) {
                return Some(if entry.phase == Some(true) { var.at_least(1) } else { var.at_most(0) });
            }
        }
    }

    fn activity(&self, number: u32) -> f64 {
        self.entries[number as usize].activity
    }

    fn put(&mut self, position: usize, number: u32) {
        self.heap[position] = number;
        self.entries[number as usize].position = position as u32;
    }

    fn insert(&mut self, number: usize) {
        self.heap.push(number as u32);
        self.sift_up(self.heap.len() - 1, number as u32);
    }

    fn sift_up(&mut self, mut position: usize, number: u32) {
        while position > 0 && self.activity(self.heap[(position - 1) / 2]) < self.activity(number) {
            self.put(position, self.heap[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.put(position, number);
    }

    fn pop(&mut self) -> Option<usize> {
        let (top, last) = (*self.heap.first()?, self.heap.pop()?);
        let mut position = 0;
        while let Some(&left) = self.heap.get(2 * position + 1) {
            let right = self.heap.get(2 * position + 2).filter(|&&right| self.activity(right) > self.activity(left));
            let child = 2 * position + 1 + usize::from(right.is_some());
            if self.activity(self.heap[child]) <= self.activity(last) {
                break;
            }
            self.put(position, self.heap[child]);
            position = child;
        }
        if !self.heap.is_empty() {
            self.put(position, last);
        }
        self.entries[top as usize].position = ABSENT;
        Some(top as usize)
    }
}
