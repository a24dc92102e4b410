//! Which train each trip update is about, and whether the message belongs to the scenario at all.

use std::sync::Arc;

use super::ids::{Stops, Trips, with_feed};
use super::new_trips;
use super::stop_updates::StopReader;
use super::summary::Summary;
use crate::formats::feed_message::Message;
use crate::formats::feed_message::clock::{Clock, day_at};
use crate::formats::feed_message::schema::{Trip, TripStatus, TripUpdate};
use crate::formats::limits;
use crate::inference::{DAY, Error, Notes, Result, UniqueNames};
use crate::railway::{Edit, Feed, Scenario, Schedule, Seconds, Situation, Time, Train, TrainId, TrainReport, TripKind};

/// How long before the service day, or after its last train, a message may still be about it.
const MARGIN: Seconds = 6 * 3600;

impl Message {
    /// The edit that applies it, after a plan that the trains have been following. Fails if the message is stale, or
    /// of another day or feed.
    pub fn edit(&self, scenario: &Scenario, plan: Option<&Schedule>) -> Result<(Edit, Summary)> {
        let (mut own, feed) = with_feed(scenario);
        let (clock, now) = self.now_in(&own, &feed).map_err(|error| error.within(&self.name))?;
        // The edit does the same first, and the reports must be for the calls that are then left.
        plan.iter().for_each(|plan| own.carry_out_due_measures(now, plan));
        let (mut situation, summary) =
            self.matched(&own, &feed, &clock, now).map_err(|error| error.within(&self.name))?;
        let trips = || own.trains.iter().filter_map(|train| train.trip.clone()).collect();
        situation.feed = scenario.feed.is_none().then(|| (Feed::clone(&feed), trips()));
        situation.plan = plan.cloned();
        Ok((Edit::Situation(Arc::new(situation)), summary))
    }

    /// As [`edit`](Self::edit), and makes the edit. On a failure, the scenario stays as it is.
    pub fn apply(&self, scenario: &mut Scenario, plan: Option<&Schedule>) -> Result<Summary> {
        let (edit, summary) = self.edit(scenario, plan)?;
        *scenario = scenario.edited(&edit).map_err(|refusal| Error::new(refusal).within(&self.name))?.scenario;
        Ok(summary)
    }

    /// Whether it was made on the scenario's service day, or while that day's trains may still run.
    pub fn is_of_the_day(&self, scenario: &Scenario) -> bool {
        scenario.feed.as_ref().is_none_or(|feed| self.now_in(scenario, feed).is_ok())
    }

    fn now_in(&self, scenario: &Scenario, feed: &Feed) -> Result<(Clock, Time)> {
        let date = scenario.date.map_or_else(|| day_at(self.time, &feed.time_zone), Ok)?;
        let clock = Clock::new(date, &feed.time_zone)?;
        let end = scenario.trains.iter().map(|train| train.destination().arrival).fold(Time(DAY), Time::max);
        match clock.time(self.time).filter(|now| (Time(-MARGIN)..=end + MARGIN).contains(now)) {
            Some(now) => Ok((clock, now)),
            None => {
                let (own, word) = (
                    clock.describe(self.time),
                    if self.time.as_second() < clock.instant(Time(0)) { "stale" } else { "of a later day" },
                );
                Err(Error::new(format!("it is {word}: it was made at {own}, and the timetable is that of {date}")))
            }
        }
    }

    fn matched(&self, scenario: &Scenario, feed: &Feed, clock: &Clock, now: Time) -> Result<(Situation, Summary)> {
        let stops = Stops::of(scenario, feed);
        if let Some(later) = scenario.now.filter(|&later| later > now) {
            return Err(Error::new(format!("it is stale: it was made at {now}, and now is already {later}")));
        }
        let mut matcher = Matcher {
            scenario,
            trips: Trips::of(scenario, clock),
            reader: StopReader { stops: &stops, clock, strays: 0, wild_times: 0 },
            names: UniqueNames::default(),
            situation: Situation { now, ..Situation::default() },
            summary: Summary { now, ..Summary::default() },
            wayless: Vec::new(),
        };
        scenario.trains.iter().for_each(|train| _ = matcher.names.take(&train.name));
        for update in &self.updates {
            matcher.take(update);
            limits::at_most("added trips", matcher.summary.added, limits::ADDED_TRIPS)?;
        }
        // Two railways may well number their trips alike, but hardly their stops too.
        let mut named =
            self.updates.iter().flat_map(|update| &update.stops).filter_map(|stop| stop.stop.as_deref()).peekable();
        let has_other_stops = named.peek().is_some() && named.all(|id| stops.points(id.trim()).is_empty());
        if has_other_stops || (matcher.situation.reports.is_empty() && !self.updates.is_empty()) {
            let (what, example) = (if has_other_stops { "stops" } else { "trips" }, name_of(&self.updates[0].trip));
            return Err(Error::new(format!(
                "it is foreign to this timetable, which has none of its {what}; its first trip is \"{example}\". Open the GTFS \
                 feed that it belongs to, in the version of its day"
            )));
        }
        Ok(matcher.finish())
    }
}

fn name_of(trip: &Trip) -> String {
    if trip.id().is_empty() {
        format!("{} {}", trip.route(), trip.start_time()).trim().into()
    } else {
        trip.id().into()
    }
}

struct Matcher<'a> {
    scenario: &'a Scenario,
    trips: Trips<'a>,
    reader: StopReader<'a>,
    names: UniqueNames,
    situation: Situation,
    summary: Summary,
    /// The added trips that make no train.
    wayless: Vec<String>,
}

impl Matcher<'_> {
    fn take(&mut self, update: &TripUpdate) {
        let (status, now) = (update.trip.status(), self.situation.now);
        if matches!(status, TripStatus::Added | TripStatus::New | TripStatus::Duplicated) {
            return self.add(update);
        }
        // Of several departures with one id, each has an update of its own.
        let is_taken = |id: TrainId| self.situation.reports.contains_key(&id);
        let Some(id) = self.trips.find(&update.trip, now, |id, trip| trip.kind != TripKind::Repeating || !is_taken(id))
        else {
            return self.summary.unmatched.push(name_of(&update.trip));
        };
        let report = match status {
            TripStatus::Cancelled | TripStatus::Deleted => TrainReport { is_cancelled: true, ..TrainReport::default() },
            _ => self.report(update, &self.scenario.trains[id]),
        };
        self.summary.matched += 1;
        self.summary.cancelled += usize::from(report.is_cancelled);
        self.situation.reports.insert(id, report);
    }

    fn add(&mut self, update: &TripUpdate) {
        let (scenario, now, is_copy) =
            (self.scenario, self.situation.now, update.trip.status() == TripStatus::Duplicated);
        let own = match update.copy.as_ref().filter(|_| is_copy) {
            Some(copy) => Trip { id: copy.id.clone(), ..Trip::default() },
            None => Trip { start_date: None, ..update.trip.clone() },
        };
        self.summary.added += 1;
        if let Some(id) = self.trips.find(&own, now, |_, trip| trip.kind == TripKind::Added) {
            let report = self.report(update, &scenario.trains[id]);
            self.situation.reports.insert(id, report);
            return;
        }
        let train = if is_copy {
            let original = self.trips.find(&Trip { start_date: None, ..update.trip.clone() }, now, |_, _| true);
            original.and_then(|id| new_trips::duplicated(&scenario.trains[id], update))
        } else {
            new_trips::added(scenario, self.reader.stops, self.reader.clock, update)
        };
        let Some(mut train) = train else { return self.wayless.push(name_of(&own)) };
        train.name =
            self.names.take(Some(name_of(&own)).as_deref().filter(|name| !name.trim().is_empty()).unwrap_or("Added"));
        let report = self.report(update, &train);
        self.situation.reports.insert(scenario.trains.next_idx() + self.situation.added.len(), report);
        self.situation.added.push(train);
    }

    fn report(&mut self, update: &TripUpdate, train: &Train) -> TrainReport {
        train.trip.as_ref().map(|trip| self.reader.report(update, trip, train)).unwrap_or_default()
    }

    fn finish(self) -> (Situation, Summary) {
        let mut notes = Notes::default();
        notes.skip("Trip updates that match no train", &self.summary.unmatched);
        notes.skip("Added trips with no two timed stops that a line joins", &self.wayless);
        notes.skip_count("Updates of stops that are not on their trip, or out of its order", self.reader.strays);
        notes.skip_count("Reported times that cannot be believed", self.reader.wild_times);
        (self.situation, Summary { skipped: notes.skipped, ..self.summary })
    }
}
