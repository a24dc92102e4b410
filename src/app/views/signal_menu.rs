//! What a right click on the map offers for a signal, and for a place where one could stand.

use eframe::egui::Ui;

use crate::app::context::Cx;
use crate::diagram::Target;
use crate::railway::{
    Direction, Edit, Exit, Heading, Metres, NetworkEdit, Provenance, SectionId, Signal, Track, TrackId,
};

/// `metres` is the place on a line that was clicked.
pub fn items(ui: &mut Ui, cx: &mut Cx<'_>, target: Target, metres: Option<Metres>) {
    let network = &cx.scenario().network;
    let mut item = |label: &str, id: TrackId, change: &dyn Fn(&mut Track)| {
        cx.button(ui, label, || {
            let mut track = network.track(id).clone();
            change(&mut track);
            Edit::Network(NetworkEdit::SetTrack(id, track))
        });
    };
    match (target, metres) {
        (Target::Signal(id, index), _) => {
            item("Remove this signal", id, &|track| _ = track.signals.remove(index));
            if network.track(id).signals[index].faces != Direction::Both {
                item("Turn this signal round", id, &|track| {
                    let signal = &mut track.signals[index];
                    (signal.faces, signal.provenance) = (signal.faces.seen_heading(Heading::Up), Provenance::Inferred);
                });
            }
        }
        (Target::Exit(id, heading), _) => {
            item("Remove this signal", id, &|track| track.exits[heading as usize] = Exit::Unsignalled);
        }
        (Target::Block(id @ TrackId { section: SectionId::Line(line), .. }, _), Some(at)) => {
            let line = &network.lines[line];
            for (heading, towards) in [(Heading::Down, line.to), (Heading::Up, line.from)] {
                let signal =
                    Signal { faces: Direction::only(heading), ..Signal::at(at.min(line.section.length - 1).max(1)) };
                if network.track(id).direction.allows(heading) {
                    let label = format!("Add a signal here, for trains to {}", network.points[towards].name);
                    item(&label, id, &|track| track.signals.push(signal));
                }
            }
        }
        _ => return,
    }
    ui.separator();
}
