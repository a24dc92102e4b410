//! The writing on the map: the names of stations, tracks, switches and signals, the key, the scale and the credit.

use emath::{Align2, Pos2, Rect, Vec2, pos2, vec2};

use super::Painter;
use super::polyline::position;
use crate::diagram::labels::text_width;
use crate::diagram::map::draw_scale;
use crate::diagram::{Label, Pen, Shape, Target};
use crate::railway::{PointId, Provenance, SectionId, TrackId};

/// From this spacing of the tracks on, in points, each kind of name has room.
const TRACK_NAMES: f32 = 6.0;
const EQUIPMENT_NAMES: f32 = 17.0;
const TINY: f32 = 9.5;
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
    /// Gives a ring to each station that is too small to make out, and returns the names that have room.
    pub(super) fn stations(&mut self) -> Vec<(PointId, Label)> {
        let (chart, geometry) = (self.chart, self.geometry);
        let ends = [chart.picked, chart.corridor].into_iter().flat_map(|own| own.first().into_iter().chain(own.last()));
        let (mut is_done, mut names) = (vec![false; geometry.points.len()], Vec::new());
        for &id in ends.chain(&geometry.ranked).filter(|&&id| !std::mem::replace(&mut is_done[id.index()], true)) {
            let Some(at) = geometry.points[id].map(|at| self.at(at)) else { continue };
            let (point, section) = (&self.network.points[id], SectionId::At(id));
            let lines =
                (0..point.section.tracks.len()).filter_map(|index| geometry.tracks.get(&TrackId { section, index }));
            let middles: Vec<_> =
                lines.clone().map(|own| self.at(own.line.at(own.line.length() / 2.0))).chain([at]).collect();
            let (bounds, longest) = (Rect::from_points(&middles), lines.map(|own| own.line.size()).fold(0.0, f64::max));
            if !self.projection.rect.intersects(bounds) {
                continue;
            }
            let is_small = longest / self.projection.metres_per_point() < 30.0;
            let (colour, size) = match (point.has_tracks(), is_small) {
                (true, false) => (self.palette.ink, 14.0),
                (true, true) => (self.palette.ink, Label::SIZE),
                (false, _) => (self.palette.faint_ink, Label::SMALL),
            };
            let sides = [Align2::CENTER_BOTTOM, Align2::CENTER_TOP, Align2::LEFT_CENTER, Align2::RIGHT_CENTER];
            let corners = [Align2::LEFT_BOTTOM, Align2::RIGHT_BOTTOM, Align2::LEFT_TOP, Align2::RIGHT_TOP];
            let label = |gap: f32, anchor: Align2| {
                let place = bounds.center() - (bounds.size() / 2.0 + Vec2::splat(gap)) * anchor.to_sign();
                Label::new(&point.name, place, anchor, colour).sized(size)
            };
            let gaps = if is_small { [8.0, 16.0] } else { [20.0, 36.0] };
            let placed = self.placer.place(
                gaps.into_iter().flat_map(|gap| sides.into_iter().chain(corners).map(move |anchor| label(gap, anchor))),
            );
            if is_small && (point.has_tracks() || point.switches.is_empty() || self.spacing < 1.0) {
                let radius = if placed.is_some() && point.has_tracks() { 4.0 } else { 2.4 };
                self.scene.add_for(
                    Target::Point(id),
                    Shape::regular(at, radius, 8, self.palette.paper, Pen::solid(1.3, colour)),
                );
            }
            if let Some(label) = placed {
                self.placer.reserve(Rect::from_points(&label.corners()).expand2(vec2(6.0, 3.0)));
                names.push((id, label));
            }
        }
        names
    }

    pub(super) fn names(&mut self, stations: Vec<(PointId, Label)>) {
        for (point, label) in stations {
            self.scene.add(Shape::fill(Rect::from_points(&label.corners()), self.palette.paper.gamma_multiply(0.8)));
            self.scene.add_for(Target::Point(point), label);
        }
        let (geometry, network, colour) = (self.geometry, self.network, self.palette.faint_ink);
        for &id in geometry.track_ids.iter().filter(|_| self.spacing >= TRACK_NAMES) {
            let (placed, name) = (&geometry.tracks[&id], &network.track(id).name);
            let has_room =
                placed.line.size() / self.projection.metres_per_point() > f64::from(text_width(name, 10.0)) + 16.0;
            let places = [0.5, 0.35, 0.65, 0.2, 0.8].into_iter().filter(|_| has_room);
            let places = places.filter_map(|share| self.along(&placed.line, share * placed.line.length(), placed.lane));
            let label = |(at, _)| Label::new(name, at, Align2::CENTER_CENTER, self.palette.ink).sized(10.0);
            let candidates: Vec<_> = places.map(label).collect();
            if let Some(label) = self.placer.place(candidates) {
                self.scene
                    .add(Shape::fill(Rect::from_points(&label.corners()).expand2(vec2(2.0, 0.0)), self.palette.paper));
                self.scene.add(label);
            }
        }
        let signals = geometry.source.signal_names.iter().map(|(name, at)| (name, *at));
        let switches =
            network.points.iter().flat_map(|point| &point.switches).filter_map(|own| Some((&own.name, own.at?)));
        for (name, at) in
            signals.chain(switches).filter(|(name, _)| self.spacing >= EQUIPMENT_NAMES && !name.is_empty())
        {
            let at = self.at(position(at));
            if self.projection.rect.contains(at) {
                let candidates = Label::around(name, at, 3.5, colour).take(4).map(|label| label.sized(TINY));
                self.placer.place(candidates).into_iter().for_each(|label| self.scene.add(label));
            }
        }
    }

    /// Lays out the key along the top, and keeps all else off it.
    pub(super) fn reserve_key(&mut self) -> Key {
        let [surveyed, inferred] = [Provenance::Surveyed, Provenance::Inferred];
        let corridor = Pen::solid(7.0, self.tint(self.palette.series(0), 0.16));
        let entries = [
            ("Surveyed", Sample::Line(self.track_pen(surveyed)), true),
            ("Inferred", Sample::Line(self.track_pen(inferred)), true),
            ("Not in the network", Sample::Line(self.unused_pen()), true),
            ("Platform", Sample::Line(self.platform_pen()), !self.geometry.platforms.is_empty()),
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
        self.placer.reserve(self.credit().map_or(Rect::NOTHING, |label| Rect::from_points(&label.corners())));
        if !self.geometry.source.is_schematic {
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
