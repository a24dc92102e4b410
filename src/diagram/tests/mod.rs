mod print;
mod track_map;

use std::collections::BTreeSet;

use emath::{Pos2, Rect, vec2};

use super::time_distance::path::{Timing, Tracer};
use super::*;
use crate::analysis::Survey;
use crate::formats::bundled;
use crate::railway::{
    Edit, Level, Pin, Scenario, SectionId, Service, Severity, Time, TrackId, TrainEdit, TrainId, Waypoint,
    random_disruption,
};

fn example(name: &str) -> Scenario {
    bundled::find(name).unwrap().load().unwrap()
}

fn disrupted_london_bridge() -> Survey {
    let mut scenario = example("london-bridge");
    scenario.disruptions = random_disruption(&scenario, Severity::General, 3);
    Survey::forecast(&scenario, Level::Block)
}

fn diagram(survey: &Survey, orientation: Orientation) -> (Scene, Projection) {
    let (network, rect) = (&survey.scenario().network, Rect::from_min_size(Pos2::ZERO, vec2(800.0, 560.0)));
    let axis = DistanceAxis::new(network, 0);
    let camera = Camera { time: DistanceAxis::whole_day_as_run(survey), distance: axis.whole(network) };
    let diagram = TimeDistance { orientation, ..TimeDistance::new(survey, &axis, &Palette::LIGHT) };
    let mut scene = Scene::new(rect, Palette::LIGHT.paper);
    diagram.draw(&mut scene, rect, camera);
    (scene, diagram.projection(rect, camera))
}

fn labels(scene: &Scene) -> Vec<&Label> {
    scene.labels().collect()
}

fn pages(scenario: &Scenario, printout: &Printout) -> Vec<Scene> {
    printout.pages(&[DrawnPlan::of_forecast(Survey::forecast(scenario, Level::Block))]).unwrap()
}

fn page(scenario: &Scenario) -> Scene {
    pages(scenario, &Printout::default()).remove(0)
}

fn file(scene: &Scene, format: PictureFormat) -> Vec<u8> {
    Picture::of(std::slice::from_ref(scene), format).unwrap().files.remove(0)
}

#[test]
fn the_worked_example_s_steps_are_drawn_at_their_times_and_blocks() {
    let (scene, projection) =
        diagram(&Survey::forecast(&example("stairway-basics"), Level::Block), Orientation::TimeAcross);
    let drawn = |step| {
        let bounds = scene.shapes_of(Target::Step { working: 0, step }).next().unwrap().bounds();
        let (start, end) = (projection.locate(bounds.min), projection.locate(bounds.max));
        [start.0, end.0, start.1, end.1].map(|value| value.round() as i32)
    };
    assert_eq!([0, 2, 4].map(drawn), [[-20, 65, 0, 1000], [-20, 165, 2000, 3000], [80, 265, 4000, 5000]]);
}

#[test]
fn no_label_overlaps_another_whichever_way_time_runs() {
    for orientation in [Orientation::TimeAcross, Orientation::TimeDown] {
        let (scene, _) = diagram(&disrupted_london_bridge(), orientation);
        let labels = labels(&scene);
        assert!(labels.len() > 30, "most trains and stations are named");
        for (index, label) in labels.iter().enumerate() {
            assert_eq!(labels[..index].iter().find(|other| other.overlaps(label)), None, "{label:?}");
        }
    }
}

#[test]
fn the_marks_are_the_conflicts_on_the_corridor_and_no_mere_overlap_on_screen() {
    let survey = disrupted_london_bridge();
    let (network, (scene, _)) = (&survey.scenario().network, diagram(&survey, Orientation::TimeAcross));
    let axis = DistanceAxis::new(network, 0);
    let is_on_corridor = |&index: &usize| {
        survey.conflicts()[index].overlaps.iter().any(|overlap| axis.resource(network, overlap.step.resource).is_some())
    };
    let marks = |scene: &Scene| {
        scene
            .items()
            .filter_map(|item| if let Some(Target::Conflict(index)) = item.target { Some(index) } else { None })
            .collect::<Vec<_>>()
    };
    assert_eq!(marks(&scene), (0..survey.conflicts().len()).filter(is_on_corridor).collect::<Vec<_>>());
    assert!(!marks(&scene).is_empty());
    assert!(
        marks(&diagram(&Survey::forecast(&example("london-bridge"), Level::Block), Orientation::TimeAcross).0)
            .is_empty()
    );
}

#[test]
fn a_train_that_reverses_is_drawn_out_and_back_through_the_same_station() {
    let scenario = example("single-track");
    let stop = |point: usize| Waypoint { point: point.into(), arrival: None, departure: Some(Time(0)) };
    let train = Service { name: "Shuttle".into(), class: 0.into(), stops: [0, 2, 0].map(stop).into(), dwell: 60 }
        .train(&scenario)
        .unwrap();
    let scenario = scenario.edited(&Edit::AddTrain(train)).unwrap().scenario;
    let (survey, id, axis) = (
        Survey::forecast(&scenario, Level::Block),
        scenario.trains.last_idx(),
        DistanceAxis::new(&scenario.network, 0),
    );
    let tracer = Tracer { network: &scenario.network, axis: &axis, level: Level::Block };
    let [trace] = &tracer.trace(id, &scenario.trains[id], Timing::in_detail(&survey, id).unwrap())[..] else {
        panic!("it is one line")
    };
    let turn = trace.iter().position(|&(_, metres)| metres == 19_000.0).unwrap();
    assert!(trace.is_sorted_by_key(|&(time, _)| time));
    assert!(trace[..=turn].is_sorted_by(|a, b| a.1 <= b.1) && trace[turn..].is_sorted_by(|a, b| a.1 >= b.1));
    assert_eq!((trace[0].1, trace[trace.len() - 1].1, trace[turn + 1].0 - trace[turn].0), (0.0, 0.0, 240));
}

#[test]
fn no_path_goes_back_in_time_where_several_blocks_are_claimed_at_once() {
    let survey = disrupted_london_bridge();
    let (scenario, axis) = (survey.scenario(), DistanceAxis::new(&survey.scenario().network, 0));
    let tracer = Tracer { network: &scenario.network, axis: &axis, level: Level::Block };
    for (id, train) in scenario.trains.iter_enumerated() {
        let traces = tracer.trace(id, train, Timing::in_detail(&survey, id).unwrap());
        assert!(!traces.is_empty() && traces.concat().is_sorted_by_key(|&(time, _)| time), "{}", train.name);
    }
}

#[test]
fn a_page_cuts_off_no_path_and_no_text() {
    let scene = page(disrupted_london_bridge().scenario());
    for layer in &scene.layers {
        for item in layer
            .items
            .iter()
            .filter(|item| matches!(item.shape, Shape::Text(_)) || matches!(item.target, Some(Target::Path(_))))
        {
            assert!(layer.clip.intersect(scene.rect).expand(0.5).contains_rect(item.shape.bounds()), "{item:?}");
        }
    }
}

#[test]
fn a_name_that_looks_like_markup_stays_text_in_svg() {
    let scenario =
        example("stairway-basics").edited(&Edit::Train(0.into(), TrainEdit::Rename("<b>&\"".into()))).unwrap().scenario;
    let svg = String::from_utf8(file(&page(&scenario), PictureFormat::Svg)).unwrap();
    let document = resvg::usvg::roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.has_tag_name("text") && node.text() == Some("<b>&\"")));
}

#[test]
fn pdf_and_png_have_the_size_of_the_paper() {
    let scene = page(&example("stairway-basics"));
    let pdf = String::from_utf8_lossy(&file(&scene, PictureFormat::Pdf)).into_owned();
    assert!(pdf.starts_with("%PDF") && pdf.contains("/MediaBox [0 0 842.25 595.5]") && pdf.contains("Ubuntu"));
    let png = resvg::tiny_skia::Pixmap::decode_png(&file(&scene, PictureFormat::Png)).unwrap();
    assert_eq!((png.width(), png.height()), (2246, 1588));
}

#[test]
fn a_branch_gets_a_lane_of_its_own_on_the_side_of_the_tracks_that_it_joins() {
    let network = example("london-bridge").network;
    let schematic = Schematic::new(&network, 0);
    let centre = |name| schematic.centre(network.point_named(name).unwrap());
    assert_eq!(centre("Cannon Street").0, centre("Borough Market Jn").0 - 1.0);
    assert!(centre("Cannon Street").1 < centre("London Bridge").1);
    assert_eq!(centre("Deptford").1, centre("Maze Hill").1);
}

/// A to E in a row, with a second way from B to D by X, and branches from C and E.
fn forked() -> Scenario {
    let lines = ["AB", "BC", "CD", "DE", "BX", "XD", "PC", "RE", "QR"]
        .map(|ends| format!("(from: \"{}\", to: \"{}\", length: 2000),", &ends[..1], &ends[1..]));
    let points: String = "ABCDEXPQR".chars().map(|name| format!("(name: \"{name}\"),")).collect();
    let text = format!(
        r#"(version: 1, points: [{points}], lines: [{}], corridors: [(name: "Main", points: ["A", "C", "E"])],
        trains: [(name: "Relief", calls: [(at: "A", dep: "07:00"), (at: "X", pass: "07:05"), (at: "E", arr: "07:10")])])"#,
        lines.concat()
    );
    crate::formats::ron::read(&text).unwrap()
}

#[test]
fn a_train_is_not_drawn_along_the_part_of_the_corridor_that_it_avoids() {
    let scenario = forked();
    let tracer =
        Tracer { network: &scenario.network, axis: &DistanceAxis::new(&scenario.network, 0), level: Level::Block };
    let traces = tracer.trace(0.into(), &scenario.trains[0], Timing::Timetable);
    let ends: Vec<_> = traces.iter().map(|trace| [trace[0].1, trace[trace.len() - 1].1]).collect();
    assert_eq!(ends, [[0.0, 2000.0], [6000.0, 8000.0]]);
}

#[test]
fn points_that_stand_side_by_side_in_the_layout_are_joined_by_a_line() {
    let network = forked().network;
    let schematic = Schematic::new(&network, 0);
    for (a, b) in network.points.indices().flat_map(|a| network.points.indices().map(move |b| (a, b))) {
        let ((x, y), beside) = (schematic.centre(a), schematic.centre(b));
        let is_joined = network.lines.iter().any(|line| line.beyond(a) == Some(b));
        assert!(is_joined || (x + 1.0, y) != beside, "{} and {}", network.points[a].name, network.points[b].name);
    }
}

#[test]
fn the_platform_chart_marks_the_trains_that_are_pinned_to_their_platform() {
    let mut scenario = example("london-bridge");
    let point = scenario.network.point_named("London Bridge").unwrap();
    let [first, second, third] = ["1H01", "2D01", "2S01"].map(|name| scenario.train_named(name).unwrap());
    let own = |train: TrainId, name| {
        let point = scenario.network.point_named(name).unwrap();
        let call = scenario.trains[train].calls.iter().find(|call| call.point == point).unwrap();
        Pin::Track { train, track: TrackId { section: SectionId::At(point), index: call.track } }
    };
    scenario.pins = vec![Pin::Train(first), own(second, "London Bridge"), own(third, "Waterloo East")];

    let (survey, palette) = (Survey::forecast(&scenario, Level::Block), &Palette::LIGHT);
    let mut scene = Scene::new(Rect::from_min_size(Pos2::ZERO, vec2(800.0, 560.0)), palette.paper);
    let (chart, rect) = (PlatformChart { survey: &survey, point, palette, selected: &[], barred: &[] }, scene.rect);
    chart.draw(&mut scene, rect, DistanceAxis::whole_day(&scenario));
    let is_marked = |bar: &Shape| {
        let mark = symbols::pin_mark(bar.bounds().left_center(), palette);
        scene.items().any(|item| item.shape == mark)
    };
    let marked = scene.items().filter_map(|item| match item.target {
        Some(Target::Visit { train, .. }) if is_marked(&item.shape) => Some(train),
        _ => None,
    });
    assert_eq!(marked.collect::<BTreeSet<TrainId>>(), [first, second].into());
}

#[test]
fn no_label_lies_on_the_mark_of_a_conflict_or_a_deadlock() {
    let survey = Survey::forecast(&example("single-track"), Level::Block);
    let scene = page(survey.scenario());
    let marks: Vec<_> =
        scene.items().filter(|item| matches!(item.target, Some(Target::Conflict(_) | Target::Deadlock(_)))).collect();
    assert!(scene.labels().any(|label| label.text.contains("waits for")) && marks.len() > 3);
    let mut placer = labels::Placer::new(scene.rect);
    marks.iter().for_each(|mark| placer.reserve(mark.shape.bounds()));
    for label in scene.labels() {
        assert!(placer.place([label.clone()]).is_some(), "{label:?}");
    }
}
