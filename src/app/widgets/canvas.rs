//! The surface that a chart is drawn on: panning, zooming, and what the pointer does there.

use eframe::egui::{PointerButton, Pos2, Rect, Response, Role, Sense, Ui, Vec2, WidgetInfo};

use crate::diagram::{Camera, Projection, Scene, Span, Target};
use crate::railway::Window;

/// How much one point of scrolling magnifies.
const ZOOM_RATE: f64 = 1.0 / 400.0;

/// The least width of a map in view, in metres.
const CLOSEST_MAP: f64 = 300.0;

pub struct Canvas {
    pub rect: Rect,
    pub response: Response,
}

/// How far a camera may go.
#[derive(Clone, Copy)]
pub struct CameraLimits {
    pub whole: Camera,
    /// The least time and distance in view.
    pub closest: [f64; 2],
}

impl CameraLimits {
    /// Any time of the calendar, over a distance.
    pub fn over(distance: Span) -> Self {
        Self { whole: Camera { time: Window::ALWAYS.into(), distance }, closest: [60.0, distance.length().min(300.0)] }
    }

    /// Magnifies along time and distance, about a time and a distance that stay in place.
    pub fn zoom(&self, camera: Camera, factors: [f64; 2], about: (f64, f64)) -> Camera {
        let zoomed = |span: Span, whole: Span, axis: usize, about: f64| {
            span.zoomed(factors[axis], about, Span::new(self.closest[axis], whole.length())).kept_within(whole)
        };
        Camera {
            time: zoomed(camera.time, self.whole.time, 0, about.0),
            distance: zoomed(camera.distance, self.whole.distance, 1, about.1),
        }
    }
}

impl Canvas {
    /// Takes all the room that is left.
    pub fn new(ui: &mut Ui, name: &str) -> Self {
        let rect = ui.available_rect_before_wrap();
        let response = ui.interact(rect, ui.make_persistent_id(name), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
        ui.advance_cursor_after_rect(rect);
        Self { rect, response }
    }

    /// The camera after this frame's scrolling, and its dragging if that `pans`.
    ///
    /// The wheel zooms time, or distance over the names or with Alt. A pinch, or Ctrl, zooms both.
    pub fn navigate(&self, projection: &Projection, limits: CameraLimits, pans: bool) -> Camera {
        let (mut camera, mut moved) = (projection.camera, projection.orient(self.panned(pans)));
        let (mut factors, mut about) = ([1.0; 2], (camera.time.centre(), camera.distance.centre()));
        if let Some(pointer) = self.response.hover_pos() {
            let (scroll, pinch, alt) =
                self.response.ctx.input(|input| (input.smooth_scroll_delta(), input.zoom_delta(), input.modifiers.alt));
            about = projection.locate(pointer);
            factors = [pinch.into(); 2];
            factors[usize::from(alt || about.0 < camera.time.from)] *= (f64::from(scroll.y) * ZOOM_RATE).exp();
            moved.x += scroll.x;
        }
        if moved == Vec2::ZERO && factors == [1.0; 2] {
            return camera;
        }
        camera.time = camera.time.shifted(-f64::from(moved.x) * projection.seconds_per_point());
        camera.distance = camera.distance.shifted(-f64::from(moved.y) * projection.metres_per_point());
        limits.zoom(camera, factors, about)
    }

    /// The same for a map, which has one scale in both directions.
    pub fn navigate_map(&self, projection: &Projection, whole: Camera) -> Camera {
        let (Camera { time, distance }, moved) = (projection.camera, self.panned(true));
        let (scroll, pinch) = self.response.ctx.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
        let (about, factor) = match self.response.hover_pos() {
            Some(pointer) => (projection.locate(pointer), f64::from(pinch) * (f64::from(scroll.y) * ZOOM_RATE).exp()),
            None => ((time.centre(), distance.centre()), 1.0),
        };
        if moved == Vec2::ZERO && factor == 1.0 {
            return projection.camera;
        }
        let factor = factor.min(time.length() / CLOSEST_MAP).max(time.length() / whole.time.length());
        let follow = |span: Span, moved: f32, about: f64, whole: Span| {
            let panned = span.shifted(-f64::from(moved) * projection.metres_per_point());
            panned.zoomed(factor, about, Span::new(0.0, f64::MAX)).kept_within(whole.padded(0.25))
        };
        Camera {
            time: follow(time, moved.x, about.0, whole.time),
            distance: follow(distance, moved.y, about.1, whole.distance),
        }
    }

    /// Shows in full a name that the scene has cut, while the pointer rests on it.
    pub fn show_uncut_text(&self, scene: &Scene) {
        if let Some(text) = self.response.hover_pos().and_then(|at| scene.uncut_text_at(at)) {
            self.response.clone().on_hover_text_at_pointer(text);
        }
    }

    /// A view knows that a drag pans only after its first frame, so this counts from where the button went down.
    fn panned(&self, pans: bool) -> Vec2 {
        let Response { ctx, id, .. } = &self.response;
        let is_panning = self.response.dragged_by(PointerButton::Middle)
            || (pans && self.response.dragged_by(PointerButton::Primary));
        let total = self.response.total_drag_delta().filter(|_| is_panning);
        let before = ctx.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default::<Option<Vec2>>(*id), total));
        total.map_or(Vec2::ZERO, |total| total - before.unwrap_or_default())
    }

    /// Where the button went down, in the frame in which that turns out to be a drag.
    pub fn drag_origin(&self) -> Option<Pos2> {
        self.response
            .drag_started_by(PointerButton::Primary)
            .then(|| self.response.ctx.input(|input| input.pointer.press_origin()))?
    }

    pub fn click(&self) -> Option<Pos2> {
        self.response.interact_pointer_pos().filter(|_| self.response.clicked())
    }

    pub fn secondary_click(&self) -> Option<Pos2> {
        self.response.interact_pointer_pos().filter(|_| self.response.secondary_clicked())
    }

    /// What the pointer rests on, unless it is busy.
    pub fn hovered(&self, scene: &Scene) -> Option<Target> {
        let is_busy = self.response.dragged() || self.response.context_menu_opened();
        scene.pick(self.response.hover_pos().filter(|_| !is_busy)?)
    }
}
