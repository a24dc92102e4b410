//! Trains' names along their paths, clear of other lines, labels and marks.

use ecolor::Color32;
use emath::{Align2, Pos2, Rect, Vec2};

use super::line_map::LineMap;
use super::{Drawn, MOST_NAMES, TimeDistance};
use crate::diagram::axes::hour_rules;
use crate::diagram::labels::{Placer, text_width};
use crate::diagram::{Label, Projection, Scene, Target};

/// How far apart along a path the places are that are tried.
const STRIDE: f32 = 8.0;
/// On a long path on the screen, they lie further apart, so that there are about this many.
const PLACES_ON_SCREEN: usize = 24;

/// A rectangle beside a path.
#[derive(Clone, Copy)]
struct Place {
    /// The middle of its side that faces the path.
    foot: Pos2,
    /// Of unit length: the direction of reading, and that away from the path.
    way: Vec2,
    up: Vec2,
}

impl Place {
    /// Those of the letters of a text, with some air on the three sides away from the path.
    fn corners(self, width: f32, size: f32, air: f32) -> [Pos2; 4] {
        let (half, low, high) =
            (self.way * (width / 2.0 + air), self.foot + self.up * 1.6, self.foot + self.up * (size + air));
        [low - half, low + half, high + half, high - half]
    }

    fn label(self, text: &str, size: f32, colour: Color32) -> Label {
        let anchor = if self.up.dot(self.way.rot90()) > 0.0 { Align2::CENTER_BOTTOM } else { Align2::CENTER_TOP };
        Label::new(text, self.foot, anchor, colour).sized(size).turned(self.way.angle())
    }
}

/// The places on both sides of evenly spaced points for a text of some width, from the first point on.
fn places(points: &[Pos2], width: f32, gap: f32, most: usize) -> impl Iterator<Item = Place> {
    let span = (width / STRIDE) as usize + 1;
    let stretches =
        points.windows(span + 1).skip(usize::from(points.len() > span + 2)).step_by(points.len() / most + 1);
    stretches.flat_map(move |stretch| {
        let (from, to) = (stretch[0], stretch[span]);
        let way = if to.x < from.x { from - to } else { to - from }.normalized();
        [way.rot90(), -way.rot90()].into_iter().filter_map(move |up| {
            // The text stands on the stretch's outermost point, such as the corner of a dwell.
            let bulge = stretch.iter().map(|&point| (point - from).dot(up)).fold(0.0, f32::max);
            (bulge < 5.0).then(|| Place { foot: from.lerp(to, 0.5) + up * (bulge + gap), way, up })
        })
    })
}

impl TimeDistance<'_> {
    /// Names first, and then the minutes in the room that is left.
    pub(super) fn draw_names(&self, scene: &mut Scene, projection: &Projection, paths: &[Drawn], placer: &mut Placer) {
        let is_printed = self.palette.is_printed;
        if !is_printed && paths.len() > MOST_NAMES {
            let selected = paths.iter().rev().filter(|path| self.is_selected(path.train)).take(MOST_NAMES);
            return selected.for_each(|path| _ = self.draw_name(scene, placer, None, path, projection.rect));
        }
        // On paper, the rules of the hours are as dark as a path.
        let hours: Vec<_> = hour_rules(projection).filter(|_| is_printed).collect();
        let all =
            paths.iter().flat_map(|path| &path.parts).map(Vec::as_slice).chain(hours.iter().map(|rule| &rule[..]));
        let lines = LineMap::of(projection.rect, if is_printed { 1.0 } else { 2.0 }, all);
        let is_unnamed = |path: &&Drawn| !self.draw_name(scene, placer, Some(&lines), path, projection.rect);
        let unnamed: Vec<_> = paths.iter().rev().filter(is_unnamed).collect();
        // The selected trains are named in any case.
        for path in unnamed.iter().filter(|path| self.is_selected(path.train)) {
            self.draw_name(scene, placer, None, path, projection.rect);
        }
        // A path that only touches the edge of a page is named on the next.
        let is_inside = |path: &&&Drawn| path.parts.iter().flatten().all(|&point| projection.rect.contains(point));
        let missing = unnamed.iter().filter(is_inside).count();
        if is_printed && missing * 10 > paths.len() {
            scene
                .warnings
                .push("Some trains have no room for their names. Use a larger scale, or larger paper.".into());
        }
        let timed = paths.iter().filter(|path| is_printed || self.selected == [path.train]);
        timed.for_each(|path| self.draw_minutes(scene, projection, placer, &lines, path.train));
    }

    /// In the largest size that has a clear place. With no lines to keep off, it covers them. Says whether it drew.
    fn draw_name(
        &self,
        scene: &mut Scene,
        placer: &mut Placer,
        lines: Option<&LineMap>,
        path: &Drawn,
        area: Rect,
    ) -> bool {
        let (name, colour) =
            (&self.scenario().trains[path.train].name, self.colour(path.train).lerp_to_gamma(self.palette.ink, 0.25));
        let (sizes, gap, most) = match self.palette.is_printed {
            true => (&[9.0, 7.5, 6.0][..], 0.8, usize::MAX),
            false => (&[Label::SMALL, 9.5][..], 1.5, PLACES_ON_SCREEN),
        };
        let parts: Vec<Vec<_>> = path.parts.iter().map(|part| points_along(part, STRIDE, area).collect()).collect();
        // A name that has no other line near it cannot be taken for that line's, so those places go first.
        let tries = [(sizes[0], 6.0)].into_iter().chain(sizes.iter().map(|&size| (size, 0.0)));
        let clear = tries.flat_map(|(size, air)| {
            let width = text_width(name, size);
            let is_clear =
                move |place: &Place| lines.is_none_or(|lines| lines.is_clear(place.corners(width, size, air)));
            let all = parts.iter().flat_map(move |points| places(points, width, gap, most));
            all.filter(is_clear).map(move |place| place.label(name, size, colour))
        });
        let Some(label) = placer.place(clear) else { return false };
        match lines {
            Some(_) => scene.add_for(Target::Path(path.train), label),
            None => scene.caption(label),
        }
        true
    }
}

/// Points at even distances along a line, as far as they are in an area.
fn points_along(line: &[Pos2], stride: f32, area: Rect) -> impl Iterator<Item = Pos2> {
    let mut covered = 0.0;
    let along_segment = move |ends: &[Pos2]| {
        let (from, to, start) = (ends[0], ends[1], covered);
        let length = (to - from).length_sq().sqrt();
        covered += length;
        let steps = (start / stride).ceil() as u32..(covered / stride).ceil() as u32;
        let steps = if Rect::from_two_pos(from, to).intersects(area) { steps } else { 0..0 };
        steps.map(move |step| from.lerp(to, (step as f32 * stride - start) / length))
    };
    line.windows(2).flat_map(along_segment).filter(move |&point| area.contains(point))
}
