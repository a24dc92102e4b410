//! The switch, the stock, the profiles and the speed view.

use eframe::egui::Key;

use super::Planner;
use crate::diagram::{Shape, Target};
use crate::railway::{Gradient, Motion, Rating, SectionId, Stock};

#[test]
fn the_switch_makes_paths_curves_and_can_be_undone() {
    let mut planner = Planner::at("stairway-basics");
    let corners = |planner: &Planner| {
        let paths = planner.scene().shapes_of(Target::Path(planner.id("First")));
        paths.map(|shape| if let Shape::Line { points, .. } = shape { points.len() } else { 0 }).max()
    };
    assert_eq!(corners(&planner), Some(2));
    planner.click("Drive");
    assert!(corners(&planner) > Some(6));
    planner.undo();
    assert_eq!((planner.scenario().motion, corners(&planner)), (Motion::FixedSpeed, Some(2)));
}

#[test]
fn the_speed_view_and_the_comparison_give_energy_and_stops() {
    let mut planner = Planner::at("stairway-basics");
    planner.click("Speed view");
    planner.click("Let them accelerate and brake");
    assert!(planner.sees("kWh, 0 unplanned stops") && planner.sees("generic suburban"));
    planner.click("Compare");
    planner.wait();
    assert!(planner.sees("Traction energy"));
}

#[test]
fn stock_is_typed_or_imported_and_impossible_stock_is_refused() {
    let (mut planner, folder) = (Planner::at("stairway-basics"), tempfile::tempdir().unwrap());
    planner.choose(&["Edit", "Classes…"]);
    planner.fill("Power (kW/t)", "8.5");
    let typed = Some(Stock::Simple(Rating { acceleration: 1.0, power: 8.5, braking: 0.9 }));
    assert_eq!(planner.scenario().classes[0].stock, typed);
    planner.fill("Power (kW/t)", "0");
    assert!(planner.warning().contains("stock of Train") && planner.scenario().classes[0].stock == typed);

    let path = folder.path().join("unit.yaml");
    let vehicle =
        "id: Unit, vehicle_type: multiple unit, length: 80, mass: 100, speed_limit: 140, tractive_effort: [[0, 90000]]";
    std::fs::write(&path, format!("vehicles: [{{{vehicle}}}]")).unwrap();
    planner.click("Import stock…");
    planner.type_in("Path", path.to_str().unwrap());
    planner.key(Key::Enter);
    planner.wait();
    let class = &planner.scenario().classes[0];
    assert_eq!((class.length, class.top_speed, class.stock().describe()), (80, 140, "Unit, 100 t".into()));
}

#[test]
fn gradients_and_lower_limits_are_typed_in_the_inspector() {
    let mut planner = Planner::at("stairway-basics");
    planner.0.state_mut().session.select(crate::app::state::Selection::Section(SectionId::Line(0.into())));
    planner.settle();
    planner.fill("Gradients (m: ‰)", "100: 5; 900: -2.5");
    planner.click_containing("Down: down");
    planner.fill("Slower (m: km/h)", "200-900: 40 Down");
    let section = &planner.scenario().network.lines[0].section;
    assert_eq!(section.gradients, [Gradient { from: 100, per_mille: 5.0 }, Gradient { from: 900, per_mille: -2.5 }]);
    assert_eq!(
        section.tracks[0].restrictions.iter().map(|own| (own.from, own.to, own.speed)).collect::<Vec<_>>(),
        [(200, 900, 40)]
    );
    planner.fill("Gradients (m: ‰)", "6000: 5");
    assert!(planner.warning().contains("short of 5000 m"));
}
