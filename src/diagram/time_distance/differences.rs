//! How one plan differs from its rival: the time gained and lost, the decisions, and the bottlenecks.

use std::cmp::Reverse;

use ecolor::Color32;
use emath::{Align2, Pos2, Rect, Vec2, vec2};

use super::path::{Timing, Trace};
use super::{Drawn, TimeDistance};
use crate::analysis::comparison::Decision;
use crate::analysis::order_sheet::Instruction;
use crate::analysis::{Bottleneck, Survey};
use crate::diagram::labels::Placer;
use crate::diagram::{Label, Legend, Palette, Pen, Projection, Scene, Shape, Symbol};
use crate::railway::{Scenario, Time, TrainId, format_duration};

/// Only the trains that gain or lose most have the amount written by them.
const MOST_AMOUNTS: usize = 10;
const BADGE: f32 = 8.5;

/// A decision, a bottleneck or an instruction, marked where and when it happens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Callout {
    /// Its number in the inventory.
    resource: usize,
    time: Time,
    /// A bottleneck's place in the order. A decision is ringed instead.
    number: Option<usize>,
    text: String,
    is_current: bool,
}

impl Callout {
    pub fn of_decision(decision: &Decision, scenario: &Scenario) -> Self {
        let (resource, time, text) = (decision.resource, decision.time, decision.describe_briefly(scenario));
        Self { resource, time, number: None, text, is_current: true }
    }

    /// Numbered as on their order sheet. One may stand out.
    pub fn of_instructions(sheet: &[Instruction], chosen: Option<usize>) -> Vec<Self> {
        let callout = |(index, own): (usize, &Instruction)| {
            let (number, is_current) = (Some(index + 1), chosen == Some(index));
            Some(Self { resource: own.resource?, time: own.time, number, text: String::new(), is_current })
        };
        sheet.iter().enumerate().filter_map(callout).collect()
    }

    /// Numbered in their order. With `settled`, only so many, of which the last stands out.
    pub fn of_bottlenecks(bottlenecks: &[Bottleneck], settled: Option<usize>) -> Vec<Self> {
        let callout = |(number, bottleneck): (usize, &Bottleneck)| {
            let (text, is_current) = (format!("cost {}", format_duration(bottleneck.cost)), settled == Some(number));
            Some(Self { resource: bottleneck.resource?, time: bottleneck.time, number: Some(number), text, is_current })
        };
        (1..=settled.unwrap_or(bottlenecks.len())).zip(bottlenecks).filter_map(callout).collect()
    }
}

/// The shading where a train is earlier than in the rival plan, and where it is later.
pub fn gain_and_loss(palette: &Palette) -> [Color32; 2] {
    [
        palette.free.gamma_multiply(0.36),
        palette.conflict.gamma_multiply(if palette.has_colours() { 0.24 } else { 0.45 }),
    ]
}

impl TimeDistance<'_> {
    pub(super) fn differs(&self, train: TrainId) -> bool {
        self.rival.is_some_and(|rival| rival.run(train) != self.survey.run(train))
    }

    /// Shades the time between each train's two paths, and dashes the rival's.
    pub(super) fn draw_differences(&self, scene: &mut Scene, projection: &Projection, trains: &[TrainId]) {
        let Some(rival) = self.rival else { return };
        for &train in trains.iter().filter(|&&train| self.differs(train) && self.is_wanted(train)) {
            let [own, other] =
                if self.is_comparable(train, rival) { self.matching_traces(train, rival) } else { Default::default() };
            let strength = if self.selected.is_empty() || self.is_selected(train) { 1.0 } else { 0.3 };
            let fills = gain_and_loss(self.palette).map(|fill| fill.gamma_multiply(strength));
            for (own, other) in own.iter().zip(&other).flat_map(|(own, other)| own.windows(2).zip(other.windows(2))) {
                shade(scene, projection, [own, other], fills);
            }
            if self.overlays.is_empty() {
                let pen = Pen::dashed(1.0, self.palette.faint_ink.gamma_multiply(strength), 3.0);
                self.parts_in(rival, train, projection, true)
                    .into_iter()
                    .for_each(|points| scene.add(Shape::line(points, pen)));
            }
        }
    }

    /// Whether a train runs between the same points in both plans.
    fn is_comparable(&self, id: TrainId, rival: &Survey) -> bool {
        rival.run(id).is_some_and(|run| run.follows(&self.scenario().trains[id]))
    }

    /// With their vertices at the same distances: block by block, unless another track has other blocks.
    fn matching_traces(&self, id: TrainId, rival: &Survey) -> [Vec<Trace>; 2] {
        let traces = |timing: for<'a> fn(&'a Survey, TrainId) -> Option<Timing<'a>>| {
            let trace = |timing| self.tracer().trace(id, &self.scenario().trains[id], timing);
            [self.survey, rival].map(|survey| timing(survey, id).map(trace).unwrap_or_default())
        };
        let [own, other] = traces(|survey, id| Timing::in_detail(survey, id));
        if own.iter().flatten().map(|vertex| vertex.1).eq(other.iter().flatten().map(|vertex| vertex.1)) {
            return [own, other];
        }
        traces(|survey, id| survey.run(id).map(Timing::Run))
    }

    /// Writes by each path's end how much earlier or later its train arrives than in the rival plan.
    pub(super) fn label_differences(&self, projection: &Projection, paths: &[Drawn], placer: &mut Placer) {
        let Some(rival) = self.rival else { return };
        let amount = |path: &Drawn| {
            let later = self.survey.run(path.train)?.arrival() - rival.run(path.train)?.arrival();
            let end = path.parts.iter().flatten().rfind(|&&point| projection.rect.contains(point))?;
            (later != 0 && self.is_comparable(path.train, rival)).then_some((later, *end))
        };
        let mut amounts: Vec<_> = paths.iter().filter_map(amount).collect();
        amounts.sort_by_key(|(later, _)| Reverse(later.abs()));
        for (later, end) in amounts.into_iter().take(MOST_AMOUNTS) {
            let (sign, colour) = if later > 0 { ("+", self.palette.conflict) } else { ("−", self.palette.free) };
            let text = format!("{sign}{}", format_duration(later.abs()));
            placer.defer(Label::around(&text, end, 3.0, colour.lerp_to_gamma(self.palette.ink, 0.35)));
        }
    }

    pub(super) fn draw_callouts(&self, scene: &mut Scene, projection: &Projection, placer: &mut Placer) {
        let (network, palette) = (&self.scenario().network, self.palette);
        for callout in &self.callouts {
            let resource = self.survey.inventory().resources().get(callout.resource);
            let Some(span) = resource.and_then(|&resource| self.axis.resource(network, resource)) else { continue };
            let at = projection.at(callout.time, span.centre());
            if !projection.rect.contains(at) {
                continue;
            }
            let Some(number) = callout.number else {
                scene.add(Shape::dot(at, 14.0, Color32::TRANSPARENT, Pen::solid(2.4, palette.deadlock)));
                placer.defer(Label::around(&callout.text, at, 12.0, palette.deadlock).map(|label| label.sized(13.0)));
                continue;
            };
            let radius = if callout.is_current { 1.4 * BADGE } else { BADGE };
            let square = |centre| Rect::from_center_size(centre, Vec2::splat(2.0 * radius));
            let sides = [(0.0, 0.0), (-1.0, 0.0), (1.0, 0.0), (0.0, -1.0), (0.0, 1.0), (-1.0, -1.0), (1.0, 1.0)];
            let mut spots = sides.into_iter().map(|(x, y)| at + 2.4 * radius * vec2(x, y));
            let spot = spots.find(|&spot| placer.has_room(square(spot))).unwrap_or(at);
            placer.reserve(square(spot));
            if spot != at {
                scene.add(Shape::line([at, spot], Pen::solid(1.0, palette.ink)));
            }
            scene.add(Shape::dot(spot, radius, palette.ink, Pen::solid(1.0, palette.paper)));
            scene.add(Label::new(number.to_string(), spot, Align2::CENTER_CENTER, palette.paper).sized(Label::SMALL));
            if !callout.text.is_empty() {
                placer.defer(Label::around(&callout.text, spot, radius + 1.0, palette.ink).take(4));
            }
        }
    }

    /// Beside a rival, trains are drawn by how they differ, and not by their class.
    pub(super) fn legend_of_differences(&self, mut legend: Legend) -> Legend {
        if self.rival.is_none() {
            return legend;
        }
        let (palette, [gain, loss]) = (self.palette, gain_and_loss(self.palette));
        legend.lines = [
            ("Runs alike in both plans", Pen::solid(1.0, self.faded())),
            ("Runs differently", Pen::solid(1.8, palette.ink)),
            ("In the other plan", Pen::dashed(1.0, palette.faint_ink, 3.0)),
            ("Time gained", Pen::solid(8.0, gain)),
            ("Time lost", Pen::solid(8.0, loss)),
        ]
        .map(|(name, pen)| (name.into(), pen))
        .into();
        legend.marks.retain(|&(name, symbol)| symbol != Symbol::Step && name != "Timetable");
        legend
    }

    pub(super) fn faded(&self) -> Color32 {
        self.palette.faint_ink.gamma_multiply(0.3)
    }
}

/// Fills the room between two stretches of path, each with two vertices at the same two distances.
fn shade(scene: &mut Scene, projection: &Projection, [own, other]: [&[(Time, f64)]; 2], [gain, loss]: [Color32; 2]) {
    let later = [0, 1].map(|end| own[end].0 - other[end].0);
    let [a, b, c, d] = [own[0], own[1], other[1], other[0]].map(|(time, distance)| projection.at(time, distance));
    if own[0].1 == own[1].1 || later == [0, 0] || !Rect::from_points(&[a, b, c, d]).intersects(projection.rect) {
        return;
    }
    let mut fill = |mut points: Vec<Pos2>, later: i64| {
        points.dedup();
        points.pop_if(|last| *last == a);
        scene.add(Shape::Polygon { points, fill: if later > 0 { loss } else { gain }, pen: Pen::NONE });
    };
    if later[0] * later[1] < 0 {
        let crossing = a.lerp(b, later[0] as f32 / (later[0] - later[1]) as f32);
        fill(vec![a, crossing, d], later[0]);
        fill(vec![crossing, b, c], later[1]);
    } else {
        fill(vec![a, b, c, d], later[0] + later[1]);
    }
}
