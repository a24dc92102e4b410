//! Files in and out, and nothing lost.

use std::fs;

use eframe::egui::{ViewportCommand, ViewportEvent, ViewportId};

use super::*;
use crate::dispatch::check;
use crate::formats::{self, Content};

fn type_path(planner: &mut Planner, path: &Path) {
    planner.type_in("Path", path.to_str().unwrap());
    planner.key(Key::Enter);
    planner.wait();
}

fn export(planner: &mut Planner, item: &str, path: &Path) {
    planner.click("File");
    planner.click_containing("Export");
    planner.click(item);
    type_path(planner, path);
    planner.wait_until(|_| path.exists());
}

fn open(planner: &mut Planner, path: &Path) {
    planner.key_with(Modifiers::COMMAND, Key::O);
    if planner.sees("Save your changes?") {
        planner.click("Discard");
    }
    type_path(planner, path);
}

fn nudge_second(planner: &mut Planner) {
    planner.select("Second");
    planner.key(Key::ArrowRight);
}

fn copies(recovery: &Path) -> usize {
    fs::read_dir(recovery).unwrap().flatten().filter(|entry| entry.path().join("unsaved.ron").exists()).count()
}

#[test]
fn disruptions_and_compared_plans_are_as_they_were_after_saving_and_reopening() {
    let (folder, mut planner) = (tempfile::tempdir().unwrap(), Planner::at("london-bridge"));
    let path = folder.path().join("peak.ron");
    planner.choose(&["+ Disruption", "Random minor", "Compare"]);
    planner.wait();
    planner.key_with(Modifiers::COMMAND, Key::S);
    type_path(&mut planner, &path);
    assert!(!planner.session().document.is_unsaved());
    assert_eq!(planner.session().preferences.recent, std::slice::from_ref(&path));
    let reopened = Planner::at(&path);
    assert_eq!(reopened.scenario(), planner.scenario());
    assert_eq!(reopened.session().plans.compared, ["fcfs", "sb"]);
}

#[test]
fn closing_with_unsaved_work_asks_first() {
    let mut planner = Planner::at("stairway-basics");
    nudge_second(&mut planner);
    planner.0.input_mut().viewports.entry(ViewportId::ROOT).or_default().events.push(ViewportEvent::Close);
    planner.0.step();
    assert!(planner.0.output().viewport_output[&ViewportId::ROOT].commands.contains(&ViewportCommand::CancelClose));
    planner.settle();
    assert!(planner.sees("Save your changes?"));
    planner.click("Cancel");
    assert_eq!(planner.times("Second"), "00:02:30 00:06:40");
}

#[test]
fn a_broken_file_or_a_failed_save_leaves_the_work_as_it_was() {
    let (folder, mut planner) = (tempfile::tempdir().unwrap(), Planner::at("stairway-basics"));
    let broken = folder.path().join("broken.ron");
    fs::write(&broken, "(version: 1,\n points: [oops").unwrap();
    nudge_second(&mut planner);
    open(&mut planner, &broken);
    assert!(planner.sees("The file was not opened") && planner.sees("broken.ron"));
    planner.click("Done");
    planner.key_with(Modifiers::COMMAND, Key::S);
    type_path(&mut planner, &folder.path().join("missing/work.ron"));
    assert!(planner.sees("The scenario was not saved") && planner.session().document.is_unsaved());
    assert_eq!(planner.times("Second"), "00:02:30 00:06:40");
}

#[test]
fn work_is_recovered_after_a_crash_but_not_from_a_window_that_is_still_open() {
    let recovery = tempfile::tempdir().unwrap();
    let start = || Planner::with_recovery("stairway-basics", Some(recovery.path().into()));
    let mut crashing = start();
    nudge_second(&mut crashing);
    crashing.wait_until(|_| copies(recovery.path()) == 1);
    assert!(!start().sees("Recover unsaved work?"));
    drop(crashing);

    let mut planner = start();
    assert!(planner.sees(&planner.scenario().name) && planner.sees("Last changed "));
    planner.click("Recover");
    assert_eq!(planner.times("Second"), "00:02:30 00:06:40");
    assert!(planner.session().document.is_unsaved());
    planner.key_with(Modifiers::COMMAND, Key::S);
    type_path(&mut planner, &tempfile::tempdir().unwrap().path().join("saved.ron"));
    planner.wait_until(|_| copies(recovery.path()) == 0);
}

#[test]
fn a_pasted_timetable_is_imported_and_its_assumptions_can_be_changed() {
    let mut planner = Planner::at("stairway-basics");
    planner.0.event(Event::Paste(
        "Station\tkm\tS1\tS2\nWest\t0\t07:00\t07:30\nMill\t6\t07:05\t07:35\nEast\t12\t07:10\t07:40\n".into(),
    ));
    planner.wait_until(|planner| planner.sees("Imported from the clipboard"));
    assert!(planner.sees("Assumed") && planner.times("S2").starts_with("07:30 07:35"));
    planner.choose(&["Tracks", "Quadruple", "Import again", "Discard"]);
    planner.wait();
    assert_eq!(planner.scenario().network.lines[0].section.tracks.len(), 4);
}

#[derive(Debug)]
pub struct Dropped(pub PathBuf);

impl eframe::egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }
    fn bytes(&self) -> Result<Vec<u8>, String> {
        fs::read(&self.0).map_err(|error| error.to_string())
    }
}

fn drop_files(planner: &mut Planner, paths: &[&str]) {
    for path in paths {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
        planner.0.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(path)));
    }
}

#[test]
fn a_map_and_a_timetable_go_together_in_whatever_order_they_are_dropped() {
    let (map, timetable) = ("tests/samples/junction.osm", "tests/samples/junction.csv");
    for drops in [&[&[map, timetable][..]][..], &[&[map], &[timetable]], &[&[timetable], &[map]]] {
        let mut planner = Planner::at("stairway-basics");
        for paths in drops {
            drop_files(&mut planner, paths);
            planner.0.step();
            planner.wait();
        }
        assert!(planner.scenario().network.map.is_some() && planner.scenario().trains.len() == 4, "{drops:?}");
    }
}

#[test]
fn a_station_that_matches_nothing_is_listed_and_can_be_matched() {
    let mut planner = Planner::at("stairway-basics");
    drop_files(&mut planner, &["tests/samples/junction.csv", "tests/samples/junction.osm"]);
    planner.wait_until(|planner| planner.sees("Check this: no place has its name or code."));
    planner.choose(&["Dale Road", "Dale", "Import again"]);
    planner.wait();
    assert!(planner.sees("4 of the 4 stations are on the map.") && !planner.sees("Check this"));
}

#[test]
fn a_dropped_file_opens() {
    let mut planner = Planner::at("stairway-basics");
    drop_files(&mut planner, &["scenarios/single-track.ron"]);
    planner.wait_until(|planner| planner.scenario().name == "Single track with loops");
    assert_eq!(planner.session().document.title(), "single-track.ron");
}

#[test]
fn an_exported_plan_solves_the_exported_problem_and_both_open_again() {
    let (folder, mut planner) = (tempfile::tempdir().unwrap(), Planner::at("single-track"));
    let [problem, solution] = ["problem.json", "solution.json"].map(|name| folder.path().join(name));
    planner.solve_with("Shifting Bottleneck");
    export(&mut planner, "DISPLIB problem…", &problem);
    export(&mut planner, "DISPLIB solution…", &solution);
    let read = |path| formats::open(path, &ImportOptions::default()).unwrap().content;
    let (Content::Problem(lowered), Content::Solution(solved)) = (read(&problem), read(&solution)) else {
        panic!("they are DISPLIB files")
    };
    let objective = planner.scenario().plans[0].objective;
    assert_eq!(check(&lowered, &solved.plan), Ok(objective));

    open(&mut planner, &problem);
    planner.choose(&["Open a problem or solution…"]);
    type_path(&mut planner, &solution);
    planner.choose(&["Method", "First come, first served (safe)", "Solve"]);
    planner.wait_until(|planner| planner.session().problem.as_ref().unwrap().solutions.len() == 2);
    assert_eq!(planner.session().problem.as_ref().unwrap().solutions[0].objective, objective);
    planner.click("Close the problem");
    assert_eq!(planner.scenario().plans.len(), 1);
}

#[test]
fn an_exported_timetable_opens_again_with_the_same_times() {
    let (folder, mut planner) = (tempfile::tempdir().unwrap(), Planner::at("single-track"));
    let (path, times) = (folder.path().join("timetable.csv"), planner.times("2A04"));
    export(&mut planner, "Timetable or plan as CSV…", &path);
    open(&mut planner, &path);
    assert!(planner.sees("Imported from timetable.csv"));
    assert_eq!(planner.times("2A04"), times);
}

#[test]
fn a_picture_has_the_paths_and_marks_that_the_screen_has() {
    let (folder, mut planner) = (tempfile::tempdir().unwrap(), Planner::at("london-bridge"));
    planner.choose(&["+ Disruption", "Random general"]);
    let targets = |scene: &Scene| {
        let shapes = scene.items().filter(|item| !matches!(item.shape, Shape::Text(_)));
        shapes
            .filter_map(|item| item.target)
            .filter(|target| matches!(target, Target::Path(_) | Target::Step { .. }))
            .collect::<Vec<_>>()
    };
    let time = planner.session().viewpoint.camera.time;
    let picture =
        planner.0.state().views.current().picture(planner.session(), crate::diagram::Page::default(), time).unwrap();
    assert_eq!(targets(&picture), targets(planner.scene()));

    let path = folder.path().join("diagram.svg");
    planner.key_with(Modifiers::COMMAND, Key::P);
    planner.choose(&["Format", "SVG", "Export"]);
    type_path(&mut planner, &path);
    planner.wait_until(|_| path.exists());
    assert!(fs::read_to_string(path).unwrap().contains(">Waterloo East</text>"));
}

#[test]
fn enter_replaces_a_file_only_after_a_warning() {
    let (folder, mut planner) = (tempfile::tempdir().unwrap(), Planner::at("stairway-basics"));
    let path = folder.path().join("work.ron");
    fs::write(&path, "precious").unwrap();
    planner.key_with(Modifiers::COMMAND, Key::S);
    type_path(&mut planner, &path);
    assert!(planner.sees("There is a file of that name") && fs::read_to_string(&path).unwrap() == "precious");
    planner.key(Key::Enter);
    assert!(fs::read_to_string(&path).unwrap().contains("Second"));
}

#[test]
fn a_day_is_exported_as_numbered_pages() {
    let (folder, mut planner) = (tempfile::tempdir().unwrap(), Planner::at("single-track"));
    planner.key_with(Modifiers::COMMAND, Key::P);
    planner.choose(&["Format", "SVG", "The whole day", "Pages", "Several pages", "Export"]);
    type_path(&mut planner, &folder.path().join("day.svg"));
    planner.wait_until(|planner| planner.sees("Wrote "));
    assert!(fs::read_to_string(folder.path().join("day-2.svg")).unwrap().contains(">2 of "));
}
