//! The parts that panels, views and dialogs are made of.

mod canvas;
mod cures;
mod disruption;
mod field;
mod paint;
mod plots;
mod solver;
mod stock;
mod times;

use std::ops::RangeInclusive;

use eframe::egui::{Button, Color32, Grid, Response, RichText, Sense, TextStyle, Ui, Vec2, vec2};

use super::context::Cx;
use super::state::Notice;
pub use canvas::{CameraLimits, Canvas};
pub use cures::{cure_button, cure_buttons, describe_cure};
pub use disruption::{disruption_buttons, effect_fields};
pub use field::{Field, has_input_error, take_input_error};
pub use paint::{highlight, paint};
pub use plots::{delay_bars, gap_plot};
pub use solver::{method_picker, solve_button, solve_settings};
pub use stock::{gradient_field, restriction_field, stock_fields};
pub use times::{moment_field, window_fields};

/// What the fields for metres, km/h and weights accept.
pub const LENGTHS: RangeInclusive<u32> = 1..=1_000_000;
/// Of trains, platforms and stations: well within what a scenario file may have, or it would not reopen.
pub const SHORT_LENGTHS: RangeInclusive<u32> = 1..=crate::formats::LONGEST_TRAIN / 2;
pub const SPEEDS: RangeInclusive<u32> = 1..=600;
pub const WEIGHTS: RangeInclusive<u32> = 0..=1000;

/// Labels on the left, and fields on the right: see [`Field::row`].
pub fn form<R>(ui: &mut Ui, name: &str, rows: impl FnOnce(&mut Ui) -> R) -> R {
    // A field is known by its name, which another form may have too.
    ui.push_id(name, |ui| Grid::new(name).num_columns(2).min_col_width(92.0).show(ui, rows).inner).inner
}

pub fn subheading(ui: &mut Ui, text: impl Into<String>) {
    ui.add_space(6.0);
    ui.label(RichText::new(text).size(14.0).strong());
}

/// A small button that only shows a sign, and has a name for tooltips and screen readers.
pub fn sign_button(ui: &mut Ui, sign: &str, name: &str) -> bool {
    ui.add(Button::new(sign).frame_when_inactive(false)).on_hover_text(name).accessible_name(name).clicked()
}

/// A line of a list, as wide as the list, with a note at its right end.
pub fn list_row(ui: &mut Ui, is_selected: bool, text: impl Into<RichText>, note: impl Into<RichText>) -> Response {
    let (text, note, width) = (text.into(), note.into(), ui.available_width());
    let (name, room) = (text.text().to_owned(), width - 20.0 - 7.0 * note.text().len() as f32);
    let button = Button::selectable(is_selected, text).right_text(note).truncate().min_size(vec2(width, 0.0));
    in_full_on_hover(ui.add(button), &name, room).accessible_name(name)
}

/// Shows a control's text as a tooltip if it is wider than the room for it.
pub fn in_full_on_hover(response: Response, text: &str, room: f32) -> Response {
    let width = || {
        let font = TextStyle::Button.resolve(&response.ctx.global_style());
        response.ctx.fonts_mut(|fonts| fonts.layout_no_wrap(text.into(), font, Color32::PLACEHOLDER).size().x)
    };
    if response.contains_pointer() && !response.has_focus() && width() > room {
        response.on_hover_text(text)
    } else {
        response
    }
}

pub fn swatch(ui: &mut Ui, colour: Color32) {
    let (rect, _) = ui.allocate_exact_size(Vec2::splat(8.0), Sense::hover());
    ui.painter().rect_filled(rect, 2.0, colour);
}

/// `1 conflict`, `2 conflicts`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What the last action had to say, if anything.
pub fn notice(ui: &mut Ui, cx: &Cx<'_>) {
    match &cx.session.notice {
        Some(Notice::Done(text)) => drop(ui.weak(text)),
        Some(Notice::Warning(text)) => {
            drop(ui.label(
                RichText::new(format!(" {text} ")).color(cx.palette.paper).background_color(cx.palette.disruption),
            ));
        }
        None => {}
    }
}
