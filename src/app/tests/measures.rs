//! Measures and the order sheet.

use super::*;
use crate::railway::MeasureKind;

#[test]
fn an_ordered_measure_is_in_the_next_plan_and_on_its_order_sheet() {
    let mut planner = Planner::at("stairway-basics");
    planner.choose(&["Plan", "Measures and scoring…", "Allow: Cancel", "Done"]);
    assert_eq!(
        planner.scenario().regulation.permits.iter().map(|own| own.kind).collect::<Vec<_>>(),
        [MeasureKind::Cancel]
    );
    planner.select("First");
    planner.choose(&["Order…", "Cancel"]);
    planner.solve_with("Shifting Bottleneck");
    assert!(planner.sees("In this plan, First is cancelled."));
    planner.key(Key::Escape);
    planner.click("Orders view");
    planner.wait_until(|planner| planner.sees("Instruction: Cancel First"));
    planner.click_containing("Instruction: Cancel First");
    assert_eq!(planner.session().selection.train(), Some(planner.id("First")));
}
