//! What a train holds in one place, and how long each part stays blocked once it moves on.

use smallvec::{SmallVec, smallvec};

use super::block_times::{BlockTimes, NOISE};
use super::course::Position;
use super::forks::Forks;
use super::itinerary::Stage;
use super::{Context, Level};
use crate::dispatch::Use;
use crate::railway::{Resource, Seconds, SectionId, Signalling, TrackId};

/// In seconds a metre. A slower last run hides a wait, and says nothing of how the train leaves the network.
const SLOWEST_EXIT: f64 = 1.0 / 3.0;

/// One block on one route.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    pub stage: u32,
    pub block: u16,
    pub track: u16,
    /// The track before, while the move from it locks a crossing.
    pub over: Option<u16>,
    /// What coming onto it adds to the objective, until that is paid.
    pub price: u32,
}

pub type Slots = SmallVec<[Slot; 4]>;

impl Slot {
    /// Within what a problem may state.
    pub fn price(cost: i64) -> u32 {
        cost.clamp(0, 1_000_000_000) as u32
    }

    pub fn position(self) -> Position {
        Position { stage: self.stage as usize, block: self.block.into() }
    }
}

/// The blocks along a working's stages.
pub struct Way<'a> {
    pub context: Context<'a>,
    pub stages: &'a [Stage],
    pub forks: &'a Forks,
}

impl Way<'_> {
    pub fn stage(&self, slot: Slot) -> &Stage {
        &self.stages[slot.stage as usize]
    }

    fn track(&self, slot: Slot) -> TrackId {
        self.stage(slot).stretch.on(slot.track.into())
    }

    pub fn times(&self, slot: Slot) -> BlockTimes {
        self.context.block_times(self.stage(slot), self.track(slot), slot.block.into())
    }

    pub fn signalling(&self, slot: Slot) -> Signalling {
        self.context.scenario.network.signalling_of(self.stage(slot).section())
    }

    pub fn ends_stage(&self, slot: Slot) -> bool {
        usize::from(slot.block) + 1 == self.context.blocks(self.track(slot))
    }

    /// Whether nothing beyond is claimed until the head leaves: it ends at a stop or a holding signal.
    pub fn ends_approach(&self, slot: Slot) -> bool {
        let Context { scenario, inventory, .. } = self.context;
        self.ends_stage(slot)
            && (self.stage(slot).stop.is_some()
                || (inventory.ends_at_holding_signal(&scenario.network, self.track(slot)) && self.ends_at_signal(slot)))
    }

    fn ends_at_signal(&self, slot: Slot) -> bool {
        let (stage, track) = (self.stage(slot), self.track(slot));
        let block = self.context.block_number(stage, track, slot.block.into());
        self.context.scenario.network.track(track).stops_after(block, stage.stretch.heading)
    }

    /// Whether a train that has claimed these blocks, from its head on, claims the next as well.
    pub fn claims_next(&self, claimed: &[Slot], next: Slot) -> bool {
        let signals = claimed.iter().filter(|&&slot| self.ends_at_signal(slot)).count();
        signals <= self.signalling(next).aspects.approach_blocks() || !self.ends_at_signal(claimed[claimed.len() - 1])
    }

    fn reverses(&self, slot: Slot) -> bool {
        self.stage(slot).stretch.reverses && self.ends_stage(slot)
    }

    /// The planning headway on entering, at block level.
    pub fn headway(&self, slot: Slot) -> Option<Seconds> {
        if slot.block == 0 && self.context.level == Level::Block { self.signalling(slot).headway } else { None }
    }

    fn length(&self, slot: Slot) -> f64 {
        let [from, to] = self.context.extent(self.stage(slot), self.track(slot), slot.block.into());
        (to - from) * self.context.scenario.network.running_length(self.stage(slot).section())
    }

    fn train_length(&self, slot: Slot) -> f64 {
        self.context.scenario.class_of(self.stage(slot).train).length.into()
    }

    /// Whether the whole train is in the block when its head is at the far end.
    pub fn fits(&self, slot: Slot) -> bool {
        self.train_length(slot) - self.length(slot) < NOISE
    }

    /// The seconds a metre at which the head runs through a block, and so the tail clears what is behind.
    fn pace(&self, slot: Slot) -> f64 {
        let stage = self.stage(slot);
        let is_slowed = !stage.slowdowns.is_empty() || !stage.restrictions.is_empty();
        if stage.driven.is_some() || !(is_slowed || self.context.is_slower(stage, self.track(slot))) {
            return stage.pace;
        }
        let times = self.times(slot);
        stage.pace + (times.duration - times.planned) as f64 / self.length(slot)
    }

    /// The least seconds in which a driven head runs so far into a block. Driving a plan then finds the real ones.
    fn driven_clearing(&self, slot: Slot, overhang: f64) -> Option<Seconds> {
        let part = self.stage(slot).driven.as_ref()?;
        let entry = f64::from(part.at(self.context.extent(self.stage(slot), self.track(slot), slot.block.into())[0]));
        let curve = &part.non_stop.quickest.curve;
        Some((curve.leaving(entry + overhang).time - curve.leaving(entry).time) as Seconds)
    }

    /// Whether the tail clears at the same times, whichever of two parallel blocks the head enters.
    pub fn clear_alike(&self, a: Slot, b: Slot) -> bool {
        self.context.level == Level::Section
            || (self.pace(a) == self.pace(b) && ((self.fits(a) && self.fits(b)) || self.length(a) == self.length(b)))
    }

    /// The crossings that the move onto a slot locks, or `None` if there is no such move.
    fn locks(&self, slot: Slot, from: u16) -> Option<&[usize]> {
        let before = self.stages[self.forks.before(slot.stage as usize)].stretch.on(from.into());
        self.stage(slot).joins(&self.context.scenario.network, before, slot.track.into())
    }

    /// The first block of a stage on one of its tracks, for a train that comes from a slot or onto the network.
    pub fn first_slot(&self, from: Option<Slot>, stage: usize, track: usize) -> Slot {
        let from = from.map(|slot| (self.stage(slot), usize::from(slot.track)));
        let price = self.forks.cost(stage) + self.context.price_of_move(from, &self.stages[stage], track);
        Slot { stage: stage as u32, block: 0, track: track as u16, over: None, price: Slot::price(price) }
    }

    pub fn next_slots(&self, slot: Slot) -> Slots {
        if !self.ends_stage(slot) {
            return smallvec![Slot { block: slot.block + 1, over: None, price: 0, ..slot }];
        }
        // A forecast follows the planned tracks even where they do not join. That is reported apart.
        let is_given = |next: &Stage, track: usize| match self.forks.stages.is_empty() {
            true => next.tracks.len() == 1 && self.stage(slot).tracks.len() == 1,
            false => (slot.stage as usize) < self.forks.given && track == next.tracks[0],
        };
        let onto = |stage: usize, track: usize| {
            let onward = self.first_slot(Some(slot), stage, track);
            let locks = self.locks(onward, slot.track).or(is_given(&self.stages[stage], track).then_some(&[]))?;
            Some(Slot {
                over: (self.context.level == Level::Block && !locks.is_empty()).then_some(slot.track),
                ..onward
            })
        };
        let mut slots = Slots::new();
        for stage in self.forks.onward(slot.stage as usize, self.stages.len()) {
            slots.extend(self.stages[stage].tracks.iter().filter_map(|&track| onto(stage, track)));
        }
        slots
    }

    /// Lets go of what the tail has left when the head is at the far end of its block. Returns the
    /// rest, and the head's place in it.
    pub fn without_cleared(&self, mut slots: Slots, head: usize) -> (Slots, usize) {
        let mut tail = head;
        let mut overhang = self.train_length(slots[head]) - self.length(slots[head]);
        while tail > 0 && overhang > NOISE {
            tail -= 1;
            if self.reverses(slots[tail]) {
                // All that a train stood on is cleared together, once it has run its own length the other way.
                return (slots, head);
            }
            overhang -= self.length(slots[tail]);
        }
        if tail < head && overhang <= NOISE {
            slots[tail].over = None;
        }
        slots.drain(..tail);
        (slots, head - tail)
    }

    /// What a train on these slots holds, until its head moves into `next` or off the network.
    ///
    /// The problem has no time before a claim, so set-up and sighting count after the release.
    pub fn holds(&self, slots: &[Slot], head: usize, is_entering: bool, next: Option<Slot>) -> SmallVec<[Use; 3]> {
        let Context { scenario, inventory, level, .. } = self.context;
        let hold = |resource, release| Use { resource: inventory.number(resource), release };
        let mut uses = SmallVec::<[Use; 3]>::new();
        if level == Level::Section {
            let mut since = 0;
            for &slot in slots.iter().rev() {
                uses.push(hold(Resource::Track(self.track(slot)), (self.stage(slot).headway - since).max(0)));
                since += self.stage(slot).min_run;
            }
            return distinct(uses);
        }

        let pace = next.map_or_else(|| self.stage(slots[head]).pace.min(SLOWEST_EXIT), |next| self.pace(next));
        let release = |section: SectionId, overhang: f64| {
            let signalling = scenario.network.signalling_of(section);
            let driven = next.and_then(|next| self.driven_clearing(next, overhang.max(0.0)));
            driven.unwrap_or_else(|| (overhang.max(0.0) * pace + NOISE).round() as Seconds)
                + signalling.release
                + signalling.lead()
        };
        if is_entering && let Some(headway) = self.headway(slots[head]) {
            uses.push(hold(Resource::Track(self.track(slots[head])), headway));
        }
        let (mut overhang, mut has_reversed) = (self.train_length(next.unwrap_or(slots[head])), false);
        for (position, &slot) in slots.iter().enumerate().rev() {
            let (stage, track) = (self.stage(slot), self.track(slot));
            let block = Resource::Block(track, self.context.block_number(stage, track, slot.block.into()));
            uses.push(hold(block, release(track.section, overhang)));
            if position < head || (position == head && !is_entering) {
                has_reversed |= self.reverses(slot);
                overhang -= if has_reversed { 0.0 } else { self.length(slot) };
            }
            let (crossings, point) = (slot.over.and_then(|from| self.locks(slot, from)), stage.stretch.entry);
            let crossing = |&index| hold(Resource::Crossing(point, index), release(SectionId::At(point), overhang));
            uses.extend(crossings.unwrap_or_default().iter().map(crossing));
        }
        distinct(uses)
    }
}

/// A train that reverses may cover a resource twice. The longer release counts.
fn distinct(mut uses: SmallVec<[Use; 3]>) -> SmallVec<[Use; 3]> {
    uses.sort_by_key(|held| (held.resource, -held.release));
    uses.dedup_by_key(|held| held.resource);
    uses
}
