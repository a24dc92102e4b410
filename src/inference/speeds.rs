//! Speed limits, from the timetable's running times.

use std::sync::Arc;

use index_vec::index_vec;

use super::statistics::median;
use crate::railway::Scenario;

/// A train's top speed over its mean speed between two points.
const PEAK_SPEED: f64 = 1.25;

/// Limits under which a new train runs much as the faster half of the timetabled ones do.
pub fn set_speeds(scenario: &mut Scenario) {
    let mut speeds = index_vec![Vec::new(); scenario.network.lines.len()];
    let network = Arc::make_mut(&mut scenario.network);
    for calls in scenario.trains.iter().flat_map(|train| train.calls.windows(2)) {
        let Some(leg) = calls[1].leg else { continue };
        let run = (calls[1].arrival - calls[0].departure).max(30);
        speeds[leg.line].push(3.6 * f64::from(network.lines[leg.line].section.length) / run as f64);
    }
    let mut fastest = index_vec![0; network.points.len()];
    for (line, mut speeds) in network.lines.iter_mut().zip(speeds) {
        let middle = median(speeds.clone()).unwrap_or_default();
        speeds.retain(|&speed| speed >= middle);
        let limit = ((PEAK_SPEED * median(speeds).unwrap_or_default() / 10.0).ceil() as u32).clamp(3, 35) * 10;
        line.section.tracks[0].speed_limit = limit;
        for end in [line.from, line.to] {
            fastest[end] = limit.max(fastest[end]);
        }
    }
    for (point, &limit) in network.points.iter_mut().zip(&fastest) {
        point.section.tracks.iter_mut().for_each(|track| track.speed_limit = limit);
    }
    for train in &scenario.trains {
        let class = &mut scenario.classes[train.class];
        let limits = train.calls.iter().filter_map(|call| Some(network.track(call.leg?.track_id()).speed_limit));
        class.top_speed = limits.fold(class.top_speed, u32::max);
    }
}
