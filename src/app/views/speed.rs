//! The selected train's speed against distance, over the gradients that it meets.

use eframe::egui::{Align2, Color32, FontId, Id, Pos2, Rangef, Rect, Shape, Stroke, Ui, pos2, vec2};
use egui_plot::{AxisHints, GridInput, GridMark, Line, LineStyle, Plot, PlotPoint, PlotResponse, PlotTransform};

use super::{View, placeholder};
use crate::analysis::{Reading, SpeedProfile};
use crate::app::context::Cx;
use crate::app::state::Selection;
use crate::app::widgets::{Field, counted, swatch};
use crate::diagram::Scene;
use crate::railway::{Edit, Motion, TrainId, format_duration};

/// The room for two rows of station names above the speeds, and for the gradients below.
const NAMES: f32 = 34.0;
const GRADIENTS: f32 = 120.0;
const AXIS: f32 = 62.0;

#[derive(Default)]
pub struct Speed;

/// The selected train, or else the first that runs.
fn shown_train(cx: &Cx<'_>) -> Option<TrainId> {
    cx.session.selection.trains().first().copied().or_else(|| cx.scenario().running().next())
}

impl View for Speed {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let (scenario, Some(mut train)) = (cx.scenario(), shown_train(cx)) else { return };
        if Field::bare(ui, "Train to show")
            .width(110.0)
            .choice(&mut train, scenario.running(), |&id| scenario.trains[id].name.clone())
        {
            cx.act(Selection::from(train));
        }
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Option<Scene> {
        let displayed = cx.session.shown();
        if cx.scenario().motion == Motion::FixedSpeed {
            placeholder(ui, "Trains run at fixed speeds", |ui| {
                cx.button(ui, "Let them accelerate and brake", || Edit::Motion(Motion::Driven))
            });
            return None;
        }
        let Some((train, profile)) = shown_train(cx).and_then(|id| Some((id, SpeedProfile::of(displayed.survey, id)?)))
        else {
            placeholder(ui, "This train has no speed curve here", |ui| {
                _ = ui.label("It does not run, or the plan was made at fixed speeds.")
            });
            return None;
        };
        ui.painter().rect_filled(ui.available_rect_before_wrap(), 0.0, cx.palette.paper);
        eframe::egui::Frame::NONE
            .inner_margin(8)
            .show(ui, |ui| Chart { cx, profile: &profile, train, plan: displayed.name() }.show(ui));
        None
    }
}

struct Chart<'a> {
    cx: &'a Cx<'a>,
    profile: &'a SpeedProfile<'a>,
    train: TrainId,
    plan: &'a str,
}

fn in_km(series: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    series.into_iter().map(|[metres, value]| [metres / 1000.0, value]).collect()
}

fn screen(transform: &PlotTransform, metres: f64, value: f64) -> Pos2 {
    transform.position_from_point(&PlotPoint::new(metres / 1000.0, value))
}

impl Chart<'_> {
    /// Of the plan, the timetable and the limits.
    fn colours(&self) -> [Color32; 3] {
        [self.cx.palette.series(0), self.cx.palette.faint_ink, self.cx.palette.conflict]
    }

    fn show(&self, ui: &mut Ui) {
        self.key(ui);
        let names = ui.allocate_space(vec2(ui.available_width(), NAMES)).1;
        let speeds = self.speeds(ui, (ui.available_height() - GRADIENTS).max(80.0));
        let gradients = self.gradients(ui);
        self.stations(ui, &speeds.transform, names);
        self.marks(ui, &speeds.transform);
        let hovered = [&speeds, &gradients].into_iter().find_map(|plot| Some((plot, plot.response.hover_pos()?)));
        if let Some((plot, pointer)) = hovered.filter(|(plot, _)| !plot.response.dragged()) {
            let metres = (1000.0 * plot.transform.value_from_position(pointer).x).clamp(0.0, self.profile.length);
            let height = Rangef::new(speeds.transform.frame().top(), gradients.transform.frame().bottom());
            ui.painter().vline(screen(&speeds.transform, metres, 0.0).x, height, (1.0, self.cx.palette.faint_ink));
            plot.response.clone().on_hover_ui_at_pointer(|ui| self.read_off(ui, metres));
        }
    }

    fn key(&self, ui: &mut Ui) {
        let ([driven, booked], [plan, timetable, limit]) = (self.profile.energy(), self.colours());
        let (class, stops) = (self.cx.scenario().class_of(self.train), self.profile.unplanned_stops().count());
        ui.horizontal_wrapped(|ui| {
            for (colour, text) in [
                (plan, format!("{}: {driven:.0} kWh, {}", self.plan, counted(stops, "unplanned stop"))),
                (timetable, format!("Timetable: {booked:.0} kWh")),
                (limit, "Speed limit".into()),
            ] {
                swatch(ui, colour);
                ui.label(text);
                ui.add_space(6.0);
            }
            ui.weak(format!("Ticks are signals. {}: {}", class.name, class.stock().describe()));
        });
    }

    /// Both plots pan and zoom along the way together.
    fn plot(&self, name: &'static str, unit: &'static str, step_size: f64) -> Plot<'static> {
        let marks = move |input: GridInput| {
            let steps = (input.bounds.0 / step_size).ceil() as i32..=(input.bounds.1 / step_size).floor() as i32;
            steps.map(|step| GridMark { value: f64::from(step) * step_size, step_size }).collect()
        };
        let values = AxisHints::new_y()
            .label_spacing(8.0..=10.0)
            .min_thickness(AXIS)
            .formatter(move |mark, _| format!("{} {unit}", mark.value as f32));
        Plot::new((name, self.train))
            .link_axis(Id::unique(("way of", self.train)), [true, false])
            .allow_zoom([true, false])
            .allow_drag([true, false])
            .allow_scroll([true, false])
            .allow_boxed_zoom(false)
            .allow_axis_zoom_drag([true, false])
            .show_x(false)
            .show_y(false)
            .show_background(false)
            .show_grid([false, true])
            .grid_color(self.cx.palette.grid)
            .set_margin_fraction(vec2(0.015, 0.0))
            .include_x(0.0)
            .include_x(self.profile.length / 1000.0)
            .y_grid_spacer(marks)
            .custom_y_axes(vec![values])
    }

    fn speeds(&self, ui: &mut Ui, height: f32) -> PlotResponse<()> {
        let ([driven, booked], limits, [plan, timetable, limit]) =
            (self.profile.speeds(), self.profile.limits(), self.colours());
        let top = limits.iter().map(|own| own[1]).fold(0.0, f64::max);
        let plot = self
            .plot("Speeds", "km/h", if top > 180.0 { 50.0 } else { 20.0 })
            .height(height)
            .show_axes([false, true])
            .include_y(-0.04 * top)
            .include_y(1.08 * top);
        let mut shown = plot.show(ui, |plot| {
            let line = |name: &str, series, colour| {
                Line::new(name, in_km(series)).allow_band(false).allow_hover(false).color(colour)
            };
            plot.line(line("Speed limit", limits, limit).width(1.2));
            for &([from, to], speed) in &self.profile.restrictions {
                plot.line(
                    line("Restriction", vec![[from, speed.into()], [to, speed.into()]], self.cx.palette.disruption)
                        .width(4.0),
                );
            }
            plot.line(line("Timetable", booked, timetable).width(1.2).style(LineStyle::dashed_dense()));
            plot.line(line(self.plan, driven, plan).width(2.2));
        });
        shown.response = shown.response.accessible_name("Speed against distance");
        shown
    }

    fn gradients(&self, ui: &mut Ui) -> PlotResponse<()> {
        let series = self.profile.gradients();
        let steepest = series.iter().map(|own| own[1].abs()).fold(1.0, f64::max);
        let steepest = (steepest / 5.0).ceil() * 5.0;
        let distances = AxisHints::new_x().formatter(|mark, _| format!("{} km", mark.value as f32));
        let plot = self
            .plot("Gradients", "‰", steepest)
            .custom_x_axes(vec![distances])
            .include_y(-1.3 * steepest)
            .include_y(1.3 * steepest);
        let line = Line::new("Gradient", in_km(series))
            .allow_band(false)
            .allow_hover(false)
            .fill(0.0)
            .color(self.cx.palette.series(1));
        plot.show(ui, |plot| plot.line(line))
    }

    /// A rule for each timing point, and its name where there is room: stops first.
    fn stations(&self, ui: &Ui, transform: &PlotTransform, names: Rect) {
        let (palette, frame, mut taken) = (self.cx.palette, *transform.frame(), Vec::<Rect>::new());
        let calls =
            [true, false].into_iter().flat_map(|stops| self.profile.calls.iter().filter(move |call| call.2 == stops));
        for &(metres, point, stops) in calls {
            let (x, colour) = (screen(transform, metres, 0.0).x, if stops { palette.ink } else { palette.faint_ink });
            if !frame.x_range().contains(x) {
                continue;
            }
            let name = self.cx.scenario().network.points[point].name.clone();
            let galley = ui.painter().layout_no_wrap(name, FontId::proportional(12.0), colour);
            let left = (x - galley.size().x / 2.0).min(names.right() - galley.size().x).max(names.left());
            let rows = [names.center().y, names.top()].map(|top| Rect::from_min_size(pos2(left, top), galley.size()));
            let free =
                rows.into_iter().find(|row| taken.iter().all(|other| !other.intersects(row.expand2(vec2(5.0, 0.0)))));
            ui.painter().vline(x, frame.y_range(), (1.0, if stops { palette.grid } else { palette.faint_grid }));
            if let Some(rect) = free {
                ui.painter().galley(rect.min, galley, colour);
                taken.push(rect);
            }
        }
    }

    /// The signals, and the unplanned stops with their lengths.
    fn marks(&self, ui: &Ui, transform: &PlotTransform) {
        let (painter, palette) = (ui.painter_at(*transform.frame()), self.cx.palette);
        for foot in self.profile.signals.iter().map(|&metres| screen(transform, metres, 0.0)) {
            painter.line_segment([foot, foot + vec2(0.0, 7.0)], (1.5, palette.faint_ink));
        }
        for (metres, seconds) in self.profile.unplanned_stops() {
            let at = screen(transform, metres, 0.0);
            painter.add(Shape::circle_stroke(at, 4.5, Stroke::new(2.0, palette.disruption)));
            let text = format!("stands {}", format_duration(seconds.round() as i64));
            painter.text(
                at + vec2(9.0, -4.0),
                Align2::LEFT_BOTTOM,
                text,
                FontId::proportional(12.0),
                palette.disruption,
            );
        }
    }

    fn read_off(&self, ui: &mut Ui, metres: f64) {
        let ([driven, booked], points) = (self.profile.at(metres), &self.cx.scenario().network.points);
        let next = self
            .profile
            .calls
            .iter()
            .find(|call| call.0 >= metres)
            .map(|call| format!(", before {}", points[call.1].name));
        ui.strong(format!("{:.2} km{}", metres / 1000.0, next.unwrap_or_default()));
        for (name, Reading { time, km_h }) in [(self.plan, driven), ("Timetable", booked)] {
            ui.label(format!("{name}: {time} at {km_h:.0} km/h"));
        }
        let value = |series: Vec<[f64; 2]>| series.iter().rfind(|own| own[0] <= metres).map_or(0.0, |own| own[1]);
        ui.weak(format!(
            "Limit {:.0} km/h, gradient {} ‰",
            value(self.profile.limits()),
            value(self.profile.gradients())
        ));
    }
}
