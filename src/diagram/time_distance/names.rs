//! Trains' names along their paths, clear of other lines, labels and marks.

use emath::{Align2, Pos2, Rect, Vec2};

use super::{Drawn, MOST_NAMES, TimeDistance};
use crate::diagram::axes::hour_rules;
use crate::diagram::labels::{Placer, text_width};
use crate::diagram::{Label, Projection, Scene, Target};

/// How far apart along a path the places are that are tried.
const STRIDE: f32 = 8.0;
/// On a long path on the screen, they lie further apart, so that there are about this many.
const PLACES_ON_SCREEN: usize = 24;

/// Where the plot has lines, as a grid of small squares.
pub(super) struct LineMap {
    area: Rect,
    /// The side of a square.
    side: f32,
    columns: usize,
    squares: Vec<bool>,
}

impl LineMap {
    fn of<'a>(area: Rect, side: f32, lines: impl Iterator<Item = &'a [Pos2]>) -> Self {
        let (columns, rows) = ((area.width() / side) as usize + 1, (area.height() / side) as usize + 1);
        let mut map = Self { area, side, columns, squares: vec![false; columns * rows] };
        for point in lines.flat_map(|line| points_along(line, side * 0.8, area)) {
            map.square(point).into_iter().for_each(|square| map.squares[square] = true);
        }
        map
    }

    fn square(&self, point: Pos2) -> Option<usize> {
        let offset = (point - self.area.min) / self.side;
        self.area.contains(point).then(|| offset.y as usize * self.columns + offset.x as usize)
    }

    /// Whether no line runs through a rectangle. One that does must cross its edge, so only that is looked at.
    pub(super) fn is_clear(&self, corners: [Pos2; 4]) -> bool {
        let [a, b, c, d] = corners;
        let (along, down) = ((b - a).normalized() * 0.5, (d - a).normalized() * 1.6);
        let edge = [a + along + down, b - along + down, c - along - down, d + along - down, a + along + down];
        !points_along(&edge, self.side * 0.8, self.area)
            .any(|spot| self.square(spot).is_some_and(|own| self.squares[own]))
    }
}

/// A name's corners, moved out along its path and away from it.
fn with_air(label: &Label, air: f32) -> [Pos2; 4] {
    let ([a, b, c, d], along) = (label.corners(), Vec2::angled(label.angle) * air);
    let [up, down] =
        if label.anchor == Align2::CENTER_BOTTOM { [along.rot90(), Vec2::ZERO] } else { [Vec2::ZERO, -along.rot90()] };
    [a - along + up, b + along + up, c + along + down, d - along + down]
}

/// A place for a label: its position, its anchor and its angle.
type Place = (Pos2, Align2, f32);

/// The places on both sides of a path for a text of some width, from where the train comes into view.
fn places(path: &Drawn, width: f32, gap: f32, most: usize, area: Rect) -> Vec<Place> {
    let (span, mut places) = ((width / STRIDE).ceil().max(1.0) as usize, Vec::new());
    for part in &path.parts {
        let points: Vec<_> = points_along(part, STRIDE, area).collect();
        for stretch in
            points.windows(span + 1).skip(usize::from(points.len() > span + 2)).step_by(points.len() / most + 1)
        {
            let (from, to) = (stretch[0], stretch[span]);
            let way = if to.x < from.x { from - to } else { to - from }.normalized();
            for (side, anchor) in [(1.0, Align2::CENTER_BOTTOM), (-1.0, Align2::CENTER_TOP)] {
                // The text stands on the stretch's outermost point, such as the corner of a dwell.
                let up: Vec2 = side * way.rot90();
                let bulge = stretch.iter().map(|&point| (point - from).dot(up)).fold(0.0, f32::max);
                places.extend((bulge < 5.0).then(|| (from.lerp(to, 0.5) + up * (bulge + gap), anchor, way.angle())));
            }
        }
    }
    places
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
        let in_size = |&size: &f32| {
            let label =
                move |(at, anchor, angle): Place| Label::new(name, at, anchor, colour).sized(size).turned(angle);
            places(path, text_width(name, size), gap, most, area).into_iter().map(label)
        };
        let is_clear = |label: &Label, air: f32| lines.is_none_or(|lines| lines.is_clear(with_air(label, air)));
        // A name that has no other line near it cannot be taken for that line's.
        let roomy = in_size(&sizes[0]).filter(|label| is_clear(label, 0.0) && is_clear(label, 6.0));
        let clear = roomy.chain(sizes.iter().flat_map(in_size).filter(|label| is_clear(label, 0.0)));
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
        let length = from.distance(to);
        covered += length;
        let steps = (start / stride).ceil() as u32..(covered / stride).ceil() as u32;
        let steps = if Rect::from_two_pos(from, to).intersects(area) { steps } else { 0..0 };
        steps.map(move |step| from.lerp(to, (step as f32 * stride - start) / length))
    };
    line.windows(2).flat_map(along_segment).filter(move |&point| area.contains(point))
}
