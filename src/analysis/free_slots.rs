//! How far a train can be moved in time without a conflict.
//!
//! An edit that is scaled by a shift moves each edge of each blocking time at some rate, which one trial measures.
//! Each pair of a moving step and another train's hold then forbids one interval of shifts, and the free slots lie
//! between those intervals. The rates hold only until a turn-round or a slowdown takes effect, so the ends of each
//! slot are laid out in full, and moved in until they are clear. The cost is that of sorting the holds in reach, and of
//! a few forecasts of the moved workings for each slot.

use rustc_hash::FxHashMap;

use super::Survey;
use crate::railway::{Edit, Scenario, Seconds, Stairway, Step, TrainId, Window};

/// The shift with which the rates are measured.
const TRIAL: Seconds = 10;
/// Only this many slots are returned: the nearest.
const MOST_SLOTS: usize = 80;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FreeSlots {
    /// The least and the greatest shift of each, in ascending order.
    pub slots: Vec<[Seconds; 2]>,
    /// The shifts that just clear one other train, whatever they do to the rest.
    pub touches: Vec<Seconds>,
}

/// A step, with whether its start and its end move.
struct Moving<'a> {
    step: &'a Step,
    moves: [bool; 2],
}

struct Search<'a> {
    survey: &'a Survey,
    /// Without its plans, which each edit would copy.
    scenario: Scenario,
    workings: Vec<usize>,
    edit: &'a dyn Fn(Seconds) -> Edit,
}

impl FreeSlots {
    /// For an edit of some trains of a forecast, at the shifts within a range.
    pub fn of(survey: &Survey, trains: &[TrainId], edit: &dyn Fn(Seconds) -> Edit, range: [Seconds; 2]) -> Self {
        let mut workings: Vec<_> = trains.iter().filter_map(|&train| survey.working_of(train)).collect();
        workings.sort_unstable();
        workings.dedup();
        let search =
            Search { survey, scenario: Scenario { plans: Vec::new(), ..survey.scenario().clone() }, workings, edit };
        let Some(steps) = [TRIAL, -TRIAL].into_iter().find_map(|by| search.rates(by)) else { return Self::default() };
        let mut forbidden = search.forbidden(&steps, range);
        let mut of_trains: FxHashMap<_, [Seconds; 2]> = FxHashMap::default();
        for &([before, after], other) in &forbidden {
            let own = of_trains.entry(other).or_insert([before, after]);
            *own = [own[0].min(before), own[1].max(after)];
        }
        let mut touches: Vec<_> =
            of_trains.into_values().flatten().filter(|by| (range[0]..=range[1]).contains(by)).collect();

        forbidden.sort_unstable();
        let (mut slots, mut free_from) = (Vec::new(), range[0]);
        for [before, after] in forbidden.into_iter().map(|(shifts, _)| shifts).chain([[range[1], Seconds::MAX]]) {
            slots.extend((free_from <= before.min(range[1])).then_some([free_from, before.min(range[1])]));
            free_from = free_from.max(after);
        }
        slots.sort_by_key(|&[least, most]| 0.clamp(least, most).abs());
        let mut slots: Vec<_> =
            slots.into_iter().take(MOST_SLOTS).filter_map(|slot| search.confirm(&steps, slot)).collect();
        slots.sort_unstable();
        slots.dedup();
        touches.extend(slots.iter().flatten().filter(|by| !range.contains(by)));
        touches.sort_unstable();
        touches.dedup();
        Self { slots, touches }
    }
}

impl<'a> Search<'a> {
    fn present(&self) -> impl Iterator<Item = &'a Step> {
        self.workings.iter().flat_map(|&working| &self.survey.stairways()[working].steps)
    }

    /// The steps after a shift, unless the edit is refused or changes what they are.
    fn shifted(&self, by: Seconds) -> Option<Vec<Step>> {
        let (survey, edited) = (self.survey, self.scenario.edited(&(self.edit)(by)).ok()?.scenario);
        let lay_out = |&working: &usize| {
            let trains: Vec<_> = survey.stairways()[working].runs.iter().map(|(train, _)| *train).collect();
            Stairway::forecast(&edited, survey.inventory(), survey.level(), &trains).steps
        };
        let steps: Vec<_> = self.workings.iter().flat_map(lay_out).collect();
        steps.iter().map(|step| step.number).eq(self.present().map(|step| step.number)).then_some(steps)
    }

    /// `None` if nothing moves that way.
    fn rates(&self, by: Seconds) -> Option<Vec<Moving<'a>>> {
        let moving = |(step, moved): (&'a Step, Step)| {
            let moves =
                [moved.blocked.from - step.blocked.from, moved.blocked.to - step.blocked.to].map(|own| own == by);
            Moving { step, moves }
        };
        let steps: Vec<_> = self.present().zip(self.shifted(by)?).map(moving).collect();
        steps.iter().any(|own| own.moves.contains(&true)).then_some(steps)
    }

    /// The blocking times of other workings, and the closures, that overlap a window on a step's resource.
    fn obstacles<'s>(&'s self, step: &'s Step, window: Window) -> impl Iterator<Item = (Window, Option<TrainId>)> + 's {
        let holds = self.survey.holds(step.number, window).filter(|hold| !self.workings.contains(&hold.working()));
        let closed = self
            .survey
            .closed()
            .get(&step.number)
            .into_iter()
            .flatten()
            .filter(move |own| own.overlap(window).is_some());
        let trains = holds
            .map(|hold| self.survey.step(hold))
            .filter(|other| !self.survey.are_coupled([step, other]))
            .map(|other| (other.blocked, Some(other.train)));
        trains.chain(closed.map(|&closed| (closed, None)))
    }

    /// Open intervals of shifts, each with the train that forbids it.
    fn forbidden(&self, steps: &[Moving<'_>], range: [Seconds; 2]) -> Vec<([Seconds; 2], Option<TrainId>)> {
        let mut forbidden = Vec::new();
        for &Moving { step, moves: [starts, ends] } in steps.iter().filter(|own| own.moves.contains(&true)) {
            let Window { from, to } = step.blocked;
            let reach =
                Window { from: if starts { from + range[0] } else { from }, to: if ends { to + range[1] } else { to } };
            forbidden.extend(self.obstacles(step, reach).map(|(other, train)| {
                let before = if ends { other.from - to } else { Seconds::MIN };
                ([before, if starts { other.to - from } else { Seconds::MAX }], train)
            }));
        }
        forbidden
    }

    /// Whether a shift really moves the steps as their rates say, and leaves all that it moves clear.
    fn is_free(&self, steps: &[Moving<'_>], by: Seconds) -> bool {
        let is_clear = |(own, moved): (&Moving<'_>, &Step)| {
            let stays = !own.moves.contains(&true) && moved.blocked == own.step.blocked;
            let follows = own.moves != [true; 2] || moved.blocked.from == own.step.blocked.from + by;
            stays || (follows && self.obstacles(moved, moved.blocked).next().is_none())
        };
        self.shifted(by).is_some_and(|moved| steps.iter().zip(&moved).all(is_clear))
    }

    /// The part of a slot that is really free, around its shift that is nearest to none.
    fn confirm(&self, steps: &[Moving<'_>], slot: [Seconds; 2]) -> Option<[Seconds; 2]> {
        let nearest = Some(0.clamp(slot[0], slot[1])).filter(|&by| self.is_free(steps, by))?;
        Some(slot.map(|end| {
            if end == nearest || self.is_free(steps, end) {
                return end;
            }
            let (mut free, mut taken) = (nearest, end);
            while (taken - free).abs() > 1 {
                let middle = free.midpoint(taken);
                *if self.is_free(steps, middle) { &mut free } else { &mut taken } = middle;
            }
            free
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::bundled;
    use crate::railway::Level;

    fn forecast(name: &str) -> Survey {
        Survey::forecast(&bundled::find(name).unwrap().load().unwrap(), Level::Block)
    }

    fn shift(train: TrainId) -> impl Fn(Seconds) -> Edit {
        move |by| Edit::Shift { trains: vec![train], by }
    }

    #[test]
    fn the_second_train_is_free_a_minimum_headway_before_or_after_the_first() {
        // It leaves 120 s after the first, and the minimum headway is 185 s.
        let found = FreeSlots::of(&forecast("stairway-basics"), &[1.into()], &shift(1.into()), [-600, 600]);
        assert_eq!(found, FreeSlots { slots: vec![[-600, -305], [65, 600]], touches: vec![-305, 65] });
    }

    #[test]
    fn no_shift_in_a_slot_gives_the_train_a_conflict_even_with_turn_rounds() {
        let (survey, mut tried) = (forecast("london-bridge-peak"), 0);
        for train in survey.scenario().running().step_by(7) {
            for [least, most] in FreeSlots::of(&survey, &[train], &shift(train), [-1800, 1800]).slots {
                for by in [least, least.midpoint(most), most] {
                    let mut moved = survey.clone();
                    moved.update(&survey.scenario().edited(&shift(train)(by)).unwrap().scenario);
                    assert_eq!(moved.conflicts(), [], "{train:?} by {by}");
                    tried += 1;
                }
            }
        }
        assert!(tried > 10);
    }
}
