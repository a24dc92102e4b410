//! The tracks of the map, and what lies under them: the corridor, the selection and the platforms.

use ecolor::Color32;

use super::Painter;
use crate::diagram::{Pen, Target};
use crate::railway::{PointId, Provenance, SectionId, TrackId};

impl Painter<'_> {
    /// A pale colour that is opaque, so that strokes which overlap look like one.
    pub(super) fn tint(&self, colour: Color32, strength: f32) -> Color32 {
        self.palette.paper.lerp_to_gamma(colour, strength)
    }

    pub(super) fn highlights(&mut self) {
        let (chart, width) = (self.chart, (1.1 * self.spacing).clamp(7.0, 13.0));
        for (points, colour) in [
            (chart.corridor, self.tint(self.palette.series(0), 0.16)),
            (chart.picked, self.tint(self.palette.free, 0.4)),
        ] {
            self.corridor(points, Pen::solid(width, colour));
        }
        if let Some(section) = chart.section {
            self.section(section, |_| true, Pen::solid(width, self.tint(self.palette.series(0), 0.32)));
        }
    }

    fn corridor(&mut self, points: &[PointId], pen: Pen) {
        let lines = points.windows(2).filter_map(|ends| self.network.line_between(ends[0], ends[1]));
        let lines: Vec<_> = lines.map(SectionId::Line).collect();
        let is_on = |track: &TrackId| matches!(track.section, SectionId::At(_)) || lines.contains(&track.section);
        for section in points.iter().map(|&point| SectionId::At(point)).chain(lines.iter().copied()) {
            self.section(section, |ends| ends.iter().all(is_on), pen);
        }
    }

    /// Strokes a section's tracks, and those of its moves that are wanted.
    fn section(&mut self, section: SectionId, is_wanted: impl Fn([TrackId; 2]) -> bool, pen: Pen) {
        let geometry = self.geometry;
        let tracks = (0..self.network.section(section).tracks.len()).map(|index| TrackId { section, index });
        for placed in tracks.filter_map(|track| geometry.tracks.get(&track)) {
            for line in placed.approaches.iter().chain([&placed.line]) {
                self.stroke(None, line, line.whole(), placed.lane, pen);
            }
        }
        let SectionId::At(point) = section else { return };
        for (index, line) in &geometry.moves[point] {
            if is_wanted(self.network.points[point].moves[*index].ends) {
                self.stroke(None, line, line.whole(), 0.0, pen);
            }
        }
    }

    pub(super) fn platform_pen(&self, provenance: Provenance) -> Pen {
        let strength = if provenance == Provenance::Surveyed { 0.42 } else { 0.2 };
        Pen::solid((1.1 * self.spacing).clamp(4.0, 9.0), self.tint(self.palette.disruption, strength))
    }

    pub(super) fn shows_inferred_platforms(&self) -> bool {
        self.shows_signals() && !self.geometry.inferred_platforms.is_empty()
    }

    pub(super) fn platforms(&mut self) {
        let (geometry, has_room) = (self.geometry, self.shows_inferred_platforms());
        for (track, part) in geometry.inferred_platforms.iter().filter(|_| has_room) {
            self.stroke(None, &geometry.tracks[track].line, *part, 0.0, self.platform_pen(Provenance::Inferred));
        }
        for line in &geometry.platforms {
            self.stroke(None, line, line.whole(), 0.0, self.platform_pen(Provenance::Surveyed));
        }
    }

    /// Solid if it is surveyed, and dashed if it is inferred.
    pub(super) fn track_pen(&self, provenance: Provenance) -> Pen {
        match provenance {
            Provenance::Surveyed => Pen::solid(self.width(), self.tint(self.palette.ink, 0.82)),
            Provenance::Inferred => Pen::dashed(1.1, self.palette.faint_ink, 4.0),
        }
    }

    /// For what the source has, and the network leaves out.
    pub(super) fn unused_pen(&self) -> Pen {
        Pen::solid(0.8 * self.width(), self.tint(self.palette.faint_ink, 0.5))
    }

    pub(super) fn tracks(&mut self) {
        let (geometry, network, chart) = (self.geometry, self.network, self.chart);
        for &train in chart.trains {
            let pen = Pen::solid(7.0, self.tint(self.palette.train(chart.survey.scenario(), train), 0.5));
            geometry
                .routes(chart.survey, train)
                .iter()
                .for_each(|route| self.stroke(None, &route.line, route.line.whole(), 0.0, pen));
        }
        let (unused, surveyed) = (self.unused_pen(), self.track_pen(Provenance::Surveyed));
        geometry.backdrop.iter().for_each(|line| self.stroke(None, line, line.whole(), 0.0, unused));
        for (point, moves) in geometry.moves.iter_enumerated() {
            let target = Some(Target::Section(SectionId::At(point)));
            moves.iter().for_each(|(_, line)| self.stroke(target, line, line.whole(), 0.0, surveyed));
        }
        for &id in &geometry.track_ids {
            let (placed, track, section) = (&geometry.tracks[&id], network.track(id), network.section(id.section));
            let mut pen = self.track_pen(track.provenance);
            if chart.barred.contains(&id) {
                pen.colour = self.tint(self.palette.faint_ink, 0.4);
            }
            // From afar, a track's blocks are too short to point at.
            let is_short = placed.line.size() / self.projection.metres_per_point() < 8.0 * track.blocks() as f64;
            if is_short && track.blocks() > 1 {
                self.stroke(Some(Target::Track(id)), &placed.line, placed.line.whole(), placed.lane, pen);
            }
            for block in (0..track.blocks()).filter(|_| !is_short || track.blocks() == 1) {
                let part = placed.part(section.block_extent(id.index, block));
                if part.length() > 0.0 {
                    self.stroke(Some(Target::Block(id, block)), &placed.line, part, placed.lane, pen);
                }
            }
            for line in &placed.approaches {
                self.stroke(Some(Target::Track(id)), line, line.whole(), 0.0, self.track_pen(Provenance::Inferred));
            }
        }
    }
}
