//! How full the line is, by the compression method of UIC leaflet 406.
//!
//! The stairways of a period are pushed together, in their order and with their shapes kept, until
//! they touch. The time after which the same trains could then run again is the occupied time.

mod cycle_time;
mod line_sections;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use petgraph::unionfind::UnionFind;

use super::Survey;
use crate::railway::{Network, PointId, Resource, Seconds, SectionId, Step, Time, TrainId, Window, shortest_way};
use cycle_time::Compressed;

/// Compressing every period would be quadratic, so only this many of the most blocked are tried.
const PERIODS_TRIED: usize = 12;

/// The time whose trains are compressed. A train counts if it enters in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Period {
    /// Of this length, whenever the section is fullest.
    Busiest(Seconds),
    Fixed(Window),
}

/// One section, or several in a row, with its stairways pushed together.
#[derive(Clone, Debug, PartialEq)]
pub struct Compression {
    pub name: String,
    pub sections: Vec<SectionId>,
    pub period: Window,
    pub occupied: Seconds,
    /// The block or crossing on which the last train of one period holds up the first of the next.
    pub critical: Resource,
    /// Those of the fullest track and all that cross it, in the order of their entries.
    pub pieces: Vec<Piece>,
    /// Of the whole day, the one with the smallest buffer first.
    pub successions: Vec<Succession>,
}

/// The part of a train's stairway that lies in the sections.
#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    pub train: TrainId,
    /// By the timetable, as the steps are.
    pub entry: Time,
    pub steps: Vec<Step>,
    /// How far the compression moves it: earlier, unless it is in a conflict.
    pub shift: Seconds,
    /// It ends at a turn-round.
    turns_round: bool,
}

/// Two trains, of which the second is the next on some block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Succession {
    pub trains: [TrainId; 2],
    /// The least time between their entries that their stairways allow.
    pub headway: Seconds,
    /// What the timetable gives them beyond that. Below zero, they conflict.
    pub buffer: Seconds,
    /// Where they are closest, and when the second one's blocking time starts there.
    pub resource: Resource,
    pub time: Time,
}

impl Default for Period {
    fn default() -> Self {
        Self::Busiest(3600)
    }
}

impl Compression {
    /// The occupied share of the period. Above 1, its trains do not fit in it.
    pub fn occupancy(&self) -> f64 {
        self.occupied as f64 / self.period.length().max(1) as f64
    }

    /// From the first train on the critical resource to the last, at their compressed times.
    pub fn occupation(&self) -> Window {
        let start =
            |piece: &Piece| Some(piece.blocked(piece.steps.iter().find(|step| step.resource == self.critical)?).from);
        let from = self.pieces.iter().filter_map(start).min().unwrap_or(self.period.from);
        Window { from, to: from + self.occupied }
    }

    pub fn minimum_headway(&self) -> Option<Seconds> {
        self.successions.iter().map(|succession| succession.headway).filter(|&headway| headway > 0).min()
    }
}

impl Piece {
    /// One of its steps' blocking time, once it is pushed.
    pub fn blocked(&self, step: &Step) -> Window {
        Window { from: step.blocked.from + self.shift, to: step.blocked.to + self.shift }
    }
}

/// Each line section that trains use in the period, the bottleneck first.
pub fn capacity(survey: &Survey, period: Period) -> Vec<Compression> {
    let (line_sections, lies_in) = line_sections::line_sections(&survey.scenario().network, survey.inventory());
    let groups = pieces(survey, |section| Some(lies_in[survey.inventory().section_number(section)])).into_iter();
    let mut all: Vec<_> = groups
        .filter_map(|(group, pieces)| {
            let own = &line_sections[group];
            compress(own.name.clone(), own.sections.clone(), &pieces, period)
        })
        .collect();
    all.sort_by_key(|compression| Reverse(compression.occupied));
    all
}

/// The whole way between two points as one, so that fast and slow trains cost what they do on it.
/// None if no train uses it in the period.
pub fn capacity_between(survey: &Survey, [from, to]: [PointId; 2], period: Period) -> Option<Compression> {
    let network = &*survey.scenario().network;
    let sections = sections_along(network, &shortest_way(network, from, to)?);
    let pieces = pieces(survey, |section| sections.contains(&section).then_some(())).remove(&())?;
    compress(format!("{} to {}", network.points[from].name, network.points[to].name), sections, &pieces, period)
}

/// Without the stations at the two ends, where trains may stand for reasons of their own.
fn sections_along(network: &Network, points: &[PointId]) -> Vec<SectionId> {
    let leg =
        |ends: &[PointId]| Some([SectionId::At(ends[0]), SectionId::Line(network.line_between(ends[0], ends[1])?)]);
    points.windows(2).filter_map(leg).flatten().skip(1).collect()
}

/// Cuts the stairways up by the group of each section. A train that comes back has a piece each time.
fn pieces<Group: Ord>(survey: &Survey, group: impl Fn(SectionId) -> Option<Group>) -> BTreeMap<Group, Vec<Piece>> {
    let mut groups: BTreeMap<Group, Vec<Piece>> = BTreeMap::new();
    for &step in survey.stairways().iter().flat_map(|stairway| &stairway.steps) {
        let Some(pieces) = group(step.resource.section()).map(|group| groups.entry(group).or_default()) else {
            continue;
        };
        let continues =
            |piece: &&mut Piece| piece.train == step.train && piece.steps.iter().all(|own| own.number != step.number);
        let train = &survey.scenario().trains[step.train];
        let turns_round = train.forms.is_some() && step.call as usize + 1 == train.calls.len();
        match pieces.last_mut().filter(continues) {
            Some(piece) => {
                (piece.entry, piece.turns_round) = (piece.entry.min(step.enter), turns_round);
                piece.steps.push(step);
            }
            None => {
                pieces.push(Piece { train: step.train, entry: step.enter, steps: vec![step], shift: 0, turns_round })
            }
        }
    }
    groups.values_mut().for_each(|pieces| pieces.sort_by_key(|piece| piece.entry));
    groups
}

/// The fullest of the sets of trains that get in each other's way, such as those of one track.
fn compress(name: String, sections: Vec<SectionId>, pieces: &[Piece], period: Period) -> Option<Compression> {
    let mut joined = UnionFind::new(pieces.len());
    for [first, second] in buffers(pieces).into_keys() {
        joined.union(first, second);
    }
    let mut sets: BTreeMap<usize, Vec<Piece>> = BTreeMap::new();
    for (index, piece) in pieces.iter().enumerate() {
        sets.entry(joined.find(index)).or_default().push(piece.clone());
    }
    let periods = sets.values().flat_map(|set| periods(set, period).into_iter().map(move |period| (set, period)));
    let tried = periods.filter_map(|(set, period)| {
        let entered = &set[entering(set, period)];
        Some((cycle_time::compress(entered, period)?, period, entered))
    });
    // Trains that have no conflict but cannot repeat owe that to where the period happens to end.
    let is_telling = |cycle_time: Seconds, period: Window, entered: &[Piece]| {
        cycle_time <= period.length() || buffers(entered).values().any(|&(buffer, _)| buffer < 0)
    };
    let (Compressed { cycle_time: occupied, critical, shifts }, period, entered) =
        tried.max_by_key(|&(Compressed { cycle_time, .. }, period, entered)| {
            (is_telling(cycle_time, period, entered), cycle_time, Reverse(period.from))
        })?;
    let pushed = entered.iter().zip(shifts).map(|(piece, shift)| Piece { shift, ..piece.clone() }).collect();
    Some(Compression { name, sections, period, occupied, critical, pieces: pushed, successions: successions(pieces) })
}

fn entering(pieces: &[Piece], period: Window) -> Range<usize> {
    let position = |time| pieces.partition_point(|piece| piece.entry < time);
    position(period.from)..position(period.to.max(period.from))
}

/// The periods that are worth compressing.
fn periods(pieces: &[Piece], period: Period) -> Vec<Window> {
    let length = match period {
        Period::Fixed(window) => return vec![window],
        Period::Busiest(length) => length,
    };
    // A period that parts a train from the one that overtakes it would count the time between them twice.
    let mut cuts_overtake = vec![false; pieces.len() + 1];
    for [first, second] in buffers(pieces).into_keys().filter(|[first, second]| second < first) {
        cuts_overtake[second + 1..=first].fill(true);
    }
    let blocked = |piece: &Piece| piece.steps.iter().map(|step| step.blocked.length()).max().unwrap_or(0);
    let rank = |period: Window| {
        let trains = entering(pieces, period);
        (
            cuts_overtake[trains.start] || cuts_overtake[trains.end],
            Reverse(pieces[trains].iter().map(blocked).sum::<Seconds>()),
        )
    };
    let all = pieces.iter().map(|piece| Window { from: piece.entry, to: piece.entry + length });
    let mut ranked: Vec<_> = all.map(|period| (rank(period), period)).collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    let cleanest = ranked.chunk_by(|((a, _), _), ((b, _), _)| a == b).next().unwrap_or_default();
    cleanest.iter().take(PERIODS_TRIED).map(|(_, period)| *period).collect()
}

/// Every step with its piece's position: by resource, and on each in the order of the trains.
fn by_resource(pieces: &[Piece]) -> Vec<(usize, &Step)> {
    let mut steps: Vec<_> = pieces
        .iter()
        .enumerate()
        .flat_map(|(index, piece)| piece.steps.iter().map(move |step| (index, step)))
        .collect();
    steps.sort_by_key(|&(index, step)| (step.number, step.enter, index));
    steps
}

/// For each two pieces that follow each other somewhere: their buffer, and the later one's step there.
fn buffers(pieces: &[Piece]) -> BTreeMap<[usize; 2], (Seconds, &Step)> {
    let mut buffers = BTreeMap::new();
    for two in by_resource(pieces).windows(2).filter(|two| two[0].1.number == two[1].1.number) {
        let ((first, before), (second, after)) = (two[0], two[1]);
        let here = (after.blocked.from - before.blocked.to, after);
        let least = buffers.entry([first, second]).or_insert(here);
        if here.0 < least.0 {
            *least = here;
        }
    }
    buffers
}

fn successions(pieces: &[Piece]) -> Vec<Succession> {
    let succession = |([first, second], (buffer, step)): ([usize; 2], (Seconds, &Step))| Succession {
        trains: [pieces[first].train, pieces[second].train],
        headway: pieces[second].entry - pieces[first].entry - buffer,
        buffer,
        resource: step.resource,
        time: step.blocked.from,
    };
    let mut all: Vec<_> =
        buffers(pieces).into_iter().map(succession).filter(|own| own.trains[0] != own.trains[1]).collect();
    all.sort_by_key(|own| (own.buffer, own.time));
    all
}
