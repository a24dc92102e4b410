//! A chart on paper, under a title block, and over its legend and the credit for its data.

use emath::{Align2, Pos2, Rect, Vec2, pos2, vec2};

use super::Paper;
use crate::diagram::labels::{text_width, wrap};
use crate::diagram::{Label, Legend, Palette, Pen, Scene, Shape, Span};
use crate::railway::{Scenario, Time};

const MARGIN: f32 = 36.0;

#[derive(Clone, Debug)]
pub struct Page {
    pub paper: Paper,
    /// How much longer than the paper a wide sheet is, in points.
    pub extension: Vec2,
    pub palette: &'static Palette,
    pub title: String,
    /// The cells of the title block, each with its heading.
    pub facts: Vec<(&'static str, String)>,
    pub legend: Legend,
    pub credit: String,
}

impl Default for Page {
    fn default() -> Self {
        let (title, facts, legend, credit) = Default::default();
        Self { paper: Paper::default(), extension: Vec2::ZERO, palette: &Palette::PRINT, title, facts, legend, credit }
    }
}

impl Page {
    /// With the scenario's name, date and credit.
    pub fn of(scenario: &Scenario) -> Self {
        let credits: Vec<_> = scenario.credits().iter().map(|credit| format!("{}{credit}", Scenario::CREDIT)).collect();
        let facts = scenario.date.map(|date| ("Date", date.strftime("%A %-d %B %Y").to_string())).into_iter().collect();
        Self { title: scenario.name.clone(), facts, credit: credits.join("   "), ..Self::default() }
    }

    /// Puts what the chart shows before the facts that the page has.
    pub fn about(mut self, facts: impl IntoIterator<Item = (&'static str, String)>, legend: Legend) -> Self {
        self.facts.splice(..0, facts);
        Self { legend, ..self }
    }

    /// Adds the time that it shows, and its number if there are several.
    pub(super) fn numbered(mut self, time: Span, number: usize, count: usize) -> Self {
        let [from, to] = [time.from, time.to].map(|seconds| Time((seconds / 60.0).round() as i64 * 60));
        self.facts.push(("Time", format!("{from} to {to}")));
        self.facts.extend((count > 1).then(|| ("Sheet", format!("{number} of {count}"))));
        self
    }

    /// The chart is drawn in the room that the title block and the legend leave.
    pub fn compose<R>(&self, chart: impl FnOnce(&mut Scene, Rect) -> R) -> Scene {
        let palette = self.palette;
        let mut scene = Scene::new(Rect::from_min_size(Pos2::ZERO, self.paper.size() + self.extension), palette.paper);
        let mut room = scene.rect.shrink(MARGIN);
        // On a wide sheet, the text keeps to the paper's own width.
        let width = room.width() - self.extension.x;
        for line in wrap(&self.title, 18.0, width) {
            scene.add(Label::new(line, room.min, Align2::LEFT_TOP, palette.ink).sized(18.0).within(width));
            room.min.y += 24.0;
        }
        room.min.y += self.draw_facts(&mut scene, room.min, width) + 6.0;
        for line in wrap(&self.credit, 8.5, width).iter().rev() {
            scene.add(
                Label::new(line, room.left_bottom(), Align2::LEFT_BOTTOM, palette.faint_ink).sized(8.5).within(width),
            );
            room.max.y -= 12.0;
        }
        room.max.y -= self.legend.draw(&mut scene, room.with_max_x(room.left() + width), palette) + 4.0;
        chart(&mut scene, room);
        scene
    }

    /// A row of ruled cells. The widest wrap if all do not fit. Returns its height.
    fn draw_facts(&self, scene: &mut Scene, corner: Pos2, width: f32) -> f32 {
        const SIZE: f32 = 11.0;
        const PAD: f32 = 6.0;
        let (palette, rule) = (self.palette, Pen::solid(0.7, self.palette.faint_ink));
        let wanted =
            |(heading, text): &(&str, String)| text_width(text, SIZE).max(text_width(heading, 8.0)) + 2.0 * PAD + 1.0;
        let total = |most: f32| self.facts.iter().map(|fact| wanted(fact).min(most)).sum::<f32>();
        let most =
            (10..=width as u16).rev().step_by(4).map(f32::from).find(|&most| total(most) <= width).unwrap_or(10.0);
        let spare = (width - total(most)) / self.facts.len() as f32;
        let (mut edges, mut height) = (vec![corner.x], 0.0_f32);
        for fact @ (heading, text) in &self.facts {
            let (left, cell) = (edges[edges.len() - 1], wanted(fact).min(most) + spare);
            let mut at = pos2(left + PAD, corner.y + 3.0);
            scene.add(Label::new(*heading, at, Align2::LEFT_TOP, palette.faint_ink).sized(8.0));
            at.y += 10.0;
            for line in wrap(text, SIZE, cell - 2.0 * PAD) {
                scene.add(Label::new(line, at, Align2::LEFT_TOP, palette.ink).sized(SIZE));
                at.y += 13.5;
            }
            height = height.max(at.y + 3.0 - corner.y);
            edges.push(left + cell);
        }
        for y in [corner.y, corner.y + height].into_iter().filter(|_| height > 0.0) {
            scene.add(Shape::line([pos2(corner.x, y), pos2(corner.x + width, y)], rule));
        }
        for x in edges.into_iter().filter(|_| height > 0.0) {
            scene.add(Shape::line([pos2(x, corner.y), pos2(x, corner.y) + vec2(0.0, height)], rule));
        }
        height
    }
}
