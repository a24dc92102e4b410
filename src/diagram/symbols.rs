//! The marks that mean the same in every chart, and in a legend.

use ecolor::Color32;
use emath::{Pos2, Rect, Vec2, vec2};

use super::{Grip, Palette, Pen, Scene, Shape, Target};

/// A diamond with an exclamation mark.
pub fn conflict_mark(scene: &mut Scene, target: Target, at: Pos2, radius: f32, palette: &Palette) {
    scene.add_for(target, Shape::regular(at, radius, 4, palette.conflict, Pen::solid(1.2, palette.paper)));
    if radius > 6.0 {
        let pen = Pen::solid(1.6, palette.paper);
        scene.add(Shape::line([at - vec2(0.0, 4.0), at + vec2(0.0, 1.0)], pen));
        scene.add(Shape::line([at + vec2(0.0, 2.4), at + vec2(0.0, 4.0)], pen));
    }
}

/// An octagon with a bar, like a stop sign.
pub fn deadlock_mark(scene: &mut Scene, target: Target, at: Pos2, palette: &Palette) {
    scene.add_for(target, Shape::regular(at, 8.0, 8, palette.deadlock, Pen::solid(1.2, palette.paper)));
    scene.add(Shape::line([at - vec2(4.0, 0.0), at + vec2(4.0, 0.0)], Pen::solid(2.2, palette.paper)));
}

pub fn pin_mark(at: Pos2, palette: &Palette) -> Shape {
    Shape::fill(Rect::from_center_size(at, Vec2::splat(9.0)), palette.ink)
}

/// For the part of a train that a measure takes away.
pub fn ghost_pen(colour: Color32, is_selected: bool) -> Pen {
    Pen { width: 3.0, colour: colour.gamma_multiply(if is_selected { 0.6 } else { 0.3 }), dash: Some([2, 3, 2, 3]) }
}

/// A band under the path.
pub fn wrong_line_pen(palette: &Palette) -> Pen {
    Pen::solid(7.0, palette.disruption.gamma_multiply(0.35))
}

/// Where a train ends short.
pub fn turn_mark(at: Pos2, colour: Color32, palette: &Palette) -> Shape {
    Shape::regular(at, 5.0, 4, colour, Pen::solid(1.0, palette.paper))
}

/// A ring with a stroke through it.
pub fn skip_mark(at: Pos2, colour: Color32, palette: &Palette) -> [Shape; 2] {
    let (pen, stroke) = (Pen::solid(1.4, colour), vec2(5.5, 0.0));
    [Shape::dot(at, 3.8, palette.paper, pen), Shape::line([at - stroke, at + stroke], pen)]
}

pub fn closure_box(scene: &mut Scene, index: usize, rect: Rect, colour: Color32) {
    let (fill, edge) = (colour.gamma_multiply(0.1), colour);
    scene.add_for(Target::Disruption(index, Grip::Whole), Shape::Box { rect, fill, edge });
    scene.hatch(rect, 9.0, Pen::solid(1.0, colour.gamma_multiply(0.6)));
}

/// A line of railway, with a stroke for each of its tracks. More than four look like four.
pub fn tracks([from, to]: [Pos2; 2], count: usize, palette: &Palette) -> impl Iterator<Item = Shape> {
    let (count, side) = (count.min(4), (to - from).normalized().rot90());
    let gap = if count > 2 { 2.2 } else { 3.0 };
    (0..count).map(move |track| {
        let offset = side * gap * (track as f32 - (count - 1) as f32 / 2.0);
        Shape::line([from + offset, to + offset], Pen::solid(1.0, palette.faint_ink))
    })
}
