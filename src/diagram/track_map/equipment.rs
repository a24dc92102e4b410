//! The switches and signals of the map.

use ecolor::Color32;
use emath::{Pos2, Rect, Vec2};

use super::Painter;
use super::geometry::PlacedTrack;
use super::polyline::position;
use crate::diagram::{Pen, Shape, Target};
use crate::railway::{Exit, Heading, Provenance, SectionId, TrackId};

/// From this spacing of the tracks on, in points, switches and signals have room.
const SWITCHES: f32 = 1.2;
const SIGNALS: f32 = 0.45;
/// A track that is shorter on the screen shows no signals, in points.
const SHORTEST_SIGNALLED: f64 = 24.0;

impl Painter<'_> {
    /// A switch is a dot, and a diamond a diamond.
    pub(super) fn switches(&mut self) {
        let (radius, ink, paper) =
            ((0.45 * self.spacing).clamp(1.8, 3.2), self.track_pen(Provenance::Surveyed).colour, self.palette.paper);
        for (id, point) in self.network.points.iter_enumerated().filter(|_| self.spacing >= SWITCHES) {
            for switch in &point.switches {
                let Some(at) =
                    switch.at.map(|at| self.at(position(at))).filter(|&at| self.projection.rect.contains(at))
                else {
                    continue;
                };
                let shape = match switch.is_diamond {
                    true => Shape::regular(at, radius + 1.0, 4, paper, Pen::solid(1.2, ink)),
                    false => Shape::regular(at, radius, 8, ink, Pen::NONE),
                };
                match point.crossings.iter().position(|name| *name == switch.name) {
                    Some(index) => self.scene.add_for(Target::Crossing(id, index), shape),
                    None => self.scene.add(shape),
                }
                self.placer.reserve(Rect::from_center_size(at, Vec2::splat(2.0 * radius)));
            }
        }
        let geometry = self.geometry;
        for &(at, [x, y]) in geometry.buffer_stops.iter().filter(|_| self.spacing >= 2.0 * SWITCHES) {
            let (at, across) = (self.at(at), Vec2::new(x as f32, y as f32).rot90() * (radius + 1.0));
            if self.projection.rect.contains(at) {
                self.scene.add(Shape::line([at - across, at + across], Pen::solid(1.8, self.palette.faint_ink)));
            }
        }
    }

    pub(super) fn shows_signals(&self) -> bool {
        self.spacing >= SIGNALS
    }

    /// A triangle that points the way of the trains which it stops: filled if it is surveyed, and else hollow.
    pub(super) fn signal_head(&self, at: Pos2, way: Vec2, provenance: Provenance) -> Shape {
        let (way, colour) = (way * self.signal_size(), self.signal_colour());
        let points = vec![at + way, at - way * 0.7 + way.rot90() * 0.8, at - way * 0.7 - way.rot90() * 0.8];
        let fill = if provenance == Provenance::Surveyed { colour } else { self.palette.paper };
        Shape::Polygon { points, fill, pen: Pen::solid(1.0, colour) }
    }

    /// A green that no class of train has.
    fn signal_colour(&self) -> Color32 {
        self.palette.free.lerp_to_gamma(self.palette.ink, 0.2)
    }

    fn signal_size(&self) -> f32 {
        (0.42 * self.spacing).clamp(3.2, 4.6)
    }

    pub(super) fn signals(&mut self) {
        let (geometry, has_room) = (self.geometry, self.shows_signals());
        for &id in geometry.track_ids.iter().filter(|_| has_room) {
            let placed = &geometry.tracks[&id];
            if placed.line.size() / self.projection.metres_per_point() >= SHORTEST_SIGNALLED {
                [Heading::Down, Heading::Up].into_iter().for_each(|heading| self.signals_facing(id, placed, heading));
            }
        }
    }

    fn signals_facing(&mut self, id: TrackId, placed: &PlacedTrack, heading: Heading) {
        let (track, length) = (self.network.track(id), self.network.section(id.section).length);
        // An inferred signal for the wrong direction is only there because the model wants one.
        let is_shown = |provenance| provenance == Provenance::Surveyed || track.direction.allows(heading);
        for (index, signal) in track.signals.iter().enumerate() {
            if signal.faces.allows(heading) && is_shown(signal.provenance) {
                let along = placed.along(f64::from(signal.at) / f64::from(length.max(1)));
                self.signal(Target::Signal(id, index), placed, along, heading, signal.provenance);
            }
        }
        let provenance = match track.exits[heading as usize] {
            Exit::Signal(provenance) => provenance,
            Exit::Marker => Provenance::Surveyed,
            Exit::Unsignalled => return,
        };
        // The model has a signal at the end of every track, even where no train can go on.
        let end = placed.line.ends()[usize::from(heading == Heading::Down)];
        let is_implied = provenance == Provenance::Inferred && self.geometry.is_dead_end(end);
        let is_drawn = !track.shape.is_empty() || matches!(id.section, SectionId::At(_));
        if is_drawn && is_shown(provenance) && !is_implied {
            let along = if heading == Heading::Down { placed.line.length() } else { 0.0 };
            self.signal(Target::Exit(id, heading), placed, along, heading, provenance);
        }
    }

    /// It stands on its trains' right.
    fn signal(&mut self, target: Target, placed: &PlacedTrack, along: f64, heading: Heading, provenance: Provenance) {
        let Some((foot, way)) = self.along(&placed.line, along, placed.lane) else { return };
        let (way, size) = (if heading == Heading::Down { way } else { -way }, self.signal_size());
        let at = foot - way.rot90() * (size + 1.5) - way * size * 0.3;
        self.scene.add(Shape::line([foot, foot - way.rot90() * 2.5], Pen::solid(1.0, self.signal_colour())));
        self.scene.add_for(target, self.signal_head(at, way, provenance));
        self.placer.reserve(Rect::from_center_size(at, Vec2::splat(1.6 * size)));
    }
}
