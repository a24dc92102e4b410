//! The stations of the map, and the names of those and of its tracks, switches and signals.

use emath::{Align2, Pos2, Rect, Vec2, vec2};

use super::Painter;
use super::polyline::position;
use crate::diagram::labels::text_width;
use crate::diagram::{Label, Pen, Shape, Target};
use crate::railway::{PointId, SectionId, TrackId};

/// From this spacing of the tracks on, in points, each kind of name has room.
const MINOR_NAMES: f32 = 0.15;
const TRACK_NAMES: f32 = 6.0;
const EQUIPMENT_NAMES: f32 = 14.0;
const TINY: f32 = 9.5;
/// A station whose tracks are shorter on the screen is a ring, in points.
const SMALLEST_STATION: f64 = 30.0;

/// A timing point that is in view.
pub(super) struct Station {
    id: PointId,
    /// Around the middles of its tracks.
    bounds: Rect,
    is_ring: bool,
    /// No train stops there.
    is_minor: bool,
}

impl Painter<'_> {
    /// Gives a ring to each that is too small to make out. Returns them all, those that matter most first.
    pub(super) fn stations(&mut self) -> Vec<Station> {
        let (chart, geometry) = (self.chart, self.geometry);
        let ends = chart.picked.first().into_iter().chain(chart.picked.last());
        let (mut is_done, mut stations) = (vec![false; geometry.points.len()], Vec::new());
        for &id in ends.chain(&geometry.ranked).filter(|&&id| !std::mem::replace(&mut is_done[id.index()], true)) {
            let Some(at) = geometry.points[id].map(|at| self.at(at)) else { continue };
            let (point, section) = (&self.network.points[id], SectionId::At(id));
            let tracks =
                (0..point.section.tracks.len()).filter_map(|index| geometry.tracks.get(&TrackId { section, index }));
            let middles: Vec<Pos2> =
                tracks.clone().map(|own| self.at(own.line.at(own.line.length() / 2.0))).chain([at]).collect();
            let longest = tracks.map(|own| own.line.size()).fold(0.0, f64::max) / self.projection.metres_per_point();
            let is_minor = !geometry.is_served[id] && !chart.picked.contains(&id);
            let station =
                Station { id, bounds: Rect::from_points(&middles), is_ring: longest < SMALLEST_STATION, is_minor };
            if !self.projection.rect.intersects(station.bounds) {
                continue;
            }
            if station.is_ring && (point.has_tracks() || point.switches.is_empty() || self.spacing < 1.0) {
                let (radius, colour) = if is_minor { (2.2, self.palette.faint_ink) } else { (4.0, self.palette.ink) };
                self.scene.add_for(
                    Target::Point(id),
                    Shape::regular(at, radius, 8, self.palette.paper, Pen::solid(1.2, colour)),
                );
                self.placer.reserve(Rect::from_center_size(at, Vec2::splat(2.0 * radius)));
            }
            stations.push(station);
        }
        stations
    }

    /// Beside the tracks if there is room. Only a station at which trains stop may have its name over them.
    fn station_name(&mut self, &Station { id, bounds, is_ring, is_minor }: &Station) {
        let (colour, size) = match (is_minor, is_ring) {
            (true, _) => (self.palette.faint_ink, Label::SMALL),
            (false, true) => (self.palette.ink, Label::SIZE),
            (false, false) => (self.palette.ink, 14.0),
        };
        let sides = [Align2::CENTER_BOTTOM, Align2::CENTER_TOP, Align2::LEFT_CENTER, Align2::RIGHT_CENTER];
        let corners = [Align2::RIGHT_BOTTOM, Align2::LEFT_TOP, Align2::LEFT_BOTTOM, Align2::RIGHT_TOP];
        let name = &self.network.points[id].name;
        let label = |gap: f32, anchor: Align2| {
            let place = bounds.center() - (bounds.size() / 2.0 + Vec2::splat(gap)) * anchor.to_sign();
            Label::new(name, place, anchor, colour).sized(size)
        };
        let gaps = if is_ring { [6.0, 12.0, 20.0] } else { [16.0, 30.0, 48.0] };
        let all =
            gaps.into_iter().flat_map(|gap| sides.into_iter().chain(corners).map(move |anchor| label(gap, anchor)));
        let clear = all.clone().filter(|label| self.strokes.has_room(Rect::from_points(&label.corners())));
        let Some(label) = self.placer.place(clear.chain(all.take(if is_minor { 0 } else { 8 }))) else { return };
        let patch = Rect::from_points(&label.corners());
        self.placer.reserve(patch.expand2(vec2(6.0, 3.0)));
        self.scene.add(Shape::fill(patch, self.palette.paper.gamma_multiply(0.8)));
        self.scene.add_for(Target::Point(id), label);
    }

    /// From the most wanted to the least, each where the others have left room.
    pub(super) fn names(&mut self, stations: &[Station]) {
        stations.iter().filter(|own| !own.is_minor).for_each(|station| self.station_name(station));
        self.placer.place_deferred().into_iter().for_each(|label| self.scene.caption(label));
        if self.spacing >= MINOR_NAMES {
            stations.iter().filter(|own| own.is_minor).for_each(|station| self.station_name(station));
        }
        let (geometry, network, colour) = (self.geometry, self.network, self.palette.faint_ink);
        for &id in geometry.track_ids.iter().filter(|_| self.spacing >= TRACK_NAMES) {
            let (placed, name) = (&geometry.tracks[&id], &network.track(id).name);
            let has_room =
                placed.line.size() / self.projection.metres_per_point() > f64::from(text_width(name, 10.0)) + 16.0;
            let places = [0.5, 0.35, 0.65, 0.2, 0.8].into_iter().filter(|_| has_room);
            let places = places.filter_map(|share| self.along(&placed.line, share * placed.line.length(), placed.lane));
            let label = |(at, _)| Label::new(name, at, Align2::CENTER_CENTER, self.palette.ink).sized(10.0);
            let candidates: Vec<_> = places.map(label).collect();
            if let Some(label) = self.placer.place(candidates) {
                self.scene
                    .add(Shape::fill(Rect::from_points(&label.corners()).expand2(vec2(2.0, 0.0)), self.palette.paper));
                self.scene.add(label);
            }
        }
        let signals = geometry.source.signal_names.iter().map(|(name, at)| (name, *at));
        let switches =
            network.points.iter().flat_map(|point| &point.switches).filter_map(|own| Some((&own.name, own.at?)));
        for (name, at) in
            signals.chain(switches).filter(|(name, _)| self.spacing >= EQUIPMENT_NAMES && !name.is_empty())
        {
            let at = self.at(position(at));
            if self.projection.rect.contains(at) {
                let near = [4.0, 9.0].into_iter().flat_map(|gap| Label::around(name, at, gap, colour).take(4));
                let is_clear = |label: &Label| self.strokes.has_room(Rect::from_points(&label.corners()));
                self.placer
                    .place(near.map(|label| label.sized(TINY)).filter(is_clear))
                    .into_iter()
                    .for_each(|label| self.scene.add(label));
            }
        }
    }
}
