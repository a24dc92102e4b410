//! What the frozen sample of format 2 must mean to every later Stairway.

use super::{read, write};
use crate::dynamics::{Advice, Speed};
use crate::railway::{
    Direction, Effect, Exit, Expected, Gradient, MeasureAction, MeasureKind, Mode, Motion, Provenance, Rating,
    Restriction, Scenario, Scoring, SkippedStop, Stock, StockKind, TripKind, Xy,
};

fn sample() -> Scenario {
    read(include_str!("../../../tests/samples/format-2.ron")).unwrap()
}

#[test]
fn it_reads_back_as_written() {
    assert_eq!(read(&write(&sample())), Ok(sample()));
}

#[test]
fn it_has_its_real_track() {
    let network = sample().network;
    let quay = &network.points.raw[0];
    let [one, two] = &quay.section.tracks[..] else { panic!("two tracks") };
    assert_eq!(one.exits, [Exit::Signal(Provenance::Surveyed), Exit::Unsignalled]);
    assert_eq!(two.exits, [Exit::Marker, Exit::Signal(Provenance::Inferred)]);
    assert_eq!([one.provenance, one.speed_provenance], [Provenance::Surveyed; 2]);
    assert_eq!((one.usable_length, one.surveyed_length, one.inner_signals), (Some(260), 340, 1));
    assert_eq!((&one.shape[..], one.shape_extent), (&[Xy([0, 0]), Xy([3000, 0])][..], [0, 300]));
    let diverging = quay.moves.iter().find(|own| own.speed_limit == Some(40)).unwrap();
    assert_eq!(diverging.shape[..], [Xy([3000, 45]), Xy([3400, 0])]);
    assert!(quay.only_listed_moves && quay.switches[0].is_diamond && quay.switches[0].at == Some(Xy([3400, 0])));

    let [down, single] = [0, 1].map(|line| &network.lines.raw[line].section.tracks[0].signals);
    assert!(down[0].provenance == Provenance::Surveyed && !down[0].is_marker && down[1].is_marker);
    assert_eq!([single[0].faces, single[1].faces], [Direction::Down, Direction::Up]);
    assert_eq!(network.corridors[0].start, 12300);

    let map = network.map.as_ref().unwrap();
    assert_eq!((map.credit.as_deref(), map.origin.unwrap().latitude, map.is_schematic), (Some("Invented"), 52.5, true));
    assert_eq!((map.tracks[1].length, map.tracks[1].is_siding, map.tracks[1].shape[1]), (50.5, true, Xy([3500, 40])));
    let way = &map.ways[0];
    assert_eq!(way.ends.map(|end| (end.track, end.side)), [(0, 1), (1, 0)]);
    assert_eq!((way.diverges, way.is_crossed, way.speed_limit), (true, true, Some(40)));
    assert_eq!([map.platforms.len(), map.buffer_stops.len(), map.signal_names.len()], [1; 3]);
}

#[test]
fn it_has_what_driving_needs() {
    let scenario = sample();
    let line = &scenario.network.lines.raw[0].section;
    assert_eq!((scenario.motion, line.gradients[1]), (Motion::Driven, Gradient { from: 800, per_mille: -2.5 }));
    assert_eq!(
        line.tracks[0].restrictions,
        [Restriction { from: 500, to: 900, speed: 60, direction: Direction::Down }]
    );
    assert!(line.tracks[1].is_speed_assumed);

    let [local, boat, goods] = &scenario.classes.raw[..] else { panic!("three classes") };
    let rating = Rating { acceleration: 1.0, power: 15.0, braking: 0.9 };
    assert_eq!((local.mode, &local.stock), (Mode::Metro, &Some(Stock::Simple(rating))));
    assert_eq!(goods.stock, Some(Stock::Generic(StockKind::Freight)));
    let Some(Stock::Full(consist)) = &boat.stock else { panic!("stock in full") };
    assert_eq!((consist.mass, consist.resistance, consist.effort[1]), (400.0, [5000.0, 30.0, 0.6], (80.0, 200.0)));

    let train = &scenario.trains.raw[0];
    let slow = Advice::Slow { from: 1000, to: 3000, speed: Speed::from_km_h(45.0) };
    assert_eq!(train.advice[&1], [slow, Advice::Halt { at: 3900, until: 300 }]);
    assert_eq!(train.actual.as_ref().unwrap().passages[1].advice, [Advice::Passed { at: 1850, time: 130 }]);
    assert!(matches!(scenario.disruptions[0].effect, Effect::SpeedRestriction { speed: 40, .. }));
}

#[test]
fn it_has_its_measures() {
    let scenario = sample();
    let regulation = &scenario.regulation;
    assert_eq!(
        (regulation.wrong_line_speed, regulation.track_change_cost, regulation.scoring),
        (50, 120, Scoring::EveryStop)
    );
    let cancel = regulation.permits.iter().find(|permit| permit.kind == MeasureKind::Cancel).unwrap();
    assert_eq!((regulation.permits.len(), cancel.class, cancel.cost), (2, Some(2.into()), 1200));
    let directives: Vec<_> = regulation.directives.iter().map(|own| (own.kind, own.at, own.is_ordered)).collect();
    assert_eq!(directives, [(MeasureKind::WrongLine, None, true), (MeasureKind::SkipStop, Some(1.into()), false)]);
    let taken: Vec<_> = scenario.plans[0].schedule.measures.iter().map(|measure| measure.action).collect();
    let (turn, wrong_line) =
        (MeasureAction::ShortTurn { forms: Some(1.into()) }, MeasureAction::WrongLine { to: 1.into() });
    assert_eq!(taken, [turn, MeasureAction::SkipStop, wrong_line, MeasureAction::Cancel]);
    assert_eq!(scenario.couplings[0].trains.map(|train| train.index()), [2, 3]);
    assert!(scenario.disruptions[1].effect.describe(&scenario).contains("switch 12"));
}

#[test]
fn it_has_its_live_data() {
    let scenario = sample();
    let feed = scenario.feed.as_ref().unwrap();
    assert_eq!((feed.time_zone.as_str(), feed.stops["Quay"].join(" ")), ("Europe/London", "Q1 Q".into()));
    let [first, .., boat, goods] = &scenario.trains.raw[..] else { panic!("six trains") };
    let [own, yesterdays] = [first, boat].map(|train| train.trip.as_ref().unwrap());
    assert_eq!((own.id.as_str(), own.route.as_str(), own.direction, own.stops[2].0), ("t17", "L", Some(0), 5));
    assert_eq!((yesterdays.id.as_str(), yesterdays.days_before, yesterdays.kind), ("1B05", 1, TripKind::Repeating));
    assert_eq!(boat.reported.expected, [Expected { call: 2, is_departure: false, time: "09:44".parse().unwrap() }]);
    assert_eq!(boat.reported.skipped, [SkippedStop { call: 1, dwell: 60, min_dwell: 30 }]);
    assert!(goods.reported.cancelled);
}
