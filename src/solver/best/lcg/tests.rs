//! The solver against trying every value of a few small variables.

use fastrand::Rng;

use super::{Answer, Arc, Literal, Ramp, Solver, Var};

const BOOLEANS: usize = 6;
const INTEGERS: usize = 3;
const MOST: i64 = 5;

struct System {
    solver: Solver,
    /// The Booleans, and then the integers.
    vars: Vec<Var>,
    clauses: Vec<Vec<Literal>>,
    arcs: Vec<Arc>,
    ramps: Vec<Ramp>,
    total: Var,
}

impl System {
    fn random(rng: &mut Rng) -> Self {
        let mut solver = Solver::new();
        let mut vars: Vec<_> = (0..BOOLEANS).map(|_| solver.boolean(rng.bool(), [0; 2]).var()).collect();
        vars.extend((0..INTEGERS).map(|_| solver.integer(0, MOST)));
        let boolean = |rng: &mut Rng| {
            let literal = vars[rng.usize(..BOOLEANS)].at_least(1);
            if rng.bool() { literal } else { !literal }
        };
        let bound = |rng: &mut Rng| {
            let literal = vars[rng.usize(BOOLEANS..vars.len())].at_least(rng.i64(1..=MOST));
            if rng.bool() { literal } else { !literal }
        };
        let clause =
            |rng: &mut Rng| vec![boolean(rng), boolean(rng), if rng.bool() { boolean(rng) } else { bound(rng) }];
        let clauses: Vec<_> = (0..8).map(|_| clause(rng)).collect();
        let arc = |rng: &mut Rng| {
            let (tail, step) = (rng.usize(..INTEGERS), rng.usize(1..INTEGERS));
            let [tail, head] = [tail, (tail + step) % INTEGERS].map(|integer| vars[BOOLEANS + integer]);
            Arc { tail, head, length: rng.i64(0..3), condition: boolean(rng) }
        };
        let arcs: Vec<_> = (0..7).map(|_| arc(rng)).collect();
        let ramp = |rng: &mut Rng| Ramp {
            var: vars[rng.usize(BOOLEANS..vars.len())],
            threshold: rng.i64(0..4),
            step: rng.i64(0..3),
            slope: rng.i64(0..3),
            most: rng.i64(1..9),
        };
        let ramps: Vec<_> = (0..4).map(|_| ramp(rng)).collect();
        clauses.iter().for_each(|clause| solver.add_clause(clause.iter().copied()));
        arcs.iter().for_each(|&arc| solver.add_arc(arc));
        Self { total: solver.sum(ramps.clone()), solver, vars, clauses, arcs, ramps }
    }

    /// None if the values break a constraint.
    fn total_at(&self, values: &[i64]) -> Option<i64> {
        let value = |var: Var| if var.index().is_multiple_of(2) { 1 } else { -1 } * values[var.number() - 1];
        let holds = |literal: Literal| value(literal.var()) >= literal.value();
        let height = |ramp: &Ramp| match value(ramp.var) - ramp.threshold {
            ..0 => 0,
            above => ramp.most.min(ramp.step + ramp.slope * above),
        };
        let is_kept = |arc: &Arc| !holds(arc.condition) || value(arc.head) >= value(arc.tail) + arc.length;
        (self.clauses.iter().all(|clause| clause.iter().copied().any(holds)) && self.arcs.iter().all(is_kept))
            .then(|| self.ramps.iter().map(height).sum())
    }

    fn least_total(&self) -> Option<i64> {
        let sizes = [[2; BOOLEANS].as_slice(), &[MOST + 1; INTEGERS]].concat();
        let values = |mut code: i64| sizes.iter().map(|size| (code % size, code /= size).0).collect::<Vec<_>>();
        (0..sizes.iter().product()).filter_map(|code| self.total_at(&values(code))).min()
    }
}

#[test]
fn cores_rise_to_the_least_total_and_no_further() {
    let mut cores = 0;
    for seed in 0..60 {
        let mut system = System::random(&mut Rng::with_seed(seed));
        let (least, mut bound) = (system.least_total(), 0);
        let found = loop {
            match system.solver.solve(&[system.total.at_most(bound)], &[true], u64::MAX, &|| false) {
                Answer::Solved => {
                    let values: Vec<_> = system.vars.iter().map(|&var| system.solver.lower(var)).collect();
                    assert_eq!(system.total_at(&values), Some(bound), "seed {seed}");
                    break Some(bound);
                }
                Answer::Core(core) if !core.is_empty() => (bound, cores) = (core[0].value(), cores + 1),
                _ => break None,
            }
        };
        assert_eq!(found, least, "seed {seed}");
    }
    assert!(cores > 30, "{cores} cores");
}

/// That takes thousands of conflicts, and so restarts and forgetting too.
#[test]
fn nine_trains_do_not_fit_on_eight_tracks() {
    for (trains, fits) in [(8, true), (9, false)] {
        let mut solver = Solver::new();
        let on: Vec<Vec<_>> = (0..trains).map(|_| (0..8).map(|_| solver.boolean(false, [0; 2])).collect()).collect();
        for (train, own) in on.iter().enumerate() {
            solver.add_clause(own.iter().copied());
            for (&a, &b) in on[..train].iter().flat_map(|other| own.iter().zip(other)) {
                solver.add_clause([!a, !b]);
            }
        }
        assert_eq!(matches!(solver.solve(&[], &[true], u64::MAX, &|| false), Answer::Solved), fits);
        assert_eq!(solver.reductions > 0, !fits);
    }
}

#[test]
fn a_cycle_is_found_without_climbing_to_a_far_bound() {
    let mut solver = Solver::new();
    let [a, b, c] = [(); 3].map(|()| solver.integer(0, super::INFINITY));
    let closes = solver.boolean(true, [0; 2]);
    for (tail, head, condition) in [(a, b, Literal::TRUE), (b, c, Literal::TRUE), (a, c, closes), (c, a, closes)] {
        solver.add_arc(Arc { tail, head, length: 1, condition });
    }
    assert!(matches!(solver.solve(&[], &[true], u64::MAX, &|| false), Answer::Solved));
    assert!(solver.holds(!closes) && solver.work < 1000, "{}", solver.work);
}
