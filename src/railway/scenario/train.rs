//! Trains, their classes and their timetables.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::feed::{FeedTrip, Reported};
use crate::dynamics::Advice;
use crate::railway::{LineId, Metres, Network, PointId, Run, Seconds, SectionId, Stock, Time, TrackId, Window};

index_vec::define_index_type! { pub struct TrainId = u32; }
index_vec::define_index_type! { pub struct ClassId = u32; }

/// The share of a published running time that is taken to be recovery time.
const RECOVERY: f64 = 0.05;

#[derive(Clone, Debug, PartialEq)]
pub struct Class {
    pub name: String,
    pub length: Metres,
    /// In km/h.
    pub top_speed: u32,
    /// Time lost in starting from a stop.
    pub starting: Seconds,
    /// Time lost in braking for a stop.
    pub stopping: Seconds,
    /// The least time that it takes to change ends.
    pub reversing: Seconds,
    /// Without one, the diagram picks from its palette.
    pub colour: Option<Colour>,
    /// What a second of delay counts for in the objective.
    pub weight: u32,
    pub long_distance: bool,
    pub mode: Mode,
    /// Without one, it has the generic stock of its kind.
    pub stock: Option<Stock>,
}

/// The kind of railway that a class runs on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mode {
    #[default]
    Rail,
    Metro,
    Tram,
}

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Colour(pub [u8; 3]);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Train {
    /// Unique in its scenario.
    pub name: String,
    pub class: ClassId,
    /// Overrides the class's weight.
    pub weight: Option<u32>,
    /// Every timing point on the way, in order: two or more. The first and the last are stops.
    pub calls: Vec<Call>,
    pub cancelled: bool,
    pub forms: Option<TurnRound>,
    /// How it really runs. Only the times up to the scenario's `now` count.
    pub actual: Option<Run>,
    /// The trip of the scenario's feed that it is, and what live messages have said of that.
    pub trip: Option<Arc<FeedTrip>>,
    pub reported: Reported,
    /// Booked waits at signals, as an adopted plan has them. For a call, the seconds at the end of
    /// each block on the way there. They come out of that run's recovery time.
    pub signal_waits: BTreeMap<usize, Vec<Seconds>>,
    /// How an adopted plan was driven: for a stop, the advice on the way there from the stop before.
    pub advice: BTreeMap<usize, Vec<Advice>>,
}

/// The arriving train becomes another, which starts where it ends, and keeps its platform between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TurnRound {
    pub train: TrainId,
    pub minimum: Seconds,
}

/// A train at a timing point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub point: PointId,
    /// The way here from the call before. Only the origin has none.
    pub leg: Option<Leg>,
    /// The track at the point; 0 where it has none.
    pub track: usize,
    /// The same as the departure at the origin, at the destination, and when passing.
    pub arrival: Time,
    pub departure: Time,
    /// The shortest stop. `None` passes, which is not the same as stopping for no time.
    pub min_dwell: Option<Seconds>,
    /// Lateness here counts in the objective, as it always does at the destination.
    pub counted: bool,
}

/// A run between two neighbouring points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Leg {
    pub line: LineId,
    pub track: usize,
    /// Stored, so that dragging a path never makes a train faster.
    pub min_run: Seconds,
}

impl Class {
    /// A passenger train of 200 m.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            length: 200,
            top_speed: 160,
            starting: 30,
            stopping: 20,
            reversing: 240,
            colour: None,
            weight: 1,
            long_distance: false,
            mode: Mode::Rail,
            stock: None,
        }
    }

    /// The most delay that still counts as punctual.
    pub fn punctual_within(&self) -> Seconds {
        if self.long_distance { 600 } else { 300 }
    }

    /// The seconds that a whole track takes at the highest speed allowed.
    pub fn time_on(&self, network: &Network, track: TrackId) -> f64 {
        let speed = network.track(track).speed_limit.min(self.top_speed).max(1);
        network.running_length(track.section) * 3.6 / f64::from(speed)
    }

    /// The seconds of the run to a call at the highest speeds allowed, without starting or stopping.
    pub fn time_at_line_speed(&self, network: &Network, to: &Call) -> f64 {
        let tracks = to.leg.map(Leg::track_id).into_iter().chain(to.track_id(network));
        tracks.map(|track| self.time_on(network, track)).sum()
    }

    /// The least running time between two calls that the speed limits and the class allow.
    pub fn technical_run(&self, network: &Network, from: &Call, to: &Call) -> Seconds {
        self.time_at_line_speed(network, to).ceil() as Seconds
            + from.min_dwell.map_or(0, |_| self.starting)
            + to.min_dwell.map_or(0, |_| self.stopping)
    }
}

impl Leg {
    pub fn track_id(self) -> TrackId {
        TrackId { section: SectionId::Line(self.line), index: self.track }
    }

    /// The minimum running time to assume where only the timetabled one is known.
    pub fn assumed_min_run(run: Seconds) -> Seconds {
        run - (run as f64 * RECOVERY).round() as Seconds
    }

    /// The running time to timetable, with recovery time, for a known minimum.
    pub fn with_recovery(min_run: Seconds) -> Seconds {
        (min_run as f64 / (1.0 - RECOVERY)).round() as Seconds
    }
}

impl Call {
    pub fn stops(&self) -> bool {
        self.min_dwell.is_some()
    }

    pub fn track_id(&self, network: &Network) -> Option<TrackId> {
        network.points[self.point]
            .has_tracks()
            .then_some(TrackId { section: SectionId::At(self.point), index: self.track })
    }

    /// How many blocks the head enters on the way here, the point's own included.
    pub fn blocks_on_the_way(&self, network: &Network) -> usize {
        self.leg.map_or(0, |leg| {
            network.track(leg.track_id()).blocks() + usize::from(network.points[self.point].has_tracks())
        })
    }

    /// The minimum dwell to assume where only the timetabled one is known.
    pub fn assumed_min_dwell(dwell: Seconds) -> Seconds {
        dwell.min(60)
    }
}

impl Train {
    pub fn new(name: impl Into<String>, class: ClassId, calls: Vec<Call>) -> Self {
        Self {
            name: name.into(),
            class,
            weight: None,
            calls,
            cancelled: false,
            forms: None,
            actual: None,
            trip: None,
            reported: Reported::default(),
            signal_waits: BTreeMap::new(),
            advice: BTreeMap::new(),
        }
    }

    pub fn origin(&self) -> &Call {
        &self.calls[0]
    }

    pub fn destination(&self) -> &Call {
        &self.calls[self.calls.len() - 1]
    }

    /// From the timetabled departure to the timetabled arrival.
    pub fn window(&self) -> Window {
        Window { from: self.origin().departure, to: self.destination().arrival }
    }

    /// Whether it leaves a call by the line on which it came.
    pub fn reverses_at(&self, call: usize) -> bool {
        call > 0 && self.calls.get(call + 1).is_some_and(|next| next.point == self.calls[call - 1].point)
    }

    /// The shortest stop at a call on the way. A train that reverses stops, and has to change ends.
    pub fn least_dwell(&self, call: usize, class: &Class) -> Option<Seconds> {
        self.calls[call].min_dwell.max(self.reverses_at(call).then_some(class.reversing))
    }

    /// The first and the last call of each run from one stop to the next.
    pub fn non_stops(&self) -> impl Iterator<Item = [usize; 2]> {
        let stands = |&call: &usize| self.calls[call].stops() || self.reverses_at(call) || call + 1 == self.calls.len();
        (1..self.calls.len()).filter(stands).scan(0, |left, call| Some([std::mem::replace(left, call), call]))
    }

    /// The booked waits at signals on the way to a call. They lapse once the number of blocks changes.
    pub fn waits_before(&self, call: usize, network: &Network) -> Option<&[Seconds]> {
        let waits = self.signal_waits.get(&call)?;
        (waits.len() == self.calls[call].blocks_on_the_way(network)).then_some(waits)
    }

    /// Whether the unit changes ends in forming another train.
    pub fn reverses_into(&self, onward: &Self) -> bool {
        onward.calls[1].point == self.calls[self.calls.len() - 2].point
    }

    /// Its first call at a point from which it goes on.
    pub fn call_leaving(&self, point: PointId) -> Option<usize> {
        self.calls[..self.calls.len() - 1].iter().position(|call| call.point == point)
    }

    /// Moves the whole timetable, keeping every running time and dwell.
    pub fn shift(&mut self, by: Seconds) {
        for call in &mut self.calls {
            call.arrival += by;
            call.departure += by;
        }
    }
}
