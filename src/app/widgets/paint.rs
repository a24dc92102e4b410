//! A scene on the screen.

use eframe::egui::epaint::{Mesh, TextShape, Vertex};
use eframe::egui::{self, Color32, FontId, Painter, Rect, Stroke, Vec2, pos2};

use crate::diagram::{Item, Label, Pen, Scene, Shape, Target};

pub fn paint(painter: &Painter, scene: &Scene) {
    painter.rect_filled(scene.rect, 0.0, scene.background);
    for layer in &scene.layers {
        let painter = painter.with_clip_rect(layer.clip);
        // Boxes come by the thousand, so each run of them is one mesh, without smoothed edges.
        let mut shapes = Vec::new();
        let is_box = |item: &Item| matches!(item.shape, Shape::Box { .. });
        for run in layer.items.chunk_by(|a, b| is_box(a) && is_box(b)) {
            match run {
                [item] if !is_box(item) => add_shape(&mut shapes, &painter, &item.shape),
                boxes => shapes.push(egui::Shape::mesh(mesh_of(boxes, painter.pixels_per_point()))),
            }
        }
        painter.extend(shapes);
    }
}

fn mesh_of(items: &[Item], pixels_per_point: f32) -> Mesh {
    let boxes = items.iter().filter_map(|item| match item.shape {
        Shape::Box { rect, fill, edge } => Some((rect, fill, edge)),
        _ => None,
    });
    let rects: usize = boxes.clone().map(|(.., edge)| if edge.a() > 0 { 5 } else { 1 }).sum();
    let mut mesh = Mesh::default();
    mesh.reserve_vertices(4 * rects);
    mesh.reserve_triangles(2 * rects);
    boxes.for_each(|(rect, fill, edge)| add_box(&mut mesh, rect, fill, edge, pixels_per_point));
    mesh
}

fn add_box(mesh: &mut Mesh, rect: Rect, fill: Color32, edge: Color32, pixels_per_point: f32) {
    let pixel = 1.0 / pixels_per_point;
    // A cast rounds what is on the screen as well as `round` does, without a call into the C library.
    let round = |points: f32| (points * pixels_per_point + 0.5) as i32 as f32 * pixel;
    let min = pos2(round(rect.min.x), round(rect.min.y));
    let rect = Rect::from_min_max(min, pos2(round(rect.max.x), round(rect.max.y)).max(min + Vec2::splat(pixel)));
    let mut add = |rect: Rect, colour: Color32| {
        let (first, corners) =
            (mesh.vertices.len() as u32, [rect.left_top(), rect.right_top(), rect.left_bottom(), rect.right_bottom()]);
        mesh.indices.extend([0, 1, 2, 2, 1, 3].map(|corner| first + corner));
        mesh.vertices.extend(corners.map(|corner| Vertex::untextured(corner, colour)));
    };
    if fill.a() > 0 {
        add(rect, fill);
    }
    if edge.a() > 0 {
        let inner = rect.shrink(pixel);
        add(rect.with_max_y(inner.top()), edge);
        add(rect.with_min_y(inner.bottom()), edge);
        add(Rect::from_min_max(pos2(rect.left(), inner.top()), inner.left_bottom()), edge);
        add(Rect::from_min_max(inner.right_top(), pos2(rect.right(), inner.bottom())), edge);
    }
}

fn stroke(pen: Pen) -> Stroke {
    Stroke::new(pen.width, pen.colour)
}

fn add_shape(shapes: &mut Vec<egui::Shape>, painter: &Painter, shape: &Shape) {
    match shape {
        Shape::Line { points, pen } => match (pen.dash, &points[..]) {
            (Some(lengths), _) => {
                let [a, b, c, d] = lengths.map(f32::from);
                shapes.extend(egui::Shape::dashed_line_with_offset(points, stroke(*pen), &[a, c], &[b, d], 0.0));
            }
            (None, &[from, to]) => shapes.push(egui::Shape::line_segment([from, to], stroke(*pen))),
            (None, _) => shapes.push(egui::Shape::line(points.clone(), stroke(*pen))),
        },
        Shape::Polygon { points, fill, pen } => {
            shapes.push(egui::Shape::convex_polygon(points.clone(), *fill, stroke(*pen)));
        }
        Shape::Text(label) => {
            let Label { text, at, anchor, angle, size, colour, .. } = &**label;
            let galley = painter.layout_no_wrap(text.clone(), FontId::proportional(*size), *colour);
            let corner = anchor.anchor_size(*at, galley.size()).min;
            shapes.push(TextShape::new(corner, galley, *colour).with_angle_and_anchor(*angle, *anchor).into());
        }
        Shape::Sweep { points, by, fill } => {
            let mut mesh = Mesh::default();
            points.iter().flat_map(|&point| [point, point + *by]).for_each(|corner| mesh.colored_vertex(corner, *fill));
            (2..mesh.vertices.len() as u32).for_each(|last| mesh.add_triangle(last - 2, last - 1, last));
            shapes.push(egui::Shape::mesh(mesh));
        }
        Shape::Box { .. } => {}
    }
}

/// Marks what the pointer is on.
pub fn highlight(painter: &Painter, scene: &Scene, target: Target, colour: Color32) {
    for layer in &scene.layers {
        let painter = painter.with_clip_rect(layer.clip);
        for item in layer.items.iter().filter(|item| item.target == Some(target)) {
            painter.add(match &item.shape {
                Shape::Line { points, pen } => {
                    egui::Shape::line(points.clone(), Stroke::new(pen.width + 4.0, pen.colour.gamma_multiply(0.35)))
                }
                Shape::Polygon { points, .. } => egui::Shape::closed_line(points.clone(), Stroke::new(1.5, colour)),
                Shape::Box { rect, .. } => {
                    egui::Shape::rect_stroke(*rect, 0.0, Stroke::new(1.0, colour), egui::StrokeKind::Middle)
                }
                Shape::Sweep { .. } | Shape::Text(_) => egui::Shape::Noop,
            });
        }
    }
}
