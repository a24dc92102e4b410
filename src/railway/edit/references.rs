//! Keeping whatever refers to a train, a call or a part of the network right when those change.

use std::sync::Arc;

use index_vec::IndexVec;

use crate::railway::{
    ClassId, Effect, Level, LineId, MeasureAction, Network, Pin, Place, PointId, Run, Scenario, SectionId, TrackId,
    Train, TrainId, TurnRound,
};

/// Writes a reference's new value, and says whether it still has one.
fn follow<T>(reference: &mut T, new: Option<T>) -> bool {
    new.map(|new| *reference = new).is_some()
}

pub(super) fn remove_trains(scenario: &mut Scenario, removed: &[TrainId]) {
    if removed.is_empty() {
        return;
    }
    let mut new: IndexVec<TrainId, _> = scenario.trains.indices().map(Some).collect();
    removed.iter().for_each(|&id| new[id] = None);
    new.iter_mut().flatten().enumerate().for_each(|(index, id)| *id = index.into());
    let renumber = |id: &mut TrainId| follow(id, new[*id]);

    scenario.trains =
        scenario.trains.iter().zip(&new).filter(|(_, id)| id.is_some()).map(|(train, _)| train.clone()).collect();
    for train in scenario.trains.iter_mut().filter(|train| train.forms.is_some()) {
        let forms = train.forms.and_then(|turn| Some(TurnRound { train: new[turn.train]?, ..turn }));
        Arc::make_mut(train).forms = forms;
    }
    scenario.disruptions.retain_mut(|disruption| match &mut disruption.effect {
        Effect::LateStart { train, .. } => renumber(train),
        // An emptied list would mean all trains.
        Effect::Slow { trains, .. } if !trains.is_empty() => {
            trains.retain_mut(renumber);
            !trains.is_empty()
        }
        _ => true,
    });
    scenario.connections.retain_mut(|link| renumber(&mut link.feeder) && renumber(&mut link.onward));
    scenario.couplings.retain_mut(|coupling| coupling.trains.iter_mut().all(renumber));
    scenario.pins.retain_mut(|pin| match pin {
        Pin::Train(train) | Pin::Time { train, .. } | Pin::Track { train, .. } => renumber(train),
        Pin::Order { first, second, .. } => renumber(first) && renumber(second),
    });
    for plan in &mut scenario.plans {
        let mut kept = new.iter().map(Option::is_some);
        let schedule = &mut Arc::make_mut(plan).schedule;
        schedule.runs.retain(|_| kept.next().unwrap_or(false));
        schedule.measures.retain_mut(|measure| {
            if let MeasureAction::ShortTurn { forms } = &mut measure.action {
                *forms = forms.and_then(|onward| new[onward]);
            }
            renumber(&mut measure.train)
        });
    }
    scenario.regulation.directives.retain_mut(|directive| renumber(&mut directive.train));
}

pub(super) fn remove_classes(scenario: &mut Scenario, removed: &[usize]) {
    let new = |class: ClassId| {
        (!removed.contains(&class.index())).then(|| class - removed.iter().filter(|&&index| class > index).count())
    };
    scenario.regulation.permits.retain_mut(|permit| permit.class.iter_mut().all(|class| follow(class, new(*class))));
}

pub(super) fn renumber_calls(scenario: &mut Scenario, id: TrainId, new: impl Fn(usize) -> Option<usize>) {
    scenario.train_mut(id).reported.renumber(&new);
    scenario.train_mut(id).advice.clear();
    let waits = &mut scenario.train_mut(id).signal_waits;
    // A run keeps its waits only while it keeps both of its ends.
    let renumber = |call: usize| new(call).filter(|&own| new(call - 1).is_some_and(|before| before + 1 == own));
    *waits = std::mem::take(waits).into_iter().filter_map(|(call, waits)| Some((renumber(call)?, waits))).collect();
    scenario.pins.retain_mut(|pin| match pin {
        Pin::Time { train, call, .. } if *train == id => follow(call, new(*call)),
        _ => true,
    });
}

/// Drops the turn-rounds, connections and pins at places to which their trains no longer come.
pub(super) fn drop_broken_links(scenario: &mut Scenario) {
    for id in scenario.trains.indices() {
        let train = &scenario.trains[id];
        if train.forms.is_some_and(|turn| scenario.trains[turn.train].origin().point != train.destination().point) {
            scenario.train_mut(id).forms = None;
        }
    }
    let Scenario { trains, network, connections, pins, .. } = scenario;
    let stops = |id: TrainId, point| trains[id].calls.iter().any(|call| call.point == point && call.stops());
    connections.retain(|link| stops(link.feeder, link.point) && stops(link.onward, link.point));
    pins.retain(|pin| match *pin {
        Pin::Track { train, track } => {
            trains[train].stretches(network).iter().any(|own| own.track.section == track.section)
        }
        Pin::Order { first, second, point } => {
            [first, second].iter().all(|&id| trains[id].call_leaving(point).is_some())
        }
        Pin::Train(_) | Pin::Time { .. } => true,
    });
}

/// Forgets the actual and planned runs that no longer match their train's calls, tracks or blocks.
pub(super) fn drop_unfit_runs(scenario: &mut Scenario) {
    let amended: Vec<_> = scenario.plans.iter().map(|plan| plan.schedule.amended(scenario).trains.clone()).collect();
    let Scenario { trains, network, plans, .. } = scenario;
    for train in trains.iter_mut() {
        if train.actual.as_ref().is_some_and(|run| !fits(run, train, network, Level::Block)) {
            Arc::make_mut(train).actual = None;
        }
    }
    for (plan, trains) in plans.iter_mut().zip(amended) {
        let schedule = &mut Arc::make_mut(plan).schedule;
        for (run, train) in schedule.runs.iter_mut().zip(trains.iter()) {
            run.take_if(|run| !fits(run, train, network, schedule.level));
        }
    }
}

fn fits(run: &Run, train: &Train, network: &Network, level: Level) -> bool {
    run.follows(train)
        && run.passages.iter().zip(&train.calls).all(|(passage, call)| {
            let own = network.points[call.point].section.tracks.len();
            let blocks = |line: LineId| {
                let track = network.lines[line].section.tracks.get(passage.line_track)?;
                Some(own.min(1) + if level == Level::Block { track.blocks() } else { 1 })
            };
            passage.track < own.max(1) && call.leg.is_none_or(|leg| blocks(leg.line) == Some(passage.entries.len()))
        })
}

/// A part of the network that is taken out, so that those after it move up.
#[derive(Clone, Copy)]
pub(super) enum Removed {
    Point(PointId),
    Line(LineId),
    Track(TrackId),
}

fn after_removing(index: usize, removed: usize) -> Option<usize> {
    (index != removed).then(|| index - usize::from(index > removed))
}

impl Removed {
    fn point(self, id: PointId) -> Option<PointId> {
        let Self::Point(removed) = self else { return Some(id) };
        after_removing(id.index(), removed.index()).map(PointId::from)
    }

    fn line(self, id: LineId) -> Option<LineId> {
        let Self::Line(removed) = self else { return Some(id) };
        after_removing(id.index(), removed.index()).map(LineId::from)
    }

    fn section(self, id: SectionId) -> Option<SectionId> {
        match id {
            SectionId::At(point) => self.point(point).map(SectionId::At),
            SectionId::Line(line) => self.line(line).map(SectionId::Line),
        }
    }

    fn track(self, id: TrackId) -> Option<TrackId> {
        let index = match self {
            Self::Track(removed) if removed.section == id.section => after_removing(id.index, removed.index)?,
            _ => id.index,
        };
        Some(TrackId { section: self.section(id.section)?, index })
    }

    fn place(self, place: Place) -> Option<Place> {
        let Some(index) = place.track else { return Some(Place { section: self.section(place.section)?, ..place }) };
        Some(Place { block: place.block, ..self.track(TrackId { section: place.section, index })?.into() })
    }

    /// No train may still call at a removed point or run over a removed line. One on a removed
    /// track is put on the first.
    pub(super) fn take_out(self, scenario: &mut Scenario) {
        let point = |point: &mut PointId| follow(point, self.point(*point));
        for index in 0..scenario.plans.len() {
            let trains = scenario.plans[index].schedule.amended(scenario).trains.clone();
            let schedule = &mut Arc::make_mut(&mut scenario.plans[index]).schedule;
            for (run, train) in schedule.runs.iter_mut().zip(&trains) {
                run.take_if(|run| !self.renumber_run(run, train));
            }
            schedule.measures.retain_mut(|measure| match &mut measure.action {
                MeasureAction::WrongLine { to } => point(to) && point(&mut measure.at),
                _ => point(&mut measure.at),
            });
        }
        scenario.regulation.directives.retain_mut(|directive| directive.at.iter_mut().all(point));
        scenario.trains.iter_mut().for_each(|train| self.renumber_train(Arc::make_mut(train)));
        scenario
            .disruptions
            .retain_mut(|own| own.effect.extent_mut().is_none_or(|(place, _)| follow(place, self.place(*place))));

        scenario.connections.retain_mut(|link| point(&mut link.point));
        scenario.couplings.retain_mut(|coupling| point(&mut coupling.from) && point(&mut coupling.to));
        scenario.pins.retain_mut(|pin| match pin {
            Pin::Track { track, .. } => follow(track, self.track(*track)),
            Pin::Order { point: at, .. } => point(at),
            Pin::Train(_) | Pin::Time { .. } => true,
        });
        self.renumber_network(Arc::make_mut(&mut scenario.network));
    }

    fn renumber_network(self, network: &mut Network) {
        match self {
            Self::Point(point) => drop(network.points.remove(point)),
            Self::Line(line) => drop(network.lines.remove(line)),
            Self::Track(track) => drop(network.section_mut(track.section).tracks.remove(track.index)),
        }
        let point = |point: &mut PointId| follow(point, self.point(*point));
        network.lines.raw.retain_mut(|line| point(&mut line.from) && point(&mut line.to));
        network.corridors.iter_mut().for_each(|corridor| corridor.points.retain_mut(point));
        for point in &mut network.points {
            point.moves.retain_mut(|way| way.ends.iter_mut().all(|end| follow(end, self.track(*end))));
        }
    }

    fn index_in(self, section: SectionId, index: usize) -> Option<usize> {
        self.track(TrackId { section, index }).map(|track| track.index)
    }

    fn renumber_train(self, train: &mut Train) {
        train.actual = train.actual.take().and_then(|mut run| self.renumber_run(&mut run, train).then_some(run));
        for call in &mut train.calls {
            call.track = self.index_in(SectionId::At(call.point), call.track).unwrap_or(0);
            call.point = self.point(call.point).unwrap_or(call.point);
            if let Some(leg) = &mut call.leg {
                leg.track = self.index_in(SectionId::Line(leg.line), leg.track).unwrap_or(0);
                leg.line = self.line(leg.line).unwrap_or(leg.line);
            }
        }
    }

    /// Takes the train as it was before. Says whether the run still stands.
    fn renumber_run(self, run: &mut Run, train: &Train) -> bool {
        run.follows(train)
            && run.passages.iter_mut().zip(&train.calls).all(|(passage, call)| {
                let on_line =
                    call.leg.map_or(Some(0), |leg| self.index_in(SectionId::Line(leg.line), passage.line_track));
                let at_point = self.index_in(SectionId::At(call.point), passage.track);
                follow(&mut passage.line_track, on_line)
                    && follow(&mut passage.track, at_point)
                    && follow(&mut passage.point, self.point(call.point))
            })
    }
}
