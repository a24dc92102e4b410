//! Other people's problems and timetables, and an outside checker, from a folder `shared` beside
//! the checkout. Run these with `--ignored`.

use super::Folder;

fn shared(path: &str) -> String {
    format!("{}/../shared/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The objective that the outside checker gives `plan.json`.
fn outside_verdict(folder: &Folder, problem: &str) -> i64 {
    let run = folder.run_program("python3", &["-B", &shared("tools/displib_check.py"), problem, "plan.json"]);
    run.stdout.trim().parse().unwrap_or_else(|_| panic!("{}", run.stderr))
}

#[test]
#[ignore = "needs the shared data"]
fn the_outside_checker_accepts_each_exported_plan_at_the_reported_objective() {
    let folder = Folder::new();
    let caltrain = shared("data/timetables/caltrain.zip");
    for file in ["london-bridge", "london-bridge-peak", "main-line", &caltrain] {
        assert_eq!(folder.run_with("convert --disrupt general:1 -o problem.json", &[file]).code, 0);
        for method in ["fcfs-safe", "sb", "sb-atc", "rsb-atc", "best"] {
            let line = format!(
                "solve --disrupt general:1 --method {method} --work-limit 200 --time-limit 300 --json --displib-solution plan.json"
            );
            assert_eq!(
                folder.run_with(&line, &[file]).json()["objective"],
                outside_verdict(&folder, "problem.json"),
                "{method} on {file}"
            );
        }
    }
}

#[test]
#[ignore = "needs the shared data"]
fn best_has_a_valid_plan_and_a_true_bound_for_every_displib_problem() {
    let folder = Folder::new();
    for row in std::fs::read_to_string(shared("data/displib/best-known.tsv")).unwrap().lines().skip(1) {
        let cells: Vec<_> = row.split('\t').collect();
        let problem = shared(&format!("data/displib/{}.json.gz", cells[0]));
        let report = folder
            .run_with("solve --work-limit 50 --time-limit 300 --json --displib-solution plan.json", &[&problem])
            .json();
        assert_eq!(report["objective"], outside_verdict(&folder, &problem), "{row}");
        assert!(report["lower_bound"].as_i64().unwrap() <= cells[4].parse().unwrap(), "{row}");
    }
}

#[test]
#[ignore = "needs the shared data"]
fn the_exact_methods_get_the_known_optima() {
    let cases = [
        ("displib-edge/headway1.json", Some(34)),
        ("displib-edge/swapping1.json", Some(30)),
        ("displib-edge/swapping2.json", Some(15)),
        ("displib-edge/infeasible1.json", None),
        ("displib-edge/infeasible2.json", None),
        ("displib/smi_close_4.json.gz", Some(24225)),
        ("displib/nor1_critical_4.json.gz", Some(1506)),
    ];
    for (file, optimum) in cases {
        for method in ["milp", "best"] {
            let report = Folder::new()
                .run_with(
                    &format!("solve --method {method} --time-limit 300 --json"),
                    &[&shared(&format!("data/{file}"))],
                )
                .json();
            let status = if optimum.is_some() { "optimal" } else { "infeasible" };
            assert_eq!(
                (report["status"].as_str().unwrap(), report["objective"].as_i64()),
                (status, optimum),
                "{method} on {file}"
            );
        }
    }
}

#[test]
#[ignore = "needs the shared data"]
fn the_classical_method_is_within_8_percent_of_the_optimal_makespans() {
    let optima = [("ft06", 55.0), ("ft10", 930.0), ("la01", 666.0), ("la16", 945.0), ("abz5", 1234.0), ("abz6", 943.0)];
    let gaps = optima.map(|(name, optimum)| {
        let file = shared(&format!("data/jobshop/{name}-makespan.json"));
        Folder::new().run_with("solve --method sb-classic --time-limit 300 --json", &[&file]).json()["max_delay_s"]
            .as_f64()
            .unwrap()
            / optimum
            - 1.0
    });
    assert!(gaps.iter().all(|&gap| gap >= 0.0) && gaps.iter().sum::<f64>() / 6.0 <= 0.08, "{gaps:?}");
}

#[test]
#[ignore = "needs the shared data"]
fn the_checker_accepts_the_best_known_solutions() {
    for (name, objective) in [("nor1_critical_0", 4133), ("smi_headway_0", 1483), ("swi_1", 0), ("wab_small_1", 17055)]
    {
        let [problem, solution] =
            ["json.gz", "best-solution.json"].map(|ending| shared(&format!("data/displib/{name}.{ending}")));
        assert_eq!(Folder::new().run_with("check --json", &[&problem, &solution]).json()["objective"], objective);
    }
}
