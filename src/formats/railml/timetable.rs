//! One day of a railML 2 timetable.
//!
//! A `train` is a sequence of steps. Each step lists the `trainPart`s that run there, coupled or on different days.

use rustc_hash::{FxHashMap, FxHashSet};

use super::element::Element;
use super::periods::Periods;
use super::rolling_stock::{Consist, RollingStock};
use super::train_parts::{Places, TrainPart};
use crate::formats::calendar::Day;
use crate::formats::limits;
use crate::formats::options::ImportOptions;
use crate::inference::{DAY, Error, Result, Route, Timetable, Trip, Visit};
use crate::railway::Time;

struct Train<'a> {
    name: &'a str,
    /// Positions among the file's train parts.
    steps: Vec<Vec<usize>>,
}

struct Reader<'a> {
    parts: Vec<TrainPart<'a>>,
    part_ids: FxHashMap<&'a str, usize>,
    periods: Periods<'a>,
    stock: RollingStock<'a>,
    places: &'a Places<'a>,
}

/// Adds the trips of the `<timetable>` in `root` to a timetable that has the file's stations.
pub fn add_trips<'a>(
    timetable: &mut Timetable,
    root: Element<'a>,
    element: Element<'a>,
    places: &'a Places<'a>,
    options: &ImportOptions,
) -> Result<()> {
    let (periods, stock) = (Periods::read(element)?, RollingStock::read(root, element)?);
    let (mut parts, mut part_ids) = (Vec::new(), FxHashMap::default());
    for part in element.all("trainParts/trainPart") {
        part_ids.extend(part.text("id").map(|id| (id, parts.len())));
        parts.push(TrainPart::read(part, &periods, &stock)?);
    }
    let mut reader = Reader { parts, part_ids, periods, stock, places };
    let trains = reader.trains(element, timetable)?;
    let mut counts = FxHashMap::default();
    for train in &trains {
        *counts.entry(train.steps.iter().flatten().map(|&part| reader.parts[part].period).collect()).or_default() += 1;
    }
    let day = reader.periods.choose(&counts, timetable, options)?;
    let keys = reader.add_own_trips(&trains, day, timetable, options)?;
    reader.link_turn_rounds(element, day, &keys, timetable)?;
    day.map_or(Ok(()), |day| reader.add_day_before(&trains, day, timetable))?;
    let connections = reader.parts.iter().map(|part| part.element.all("ocpsTT/ocpTT/connections/connection").len());
    timetable.notes.skip_count("Connections between trains", connections.sum());
    Ok(())
}

fn name(element: Element<'_>) -> &str {
    element.any_text(&["trainNumber", "name", "code", "id"]).unwrap_or("Train")
}

impl<'a> Reader<'a> {
    /// The operational trains, then the commercial ones that those leave out, then each part that is in neither.
    fn trains(&self, element: Element<'a>, timetable: &mut Timetable) -> Result<Vec<Train<'a>>> {
        let mut listed = element.all("trains/train");
        listed.sort_by_key(|train| train.is("type", "commercial"));
        let (mut trains, mut taken, mut cancelled) = (Vec::new(), FxHashSet::default(), Vec::new());
        for train in listed {
            let part = |own: Element<'_>| own.follow_required("ref", "trainPart", &self.part_ids);
            let step = |own: Element<'_>| own.all("trainPartRef").into_iter().map(part).collect::<Result<Vec<_>>>();
            let mut steps =
                train.in_sequence("trainPartSequence")?.into_iter().map(step).collect::<Result<Vec<_>>>()?;
            if train.is("type", "commercial") {
                steps.iter_mut().for_each(|step| step.retain(|part| !taken.contains(part)));
            }
            taken.extend(steps.iter().flatten().copied());
            let Some(&first) = steps.iter().flatten().next() else { continue };
            let name = train.any_text(&["trainNumber", "name"]).unwrap_or(name(self.parts[first].element));
            match train.flag("cancellation") {
                Some(true) => cancelled.push(name),
                _ => trains.push(Train { name, steps }),
            }
        }
        let alone = (0..self.parts.len()).filter(|part| !taken.contains(part));
        trains.extend(alone.map(|part| Train { name: name(self.parts[part].element), steps: vec![vec![part]] }));
        trains.retain_mut(|train| {
            let is_cancelled = |part: &usize| self.parts[*part].element.flag("cancellation") == Some(true);
            train.steps.iter_mut().for_each(|step| step.retain(|part| !is_cancelled(part)));
            let runs = train.steps.iter().any(|step| !step.is_empty());
            cancelled.extend((!runs).then_some(train.name));
            runs
        });
        timetable.notes.skip("Cancelled trains", &cancelled);
        Ok(trains)
    }

    /// A train's trips on one day, each with its parts. There are several only if its parts leave a gap.
    fn trips(
        &mut self,
        train: &Train<'_>,
        day: Option<Day>,
        timetable: &mut Timetable,
    ) -> Result<Vec<(Trip, Vec<usize>)>> {
        let (mut runs, mut calls) = (Vec::<(Vec<Visit>, Vec<usize>, Consist<'a>)>::new(), 0);
        for step in &train.steps {
            let coupled: Vec<_> =
                step.iter().copied().filter(|&part| self.periods.runs(self.parts[part].period, day)).collect();
            let Some(leading) = coupled.first().map(|&part| &self.parts[part]) else { continue };
            let visits = leading.visits(self.places, &self.periods)?;
            calls += visits.len();
            limits::at_most("calls", calls, limits::CALLS)?;
            let lengths = coupled.iter().filter_map(|&part| self.parts[part].consist.length);
            let length = lengths.reduce(|sum, length| (sum + length).min(limits::TRAIN_LENGTH));
            let station = |visit: Option<&Visit>| visit.map(|visit| visit.station);
            match runs.last_mut().filter(|(before, ..)| station(before.last()) == station(visits.first())) {
                Some((before, parts, consist)) => {
                    append(before, visits);
                    parts.extend(coupled);
                    consist.length = consist.length.max(length);
                }
                None => runs.push((visits, coupled, Consist { length, ..leading.consist })),
            }
        }
        let trip = |(visits, parts, consist): (Vec<Visit>, Vec<usize>, Consist<'a>)| {
            let names = [self.parts[parts[0]].element.text("line"), consist.category, consist.formation];
            let (route, class) = (Route::new(names.into_iter().flatten()), self.stock.class(&consist, timetable));
            (Trip::new(train.name, route, class, visits), parts)
        };
        Ok(runs.into_iter().map(trip).collect())
    }

    /// Returns the key of the trip that each part is in.
    fn add_own_trips(
        &mut self,
        trains: &[Train<'_>],
        day: Option<Day>,
        timetable: &mut Timetable,
        options: &ImportOptions,
    ) -> Result<FxHashMap<usize, usize>> {
        let (mut keys, mut unreadable, mut shortened) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (number, train) in trains.iter().enumerate() {
            options.progress.report("Reading trains", 0.2 + 0.2 * number as f32 / trains.len() as f32)?;
            for (trip, parts) in self.trips(train, day, timetable)? {
                let is_shortened =
                    [trip.visits.first(), trip.visits.last()].iter().flatten().any(|end| end.times.is_none());
                let Some(key) = timetable.add_if_sound(trip, &mut unreadable)? else { continue };
                keys.extend(parts.into_iter().map(|part| (part, key)));
                shortened.extend(is_shortened.then_some(train.name));
            }
        }
        if timetable.trips.is_empty() {
            let reason = unreadable.first().map(|reason| format!(": {reason}")).unwrap_or_default();
            return Err(Error::new(format!("the timetable has no train that can be read{reason}")));
        }
        timetable.notes.skip("Trains that cannot be read", &unreadable);
        timetable.notes.skip("Calls before the first time or after the last, of the trains", &shortened);
        Ok(keys)
    }

    /// Adds those of the day before that are still under way when the day's first train leaves.
    fn add_day_before(&mut self, trains: &[Train<'_>], day: Day, timetable: &mut Timetable) -> Result<()> {
        let start = timetable.trips.iter().map(Trip::departure).min().unwrap_or(Time::MAX);
        for train in trains {
            for (mut trip, _) in self.trips(train, Some(day - 1), timetable)? {
                trip.trim();
                if trip.normalise().is_ok() && trip.arrival() - start.max(Time(0)) > DAY {
                    timetable.add(trip.days_before(1))?;
                }
            }
        }
        Ok(())
    }

    /// A roster's vehicles work the parts of a block in turn, and then those of the next block in their circulation.
    fn link_turn_rounds(
        &self,
        element: Element<'a>,
        day: Option<Day>,
        keys: &FxHashMap<usize, usize>,
        timetable: &mut Timetable,
    ) -> Result<()> {
        timetable.turn_rounds_are_planned = true;
        let mut link = |from: usize, to: usize| {
            if from != to {
                timetable.trips[from].forms = Some(to);
            }
        };
        for roster in element.all("rosterings/rostering") {
            let (tasks, mut ends) = (roster.by_id("blockParts/blockPart"), FxHashMap::default());
            let trip = |own: Element<'_>| {
                keys.get(self.part_ids.get(tasks.get(own.text("ref")?)?.text("trainPartRef")?)?).copied()
            };
            for block in roster.all("blocks/block") {
                let steps = block.in_sequence("blockPartSequence")?;
                let trips: Vec<_> =
                    steps.into_iter().flat_map(|step| step.all("blockPartRef")).filter_map(trip).collect();
                trips.windows(2).for_each(|pair| link(pair[0], pair[1]));
                ends.extend(block.text("id").zip(trips.first().copied().zip(trips.last().copied())));
            }
            for circulation in roster.all("circulations/circulation") {
                let period = circulation.follow("operatingPeriodRef", "operatingPeriod", &self.periods.ids)?;
                let [block, next] = ["blockRef", "nextBlockRef"].map(|name| ends.get(circulation.text(name)?));
                if let Some((&(_, last), &(first, _))) = block.zip(next).filter(|_| self.periods.runs(period, day)) {
                    link(last, first);
                }
            }
        }
        Ok(())
    }
}

/// Continues a run with its next part, whose distances start again from 0.
fn append(before: &mut Vec<Visit>, visits: Vec<Visit>) {
    let covered = before.last().and_then(|visit| visit.distance);
    let continued = |visit: Visit| Visit { distance: visit.distance.zip(covered).map(|(own, sum)| own + sum), ..visit };
    before.extend(visits.into_iter().map(continued));
}
