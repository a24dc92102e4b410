//! A train's way through time and distance, as lines along one corridor.

use emath::Pos2;

use crate::analysis::Survey;
use crate::diagram::{DistanceAxis, Projection};
use crate::dynamics::State;
use crate::railway::{
    Heading, Leg, Level, Movement, Network, Resource, Run, SectionId, Stairway, Step, Time, Train, TrainId,
};

/// Vertices that stray less than this from a straight line are left out.
const TOLERANCE: f32 = 0.3;

/// The points along time between two vertices of a curve.
const CURVE_STEP: f64 = 5.0;

/// How a train runs, as far as it is known.
#[derive(Clone, Copy)]
pub enum Timing<'a> {
    Timetable,
    /// Point by point. The run may stop short.
    Run(&'a Run),
    /// With the waits at signals too.
    Blocks(&'a Run, &'a [Step]),
    /// Along its speed curves, with a vertex every so many seconds while the speed changes.
    Curves(&'a Run, &'a [Movement], f64),
}

impl<'a> Timing<'a> {
    pub fn in_detail(survey: &'a Survey, train: TrainId) -> Option<Self> {
        Some(Self::of(survey.run(train)?, &survey.stairways()[survey.working_of(train)?]))
    }

    pub fn of(run: &'a Run, stairway: &'a Stairway) -> Self {
        if stairway.movements.is_empty() {
            Self::Blocks(run, &stairway.steps)
        } else {
            Self::Curves(run, &stairway.movements, 2.0)
        }
    }

    /// With no more detail than shows at a scale.
    pub fn at_scale(self, seconds_per_point: f64) -> Self {
        match self {
            Self::Curves(run, movements, step) => {
                Self::Curves(run, movements, step.max(CURVE_STEP * seconds_per_point))
            }
            other => other,
        }
    }
}

pub struct Tracer<'a> {
    pub network: &'a Network,
    pub axis: &'a DistanceAxis,
    pub level: Level,
}

/// One unbroken part of a path: times, and metres along the corridor.
pub type Trace = Vec<(Time, f64)>;

impl Tracer<'_> {
    /// A train has several parts if it leaves the corridor and comes back, or goes round a ring.
    pub fn trace(&self, id: TrainId, train: &Train, timing: Timing<'_>) -> Vec<Trace> {
        let times = |call: usize| match timing {
            Timing::Timetable => Some((train.calls[call].arrival, train.calls[call].departure)),
            Timing::Run(run) | Timing::Blocks(run, _) | Timing::Curves(run, ..) => {
                run.passages.get(call).map(|passage| (passage.arrival, passage.departure))
            }
        };
        let steps = if let Timing::Blocks(_, steps) = timing { steps } else { &[] };
        let mut steps: Vec<_> = steps.iter().filter(|step| step.train == id && self.is_block(step.resource)).collect();
        // Blocks that are claimed together come in no particular order.
        steps.sort_by_key(|step| (step.call, step.enter));
        let mut steps = steps.into_iter().peekable();
        let (mut traces, mut trace) = (Vec::new(), Trace::with_capacity(2 * (train.calls.len() + steps.len())));
        for (index, call) in train.calls.iter().enumerate().skip(1) {
            let Some(((reached, left), (mut arrival, departure))) = times(index - 1).zip(times(index)) else { break };
            let Some((leg, [from, to])) =
                call.leg.and_then(|leg| Some((leg, self.axis.run_to(self.network, train, index)?)))
            else {
                traces.extend((!trace.is_empty()).then(|| std::mem::take(&mut trace)));
                continue;
            };
            if trace.last().is_some_and(|&(_, end)| end != from) {
                traces.push(std::mem::take(&mut trace));
            }
            if trace.is_empty() {
                trace.extend((index > 1).then_some((reached, from)).into_iter().chain([(left, from)]));
            }
            while let Some(step) = steps.next_if(|step| step.call as usize <= index) {
                let share = self.share_at_end(step.resource, step.heading, leg, train, index);
                match share.filter(|_| step.call as usize == index && (left..=arrival).contains(&step.reach)) {
                    Some(1.0) => arrival = if call.stops() { arrival } else { step.reach },
                    Some(share) => trace
                        .extend([step.reach, step.leave.min(arrival)].map(|time| (time, from + share * (to - from)))),
                    None => {}
                }
            }
            if let Timing::Curves(_, movements, step) = timing
                && let Some(own) = movements.iter().find(|own| own.train == id && own.leg(index).is_some())
            {
                follow_curve(&mut trace, own, index, [from, to], step, arrival);
            }
            trace.push((arrival, to));
            trace.extend((index + 1 < train.calls.len()).then_some((departure, to)));
        }
        traces.extend((!trace.is_empty()).then_some(trace));
        traces
    }

    /// At block level, a whole track only marks a headway.
    pub fn is_block(&self, resource: Resource) -> bool {
        matches!((self.level, resource), (Level::Block, Resource::Block(..)) | (Level::Section, Resource::Track(_)))
    }

    /// How much of the run to a call lies behind a train at the far end of a block.
    ///
    /// A run is timed from the exit of one station to the exit of the next, but drawn between their
    /// middles. Counting the whole station at the end keeps a steady run straight.
    fn share_at_end(&self, resource: Resource, heading: Heading, leg: Leg, train: &Train, call: usize) -> Option<f64> {
        let track = resource.track()?;
        let SectionId::Line(line) = track.section else { return Some(1.0) };
        let extent = match resource {
            Resource::Block(_, block) => self.network.section(track.section).block_extent(track.index, block),
            _ => [0.0, 1.0],
        };
        let (length, station) =
            (self.network.running_length(track.section), 2.0 * self.network.points[train.calls[call].point].reach());
        let covered = if heading == Heading::Down { extent[1] } else { 1.0 - extent[0] };
        (line == leg.line).then_some(covered * length / (length + station))
    }

    /// Where a train stands when its head is at the far end of a block, on its way to a call.
    pub fn standing_at(&self, train: &Train, call: usize, resource: Option<Resource>) -> Option<f64> {
        let point = train.calls[call].point;
        let on_line = resource.filter(|resource| matches!(resource.section(), SectionId::Line(_)));
        let Some((resource, leg)) = on_line.zip(train.calls[call].leg) else { return self.axis.point(point) };
        let ([from, to], heading) =
            (self.axis.run_to(self.network, train, call)?, self.network.lines[leg.line].heading_to(point));
        Some(from + self.share_at_end(resource, heading, leg, train, call)? * (to - from))
    }
}

/// Adds the run to a call, which lies between two distances and ends at a time.
fn follow_curve(trace: &mut Trace, movement: &Movement, call: usize, [from, to]: [f64; 2], step: f64, end: Time) {
    let Some([start, stop]) = movement.leg(call).map(|ends| ends.map(f64::from)) else { return };
    let (curve, mut before) = (&movement.driven.curve, None);
    let mut add = |seconds: f64, gap: f64| {
        let time = movement.departure + seconds.round() as i64;
        if trace.last().is_some_and(|&(last, _)| (time - last) as f64 >= gap.max(1.0)) && time < end {
            let share = (curve.at_time(seconds.round()).position - start) / (stop - start);
            trace.push((time, from + share.clamp(0.0, 1.0) * (to - from)));
        }
    };
    for state in curve.between(start, stop) {
        let before: State = before.replace(state).unwrap_or(state);
        let steps = if before.speed == state.speed { 1.0 } else { ((state.time - before.time) / step).ceil().max(1.0) };
        (1..steps as u32)
            .for_each(|own| add(before.time + (state.time - before.time) * f64::from(own) / steps, step / 2.0));
        add(state.time, if state.speed == 0.0 { 0.0 } else { step / 2.0 });
    }
}

/// The part of a trace that is in view, with as few vertices as look the same.
pub fn project(trace: &[(Time, f64)], projection: &Projection) -> Vec<Pos2> {
    let window = projection.window();
    let first = trace.partition_point(|&(time, _)| time < window.from).saturating_sub(1);
    let last = (trace.partition_point(|&(time, _)| time <= window.to) + 1).min(trace.len());
    let mut points: Vec<Pos2> = Vec::with_capacity(last.saturating_sub(first));
    for &(time, distance) in trace.get(first..last).unwrap_or_default() {
        let next = projection.at(time, distance);
        if let [.., before, middle] = points[..] {
            let (way, part) = (next - before, middle - before);
            if way.rot90().dot(part).powi(2) <= TOLERANCE.powi(2) * way.length_sq() && part.dot(next - middle) >= 0.0 {
                points.pop();
            }
        }
        points.extend((points.last() != Some(&next)).then_some(next));
    }
    points
}
