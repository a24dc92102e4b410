use super::*;
use crate::formats::{bundled, ron};
use crate::railway::Level;

/// The worked example's line, whose blocks of 1,000 m take 50 s, with a second one after it.
fn survey(aspects: u8, trains: &str) -> Survey {
    let text = format!(
        r#"(version: 1, signalling: (aspects: {aspects}), points: [(name: "A"), (name: "B"), (name: "C")],
            lines: [(from: "A", to: "B", length: 5000, blocks: 5), (from: "B", to: "C", length: 5000, blocks: 5)],
            trains: [{trains}])"#
    );
    Survey::forecast(&ron::read(&text).unwrap(), Level::Block)
}

const QUARTER_HOURLY: &str = r#"(name: "T", repeat: (every: "15m", times: 10),
    calls: [(at: "A", dep: "07:00"), (at: "B", arr: "07:04:10", min_run: "250s")])"#;

/// At 20 m/s and at 10 m/s.
const FAST_AND_SLOW: &str = r#"
    (name: "Fast", calls: [(at: "A", dep: "07:00"), (at: "C", arr: "07:08:20", min_run: "500s")]),
    (name: "Slow", calls: [(at: "A", dep: "07:20"), (at: "C", arr: "07:36:40", min_run: "1000s")])"#;

#[test]
fn four_trains_an_hour_occupy_four_minimum_headways() {
    for (aspects, headway) in [(2, 85), (3, 135), (4, 185)] {
        let [line] = &capacity(&survey(aspects, QUARTER_HOURLY), Period::default())[..] else {
            panic!("one line is used")
        };
        assert_eq!((line.name.as_str(), line.pieces.len(), line.occupied), ("A - B", 4, 4 * headway));
        assert_eq!((line.minimum_headway(), line.successions[0].buffer), (Some(headway), 900 - headway));
    }
    assert_eq!(format!("{:.3}", capacity(&survey(4, QUARTER_HOURLY), Period::default())[0].occupancy()), "0.206");
}

#[test]
fn a_fixed_period_counts_the_trains_that_enter_in_it() {
    let period = |from: Seconds, to: Seconds| Period::Fixed(Window { from: Time(from * 60), to: Time(to * 60) });
    let survey = survey(4, QUARTER_HOURLY);
    assert_eq!(capacity(&survey, period(420, 450))[0].occupied, 2 * 185);
    assert_eq!(capacity(&survey, period(0, 60)), []);
}

#[test]
fn mixed_speeds_cost_more_over_a_longer_way() {
    // Slow follows Fast by one block: 20 + 50 + 10 + 5 = 85 s. Fast follows Slow so that it claims
    // the last of n blocks, at 50 (n - 1) - 20, when Slow frees it, at 100 n + 20 + 5.
    let cycle = |blocks: Seconds| 85 + (100 * blocks + 25) - (50 * (blocks - 1) - 20);
    let survey = survey(2, FAST_AND_SLOW);
    assert_eq!(capacity(&survey, Period::default())[0].occupied, cycle(5));
    let whole = capacity_between(&survey, [PointId::new(0), PointId::new(2)], Period::default()).unwrap();
    assert_eq!(whole.occupied, cycle(10));
}

#[test]
fn trains_in_conflict_are_pulled_apart() {
    let survey = survey(4, &QUARTER_HOURLY.replace("15m", "2m"));
    let line = &capacity(&survey, Period::Busiest(1200))[0];
    assert_eq!((line.occupied, line.successions[0].buffer), (10 * 185, -65));
    assert!(line.occupancy() > 1.0);
}

#[test]
fn a_regular_timetable_with_overtakes_fits_in_its_own_hour() {
    let scenario = bundled::find("main-line").unwrap().load().unwrap();
    let ends = ["Northam", "Westhaven"].map(|name| scenario.network.point_named(name).unwrap());
    let survey = Survey::forecast(&scenario, Level::Block);
    let whole = capacity_between(&survey, ends, Period::default()).unwrap();
    assert_eq!(whole.pieces.len(), 5, "two expresses, two stopping trains and a freight train, in one direction");
    assert!((capacity(&survey, Period::default())[0].occupied..=3600).contains(&whole.occupied), "{}", whole.occupied);
}

#[test]
fn a_train_that_joins_midway_costs_only_the_blocks_that_it_shares() {
    let trains = r#"(name: "Joins", calls: [(at: "B", dep: "07:00"), (at: "C", arr: "07:04:10", min_run: "250s")]),
        (name: "Through", calls: [(at: "A", dep: "07:10"), (at: "C", arr: "07:18:20", min_run: "500s")])"#;
    let whole = capacity_between(&survey(2, trains), [PointId::new(0), PointId::new(2)], Period::default()).unwrap();
    assert_eq!(whole.occupied, 2 * 85);
}

#[test]
fn a_regular_timetable_with_no_conflict_fits_in_its_period_along_any_way() {
    for name in ["london-bridge-peak", "main-line", "single-track"] {
        let mut scenario = crate::testing::bundled(name);
        scenario.disruptions.clear();
        let survey = Survey::forecast(&scenario, Level::Block);
        let ends = scenario.network.corridors.iter().map(|own| [own.points[0], own.points[own.points.len() - 1]]);
        let ways = ends.filter_map(|ends| capacity_between(&survey, ends, Period::default()));
        let from = crate::testing::time("07:14");
        let sections = [Period::default(), Period::Fixed(Window { from, to: from + 3600 })]
            .map(|period| capacity(&survey, period));
        for compression in ways.chain(sections.concat()) {
            assert!(compression.occupied <= 3600, "{name}, {}: {}", compression.name, compression.occupied);
        }
    }
}

#[test]
fn a_single_line_is_one_section_from_loop_to_loop() {
    let mut scenario = crate::testing::bundled("single-track");
    scenario.disruptions.clear();
    let all = capacity(&Survey::forecast(&scenario, Level::Block), Period::default());
    assert_eq!((all[0].name.as_str(), format!("{:.2}", all[0].occupancy())), ("Birchfold - Dunmere", "0.88".into()));
    assert!(all.iter().all(|section| !section.name.contains("Cole Halt")));
}
