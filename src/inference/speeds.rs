//! Speeds and reversing times, from what the timetable asks of its trains.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::layout::Layout;
use super::limits;
use super::statistics::median;
use crate::railway::{Call, LineId, Network, Provenance, Scenario, Seconds, SectionId, Track};

/// A train's top speed over its mean speed between two points.
const PEAK_SPEED: f64 = 1.25;

/// The source's speed limits, or else those under which a new train runs much as the faster half of
/// the timetabled ones do. Either is raised to what the fastest train needs.
pub fn set_limits(scenario: &mut Scenario, layout: &Layout) {
    let network = Arc::make_mut(&mut scenario.network);
    let mut means: IndexVec<LineId, _> = index_vec![Vec::new(); network.lines.len()];
    let mut needed: IndexVec<LineId, u32> = index_vec![0; network.lines.len()];
    for calls in scenario.trains.iter().flat_map(|train| train.calls.windows(2)) {
        let Some(leg) = calls[1].leg else { continue };
        let run = (calls[1].arrival - calls[0].departure).max(30);
        means[leg.line].push(3.6 * f64::from(network.lines[leg.line].section.length) / run as f64);
        needed[leg.line] = needed[leg.line].max(needed_speed(network, calls));
    }
    let usual: IndexVec<LineId, _> = means.into_iter().map(usual_limit).collect();
    let unused = median(usual.iter().flatten().map(|&limit| limit.into()).collect()).unwrap_or_default() as u32;
    let mut fastest = index_vec![0; network.points.len()];
    for (id, line) in network.lines.iter_mut_enumerated() {
        let stated = layout.hops[id].known.and_then(|known| known.speed);
        let limit = stated.or(usual[id]).unwrap_or(unused);
        let limit = if limit < needed[id] { needed[id].next_multiple_of(10) } else { limit }.clamp(1, limits::SPEED);
        line.section.tracks.iter_mut().for_each(|track| set_limit(track, limit, needed[id]));
        line.section.tracks.iter_mut().for_each(|track| track.is_speed_assumed &= stated.is_none());
        for end in [line.from, line.to] {
            fastest[end] = limit.max(fastest[end]);
        }
    }
    for (point, &limit) in network.points.iter_mut().zip(&fastest) {
        point.section.tracks.iter_mut().for_each(|track| set_limit(track, limit, 0));
    }
    for train in &scenario.trains {
        let class = &mut scenario.classes[train.class];
        let limits = train.calls.iter().filter_map(|call| usual[call.leg?.line]);
        class.top_speed = limits.fold(class.top_speed, u32::max);
    }
}

/// A surveyed limit stands. A surveyed track with none has a likely one already.
fn set_limit(track: &mut Track, limit: u32, needed: u32) {
    track.is_speed_assumed = track.speed_provenance == Provenance::Inferred;
    track.speed_limit = match (track.speed_provenance, track.provenance) {
        (Provenance::Surveyed, _) => track.speed_limit,
        (_, Provenance::Surveyed) => track.speed_limit.max(needed.next_multiple_of(10)),
        _ => limit,
    };
}

fn usual_limit(mut means: Vec<f64>) -> Option<u32> {
    let middle = median(means.clone())?;
    means.retain(|&speed| speed >= middle);
    Some(((PEAK_SPEED * median(means)? / 10.0).ceil() as u32).clamp(3, 35) * 10)
}

/// In km/h, to run from the first of two calls to the end of the second's station in the time booked.
fn needed_speed(network: &Network, calls: &[Call]) -> u32 {
    let sections =
        [calls[1].leg.map(|leg| SectionId::Line(leg.line)), calls[1].track_id(network).map(|track| track.section)];
    let metres: f64 = sections.into_iter().flatten().map(|section| network.running_length(section)).sum();
    // The points of a map may lie seconds apart, where the rounding of times would ask for any speed.
    let rounding = Seconds::from(network.map.is_some());
    ((3.6 * metres / (calls[1].arrival - calls[0].departure + rounding).max(1) as f64).ceil() as u32).min(limits::SPEED)
}

/// Makes each class as fast, and as quick to change ends, as its trains are booked to be.
pub fn fit_classes(scenario: &mut Scenario) {
    for train in &scenario.trains {
        let class = &mut scenario.classes[train.class];
        let needed = train.calls.windows(2).map(|calls| needed_speed(&scenario.network, calls).next_multiple_of(10));
        class.top_speed = needed.fold(class.top_speed, u32::max);
        let reversals = train.calls.iter().enumerate().filter(|&(index, _)| train.reverses_at(index));
        class.reversing = reversals.map(|(_, call)| call.departure - call.arrival).fold(class.reversing, i64::min);
    }
}
