//! The keys and gestures, and what the program is.

use eframe::egui::{Grid, KeyboardShortcut, ScrollArea, Ui};

use super::Command;
use crate::app::context::{Cx, Dialog, Flow};
use crate::app::dialogs::done;

const GESTURES: [(&str, &str); 17] = [
    ("Drag a path", "Move the train, or the selection"),
    ("Drag a handle", "Move that time and all after it"),
    ("   with Shift", "That time alone"),
    ("   with Ctrl", "That time and all before it"),
    ("Alt while dragging", "Do not snap"),
    ("Esc while dragging", "Take the drag back"),
    ("Drag the background", "Pan"),
    ("   with Shift", "Select the trains in a box"),
    ("Shift and click", "Add a train to the selection"),
    ("Wheel", "Zoom time"),
    ("   with Alt, or on names", "Zoom distance"),
    ("   with Ctrl, or a pinch", "Zoom both"),
    ("Right click", "What can be done with it"),
    ("Ctrl+1, Ctrl+2 and so on", "Go to a view"),
    ("Ctrl+V", "Import a copied spreadsheet"),
    ("Ctrl+Plus, Ctrl+Minus", "Scale the whole window"),
    ("Tab", "Go to the next control"),
];

pub struct Help(pub Vec<(KeyboardShortcut, &'static str, Command)>);

fn table(ui: &mut Ui, name: &str, rows: impl Iterator<Item = (String, &'static str)>) {
    let grid = |ui: &mut Ui| {
        for (keys, effect) in rows {
            ui.weak(keys);
            ui.label(effect);
            ui.end_row();
        }
    };
    ScrollArea::vertical()
        .id_salt(name)
        .max_height(420.0)
        .min_scrolled_height(420.0)
        .show(ui, |ui| Grid::new(name).striped(true).show(ui, grid));
}

impl Dialog for Help {
    fn title(&self) -> String {
        "Keys and gestures".into()
    }

    fn width(&self) -> f32 {
        740.0
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let keys: Vec<_> = self.0.iter().map(|(keys, label, _)| (ui.format_shortcut(keys), *label)).collect();
        ui.columns_const(|[left, right]| {
            table(left, "gestures", GESTURES.into_iter().map(|(gesture, effect)| (gesture.into(), effect)));
            table(right, "keys", keys.into_iter());
        });
        done(ui, cx)
    }
}

pub struct About;

impl Dialog for About {
    fn title(&self) -> String {
        format!("Stairway {}", env!("CARGO_PKG_VERSION"))
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        ui.label(concat!(env!("CARGO_PKG_DESCRIPTION"), "."));
        ui.weak(concat!("Licence: ", env!("CARGO_PKG_LICENSE")));
        done(ui, cx)
    }
}
