//! The classes of train.

use eframe::egui::Ui;

use super::{Dialog, Flow, done};
use crate::app::context::Cx;
use crate::app::files::{FileAction, Purpose};
use crate::app::widgets::{Field, SHORT_LENGTHS, SPEEDS, WEIGHTS, form, stock_fields};
use crate::railway::{Class, Colour, Edit, ListEdit, unused_name};

#[derive(Default)]
pub struct Classes {
    chosen: usize,
}

fn parse_colour(text: &str) -> Result<Colour, &'static str> {
    let opaque = eframe::egui::Color32::from_hex(text).ok().filter(|colour| colour.is_opaque());
    let [red, green, blue, _] = opaque.ok_or("write a colour like #0b66b3")?.to_array();
    Ok(Colour([red, green, blue]))
}

fn fields(ui: &mut Ui, class: &mut Class) {
    Field::row(ui, "Class name").text(&mut class.name);
    Field::row(ui, "Train length (m)").number(&mut class.length, SHORT_LENGTHS);
    Field::row(ui, "Top speed (km/h)").number(&mut class.top_speed, SPEEDS);
    Field::row(ui, "Starting costs").duration(&mut class.starting);
    Field::row(ui, "Stopping costs").duration(&mut class.stopping);
    Field::row(ui, "Reversing takes").duration(&mut class.reversing);
    Field::row(ui, "Weight of delay").number(&mut class.weight, WEIGHTS);
    Field::row(ui, "Long distance").check(&mut class.long_distance);
    let hex = |Colour([red, green, blue]): &Colour| format!("#{red:02x}{green:02x}{blue:02x}");
    Field::row(ui, "Colour").hint("from the palette").optional(&mut class.colour, hex, parse_colour);
    stock_fields(ui, class);
}

impl Dialog for Classes {
    fn title(&self) -> String {
        "Classes of train".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let classes = &cx.scenario().classes;
        self.chosen = self.chosen.min(classes.len().saturating_sub(1));
        if let Some(before) = classes.get(self.chosen) {
            let (index, mut class) = (self.chosen, before.clone());
            form(ui, "class", |ui| {
                Field::row(ui, "Class to edit")
                    .choice(&mut self.chosen, 0..classes.len(), |&index| classes[index].name.clone());
                fields(ui, &mut class);
            });
            if class != *before {
                cx.act(Edit::Classes(ListEdit::Set(index, class)));
            }
        }
        ui.horizontal(|ui| {
            if !classes.is_empty() {
                cx.button(ui, "Import stock…", || FileAction::Choose(Purpose::Stock(self.chosen.into())));
            }
            if classes.len() > 1 {
                cx.button(ui, "Remove this class", || Edit::Classes(ListEdit::Remove(vec![self.chosen])));
            }
            if ui.button("Add a class").clicked() {
                cx.act(Edit::Classes(ListEdit::Add(vec![Class::new(unused_name("Class 1", |name| {
                    classes.iter().any(|class| class.name == name)
                }))])));
                self.chosen = classes.len();
            }
        });
        done(ui, cx)
    }
}
