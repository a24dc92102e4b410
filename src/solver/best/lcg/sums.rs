//! Constraints that a variable is at least a sum of rising functions of others.

use std::collections::VecDeque;
use std::ops::Range;

use smallvec::SmallVec;

use super::literal::{INFINITY, Literal, Var};
use super::trail::{ChangeId, Contradiction, Reason, Trail};

/// Nothing below `threshold`, and from there `step`, and `slope` for each unit more, up to `most`.
#[derive(Clone, Copy, Debug)]
pub struct Ramp {
    pub var: Var,
    pub threshold: i64,
    pub step: i64,
    pub slope: i64,
    pub most: i64,
}

impl Ramp {
    /// How much of a range of values lies below the variable.
    pub fn over(var: Var, range: &Range<i64>) -> Self {
        Self { var, threshold: range.start, step: 0, slope: 1, most: range.end - range.start }
    }

    fn at(&self, value: i64) -> i64 {
        if value < self.threshold { 0 } else { self.most.min(self.step + self.slope * (value - self.threshold)) }
    }

    /// What makes it at least a positive height.
    fn reaches(&self, height: i64) -> Literal {
        self.var.at_least(match height - self.step {
            _ if height > self.most => INFINITY + 1,
            ..=0 => self.threshold,
            _ if self.slope == 0 => INFINITY + 1,
            rest => self.threshold + (rest + self.slope - 1) / self.slope,
        })
    }
}

struct Sum {
    total: Var,
    ramps: Vec<Ramp>,
    is_queued: bool,
}

#[derive(Default)]
pub struct Sums {
    all: Vec<Sum>,
    /// For each variable, the sums that a rise of it tightens.
    watchers: Vec<SmallVec<[u32; 4]>>,
    queue: VecDeque<u32>,
}

impl Sums {
    pub fn add_var(&mut self) {
        self.watchers.extend([SmallVec::new(), SmallVec::new()]);
    }

    pub fn add(&mut self, total: Var, ramps: Vec<Ramp>) {
        let id = self.all.len() as u32;
        for var in ramps.iter().map(|ramp| ramp.var).chain([-total]) {
            self.watchers[var.index()].push(id);
        }
        self.all.push(Sum { total, ramps, is_queued: true });
        self.queue.push_back(id);
    }

    pub fn wake(&mut self, var: Var) {
        for &id in &self.watchers[var.index()] {
            if !std::mem::replace(&mut self.all[id as usize].is_queued, true) {
                self.queue.push_back(id);
            }
        }
    }

    pub fn next_woken(&mut self) -> Option<u32> {
        self.queue.pop_front().inspect(|&id| self.all[id as usize].is_queued = false)
    }

    pub fn propagate(&self, id: u32, trail: &mut Trail, work: &mut u64) -> Result<(), Contradiction> {
        let Sum { total, ramps, .. } = &self.all[id as usize];
        *work += 1 + ramps.len() as u64;
        let least: i64 = ramps.iter().map(|ramp| ramp.at(trail.lower(ramp.var))).sum();
        trail.set(total.at_least(least), Reason::Sum(id))?;
        let room = trail.upper(*total) - least;
        if room > INFINITY / 2 {
            return Ok(());
        }
        for ramp in ramps {
            let height = ramp.at(trail.lower(ramp.var)) + room;
            if ramp.at(trail.upper(ramp.var)) > height {
                trail.set(!ramp.reaches(height + 1), Reason::Sum(id))?;
            }
        }
        Ok(())
    }

    /// The bounds before a position of the trail that would break the sum if a literal were false, made as weak as
    /// that allows.
    pub fn explain(&self, id: u32, literal: Literal, position: ChangeId, trail: &Trail, causes: &mut Vec<Literal>) {
        let (Sum { total, ramps, .. }, denial) = (&self.all[id as usize], !literal);
        let bound = |var| if var == denial.var() { denial.value() } else { trail.lower_before(var, position) };
        let heights: SmallVec<[i64; 16]> = ramps.iter().map(|ramp| ramp.at(bound(ramp.var))).collect();
        let most = -bound(-*total);
        let mut excess = heights.iter().sum::<i64>() - most - 1;
        debug_assert!(excess >= 0);
        let mut last = None;
        for (ramp, height) in ramps.iter().zip(heights).filter(|(ramp, _)| ramp.var != denial.var()) {
            let above_root = height - ramp.at(trail.lower_at_root(ramp.var));
            if above_root <= excess {
                excess -= above_root;
            } else {
                causes.push(ramp.reaches(height));
                last = Some((ramp, height));
            }
        }
        if -*total != denial.var() {
            causes.push(total.at_most(most + excess));
        } else if let Some((ramp, height)) = last {
            causes.pop();
            causes.push(ramp.reaches(height - excess));
        }
    }
}
