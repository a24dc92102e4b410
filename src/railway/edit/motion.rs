//! Switching driving on. A speed limit that was inferred from a timetable has to be high enough for it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::dynamics::Dynamics;
use crate::railway::running::path_over;
use crate::railway::{Class, Motion, Network, Scenario, Seconds, Stretch};

/// A run that would need more than this many times its limit is too short for another reason, such as rounding to minutes.
const MOST_RAISED: f64 = 2.0;
const STEP: u32 = 10;

pub(super) fn set(scenario: &mut Scenario, motion: Motion) {
    scenario.motion = motion;
    let has_inferred = scenario.network.tracks().any(|track| scenario.network.track(track).is_speed_assumed);
    if motion == Motion::FixedSpeed || !has_inferred {
        return;
    }
    let (original, classes) = (scenario.network.clone(), scenario.classes.clone());
    let (mut seen, network) = (FxHashSet::default(), Arc::make_mut(&mut scenario.network));
    for train in &scenario.trains {
        let stretches = train.stretches(network);
        for [first, last] in train.non_stops() {
            let between = |call| stretches.partition_point(|stretch| stretch.call <= call);
            let (run, time) =
                (&stretches[between(first)..between(last)], train.calls[last].arrival - train.calls[first].departure);
            let behind = stretches[..between(first)].last();
            let sections: Vec<_> = behind.into_iter().chain(run).map(|stretch| stretch.track).collect();
            if seen.insert((train.class, sections.clone(), time)) {
                let usual = sections.iter().map(|&track| original.track(track).speed_limit).max().unwrap_or(0);
                let most = (f64::from(usual.min(classes[train.class].top_speed)) * MOST_RAISED) as u32;
                raise(network, &mut scenario.classes[train.class], Run { behind, stretches: run, time }, most);
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Run<'a> {
    behind: Option<&'a Stretch>,
    stretches: &'a [Stretch],
    time: Seconds,
}

/// To the lowest speed at which the run can be made, if there is one.
fn raise(network: &mut Network, class: &mut Class, run: Run<'_>, most: u32) {
    let all = run.behind.into_iter().chain(run.stretches);
    let parallel = |stretch: &Stretch| {
        let stretch = *stretch;
        (0..network.section(stretch.track.section).tracks.len()).map(move |index| stretch.on(index))
    };
    let assumed = all.flat_map(parallel).filter(|&track| network.track(track).is_speed_assumed);
    let (limits, top_speed): (Vec<_>, _) =
        (assumed.map(|track| (track, network.track(track).speed_limit)).collect(), class.top_speed);
    let Some(lowest) = limits.iter().map(|&(_, limit)| limit.min(top_speed)).min() else { return };
    let mut raise_to = |speed: u32| {
        limits.iter().for_each(|&(track, limit)| {
            network.section_mut(track.section).tracks[track.index].speed_limit = limit.max(speed)
        });
        class.top_speed = if class.stock.is_none() { top_speed.max(speed) } else { top_speed };
        let path = path_over(network, run.behind.map(|stretch| stretch.track), run.stretches);
        Dynamics::new(class.traction(), path).run(&[]).end().time <= run.time as f64
    };
    if !(lowest - lowest % STEP..=most.max(lowest)).step_by(STEP as usize).any(&mut raise_to) {
        raise_to(0);
    }
}
