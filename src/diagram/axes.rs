//! The clock along one edge of a chart, and the names of its stations or tracks along the other.

use emath::{Align2, Rect, Vec2, pos2, vec2};

use super::labels::{Placer, text_width};
use super::{Camera, Label, Orientation, Palette, Pen, Projection, Scene, Shape, Target};
use crate::railway::{Seconds, Time};

const HOUR: Seconds = 3600;
/// The intervals of the clock's labels, each with that of its finer lines.
const TICKS: [(Seconds, Seconds); 14] = [
    (10, 5),
    (30, 10),
    (60, 15),
    (120, 30),
    (300, 60),
    (600, 120),
    (900, 300),
    (1800, 300),
    (HOUR, 900),
    (2 * HOUR, 1800),
    (6 * HOUR, HOUR),
    (24 * HOUR, 6 * HOUR),
    (120 * HOUR, 24 * HOUR),
    (2400 * HOUR, 480 * HOUR),
];
const CLOCK_HEIGHT: f32 = 22.0;
const CLOCK_WIDTH: f32 = 58.0;
const GAP: f32 = 7.0;
/// How names along the top are turned.
const SLANT: f32 = -0.6;

/// A station or a track on the distance axis.
pub struct Row {
    pub at: f64,
    pub name: String,
    /// It has a stronger line, and its name is placed first.
    pub major: bool,
    pub target: Option<Target>,
}

pub struct Axes {
    pub rows: Vec<Row>,
    pub orientation: Orientation,
}

impl Axes {
    /// The room for names. It depends on no camera, so the plot keeps still.
    fn name_width(&self, rect: Rect) -> f32 {
        let widest = self.rows.iter().map(|row| text_width(&row.name, Label::SIZE)).fold(0.0, f32::max);
        widest.min(rect.width() * 0.33).min(170.0)
    }

    pub fn projection(&self, rect: Rect, camera: Camera) -> Projection {
        let names = self.name_width(rect);
        let (before, after) = match self.orientation {
            Orientation::TimeAcross => (vec2(names + 2.0 * GAP, CLOCK_HEIGHT), vec2(2.0, 2.0)),
            Orientation::TimeDown => {
                let slanted = names * Vec2::angled(-SLANT);
                (vec2(CLOCK_WIDTH, slanted.y + 3.0 * GAP), vec2(slanted.x, 2.0))
            }
        };
        let min = rect.min + before;
        Projection {
            rect: Rect::from_min_max(min, (rect.max - after).max(min + Vec2::splat(1.0))),
            camera,
            orientation: self.orientation,
        }
    }

    /// Draws the grid and the labels, and leaves the scene clipped to the plot.
    pub fn draw(&self, scene: &mut Scene, rect: Rect, projection: &Projection, palette: &Palette) {
        scene.clip(rect);
        draw_clock(scene, rect, projection, palette);
        let mut placer = Placer::new(rect);
        let mut rows: Vec<_> = self.rows.iter().filter(|row| projection.camera.distance.contains(row.at)).collect();
        // The ends come first, since they say which way the chart runs.
        let ends = [rows.first().map(|row| row.at), rows.last().map(|row| row.at)];
        rows.sort_by_key(|row| (!row.major, !ends.contains(&Some(row.at))));
        let width = self.name_width(rect);
        for row in rows {
            let line = projection.at_distance(row.at);
            let colour = if row.major { palette.ink } else { palette.faint_ink };
            let label = match self.orientation {
                Orientation::TimeAcross => {
                    Label::new(&row.name, line[0] - vec2(GAP, 0.0), Align2::RIGHT_CENTER, colour)
                }
                Orientation::TimeDown => {
                    Label::new(&row.name, line[0] - vec2(0.0, GAP), Align2::LEFT_CENTER, colour).turned(SLANT)
                }
            };
            let label = placer.place([label.within(width)]);
            let strong = row.major && label.is_some();
            scene.add(Shape::line(line, Pen::solid(1.0, if strong { palette.grid } else { palette.faint_grid })));
            match (label, row.target) {
                (Some(label), Some(target)) => scene.add_for(target, label),
                (Some(label), None) => scene.add(label),
                (None, _) => {}
            }
        }
        scene.add(Shape::Box { rect: projection.rect, fill: ecolor::Color32::TRANSPARENT, edge: palette.grid });
        scene.clip(projection.rect);
    }
}

fn draw_clock(scene: &mut Scene, rect: Rect, projection: &Projection, palette: &Palette) {
    let room = if projection.orientation == Orientation::TimeAcross { 56.0 } else { 36.0 };
    let wide_enough = |&(labels, _): &(Seconds, Seconds)| labels as f64 / projection.seconds_per_point() >= room;
    let (labels, lines) = TICKS.into_iter().find(wide_enough).unwrap_or(TICKS[TICKS.len() - 1]);
    let (window, mut placer) = (projection.window(), Placer::new(rect));
    let times = (window.from.0.div_euclid(lines)..=window.to.0.div_euclid(lines)).map(|tick| Time(tick * lines));
    for time in times.filter(|time| projection.camera.time.contains(time.0 as f64)) {
        let (line, labelled) = (projection.at_time(time), time.0 % labels == 0);
        let colour = if labelled { palette.grid.lerp_to_gamma(palette.faint_grid, 0.45) } else { palette.faint_grid };
        scene.add(Shape::line(line, Pen::solid(1.0, colour)));
        let (at, anchor) = match projection.orientation {
            Orientation::TimeAcross => (pos2(line[0].x, line[0].y - 4.0), Align2::CENTER_BOTTOM),
            Orientation::TimeDown => (pos2(line[0].x - GAP, line[0].y), Align2::RIGHT_CENTER),
        };
        let colour = if time.0 % HOUR == 0 { palette.ink } else { palette.faint_ink };
        if let Some(label) = placer.place(labelled.then(|| Label::new(time.to_string(), at, anchor, colour))) {
            scene.add(label);
        }
    }
}
