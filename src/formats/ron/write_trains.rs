//! Classes, trains and runs, as a file writes them.

use std::sync::Arc;

use super::driving::{write_advice, write_stock};
use super::layout::{Record, list, quoted, unless};
use super::read_plans::{LOST_TRACK, line_of, planned_tracks};
use super::repeat::{leading_service, name_step};
use super::writer::Writer;
use crate::inference::routing::default_tracks;
use crate::railway::{Call, Class, Colour, Leg, Run, Seconds, Section, Train, format_duration};

pub fn class(class: &Class) -> Record {
    let usual = Class::new("");
    let colour = class.colour.map(|Colour([red, green, blue])| format!("#{red:02x}{green:02x}{blue:02x}"));
    Record::with("name", &class.name)
        .value("length", unless(class.length, usual.length))
        .value("top_speed", unless(class.top_speed, usual.top_speed))
        .duration("starting", unless(class.starting, usual.starting))
        .duration("stopping", unless(class.stopping, usual.stopping))
        .duration("reversing", unless(class.reversing, usual.reversing))
        .text("colour", colour.as_deref())
        .value("weight", unless(class.weight, usual.weight))
        .flag("long_distance", class.long_distance)
        .value("mode", unless(class.mode, usual.mode).map(|mode| format!("{mode:?}")))
        .value("stock", class.stock.as_ref().map(write_stock))
}

fn repeat(service: &[Arc<Train>], every: Seconds) -> Record {
    let record = Record::default().duration("every", every);
    match name_step(service) {
        Some(step) => record.value("times", Some(service.len())).value("step", unless(step, 1)),
        None => record.value("then", Some(list(service[1..].iter().map(|train| quoted(&train.name))))),
    }
}

impl Writer<'_> {
    pub fn trains(&self) -> Vec<Record> {
        let (mut rest, mut records) = (&self.scenario.trains.raw[..], Vec::new());
        while let Some(train) = rest.first() {
            let (count, every) = leading_service(rest);
            let record = Record::with("name", &train.name)
                .text("class", self.scenario.classes[train.class].name.as_str())
                .value("weight", train.weight)
                .flag("cancelled", train.cancelled)
                .value("repeat", (count > 1).then(|| repeat(&rest[..count], every)));
            records.push(record.rows("calls", self.calls(train)));
            rest = &rest[count..];
        }
        records
    }

    fn calls(&self, train: &Train) -> Vec<Record> {
        let network = &*self.scenario.network;
        let mut named = self.named_tracks(train).into_iter();
        let record = |(index, call): (usize, &Call)| {
            let line = call.leg.and_then(|_| named.next()?);
            let track = call.track_id(network).and_then(|_| named.next()?);
            let run = call.arrival - train.calls[index.saturating_sub(1)].departure;
            let usual_dwell = Call::assumed_min_dwell(call.departure - call.arrival);
            let (first, last) = (index == 0, index + 1 == train.calls.len());
            let stops = call.stops() || first || last;
            Record::with("at", self.point_name(call.point))
                .time("arr", (stops && !first).then_some(call.arrival))
                .time("dep", (stops && !last).then_some(call.departure))
                .time("pass", (!stops).then_some(call.departure))
                .text("line", line)
                .text("track", track)
                .duration("min_run", call.leg.and_then(|leg| unless(leg.min_run, Leg::assumed_min_run(run))))
                .duration("min_dwell", call.min_dwell.and_then(|dwell| unless(dwell, usual_dwell)))
                .flag("counted", call.counted)
                .value(
                    "waits",
                    train
                        .waits_before(index, network)
                        .map(|waits| list(waits.iter().map(|&wait| quoted(&format_duration(wait))))),
                )
                .value("advice", train.advice.get(&index).and_then(|advice| write_advice(advice)))
        };
        train.calls.iter().enumerate().map(record).collect()
    }

    /// For each stretch, the name of its track if reading would not choose it anyway.
    fn named_tracks(&self, train: &Train) -> Vec<Option<&str>> {
        let (network, class) = (&*self.scenario.network, &self.scenario.classes[train.class]);
        let stretches = train.stretches(network);
        let mut given = vec![None; stretches.len()];
        // Naming one track can change the default for its neighbours.
        loop {
            let chosen = default_tracks(network, class, train, &given);
            let wrong: Vec<_> = (0..chosen.len()).filter(|&at| chosen[at] != stretches[at].track.index).collect();
            if wrong.is_empty() {
                break;
            }
            for at in wrong {
                given[at] = Some(stretches[at].track.index);
            }
        }
        stretches
            .iter()
            .zip(given)
            .map(|(stretch, given)| given.map(|_| network.track(stretch.track).name.as_str()))
            .collect()
    }

    /// An outdated run may use tracks that are gone. One through a point that is gone is not written.
    pub fn run(&self, train: &Train, run: &Run) -> Option<Record> {
        let network = &*self.scenario.network;
        let mut records = Vec::with_capacity(run.passages.len());
        for (index, passage) in run.passages.iter().enumerate() {
            let point = network.points.get(passage.point)?;
            let before = index.checked_sub(1).map(|before| run.passages[before].point);
            let line = before.and_then(|before| line_of(network, train, index, [before, passage.point]));
            let (line_track, track) = planned_tracks(train, index, passage.point);
            let line_track = unless(passage.line_track, line_track)
                .map(|track| track_name(line.map(|line| &network.lines[line].section), track));
            let track = unless(passage.track, track).map(|track| track_name(Some(&point.section), track));
            let passes = passage.arrival == passage.departure && !train.calls.get(index).is_some_and(Call::stops);
            let entries = list(passage.entries.iter().map(|time| format!("\"{time}\"")));
            let record = Record::with("at", &point.name)
                .time("arr", (!passes).then_some(passage.arrival))
                .time("dep", (!passes).then_some(passage.departure))
                .time("pass", passes.then_some(passage.departure))
                .text("line", line_track.as_deref())
                .text("track", track.as_deref());
            records.push(
                record
                    .value("entries", (index > 0 || !passage.entries.is_empty()).then_some(entries))
                    .value("advice", write_advice(&passage.advice)),
            );
        }
        Some(Record::with("train", &train.name).rows("calls", records))
    }
}

fn track_name(section: Option<&Section>, index: usize) -> String {
    let track = section.and_then(|section| section.tracks.get(index));
    track.map_or_else(|| format!("{LOST_TRACK}{index}"), |track| track.name.clone())
}
