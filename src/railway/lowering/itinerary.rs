//! A working's way as a list of sections, with their timetabled, least and disrupted times.

use smallvec::{SmallVec, smallvec};

use super::precedence::Gate;
use super::{Context, Level};
use crate::dispatch::{DelayCost, Use};
use crate::railway::{Effect, Heading, Place, PointId, Seconds, SectionId, Stretch, Time, TrackId, TrainId, Window};

/// Below this, in m/s, a timetable hides a wait, which says nothing of how fast the tail clears.
const CRAWL: f64 = 3.0;

/// One section on a working's way.
#[derive(Clone, Debug)]
pub struct Stage {
    pub train: TrainId,
    pub stretch: Stretch,
    /// The tracks that it may use, the preferred one first.
    pub tracks: SmallVec<[usize; 4]>,
    /// From when the head enters to when it reaches the far end, by the timetable.
    pub timetable: Window,
    /// How much later than that a late start lets it enter.
    pub late: Seconds,
    /// On the planned track.
    pub min_run: Seconds,
    /// In m/s.
    pub speed: f64,
    /// The working starts here, standing at a platform.
    pub standing: bool,
    /// The point at which the head stands at the far end, if the leg ends there.
    pub point: Option<PointId>,
    pub stop: Option<Stop>,
    pub slowdowns: Vec<(Place, Seconds)>,
    /// At section level, how long the track stays taken after the head has left.
    pub headway: Seconds,
    /// What the train must wait for before it leaves the far end.
    pub gates: Vec<Gate>,
    /// Markers that others wait for: held until the arrival, and until the departure.
    pub until_arrival: Vec<Use>,
    pub until_departure: Vec<Use>,
    /// For a working that starts at a point with no tracks: the same, for coming onto the network.
    pub entry_gates: Vec<Gate>,
    pub until_entry: Vec<Use>,
    /// A later stage has such a marker.
    pub is_awaited: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub min_dwell: Seconds,
    /// Added by disruptions.
    pub extra: Seconds,
    pub cost: Option<DelayCost>,
}

/// The times of one block of a stage, on one track.
#[derive(Clone, Copy)]
pub struct BlockTimes {
    pub timetable: Window,
    pub not_before: Time,
    pub undisturbed: Seconds,
    pub duration: Seconds,
}

impl Stage {
    fn new(train: TrainId, stretch: Stretch, timetable: Window) -> Self {
        Self {
            train,
            stretch,
            tracks: smallvec![stretch.track.index],
            timetable,
            late: 0,
            min_run: 0,
            speed: f64::INFINITY,
            standing: false,
            point: None,
            stop: None,
            slowdowns: Vec::new(),
            headway: 0,
            gates: Vec::new(),
            until_arrival: Vec::new(),
            until_departure: Vec::new(),
            entry_gates: Vec::new(),
            until_entry: Vec::new(),
            is_awaited: false,
        }
    }

    pub fn section(&self) -> SectionId {
        self.stretch.track.section
    }

    pub fn is_line(&self) -> bool {
        matches!(self.section(), SectionId::Line(_))
    }
}

impl Context<'_> {
    /// The stages of a working, on its planned tracks.
    pub(super) fn itinerary(self, working: &[TrainId]) -> Vec<Stage> {
        let mut stages = Vec::new();
        for (position, &train) in working.iter().enumerate() {
            self.add_train(&mut stages, train, working.get(position + 1).copied());
        }
        if self.level == Level::Section {
            self.derive_headways(&mut stages);
        }
        self.slow_down(&mut stages);
        stages
    }

    fn add_train(self, stages: &mut Vec<Stage>, id: TrainId, forms: Option<TrainId>) {
        let (scenario, network) = (self.scenario, &*self.scenario.network);
        let train = &scenario.trains[id];
        let late_start = |effect: &Effect| match *effect {
            Effect::LateStart { train, by } if train == id => Some(by),
            _ => None,
        };
        let late = scenario.effects().filter_map(late_start).max().unwrap_or(0);

        for leg in train.stretches(network).chunk_by(|a, b| a.call == b.call) {
            let (index, call) = (leg[0].call, &train.calls[leg[0].call]);
            let Some(min_run) = call.leg.map(|leg| leg.min_run) else {
                // After a turn-round, the platform is already the last stage of the train before.
                if stages.is_empty() {
                    let taken = call.departure - scenario.platform_before;
                    let stop = Some(Stop { min_dwell: scenario.platform_before, extra: 0, cost: None });
                    let stage = Stage::new(id, leg[0], Window { from: taken, to: taken });
                    stages.push(Stage { late, standing: true, point: Some(call.point), stop, ..stage });
                }
                continue;
            };
            let departure = train.calls[index - 1].departure;
            let length: f64 = leg.iter().map(|stretch| network.running_length(stretch.track.section)).sum();
            let speed = (length / min_run as f64).max(CRAWL);
            let mut covered = 0.0;
            for stretch in leg {
                let from = covered / length;
                covered += network.running_length(stretch.track.section);
                let (timetable, min_run) =
                    share(Window { from: departure, to: call.arrival }, min_run, [from, covered / length]);
                let late = if index == 1 && from == 0.0 { late } else { 0 };
                stages.push(Stage { late, min_run, speed, ..Stage::new(id, *stretch, timetable) });
            }
            if let Some(stage) = stages.last_mut() {
                self.end_leg(stage, forms);
            }
        }
    }

    fn end_leg(self, stage: &mut Stage, forms: Option<TrainId>) {
        let (scenario, index) = (self.scenario, stage.stretch.call);
        let train = &scenario.trains[stage.train];
        let (call, last) = (&train.calls[index], index + 1 == train.calls.len());
        let min_dwell = match (last, forms.zip(train.forms)) {
            (true, Some((onward, turn))) => {
                stage.stretch.reverses = scenario.trains[onward].calls[1].point == train.calls[index - 1].point;
                Some(turn.minimum)
            }
            (true, None) => Some(scenario.platform_after),
            (false, _) => {
                stage.stretch.reverses = train.reverses_at(index);
                call.min_dwell
            }
        };
        let cost = DelayCost { threshold: call.arrival.0, coeff: scenario.weight_of(stage.train).into(), increment: 0 };
        stage.point = Some(call.point);
        stage.stop =
            min_dwell.map(|min_dwell| Stop { min_dwell, extra: 0, cost: (last || call.counted).then_some(cost) });
    }

    /// Runs the forecast along, since one slowdown can push the train into another's window.
    fn slow_down(self, stages: &mut [Stage]) {
        if !self.scenario.effects().any(|effect| matches!(effect, Effect::Slow { .. })) {
            return;
        }
        let mut clock = Time::MIN;
        for position in 0..stages.len() {
            // A turn-round's platform is also the origin of the train that it forms.
            let onward = stages.get(position + 1).map(|next| next.train).filter(|_| stages[position].point.is_some());
            let stage = &mut stages[position];
            clock = clock.max(stage.timetable.from + stage.late);
            for effect in self.scenario.effects() {
                let Effect::Slow { trains, place, extra, window } = effect else { continue };
                let at_point = stage.point.is_some_and(|point| place.section == SectionId::At(point));
                let named = |train| trains.is_empty() || trains.contains(&train);
                let hit = named(stage.train) || (at_point && onward.is_some_and(named));
                if !hit
                    || !(at_point || place.section == stage.section())
                    || window.is_some_and(|window| !window.contains(clock))
                {
                    continue;
                }
                let section = stage.section();
                match &mut stage.stop {
                    Some(stop) if at_point && (stage.standing || place.block.is_none()) && place.track.is_none() => {
                        stop.extra += extra
                    }
                    _ if place.section != section => stage.slowdowns.push((section.into(), *extra)),
                    _ => stage.slowdowns.push((*place, *extra)),
                }
            }
            let track = stage.stretch.track;
            for block in 0..self.blocks(track) {
                let times = self.block_times(stage, track, block);
                clock = clock.max(times.not_before) + times.duration;
            }
            if let Some(stop) = stage.stop {
                clock = clock.max(stage.timetable.to) + stop.min_dwell + stop.extra;
            }
        }
    }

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

    pub(super) fn block_times(self, stage: &Stage, track: TrackId, position: usize) -> BlockTimes {
        let (network, class) = (&*self.scenario.network, self.scenario.class_of(stage.train));
        let extent = self.extent(stage, track, position);
        let (timetable, planned) = share(stage.timetable, stage.min_run, extent);
        let slower = class.time_on(network, track) - class.time_on(network, stage.stretch.track);
        let undisturbed = planned + part(slower.max(0.0).ceil() as Seconds, extent);
        let number = self.block_number(stage, track, position);
        let lost = |&(place, extra): &(Place, Seconds)| match place.block {
            Some(_) if self.level == Level::Block => extra * Seconds::from(place.covers(network, track, number)),
            _ => part(extra, extent) * Seconds::from(place.is_on(track)),
        };
        BlockTimes {
            timetable,
            not_before: timetable.from.max(stage.timetable.from + stage.late),
            undisturbed,
            duration: undisturbed + stage.slowdowns.iter().map(lost).sum::<Seconds>(),
        }
    }
}

/// The timetabled times and the least running time of a part of a run.
///
/// Running and recovery time are rounded apart, so no part is timetabled below its minimum.
fn share(timetable: Window, min_run: Seconds, extent: [f64; 2]) -> (Window, Seconds) {
    let running = min_run.min(timetable.length());
    let at =
        |share: f64| timetable.from + part(running, [0.0, share]) + part(timetable.length() - running, [0.0, share]);
    let duration = part(running, extent) + part(min_run - running, extent);
    (Window { from: at(extent[0]), to: at(extent[1]) }, duration)
}

/// Rounded so that adjoining parts add up to the whole.
fn part(whole: Seconds, [from, to]: [f64; 2]) -> Seconds {
    ((whole as f64 * to).round() - (whole as f64 * from).round()) as Seconds
}
