//! The conflict list agrees with the solver's constraints, and stays current.

use std::sync::Arc;

use crate::analysis::Survey;
use crate::railway::{Effect, Level, Routes, lower};
use crate::solver::clashes;
use crate::testing::railways::random_railway;

#[test]
fn an_updated_survey_is_the_same_as_a_fresh_one() {
    for seed in 0..60 {
        let (mut scenario, mut rng) = (random_railway(seed, 6), fastrand::Rng::with_seed(seed));
        let mut survey = Survey::forecast(&scenario, Level::Block);
        for _ in 0..6 {
            let train = rng.usize(..6).into();
            match rng.u8(..4) {
                0 => scenario.disrupt([Effect::LateStart { train, by: rng.i64(1..600) }.into()]),
                1 if !scenario.disruptions.is_empty() => drop(scenario.disruptions.remove(0)),
                _ => Arc::make_mut(&mut scenario.trains[train]).shift(rng.i64(-400..400)),
            }
            survey.update(&scenario);
            let fresh = Survey::forecast(&scenario, Level::Block);
            assert_eq!(survey.stairways(), fresh.stairways(), "seed {seed}");
            assert_eq!((survey.conflicts(), survey.faults()), (fresh.conflicts(), fresh.faults()), "seed {seed}");
        }
    }
}

#[test]
fn the_trains_in_conflict_are_those_that_clash_in_the_problem() {
    for seed in 0..200 {
        let mut scenario = random_railway(seed, 4);
        scenario.disruptions.retain(|disruption| !matches!(disruption.effect, Effect::Closure { .. }));
        let survey = Survey::forecast(&scenario, Level::Block);
        let pairs = |pairs: &mut dyn Iterator<Item = [usize; 2]>| {
            pairs.map(|[a, b]| (a.min(b), a.max(b))).collect::<std::collections::BTreeSet<_>>()
        };
        let drawn = pairs(
            &mut survey.conflicts().iter().map(|conflict| [conflict.train.index(), conflict.other.unwrap().index()]),
        );
        let problem = lower(&scenario, Level::Block, Routes::Fixed).unwrap().problem;
        assert_eq!(drawn, pairs(&mut clashes(&problem).iter().map(|clash| clash.trains)), "seed {seed}");
    }
}
