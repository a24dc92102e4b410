//! The problem with only those trains and clashes that have come up so far.
//!
//! A train stays on its path in a plan until it is let in. Two trains get a choice of order on a resource only once a
//! solution has had them clash there.
//!
//! Invariant: every plan is a solution, so whatever holds for all solutions holds for all plans.

use rustc_hash::FxHashSet;

use super::occupations::{Hold, Journey, Occupations};
use super::precedences::{Event, Precedence, Precedences};
use super::run::Run;
use crate::dispatch::Use;
use crate::solver::best::lcg::{Literal, Solver, Var};
use crate::solver::best::timeline::Path;
use crate::solver::model::{Model, Timestamp};

/// What the solver's solution turns out to be.
pub enum Verdict {
    Plan(Vec<Path>),
    /// It breaks constraints that have now been added, or runs into these trains, which have to be let in.
    Flawed(Vec<usize>),
}

pub struct Relaxation<'a> {
    model: &'a Model,
    pub solver: Solver,
    /// Of the trains that have been let in.
    runs: Vec<Option<Run>>,
    /// The plan that the other trains keep to, and what it occupies.
    paths: Vec<Path>,
    planned: Occupations,
    precedences: Precedences,
    separated: FxHashSet<(usize, [Hold; 2])>,
}

impl<'a> Relaxation<'a> {
    /// With every train on its path in a plan. If the paths are empty, all must be let in.
    pub fn new(model: &'a Model, paths: Vec<Path>) -> Self {
        let journey = |path: &Path| path.iter().map(|&(op, start)| (model.uses(op), start.second())).collect();
        Self {
            model,
            solver: Solver::new(),
            runs: (0..model.trains()).map(|_| None).collect(),
            planned: Occupations::of(model.resources, paths.iter().map(journey).enumerate()),
            paths,
            precedences: Precedences::default(),
            separated: FxHashSet::default(),
        }
    }

    pub fn is_in(&self, train: usize) -> bool {
        self.runs[train].is_some()
    }

    pub fn let_in(&mut self, train: usize) {
        self.runs[train] = Some(Run::new(&mut self.solver, self.model, train, &self.paths[train]));
    }

    /// A variable that is at least what a train costs, once it is in.
    pub fn cost_of(&mut self, train: usize) -> Var {
        let ramps = self.runs[train].as_mut().map(|run| run.costs(&mut self.solver, self.model));
        self.solver.sum(ramps.unwrap_or_default())
    }

    /// Has the search start from the routes and orders of a plan.
    pub fn prefer(&mut self, paths: &[Path]) {
        self.solver.settle();
        for (run, path) in self.runs.iter_mut().zip(paths).filter_map(|(run, path)| Some((run.as_mut()?, path))) {
            run.prefer(&mut self.solver, path);
        }
        self.precedences.prefer(&mut self.solver, &self.runs);
    }

    /// Holds the solver's solution against the whole problem.
    pub fn judge(&mut self) -> Verdict {
        let occupations = self.occupations(&vec![true; self.runs.len()]);
        let mut met = occupations.trains_touched_in(&self.planned, self.model.longest_release);
        met.retain(|&train| !self.is_in(train));
        if self.separate_all(&occupations) || !met.is_empty() {
            return Verdict::Flawed(met);
        }
        let starts =
            |run: &Option<Run>| run.iter().flat_map(|run| &run.starts).map(|&start| self.solver.lower(start)).collect();
        match self.precedences.order(&self.solver, &self.runs.iter().map(starts).collect::<Vec<_>>()) {
            Ok(events) => Verdict::Plan(self.paths_from(&events)),
            Err(cycle) => {
                self.solver.add_clause(cycle.into_iter().map(|literal| !literal));
                Verdict::Flawed(Vec::new())
            }
        }
    }

    /// Keeps apart those of some trains that clash in the solver's solution. Returns whether any did.
    pub fn separate_among(&mut self, scope: &[bool]) -> bool {
        let occupations = self.occupations(scope);
        self.separate_all(&occupations)
    }

    fn occupations(&mut self, scope: &[bool]) -> Occupations {
        let (model, solver, mut stages) = (self.model, &self.solver, 0);
        let journey = |(train, run): (usize, &Option<Run>)| -> Option<(usize, Journey<'a>)> {
            let run = run.as_ref().filter(|_| scope[train])?;
            stages += run.starts.len() as u64;
            let steps = run.steps_taken(solver).into_iter().zip(&run.starts);
            Some((train, steps.map(|(step, &start)| (model.uses(step.op), solver.lower(start))).collect()))
        };
        let occupations = Occupations::of(model.resources, self.runs.iter().enumerate().filter_map(journey));
        self.solver.work += 10 * stages + model.resources as u64;
        occupations
    }

    fn separate_all(&mut self, occupations: &Occupations) -> bool {
        let mut clashes = occupations.touching();
        clashes.retain(|clash| !self.separated.contains(clash));
        for &(resource, holds) in &clashes {
            self.separate(resource, holds);
            // Two trains that clash on one track are likely to try those beside it next.
            let [own, other] = holds.map(|hold| self.alternatives(resource, hold));
            for (parallel, own) in own {
                for &(_, other) in other.iter().filter(|&&(resource, _)| resource == parallel) {
                    self.separate(parallel, [own, other]);
                }
            }
        }
        !clashes.is_empty()
    }

    /// The resources that a train could have instead of one, over the same stages.
    fn alternatives(&self, resource: usize, hold: Hold) -> Vec<(usize, Hold)> {
        let steps = self.runs[hold.train].iter().flat_map(|run| &run.stages[hold.last]);
        let uses = steps.filter(|step| !self.model.holds(step.op, resource)).flat_map(|step| self.model.uses(step.op));
        let alike = uses.filter(|held| (held.release > 0) == (hold.release > 0));
        let mut holds: Vec<_> = alike.map(|held| (held.resource, Hold { release: held.release, ..hold })).collect();
        holds.sort_unstable();
        holds.dedup();
        holds
    }

    /// If both trains have these holds of the resource, then one is over before the other starts.
    fn separate(&mut self, resource: usize, holds: [Hold; 2]) {
        if !self.separated.insert((resource, holds)) {
            return;
        }
        let (model, solver, mut clause) = (self.model, &mut self.solver, Vec::new());
        for Hold { train, first, last, release } in holds {
            let Some(run) = &mut self.runs[train] else { return };
            for stage in first..=last {
                let is_held = |held: &Use| held.resource == resource && (stage < last || held.release >= release);
                clause.push(!run.takes(solver, stage, |_, step| model.uses(step.op).iter().any(is_held)));
            }
        }
        if !clause.contains(&Literal::TRUE) {
            for [ahead, behind] in [holds, [holds[1], holds[0]]] {
                let before = Event { train: ahead.train, stage: ahead.last + 1 };
                let after = Event { train: behind.train, stage: behind.first };
                let precedence = Precedence { before, after, gap: ahead.release };
                clause.push(self.precedences.literal_of(solver, &self.runs, precedence));
            }
            solver.add_clause(clause);
        }
    }

    fn paths_from(&self, events: &[Event]) -> Vec<Path> {
        let steps: Vec<_> =
            self.runs.iter().map(|run| run.as_ref().map(|run| (run, run.steps_taken(&self.solver)))).collect();
        let kept = |(train, path): (usize, &Path)| if self.is_in(train) { Path::new() } else { path.clone() };
        let mut paths: Vec<_> = self.paths.iter().enumerate().map(kept).collect();
        let mut clock = Timestamp::BEFORE;
        for &Event { train, stage } in events {
            if let Some((run, steps)) = steps[train].as_ref().filter(|(_, steps)| !steps[stage].continues) {
                clock = clock.after(0).max(Timestamp::at(self.solver.lower(run.starts[stage])));
                paths[train].push((steps[stage].op, clock));
            }
        }
        paths
    }
}
