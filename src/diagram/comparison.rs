//! Several plans' diagrams with one camera: side by side, or four in a square.

use emath::{Align2, Rect, vec2};

use super::{Camera, Label, Legend, Orientation, Projection, Scene, TimeDistance};
use crate::analysis::comparison::rivals;

const HEADING: f32 = 38.0;

pub struct Comparison<'a> {
    panes: Vec<Pane<'a>>,
}

pub struct Pane<'a> {
    pub name: String,
    pub figures: String,
    /// For a plan that is current, and so can be held against the others.
    pub objective: Option<i64>,
    pub diagram: TimeDistance<'a>,
}

impl<'a> Comparison<'a> {
    /// The first plan is marked against the best of the others, and each other against the first.
    pub fn new(mut panes: Vec<Pane<'a>>) -> Self {
        if let Some([first, best]) = rivals(panes.iter().map(|pane| pane.objective)) {
            let plan = |index: usize| panes[index].objective.map(|_| panes[index].diagram.survey);
            let (first, best) = (plan(first), plan(best));
            for (index, pane) in panes.iter_mut().enumerate().filter(|(_, pane)| pane.objective.is_some()) {
                pane.diagram.rival = if index == 0 { best } else { first };
            }
        }
        let mut comparison = Self { panes };
        let columns = comparison.columns();
        // Where stations run down the side, the first pane of a row names them for all.
        for (index, pane) in comparison.panes.iter_mut().enumerate() {
            pane.diagram.names_stations = index % columns == 0 || pane.diagram.orientation == Orientation::TimeDown;
        }
        comparison
    }

    pub fn legend(&self) -> Legend {
        self.panes.iter().map(|pane| pane.diagram.legend()).reduce(Legend::union).unwrap_or_default()
    }

    fn columns(&self) -> usize {
        if self.panes.len() == 4 { 2 } else { self.panes.len().max(1) }
    }

    /// The room of each diagram, below its heading. Their plots are about one size.
    fn rects(&self, room: Rect, camera: Camera) -> Vec<Rect> {
        let (columns, shared) =
            (self.columns(), self.panes.first().filter(|pane| pane.diagram.orientation == Orientation::TimeAcross));
        let first = Rect::from_min_size(room.min, vec2(room.width() / columns as f32 + 80.0, room.height()));
        let names = shared.map_or(0.0, |pane| pane.diagram.projection(first, camera).rect.left() - room.left() - 14.0);
        let size =
            (room.size() - vec2(names, 0.0)) / vec2(columns as f32, self.panes.len().div_ceil(columns).max(1) as f32);
        let rect = |index: usize| {
            let min = room.min + vec2(names, 0.0) + size * vec2((index % columns) as f32, (index / columns) as f32);
            Rect::from_min_max(
                min + vec2(if index.is_multiple_of(columns) { -names } else { 0.0 }, HEADING),
                min + size,
            )
        };
        (0..self.panes.len()).map(rect).collect()
    }

    pub fn projections(&self, room: Rect, camera: Camera) -> Vec<Projection> {
        self.panes
            .iter()
            .zip(self.rects(room, camera))
            .map(|(pane, rect)| pane.diagram.projection(rect, camera))
            .collect()
    }

    pub fn draw(&self, scene: &mut Scene, room: Rect, camera: Camera) {
        for (Pane { name, figures, diagram, .. }, rect) in self.panes.iter().zip(self.rects(room, camera)) {
            let plot = diagram.projection(rect, camera).rect;
            scene.clip(room);
            for (text, size, colour, above) in
                [(name, 14.0, diagram.palette.ink, 19.0), (figures, Label::SIZE, diagram.palette.faint_ink, 3.0)]
            {
                let at = emath::pos2(plot.center().x, rect.top() - above);
                scene.add(Label::new(text, at, Align2::CENTER_BOTTOM, colour).sized(size).within(plot.width()));
            }
            diagram.draw(scene, rect, camera);
        }
    }
}
