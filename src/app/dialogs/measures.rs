//! The measures that plans may take, and what counts in their score.

use eframe::egui::{Grid, Ui};

use super::{Dialog, Flow, done};
use crate::app::context::Cx;
use crate::app::widgets::{Field, SPEEDS, form, sign_button, subheading};
use crate::railway::{ClassId, Edit, MeasureKind, Permit, Regulation, Scoring};

const SCORINGS: [(Scoring, &str); 3] =
    [(Scoring::Marked, "Marked stops"), (Scoring::Destination, "The last stop"), (Scoring::EveryStop, "Every stop")];

#[derive(Default)]
pub struct Measures {
    /// The class whose permits are shown, or else the whole scenario's.
    class: Option<ClassId>,
}

impl Measures {
    fn permits(&self, ui: &mut Ui, regulation: &mut Regulation) {
        ui.weak("Measure");
        ui.weak("Allowed");
        ui.weak("Counts as a delay of");
        ui.end_row();
        for &kind in MeasureKind::ALL {
            let find = |class| regulation.permits.iter().find(|own| (own.kind, own.class) == (kind, class));
            let (own, general) = (find(self.class), find(None));
            let mut cost = own.or(general).map_or(kind.usual_cost(), |permit| permit.cost);
            // A class can have a cost of its own, but cannot opt out of what all may do.
            let (mut is_allowed, is_inherited) = (own.or(general).is_some(), self.class.is_some() && general.is_some());
            ui.label(kind.title());
            let tick = |ui: &mut Ui| Field::bare(ui, format!("Allow: {}", kind.title())).check(&mut is_allowed);
            let is_ticked = ui.add_enabled_ui(!is_inherited, tick).inner;
            let field = Field::bare(ui, format!("Cost: {}", kind.title())).width(110.0).enabled(is_allowed);
            if field.duration(&mut cost) || is_ticked {
                regulation.permit(Permit { kind, class: self.class, cost });
                regulation.permits.pop_if(|_| !is_allowed);
            }
            ui.end_row();
        }
    }
}

impl Dialog for Measures {
    fn title(&self) -> String {
        "Measures and scoring".into()
    }

    fn width(&self) -> f32 {
        370.0
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let (scenario, mut regulation) = (cx.scenario(), cx.scenario().regulation.clone());
        self.class.take_if(|class| scenario.classes.get(*class).is_none());
        ui.label("A plan takes a measure only where it saves more delay than it counts for.");
        form(ui, "class", |ui| {
            let name =
                |class: &Option<ClassId>| class.map_or("All trains".into(), |id| scenario.classes[id].name.clone());
            let classes = [None].into_iter().chain(scenario.classes.indices().map(Some));
            Field::row(ui, "For").choice(&mut self.class, classes, name);
        });
        Grid::new("permits").min_col_width(60.0).show(ui, |ui| self.permits(ui, &mut regulation));
        subheading(ui, "For all trains");
        form(ui, "scoring", |ui| {
            Field::row(ui, "Speed on the wrong line (km/h)")
                .width(130.0)
                .number(&mut regulation.wrong_line_speed, SPEEDS);
            Field::row(ui, "A change of track counts as").width(130.0).duration(&mut regulation.track_change_cost);
            let name =
                |own: &Scoring| SCORINGS.iter().find(|(other, _)| other == own).map_or("", |(_, name)| name).into();
            Field::row(ui, "Delay counts at").width(130.0).choice(
                &mut regulation.scoring,
                SCORINGS.map(|(own, _)| own),
                name,
            );
        });
        if !regulation.directives.is_empty() {
            subheading(ui, "Ordered and forbidden");
        }
        eframe::egui::ScrollArea::vertical().max_height(140.0).show(ui, |ui| {
            regulation.directives.retain(|directive| {
                let text = directive.describe(scenario);
                let row = |ui: &mut Ui| (sign_button(ui, "×", &format!("Withdraw: {text}")), ui.label(&text)).0;
                !ui.horizontal(row).inner
            });
        });
        if regulation != scenario.regulation {
            cx.act(Edit::Regulate(regulation));
        }
        done(ui, cx)
    }
}
