//! The trains as railML's timetable, and their classes as its categories and formations.

use rustc_hash::FxHashMap;

use super::infrastructure::Infrastructure;
use super::tag::Tag;
use super::terms::{dir, ocp_id};
use crate::formats::as_run::clock;
use crate::railway::{Call, Connection, DAY, Scenario, Seconds, Time, Train, TrainId};

fn duration(seconds: Seconds) -> String {
    format!("PT{seconds}S")
}

/// A class is one vehicle, in a formation of its own.
pub fn rolling_stock(scenario: &Scenario) -> Tag {
    let classes = |name: &'static str| {
        scenario.classes.iter().enumerate().map(move |(number, class)| {
            let tag = Tag::with_id(name, format!("{name}{number}")).set("name", &class.name);
            tag.set("length", class.length).set("speed", class.top_speed)
        })
    };
    let formations = classes("formation").enumerate().map(|(number, formation)| {
        formation.list(
            "trainOrder",
            [Tag::new("vehicleRef").set("orderNumber", 1).set("vehicleRef", format!("vehicle{number}"))],
        )
    });
    Tag::with_id("rollingstock", "rollingstock").list("vehicles", classes("vehicle")).list("formations", formations)
}

struct Writer<'a> {
    scenario: &'a Scenario,
    /// The scenario before its plan became the timetable.
    published: Option<&'a Scenario>,
    infrastructure: &'a Infrastructure<'a>,
    /// By the train that waits, and its call.
    connections: FxHashMap<(TrainId, usize), Vec<&'a Connection>>,
}

pub fn timetable(scenario: &Scenario, published: Option<&Scenario>, infrastructure: &Infrastructure<'_>) -> Tag {
    let mut writer = Writer { scenario, published, infrastructure, connections: FxHashMap::default() };
    for connection in &scenario.connections {
        if let Some((_, call)) = connection.calls(scenario) {
            writer.connections.entry((connection.onward, call)).or_default().push(connection);
        }
    }
    let year =
        scenario.date.map(|date| Tag::with_id("timetablePeriod", "year").set("startDate", date).set("endDate", date));
    let day = scenario
        .date
        .map(|_| Tag::with_id("operatingPeriod", "day").set("timetablePeriodRef", "year").set("bitMask", 1));
    let categories = scenario.classes.iter().enumerate().map(|(number, class)| {
        Tag::with_id("category", format!("category{number}")).set("code", &class.name).set("name", &class.name)
    });
    let tag = Tag::with_id("timetable", "timetable");
    if scenario.trains.is_empty() {
        return tag;
    }
    tag.list("timetablePeriods", year)
        .list("operatingPeriods", day)
        .list("categories", categories)
        .list("trainParts", scenario.trains.indices().map(|id| writer.part(id)))
        .list("trains", scenario.trains.iter_enumerated().map(|(id, own)| train(id, own)))
        .list("rosterings", rostering(scenario))
}

fn train(id: TrainId, train: &Train) -> Tag {
    let part = Tag::new("trainPartRef").set("ref", format!("part{}", id.index())).set("position", 1);
    Tag::with_id("train", format!("train{}", id.index()))
        .set("type", "operational")
        .set("trainNumber", &train.name)
        .maybe("cancellation", train.cancelled.then_some(true))
        .child(Tag::new("trainPartSequence").set("sequence", 1).child(part))
}

/// A block for each working of several trains.
fn rostering(scenario: &Scenario) -> Option<Tag> {
    let workings: Vec<_> = scenario.workings().into_iter().filter(|working| working.len() > 1).collect();
    let parts = workings.iter().flatten().map(|id| {
        let part = Tag::with_id("blockPart", format!("task{}", id.index())).set("mission", "timetable");
        part.set("trainPartRef", format!("part{}", id.index()))
    });
    let step = |(sequence, id): (usize, &TrainId)| {
        let part = Tag::new("blockPartRef").set("ref", format!("task{}", id.index()));
        Tag::new("blockPartSequence").set("sequence", sequence).child(part)
    };
    let blocks = workings.iter().enumerate().map(|(number, working)| {
        Tag::with_id("block", format!("block{number}")).children((1..).zip(working).map(step))
    });
    (!workings.is_empty())
        .then(|| Tag::with_id("rostering", "rostering").list("blockParts", parts).list("blocks", blocks))
}

/// A train only leaves its origin and only reaches its destination. The time of passing is a departure.
fn times(scope: &str, calls: &[Call], index: usize) -> Tag {
    let add = |tag: Tag, name: &str, time: Option<Time>| {
        let days = time.map(|time| time.0.div_euclid(DAY)).filter(|&days| days != 0);
        let shown = time.map(clock).map(|[hours, minutes, seconds]| format!("{hours:02}:{minutes:02}:{seconds:02}"));
        tag.maybe(name, shown).maybe(&format!("{name}Day"), days)
    };
    let call = &calls[index];
    let arrives = index > 0 && (call.stops() || call.arrival != call.departure);
    let tag = add(Tag::new("times").set("scope", scope), "arrival", arrives.then_some(call.arrival));
    add(tag, "departure", (index + 1 < calls.len()).then_some(call.departure))
}

impl Writer<'_> {
    fn part(&self, id: TrainId) -> Tag {
        let train = &self.scenario.trains[id];
        Tag::with_id("trainPart", format!("part{}", id.index()))
            .set("trainNumber", &train.name)
            .set("categoryRef", format!("category{}", train.class.index()))
            .child(Tag::new("formationTT").set("formationRef", format!("formation{}", train.class.index())))
            .children(self.scenario.date.map(|_| Tag::new("operatingPeriodRef").set("ref", "day")))
            .list("ocpsTT", (0..train.calls.len()).map(|call| self.call(id, call)))
    }

    fn call(&self, id: TrainId, index: usize) -> Tag {
        let (network, train) = (&self.scenario.network, &self.scenario.trains[id]);
        let (call, points) =
            (&train.calls[index], |train: &Train| train.calls.iter().map(|call| call.point).collect::<Vec<_>>());
        let track = call.track_id(network);
        let before = self.published.and_then(|published| published.trains.get(id));
        let before = before.filter(|before| before.name == train.name && points(before) == points(train));
        let connections = self.connections.get(&(id, index)).into_iter().flatten().map(|connection| {
            let tag = Tag::new("connection").set("trainRef", format!("train{}", connection.feeder.index()));
            tag.set("connOperation", "IsWaitingFor").set("minConnTime", duration(connection.transfer))
        });
        let least = call.min_dwell.map(|least| Tag::new("stopTimes").set("minimalTime", duration(least)));
        Tag::new("ocpTT")
            .set("ocpRef", ocp_id(call.point))
            .set("sequence", index + 1)
            .set("ocpType", if call.stops() { "stop" } else { "pass" })
            .maybe("trackRef", track.and_then(|track| self.infrastructure.reference(track)))
            .maybe("trackInfo", track.map(|track| &network.track(track).name))
            .maybe("trainReverse", train.reverses_at(index).then_some(true))
            .child(times("scheduled", &train.calls, index))
            .children(before.map(|before| times("published", &before.calls, index)))
            .list("connections", connections)
            .children(train.calls.get(index + 1).and_then(|next| self.section(next)))
            .list("stopDescription", least)
    }

    /// The run to a call.
    fn section(&self, to: &Call) -> Option<Tag> {
        let (network, leg) = (&self.scenario.network, to.leg?);
        let line = &network.lines[leg.line];
        let track = self.infrastructure.reference(leg.track_id());
        let section = Tag::new("sectionTT")
            .set("trackInfo", &network.track(leg.track_id()).name)
            .set("distance", line.section.length)
            .children(track.map(|id| Tag::new("trackRef").set("ref", id).set("dir", dir(line.heading_to(to.point)))));
        Some(section.child(Tag::new("runTimes").set("minimalTime", duration(leg.min_run))))
    }
}
