use super::decision::decisions;
use super::*;
use crate::analysis::{Report, Survey};
use crate::railway::{Edit, Level, Routes, Scenario, Severity, TrainEdit, random_disruption};
use crate::solver::Method;
use crate::testing::{bundled, request, scenario, settings, solve, solve_with};

fn differences(example: &str, edit: &Edit) -> Vec<String> {
    let before = bundled(example);
    let after = before.edited(edit).unwrap().scenario;
    let found = decisions(&Survey::forecast(&before, Level::Block), &Survey::forecast(&after, Level::Block));
    found.iter().map(|decision| decision.describe(&after)).collect()
}

fn verdict(scenario: &Scenario, reports: [&Report; 2]) -> Verdict {
    Verdict::of(scenario, reports.map(Side::of_report).each_ref(), &settings())
}

/// A train at 10 m/s leaves a minute before one at 40 m/s, on 4 km of plain line.
fn slow_before_fast() -> Scenario {
    scenario(
        r#"(version: 1, signalling: (aspects: 2), points: [(name: "A"), (name: "B")],
        lines: [(from: "A", to: "B", length: 4000, speed: 160, blocks: 4)],
        classes: [(name: "T", length: 200)],
        trains: [
            (name: "Slow", calls: [(at: "A", dep: "10:00"), (at: "B", arr: "10:06:40", min_run: "400s")]),
            (name: "Fast", calls: [(at: "A", dep: "10:01"), (at: "B", arr: "10:02:40", min_run: "100s")]),
        ])"#,
    )
}

#[test]
fn a_swap_over_many_blocks_is_one_decision() {
    let shift = Edit::Shift { trains: vec![0.into()], by: 600 };
    assert_eq!(differences("stairway-basics", &shift), ["Second goes before First at A - B"]);
}

#[test]
fn another_platform_is_a_decision_and_a_later_time_is_none() {
    let reroute = Edit::Train(0.into(), TrainEdit::Reroute { stretch: 2, track: 1 });
    assert_eq!(differences("single-track", &reroute), ["2E01 uses Birchfold/2, not 1"]);
    assert!(differences("single-track", &Edit::Shift { trains: vec![0.into()], by: 10 }).is_empty());
}

#[test]
fn the_only_decision_is_worth_the_whole_difference_whichever_side_took_it() {
    let scenario = slow_before_fast();
    let (first_come, sb) = (solve(&scenario, "fcfs"), solve(&scenario, "sb"));
    let gain = first_come.objective.unwrap() - sb.objective.unwrap();
    assert!(gain > 0);
    for (reports, better) in [([&first_come, &sb], 1), ([&sb, &first_come], 0)] {
        let verdict = verdict(&scenario, reports);
        assert_eq!((verdict.better, verdict.knock_on[better]), (Some(better), sb.objective));
        assert_eq!(verdict.decisions.iter().map(|decision| decision.worth).collect::<Vec<_>>(), [Worth::Saves(gain)]);
        assert!(verdict.sentence().starts_with("sb is better: "), "{}", verdict.sentence());
        assert!(verdict.reason.contains("Fast goes before Slow at A - B, which saves"), "{}", verdict.reason);
    }
    assert_eq!(verdict(&scenario, [&sb, &sb]).reason, "They have the same orders and tracks.");
}

#[test]
fn no_reversal_beats_a_plan_that_is_proved_optimal() {
    let mut measured = 0;
    for seed in 1..=4 {
        let mut scenario = bundled("london-bridge");
        scenario.disrupt(random_disruption(&scenario, Severity::Minor, seed));
        let [kept, best] = ["keep-order", "best"].map(|method| solve_with(&scenario, &request(method, Routes::Fixed)));
        for decision in verdict(&scenario, [&kept, &best]).decisions {
            if let Worth::Saves(saving) = decision.worth {
                assert!(best.objective.unwrap() + saving >= best.lower_bound.unwrap(), "seed {seed}: {decision:?}");
                measured += usize::from(saving > 0);
            }
        }
    }
    assert!(measured >= 8, "{measured}");
}

#[test]
fn a_deadlock_is_put_down_to_a_decision_that_the_other_plan_takes_otherwise() {
    let scenario = bundled("single-track");
    let verdict = verdict(&scenario, [&solve(&scenario, "fcfs"), &solve(&scenario, "sb")]);
    assert!(verdict.headline.ends_with("and fcfs deadlocks."), "{}", verdict.headline);
    assert!(verdict.reason.contains("fcfs lets") && verdict.reason.contains(" wait at "), "{}", verdict.reason);
    assert_eq!((verdict.better, verdict.decisions.len()), (Some(1), 1));
}

#[test]
fn a_verdict_owns_up_when_only_the_weights_make_a_plan_better() {
    let verdict = by_objective([("a", Some(900), Some(300)), ("b", Some(600), Some(400))]);
    assert!(verdict.headline.starts_with("b is better once") && verdict.headline.contains("6m40s against 5m"));
    assert_eq!(rivals([Some(1), None, Some(9), Some(5)]), Some([0, 3]));
}

#[test]
fn a_spread_counts_each_disruption_once_and_each_can_be_had_again() {
    let (scenario, methods) = (bundled("single-track"), vec![Method::FcfsSafe, Method::Sb]);
    let study = SpreadStudy { methods, severity: Severity::General, count: 12, request: request("sb", Routes::Fixed) };
    let spread = study.run(&scenario, &|_| {});
    assert_eq!((spread.wins(0), spread.wins(1) + spread.ties()), (0, 12));
    let again = Scenario { disruptions: study.disruptions(&scenario, spread.draws[6].seed), ..scenario };
    let report = solve_with(&again, &study.request);
    assert_eq!(spread.draws[6].results[1], report.objective.zip(report.knock_on));
}
