//! How trains run under a plan or a forecast, in the railway's own terms.

use index_vec::IndexVec;

use crate::dynamics::Advice;
use crate::railway::{
    Heading, Level, Measure, MeasureKind, Network, PointId, Scenario, Seconds, SectionId, Stretch, Time, TrackId,
    Train, TrainId,
};

/// A run for each train; none for one that is cancelled.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    pub level: Level,
    pub runs: IndexVec<TrainId, Option<Run>>,
    /// The runs follow the trains as these [amend](Self::amended) them.
    pub measures: Vec<Measure>,
}

/// One passage for each of the train's calls.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub passages: Vec<Passage>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Passage {
    pub point: PointId,
    /// The track of the line that leads here; 0 at the origin.
    pub line_track: usize,
    /// The track at the point; 0 where it has none.
    pub track: usize,
    /// When the head enters each block on the way here, the point's own included.
    pub entries: Vec<Time>,
    /// At the origin, when the train takes its platform.
    pub arrival: Time,
    /// At the destination, when the train gives up its platform.
    pub departure: Time,
    /// At a stop of a driven run: what gives its speed curve from the stop before.
    pub advice: Vec<Advice>,
}

impl Run {
    pub fn departure(&self) -> Time {
        self.passages[0].departure
    }

    pub fn arrival(&self) -> Time {
        self.passages[self.passages.len() - 1].arrival
    }

    /// Lateness at the destination.
    pub fn delay(&self, train: &Train) -> Seconds {
        (self.arrival() - train.destination().arrival).max(0)
    }

    /// The track that it uses in one of its train's stretches.
    pub fn track_in(&self, stretch: &Stretch) -> TrackId {
        let passage = &self.passages[stretch.call];
        stretch.on(if matches!(stretch.track.section, SectionId::Line(_)) { passage.line_track } else { passage.track })
    }

    /// Whether it passes the same points as the train's timetable.
    pub fn follows(&self, train: &Train) -> bool {
        self.passages.iter().map(|passage| passage.point).eq(train.calls.iter().map(|call| call.point))
    }

    /// A run from a plan at section level gets a time for each block, at a steady speed.
    pub fn by_blocks(&self, train: &Train, network: &Network) -> Self {
        let mut run = self.clone();
        for (passage, call) in run.passages.iter_mut().zip(&train.calls).filter(|_| self.follows(train)) {
            let Some(line) = call.leg.map(|leg| &network.lines[leg.line]) else { continue };
            let Some(track) = line.section.tracks.get(passage.line_track) else { continue };
            if passage.entries.len() != 1 + usize::from(network.points[call.point].has_tracks()) {
                continue;
            }
            let (start, end) = (passage.entries[0], passage.entries.get(1).copied().unwrap_or(passage.arrival));
            let mut shares: Vec<_> =
                track.signals.iter().map(|signal| f64::from(signal.at) / f64::from(line.section.length)).collect();
            if line.heading_to(call.point) == Heading::Up {
                shares = shares.into_iter().rev().map(|share| 1.0 - share).collect();
            }
            let entries = shares.into_iter().map(|share| start + ((end - start) as f64 * share).round() as Seconds);
            passage.entries.splice(1..1, entries);
        }
        run
    }

    /// Whether it uses a track other than the planned one.
    #[cfg(test)]
    pub fn is_rerouted(&self, train: &Train) -> bool {
        self.passages.iter().zip(&train.calls).any(|(passage, call)| {
            passage.track != call.track || call.leg.is_some_and(|leg| leg.track != passage.line_track)
        })
    }
}

impl Schedule {
    pub fn run(&self, train: TrainId) -> Option<&Run> {
        self.runs.get(train)?.as_ref()
    }

    /// The number that a train's first passage has among its booked calls, if its run fits those.
    pub fn first_call(&self, scenario: &Scenario, id: TrainId) -> Option<usize> {
        let (run, train) = (self.run(id)?, &scenario.trains[id]);
        let cuts = |own: &Measure| own.kind() == MeasureKind::ShortTurn && (own.train == id || own.forms() == Some(id));
        if !self.measures.iter().any(cuts) {
            return run.follows(train).then_some(0);
        }
        let points = || run.passages.iter().map(|passage| passage.point);
        train.calls.windows(run.passages.len()).position(|calls| calls.iter().map(|call| call.point).eq(points()))
    }

    /// How a train passes one of its booked calls, unless a measure has taken that away.
    pub fn passage(&self, scenario: &Scenario, id: TrainId, call: usize) -> Option<&Passage> {
        self.run(id)?.passages.get(call.checked_sub(self.first_call(scenario, id)?)?)
    }

    /// A train's lateness where it ends, which is short of its destination after a short-turn.
    pub fn delay(&self, scenario: &Scenario, id: TrainId) -> Option<Seconds> {
        let (run, train) = (self.run(id)?, &scenario.trains[id]);
        let turn = self.measures.iter().find(|own| own.train == id && own.kind() == MeasureKind::ShortTurn);
        let end = turn.and_then(|turn| train.only_call_at(turn.at));
        Some(end.map_or_else(|| run.delay(train), |call| (run.arrival() - train.calls[call].arrival).max(0)))
    }

    /// The delay of each train that runs.
    pub fn delays<'a>(&'a self, scenario: &'a Scenario) -> impl Iterator<Item = (TrainId, Seconds)> + 'a {
        scenario.trains.indices().filter_map(|id| Some((id, self.delay(scenario, id)?)))
    }
}
