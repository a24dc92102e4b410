//! The frame of a chart: the clock along one edge, and its stations or tracks along the other.

mod clock;
mod names;

use ecolor::Color32;
use emath::{Align2, Pos2, Rect, Vec2, vec2};

use super::labels::Placer;
use super::{Camera, Label, Orientation, Palette, Pen, Projection, Scene, Shape, Span, Target, symbols};
pub use clock::hour_rules;
use names::Names;

/// The room beside the plot for the sketch of a corridor's tracks.
const TRACKS_DEPTH: f32 = 14.0;
/// The room beyond the plot for the scale of kilometres, beside it and below it.
const KILOMETRES_DEPTH: Vec2 = vec2(42.0, 22.0);

/// A station or a track on the distance axis.
pub struct Row {
    pub at: f64,
    pub name: String,
    /// It has a stronger rule.
    pub major: bool,
    /// Where not all can be named, the more important are.
    pub importance: usize,
    pub target: Option<Target>,
}

/// A line of a corridor.
pub struct Tracks {
    pub span: Span,
    pub count: usize,
    pub target: Target,
}

pub struct Axes<'a> {
    /// In ascending order. With no names, they take no room.
    pub rows: Vec<Row>,
    /// Empty unless the rows are the stations of a corridor, at their metres.
    pub tracks: Vec<Tracks>,
    pub orientation: Orientation,
    pub palette: &'a Palette,
    /// Every row is named in full, however small the names must be.
    pub names_all: bool,
}

/// The position that lies `along` the distance axis, and `out` from the plot on the side of the names.
fn in_margin(projection: &Projection, out: f32, along: f32) -> Pos2 {
    projection.rect.min + projection.orient(vec2(-out, along))
}

/// How far along the distance axis a row lies, in points.
fn along(projection: &Projection, at: f64) -> f32 {
    projection.camera.distance.share(at) as f32 * projection.size().y
}

impl Axes<'_> {
    fn has_kilometres(&self) -> bool {
        self.palette.is_printed && !self.tracks.is_empty()
    }

    /// The margins depend on no camera, so the plot keeps still.
    pub fn projection(&self, rect: Rect, camera: Camera) -> Projection {
        let (names, clock) = (Names::fit(self, rect), clock::depth(self.orientation));
        let mut projection = Projection { rect, camera, orientation: self.orientation };
        let kilometres = if self.has_kilometres() { projection.orient(KILOMETRES_DEPTH).x } else { 2.0 };
        let beyond = if self.palette.is_printed { clock } else { 2.0 };
        let min = rect.min + projection.orient(vec2(names.depth(), clock));
        let max = rect.max - projection.orient(vec2(kilometres, beyond.max(names.overhang())));
        projection.rect = Rect::from_min_max(min, max.max(min + Vec2::splat(1.0)));
        projection
    }

    /// Draws the grid and the margins, and leaves the scene clipped to the plot.
    pub fn draw(&self, scene: &mut Scene, rect: Rect, projection: &Projection) {
        let (palette, width) = (self.palette, if self.palette.is_printed { 0.6 } else { 1.0 });
        scene.clip(rect);
        scene.plot = Some(*projection);
        clock::draw(scene, rect, projection, palette);
        let rows: Vec<_> = self.rows.iter().filter(|row| projection.camera.distance.contains(row.at)).collect();
        let is_named = Names::fit(self, rect).draw(scene, rect, projection, &rows);
        for (row, is_named) in rows.iter().zip(is_named) {
            let colour = if row.major && is_named { palette.grid } else { palette.faint_grid };
            scene.add(Shape::line(projection.at_distance(row.at), Pen::solid(width, colour)));
        }
        self.draw_tracks(scene, projection, &rows);
        if self.has_kilometres() {
            draw_kilometres(scene, rect, projection, palette);
        }
        let edge = if palette.is_printed { palette.faint_ink } else { palette.grid };
        scene.add(Shape::Box { rect: projection.rect, fill: Color32::TRANSPARENT, edge });
        scene.clip(projection.rect);
    }

    /// One stroke for each track of a line, and a bar across them at each station.
    fn draw_tracks(&self, scene: &mut Scene, projection: &Projection, rows: &[&Row]) {
        let (seen, middle) = (projection.camera.distance, TRACKS_DEPTH / 2.0);
        let at =
            |out: f32, distance: f64| in_margin(projection, out, along(projection, distance.clamp(seen.from, seen.to)));
        for tracks in self.tracks.iter().filter(|tracks| tracks.span.meets(seen)) {
            let ends = [tracks.span.from, tracks.span.to].map(|distance| at(middle, distance));
            symbols::tracks(ends, tracks.count, self.palette).for_each(|stroke| scene.add_for(tracks.target, stroke));
        }
        // Bars that crowd would hide the strokes.
        let mut last = f32::MIN;
        for row in rows.iter().filter(|_| !self.tracks.is_empty()) {
            if along(projection, row.at) - std::mem::replace(&mut last, along(projection, row.at)) < 4.0 {
                continue;
            }
            let bar = [middle - 4.0, middle + 4.0].map(|out| at(out, row.at));
            scene.add(Shape::line(bar, Pen::solid(1.0, self.palette.faint_ink)));
        }
    }
}

/// A scale at round distances, on the side away from the names.
fn draw_kilometres(scene: &mut Scene, rect: Rect, projection: &Projection, palette: &Palette) {
    let least = 45.0 * projection.metres_per_point();
    let steps = (2..8).flat_map(|power| [1.0, 2.0, 5.0].map(|factor| factor * 10_f64.powi(power)));
    let step = steps.into_iter().find(|&step| step >= least).unwrap_or(least);
    let anchor =
        if projection.orientation == Orientation::TimeAcross { Align2::LEFT_CENTER } else { Align2::CENTER_TOP };
    let (mut placer, Span { from, to }) = (Placer::new(rect), projection.camera.distance);
    let first = (from / step).ceil() as i64;
    for tick in first..=(to / step).floor() as i64 {
        let (metres, out) = (tick as f64 * step, projection.orient(vec2(4.0, 0.0)));
        let edge = projection.at_distance(metres)[1];
        scene.add(Shape::line([edge, edge + out], Pen::solid(0.8, palette.faint_ink)));
        let text = format!("{}{}", metres / 1000.0, if tick == first { " km" } else { "" });
        let label = Label::new(text, edge + 1.6 * out, anchor, palette.faint_ink).sized(10.0);
        placer.place([label]).into_iter().for_each(|label| scene.add(label));
    }
}
