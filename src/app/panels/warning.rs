//! Why the last action was refused, over the foot of the view, where it has room to be read.

use eframe::egui::{Align2, Area, Frame, Id, Label, Rect, RichText, Sense, Ui, vec2};

use crate::app::context::{Action, Cx};
use crate::app::state::Notice;

pub fn show(ui: &Ui, cx: &mut Cx<'_>, view: Rect) {
    let Some(Notice::Warning(text)) = &cx.session.notice else { return };
    let area = Area::new(Id::unique(("warning", text)))
        .pivot(Align2::CENTER_BOTTOM)
        .fixed_pos(view.center_bottom() - vec2(0.0, 10.0));
    area.default_width(view.width() - 60.0).show(ui.ctx(), |ui| {
        Frame::NONE.fill(cx.palette.disruption).corner_radius(5).inner_margin(vec2(10.0, 6.0)).show(ui, |ui| {
            let label = Label::new(RichText::new(text).color(cx.palette.paper)).sense(Sense::click());
            if ui.add(label).on_hover_text("Click to dismiss").clicked() {
                cx.act(Action::ClearNotice);
            }
        });
    });
}
