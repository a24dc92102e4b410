//! From a scenario to the text of its file.

use super::layout::{Record, list, quoted, rows, unless};
use super::value::VERSION;
use super::writer::Writer;
use super::{drawing, write_network, write_trains};
use crate::inference::routing::default_corridors;
use crate::railway::{
    Connection, Coupling, Disruption, Effect, Level, Motion, NamedPlan, Pin, Routes, Scenario, Time, Train, Window,
};

/// The text of a file that reads back as the same scenario.
pub fn write(scenario: &Scenario) -> String {
    let network = &*scenario.network;
    let writer = Writer::new(scenario);
    let corridors = network.corridors.iter().map(|corridor| writer.corridor(corridor));
    Record::default()
        .value("version", Some(VERSION))
        .text("name", unless(scenario.name.as_str(), ""))
        .text("description", unless(scenario.description.as_str(), ""))
        .text("date", scenario.date.map(|date| date.to_string()).as_deref())
        .record("signalling", write_network::signalling(network.signalling))
        .duration("platform_before", unless(scenario.platform_before, 0))
        .duration("platform_after", unless(scenario.platform_after, 0))
        .flag("drive", scenario.motion == Motion::Driven)
        .rows("points", network.points.iter().map(|point| writer.point(point)))
        .rows("lines", network.lines.iter().map(|line| writer.line(line)))
        .value("corridors", (network.corridors != default_corridors(network)).then(|| rows(corridors)))
        .rows("classes", scenario.classes.iter().map(write_trains::class))
        .rows("trains", writer.trains())
        .rows("turn_rounds", scenario.trains.iter().filter_map(|train| writer.turn_round(train)))
        .rows("connections", scenario.connections.iter().map(|connection| writer.connection(connection)))
        .rows("couplings", scenario.couplings.iter().map(|&coupling| writer.coupling(coupling)))
        .rows("disruptions", scenario.disruptions.iter().map(|disruption| writer.disruption(disruption)))
        .rows("pins", scenario.pins.iter().map(|&pin| writer.pin(pin)))
        .record("regulation", writer.regulation())
        .time("now", scenario.now)
        .rows("actual", scenario.trains.iter().filter_map(|train| writer.run(train, train.actual.as_ref()?)))
        .rows("reported", scenario.trains.iter().filter_map(|train| writer.report(train)))
        .record("feed", writer.feed())
        .rows("plans", scenario.plans.iter().map(|plan| writer.plan(plan)))
        .value("map", network.map.as_deref().map(drawing::map))
        .into_file()
}

impl Writer<'_> {
    fn turn_round(&self, train: &Train) -> Option<Record> {
        let turn = train.forms?;
        let minimum = unless(turn.minimum, self.scenario.classes[train.class].reversing);
        Some(Record::with("train", &train.name).text("forms", self.train_name(turn.train)).duration("minimum", minimum))
    }

    fn connection(&self, connection: &Connection) -> Record {
        Record::with("from", self.train_name(connection.feeder))
            .text("to", self.train_name(connection.onward))
            .text("at", self.point_name(connection.point))
            .duration("transfer", connection.transfer)
            .duration("cost", connection.cost)
    }

    fn coupling(&self, Coupling { trains: [train, other], from, to }: Coupling) -> Record {
        Record::with("train", self.train_name(train))
            .text("with", self.train_name(other))
            .text("from", self.point_name(from))
            .text("to", unless(to, from).map(|to| self.point_name(to)))
    }

    fn disruption(&self, disruption: &Disruption) -> Record {
        let during = |record: Record, window: Option<Window>| match window {
            Some(Window { from, to }) if from > Time::MIN => {
                record.time("from", from).time("to", unless(to, Time::MAX))
            }
            _ => record.time("to", window.map(|window| window.to)),
        };
        let record = match &disruption.effect {
            Effect::LateStart { train, by } => {
                Record::variant("LateStart").text("train", self.train_name(*train)).duration("by", *by)
            }
            Effect::Slow { trains, place, extra, window } => {
                let names = list(trains.iter().map(|&train| quoted(self.train_name(train))));
                let record = Record::variant("Slow").text("at", self.place(*place)).duration("extra", *extra);
                during(record.value("trains", (!trains.is_empty()).then_some(names)), *window)
            }
            Effect::SpeedRestriction { place, speed, window } => during(
                Record::variant("SpeedRestriction").text("at", self.place(*place)).value("speed", Some(speed)),
                *window,
            ),
            Effect::Closure { place, window } => {
                during(Record::variant("Closure").text("at", self.place(*place)), *window)
            }
        };
        record.value("active", unless(disruption.active, true))
    }

    fn pin(&self, pin: Pin) -> Record {
        match pin {
            Pin::Train(train) => Record::variant("Train").text("train", self.train_name(train)),
            Pin::Time { train, call, time } => {
                let calls = &self.scenario.trains[train].calls[..=call];
                let visit = calls.iter().filter(|earlier| earlier.point == calls[call].point).count();
                Record::variant("Time")
                    .text("train", self.train_name(train))
                    .text("at", self.point_name(calls[call].point))
                    .value("visit", unless(visit, 1))
                    .time("time", time)
            }
            Pin::Track { train, track } => {
                Record::variant("Track").text("train", self.train_name(train)).text("track", self.place(track.into()))
            }
            Pin::Order { first, second, point } => Record::variant("Order")
                .text("first", self.train_name(first))
                .text("second", self.train_name(second))
                .text("at", self.point_name(point)),
        }
    }

    fn plan(&self, plan: &NamedPlan) -> Record {
        let amended = plan.schedule.amended(self.scenario);
        let trains = amended.trains.iter_enumerated();
        Record::with("name", &plan.name)
            .text("method", plan.method.as_str())
            .value("level", (plan.schedule.level == Level::Section).then_some("Section"))
            .value("routes", (plan.routes == Routes::Fixed).then_some("Fixed"))
            .value("objective", Some(plan.objective))
            .value("lower_bound", plan.lower_bound)
            .flag("outdated", plan.outdated)
            .rows("notes", plan.notes.iter().map(|note| quoted(note)))
            .rows("measures", plan.schedule.measures.iter().map(|&measure| self.measure(measure)))
            .rows("runs", trains.filter_map(|(id, train)| self.run(train, plan.schedule.run(id)?)))
    }
}
