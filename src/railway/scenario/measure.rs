//! Measures: what a dispatcher can do beyond retiming, reordering and rerouting.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use super::feed::Reported;
use crate::railway::{Class, Network, PointId, Scenario, Seconds, Train, TrainId};

/// A kind of measure. Its word, such as `short-turn`, parses and prints.
///
/// ```
/// let kind: stairway::MeasureKind = "skip-stop".parse()?;
/// assert_eq!(kind, stairway::MeasureKind::SkipStop);
/// # Ok::<(), stairway::UnknownMeasure>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum MeasureKind {
    /// `cancel`: the train does not run.
    Cancel,
    /// `short-turn`: it ends before a blockage, and its unit takes up a return working from there.
    ShortTurn,
    /// `skip-stop`: it runs through one of its stops.
    SkipStop,
    /// `wrong-line`: it passes a closure on a track of the other direction.
    WrongLine,
}

/// The word is not that of a [`MeasureKind`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no measure \"{0}\"; there are cancel, short-turn, skip-stop and wrong-line")]
pub struct UnknownMeasure(String);

/// A measure that a plan takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Measure {
    pub train: TrainId,
    /// Where the train would have started, where it turns, the stop that it skips, or where it crosses over.
    pub at: PointId,
    pub action: MeasureAction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MeasureAction {
    Cancel,
    /// The train that the unit then works starts here too.
    ShortTurn {
        forms: Option<TrainId>,
    },
    SkipStop,
    /// It crosses back at this point.
    WrongLine {
        to: PointId,
    },
}

impl MeasureKind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Cancel, Self::ShortTurn, Self::SkipStop, Self::WrongLine];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Cancel => "cancel",
            Self::ShortTurn => "short-turn",
            Self::SkipStop => "skip-stop",
            Self::WrongLine => "wrong-line",
        }
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Cancel => "Cancel",
            Self::ShortTurn => "Short-turn",
            Self::SkipStop => "Skip a stop",
            Self::WrongLine => "Wrong line",
        }
    }

    /// The delay that it counts for, unless the planner says otherwise.
    pub(crate) fn usual_cost(self) -> Seconds {
        match self {
            Self::Cancel => 45 * 60,
            Self::ShortTurn => 20 * 60,
            Self::SkipStop => 90,
            Self::WrongLine => 2 * 60,
        }
    }
}

impl fmt::Display for MeasureKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

impl FromStr for MeasureKind {
    type Err = UnknownMeasure;

    fn from_str(word: &str) -> Result<Self, UnknownMeasure> {
        let found = Self::ALL.iter().find(|kind| kind.word().eq_ignore_ascii_case(word.trim()));
        found.copied().ok_or_else(|| UnknownMeasure(word.into()))
    }
}

impl Measure {
    pub fn kind(self) -> MeasureKind {
        match self.action {
            MeasureAction::Cancel => MeasureKind::Cancel,
            MeasureAction::ShortTurn { .. } => MeasureKind::ShortTurn,
            MeasureAction::SkipStop => MeasureKind::SkipStop,
            MeasureAction::WrongLine { .. } => MeasureKind::WrongLine,
        }
    }

    /// The return working that a short-turn takes up.
    pub fn forms(self) -> Option<TrainId> {
        if let MeasureAction::ShortTurn { forms } = self.action { forms } else { None }
    }

    pub fn describe(self, scenario: &Scenario) -> String {
        let name = |train: TrainId| &scenario.trains[train].name;
        let place = |point: PointId| &scenario.network.points[point].name;
        let (train, at) = (name(self.train), place(self.at));
        match self.action {
            MeasureAction::Cancel => format!("{train} is cancelled"),
            MeasureAction::ShortTurn { forms: None } => format!("{train} ends at {at}"),
            MeasureAction::ShortTurn { forms: Some(onward) } => {
                format!("{train} turns at {at}, and works {} from there", name(onward))
            }
            MeasureAction::SkipStop => format!("{train} does not stop at {at}"),
            MeasureAction::WrongLine { to } if to == self.at => format!("{train} takes the wrong line through {at}"),
            MeasureAction::WrongLine { to } => format!("{train} takes the wrong line from {at} to {}", place(to)),
        }
    }
}

impl Train {
    /// Its call at a point, if it comes there just once. A measure names its point, so it needs such a call.
    pub fn only_call_at(&self, point: PointId) -> Option<usize> {
        let first = self.calls.iter().position(|call| call.point == point)?;
        self.calls[first + 1..].iter().all(|call| call.point != point).then_some(first)
    }

    /// Whether a call is a stop on the way that a measure can name.
    pub fn is_plain_stop(&self, call: usize) -> bool {
        (1..self.calls.len() - 1).contains(&call)
            && self.calls[call].stops()
            && self.only_call_at(self.calls[call].point) == Some(call)
    }

    /// Runs through a stop on the way, no earlier than it would have arrived. It then loses no
    /// time in stopping and starting, as far as the speed limits allow.
    pub fn skip(&mut self, call: usize, class: &Class, network: &Network) {
        // The advice for both runs was for stopping here.
        let next_stop = (call + 1..self.calls.len()).find(|&next| self.calls[next].stops());
        self.advice.retain(|&own, _| own != call && Some(own) != next_stop);
        let own = &mut self.calls[call];
        (own.departure, own.min_dwell) = (own.arrival, None);
        for (to, saved) in self.calls[call..].iter_mut().zip([class.stopping, class.starting]) {
            let least = class.time_at_line_speed(network, to).ceil() as Seconds;
            to.leg.iter_mut().for_each(|leg| leg.min_run = leg.min_run.min(least.max(leg.min_run - saved)));
        }
    }

    /// Makes a call the destination.
    pub fn end_at(&mut self, call: usize) {
        self.calls.truncate(call + 1);
        self.reported.renumber(|own| (own <= call).then_some(own));
        let end = &mut self.calls[call];
        (end.departure, end.min_dwell) = (end.arrival, Some(0));
        self.signal_waits.retain(|&own, _| own <= call);
        self.advice.retain(|&own, _| own <= call);
        self.actual.iter_mut().for_each(|run| run.passages.truncate(call + 1));
    }

    /// Makes a call the origin.
    pub fn start_at(&mut self, call: usize) {
        self.calls.drain(..call);
        self.reported = Reported { skipped: Vec::new(), expected: Vec::new(), ..self.reported };
        let origin = &mut self.calls[0];
        (origin.leg, origin.arrival, origin.min_dwell, origin.counted) = (None, origin.departure, Some(0), false);
        keep_after(&mut self.signal_waits, call);
        keep_after(&mut self.advice, call);
        self.actual = None;
    }
}

/// Renumbers what is kept by call, for a train whose origin that call becomes.
fn keep_after<T>(by_call: &mut BTreeMap<usize, T>, origin: usize) {
    *by_call = by_call.split_off(&(origin + 1)).into_iter().map(|(call, own)| (call - origin, own)).collect();
}
