//! What `sb` promises.

use super::{objective, run};
use crate::analysis::{Bottleneck, Report, Request, Survey};
use crate::railway::{Level, Routes, Scenario, Severity, random_disruption};
use crate::testing::problems::{job_shop, optimum, random_problem};
use crate::testing::{bundled, request, solve_with};

fn disrupted(name: &str, seed: u64) -> Scenario {
    let mut scenario = bundled(name);
    scenario.disrupt(random_disruption(&scenario, Severity::ALL[seed as usize % 2], seed));
    scenario
}

#[test]
fn it_is_never_behind_first_come_and_finds_most_optima_of_small_problems() {
    let (mut solvable, mut optimal) = (0, 0);
    for seed in 0..400 {
        let problem = random_problem(seed);
        let (first_come, sb) = (run(&problem, "fcfs-safe"), run(&problem, "sb"));
        assert_ne!(sb.finished_by, Some("best"));
        if let Some(cost) = objective(&first_come) {
            let saved: i64 = sb.bottlenecks.iter().filter_map(|bottleneck| bottleneck.saving).sum();
            assert!(saved >= 0 && objective(&sb) == Some(cost - saved) && sb.finished_by.is_none(), "seed {seed}");
            solvable += 1;
            optimal += usize::from(objective(&sb) == optimum(&problem));
        }
    }
    assert!(optimal * 2 > solvable, "{optimal} of {solvable}");
}

#[test]
fn it_closes_most_of_the_gap_from_first_come_to_best() {
    for name in ["london-bridge", "main-line", "single-track"] {
        let total = |method: &str| {
            let cost = |seed| solve_with(&disrupted(name, seed), &request(method, Routes::Fixed)).objective.unwrap();
            (101..103).map(cost).sum::<i64>()
        };
        let [first_come, sb, best] = ["fcfs-safe", "sb", "best"].map(total);
        assert!(5 * (first_come - sb) >= 4 * (first_come - best), "{name}: {first_come}, {sb}, {best}");
    }
}

#[test]
fn its_bottlenecks_lead_step_by_step_from_the_plan_of_first_come_to_its_own() {
    for (level, routes) in [(Level::Block, Routes::Fixed), (Level::Block, Routes::Free), (Level::Section, Routes::Free)]
    {
        let scenario = disrupted("main-line", 1);
        let [first_come, sb]: [Report; 2] =
            ["fcfs-safe", "sb"].map(|method| solve_with(&scenario, &Request { level, ..request(method, routes) }));
        assert!(sb.objective < first_come.objective);
        let after = |settled: usize| Bottleneck::undo(&sb.bottlenecks[settled..], sb.schedule.as_ref().unwrap());
        assert_eq!(Some(after(0)), first_come.schedule);
        for settled in 1..sb.bottlenecks.len() {
            assert!(Survey::of_schedule(&scenario, &after(settled)).unwrap().conflicts().is_empty());
        }
    }
}

#[test]
fn a_heavy_job_that_comes_second_goes_first() {
    let outcome = run(&job_shop(&[(0, &[(0, 10)], 10, 1), (1, &[(0, 2)], 3, 50)]), "sb");
    let bottleneck = &outcome.bottlenecks[0];
    assert_eq!((objective(&outcome), bottleneck.cost, bottleneck.saving), (Some(3), 450, Some(447)));
}
