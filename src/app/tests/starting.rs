//! Starting with no file, and ending without being asked.

use eframe::egui::{Key, Modifiers};

use super::Planner;
use crate::analysis::{Request, Survey, repair};
use crate::formats::bundled;
use crate::railway::Level;
use crate::solver::{Method, Settings};

fn started() -> Planner {
    let mut planner = Planner::at("london-bridge");
    planner.0.state_mut().offer_start();
    planner.settle();
    planner
}

#[test]
fn the_start_screen_opens_an_example_as_it_is_or_with_delays() {
    let mut planner = started();
    assert!(planner.sees("Drop a timetable here") && bundled::ALL.iter().all(|example| planner.sees(example.shows)));
    planner.click("Main line with mixed traffic");
    planner.wait();
    assert_eq!((planner.scenario().name.as_str(), planner.conflicts()), ("Main line", 0));

    planner.click("File");
    planner.click("Start screen…");
    planner.click("London Bridge with delays");
    assert!(planner.conflicts() > 0 && !planner.sees("Drop a timetable here"));
    assert!(!planner.session().document.is_unsaved());
}

#[test]
fn the_start_screen_lists_recent_files() {
    let (folder, mut planner) = (tempfile::tempdir().unwrap(), started());
    let path = folder.path().join("mine.ron");
    std::fs::copy("scenarios/single-track.ron", &path).unwrap();
    planner.0.state_mut().session.preferences.remember(&path);
    planner.settle();
    planner.click("mine.ron");
    planner.wait();
    assert_eq!(planner.session().document.path(), Some(path.as_path()));
}

#[test]
fn every_example_has_something_worth_solving() {
    for example in bundled::ALL {
        let scenario = example.delayed().unwrap();
        assert!(!Survey::forecast(&scenario, Level::Block).conflicts().is_empty(), "{}", example.name);
        let settings = Settings { work_limit: Some(100), ..Settings::for_one_thread() };
        let cost = |method| {
            repair(&scenario, &Request { method, settings: settings.clone(), ..Request::default() }, &|_| {}).objective
        };
        let (best, kept) = (cost(Method::Best), cost(Method::KeepOrder));
        assert!(best.is_some() && (example.late_starts.is_empty() || best < kept), "{}", example.name);
    }
}

#[test]
fn an_exit_that_asked_nothing_keeps_the_latest_work() {
    let recovery = tempfile::tempdir().unwrap();
    let start = || Planner::with_recovery("stairway-basics", Some(recovery.path().into()));
    let edited = || {
        let mut planner = start();
        planner.key_with(Modifiers::COMMAND, Key::A);
        planner.key(Key::ArrowRight);
        planner.key(Key::ArrowRight);
        planner
    };
    let end = |mut planner: Planner| eframe::App::on_exit(planner.0.state_mut(), None);

    end(edited());
    let mut planner = start();
    planner.click("Recover");
    assert_eq!(planner.times("Second"), "00:03 00:07:10");
    planner.key_with(Modifiers::COMMAND, Key::Q);
    planner.click("Discard");
    end(planner);
    assert!(!start().sees("Recover unsaved work?"));
}

#[test]
fn backspace_deletes() {
    let mut planner = Planner::at("stairway-basics");
    planner.key_with(Modifiers::COMMAND, Key::A);
    planner.key(Key::Backspace);
    assert!(planner.scenario().trains.is_empty());
}
