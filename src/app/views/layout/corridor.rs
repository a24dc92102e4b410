//! Picking a corridor by its two ends.

use eframe::egui::{CursorIcon, Key, Ui};

use crate::app::context::{Action, Cx};
use crate::app::dialogs::corridor_along;
use crate::app::state::Notice;
use crate::app::views::{DIAGRAM, show_note};
use crate::app::widgets::Canvas;
use crate::diagram::Scene;
use crate::railway::{Edit, ListEdit, Network, NetworkEdit, PointId, shortest_way};

#[derive(Default)]
pub struct CorridorPicker {
    start: Option<PointId>,
    /// From the start to the station under the pointer.
    way: Vec<PointId>,
}

impl CorridorPicker {
    /// What to mark. An edit may have removed the points since they were picked.
    pub fn way(&mut self, network: &Network) -> &[PointId] {
        if self.way.iter().chain(&self.start).any(|&point| point >= network.points.len()) {
            *self = Self::default();
        }
        &self.way
    }

    /// Follows the pointer for one frame. Says whether a corridor has been picked.
    pub fn follow(&mut self, ui: &Ui, cx: &mut Cx<'_>, canvas: &Canvas, scene: &Scene) -> bool {
        let network = &cx.scenario().network;
        let pointer = canvas.click().or(canvas.response.hover_pos()).filter(|_| !canvas.response.dragged());
        let hovered = pointer.and_then(|at| scene.pick_point(at));
        self.start.take_if(|_| ui.input(|input| input.key_pressed(Key::Escape)));
        let way = self.start.zip(hovered).and_then(|(from, to)| shortest_way(network, from, to));
        let marked = way.clone().unwrap_or_else(|| self.start.or(hovered).into_iter().collect());
        if std::mem::replace(&mut self.way, marked) != self.way {
            ui.request_repaint();
        }
        let hint = self.start.map_or("Click the two ends of a corridor to draw it".into(), |start| {
            format!("From {}: click the other end, or press Esc", network.points[start].name)
        });
        show_note(ui, cx, canvas.rect, hint);
        let Some(point) = hovered else { return false };
        ui.set_cursor_icon(CursorIcon::PointingHand);
        canvas.response.clone().on_hover_text_at_pointer(&network.points[point].name);
        if canvas.click().is_none() {
            return false;
        }
        match (self.start.take(), way) {
            (None, _) => self.start = Some(point),
            (Some(start), _) if start == point => {}
            (Some(start), None) => {
                let [from, to] = [start, point].map(|end| &network.points[end].name);
                cx.act(Notice::Warning(format!("No line leads from {from} to {to}.")));
            }
            (Some(_), Some(way)) => {
                open(cx, way);
                return true;
            }
        }
        false
    }
}

/// Goes to the diagram of a corridor, which is added unless the network has it.
fn open(cx: &mut Cx<'_>, points: Vec<PointId>) {
    let network = &cx.scenario().network;
    let known = network.corridors.iter().position(|own| own.points == points);
    if known.is_none() {
        cx.act(Edit::Network(NetworkEdit::Corridors(ListEdit::Add(vec![corridor_along(network, points)]))));
    }
    cx.act_all([Action::Corridor(known.unwrap_or(network.corridors.len())), Action::View(DIAGRAM)]);
}
