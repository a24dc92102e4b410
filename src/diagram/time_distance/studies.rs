//! What the studies draw: compressed stairways, delay bands, and paths for one more train.

use emath::{Align2, Pos2, Rect, vec2};

use super::TimeDistance;
use super::path::{Timing, project};
use crate::analysis::capacity::{Compression, Piece};
use crate::analysis::paths::Path;
use crate::analysis::robustness::{Band, Robustness};
use crate::diagram::labels::Placer;
use crate::diagram::{Camera, Label, Pen, Projection, Scene, Shape, Span};
use crate::railway::{Call, Seconds, Step, Window};

impl TimeDistance<'_> {
    /// All of a compression's period and sections.
    pub fn camera_on(&self, compression: &Compression) -> Camera {
        let network = &self.scenario().network;
        let spans = compression.sections.iter().filter_map(|&section| self.axis.section(network, section));
        let steps = compression.pieces.iter().flat_map(|piece| piece.steps.iter().map(|step| piece.blocked(step)));
        let start = compression.occupation().from;
        let period = steps.fold(Window { from: start, to: start + compression.period.length() }, Window::union);
        let distance = spans.reduce(Span::union).map_or(self.axis.whole(network), |span| span.padded(0.1));
        Camera { time: Span::from(period).padded(0.03), distance }
    }

    /// In place of the timetable: the stairways that decide a section's occupancy, pushed together.
    pub fn draw_compressed(&self, scene: &mut Scene, rect: Rect, camera: Camera, compression: &Compression) {
        let projection = &self.projection(rect, camera);
        self.axes().draw(scene, rect, projection);
        let (mut placer, Window { from, to }) = (Placer::new(projection.rect), compression.occupation());
        let ends = [(from, ""), (to, "Occupied"), (from + compression.period.length(), "Period")];
        for (time, name) in ends {
            let line = projection.at_time(time);
            scene.add(Shape::line(line, Pen::dashed(1.5, self.palette.ink, 5.0)));
            let label = Label::new(name, line[1] - vec2(4.0, 3.0), Align2::RIGHT_BOTTOM, self.palette.ink);
            placer.place([label]).into_iter().for_each(|label| scene.add(label));
        }
        for piece in &compression.pieces {
            self.draw_piece(scene, projection, piece, &mut placer);
        }
    }

    fn draw_piece(&self, scene: &mut Scene, projection: &Projection, piece: &Piece, placer: &mut Placer) {
        let (scenario, colour) = (self.scenario(), self.palette.train(self.scenario(), piece.train));
        let areas: Vec<_> =
            piece.steps.iter().filter_map(|step| self.area(projection, step, piece.blocked(step))).collect();
        for &rect in &areas {
            scene.add(Shape::Box { rect, fill: colour.gamma_multiply(0.25), edge: colour });
        }
        let name = |area: &Rect| {
            Label::new(&scenario.trains[piece.train].name, area.center(), Align2::CENTER_CENTER, self.palette.ink)
        };
        placer.place(areas.iter().map(name)).into_iter().for_each(|label| scene.add(label));
    }

    /// None off the corridor, and for what only marks a headway.
    pub(super) fn area(&self, projection: &Projection, step: &Step, blocked: Window) -> Option<Rect> {
        let is_drawn = self.tracer().is_block(step.resource) || step.resource.track().is_none();
        let span = self.axis.resource(&self.scenario().network, step.resource).filter(|_| is_drawn)?;
        Some(projection.area(blocked, span))
    }

    /// Behind each timetabled path, how late its train runs on half of the days, and on nine in ten.
    pub fn draw_bands(&self, scene: &mut Scene, projection: &Projection, result: &Robustness) {
        let scenario = self.scenario();
        for (id, bands) in result.bands.iter_enumerated() {
            let (calls, colour) = (&scenario.trains[id].calls, self.palette.train(scenario, id));
            for (calls, bands) in calls.windows(2).zip(bands.windows(2)) {
                let shades: [(fn(&Band) -> _, _); 2] = [(|band| band.ninetieth, 0.3), (|band| band.median, 0.45)];
                for (lateness, strength) in shades {
                    let late = [lateness(&bands[0])[1], lateness(&bands[1])[0]];
                    if let Some(points) = self.band(projection, [&calls[0], &calls[1]], late) {
                        scene.add(Shape::Polygon { points, fill: colour.gamma_multiply(strength), pen: Pen::NONE });
                    }
                }
            }
        }
    }

    /// The corners of one run's band, if it is in view and wide enough to see.
    fn band(&self, projection: &Projection, [from, to]: [&Call; 2], late: [Seconds; 2]) -> Option<Vec<Pos2>> {
        self.axis.line(to.leg?.line)?;
        let (start, end) = (self.axis.point(from.point)?, self.axis.point(to.point)?);
        let corners = [
            (from.departure, start),
            (from.departure + late[0], start),
            (to.arrival + late[1], end),
            (to.arrival, end),
        ];
        let is_wide = late[0].max(late[1]) as f64 >= projection.seconds_per_point();
        let is_in_view = projection
            .shows(Window { from: from.departure, to: to.arrival + late[0].max(late[1]) }, Span::new(start, end));
        (is_wide && is_in_view).then(|| corners.map(|(time, distance)| projection.at(time, distance)).to_vec())
    }

    /// Over the timetable: each path for one more train, and the stairway of the chosen one.
    pub fn draw_candidates(&self, scene: &mut Scene, projection: &Projection, paths: &[Path], chosen: usize) {
        let (ink, id) = (self.palette.ink, self.scenario().trains.next_idx());
        let steps = paths.get(chosen).into_iter().flat_map(|path| &path.stairway.steps);
        for rect in steps.filter_map(|step| self.area(projection, step, step.blocked)) {
            scene.add(Shape::Box { rect, fill: ink.gamma_multiply(0.18), edge: ink.gamma_multiply(0.4) });
        }
        for (index, path) in paths.iter().enumerate() {
            let pen = if index == chosen { Pen::solid(3.0, ink) } else { Pen::dashed(1.5, ink, 5.0) };
            for trace in self.tracer().trace(id, &path.train, Timing::Timetable) {
                scene.add(Shape::line(project(&trace, projection), pen));
            }
        }
    }
}
