//! Regulation: the measures that a plan may or must take, and what counts in its score.

use std::sync::Arc;

use crate::railway::{
    Call, ClassId, Heading, MeasureKind, Obstacle, PointId, Scenario, Seconds, SectionId, Stretch, TrainId,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Regulation {
    pub permits: Vec<Permit>,
    pub directives: Vec<Directive>,
    /// In km/h.
    pub wrong_line_speed: u32,
    /// The delay that a train's leaving its planned tracks counts for.
    pub track_change_cost: Seconds,
    pub scoring: Scoring,
}

/// Where a train's lateness counts in the objective. See [`Scenario::set_scoring`](crate::Scenario::set_scoring).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[non_exhaustive]
pub enum Scoring {
    /// At its destination, and at the calls that its timetable marks.
    #[default]
    Marked,
    /// At its destination alone.
    Destination,
    /// At every stop, since passengers get off on the way.
    EveryStop,
}

/// A measure that plans may take. That of a class goes before that of the whole scenario.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Permit {
    pub kind: MeasureKind,
    pub class: Option<ClassId>,
    /// The delay to the train that it counts for.
    pub cost: Seconds,
}

/// The planner orders one train to take a measure, or forbids it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Directive {
    pub train: TrainId,
    pub kind: MeasureKind,
    /// The stop, or where the wrong line begins. With none, it is about the whole run.
    pub at: Option<PointId>,
    pub is_ordered: bool,
}

impl Default for Regulation {
    fn default() -> Self {
        Self {
            permits: Vec::new(),
            directives: Vec::new(),
            wrong_line_speed: 60,
            track_change_cost: 0,
            scoring: Scoring::default(),
        }
    }
}

impl Regulation {
    /// Whether any plan could take a measure.
    pub fn has_measures(&self) -> bool {
        !self.permits.is_empty() || self.directives.iter().any(|directive| directive.is_ordered)
    }

    /// Takes the place of any permit for the same kind and class.
    pub fn permit(&mut self, permit: Permit) {
        self.permits.retain(|old| (old.kind, old.class) != (permit.kind, permit.class));
        self.permits.push(permit);
    }

    /// Takes the place of whatever it repeats or contradicts.
    pub fn direct(&mut self, directive: Directive) {
        self.directives.retain(|&old| !directive.replaces(old));
        self.directives.push(directive);
    }

    /// The directives on one train and kind.
    pub fn directives_on(&self, train: TrainId, kind: MeasureKind) -> impl Iterator<Item = &Directive> {
        self.directives.iter().filter(move |own| (own.train, own.kind) == (train, kind))
    }

    /// Whether a measure is ordered or forbidden at a point, if either. What names the point goes first.
    pub fn directive_at(&self, train: TrainId, kind: MeasureKind, point: PointId) -> Option<bool> {
        let covering = self.directives_on(train, kind).filter(|own| own.at.is_none_or(|at| at == point));
        covering.max_by_key(|own| own.at.is_some()).map(|own| own.is_ordered)
    }

    pub fn orders(&self, train: TrainId, kind: MeasureKind) -> bool {
        self.directives_on(train, kind).any(|own| own.is_ordered)
    }
}

impl Directive {
    fn replaces(self, old: Self) -> bool {
        let are_orders = self.is_ordered && old.is_ordered;
        // A train ends in one place, and one that is cancelled does nothing else.
        let clashes = match (self.kind, old.kind) {
            (MeasureKind::Cancel, _) | (_, MeasureKind::Cancel) => are_orders,
            (kind, other) => are_orders && kind == MeasureKind::ShortTurn && kind == other,
        };
        self.train == old.train && (clashes || (self.kind == old.kind && (self.at.is_none() || self.at == old.at)))
    }

    /// Why it makes no sense, if it does not.
    pub fn fault(self, scenario: &Scenario) -> Option<String> {
        let (train, point) = (&scenario.trains[self.train], self.at?);
        let (name, place) = (&train.name, &scenario.network.points[point].name);
        // An adopted plan has left the train ending or passing there.
        let is_named = train.only_call_at(point).is_some_and(|call| match self.kind {
            MeasureKind::SkipStop => call > 0 && call + 1 < train.calls.len(),
            _ => call > 0 && train.calls[call].stops(),
        });
        match self.kind {
            MeasureKind::Cancel => Some("a train is cancelled as a whole, and a short-turn ends it early".into()),
            _ if train.calls.iter().all(|call| call.point != point) => Some(format!("{name} does not come to {place}")),
            MeasureKind::WrongLine => None,
            _ => (!is_named).then(|| format!("{place} is not a stop on the way that {name} makes just once")),
        }
    }

    pub fn describe(self, scenario: &Scenario) -> String {
        let (train, verb) = (&scenario.trains[self.train].name, if self.is_ordered { "must" } else { "must not" });
        let at = self.at.map(|point| &scenario.network.points[point].name);
        let what = match (self.kind, at) {
            (MeasureKind::Cancel, _) => "be cancelled".into(),
            (MeasureKind::ShortTurn, Some(at)) => format!("turn at {at}"),
            (MeasureKind::ShortTurn, None) => "turn short".into(),
            (MeasureKind::SkipStop, Some(at)) => format!("skip {at}"),
            (MeasureKind::SkipStop, None) => "skip its stops".into(),
            (MeasureKind::WrongLine, Some(at)) => format!("take the wrong line at {at}"),
            (MeasureKind::WrongLine, None) => "take the wrong line".into(),
        };
        format!("{train} {verb} {what}")
    }
}

impl Scenario {
    fn permit_for(&self, train: TrainId, kind: MeasureKind) -> Option<&Permit> {
        let class = self.trains[train].class;
        let covering = |own: &&Permit| own.kind == kind && own.class.is_none_or(|own| own == class);
        self.regulation.permits.iter().filter(covering).max_by_key(|own| own.class.is_some())
    }

    /// Whether the planner lets a train take a measure at a point.
    pub(crate) fn allows(&self, train: TrainId, kind: MeasureKind, point: PointId) -> bool {
        self.regulation.directive_at(train, kind, point).unwrap_or_else(|| self.permit_for(train, kind).is_some())
    }

    /// What a measure adds to the objective. Even a train whose delay does not count pays for one.
    pub(crate) fn price(&self, train: TrainId, kind: MeasureKind) -> i64 {
        self.weighted(train, self.permit_for(train, kind).map_or(kind.usual_cost(), |permit| permit.cost))
    }

    /// What a change of platform or line adds to the objective.
    pub(crate) fn track_change_price(&self, train: TrainId) -> i64 {
        self.weighted(train, self.regulation.track_change_cost)
    }

    fn weighted(&self, train: TrainId, delay: Seconds) -> i64 {
        delay * i64::from(self.weight_of(train).max(1))
    }

    /// Whether lateness counts at a call on the way.
    pub(crate) fn counts_lateness(&self, call: &Call) -> bool {
        match self.regulation.scoring {
            Scoring::Marked => call.counted,
            Scoring::Destination => false,
            Scoring::EveryStop => call.counted || call.stops(),
        }
    }

    /// Has a train run through a stop. Its lateness there still counts, if it did.
    pub(crate) fn skip_stop(&mut self, id: TrainId, call: usize) {
        let counted = self.counts_lateness(&self.trains[id].calls[call]);
        let train = Arc::make_mut(&mut self.trains[id]);
        train.calls[call].counted |= counted;
        train.skip(call, &self.classes[train.class], &self.network);
    }

    /// The least time between a train's arrival and the departure of one that a measure has it form.
    pub(crate) fn least_turn_round(&self, id: TrainId, turns_short: bool) -> Seconds {
        let booked = self.trains[id].forms.map_or(0, |turn| turn.minimum);
        if turns_short { booked.max(self.class_of(id).reversing) } else { booked }
    }

    /// Forgets the directives on places to which their trains no longer come as they did.
    pub(crate) fn drop_broken_directives(&mut self) {
        let directives = std::mem::take(&mut self.regulation.directives).into_iter();
        self.regulation.directives = directives.filter(|directive| directive.fault(self).is_none()).collect();
    }

    /// For the study of a timetable as it is booked.
    pub(crate) fn without_measures(&self) -> Self {
        let mut plain = self.clone();
        plain.regulation.permits.clear();
        // These only let an adopted plan stand.
        plain.regulation.directives.retain(|own| match own.kind {
            MeasureKind::ShortTurn => own.at == Some(self.trains[own.train].destination().point),
            kind => kind == MeasureKind::WrongLine,
        });
        plain
    }

    /// If a train would be working wrong line on one of a stretch's tracks, its speed limit in km/h.
    pub(crate) fn wrong_line_limit(&self, train: TrainId, stretch: &Stretch, index: usize) -> Option<u32> {
        let (regulation, kind) = (&self.regulation, MeasureKind::WrongLine);
        if stretch.call == 0 || self.network.track(stretch.on(index)).direction.allows(stretch.heading) {
            return None;
        }
        // The times of an adopted plan are already those of the wrong line.
        let is_allowed = if regulation.orders(train, kind) {
            index != stretch.track.index
        } else {
            self.permit_for(train, kind).is_some()
        };
        is_allowed.then_some(regulation.wrong_line_speed)
    }

    /// What keeps a class off one of the tracks of a train's stretch, given the train's orders.
    pub(crate) fn obstacle(&self, train: TrainId, stretch: &Stretch, class: ClassId, index: usize) -> Option<Obstacle> {
        let mut stretch = *stretch;
        if self.regulation.orders(train, MeasureKind::WrongLine) {
            stretch = stretch.either_way(self, index);
        }
        // A short-turn may leave a one-way platform by a crossover.
        if let SectionId::At(point) = stretch.track.section
            && stretch.call + 1 == self.trains[train].calls.len()
        {
            stretch.reverses &= self.regulation.directive_at(train, MeasureKind::ShortTurn, point) != Some(true);
        }
        stretch.obstacle(&self.network, &self.classes[class], index)
    }
}

impl Stretch {
    /// As if it ran in the direction of one of its tracks.
    pub(crate) fn either_way(self, scenario: &Scenario, index: usize) -> Self {
        let is_down = scenario.network.track(self.on(index)).direction.allows(Heading::Down);
        Self { heading: if is_down { Heading::Down } else { Heading::Up }, ..self }
    }
}
