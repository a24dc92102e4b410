//! One station's tracks against time.

use emath::{Align2, Rect, Vec2};

use super::axes::{Axes, Row};
use super::labels::Placer;
use super::symbols::{closure_box, conflict_mark, pin_mark};
use super::{Camera, Grip, Label, Legend, Orientation, Palette, Pen, Projection, Scene, Shape, Span, Symbol, Target};
use crate::analysis::Survey;
use crate::railway::{Effect, Level, Pin, PointId, Resource, SectionId, Step, TrackId, TrainId, Window};

/// Few tracks keep to this many rows' room, so that their bars stay bars.
const LEAST_ROWS: usize = 7;

pub struct PlatformChart<'a> {
    pub survey: &'a Survey,
    pub point: PointId,
    pub palette: &'a Palette,
    pub selected: &'a [TrainId],
    /// The tracks that the train being dragged cannot use, each with the reason.
    pub barred: &'a [(usize, String)],
}

impl PlatformChart<'_> {
    fn tracks(&self) -> impl Iterator<Item = TrackId> {
        let section = SectionId::At(self.point);
        (0..self.survey.scenario().network.section(section).tracks.len()).map(move |index| TrackId { section, index })
    }

    fn axes(&self) -> Axes<'_> {
        let row = |id: TrackId| {
            let track = self.survey.scenario().network.track(id);
            let name = format!("{} {}", if track.platform.is_some() { "Platform" } else { "Track" }, track.name);
            Row {
                at: id.index as f64,
                name,
                major: track.platform.is_some(),
                importance: 0,
                target: Some(Target::Block(id, 0)),
            }
        };
        Axes {
            rows: self.tracks().map(row).collect(),
            tracks: Vec::new(),
            orientation: Orientation::TimeAcross,
            palette: self.palette,
            names_all: self.palette.is_printed,
        }
    }

    pub fn legend(&self) -> Legend {
        let mut legend = Legend::of(&[self.survey], false, self.palette);
        legend
            .marks
            .retain(|(_, symbol)| matches!(symbol, Symbol::Step | Symbol::Closure | Symbol::Conflict | Symbol::Pin));
        legend
    }

    /// The distance is the track's index.
    pub fn projection(&self, rect: Rect, time: Span) -> Projection {
        let distance = Span::new(-0.6, self.tracks().count().max(LEAST_ROWS) as f64 - 0.4);
        self.axes().projection(rect, Camera { time, distance })
    }

    pub fn draw(&self, scene: &mut Scene, rect: Rect, time: Span) {
        let projection = &self.projection(rect, time);
        self.axes().draw(scene, rect, projection);
        let mut placer = Placer::new(projection.rect);
        self.draw_barred(scene, projection, &mut placer);
        self.draw_closures(scene, projection);
        for track in self.tracks() {
            let resource =
                if self.survey.level() == Level::Block { Resource::Block(track, 0) } else { Resource::Track(track) };
            for hold in self.survey.holds(self.survey.inventory().number(resource), projection.window()) {
                self.draw_visit(scene, projection, &mut placer, self.survey.step(hold), track);
            }
        }
        self.draw_conflicts(scene, projection);
        if let Some(now) = self.survey.scenario().now {
            scene.add(Shape::line(projection.at_time(now), Pen::solid(2.0, self.palette.ink)));
        }
    }

    /// The blocking time as a pale box, and the time at the platform as a bar within it.
    fn draw_visit(&self, scene: &mut Scene, projection: &Projection, placer: &mut Placer, step: &Step, track: TrackId) {
        let (scenario, row) = (self.survey.scenario(), track.index as f64);
        let (train, colour) = (&scenario.trains[step.train], self.palette.train(scenario, step.train));
        // A drag edits the train as it is booked.
        let stretches = self.survey.booked().trains[step.train].stretches(&scenario.network);
        let call = self.survey.first_call(step.train) + step.call as usize;
        let here = stretches.iter().position(|stretch| stretch.call == call && stretch.track.section == track.section);
        let (Some(stretch), is_selected) = (here, self.selected.contains(&step.train)) else { return };
        let rect = projection.area(step.blocked, Span::around(row, 0.44));
        let edge = if is_selected { self.palette.ink } else { colour.gamma_multiply(0.6) };
        let fill = colour.gamma_multiply(if is_selected { 0.35 } else { 0.16 });
        scene.add_for(Target::Visit { train: step.train, stretch }, Shape::Box { rect, fill, edge });
        let standing = projection.area(Window { from: step.reach, to: step.leave }, Span::around(row, 0.26));
        scene.add(Shape::fill(standing.expand2(Vec2::X), colour));
        if [Pin::Train(step.train), Pin::Track { train: step.train, track }]
            .iter()
            .any(|pin| scenario.pins.contains(pin))
        {
            scene.add(pin_mark(rect.left_center(), self.palette));
        }

        let onward = train.forms.filter(|_| step.call as usize + 1 == train.calls.len());
        let name = onward.map_or_else(
            || train.name.clone(),
            |turn| format!("{} / {}", train.name, scenario.trains[turn.train].name),
        );
        let seen = rect.intersect(projection.rect);
        let sides = [(seen.center_top(), Align2::CENTER_BOTTOM), (seen.center_bottom(), Align2::CENTER_TOP)];
        if let Some(label) =
            placer.place(sides.map(|(at, anchor)| Label::new(&name, at, anchor, self.palette.ink).sized(Label::SMALL)))
        {
            scene.add(label);
        }
    }

    fn draw_barred(&self, scene: &mut Scene, projection: &Projection, placer: &mut Placer) {
        for (track, reason) in self.barred {
            let rect = projection.area(Window::ALWAYS, Span::around(*track as f64, 1.0)).intersect(projection.rect);
            scene.add(Shape::fill(rect, self.palette.faint_ink.gamma_multiply(0.22)));
            let label = Label::new(reason, rect.left_top() + Vec2::splat(4.0), Align2::LEFT_TOP, self.palette.ink);
            if let Some(label) = placer.place([label.within(rect.width() - 8.0)]) {
                scene.add(label);
            }
        }
    }

    fn draw_closures(&self, scene: &mut Scene, projection: &Projection) {
        for (index, disruption) in
            self.survey.scenario().disruptions.iter().enumerate().filter(|(_, disruption)| disruption.active)
        {
            let Effect::Closure { place, window } = disruption.effect else { continue };
            for track in self.tracks().filter(|&track| place.is_on(track)) {
                let span = Span::around(track.index as f64, 0.8);
                closure_box(
                    scene,
                    index,
                    projection.area(window.unwrap_or(Window::ALWAYS), span),
                    self.palette.disruption,
                );
                for (grip, time) in
                    window.into_iter().flat_map(|window| [(Grip::Start, window.from), (Grip::End, window.to)])
                {
                    let edge = Shape::line(
                        [span.from, span.to].map(|row| projection.at(time, row)),
                        Pen::solid(1.5, self.palette.disruption),
                    );
                    scene.add_for(Target::Disruption(index, grip), edge);
                }
            }
        }
    }

    fn draw_conflicts(&self, scene: &mut Scene, projection: &Projection) {
        let colour = self.palette.conflict;
        for (index, conflict) in self.survey.conflicts().iter().enumerate() {
            for overlap in
                conflict.overlaps.iter().filter(|overlap| overlap.window.overlap(projection.window()).is_some())
            {
                let Some(track) =
                    overlap.step.resource.track().filter(|track| track.section == SectionId::At(self.point))
                else {
                    continue;
                };
                let rect = projection.area(overlap.window, Span::around(track.index as f64, 0.44));
                scene.add(Shape::Box { rect, fill: colour.gamma_multiply(0.4), edge: colour });
                conflict_mark(scene, Target::Conflict(index), rect.center(), 8.0, self.palette);
            }
        }
    }
}
