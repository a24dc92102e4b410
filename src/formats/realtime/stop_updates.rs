//! From the stops of a trip update to readings at a train's calls.

use super::ids::Stops;
use crate::formats::feed_message::clock::{Clock, timestamp};
use crate::formats::feed_message::schema::{StopEvent, StopStatus, StopUpdate, TripUpdate};
use crate::railway::{FeedTrip, Moment, Reading, Seconds, Train, TrainReport};

/// A time that is further than this from the timetable is of another day, or a fault of the feed.
const MOST_DELAY: Seconds = 20 * 3600;
const MOST_EARLY: Seconds = 3 * 3600;
const FAR_EARLY: Seconds = 10 * 60;

pub struct StopReader<'a> {
    pub stops: &'a Stops<'a>,
    pub clock: &'a Clock,
    /// The stops that are not on their trips, or not in their order.
    pub strays: usize,
    /// The times that cannot be believed.
    pub wild_times: usize,
}

impl StopReader<'_> {
    pub fn report(&mut self, update: &TripUpdate, trip: &FeedTrip, train: &Train) -> TrainReport {
        let (calls, last) = (self.stops.calls(trip, train), train.calls.len() - 1);
        let mut report =
            TrainReport { delay: update.delay.and_then(|own| self.believed(own.into())), ..TrainReport::default() };
        let mut next = 0;
        for stop in in_order(&update.stops) {
            let Some(position) = self.position(stop, trip, next) else {
                self.strays += 1;
                continue;
            };
            next = position + 1;
            match (stop.status(), calls[position]) {
                (StopStatus::Skipped, call) => report.skipped.extend(call),
                (StopStatus::NoData, Some(call)) => {
                    let moment = if call == 0 { Moment::departure(0) } else { Moment::arrival(call) };
                    report.readings.insert(moment, Reading::Unknown);
                }
                (_, Some(call)) => {
                    // At the ends, either time stands for the one that the train has there.
                    let arrival = stop.arrival.or(stop.departure.filter(|_| call == last)).filter(|_| call > 0);
                    let departure = stop.departure.or(stop.arrival.filter(|_| call == 0)).filter(|_| call < last);
                    for (moment, event) in [(Moment::arrival(call), arrival), (Moment::departure(call), departure)] {
                        let reading = event.and_then(|event| self.reading(event, moment, train));
                        report.readings.extend(reading.map(|reading| (moment, reading)));
                    }
                }
                // Before the part that the train runs, a delay still holds for it.
                (_, None) if calls[..position].iter().all(Option::is_none) => {
                    let delay = stop.departure.or(stop.arrival).and_then(|event| event.delay);
                    report.delay = delay.and_then(|own| self.believed(own.into())).or(report.delay);
                }
                (_, None) => {}
            }
        }
        self.drop_outliers(&mut report, train);
        let mut stops = (0..=last).filter(|&call| train.calls[call].stops());
        report.is_cancelled = stops.all(|call| report.skipped.contains(&call));
        report
    }

    /// A train that is far early at one stop and not at the next is a fault of the feed. Believed, it would stand on the
    /// line between them until its time.
    fn drop_outliers(&mut self, report: &mut TrainReport, train: &Train) {
        let (mut next, mut outliers) = (None, Vec::new());
        for (&moment, &reading) in report.readings.iter().rev() {
            let Some(delay) = reading.delay(moment, train) else { continue };
            if delay < -FAR_EARLY && next.is_some_and(|next: Seconds| next - delay > FAR_EARLY) {
                outliers.push(moment);
            } else {
                next = Some(delay);
            }
        }
        self.wild_times += outliers.len();
        report.readings.retain(|moment, _| !outliers.contains(moment));
    }

    /// By the stop's station where it is named, since feeds often number their stops otherwise than their timetables.
    fn position(&self, stop: &StopUpdate, trip: &FeedTrip, from: usize) -> Option<usize> {
        let (named, points) = (stop.stop().trim(), self.stops.points(stop.stop().trim()));
        let is_here = |&position: &usize| {
            let own = &trip.stops[position].1;
            own == named || self.stops.points(own).iter().any(|point| points.contains(point))
        };
        let numbered = (from..trip.stops.len()).find(|&position| Some(trip.stops[position].0) == stop.sequence);
        let by_name = || (from..trip.stops.len()).find(is_here);
        numbered.filter(is_here).or_else(by_name).or(numbered.filter(|_| points.is_empty()))
    }

    fn reading(&mut self, event: StopEvent, moment: Moment, train: &Train) -> Option<Reading> {
        let Some(instant) = event.time.and_then(timestamp) else {
            return self.believed(event.delay?.into()).map(Reading::Late);
        };
        let time = self.clock.time(instant);
        self.believed(time.map_or(Seconds::MAX, |time| time - moment.timetabled(train))).and(time).map(Reading::At)
    }

    fn believed(&mut self, delay: Seconds) -> Option<Seconds> {
        let is_sound = (-MOST_EARLY..=MOST_DELAY).contains(&delay);
        self.wild_times += usize::from(!is_sound);
        is_sound.then_some(delay)
    }
}

/// The format asks for this order, and not every feed keeps to it.
pub fn in_order(stops: &[StopUpdate]) -> Vec<&StopUpdate> {
    let mut stops: Vec<_> = stops.iter().collect();
    if stops.iter().all(|stop| stop.sequence.is_some()) {
        stops.sort_by_key(|stop| stop.sequence);
    }
    stops
}
