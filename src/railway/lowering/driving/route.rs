//! One way through a working's operations, with the position of the head at each.

use std::ops::Range;

use crate::dispatch::Operation;
use crate::dynamics::Halting;
use crate::railway::lowering::Context;
use crate::railway::lowering::course::{Course, Mark, Phase};
use crate::railway::lowering::itinerary::Stage;
use crate::railway::running::length_of;
use crate::railway::{Level, Metres, Resource, Seconds, TrackId};

pub struct Route<'a> {
    pub context: Context<'a>,
    pub events: Vec<Event<'a>>,
    /// So many of them have happened by now.
    pub past: usize,
}

/// The start of an operation.
#[derive(Clone, Copy)]
pub struct Event<'a> {
    pub op: &'a Operation,
    pub mark: Mark,
    pub stage: &'a Stage,
    /// The metres that the head has run.
    pub position: u64,
    /// The least that the operation takes, or would have taken if it were not past.
    pub duration: Seconds,
}

/// When a resource is free again.
#[derive(Clone, Copy, Debug)]
pub struct Clearing {
    /// How far the head runs on from the event that ends the hold, until the rear is out.
    pub beyond: Metres,
    /// The release, and the next train's set-up and sighting.
    pub then: Seconds,
}

impl Event<'_> {
    pub fn moves(&self) -> bool {
        matches!(self.mark.phase, Phase::Enter | Phase::Run)
    }

    pub fn track(&self) -> TrackId {
        self.stage.stretch.on(self.mark.track)
    }
}

impl<'a> Route<'a> {
    pub fn new(
        context: Context<'a>,
        course: &'a Course,
        operations: &'a [Operation],
        way: impl Iterator<Item = usize>,
    ) -> Self {
        // The stage that the head last moved in, where that starts and ends, and the far end of the head's block.
        let (mut within, mut start, mut end, mut far) = (None, 0, 0, 0);
        let (mut events, mut past) = (Vec::with_capacity(way.size_hint().0), 0);
        for index in way {
            let (op, mark) = (&operations[index], course.marks[index]);
            let mut event =
                Event { op, mark, stage: &course.stages[mark.stage], position: far, duration: op.min_duration };
            if event.moves() {
                if within.replace(mark.stage) != Some(mark.stage) {
                    (start, end) = (end, end + u64::from(length_of(&context.scenario.network, event.stage.section())));
                }
                let extent = context.extent(event.stage, event.track(), mark.block);
                [event.position, far] = extent.map(|share| start + (share * (end - start) as f64).round() as u64);
            }
            if index < course.current() && mark.phase == Phase::Run {
                event.duration = context.block_times(event.stage, event.track(), mark.block).duration;
            }
            past += usize::from(course.past.is_some() && index <= course.current());
            events.push(event);
        }
        Self { context, events, past }
    }

    /// Its events in groups: each from a departure to the next arrival, or else one at which the train stands.
    pub fn groups(&self) -> impl Iterator<Item = Range<usize>> {
        let group = |first: usize| {
            let rest = self.events.get(first..).filter(|rest| !rest.is_empty())?;
            let runs_on = |event: &&Event<'_>| event.moves() || matches!(event.mark.phase, Phase::Gate { .. });
            let moving = if rest[0].moves() { rest.iter().take_while(runs_on).count() } else { 0 };
            Some(first..first + (moving + 1).min(rest.len()))
        };
        std::iter::successors(group(0), move |before| group(before.end))
    }

    /// At the far end of the block that the head is in.
    pub fn halting_after(&self, event: &Event<'_>) -> Halting {
        let (context, track) = (self.context, event.track());
        let block = context.block_number(event.stage, track, event.mark.block);
        let has_signal = context.level == Level::Section
            || context.scenario.network.track(track).stops_after(block, event.stage.stretch.heading);
        match (has_signal, event.stage.is_line()) {
            (false, _) => Halting::Unsignalled,
            (true, true) => Halting::OpenLine,
            (true, false) => Halting::Station,
        }
    }

    /// For a block or a crossing that a moving train lets go of at an event. What is past has cleared as the problem says.
    pub fn clearing(&self, event: usize, resource: usize) -> Option<Clearing> {
        let Context { scenario, inventory, level, .. } = self.context;
        let (here, resource) = (&self.events[event], *inventory.resources().get(resource)?);
        if level == Level::Section || event < self.past || !here.moves() || matches!(resource, Resource::Track(_)) {
            return None;
        }
        let far_end = (0..event).rev().find_map(|own| self.far_end(own, resource))?;
        let rear_out = far_end + u64::from(scenario.class_of(here.stage.train).length);
        let signal = self.events[event..].iter().find(|next| next.position > here.position)?.position;
        let signalling = scenario.network.signalling_of(resource.section());
        let beyond = (rear_out.clamp(here.position, signal) - here.position) as Metres;
        Some(Clearing { beyond, then: signalling.release + signalling.lead() })
    }

    /// Where the head left a resource, if it did at this event. All that a train stood on ends where it reversed.
    fn far_end(&self, index: usize, resource: Resource) -> Option<u64> {
        let (event, network) = (&self.events[index], &self.context.scenario.network);
        let reverses = event.stage.stretch.reverses && matches!(event.mark.phase, Phase::Dwell | Phase::Turn);
        let locks = |point, crossing| {
            let from = self.events[index.checked_sub(1)?];
            let enters = from.mark.stage != event.mark.stage && event.stage.stretch.entry == point;
            Some(enters && event.stage.stretch.joins(network, from.track(), event.mark.track)?.contains(&crossing))
        };
        match resource {
            _ if reverses => Some(event.position),
            Resource::Crossing(point, crossing) => locks(point, crossing)?.then_some(event.position),
            _ if event.mark.phase == Phase::Enter || !event.mark.is_on_network() => None,
            _ => (self.context.head(event.stage, event.mark) == resource).then(|| self.events[index + 1].position),
        }
    }
}
