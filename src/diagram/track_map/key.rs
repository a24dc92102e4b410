//! The key to the map, its scale and its credit.

use emath::{Align2, Pos2, Rect, Vec2, pos2, vec2};

use super::Painter;
use crate::diagram::labels::text_width;
use crate::diagram::map::draw_scale;
use crate::diagram::{Label, Pen, Shape};
use crate::railway::Provenance;

const KEY_ROW: f32 = 16.0;
const SWATCH: f32 = 20.0;

/// What stands for something in the key.
#[derive(Clone, Copy)]
pub(super) enum Sample {
    Line(Pen),
    Signal(Provenance),
}

/// The entries of the key, each with its left end.
pub(super) type Key = Vec<(&'static str, Sample, Pos2)>;

impl Painter<'_> {
    /// Lays out the key along the top, and keeps all else off it.
    pub(super) fn reserve_key(&mut self) -> Key {
        let [surveyed, inferred] = [Provenance::Surveyed, Provenance::Inferred];
        let corridor = Pen::solid(7.0, self.tint(self.palette.series(0), 0.16));
        let entries = [
            ("Surveyed", Sample::Line(self.track_pen(surveyed)), true),
            ("Inferred", Sample::Line(self.track_pen(inferred)), true),
            ("Not in the network", Sample::Line(self.unused_pen()), true),
            ("Platform", Sample::Line(self.platform_pen(surveyed)), !self.geometry.platforms.is_empty()),
            ("Inferred platform", Sample::Line(self.platform_pen(inferred)), self.shows_inferred_platforms()),
            ("Corridor", Sample::Line(corridor), !self.chart.corridor.is_empty()),
            ("Surveyed signal", Sample::Signal(surveyed), self.shows_signals()),
            ("Inferred signal", Sample::Signal(inferred), self.shows_signals()),
        ];
        let (rect, mut key) = (self.projection.rect, Key::new());
        let mut at = rect.left_top() + vec2(8.0, KEY_ROW / 2.0 + 3.0);
        for (text, sample, _) in entries.into_iter().filter(|&(.., is_shown)| is_shown) {
            let width = SWATCH + 14.0 + text_width(text, 10.0);
            if at.x + width > rect.right() {
                at = pos2(rect.left() + 8.0, at.y + KEY_ROW);
            }
            key.push((text, sample, at));
            at.x += width;
        }
        self.placer.reserve(rect.with_max_y(at.y + KEY_ROW / 2.0 + 2.0));
        self.credit().into_iter().for_each(|label| self.placer.reserve(Rect::from_points(&label.corners())));
        if !self.geometry.source.is_schematic {
            let bar = Rect::from_min_size(rect.left_bottom() + vec2(4.0, -30.0), vec2(140.0, 26.0));
            self.scene.add(Shape::fill(bar, self.palette.paper.gamma_multiply(0.8)));
            draw_scale(self.scene, &mut self.placer, &self.projection, self.palette);
        }
        key
    }

    pub(super) fn key(&mut self, key: Key) {
        let bottom = key.last().map_or(0.0, |(.., at)| at.y + KEY_ROW / 2.0 + 2.0);
        self.scene.add(Shape::fill(self.projection.rect.with_max_y(bottom), self.palette.paper.gamma_multiply(0.92)));
        for (text, sample, at) in key {
            match sample {
                Sample::Line(pen) => self.scene.add(Shape::line([at, at + vec2(SWATCH, 0.0)], pen)),
                Sample::Signal(provenance) => {
                    self.scene.add(self.signal_head(at + vec2(SWATCH - 8.0, 0.0), Vec2::X, provenance))
                }
            }
            self.scene.add(
                Label::new(text, at + vec2(SWATCH + 4.0, 0.0), Align2::LEFT_CENTER, self.palette.faint_ink).sized(10.0),
            );
        }
        self.credit().into_iter().for_each(|label| self.scene.caption(label));
    }

    /// A printed page has the credit at its foot.
    fn credit(&self) -> Option<Label> {
        let source = &self.geometry.source;
        let credit = source.credit.as_deref().filter(|_| !self.palette.is_printed);
        let parts: Vec<_> =
            source.is_schematic.then_some("Schematic, not to scale").into_iter().chain(credit).collect();
        let (rect, colour) = (self.projection.rect, self.palette.faint_ink);
        let label = Label::new(parts.join(" · "), rect.right_bottom() - vec2(6.0, 4.0), Align2::RIGHT_BOTTOM, colour);
        (!parts.is_empty()).then(|| label.sized(10.0).within(rect.width() * 0.7))
    }
}
