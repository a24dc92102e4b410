//! One train's variables and constraints: its route, its times and its cost.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::dispatch::{DelayCost, Seconds};
use crate::solver::best::lcg::{Arc, INFINITY, Literal, Ramp, Solver, Var};
use crate::solver::best::stages::{Stage, Step, stages_of};
use crate::solver::best::timeline::Path;
use crate::solver::model::Model;

/// In a stage with more steps, no clauses say that only one is taken: taking more never helps.
const WIDEST_EXCLUSIVE: usize = 32;

type Literals = SmallVec<[Literal; 4]>;

pub struct Run {
    train: usize,
    pub stages: Vec<Stage>,
    /// When each stage starts.
    pub starts: Vec<Var>,
    /// For each step of each stage, that the train takes it.
    taken: Vec<Literals>,
    /// That one of several steps is taken.
    unions: FxHashMap<Literals, Literal>,
    /// For each stage, the position of the step that the search tries first, and when that starts.
    preferred: Vec<(usize, Option<Seconds>)>,
}

impl Run {
    /// The search tries the operations of `path` first.
    pub fn new(solver: &mut Solver, model: &Model, train: usize, path: &Path) -> Self {
        let stages = stages_of(model, train);
        let window = |stage: &Stage| {
            let (earliest, latest) = stage.iter().map(|step| window(model, step)).unzip::<_, _, Vec<_>, Vec<_>>();
            solver.integer(earliest.into_iter().min().unwrap_or(0), latest.into_iter().max().unwrap_or(0))
        };
        let starts = stages.iter().map(window).collect();
        let mut run =
            Self { train, stages, starts, taken: Vec::new(), unions: FxHashMap::default(), preferred: Vec::new() };
        run.preferred = run.steps_along(path);
        for stage in 0..run.stages.len() {
            run.add_choice(solver, stage);
            run.add_times(solver, model, stage);
        }
        run.add_shortest_runs(solver);
        run
    }

    fn steps_along(&self, path: &Path) -> Vec<(usize, Option<Seconds>)> {
        let place = |step: &Step| path.binary_search_by_key(&step.op, |&(op, _)| op).ok();
        let positions = self.follow(|stage, next| {
            let on_path = next.iter().copied().filter(|&next| place(&self.stages[stage][next]).is_some());
            on_path.min_by_key(|&next| self.stages[stage][next].continues)
        });
        let start = |step: &Step| Some(path.get(place(step)? + usize::from(step.continues))?.1.second());
        positions.into_iter().zip(&self.stages).map(|(position, stage)| (position, start(&stage[position]))).collect()
    }

    /// In the solver's solution.
    pub fn steps_taken(&self, solver: &Solver) -> Vec<&Step> {
        let positions =
            self.follow(|stage, next| next.iter().copied().find(|&next| solver.holds(self.taken[stage][next])));
        positions.into_iter().zip(&self.stages).map(|(position, stage)| &stage[position]).collect()
    }

    /// A route, as the position of its step in each stage.
    fn follow(&self, choose: impl Fn(usize, &[usize]) -> Option<usize>) -> Vec<usize> {
        let mut steps = vec![0; self.stages.len()];
        for stage in 1..steps.len() {
            let next = &self.stages[stage - 1][steps[stage - 1]].next;
            steps[stage] = choose(stage, next).unwrap_or(next[0]);
        }
        steps
    }

    pub fn prefer(&mut self, solver: &mut Solver, path: &Path) {
        self.preferred = self.steps_along(path);
        for (taken, &(preferred, _)) in self.taken.iter().zip(&self.preferred) {
            for (position, &literal) in taken.iter().enumerate() {
                solver.prefer(if position == preferred { literal } else { !literal });
            }
        }
    }

    pub fn preferred_start(&self, stage: usize) -> Option<Seconds> {
        self.preferred.get(stage)?.1
    }

    /// That the step taken in a stage is one of those that pass a test.
    pub fn takes(&mut self, solver: &mut Solver, stage: usize, test: impl Fn(usize, &Step) -> bool) -> Literal {
        let (mut inside, mut outside) = (Literals::new(), Literals::new());
        for (position, step) in self.stages[stage].iter().enumerate() {
            if test(position, step) { &mut inside } else { &mut outside }.push(self.taken[stage][position]);
        }
        match (&inside[..], &outside[..]) {
            ([], _) => return Literal::FALSE,
            (_, []) => return Literal::TRUE,
            (&[only], _) => return only,
            (_, &[only]) => return !only,
            _ => {}
        }
        inside.sort_unstable();
        outside.sort_unstable();
        if let Some(&others) = self.unions.get(&outside) {
            return !others;
        }
        let (preferred, _) = self.preferred[stage];
        let phase = test(preferred, &self.stages[stage][preferred]);
        *self.unions.entry(inside).or_insert_with_key(|inside| {
            let union = solver.boolean(phase, [self.train; 2]);
            for (union, members) in [(union, inside), (!union, &outside)] {
                solver.add_clause(members.iter().copied().chain([!union]));
                members.iter().for_each(|&member| solver.add_clause([!member, union]));
            }
            union
        })
    }

    /// One step of the stage is taken, and it joins that of the stage before.
    fn add_choice(&mut self, solver: &mut Solver, stage: usize) {
        let (width, mut taken, mut is_new) = (self.stages[stage].len(), Literals::new(), false);
        for position in 0..width {
            let previous = self.stages[stage][position].previous.clone();
            let literal = if width == 1 {
                Literal::TRUE
            } else if previous.iter().all(|&before| self.stages[stage - 1][before].next.len() == 1) {
                self.takes(solver, stage - 1, |before, _| previous.contains(&before))
            } else {
                is_new = true;
                if width == 2 && position == 1 {
                    !taken[0]
                } else {
                    solver.boolean(position == self.preferred[stage].0, [self.train; 2])
                }
            };
            taken.push(literal);
        }
        if is_new {
            solver.add_clause(taken.iter().copied());
            for (position, step) in self.stages[stage].iter().enumerate() {
                let before = step.previous.iter().map(|&before| self.taken[stage - 1][before]);
                solver.add_clause(before.chain([!taken[position]]));
                for &other in taken[..position].iter().filter(|_| width <= WIDEST_EXCLUSIVE) {
                    solver.add_clause([!other, !taken[position]]);
                }
            }
            for (step, &literal) in self.stages[stage - 1].iter().zip(&self.taken[stage - 1]) {
                solver.add_clause(step.next.iter().map(|&next| taken[next]).chain([!literal]));
            }
        }
        self.taken.push(taken);
    }

    fn add_times(&mut self, solver: &mut Solver, model: &Model, stage: usize) {
        let start = self.starts[stage];
        for (step, &taken) in self.stages[stage].iter().zip(&self.taken[stage]) {
            let (earliest, latest) = window(model, step);
            solver.add_clause([!taken, start.at_least(earliest)]);
            solver.add_clause([!taken, start.at_most(latest)]);
        }
        let Some(&end) = self.starts.get(stage + 1) else { return };
        let mut durations: Vec<_> = self.stages[stage].iter().map(|step| step.duration).collect();
        durations.sort_unstable();
        durations.dedup();
        for length in durations {
            let condition = self.takes(solver, stage, |_, step| step.duration >= length);
            solver.add_arc(Arc { tail: start, head: end, length, condition });
        }
    }

    /// Stage by stage, the least durations may be those of different routes. These arcs to and from the stages of only
    /// one step hold before any route is chosen.
    fn add_shortest_runs(&self, solver: &mut Solver) {
        let narrow: Vec<_> = (0..self.stages.len()).filter(|&stage| self.stages[stage].len() == 1).collect();
        let least = |times: &[Seconds]| times.iter().copied().min().unwrap_or(0);
        let shortest = |stage: usize| self.stages[stage].iter().map(|step| step.duration).min().unwrap_or(0);
        let mut add = |from: usize, to: usize, length| {
            solver.add_arc(Arc { tail: self.starts[from], head: self.starts[to], length, condition: Literal::TRUE });
        };
        for (&first, &last) in narrow.iter().zip(&narrow[1..]) {
            let mut since = vec![0];
            for stage in first + 1..last {
                let arrival = |&before: &usize| since[before] + self.stages[stage - 1][before].duration;
                let arrivals = self.stages[stage].iter().filter_map(|step| step.previous.iter().map(arrival).min());
                let arrivals: Vec<_> = arrivals.collect();
                if least(&arrivals) > least(&since) + shortest(stage - 1) {
                    add(first, stage, least(&arrivals));
                }
                since = arrivals;
            }
            let mut until = vec![0];
            for stage in (first + 1..last).rev() {
                let rest = |step: &Step| Some(step.duration + step.next.iter().map(|&next| until[next]).min()?);
                let rests: Vec<_> = self.stages[stage].iter().filter_map(rest).collect();
                if least(&rests) > least(&until) + shortest(stage) {
                    add(stage, last, least(&rests));
                }
                until = rests;
            }
        }
    }

    /// What the train's cost is the sum of.
    pub fn costs(&mut self, solver: &mut Solver, model: &Model) -> Vec<Ramp> {
        let mut ramps = Vec::new();
        for stage in 0..self.stages.len() {
            let costs = |step: &Step| if step.continues { &[][..] } else { model.costs(step.op) };
            let mut kinds: Vec<&[DelayCost]> = Vec::new();
            for own in self.stages[stage].iter().map(costs) {
                if !own.is_empty() && !kinds.contains(&own) {
                    kinds.push(own);
                }
            }
            for kind in kinds {
                let condition = self.takes(solver, stage, |_, step| costs(step) == kind);
                // A copy of the start stays below every threshold on the routes that avoid the cost.
                let mut var = self.starts[stage];
                if condition != Literal::TRUE {
                    var = solver.integer(-INFINITY, INFINITY);
                    solver.add_arc(Arc { tail: self.starts[stage], head: var, length: 0, condition });
                }
                for &DelayCost { threshold, coeff, increment } in kind {
                    ramps.push(Ramp { var, threshold, step: increment, slope: coeff, most: INFINITY });
                }
            }
        }
        ramps
    }
}

fn window(model: &Model, step: &Step) -> (Seconds, Seconds) {
    let latest = if step.continues { INFINITY } else { model.ops[step.op].latest.second() };
    (step.earliest(model).min(INFINITY + 1), latest.min(INFINITY))
}
