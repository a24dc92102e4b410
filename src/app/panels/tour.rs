//! The first-run tour, from a disruption to a comparison. Each step is read off the session.

use eframe::egui::{Frame, RichText, Sides, Ui};

use crate::app::context::{Action, Cx};
use crate::app::state::Preferences;

const STEPS: [(&str, &str); 3] = [
    (
        "Disrupt the timetable",
        "Each line is a train, and the boxes around it are the blocks that it keeps from others. Drag one into \
         another, or add a random disruption with the + Disruption button.",
    ),
    (
        "Let two methods repair it",
        "Red diamonds mark conflicts. Press Compare to see how two methods clear them, or Solve for the best plan.",
    ),
    (
        "Read the difference",
        "The verdict is above the plans. Green is time gained, and red time lost. Click a decision below to go there.",
    ),
];

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>) {
    let (session, scenario) = (cx.session, cx.scenario());
    if !session.preferences.tour || scenario.trains.is_empty() {
        return;
    }
    let is_troubled = scenario.effects().next().is_some() || !session.plans.forecast().conflicts().is_empty();
    let step = if session.plans.compared().len() > 1 { 2 } else { usize::from(is_troubled) };
    let (title, text) = STEPS[step];
    ui.add_space(6.0);
    Frame::NONE.fill(cx.palette.series(0).gamma_multiply(0.13)).corner_radius(6).inner_margin(8).show(ui, |ui| {
        let heading =
            |ui: &mut Ui| ui.label(RichText::new(format!("{} of {}: {title}", step + 1, STEPS.len())).strong());
        let label = if step + 1 == STEPS.len() { "Done" } else { "Skip" };
        if Sides::new().show(ui, heading, |ui| ui.small_button(label).accessible_name("End the tour").clicked()).1 {
            cx.act(Action::Prefer(Preferences { tour: false, ..session.preferences.clone() }));
        }
        ui.label(text);
    });
}
