//! A track's signals, one by one. What a planner corrects no longer counts as surveyed.

use eframe::egui::{Grid, Ui};

use crate::app::widgets::{Field, sign_button};
use crate::railway::{Direction, Exit, Heading, Metres, Provenance, Signal, Track};

pub fn provenance_name(provenance: Provenance) -> &'static str {
    if provenance == Provenance::Surveyed { "surveyed" } else { "inferred" }
}

/// Rows of a form: whether a signal stands at each end.
pub fn exit_fields(ui: &mut Ui, track: &mut Track, width: f32) {
    for (heading, name) in [(Heading::Down, "Exit, down"), (Heading::Up, "Exit, up")] {
        let exit = &mut track.exits[heading as usize];
        let signal = if *exit == Exit::Unsignalled { Exit::default() } else { *exit };
        Field::row(ui, name).width(width).choice(exit, [signal, Exit::Unsignalled], |exit| match *exit {
            Exit::Signal(provenance) => format!("Signal ({})", provenance_name(provenance)),
            Exit::Marker => "Marker (surveyed)".into(),
            Exit::Unsignalled => "No signal".into(),
        });
    }
}

/// A table of those on a line of this length.
pub fn table(ui: &mut Ui, track: &mut Track, length: Metres) {
    let mut removed = None;
    Grid::new("signals").num_columns(4).min_col_width(0.0).show(ui, |ui| {
        for (index, signal) in track.signals.iter_mut().enumerate() {
            let (number, before) = (index + 1, *signal);
            Field::bare(ui, format!("Signal {number} at (m)"))
                .width(56.0)
                .number(&mut signal.at, 1..=length.max(2) - 1);
            let faces = |own: &Direction| if *own == Direction::Both { "Both".into() } else { format!("{own:?}") };
            let choices = [Direction::Down, Direction::Up, Direction::Both];
            Field::bare(ui, format!("Signal {number} faces")).width(62.0).choice(&mut signal.faces, choices, faces);
            if *signal != before {
                signal.provenance = Provenance::Inferred;
            }
            ui.weak(provenance_name(signal.provenance));
            removed = removed.or(sign_button(ui, "×", &format!("Remove signal {number}")).then_some(index));
            ui.end_row();
        }
    });
    if let Some(index) = removed {
        track.signals.remove(index);
    }
    if ui.button("Add a signal").on_hover_text("In the middle of the longest block").clicked() {
        let bounds: Vec<_> =
            [0].into_iter().chain(track.signals.iter().map(|signal| signal.at)).chain([length]).collect();
        let longest = bounds.windows(2).max_by_key(|ends| ends[1].saturating_sub(ends[0]));
        track.signals.extend(longest.map(|ends| Signal::at(ends[0].midpoint(ends[1]))));
    }
}
