//! Live messages, dropped on the window or followed.

use std::fs;

use super::files::Dropped;
use super::*;
use crate::app::state::ListedPlan;
use crate::formats;
use crate::testing::{bundled, solve, start_late, time};

/// The message that a feed would send at some time, if the first train of the example had started late.
fn send(path: &Path, now: &str, late: Seconds) {
    let mut scenario = bundled("stairway-basics");
    start_late(&mut scenario, "First", late);
    let plan = solve(&scenario, "keep-order").schedule.unwrap();
    formats::save_plan(&Scenario { now: Some(time(now)), ..scenario }, &plan, path).unwrap();
}

#[test]
fn a_dropped_message_is_applied_to_unsaved_work_as_one_undo_step() {
    let (folder, mut planner) = (tempfile::tempdir().unwrap(), Planner::at("stairway-basics"));
    let path = folder.path().join("live.pb");
    send(&path, "00:01:30", 60);
    planner.click("Cure: Hold Second for 1m5s at A: 1m5s of delay");
    planner.0.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(path)));
    planner.wait_until(|planner| planner.scenario().now.is_some());
    assert!(planner.sees("At 00:01:30, 2 of 2 trip updates match."));
    assert_eq!(planner.train("First").actual.as_ref().unwrap().departure(), time("00:01"));
    planner.undo();
    assert_eq!((planner.scenario().now, planner.times("Second").as_str()), (None, "00:03:05 00:07:15"));
}

#[test]
fn a_followed_file_gets_a_plan_for_each_good_message_and_a_bad_one_leaves_the_last() {
    let (folder, mut planner) = (tempfile::tempdir().unwrap(), Planner::at("stairway-basics"));
    let path = folder.path().join("live.pb");
    let has_plan_at = |now: &'static str| {
        move |planner: &Planner| {
            let session = planner.session();
            session.scenario().now == Some(time(now)) && session.current_plan().is_some() && session.solving.is_idle()
        }
    };
    send(&path, "00:00:10", 30);
    planner.choose(&["File", "Follow a GTFS Realtime file…"]);
    planner.type_in("Path", path.to_str().unwrap());
    planner.key(Key::Enter);
    planner.wait_until(has_plan_at("00:00:10"));
    let plan = planner.session().current_plan().unwrap().clone();
    assert_eq!((plan.name.as_str(), plan.objective), (ListedPlan::LIVE, 17 + 95 + 13));

    let whole = fs::read(&path).unwrap();
    fs::write(&path, &whole[..whole.len() - 5]).unwrap();
    planner.wait_until(|planner| planner.sees("half-written"));
    send(&path, "00:00:05", 0);
    planner.wait_until(|planner| planner.sees("it is stale"));
    assert!(planner.sees("The last good plan stays.") && planner.session().current_plan() == Some(&plan));

    send(&path, "00:00:20", 40);
    planner.wait_until(has_plan_at("00:00:20"));
    assert!(planner.sees("The plan keeps every order and track.") && !planner.sees("stale"));
    planner.click("Follow");
    planner.undo();
    let is_following = planner.session().realtime.as_ref().unwrap().is_following();
    assert_eq!((is_following, planner.scenario().now), (false, None));
}
