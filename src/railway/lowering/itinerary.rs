//! A working's way as a list of sections, with their timetabled, least and disrupted times.

use smallvec::{SmallVec, smallvec};

use super::block_times::share;
use super::past::Past;
use super::precedence::Gate;
use super::{Context, Level};
use crate::dispatch::{DelayCost, Use};
use crate::railway::running::{Part, length_of};
use crate::railway::{Effect, Motion, Network, Place, PointId, Seconds, SectionId, Stretch, TrackId, TrainId, Window};

#[derive(Clone, Debug)]
pub struct Itinerary {
    pub stages: Vec<Stage>,
    /// None unless the working has started by now.
    pub past: Option<Past>,
}

/// One section on a working's way.
#[derive(Clone, Debug)]
pub struct Stage {
    pub train: TrainId,
    pub stretch: Stretch,
    /// The tracks that it may use, the preferred one first.
    pub tracks: SmallVec<[usize; 4]>,
    /// The crossings at its entry that close for good before the working can be there.
    pub closed_crossings: Vec<usize>,
    /// From when the head enters to when it reaches the far end, by the timetable.
    pub timetable: Window,
    /// The part of that which is booked as waiting at signals, each at a share of the way.
    pub waits: Vec<(f64, Seconds)>,
    /// How much later than its timetable a late start lets it enter.
    pub late: Seconds,
    /// On the planned track.
    pub min_run: Seconds,
    /// In seconds a metre, at the least running time.
    pub pace: f64,
    /// Its part of the run between two stops, if trains are driven.
    pub driven: Option<Part>,
    /// The working starts here, standing at a platform.
    pub standing: bool,
    /// The point at which the head stands at the far end, if the leg ends there.
    pub point: Option<PointId>,
    pub stop: Option<Stop>,
    /// Of lateness in passing the point before, where that counts.
    pub entry_cost: Option<DelayCost>,
    pub slowdowns: Vec<(Place, Seconds)>,
    /// Temporary speed restrictions, in km/h.
    pub restrictions: Vec<(Place, u32)>,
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
    /// It runs as one with another train.
    pub is_coupled: bool,
    /// A later stage has such a marker.
    pub is_awaited: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub min_dwell: Seconds,
    /// Added by disruptions.
    pub extra: Seconds,
    pub cost: Option<DelayCost>,
    /// The train that it leaves as, after a turn-round.
    pub forms: Option<TrainId>,
}

impl Itinerary {
    /// The first train, by which the working is known.
    pub fn working(&self) -> TrainId {
        self.stages[0].train
    }

    /// How many stages have been entered or claimed by now, and so have their track.
    pub fn committed(&self) -> usize {
        self.past.as_ref().map_or(0, |past| past.claim.stage + 1)
    }
}

impl Stage {
    /// The crossings locked in coming from a track onto one of its own, if they join and none of those is closed.
    pub fn joins<'a>(&self, network: &'a Network, from: TrackId, index: usize) -> Option<&'a [usize]> {
        let locks = self.stretch.joins(network, from, index)?;
        locks.iter().all(|lock| !self.closed_crossings.contains(lock)).then_some(locks)
    }

    fn new(train: TrainId, stretch: Stretch, timetable: Window) -> Self {
        Self {
            train,
            stretch,
            closed_crossings: Vec::new(),
            tracks: smallvec![stretch.track.index],
            timetable,
            waits: Vec::new(),
            late: 0,
            min_run: 0,
            pace: 0.0,
            driven: None,
            standing: false,
            point: None,
            stop: None,
            entry_cost: None,
            slowdowns: Vec::new(),
            restrictions: Vec::new(),
            headway: 0,
            gates: Vec::new(),
            until_arrival: Vec::new(),
            until_departure: Vec::new(),
            entry_gates: Vec::new(),
            until_entry: Vec::new(),
            is_coupled: false,
            is_awaited: false,
        }
    }

    pub fn section(&self) -> SectionId {
        self.stretch.track.section
    }

    pub fn is_line(&self) -> bool {
        matches!(self.section(), SectionId::Line(_))
    }

    /// The trains whose stage it is. A turn-round's platform is also that of the train formed.
    pub fn trains(&self) -> impl Iterator<Item = TrainId> + use<> {
        std::iter::once(self.train).chain(self.stop.and_then(|stop| stop.forms).filter(|_| !self.is_line()))
    }
}

impl Context<'_> {
    /// A working on its planned tracks, or its actual ones as far as it has come.
    pub(super) fn itinerary(self, working: &[TrainId]) -> Itinerary {
        let mut stages = self.booked_stages(working);
        self.slow_down(&mut stages);
        let mut itinerary = self.commit_past(stages);
        self.present.give_up_claims(&mut itinerary);
        itinerary
    }

    /// The stages of a working, with its late starts but no other disruption.
    pub(super) fn booked_stages(self, working: &[TrainId]) -> Vec<Stage> {
        let mut stages = Vec::new();
        for (position, &train) in working.iter().enumerate() {
            self.add_train(&mut stages, train, working.get(position + 1).copied());
        }
        if self.level == Level::Section {
            self.derive_headways(&mut stages);
        }
        stages
    }

    fn add_train(self, stages: &mut Vec<Stage>, id: TrainId, forms: Option<TrainId>) {
        let (scenario, train) = (self.scenario, &self.scenario.trains[id]);
        let late_start = |effect: &Effect| match *effect {
            Effect::LateStart { train, by } if train == id => Some(by),
            _ => None,
        };
        let late = scenario.effects().filter_map(late_start).max().unwrap_or(0);

        let own = stages.len();
        for leg in train.stretches(&scenario.network).chunk_by(|a, b| a.call == b.call) {
            let (index, first) = (leg[0].call, stages.len());
            if index > 0 {
                self.add_leg(stages, id, leg);
                let left = &train.calls[index - 1];
                let passes = index > 1 && train.least_dwell(index - 1, scenario.class_of(id)).is_none();
                stages[first].late = if index == 1 { late } else { 0 };
                stages[first].entry_cost =
                    (passes && scenario.counts_lateness(left)).then(|| self.delay_cost(id, index - 1));
                self.end_leg(&mut stages[first + leg.len() - 1], forms);
            } else if stages.is_empty() {
                // After a turn-round, the platform is already the last stage of the train before.
                let taken = train.origin().departure - scenario.platform_before;
                let stop = Some(Stop { min_dwell: scenario.platform_before, extra: 0, cost: None, forms: None });
                let stage = Stage::new(id, leg[0], Window { from: taken, to: taken });
                stages.push(Stage { late, standing: true, point: Some(train.origin().point), stop, ..stage });
            }
        }
        if scenario.motion == Motion::Driven {
            self.time_by_curves(id, &mut stages[own..]);
        }
    }

    /// Shares each run from one stop to the next among its stages as its speed curves do.
    fn time_by_curves(self, id: TrainId, stages: &mut [Stage]) {
        let train = &self.scenario.trains[id];
        let mut stages = stages.iter_mut().filter(|stage| !stage.standing).peekable();
        for [first, last] in train.non_stops() {
            let non_stop = self.inventory.non_stops.get(self.scenario, id, [first, last]);
            let (departure, arrival) = (train.calls[first].departure, train.calls[last].arrival);
            let (mut from, mut entry) = (0, departure);
            while let Some(stage) = stages.next_if(|stage| stage.stretch.call <= last) {
                let length = length_of(&self.scenario.network, stage.section());
                let part = Part { non_stop: non_stop.clone(), departure, from, length };
                let to = part.at(1.0);
                let exit = if stage.stop.is_some() { arrival } else { part.booked_at(to).min(arrival) }.max(entry);
                (stage.timetable, stage.waits) = (Window { from: entry, to: exit }, Vec::new());
                (stage.min_run, stage.driven) = (non_stop.least_between([from, to]), Some(part));
                (from, entry) = (to, exit);
            }
        }
    }

    /// The stages on the way to one call, with no stop at their end.
    pub(super) fn leg_stages(self, id: TrainId, call: usize) -> Vec<Stage> {
        let (mut leg, mut stages) = (self.scenario.trains[id].stretches(&self.scenario.network), Vec::new());
        leg.retain(|stretch| stretch.call == call);
        self.add_leg(&mut stages, id, &leg);
        stages
    }

    /// A line, and the point that it leads to if that has tracks. They share the run's time by length.
    fn add_leg(self, stages: &mut Vec<Stage>, id: TrainId, leg: &[Stretch]) {
        let (network, train, index) = (&*self.scenario.network, &self.scenario.trains[id], leg[0].call);
        let booked = Window { from: train.calls[index - 1].departure, to: train.calls[index].arrival };
        let min_run = train.calls[index].leg.map_or(0, |leg| leg.min_run);
        let mut waits = self.signal_waits(train, index, booked.length() - min_run).into_iter();
        let moving = Window { to: booked.to - waits.as_slice().iter().sum::<Seconds>(), ..booked };

        let length: f64 = leg.iter().map(|stretch| network.running_length(stretch.track.section)).sum();
        let (mut covered, mut waited) = (0.0, 0);
        for stretch in leg {
            let from = covered / length;
            covered += network.running_length(stretch.track.section);
            let (timetable, least) = share(moving, min_run, [from, covered / length]);
            let mut stage = Stage::new(id, *stretch, timetable.shifted(waited));
            (stage.min_run, stage.pace) = (least, min_run as f64 / length);
            let blocks = Self { level: Level::Block, ..self };
            for (position, wait) in (0..blocks.blocks(stretch.track)).zip(&mut waits) {
                stage.waits.push((blocks.extent(&stage, stretch.track, position)[1], wait));
                stage.timetable.to += wait;
                waited += wait;
            }
            stages.push(stage);
        }
    }

    fn end_leg(self, stage: &mut Stage, forms: Option<TrainId>) {
        let (scenario, index) = (self.scenario, stage.stretch.call);
        let train = &scenario.trains[stage.train];
        let (call, last) = (&train.calls[index], index + 1 == train.calls.len());
        let min_dwell = match (last, forms.zip(train.forms)) {
            (true, Some((onward, turn))) => {
                stage.stretch.reverses = train.reverses_into(&scenario.trains[onward]);
                Some(turn.minimum)
            }
            (true, None) => Some(scenario.platform_after),
            (false, _) => {
                stage.stretch.reverses = train.reverses_at(index);
                train.least_dwell(index, scenario.class_of(stage.train))
            }
        };
        let cost = (last || scenario.counts_lateness(call)).then(|| self.delay_cost(stage.train, index));
        stage.point = Some(call.point);
        stage.stop = min_dwell.map(|min_dwell| Stop { min_dwell, extra: 0, cost, forms: forms.filter(|_| last) });
    }

    fn delay_cost(self, train: TrainId, call: usize) -> DelayCost {
        let threshold = self.scenario.trains[train].calls[call].arrival.0;
        DelayCost { threshold, coeff: self.scenario.weight_of(train).into(), increment: 0 }
    }
}
