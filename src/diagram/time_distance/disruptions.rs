//! Late starts, slow runs and closures on the time-distance diagram.

use emath::{Rect, vec2};

use super::TimeDistance;
use crate::diagram::labels::Placer;
use crate::diagram::symbols::closure_box;
use crate::diagram::{Grip, Label, Pen, Projection, Scene, Shape, Span, Target};
use crate::railway::{Effect, Place, Seconds, TrainId, Window, format_duration};

/// How many late starts are stacked before they lie on each other again.
const TIERS: usize = 5;

impl TimeDistance<'_> {
    pub(super) fn draw_disruptions(&self, scene: &mut Scene, projection: &Projection, placer: &mut Placer) {
        for (index, disruption) in self.booked().disruptions.iter().enumerate() {
            let is_selected = self.selected_disruption == Some(index);
            if !disruption.active && !is_selected {
                continue;
            }
            let colour = if disruption.active { self.palette.disruption } else { self.palette.faint_ink };
            let pen = Pen::solid(if is_selected { 3.0 } else { 1.2 }, colour);
            let mut mark = Mark { diagram: self, scene, projection, placer, index, pen };
            match &disruption.effect {
                Effect::LateStart { train, by } => mark.late_start(*train, *by),
                Effect::Slow { trains, place, extra, window } => {
                    mark.slow(trains, *place, &format!("+{}", format_duration(*extra)), *window)
                }
                Effect::SpeedRestriction { place, speed, window } => {
                    mark.slow(&[], *place, &format!("{speed} km/h"), *window)
                }
                Effect::Closure { place, window } => mark.closure(*place, *window),
            }
        }
    }
}

/// One disruption, being drawn.
struct Mark<'a> {
    diagram: &'a TimeDistance<'a>,
    scene: &'a mut Scene,
    projection: &'a Projection,
    placer: &'a mut Placer,
    index: usize,
    pen: Pen,
}

impl Mark<'_> {
    /// Where a place is in view during a window.
    fn spans(&self, place: Place, window: Window) -> Vec<Span> {
        let axis = self.diagram.axis;
        let span = axis.place(&self.diagram.booked().network, place);
        let spans = span.into_iter().flat_map(|span| axis.at_both_ends(place.section, span));
        spans.filter(|&span| self.projection.shows(window, span)).collect()
    }

    fn late_start(&mut self, train: TrainId, by: Seconds) {
        let origin = self.diagram.booked().trains[train].origin();
        let window = Window { from: origin.departure, to: origin.departure + by };
        let in_view = |&distance: &f64| self.projection.shows(window, Span::around(distance, 0.0));
        let Some(distance) = self.diagram.axis.point(origin.point).filter(in_view) else { return };
        // Late starts from one station overlap in time, so they are stacked on the side that the train leaves by.
        let scenario = self.diagram.booked();
        let from_here = |effect: &&Effect| matches!(effect, Effect::LateStart { train, .. } if scenario.trains[*train].origin().point == origin.point);
        let tier =
            scenario.disruptions[..self.index].iter().map(|disruption| &disruption.effect).filter(from_here).count()
                % TIERS;
        let onward =
            if self.diagram.axis.point(scenario.trains[train].calls[1].point) < Some(distance) { -1.0 } else { 1.0 };
        let aside = self.projection.orient(vec2(0.0, onward * 4.0 * (tier as f32 - 2.0)));
        let [from, to] = [window.from, window.to].map(|time| self.projection.at(time, distance));
        self.scene
            .add_for(Target::Disruption(self.index, Grip::End), Shape::line([from + aside, to + aside, to], self.pen));
        self.scene.add(Shape::dot(from + aside, 2.0, self.pen.colour, Pen::NONE));
        if self.diagram.selected_disruption == Some(self.index) || self.diagram.is_selected(train) {
            let text = format!("+{}", format_duration(by));
            self.placer.defer(Label::around(&text, from + aside, 3.0, self.pen.colour));
        }
    }

    fn slow(&mut self, trains: &[TrainId], place: Place, label: &str, window: Option<Window>) {
        let passing = |&train: &TrainId| {
            let here =
                self.diagram.survey_of(train).steps_of(train).filter(|step| step.resource.section() == place.section);
            here.map(|step| Window { from: step.enter, to: step.leave }).reduce(Window::union)
        };
        let windows: Vec<_> = if window.is_some() || trains.is_empty() {
            vec![window.unwrap_or(Window::ALWAYS)]
        } else {
            trains.iter().filter_map(passing).collect()
        };
        let spans = |shown| self.spans(place, shown).into_iter().map(move |span| (shown, span));
        for (shown, span) in windows.into_iter().flat_map(spans).collect::<Vec<_>>() {
            let (rect, colour) = (self.projection.area(shown, span), self.pen.colour);
            self.scene.add_for(
                Target::Disruption(self.index, Grip::Whole),
                Shape::Box { rect, fill: colour.gamma_multiply(0.16), edge: colour },
            );
            self.finish(window, span, rect, label);
        }
    }

    fn closure(&mut self, place: Place, window: Option<Window>) {
        let shown = window.unwrap_or(Window::ALWAYS);
        let tracks = &self.diagram.booked().network.section(place.section).tracks;
        let track = place.track.map(|index| format!("Track {} closed", tracks[index].name));
        let label = track.or(place.crossing.map(|_| format!("{} closed", place.name(&self.diagram.booked().network))));
        for span in self.spans(place, shown) {
            let rect = self.projection.area(shown, span);
            closure_box(self.scene, self.index, rect, self.pen.colour);
            self.finish(window, span, rect, label.as_deref().unwrap_or("Closed"));
        }
    }

    /// Adds the edges by which a window is resized, and a label.
    fn finish(&mut self, window: Option<Window>, span: Span, rect: Rect, text: &str) {
        for (grip, time) in window.into_iter().flat_map(|window| [(Grip::Start, window.from), (Grip::End, window.to)]) {
            let edge = [span.from, span.to].map(|distance| self.projection.at(time, distance));
            self.scene.add_for(Target::Disruption(self.index, grip), Shape::line(edge, self.pen));
        }
        let corner = rect.intersect(self.projection.rect).left_top();
        self.placer.defer(Label::around(text, corner, 2.0, self.pen.colour));
    }
}
