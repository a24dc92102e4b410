//! The tools that draw on the diagram: a new train, a box of disruption, and a box of selection.

use eframe::egui::{self, Color32, CursorIcon, Key, Pos2, Rect, Stroke, StrokeKind, Ui};

use super::drag::show_readout;
use super::pointing::Painted;
use crate::app::context::{Action, Cx};
use crate::app::dialogs::next_train_name;
use crate::app::state::{Notice, Selection, Tool};
use crate::diagram::{Projection, Shape, Span, Target};
use crate::railway::{Disruption, Edit, Effect, ListEdit, Refusal, Service, Time, Train, Waypoint, Window};

const USUAL_DWELL: i64 = 60;
const USUAL_SLOWDOWN: i64 = 120;

#[derive(Default)]
pub struct Tools {
    /// The stops of the train being drawn.
    stops: Vec<Waypoint>,
    /// The time and distance at which the box being dragged out began.
    corner: Option<(f64, f64)>,
}

impl Tools {
    pub fn begin_box(&mut self, corner: (f64, f64)) {
        self.corner = Some(corner);
    }

    pub fn show(&mut self, ui: &Ui, cx: &mut Cx<'_>, painted: &Painted<'_>) {
        let tool = cx.session.tool;
        if tool != Tool::Train || self.stops.iter().any(|stop| cx.session.viewpoint.axis.point(stop.point).is_none()) {
            self.stops.clear();
        }
        if ui.input(|input| input.key_pressed(Key::Escape)) {
            self.corner = None;
        }
        if tool != Tool::Select && painted.canvas.response.hovered() {
            ui.set_cursor_icon(CursorIcon::Crosshair);
        }
        self.drag_box(ui, cx, painted);
        if tool == Tool::Train {
            self.draw_train(ui, cx, painted);
        }
    }

    fn drag_box(&mut self, ui: &Ui, cx: &mut Cx<'_>, painted: &Painted<'_>) {
        let (projection, tool) = (painted.projection, cx.session.tool);
        let Some((corner, pointer)) = self.corner.zip(ui.input(|input| input.pointer.interact_pos())) else { return };
        let rect = Rect::from_two_pos(projection.position(corner.0, corner.1), pointer).intersect(projection.rect);
        let colour = if tool == Tool::Select { cx.palette.series(0) } else { cx.palette.disruption };
        ui.painter().rect(rect, 0.0, colour.gamma_multiply(0.15), Stroke::new(1.0, colour), StrokeKind::Middle);
        let (far, snap) = (projection.locate(pointer), |seconds| Time(cx.session.preferences.snap(seconds)));
        let window = Window { from: snap(corner.0.min(far.0)), to: snap(corner.0.max(far.0)) };
        if painted.canvas.response.dragged() {
            return show_readout(ui, cx, painted.canvas, pointer, format!("{} to {}", window.from, window.to));
        }
        self.corner = None;
        if tool == Tool::Select {
            let crosses = |shape: &Shape| matches!(shape, Shape::Line { points, .. } if points.windows(2).any(|ends| meets(rect, ends[0], ends[1])));
            let caught = painted.scene.items().filter(|item| crosses(&item.shape));
            let caught =
                caught.filter_map(|item| if let Some(Target::Path(train)) = item.target { Some(train) } else { None });
            cx.act(caught.chain(cx.session.selection.trains().iter().copied()).collect::<Selection>());
        } else {
            cx.act(Edit::Disruptions(ListEdit::Add(disruptions(cx, window, Span::new(corner.1, far.1)))));
            cx.act(Action::Use(Tool::Select));
        }
    }

    fn draw_train(&mut self, ui: &Ui, cx: &mut Cx<'_>, painted: &Painted<'_>) {
        let (canvas, projection) = (painted.canvas, painted.projection);
        let pointer = canvas.response.hover_pos().or(canvas.click());
        let wished = pointer
            .and_then(|pointer| self.with_stop_at(cx, projection.locate(pointer)))
            .unwrap_or_else(|| self.stops.clone());
        let train = service(cx, &wished);
        if let Ok(train) = &train {
            paint_train(ui, cx, train, projection);
        }
        if let Some((pointer, stop)) = pointer.zip(wished.last()) {
            let time = train
                .as_ref()
                .map_or(stop.arrival.unwrap_or_default(), |train| stop.departure.unwrap_or(train.window().to));
            let hint = if self.stops.is_empty() {
                "Click where it starts"
            } else {
                "Click each stop. Double-click or Enter ends it."
            };
            show_readout(
                ui,
                cx,
                canvas,
                pointer,
                format!("{} {time}\n{hint}", cx.scenario().network.points[stop.point].name),
            );
        }
        // Two quick clicks count as a double click wherever they fall, so it must be on the last stop.
        let is_repeated = canvas.response.double_clicked() && wished.len() == self.stops.len();
        if is_repeated || ui.input(|input| input.key_pressed(Key::Enter)) {
            match service(cx, &std::mem::take(&mut self.stops)) {
                Ok(train) => cx.act_all([Edit::AddTrain(train).into(), Action::Use(Tool::Select)]),
                Err(refusal) => cx.act(Notice::Warning(refusal.to_string())),
            }
        } else if canvas.click().is_some() {
            self.stops = wished;
        }
    }

    /// A second click at one station says when the train leaves it.
    fn with_stop_at(&self, cx: &Cx<'_>, (seconds, distance): (f64, f64)) -> Option<Vec<Waypoint>> {
        let (point, time) =
            (cx.session.viewpoint.axis.nearest_point(distance)?, Some(Time(cx.session.preferences.snap(seconds))));
        let mut stops = self.stops.clone();
        match stops.last_mut().filter(|last| last.point == point) {
            Some(last) => last.departure = time,
            None => stops.push(Waypoint { point, arrival: time, departure: None }),
        }
        Some(stops)
    }
}

/// It is of the selected train's class, or else of the first.
fn service(cx: &Cx<'_>, stops: &[Waypoint]) -> Result<Train, Refusal> {
    let scenario = cx.scenario();
    let class = cx.session.selection.train().map_or(0.into(), |train| scenario.trains[train].class);
    Service { name: next_train_name(scenario), class, stops: stops.to_vec(), dwell: USUAL_DWELL }.train(scenario)
}

fn paint_train(ui: &Ui, cx: &Cx<'_>, train: &Train, projection: &Projection) {
    let at = |moment: crate::railway::Moment| {
        Some(projection.at(moment.timetabled(train), cx.session.viewpoint.axis.point(train.calls[moment.call].point)?))
    };
    let (painter, points): (_, Vec<_>) = (ui.painter_at(projection.rect), train.moments().filter_map(at).collect());
    painter.add(egui::Shape::line(points.clone(), Stroke::new(2.5, cx.palette.ink)));
    painter.extend(points.into_iter().map(|point| {
        egui::Shape::circle_filled(point, 3.0, Color32::lerp_to_gamma(&cx.palette.ink, cx.palette.paper, 0.2))
    }));
}

/// One for each section in the box. Where the diagram is filtered to one track, only that is hit.
fn disruptions(cx: &Cx<'_>, window: Window, stretch: Span) -> Vec<Disruption> {
    let (network, viewpoint, window) = (&cx.scenario().network, &cx.session.viewpoint, Some(window));
    let effect = |section| {
        let named = |name: &String| network.section(section).tracks.iter().position(|track| track.name == *name);
        let track = viewpoint.filter.track.as_ref().map_or(Some(None), |name| named(name).map(Some))?;
        let place = crate::railway::Place { track, ..section.into() };
        Some(if cx.session.tool == Tool::Closure {
            Effect::Closure { place, window }
        } else {
            Effect::Slow { trains: Vec::new(), place, extra: USUAL_SLOWDOWN, window }
        })
    };
    viewpoint.axis.sections_in(network, stretch).into_iter().filter_map(effect).map(Disruption::from).collect()
}

/// Whether a segment enters a rectangle: their bounds meet, and the corners are not all on one side.
fn meets(rect: Rect, from: Pos2, to: Pos2) -> bool {
    let sides = [rect.left_top(), rect.right_top(), rect.left_bottom(), rect.right_bottom()]
        .map(|corner| (to - from).rot90().dot(corner - from) > 0.0);
    Rect::from_two_pos(from, to).intersects(rect) && sides.contains(&true) && sides.contains(&false)
}
