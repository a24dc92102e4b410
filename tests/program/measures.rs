//! Measures and the order sheet, by their flags and fields.

use serde_json::json;

use super::Folder;

const BLOCKED: &str = r#"(version: 2,
    points: [(name: "A", tracks: [(name: "1", platform: 250)]), (name: "B", tracks: [(name: "1", platform: 250)]),
             (name: "C", tracks: [(name: "1", platform: 250)])],
    lines: [(from: "A", to: "B", length: 6000), (from: "B", to: "C", length: 6000)],
    classes: [(name: "Local")],
    trains: [
        (name: "Out", class: "Local", calls: [(at: "A", dep: "08:00"), (at: "B", arr: "08:05", dep: "08:06"), (at: "C", arr: "08:11")]),
        (name: "Back", class: "Local", calls: [(at: "C", dep: "08:20"), (at: "B", arr: "08:25", dep: "08:26"), (at: "A", arr: "08:31")])],
    turn_rounds: [(train: "Out", forms: "Back")],
    disruptions: [Closure(at: "B - C", from: "07:00", to: "10:00")])"#;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("blocked.ron", BLOCKED);
    folder
}

#[test]
fn solve_lists_the_measures_that_it_is_allowed_and_not_forbidden() {
    let folder = folder();
    let solve = |flags: &str| folder.run(&format!("solve blocked.ron --json {flags}")).json();
    assert_eq!(solve("")["measures"], json!([]));
    let turned = solve("--allow cancel,short-turn");
    let fields = ["kind", "train", "at", "forms"].map(|field| turned["measures"][0][field].as_str().unwrap());
    assert_eq!((fields, &turned["objective"]), (["short-turn", "Out", "B", "Back"], &json!(2400)));
    assert_eq!(solve("--allow Local@cancel=30m,short-turn --forbid Out=short-turn")["objective"], 3600);
}

#[test]
fn a_saved_plan_keeps_its_measures_and_has_an_order_sheet() {
    let folder = folder();
    assert_eq!(folder.run("solve blocked.ron --order Out=short-turn@B -o solved.ron").code, 0);
    assert_eq!(folder.run("check solved.ron --plan best").code, 0);
    let sheet = folder.run("orders solved.ron --plan best --json -o orders.csv").json();
    assert_eq!(["kind", "train", "place"].map(|field| sheet[0][field].as_str().unwrap()), ["short-turn", "Out", "B"]);
    assert!(folder.read("orders.csv").contains(sheet[0]["train"].as_str().unwrap()));
}

#[test]
fn a_wrong_measure_train_or_point_is_named() {
    for (flags, word) in [("--allow divert", "divert"), ("--order In=cancel", "In"), ("--forbid Out=skip-stop@Z", "Z")]
    {
        let run = folder().run(&format!("solve blocked.ron {flags}"));
        assert!(run.code == 2 && run.stderr.contains(word), "{flags}: {}", run.stderr);
    }
}
