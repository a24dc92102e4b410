//! The bundled case study and its experiment sets.

use crate::analysis::experiment::{Experiment, Set};
use crate::analysis::{Request, Survey};
use crate::railway::{Level, Routes};
use crate::solver::{Method, Settings};
use crate::testing::{bundled, request, settings, solve, solve_with, start_late};

#[test]
fn it_has_the_thesiss_counts_and_no_conflict_at_either_level() {
    let scenario = bundled("london-bridge");
    let network = &scenario.network;
    let sections = network.sections().filter(|&section| !network.section(section).tracks.is_empty()).count();
    assert_eq!((scenario.trains.len(), network.block_count(), network.platform_count(), sections), (27, 135, 28, 18));
    for level in [Level::Block, Level::Section] {
        assert_eq!(Survey::forecast(&scenario, level).conflicts(), []);
    }
}

#[test]
fn ten_minutes_delay_to_three_trains_usually_spreads() {
    let spreads = |&first: &usize| {
        let mut scenario = bundled("london-bridge");
        for offset in [0, 7, 17] {
            let name = scenario.trains[(first + offset) % 27].name.clone();
            start_late(&mut scenario, &name, 600);
        }
        solve_with(&scenario, &request("fcfs-safe", Routes::Fixed))
            .delays
            .iter()
            .filter(|(_, delay)| *delay > 0)
            .count()
            > 3
    };
    assert!((0..27).filter(spreads).count() >= 18);
}

#[test]
fn the_bottleneck_methods_solve_all_126_instances_and_beat_the_fair_baseline() {
    for (sets, names) in [
        (&Set::ALL[..4], ["fcfs-safe", "sb-atc-reopt", "sb-atc"]),
        (&Set::ALL[4..], ["fcfs-safe", "rsb-atc", "rsb-atc-reopt"]),
    ] {
        let methods = names.map(|name| name.parse::<Method>().unwrap());
        let experiment = Experiment {
            sets: sets.to_vec(),
            methods: methods.to_vec(),
            level: None,
            routes: None,
            settings: Settings { threads: 2, ..settings() },
        };
        let trials = experiment.run(&bundled("london-bridge"), &|_, _| {});
        assert_eq!(trials.len(), 3 * if sets[0].level() == Level::Block { 58 } else { 68 });
        let totals = methods.map(|method| {
            trials.iter().filter(|trial| trial.method == method).map(|trial| trial.objective.unwrap()).sum::<i64>()
        });
        assert!(totals[1] < totals[0], "{names:?}: {totals:?}");
    }
}

#[test]
fn best_changes_no_track_where_that_gains_nothing() {
    let mut ties = 0;
    for train in bundled("london-bridge").trains {
        let mut scenario = bundled("london-bridge");
        start_late(&mut scenario, &train.name, 240);
        let [free, fixed] = [Routes::Free, Routes::Fixed].map(|routes| solve_with(&scenario, &request("best", routes)));
        if free.objective == fixed.objective {
            ties += 1;
            let runs = free.schedule.unwrap().runs;
            assert!(
                !runs.iter().flatten().zip(&scenario.trains).any(|(run, train)| run.is_rerouted(train)),
                "{}",
                train.name
            );
        }
    }
    assert!(ties >= 3, "{ties} ties");
}

#[test]
fn best_starts_from_an_earlier_plan() {
    let scenario = Set::LongerRuns.instances(&bundled("london-bridge"), 0).pop().unwrap().scenario;
    let earlier = solve(&scenario, "best");
    let at_once = Request { settings: Settings { work_limit: Some(0), ..settings() }, ..request("best", Routes::Free) };
    assert!(solve_with(&scenario, &at_once).objective > earlier.objective);
    assert_eq!(
        solve_with(&scenario, &Request { start: earlier.schedule.clone(), ..at_once }).schedule,
        earlier.schedule
    );
}
