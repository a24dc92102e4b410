//! The time axis, and its rules across the plot.

use emath::{Align2, Pos2, Rect, vec2};

use crate::diagram::labels::Placer;
use crate::diagram::{Label, Orientation, Palette, Pen, Projection, Scene, Shape};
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

/// The room that the labels take beside the plot.
pub fn depth(orientation: Orientation) -> f32 {
    if orientation == Orientation::TimeAcross { 22.0 } else { 58.0 }
}

/// The interval of the labels, and that of the finer rules.
fn intervals(projection: &Projection, is_printed: bool) -> (Seconds, Seconds) {
    let room = if projection.orientation == Orientation::TimeDown {
        30.0
    } else if is_printed {
        36.0
    } else {
        56.0
    };
    let wide_enough = |&(labels, _): &(Seconds, Seconds)| {
        labels as f64 / projection.seconds_per_point() >= if labels < 60 { 56.0 } else { room }
    };
    TICKS.into_iter().find(wide_enough).unwrap_or(TICKS[TICKS.len() - 1])
}

/// The multiples of an interval that are in view.
fn ticks(projection: &Projection, interval: Seconds) -> impl Iterator<Item = Time> {
    let window = projection.window();
    let times =
        (window.from.0.div_euclid(interval)..=window.to.0.div_euclid(interval)).map(move |tick| Time(tick * interval));
    times.filter(|time| projection.camera.time.contains(time.0 as f64))
}

/// The heavy rules of a printed chart.
pub fn hour_rules(projection: &Projection) -> impl Iterator<Item = [Pos2; 2]> {
    ticks(projection, intervals(projection, true).0.max(HOUR)).map(|time| projection.at_time(time))
}

/// Full hours have the heaviest rules. On paper, both edges have labels.
pub fn draw(scene: &mut Scene, rect: Rect, projection: &Projection, palette: &Palette) {
    let is_across = projection.orientation == Orientation::TimeAcross;
    let ((labels, lines), mut placer) = (intervals(projection, palette.is_printed), Placer::new(rect));
    let sides = if is_across {
        [(vec2(0.0, -4.0), Align2::CENTER_BOTTOM), (vec2(0.0, 4.0), Align2::CENTER_TOP)]
    } else {
        [(vec2(-7.0, 0.0), Align2::RIGHT_CENTER), (vec2(7.0, 0.0), Align2::LEFT_CENTER)]
    };
    for time in ticks(projection, lines) {
        let (line, is_labelled) = (projection.at_time(time), time.0 % labels == 0);
        let is_hour = time.0 % labels.max(HOUR) == 0;
        let pen = match (is_hour, is_labelled, palette.is_printed) {
            (true, _, true) => Pen::solid(1.1, palette.faint_ink.lerp_to_gamma(palette.grid, 0.5)),
            (true, _, false) => Pen::solid(1.4, palette.grid),
            _ if palette.is_printed && (is_labelled || time.0 % HOUR == 0) => Pen::solid(0.6, palette.grid),
            (_, true, false) => Pen::solid(1.0, palette.grid.lerp_to_gamma(palette.faint_grid, 0.45)),
            _ => Pen::solid(if palette.is_printed { 0.6 } else { 1.0 }, palette.faint_grid),
        };
        scene.add(Shape::line(line, pen));
        let colour = if is_hour { palette.ink } else { palette.faint_ink };
        let size = if palette.is_printed { Label::SMALL } else { Label::SIZE };
        for (end, (offset, anchor)) in line.into_iter().zip(sides).take(1 + usize::from(palette.is_printed)) {
            let label = is_labelled.then(|| Label::new(time.to_string(), end + offset, anchor, colour).sized(size));
            placer.place(label).into_iter().for_each(|label| scene.add(label));
        }
    }
}
