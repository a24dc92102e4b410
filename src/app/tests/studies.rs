//! Capacity, robustness and one more train.

use super::Planner;

impl Planner {
    fn wait_for_answer(&mut self) {
        self.wait_until(|planner| !planner.sees("Working…"));
    }

    fn ask(&mut self, question: &str) {
        self.choose(&["Plan", question]);
        self.wait_for_answer();
    }

    fn change(&mut self, field: &str, text: &str) {
        self.fill(field, text);
        self.wait_for_answer();
    }
}

#[test]
fn capacity_follows_its_period() {
    let mut planner = Planner::at("stairway-basics");
    planner.ask("Capacity…");
    // Two trains, with a minimum headway of 185 s.
    assert!(
        planner.sees("for 6m10s, which is 10.3 %")
            && planner.sees("The smallest buffer is -1m5s, from First to Second")
    );
    planner.change("Period", "10m");
    assert!(planner.sees("which is 61.7 %"));
    planner.change("Start of the period", "12:00");
    assert!(planner.sees("No train runs in that period."));
}

#[test]
fn robustness_compares_on_the_same_draws() {
    let mut planner = Planner::at("stairway-basics");
    planner.ask("Robustness…");
    planner.change("Late starts, in per cent", "0");
    // The second train waits 65 s on every day.
    assert!(planner.sees("100.0 ± 0.0 % punctual over 200 days"));
    assert!(planner.sees("The mean delay is 32 s, of which 32 s is knock-on"));
    planner.change("Late starts, in per cent", "80");
    planner.click("Keep as baseline");
    planner.wait_for_answer();
    assert!(planner.sees("+0.0 ± 0.0 points"));
    planner.change("Other timetable", "no such file");
    assert!(planner.sees("there is no file or bundled scenario"));
}

#[test]
fn a_free_path_is_added_as_one_step_and_the_search_moves_on() {
    let mut planner = Planner::at("london-bridge");
    planner.ask("One more train…");
    planner.change("Latest departure", "11:00");
    for trains in [28, 29] {
        assert!(planner.sees("Free paths, the quickest first"));
        planner.click("Add this train");
        planner.wait_for_answer();
        assert_eq!((planner.scenario().trains.len(), planner.conflicts()), (trains, 0));
    }
    planner.undo();
    assert_eq!(planner.scenario().trains.len(), 28);
}
