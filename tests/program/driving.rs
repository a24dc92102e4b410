//! `--drive`, `--speeds-csv`, `--restrict` and `running-time`.

use super::Folder;

const CLOSED: [&str; 2] = ["--close", "Pelford - Redcastle/Down/5=08:00-08:40"];

#[test]
fn a_driven_plan_is_a_solution_of_the_exported_problem() {
    let folder = Folder::new();
    let solved = folder
        .run_with("solve main-line --drive --method fcfs --json --displib-solution plan.json -o plan.ron", &CLOSED)
        .json();
    folder.run_with("convert main-line --drive -o problem.json", &CLOSED);
    assert_eq!(folder.run("check problem.json plan.json --json").json()["objective"], solved["objective"]);
    assert_eq!(folder.run("check plan.ron --plan fcfs --json").json()["conflicts"], serde_json::json!([]));
    let fixed = folder.run_with("solve main-line --method fcfs --json", &CLOSED).json();
    assert!(solved["objective"].as_i64() > fixed["objective"].as_i64());
    assert!(solved["energy_kwh"].as_f64() > Some(0.0) && fixed["energy_kwh"].is_null());
}

#[test]
fn speeds_come_every_five_seconds_and_keep_a_restriction() {
    let folder = Folder::new();
    assert_eq!(folder.run("solve single-track --speeds-csv speeds.csv").code, 2);
    folder.run_with(
        "solve stairway-basics --drive --method fcfs --speeds-csv speeds.csv",
        &["--restrict", "A - B/Down/3=30"],
    );
    let text = folder.read("speeds.csv");
    assert!(text.starts_with("train,time_s,position_m,speed_kmh"));
    let numbers = |row: &str| row.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>();
    let rows: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("First,")).map(numbers).collect();
    assert_eq!((&rows[0][..], &rows[rows.len() - 1][1..]), (&[0.0; 3][..], &[5000.0, 0.0][..]));
    assert!(rows.windows(2).all(|pair| pair[1][0] > pair[0][0] && pair[1][0] <= pair[0][0] + 5.0));
    let restricted: Vec<_> = rows.iter().filter(|row| (2000.0..=3200.0).contains(&row[1])).collect();
    assert!(restricted.len() > 25 && restricted.iter().all(|row| row[2] <= 30.0));
}

#[test]
fn running_time_gives_the_fastest_run_or_names_the_stall() {
    let folder = Folder::new();
    // 0.5 m/s² either way, up to 20 m/s.
    let vehicle = "id: Unit, vehicle_type: multiple unit, length: 100, mass: 100, rotation_mass: 1, a_braking: -0.5, speed_limit: 72";
    folder.write("stock.yaml", &format!("vehicles: [{{{vehicle}, tractive_effort: [[0, 50000]]}}]"));
    let path = |rise| {
        format!("paths: [{{id: Line, characteristic_sections: [[0, 160, 0], [3000, 160, {rise}], [10000, 160, 0]]}}]")
    };
    folder.write("path.yaml", &path(0));
    let time = folder.run("running-time --stock stock.yaml --path path.yaml --json").json()["running_time_s"].as_f64();
    assert!((time.unwrap() - 540.0).abs() < 1e-6);
    folder.write("path.yaml", &path(102));
    let stalled = folder.run("running-time --stock stock.yaml --path path.yaml");
    assert_eq!(
        (stalled.code, stalled.stderr.trim()),
        (2, "error: path.yaml: Unit stalls at 3400 m, on a gradient of 102 ‰")
    );
}
