//! The names, fields and exit codes that scripts depend on.

use serde_json::json;

use super::Folder;

#[test]
fn check_counts_and_exits_with_1_on_a_conflict() {
    let folder = Folder::new();
    let (clear, close) = (folder.run("check london-bridge --json"), folder.run("check stairway-basics --json"));
    assert_eq!((clear.code, close.code), (0, 1));
    let counts = ["trains", "timing_points", "blocks", "platforms"].map(|field| clear.json()[field].as_i64().unwrap());
    assert_eq!(counts, [27, 13, 135, 28]);
    let blocks = ["A - B/Down/2", "A - B/Down/3", "A - B/Down/4", "A - B/Down/5"];
    let conflict = json!({ "kind": "following", "trains": ["First", "Second"], "blocks": blocks, "from_s": 100, "to_s": 265, "size_s": 65 });
    assert_eq!((&close.json()["conflicts"], &close.json()["deadlocks"]), (&json!([conflict]), &json!([])));
}

#[test]
fn solve_reports_its_fields() {
    let run = Folder::new().run("solve stairway-basics --json");
    let report = run.json();
    assert_eq!((run.code, &report["method"], &report["status"]), (0, &json!("best"), &json!("optimal")));
    for field in ["objective", "lower_bound", "total_delay_s", "max_delay_s"] {
        assert_eq!(report[field], 65, "{field}");
    }
    assert_eq!(report["delays"], json!([{ "train": "First", "delay_s": 0 }, { "train": "Second", "delay_s": 65 }]));
    assert!(report["first_plan_s"].as_f64().unwrap() <= report["solve_s"].as_f64().unwrap());
    assert_eq!((&report["deadlocks"], &report["notes"]), (&json!([]), &json!([])));
}

#[test]
fn a_deadlock_is_a_cycle_and_exits_with_1() {
    let run = Folder::new().run("solve single-track --method fcfs --json");
    let (report, cycle) = (run.json(), run.json()["deadlocks"][0].clone());
    assert_eq!((run.code, &report["status"], &report["objective"]), (1, &json!("deadlock"), &json!(null)));
    assert_eq!((&cycle[0]["holds"], &cycle[0]["waits_for"]), (&cycle[1]["waits_for"], &cycle[1]["holds"]));
}

#[test]
fn a_comparison_fixes_the_routes_if_one_method_cannot_reroute() {
    let routes = |methods: &str| {
        Folder::new().run(&format!("compare london-bridge --disrupt minor:1 --json --methods {methods}")).json()[0]["routes"].clone()
    };
    assert_eq!(
        [routes("fcfs,sb-atc"), routes("fcfs,fcfs-safe"), routes("fcfs,sb-atc --routes free")],
        ["fixed", "free", "free"]
    );
}

#[test]
fn a_solution_fits_the_problem_that_convert_writes() {
    let folder = Folder::new();
    for flags in ["", "--routes fixed", "--level section"] {
        let file = format!("london-bridge --disrupt general:3 {flags}");
        let closure = ["--close", "London Bridge/4=10:05-10:25", "--slow", "1H01@Spa Road - Blue Anchor=2m"];
        assert_eq!(folder.run_with(&format!("convert {file} -o problem.json"), &closure).code, 0);
        let solved =
            folder.run_with(&format!("solve {file} --method sb-atc --json --displib-solution plan.json"), &closure);
        assert_eq!(
            folder.run("check problem.json plan.json --json").json()["objective"].as_i64().unwrap(),
            solved.json()["objective"]
        );
    }
    folder.write("plan.json", &folder.read("plan.json").replace("\"objective_value\":", "\"objective_value\":1"));
    assert_eq!(folder.run("check problem.json plan.json").code, 1);
}

#[test]
fn a_solved_scenario_keeps_its_disruptions_and_its_plan() {
    let folder = Folder::new();
    assert_eq!(folder.run("solve london-bridge --late 1H01=10m --method sb-atc -o solved.ron").code, 0);
    assert_eq!(folder.run("convert solved.ron -o again.ron").code, 0);
    assert_eq!(folder.read("solved.ron"), folder.read("again.ron"));
    assert!(folder.read("again.ron").contains("\"sb-atc\"") && !folder.read("again.ron").contains("outdated"));
    assert_eq!(folder.run("check again.ron").code, 1);
}

#[test]
fn bad_input_exits_with_2_and_says_why() {
    let folder = Folder::new();
    folder.write("broken.ron", "(version: 1,\n points: [(nmae: \"A\")])");
    let cases = [
        ("check london-brige", "did you mean \"london-bridge\"?"),
        ("check broken.ron", "broken.ron, line 2"),
        ("check london-bridge --late 1H0=5m", "did you mean"),
        ("check london-bridge --late 1H01=5", "with units"),
        ("check london-bridge --disrupt awful:1", "minor, general or major"),
        ("solve london-bridge --method fcsf", "did you mean \"fcfs\"?"),
        ("solve london-bridge --time-limit nan", "number of seconds"),
        ("solve london-bridge -o plan.doc", "must end in"),
    ];
    for (line, message) in cases {
        let run = folder.run(line);
        assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{line}");
        assert!(run.stderr.contains(message), "{line}: {}", run.stderr);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_display_it_points_to_the_commands() {
    let run = Folder::new().run("london-bridge");
    assert_eq!(run.code, 2);
    assert!(run.stderr.contains("--help"), "{}", run.stderr);
}

#[test]
fn an_experiment_writes_a_row_for_each_trial_and_repeats_with_its_seed() {
    let folder = Folder::new();
    let results = |seed: u32| {
        assert_eq!(folder.run(&format!("experiment late-starts --methods fcfs,sb-atc --seed {seed} -o out")).code, 0);
        let text = folder.read("out/results.csv");
        text.lines().map(|line| line.split(',').take(7).collect::<Vec<_>>().join(",")).collect::<Vec<_>>()
    };
    let first = results(1);
    assert_eq!((first.len(), first[0].as_str()), (31, "set,instance,class,method,routes,status,objective"));
    assert!(first == results(1) && first != results(2));
    assert!(folder.read("out/report.html").contains("<svg"));
}

#[test]
fn the_programme_holds_no_name_from_the_scenario() {
    let folder = Folder::new();
    assert_eq!(folder.run("convert stairway-basics -o model.lp").code, 0);
    let model = folder.read("model.lp");
    assert_eq!(model.split("Binaries\n").nth(1).unwrap().lines().count(), 2, "one order, for the whole run");
    assert!(!model.contains("First"));
}

#[test]
fn it_gives_its_version_and_shell_completions() {
    assert_eq!(Folder::new().run("--version").stdout.trim(), concat!("stairway ", env!("CARGO_PKG_VERSION")));
    assert!(Folder::new().run("completions bash").stdout.contains("--displib-solution"));
}

#[cfg(unix)]
#[test]
fn a_program_that_dies_in_the_middle_of_a_save_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("kept.ron", "the old file");
    // The system kills it as soon as it has written this much.
    let script = "ulimit -c 0; ulimit -f 2; \"$0\" convert london-bridge -o kept.ron; exit $?";
    assert!(folder.run_program("sh", &["-c", script, env!("CARGO_BIN_EXE_stairway")]).code > 128);
    assert_eq!(folder.read("kept.ron"), "the old file");
}

#[test]
fn check_finds_a_saved_plan_clear_until_the_scenario_changes_under_it() {
    let folder = Folder::new();
    assert_eq!(folder.run("solve stairway-basics -o saved.ron").code, 0);
    let (forecast, plan) = (folder.run("check saved.ron"), folder.run("check saved.ron --plan best --json"));
    assert_eq!((forecast.code, plan.code, &plan.json()["conflicts"]), (1, 0, &json!([])));
    let closed = folder.run_with("check saved.ron --plan best --json --close", &["A - B=00:01-00:03"]);
    assert_eq!((closed.code, &closed.json()["conflicts"][0]["kind"]), (1, &json!("closure")));
    let misspelt = folder.run("check saved.ron --plan bets");
    assert!(misspelt.code == 2 && misspelt.stderr.contains("did you mean \"best\"?"), "{}", misspelt.stderr);
}

#[test]
fn knock_on_leaves_out_what_a_train_would_lose_alone() {
    let folder = Folder::new();
    let figures = |more: &[&str]| {
        let report = folder.run_with("solve stairway-basics --method keep-order --json", more).json();
        ["total_delay_s", "knock_on_s"].map(|field| report[field].as_i64().unwrap())
    };
    // The second train must follow 65 s later than booked, and also inherits the first one's delay.
    assert_eq!(figures(&["--late", "First=100s"]), [265, 165]);
    let [total, knock_on] = figures(&["--close", "A - B=00:00-00:10"]);
    assert!(total > 1100 && knock_on < 200, "{total} {knock_on}");
}

#[test]
fn compare_gives_a_verdict_its_decisions_and_a_marked_picture() {
    let folder = Folder::new();
    let line = "compare main-line --disrupt general:1 --methods fcfs-safe,sb --routes fixed";
    let all = folder.run(&format!("{line} --json -o compared.svg")).json();
    let (first_come, sb) = (&all[0], &all[1]);
    assert_eq!(
        (&first_come["is_better"], &sb["is_better"], &sb["finished_by"]),
        (&json!(false), &json!(true), &json!(null))
    );
    assert_eq!((&sb["track_changes"], &first_come["bottlenecks"]), (&json!(0), &json!([])));
    let figure = |value: &serde_json::Value| value.as_i64().unwrap();
    let unavoidable = |own: &serde_json::Value| figure(&own["total_delay_s"]) - figure(&own["knock_on_s"]);
    assert_eq!(unavoidable(first_come), unavoidable(sb));
    let saved: i64 = sb["bottlenecks"].as_array().unwrap().iter().map(|own| figure(&own["saving"])).sum();
    assert_eq!(saved, figure(&first_come["objective"]) - figure(&sb["objective"]));
    assert!(figure(&sb["decisions"][0]["saving"]) > 0);
    assert!(folder.run(line).stdout.contains(sb["verdict"].as_str().unwrap()));
    assert!(["sb is better", "Time gained"].iter().all(|text| folder.read("compared.svg").contains(text)));
}

#[test]
fn compare_over_many_disruptions_has_the_seeds_of_disrupt() {
    let folder = Folder::new();
    let spread = folder.run("compare london-bridge --methods fcfs-safe,sb --over 4 --class minor --json").json();
    let third = folder.run("solve london-bridge --method sb --disrupt minor:3 --json").json();
    assert_eq!((&spread[1]["seeds"], &spread[1]["objectives"][2]), (&json!([1, 2, 3, 4]), &third["objective"]));
}

#[test]
fn a_plan_that_is_written_as_trip_updates_is_checked_solved_and_followed() {
    let folder = Folder::new();
    assert_eq!(folder.run("solve stairway-basics -o live.pb").code, 0);
    let checked = folder.run("check stairway-basics --realtime live.pb --json");
    let counts = json!({ "now_s": 0, "matched": 2, "cancelled": 0, "added": 0, "unmatched": 0, "unmatched_trips": [] });
    assert_eq!((checked.code, &checked.json()["realtime"]), (0, &counts), "{}", checked.stdout);
    assert_eq!(folder.run("solve stairway-basics --realtime live.pb --json").json()["objective"], 65);

    let followed = folder.run("follow stairway-basics --realtime live.pb --messages 1 --json -o plan.csv").json();
    assert_eq!((&followed["objective"], &followed["realtime"]), (&json!(65), &counts));
    assert!(folder.read("plan.csv").contains("00:03:05"));
}

#[test]
fn a_message_that_cannot_be_used_is_bad_input() {
    let folder = Folder::new();
    folder.write("empty.pb", "");
    let run = folder.run("solve stairway-basics --realtime empty.pb");
    assert_eq!((run.code, run.stderr.trim()), (2, "error: empty.pb: it is empty, and may be half-written"));
    assert_eq!(folder.run("follow stairway-basics").code, 2);
}
