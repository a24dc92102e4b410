//! The printed diagram. `UPDATE_EXPECT=1 cargo test` writes the snapshots again.

use super::*;
use crate::railway::{Class, Colour, Corridor, Line};

/// An invented line whose stations crowd at one end, with a train from end to end.
fn long_line(stations: usize) -> Scenario {
    let name = |index: usize| {
        format!("Station {index}{}", if index % 9 == 4 { " International Airport and Exhibition Centre" } else { "" })
    };
    let points: String = (0..stations).map(|index| format!("(name: \"{}\"),", name(index))).collect();
    let line = |to: usize| format!("(from: \"{}\", to: \"{}\", length: {}),", name(to - 1), name(to), 500 + 40 * to);
    let (lines, last) = ((1..stations).map(line).collect::<String>(), name(stations - 1));
    let text = format!(
        r#"(version: 1, points: [{points}], lines: [{lines}],
        trains: [(name: "1", calls: [(at: "Station 0", dep: "07:00"), (at: "{last}", arr: "13:00")])])"#
    );
    crate::formats::ron::read(&text).unwrap()
}

fn texts(scene: &Scene) -> Vec<&str> {
    scene.labels().map(|label| label.text.as_str()).collect()
}

#[test]
fn every_station_is_named_in_full_and_clear_of_the_others() {
    for (stations, orientation) in
        [(29, Orientation::TimeAcross), (110, Orientation::TimeAcross), (70, Orientation::TimeDown)]
    {
        let scenario = long_line(stations);
        let scene = pages(&scenario, &Printout { orientation, ..Printout::default() }).remove(0);
        for (id, point) in scenario.network.points.iter_enumerated() {
            let line = |shape: &Shape| if let Shape::Text(label) = shape { Some(label.text.clone()) } else { None };
            assert_eq!(scene.shapes_of(Target::Point(id)).filter_map(line).collect::<Vec<_>>().join(" "), point.name);
        }
        let mut placer = labels::Placer::new(scene.rect);
        scene.labels().for_each(|label| assert!(placer.place([label.clone()]).is_some(), "{stations}: {label:?}"));
    }
}

#[test]
fn a_legend_of_many_classes_leaves_the_diagram_its_page() {
    let mut scenario = example("stairway-basics");
    for index in 0..160 {
        let class = Class { colour: Some(Colour([index, 0, 90])), ..Class::new(format!("Route {index}")) };
        let mut train = crate::railway::Train { class: scenario.classes.push(class), ..(*scenario.trains[0]).clone() };
        train.shift(600 * (1 + i64::from(index)));
        scenario.trains.push(train.into());
    }
    let scene = page(&scenario);
    assert!(scene.plot.unwrap().rect.height() > 0.6 * scene.rect.height());
    assert!(texts(&scene).iter().any(|text| text.ends_with("more classes")));
}

#[test]
fn pages_and_a_wide_sheet_keep_to_their_scale_and_cover_the_day() {
    let scenario = long_line(5);
    for (pagination, count) in [(Pagination::Pages(100), 4), (Pagination::WideSheet(100), 1)] {
        let scenes = pages(&scenario, &Printout { pagination, ..Printout::default() });
        let plots: Vec<_> = scenes.iter().map(|scene| scene.plot.unwrap()).collect();
        for plot in &plots {
            let millimetres = 3600.0 / plot.seconds_per_point() * 25.4 / 96.0;
            assert!((millimetres - 100.0).abs() < 0.01, "{millimetres}");
        }
        assert!(plots.windows(2).all(|pair| pair[0].camera.time.meets(pair[1].camera.time)));
        let (first, last) = (plots[0].camera.time, plots[plots.len() - 1].camera.time);
        assert_eq!((first.contains(7.0 * 3600.0), last.contains(13.0 * 3600.0), plots.len()), (true, true, count));
        let pdf = Picture::of(&scenes, PictureFormat::Pdf).unwrap().files.remove(0);
        assert!(String::from_utf8_lossy(&pdf).contains(&format!("/Count {count}")));
    }
}

#[test]
fn in_black_and_white_each_class_has_its_own_line_and_nothing_has_a_colour() {
    let scenario = example("main-line");
    let scene = pages(&scenario, &Printout { black_and_white: true, ..Printout::default() }).remove(0);
    let look = |item: &Item| match (item.target, &item.shape) {
        (Some(Target::Path(train)), Shape::Line { pen, .. }) => {
            Some((scenario.trains[train].class, (pen.width.to_bits(), pen.dash)))
        }
        _ => None,
    };
    let looks: std::collections::BTreeMap<_, _> = scene.items().filter_map(look).collect();
    assert!(looks.len() > 2 && looks.values().collect::<BTreeSet<_>>().len() == looks.len());
    let svg = String::from_utf8(file(&scene, PictureFormat::Svg)).unwrap();
    assert!(svg.split("=\"#").skip(1).all(|hex| hex[..2] == hex[2..4] && hex[..2] == hex[4..6]));
}

#[test]
fn a_ring_has_its_first_station_at_both_ends_and_no_path_jumps_between_them() {
    let mut scenario = long_line(4);
    let network = std::sync::Arc::make_mut(&mut scenario.network);
    network.lines.push(Line { from: 3.into(), to: 0.into(), ..network.lines[0].clone() });
    network.corridors =
        vec![Corridor { name: "Ring".into(), points: [0, 1, 2, 3, 0].map(Into::into).into(), start: 0 }];
    let stop = |point: usize| Waypoint { point: point.into(), arrival: None, departure: Some(Time(0)) };
    let train = Service { name: "Round".into(), class: 0.into(), stops: [3, 0, 1].map(stop).into(), dwell: 60 };
    let (train, axis) = (train.train(&scenario).unwrap(), DistanceAxis::new(&scenario.network, 0));
    let traces = Tracer { network: &scenario.network, axis: &axis, level: Level::Block }.trace(
        1.into(),
        &train,
        Timing::Timetable,
    );
    assert_eq!(
        traces.iter().map(|trace| [trace[0].1, trace[trace.len() - 1].1]).collect::<Vec<_>>(),
        [[1740.0, 2280.0], [0.0, 540.0]]
    );
    assert_eq!(texts(&page(&scenario)).iter().filter(|&&text| text == "Station 0").count(), 2);

    scenario.trains = index_vec::index_vec![train.into()];
    let (survey, scene) = (Survey::forecast(&scenario, Level::Block), page(&scenario));
    for (step, own) in survey.stairways()[0].steps.iter().enumerate().filter(|(_, own)| own.call == 1) {
        let is_at_the_ends = own.resource.section() == SectionId::At(0.into());
        let boxes = scene.shapes_of(Target::Step { working: 0, step }).count();
        assert_eq!(boxes == 2, is_at_the_ends, "{own:?}");
    }
}

#[test]
fn the_time_axis_spans_only_the_trains_on_the_corridor() {
    let mut scenario = forked();
    let stop = |point: usize| Waypoint { point: point.into(), arrival: None, departure: Some(Time(20 * 3600)) };
    let late = Service { name: "Branch".into(), class: 0.into(), stops: [8, 7].map(stop).into(), dwell: 60 };
    scenario.trains.push(late.train(&scenario).unwrap().into());
    let scene = pages(&scenario, &Printout { corridor: Some(0), ..Printout::default() }).remove(0);
    assert!(scene.plot.unwrap().camera.time.to < 8.0 * 3600.0);
}

#[test]
fn the_title_block_has_the_corridor_the_plan_the_date_and_the_credit() {
    let description = "Invented.\nData: Example Rail".into();
    let scene = page(&Scenario { date: Some(jiff::civil::date(2024, 5, 3)), description, ..forked() });
    for text in ["Main", "Friday 3 May 2024", "Data: Example Rail", "Plan"] {
        assert!(texts(&scene).contains(&text), "{text}");
    }
}

#[test]
fn the_main_pictures_are_as_their_snapshots() {
    let (basics, single) = (example("stairway-basics"), example("single-track"));
    let swiss = Printout {
        orientation: Orientation::TimeDown,
        stairways: Stairways::None,
        black_and_white: true,
        ..Printout::default()
    };
    let platforms = Printout { station: single.network.point_named("Dunmere"), ..Printout::default() };
    let undisturbed = Scenario { disruptions: Vec::new(), ..single };
    for (name, scenario, printout) in [
        ("stairways", &basics, &Printout::default()),
        ("black-and-white", &undisturbed, &swiss),
        ("platforms", &undisturbed, &platforms),
    ] {
        let svg = String::from_utf8(file(&pages(scenario, printout)[0], PictureFormat::Svg)).unwrap();
        expect_test::expect_file![format!("{}/tests/snapshots/{name}.svg", env!("CARGO_MANIFEST_DIR"))].assert_eq(&svg);
    }
}
