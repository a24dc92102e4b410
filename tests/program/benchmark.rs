//! `stairway benchmark`

use super::Folder;

#[test]
fn it_scores_problems_writes_their_solutions_and_flags_a_bound_above_a_record() {
    let folder = Folder::new();
    for name in ["beaten", "equalled", "wrong"] {
        assert_eq!(folder.run(&format!("convert stairway-basics -o {name}.json")).code, 0);
    }
    let rows = ["name\ttier\tbest_known\tbest_bound", "beaten\ta\t130\t0", "equalled\ta\t65\t65", "wrong\tb\t60\t60"];
    folder.write("best-known.tsv", &(rows.join("\n") + "\nabsent\ta\t1\t1"));

    let sound = folder.run("benchmark . --only a -o plans");
    assert_eq!(sound.code, 0, "{}", sound.stderr);
    let summary: Vec<_> = sound.stdout.lines().last().unwrap().split_whitespace().collect();
    assert_eq!(summary.join(" "), "a 2 1 of 1 1 -25.00 % 0.00 %");
    assert!(sound.stdout.contains("optimal, beats the record") && sound.stderr.contains("no file for absent"));
    assert_eq!(folder.run("check beaten.json plans/beaten.solution.json").code, 0);

    let wrong = folder.run("benchmark . --only wrong --json");
    assert_eq!((wrong.code, &wrong.json()[0]["contradiction"]), (1, &"the bound is above the record".into()));
    assert_eq!(folder.run("benchmark . --only large").code, 2);
}
