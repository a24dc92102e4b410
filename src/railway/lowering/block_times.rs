//! How a stage's times are shared among its blocks.

use super::itinerary::Stage;
use super::{Context, Level};
use crate::dynamics::{KM_H, Limit};
use crate::railway::running::{Part, limits_on};
use crate::railway::{Heading, Place, Seconds, Stretch, Time, TrackId, Train, TrainId, Window};

/// Keeps the noise of floating point from tipping a rounding or a comparison.
pub const NOISE: f64 = 1e-6;

/// The times of one block of a stage, on one track.
#[derive(Clone, Copy)]
pub struct BlockTimes {
    /// From when the head enters to when it reaches the far end.
    pub timetable: Window,
    pub not_before: Time,
    /// The least running time on the planned track, on this one, and on this one as disrupted.
    pub planned: Seconds,
    pub undisturbed: Seconds,
    pub duration: Seconds,
}

impl Context<'_> {
    /// Into how many resources the level cuts a track.
    pub(super) fn blocks(self, track: TrackId) -> usize {
        if self.level == Level::Block { self.scenario.network.track(track).blocks() } else { 1 }
    }

    /// The number, heading down, of the block that a stage meets in this position.
    pub(super) fn block_number(self, stage: &Stage, track: TrackId, position: usize) -> usize {
        if stage.stretch.heading == Heading::Down { position } else { self.blocks(track) - 1 - position }
    }

    /// Where the block in this position starts and ends, as shares of the way through the stage.
    pub(super) fn extent(self, stage: &Stage, track: TrackId, position: usize) -> [f64; 2] {
        if self.level == Level::Section {
            return [0.0, 1.0];
        }
        let section = self.scenario.network.section(track.section);
        let [from, to] = section.block_extent(track.index, self.block_number(stage, track, position));
        if stage.stretch.heading == Heading::Down { [from, to] } else { [1.0 - to, 1.0 - from] }
    }

    /// Whether a track has a lower speed limit than the stage's planned one.
    pub(super) fn is_slower(self, stage: &Stage, track: TrackId) -> bool {
        let limit = |track| self.scenario.network.track(track).speed_limit;
        track != stage.stretch.track && limit(track) < limit(stage.stretch.track)
    }

    pub(super) fn block_times(self, stage: &Stage, track: TrackId, position: usize) -> BlockTimes {
        let (network, extent) = (&*self.scenario.network, self.extent(stage, track, position));
        let (timetable, planned, undisturbed) = match &stage.driven {
            Some(part) => self.driven_times(stage, part, track, extent),
            None => self.steady_times(stage, track, extent),
        };
        let number = self.block_number(stage, track, position);
        let lost = |&(place, extra): &(Place, Seconds)| match place.block {
            Some(_) if self.level == Level::Block => extra * Seconds::from(place.covers(network, track, number)),
            _ => part(extra, extent) * Seconds::from(place.is_on(track)),
        };
        let restricted = |&(place, km_h): &(Place, u32)| {
            let [from, to] = self.extent_of(stage, track, place)?;
            let (from, to, speed) = (from.max(extent[0]), to.min(extent[1]), f64::from(km_h) / KM_H);
            (to - from > NOISE).then(|| match &stage.driven {
                Some(part) => planned + least_loss(part, Limit { from: part.at(from), to: part.at(to), speed }),
                None => {
                    let usual = undisturbed as f64 * (to - from) / (extent[1] - extent[0]);
                    undisturbed
                        + ((to - from) * network.running_length(track.section) / speed - usual - NOISE).ceil()
                            as Seconds
                }
            })
        };
        let running = stage.restrictions.iter().filter_map(restricted).fold(undisturbed, Seconds::max);
        BlockTimes {
            timetable,
            not_before: timetable.from + if position == 0 { stage.late } else { 0 },
            planned,
            undisturbed,
            duration: running + stage.slowdowns.iter().map(lost).sum::<Seconds>(),
        }
    }

    /// The part of a stage that a place covers on one of its tracks.
    pub(super) fn extent_of(self, stage: &Stage, track: TrackId, place: Place) -> Option<[f64; 2]> {
        let blocks = Self { level: Level::Block, ..self };
        let covers = |&position: &usize| {
            place.covers(&self.scenario.network, track, blocks.block_number(stage, track, position))
        };
        let extents = (0..blocks.blocks(track)).filter(covers).map(|position| blocks.extent(stage, track, position));
        extents.reduce(|[from, _], [_, to]| [from, to])
    }

    /// The timetable of a part of a stage, and its least running time on the planned track and on this one.
    fn steady_times(self, stage: &Stage, track: TrackId, extent: [f64; 2]) -> (Window, Seconds, Seconds) {
        let (network, class) = (&*self.scenario.network, self.scenario.class_of(stage.train));
        let waited =
            |until: f64| stage.waits.iter().filter(|(at, _)| *at < until).map(|(_, wait)| wait).sum::<Seconds>();
        let moving = Window { to: stage.timetable.to - waited(f64::INFINITY), ..stage.timetable };
        let (Window { from, to }, planned) = share(moving, stage.min_run, extent);
        let timetable = Window { from: from + waited(extent[0] + NOISE), to: to + waited(extent[1] - NOISE) };

        let mut undisturbed = planned;
        if self.is_slower(stage, track) {
            let slower = class.time_on(network, track) - class.time_on(network, stage.stretch.track);
            undisturbed += part((slower - NOISE).max(0.0).ceil() as Seconds, extent);
        }
        (timetable, planned, undisturbed)
    }

    /// The same from speed curves. No driven train can beat these times, whichever tracks it comes from.
    fn driven_times(self, stage: &Stage, part: &Part, track: TrackId, extent: [f64; 2]) -> (Window, Seconds, Seconds) {
        let ([from, to], Window { from: entry, to: exit }) = (extent.map(|share| part.at(share)), stage.timetable);
        let booked = |position| match position - part.from {
            0 => entry,
            run if run == part.length => exit,
            _ => part.booked_at(position).clamp(entry, exit),
        };
        let (planned, stretch) = (part.non_stop.least_between([from, to]), Stretch { track, ..stage.stretch });
        let limits = limits_on(&self.scenario.network, &stretch, part.from).filter(|_| track != stage.stretch.track);
        let here = limits.map(|limit| Limit { from: limit.from.max(from), to: limit.to.min(to), ..limit });
        let lost = here.map(|limit| least_loss(part, limit)).max().unwrap_or(0);
        (Window { from: booked(from), to: booked(to) }, planned, planned + lost)
    }

    /// The booked waits at signals on the way to a call, cut to that run's recovery time.
    pub(super) fn signal_waits(self, train: &Train, call: usize, recovery: Seconds) -> Vec<Seconds> {
        let waits = train.waits_before(call, &self.scenario.network).unwrap_or_default();
        let total = waits.iter().sum::<Seconds>().max(1);
        waits.iter().map(|wait| wait * recovery.clamp(0, total) / total).collect()
    }

    /// For each block on the way to one of a train's calls: its booked entry, and its least running time.
    pub(in crate::railway) fn booked_blocks(self, train: TrainId, call: usize) -> Vec<(Time, Seconds)> {
        let mut blocks = Vec::new();
        for stage in &self.leg_stages(train, call) {
            let track = stage.stretch.track;
            let times = (0..self.blocks(track)).map(|position| self.block_times(stage, track, position));
            blocks.extend(times.map(|times| (times.timetable.from, times.planned)));
        }
        blocks
    }
}

fn least_loss(part: &Part, Limit { from, to, speed }: Limit) -> Seconds {
    if from < to { part.non_stop.quickest.curve.loss_at(speed, from, to) as Seconds } else { 0 }
}

/// The timetabled times and the least running time of a part of a run.
///
/// Running and recovery time are rounded apart, so no part is timetabled below its minimum.
pub fn share(timetable: Window, min_run: Seconds, extent: [f64; 2]) -> (Window, Seconds) {
    let running = min_run.min(timetable.length());
    let at =
        |share: f64| timetable.from + part(running, [0.0, share]) + part(timetable.length() - running, [0.0, share]);
    let duration = part(running, extent) + part(min_run - running, extent);
    (Window { from: at(extent[0]), to: at(extent[1]) }, duration)
}

/// Rounded so that adjoining parts add up to the whole.
fn part(whole: Seconds, [from, to]: [f64; 2]) -> Seconds {
    // Most parts start or end with the whole, and rounding is the dearest step of the lowering.
    let until = |share: f64| match share {
        0.0 => 0,
        1.0 => whole,
        _ if whole == 0 => 0,
        _ => (whole as f64 * share).round() as Seconds,
    };
    until(to) - until(from)
}
