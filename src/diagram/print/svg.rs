//! A scene as SVG. Text stays text.

use std::fmt::{self, Display, Formatter};

use ecolor::Color32;
use emath::{Align, Pos2, Rect};

use super::fonts::Fonts;
use crate::diagram::{Item, Label, Pen, Scene, Shape, Target};

pub struct Svg<'a> {
    pub scene: &'a Scene,
    pub fonts: &'a Fonts,
}

impl Display for Svg<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Scene { rect, background, layers, .. } = self.scene;
        let (width, height) = (rect.width(), rect.height());
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{} {} {width} {height}" font-family="Ubuntu, sans-serif" stroke-linejoin="round">"#,
            rect.left(),
            rect.top()
        )?;
        write_shape(f, &Shape::fill(*rect, *background), self.fonts)?;
        for (index, layer) in layers.iter().enumerate().filter(|(_, layer)| !layer.items.is_empty()) {
            writeln!(
                f,
                r#"<clipPath id="clip{index}"><rect {}/></clipPath><g clip-path="url(#clip{index})">"#,
                Area(layer.clip)
            )?;
            layer.items.chunk_by(are_one_stairway).try_for_each(|items| match items {
                [Item { shape: Shape::Box { fill, edge, .. }, .. }, _, ..] => write_boxes(f, items, *fill, *edge),
                _ => items.iter().try_for_each(|item| write_shape(f, &item.shape, self.fonts)),
            })?;
            writeln!(f, "</g>")?;
        }
        writeln!(f, "</svg>")
    }
}

fn are_one_stairway(a: &Item, b: &Item) -> bool {
    let look = |item: &Item| match (item.target, &item.shape) {
        (Some(Target::Step { working, .. }), &Shape::Box { fill, edge, .. }) => Some((working, fill, edge)),
        _ => None,
    };
    look(a).is_some() && look(a) == look(b)
}

/// A day has steps by the ten thousand, and an element for each would take seconds to convert.
fn write_boxes(f: &mut Formatter<'_>, items: &[Item], fill: Color32, edge: Color32) -> fmt::Result {
    f.write_str(r#"<path d=""#)?;
    for rect in items.iter().map(|item| item.shape.bounds()) {
        write!(f, "M{0:.1} {1:.1}H{2:.1}V{3:.1}H{0:.1}Z", rect.left(), rect.top(), rect.right(), rect.bottom())?;
    }
    writeln!(f, r#"" {}{}/>"#, Paint("fill", fill), Stroke(Pen::solid(0.7, edge)))
}

fn write_shape(f: &mut Formatter<'_>, shape: &Shape, fonts: &Fonts) -> fmt::Result {
    match shape {
        Shape::Box { rect, fill, edge } => {
            writeln!(f, "<rect {} {}{}/>", Area(*rect), Paint("fill", *fill), Stroke(Pen::solid(0.7, *edge)))
        }
        Shape::Line { points, pen } => {
            writeln!(f, r#"<polyline points="{}" fill="none"{}/>"#, Points(points), Stroke(*pen))
        }
        Shape::Polygon { points, fill, pen } => {
            writeln!(f, r#"<polygon points="{}" {}{}/>"#, Points(points), Paint("fill", *fill), Stroke(*pen))
        }
        Shape::Sweep { points, by, fill } => {
            let back: Vec<_> = points.iter().rev().map(|&point| point + *by).collect();
            writeln!(f, r#"<polygon points="{}{}" {}/>"#, Points(points), Points(&back), Paint("fill", *fill))
        }
        Shape::Text(label) => write_text(f, label, fonts),
    }
}

fn write_text(f: &mut Formatter<'_>, label: &Label, fonts: &Fonts) -> fmt::Result {
    let Label { text, at, anchor, angle, size, colour, .. } = label;
    let side = match anchor.x() {
        Align::Min => "start",
        Align::Center => "middle",
        Align::Max => "end",
    };
    // Viewers disagree on `dominant-baseline`, so the baseline is placed by hand.
    let baseline = 0.93 * size - anchor.y().to_factor() * label.extent().y;
    write!(
        f,
        r#"<text transform="translate({:.1} {:.1}) rotate({:.1})" y="{baseline:.1}" font-size="{size:.1}" text-anchor="{side}" {}"#,
        at.x,
        at.y,
        angle.to_degrees(),
        Paint("fill", *colour)
    )?;
    if let Some(family) = fonts.family_of(text) {
        write!(f, r#" font-family="'{}', sans-serif""#, Escaped(&family.replace('\'', "")))?;
    }
    writeln!(f, ">{}</text>", Escaped(text))
}

struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' => f.write_str("&quot;"),
            // XML cannot hold these at all.
            '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => f.write_str(" "),
            _ => write!(f, "{character}"),
        })
    }
}

struct Area(Rect);

impl Display for Area {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(rect) = self;
        write!(
            f,
            r#"x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}""#,
            rect.left(),
            rect.top(),
            rect.width().max(0.0),
            rect.height().max(0.0)
        )
    }
}

struct Points<'a>(&'a [Pos2]);

impl Display for Points<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|point| write!(f, "{:.1},{:.1} ", point.x, point.y))
    }
}

/// An attribute's name, and its colour.
struct Paint(&'static str, Color32);

impl Display for Paint {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (self.0, self.1.to_srgba_unmultiplied()) {
            (name, [.., 0]) => write!(f, r#"{name}="none""#),
            (name, [red, green, blue, 255]) => write!(f, r##"{name}="#{red:02x}{green:02x}{blue:02x}""##),
            (name, [red, green, blue, alpha]) => {
                write!(
                    f,
                    r##"{name}="#{red:02x}{green:02x}{blue:02x}" {name}-opacity="{:.3}""##,
                    f32::from(alpha) / 255.0
                )
            }
        }
    }
}

struct Stroke(Pen);

impl Display for Stroke {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(Pen { width, colour, dash }) = *self;
        if colour.a() > 0 {
            write!(f, r#" {} stroke-width="{width}""#, Paint("stroke", colour))?;
        }
        dash.map_or(Ok(()), |[a, b, c, d]| write!(f, r#" stroke-dasharray="{a} {b} {c} {d}""#))
    }
}
