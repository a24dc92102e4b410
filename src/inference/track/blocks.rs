//! A track's signals for each direction: the source's, and inferred ones where it has a gap.

use rustc_hash::FxHashSet;

use super::chains::{BlockEnd, ChainId, Chains, Spot, far_end};
use super::throats::Path;
use super::zoning::{Part, Parts, Role, Step};
use crate::railway::{Direction, Exit, Heading, Metres, Mode, Provenance, Signal};

/// In metres. A longer block is a gap in the source. On a single track, one may reach from station to station.
const LONGEST_BLOCK: f64 = 7_000.0;
const LONGEST_SINGLE_BLOCK: f64 = 15_000.0;
/// A signal further than this before a switch does not protect it.
const FURTHEST_PROTECTION: f64 = 2_000.0;
/// A signal this near the end of a track is its exit.
const AT_EXIT: f64 = 20.0;
/// What an inferred block takes at the speed limit, in seconds, and its length at least and at most.
const BLOCK_TIME: f64 = 40.0;
const BLOCK_LENGTHS: [f64; 2] = [600.0, 3_000.0];
const URBAN_BLOCK: f64 = 250.0;

/// Places the signals on one track after another, and counts none of the source's twice.
pub struct Signaller<'a> {
    parts: &'a Parts<'a>,
    /// The user's distance between inferred signals.
    block_length: Option<Metres>,
    used: FxHashSet<(ChainId, u64, Heading)>,
}

/// What the signals of a track depend on.
pub struct Setting<'a> {
    /// The paths through the throat beyond it.
    pub onward: &'a [Path],
    pub is_single: bool,
    /// In km/h.
    pub speed: u32,
    /// Trains normally run over it with this heading.
    pub is_used: bool,
}

impl<'a> Signaller<'a> {
    pub fn new(parts: &'a Parts<'a>, block_length: Option<Metres>) -> Self {
        Self { parts, block_length, used: FxHashSet::default() }
    }

    /// The exit, and the signals before it, each with its position on the chain and as yet no other.
    pub fn signal(&mut self, step: Step, setting: &Setting<'_>) -> (Exit, Vec<(f64, Signal)>) {
        let (chains, part) = (self.parts.chains, &self.parts.all[step.part]);
        let [start, end] = part.extent_heading(step.heading);
        let mut own = self.facing(step);
        // A signal at the very start is the exit of the track before, if there is one.
        let has_none_before = self.parts.end_ahead(step.reversed()).is_some();
        own.retain(|signal| signal.at != start || part.role == Role::StationTrack || has_none_before);
        let last = own.pop_if(|signal| (signal.at - end).abs() <= AT_EXIT || part.role == Role::StationTrack);
        let first_on = |&over: &Step| {
            let part = &self.parts.all[over.part];
            let start = part.extent_heading(over.heading)[0];
            Some((part.chain, self.facing(over).into_iter().find(|own| own.at != start)?))
        };
        let in_throat = || setting.onward.iter().flat_map(|path| &path.over).find_map(first_on);
        let surveyed = last.map(|signal| (part.chain, signal)).or_else(in_throat);

        let longest = if setting.is_single { LONGEST_SINGLE_BLOCK } else { LONGEST_BLOCK };
        let gap_at = |at: f64| Gap::around(chains, Spot { chain: part.chain, at }, step.heading, longest);
        let (gap, has_switches) = (gap_at(end), setting.onward.iter().any(|path| !path.switches.is_empty()));
        let is_unprotected = if part.role == Role::StationTrack {
            gap.ahead > FURTHEST_PROTECTION / 4.0 || !gap.has_end
        } else {
            gap.behind > FURTHEST_PROTECTION
        };
        let needs_one = gap.is_unmapped(longest) || setting.onward.is_empty() || (has_switches && is_unprotected);
        let exit = match surveyed {
            Some((_, signal)) if signal.is_marker => Exit::Marker,
            Some((chain, signal)) if self.take(chain, signal) => Exit::Signal(Provenance::Surveyed),
            None if !needs_one => Exit::Unsignalled,
            _ => Exit::Signal(Provenance::Inferred),
        };
        if part.role == Role::StationTrack {
            return (exit, Vec::new());
        }
        own.iter().for_each(|&signal| _ = self.take(part.chain, signal));
        let signal =
            |provenance, is_marker| Signal { at: 0, faces: Direction::only(step.heading), provenance, is_marker };
        let mut signals: Vec<_> = own.iter().map(|own| (own.at, signal(Provenance::Surveyed, own.is_marker))).collect();
        let bounds: Vec<_> = [start].into_iter().chain(own.iter().map(|signal| signal.at)).chain([end]).collect();
        for pair in
            bounds.windows(2).filter(|pair| setting.is_used && gap_at(pair[0].midpoint(pair[1])).is_unmapped(longest))
        {
            let blocks = ((pair[1] - pair[0]).abs() / self.spacing(part, setting.speed)).round().min(500.0);
            let at = |number: usize| pair[0] + (pair[1] - pair[0]) * number as f64 / blocks;
            signals.extend((1..blocks as usize).map(|number| (at(number), signal(Provenance::Inferred, false))));
        }
        (exit, signals)
    }

    /// Whether the signal had no place yet.
    fn take(&mut self, chain: ChainId, signal: BlockEnd) -> bool {
        self.used.insert((chain, signal.at.to_bits(), signal.faces))
    }

    /// Once every track is signalled: how many main signals on a part are left, and end no block.
    pub fn take_rest(&mut self, part: &Part) -> u16 {
        let parts = self.parts;
        let main = parts.chains.all[part.chain].signals_in(part.extent).filter(|signal| !signal.is_marker);
        main.filter(|&signal| self.take(part.chain, signal)).count().try_into().unwrap_or(u16::MAX)
    }

    /// In the order in which the train meets them.
    fn facing(&self, step: Step) -> Vec<BlockEnd> {
        let part = &self.parts.all[step.part];
        let all =
            self.parts.chains.all[part.chain].signals_in(part.extent).filter(|signal| signal.faces == step.heading);
        if far_end(step.heading) == 1 { all.collect() } else { all.rev().collect() }
    }

    fn spacing(&self, part: &Part, speed: u32) -> f64 {
        let usual = match self.parts.chains.all[part.chain].mode {
            Mode::Rail => (f64::from(speed) / 3.6 * BLOCK_TIME).clamp(BLOCK_LENGTHS[0], BLOCK_LENGTHS[1]),
            Mode::Metro | Mode::Tram => URBAN_BLOCK,
        };
        self.block_length.map_or(usual, |length| length.max(1).into())
    }
}

/// The metres from a spot back to the last signal for its trains, and on to the next, or to where the track ends.
struct Gap {
    behind: f64,
    ahead: f64,
    has_start: bool,
    has_end: bool,
}

impl Gap {
    fn around(chains: &Chains<'_>, spot: Spot, heading: Heading, limit: f64) -> Self {
        let search = |towards: Heading| {
            let mut covered = 0.0;
            for (chain, own, start) in chains.straight_on(spot, towards).take_while(|&(.., start)| start <= limit) {
                let (chain, faces) = (&chains.all[chain], if towards == heading { own } else { own.opposite() });
                let signals = chain.signals.iter().filter(|signal| signal.faces == faces);
                let distances =
                    signals.map(|signal| start + chain.along(own, signal.at)).filter(|&metres| metres >= 0.0);
                if let Some(nearest) = distances.min_by(f64::total_cmp) {
                    return (nearest, true);
                }
                covered = start + chain.length;
            }
            (covered, false)
        };
        let ((behind, has_start), (ahead, has_end)) = (search(heading.opposite()), search(heading));
        Self { behind, ahead, has_start, has_end }
    }

    fn is_unmapped(&self, longest: f64) -> bool {
        !(self.has_start || self.has_end) || self.behind + self.ahead > longest
    }
}

/// Ascending, short of both ends, and with one for each place.
pub fn merged(mut signals: Vec<Signal>, length: Metres) -> Vec<Signal> {
    signals.sort_by_key(|signal| signal.at);
    let mut merged: Vec<Signal> = Vec::with_capacity(signals.len());
    for signal in signals {
        let at = signal.at.min(length.saturating_sub(1)).max(merged.last().map_or(1, |last| last.at + 1));
        let pairs_with = |last: &&mut Signal| {
            last.faces == signal.faces.seen_heading(Heading::Up)
                && (last.provenance, last.is_marker) == (signal.provenance, signal.is_marker)
                && f64::from(at - last.at) <= AT_EXIT
        };
        match merged.last_mut().filter(pairs_with) {
            Some(last) => last.faces = Direction::Both,
            None => merged.extend((at < length).then_some(Signal { at, ..signal })),
        }
    }
    merged
}
