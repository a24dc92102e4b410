//! Disruptions that touch no train, which is usually a slip in typing their place or time.

use super::lowering::{Context, Present};
use super::{
    Call, DAY, Disruption, Effect, Inventory, Level, Place, Resource, Scenario, Seconds, SectionId, Time, TrainId,
    Window,
};

/// A window further than this from every train is not moved to another day for the sake of a late one.
const LONGEST_DELAY: Seconds = 2 * 3600;

impl Scenario {
    /// The position of each disruption that is switched on but touches no train as forecast, with a
    /// sentence that says so.
    pub(crate) fn idle_disruptions(&self) -> Vec<(usize, String)> {
        let sentence = |effect: &Effect| {
            let hint = match effect {
                Effect::Closure { place, .. }
                    if place.crossing.is_none() && self.network.section(place.section).tracks.is_empty() =>
                {
                    " The point has no tracks of its own, so close a line that leads to it."
                }
                _ => "",
            };
            format!(
                "This disruption touches no train, unless one runs later than forecast: {}.{hint}",
                effect.describe(self)
            )
        };
        let (active, workings) = (self.disruptions.iter().enumerate(), std::cell::LazyCell::new(|| self.workings()));
        let is_idle = |&(index, disruption): &(usize, &Disruption)| match disruption.effect {
            _ if !disruption.active => false,
            Effect::LateStart { train, by } => by == 0 || self.trains[train].cancelled || self.has_left(train),
            _ => !self.touches_a_train(index, &workings),
        };
        active.filter(is_idle).map(|(index, disruption)| (index, sentence(&disruption.effect))).collect()
    }

    /// Clock times do not say which day they mean. A window that touches no train as it is written
    /// moves a day on, or over the midnight before, if it touches one there. If it touches none on any
    /// day, it goes to the day on which trains are booked nearest, since a delayed one may meet it.
    pub(crate) fn on_service_day(&self, effect: Effect) -> Effect {
        let Some((place, Some(window))) = effect.extent() else { return effect };
        if !(0..DAY).contains(&window.from.0) || window.length() > DAY {
            return effect;
        }
        let workings = self.workings();
        let moved = |by| {
            let mut effect = effect.clone();
            if let Some((_, own)) = effect.extent_mut() {
                *own = Some(window.shifted(by));
            }
            effect
        };
        let touches = |&by: &Seconds| {
            let mut trial = self.clone();
            trial.disruptions.push(moved(by).into());
            trial.touches_a_train(self.disruptions.len(), &workings)
        };
        let distance =
            |&by: &Seconds| workings.iter().filter_map(|own| self.distance(own, place, window.shifted(by))).min();
        let shifts = [0, DAY].into_iter().chain((window.to > Time(DAY)).then_some(-DAY));
        let nearest = || shifts.clone().min_by_key(distance).filter(|by| distance(by) <= Some(LONGEST_DELAY));
        moved(shifts.clone().find(touches).or_else(nearest).unwrap_or(0))
    }

    fn has_left(&self, train: TrainId) -> bool {
        self.trains[train].actual.as_ref().is_some_and(|run| Some(run.departure()) <= self.now)
    }

    fn touches_a_train(&self, disruption: usize, workings: &[Vec<TrainId>]) -> bool {
        let effect = &self.disruptions[disruption].effect;
        let Some((place, window)) = effect.extent() else { return true };
        let (window, inventory) = (window.unwrap_or(Window::ALWAYS), &Inventory::of(&self.network));
        let context = Context { scenario: self, inventory, level: Level::Block, present: &Present::default() };
        // Those booked nearest to the window come first, so that the search usually ends at once.
        let passing = workings.iter().filter_map(|working| Some((self.distance(working, place, window)?, working)));
        let mut passing: Vec<_> = passing.collect();
        passing.sort_unstable();
        passing.into_iter().any(|(_, working)| match effect {
            Effect::Closure { .. } => context.forecast(working).steps.iter().any(|step| {
                let closed = match step.resource {
                    Resource::Block(track, block) => place.covers(&self.network, track, block),
                    Resource::Crossing(point, index) => place == Place::crossing(point, index),
                    Resource::Track(_) => false,
                };
                closed && step.blocked.overlap(window).is_some()
            }),
            _ => context.is_slowed_by(working, disruption),
        })
    }

    /// How far from a window the timetable has a working at a place, if it comes there.
    fn distance(&self, working: &[TrainId], place: Place, window: Window) -> Option<Seconds> {
        let here = |call: &&Call| match place.section {
            SectionId::At(point) => call.point == point,
            SectionId::Line(line) => call.leg.is_some_and(|leg| leg.line == line),
        };
        let calls = working.iter().flat_map(|&train| &self.trains[train].calls).filter(here);
        calls.map(|call| (window.from - call.arrival).max(call.arrival - window.to).max(0)).min()
    }
}
