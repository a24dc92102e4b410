//! The objective, rewritten core by core as a lower bound and terms that are each at least nothing.
//!
//! Invariant: every plan below the cutoff costs the bound and the terms, or more.
//! Source: the slicing of Gange, Berg, Demirović and Stuckey (2020).

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::solver::best::lcg::{INFINITY, Literal, Ramp, Solver, Var};

/// How much of a range of values lies below a variable.
struct Term {
    var: Var,
    range: Range<i64>,
    /// Those whose costs it depends on.
    trains: Vec<usize>,
}

impl Term {
    fn at(&self, value: i64) -> i64 {
        value.clamp(self.range.start, self.range.end) - self.range.start
    }

    /// What keeps it to a height, unless it cannot pass that.
    fn at_most(&self, height: i64) -> Option<Literal> {
        (self.range.start + height < self.range.end).then(|| self.var.at_most(self.range.start + height))
    }
}

#[derive(Default)]
pub struct Objective {
    pub bound: i64,
    terms: Vec<Term>,
    positions: FxHashMap<Var, usize>,
    /// Sums that are left out of the assumptions for now, so that the next cores are apart from the last ones.
    waiting: Vec<Var>,
}

impl Objective {
    /// From what all trains cost alone.
    pub fn new(bound: i64) -> Self {
        Self { bound, ..Self::default() }
    }

    pub fn add_train(&mut self, train: usize, cost: Var, alone: i64) {
        self.add(Term { var: cost, range: alone..INFINITY, trains: vec![train] });
    }

    fn add(&mut self, term: Term) {
        self.positions.insert(term.var, self.terms.len());
        self.terms.push(term);
    }

    fn term(&self, literal: Literal) -> &Term {
        &self.terms[self.positions[&literal.var()]]
    }

    /// Returns whether there were any.
    pub fn admit_waiting(&mut self) -> bool {
        !std::mem::take(&mut self.waiting).is_empty()
    }

    /// That no term is above a height.
    pub fn assumptions(&self, height: i64) -> Vec<Literal> {
        let admitted = self.terms.iter().filter(|term| self.waiting.binary_search(&term.var).is_err());
        admitted.filter_map(|term| term.at_most(height)).collect()
    }

    /// That none of a core's terms is above a height.
    pub fn assumptions_on(&self, core: &[Literal], height: i64) -> Vec<Literal> {
        core.iter().filter_map(|&literal| self.term(literal).at_most(height)).collect()
    }

    pub fn trains_of(&self, core: &[Literal]) -> Vec<usize> {
        let mut trains: Vec<_> = core.iter().flat_map(|&literal| &self.term(literal).trains).copied().collect();
        trains.sort_unstable();
        trains.dedup();
        trains
    }

    /// The height that one of a core's terms must reach.
    pub fn weight(&self, core: &[Literal]) -> i64 {
        core.iter().map(|&literal| self.term(literal).at(literal.value())).min().unwrap_or(0)
    }

    /// Moves the core's weight from each of its terms into a new sum. That is at least the weight, so the bound
    /// rises by as much, and the rest of the sum is a new term.
    pub fn relax(&mut self, solver: &mut Solver, core: &[Literal]) {
        let (weight, trains, mut slices) = (self.weight(core), self.trains_of(core), Vec::new());
        for literal in core {
            let Term { var, range, .. } = &mut self.terms[self.positions[&literal.var()]];
            slices.push(Ramp::over(*var, &(range.start..range.start + weight)));
            range.start += weight;
        }
        self.bound += weight;
        if core.len() > 1 {
            let sum = solver.sum(slices);
            solver.add_clause([sum.at_least(weight)]);
            self.add(Term { var: sum, range: weight..weight * core.len() as i64, trains });
            self.waiting.push(sum);
        }
    }

    /// Moves what the terms are known to be into the bound, and keeps each from reaching the cutoff by itself.
    pub fn cut_off(&mut self, solver: &mut Solver, cutoff: i64) {
        while solver.settle() {
            for term in &mut self.terms {
                let known = term.at(solver.lower(term.var));
                term.range.start += known;
                self.bound += known;
            }
            let limits = self.terms.iter().filter_map(|term| term.at_most(cutoff - 1 - self.bound));
            let limits: Vec<_> = limits.filter(|&limit| !solver.holds(limit)).collect();
            if limits.is_empty() || self.bound >= cutoff {
                return;
            }
            limits.into_iter().for_each(|limit| solver.add_clause([limit]));
        }
        self.bound = self.bound.max(cutoff);
    }

    /// A variable that is at least all the terms together, as they are now.
    pub fn total(&self, solver: &mut Solver) -> Var {
        let open = self.terms.iter().filter(|term| !term.range.is_empty());
        solver.sum(open.map(|term| Ramp::over(term.var, &term.range)).collect())
    }
}
