//! The classes and trains of a file, with all that it leaves out filled in.

use std::sync::Arc;

use super::driving::{read_advice, read_stock};
use super::names::{Names, track_named};
use super::value::{Clock, Name, Source};
use super::{repeat, schema};
use crate::formats::limits::{self, at_most, within};
use crate::inference::routing::{Router, default_tracks, share_out};
use crate::inference::{Error, Result};
use crate::railway::{Call, Class, ClassId, Leg, Mode, Network, PointId, Scenario, SectionId, Time, Train, TrainId};

/// The class of the trains in a file that defines none.
const PLAIN_CLASS: &str = "Train";

pub fn add_trains<'a>(
    source: Source<'a>,
    file: &schema::Scenario,
    points: &Names<'a, PointId>,
    scenario: &mut Scenario,
) -> Result<Names<'a, TrainId>> {
    let mut classes = Names::new(source, "class");
    for entry in &file.classes {
        classes.add(&entry.name, scenario.classes.push(source.locate(&entry.name, class(entry))?))?;
    }
    if scenario.classes.is_empty() && !file.trains.is_empty() {
        scenario.classes.push(Class::new(PLAIN_CLASS));
    }
    let network = &*scenario.network;
    let mut reader = Reader { source, network, points, router: Router::new(network) };
    let (mut names, mut calls) = (Names::new(source, "train"), 0);
    for entry in &file.trains {
        let class = entry.class.as_ref().map_or(Ok(ClassId::new(0)), |name| classes.get(name))?;
        let first = reader.train(entry, class, &scenario.classes[class])?;
        let service = source.locate(&entry.name, repeat::expand(entry, &first))?;
        calls += service.len() * first.calls.len();
        source.locate(&entry.name, at_most("calls", calls, limits::CALLS))?;
        source.locate(&entry.name, at_most("trains", scenario.trains.len() + service.len(), limits::TRAINS))?;
        for (name, shift) in service {
            let mut train = Train { name: name.to_string(), ..first.clone() };
            train.shift(shift);
            names.add(&name, scenario.trains.push(Arc::new(train)))?;
        }
    }
    Ok(names)
}

fn class(entry: &schema::Class) -> Result<Class> {
    let usual = Class::new(&*entry.name);
    Ok(Class {
        length: within("the length", entry.length.unwrap_or(usual.length), 0..=limits::TRAIN_LENGTH)?,
        top_speed: within("the top speed", entry.top_speed.unwrap_or(usual.top_speed), 1..=limits::SPEED)?,
        starting: entry.starting.map_or(usual.starting, |time| time.0),
        stopping: entry.stopping.map_or(usual.stopping, |time| time.0),
        reversing: entry.reversing.map_or(usual.reversing, |time| time.0),
        colour: entry.colour.map(|colour| colour.0),
        weight: within("the weight", entry.weight.unwrap_or(usual.weight), 0..=limits::WEIGHT)?,
        long_distance: entry.long_distance,
        mode: match entry.mode {
            schema::Mode::Rail => Mode::Rail,
            schema::Mode::Metro => Mode::Metro,
            schema::Mode::Tram => Mode::Tram,
        },
        stock: entry.stock.as_ref().map(|stock| read_stock(stock, &entry.name)).transpose()?,
        ..usual
    })
}

/// The arrival and the departure. Either stands for both.
pub fn times(arr: Option<Clock>, dep: Option<Clock>, pass: Option<Clock>) -> Result<Option<(Time, Time)>> {
    if pass.is_some() && arr.or(dep).is_some() {
        return Err(Error::new("a train either passes, or stops with `arr` and `dep`"));
    }
    Ok(arr.or(dep).or(pass).zip(dep.or(arr).or(pass)).map(|(arrival, departure)| (arrival.0, departure.0)))
}

struct Reader<'a, 'b> {
    source: Source<'a>,
    network: &'b Network,
    points: &'b Names<'a, PointId>,
    router: Router<'b>,
}

/// A call, and its entry unless the file leaves it out.
type Listed<'a> = (Call, Option<&'a schema::Call>);

impl Reader<'_, '_> {
    fn train(&mut self, entry: &schema::Train, id: ClassId, class: &Class) -> Result<Train> {
        if entry.calls.len() < 2 {
            return self.source.refuse(&entry.name, format!("{} needs at least two calls", entry.name));
        }
        let mut calls = self.way(&entry.calls)?;
        self.add_times(&mut calls)?;
        self.add_min_runs(&mut calls);
        let weight = entry.weight.map(|weight| within("the weight", weight, 0..=limits::WEIGHT)).transpose();
        let mut train = Train {
            weight: self.source.locate(&entry.name, weight)?,
            cancelled: entry.cancelled,
            ..Train::new(&*entry.name, id, calls.iter().map(|(call, _)| *call).collect())
        };
        self.add_tracks(&mut train, class, &calls)?;
        self.add_adopted(&mut train, &calls)?;
        Ok(train)
    }

    /// Every point on the way, without times or tracks.
    fn way<'e>(&mut self, entries: &'e [schema::Call]) -> Result<Vec<Listed<'e>>> {
        let (source, network) = (self.source, self.network);
        let call = |point, leg| Call {
            point,
            leg,
            track: 0,
            arrival: Time(0),
            departure: Time(0),
            min_dwell: None,
            counted: false,
        };
        let mut calls = vec![(call(self.points.get(&entries[0].at)?, None), Some(&entries[0]))];
        for pair in entries.windows(2) {
            let (from, to) = (&pair[0].at, &pair[1].at);
            let way = match self.router.way(self.points.get(from)?, self.points.get(to)?) {
                Some([]) => {
                    return source
                        .refuse(to, format!("two calls in a row are at {to}; give one, with `arr` and `dep`"));
                }
                Some(way) => way,
                None => return source.refuse(to, format!("no line leads from {from} to {to}")),
            };
            for (step, &(line, point)) in way.iter().enumerate() {
                if network.lines[line].section.tracks.is_empty() {
                    return source.refuse(to, format!("{} has no tracks", network.section_name(SectionId::Line(line))));
                }
                let leg = Leg { line, track: 0, min_run: 0 };
                calls.push((call(point, Some(leg)), (step + 1 == way.len()).then_some(&pair[1])));
            }
            source.locate(to, at_most("calls", calls.len(), limits::CALLS))?;
        }
        Ok(calls)
    }

    /// Passing times that are left out follow from the distances.
    fn add_times(&self, calls: &mut [Listed<'_>]) -> Result<()> {
        let (mut timed, last) = (0, calls.len() - 1);
        for index in 0..=last {
            let (call, Some(entry)) = &mut calls[index] else { continue };
            let at = &entry.at;
            if !self.source.locate(at, set_times(call, entry, index == 0 || index == last))? {
                continue;
            }
            let (start, arrival) = (calls[timed].0.departure, calls[index].0.arrival);
            if index > 0 && arrival < start {
                let cause = format!("{arrival} at {at} is earlier than {start} before it; past midnight, write 24:10");
                return self.source.refuse(at, cause);
            }
            let (legs, mut clock) = (&mut calls[timed + 1..=index], start);
            let runs = share_out(arrival - start, &self.lengths(legs));
            for ((call, _), run) in legs.iter_mut().zip(runs).take((index - timed).saturating_sub(1)) {
                clock += run;
                (call.arrival, call.departure) = (clock, clock);
            }
            timed = index;
        }
        Ok(())
    }

    /// A `min_run` covers the way from the call that the file lists before it.
    fn add_min_runs(&self, calls: &mut [Listed<'_>]) {
        let mut left = calls[0].0.departure;
        for legs in calls[1..].split_inclusive_mut(|(_, entry)| entry.is_some()) {
            let given = legs.last().and_then(|(_, entry)| (*entry)?.min_run);
            let shares = given.map(|total| share_out(total.0, &self.lengths(legs)));
            for (index, (call, _)) in legs.iter_mut().enumerate() {
                let min_run = shares.as_ref().map_or(Leg::assumed_min_run(call.arrival - left), |shares| shares[index]);
                call.leg = call.leg.map(|leg| Leg { min_run, ..leg });
                left = call.departure;
            }
        }
    }

    fn lengths(&self, calls: &[Listed<'_>]) -> Vec<f64> {
        calls.iter().filter_map(|(call, _)| Some(self.network.lines[call.leg?.line].section.length.into())).collect()
    }

    /// What an adopted plan has left in the timetable.
    fn add_adopted(&self, train: &mut Train, calls: &[Listed<'_>]) -> Result<()> {
        for (index, entry) in calls.iter().enumerate().filter_map(|(index, (_, entry))| Some((index, (*entry)?))) {
            if let Some(advice) = &entry.advice {
                train.advice.insert(index, self.source.locate(&entry.at, read_advice(advice))?);
            }
            let Some(waits) = &entry.waits else { continue };
            let blocks = train.calls[index].blocks_on_the_way(self.network);
            if waits.len() != blocks || index == 0 {
                return self
                    .source
                    .refuse(&entry.at, format!("`waits` needs one for each of the {blocks} blocks on the way here"));
            }
            train.signal_waits.insert(index, waits.iter().map(|wait| wait.0).collect());
        }
        Ok(())
    }

    fn add_tracks(&self, train: &mut Train, class: &Class, calls: &[Listed<'_>]) -> Result<()> {
        let named = |section, name: Option<&Name>| {
            name.map(|name| track_named(self.source, self.network.section(section), name)).transpose()
        };
        let mut given = Vec::new();
        for (call, entry) in calls {
            let (line, track) = entry.map_or((None, None), |entry| (entry.line.as_ref(), entry.track.as_ref()));
            match (call.leg, entry) {
                (Some(leg), _) => given.push(named(SectionId::Line(leg.line), line)?),
                (None, Some(entry)) if line.is_some() || entry.min_run.is_some() => {
                    let cause = "`line` and `min_run` are of the way to a call, so the first call has none";
                    return self.source.refuse(&entry.at, cause);
                }
                (None, _) => {}
            }
            let track = named(SectionId::At(call.point), track)?;
            given.extend(self.network.points[call.point].has_tracks().then_some(track));
        }
        let tracks = default_tracks(self.network, class, train, &given);
        for (stretch, track) in train.stretches(self.network).iter().zip(tracks) {
            train.set_track(stretch, track);
        }
        Ok(())
    }
}

/// Returns whether the entry gives a time.
fn set_times(call: &mut Call, entry: &schema::Call, is_end: bool) -> Result<bool> {
    let stops = entry.arr.or(entry.dep).is_some();
    if !stops && (is_end || entry.min_dwell.is_some()) {
        return Err(Error::new(format!("the train stops at {}, so the call needs `arr` or `dep`", entry.at)));
    }
    call.counted = entry.counted;
    let Some((arrival, departure)) = times(entry.arr, entry.dep, entry.pass)? else { return Ok(false) };
    if is_end && arrival != departure {
        return Err(Error::new("the first call has only `dep`, and the last only `arr`"));
    }
    if departure < arrival {
        return Err(Error::new(format!("the departure at {departure} is before the arrival at {arrival}")));
    }
    (call.arrival, call.departure) = (arrival, departure);
    call.min_dwell = stops.then(|| entry.min_dwell.map_or(Call::assumed_min_dwell(departure - arrival), |time| time.0));
    Ok(true)
}
