//! Adding and changing trains, and the rules between them.

use std::time::Duration;

use super::clock::{seconds, time};
use super::error::{Error, Result};
use super::scenario::Scenario;
use crate::railway::{Class, Connection, Coupling, Edit, ListEdit, Pin, Service, Time, TrainEdit, TurnRound, Waypoint};

const DWELL: i64 = 30;

impl Scenario {
    /// Adds a train of the first class, with each stop's name and time: the departure, or at the
    /// last stop the arrival. Where a time is too early to be kept, it gets the earliest that can be.
    pub fn add_train(&mut self, name: &str, stops: &[(&str, &str)]) -> Result<()> {
        let stop = |(index, &(point, at)): (usize, &(&str, &str))| {
            let (point, at, last) = (self.point(point)?, time(at)?, index + 1 == stops.len());
            Ok(Waypoint { point, arrival: last.then_some(at), departure: (!last).then_some(at) })
        };
        let service = Service {
            name: name.into(),
            class: 0.into(),
            stops: stops.iter().enumerate().map(stop).collect::<Result<_>>()?,
            dwell: DWELL,
        };
        let mut next = self.clone();
        if next.0.classes.is_empty() {
            next.edit(&Edit::Classes(ListEdit::Add(vec![Class::new("Passenger")])))?;
        }
        next.edit(&Edit::AddTrain(service.train(&next.0).map_err(Error::refused)?))?;
        *self = next;
        Ok(())
    }

    /// Adds a class of train. A second of its trains' delay counts `weight` times in the objective.
    pub fn add_class(&mut self, name: &str, length_m: u32, top_speed_km_h: u32, weight: u32) -> Result<()> {
        let class = Class { length: length_m, top_speed: top_speed_km_h, weight, ..Class::new(name) };
        self.edit(&Edit::Classes(ListEdit::Add(vec![class])))
    }

    /// Gives a train another class.
    pub fn set_class(&mut self, train: &str, class: &str) -> Result<()> {
        self.change_train(train, TrainEdit::Class(self.class(class)?))
    }

    /// Deletes a train, with its disruptions, connections and pins.
    pub fn remove_train(&mut self, train: &str) -> Result<()> {
        self.edit(&Edit::RemoveTrains(vec![self.train(train)?]))
    }

    /// Keeps a train in the timetable, but does not run it.
    pub fn cancel_train(&mut self, train: &str) -> Result<()> {
        self.change_train(train, TrainEdit::Cancel(true))
    }

    /// Moves a train's whole timetable later or, with a negative number, earlier.
    ///
    /// ```
    /// let mut scenario = stairway::Scenario::open("stairway-basics")?;
    /// scenario.shift_train("Second", 120)?;
    /// assert!(scenario.check().is_clear());
    /// # Ok::<(), stairway::Error>(())
    /// ```
    pub fn shift_train(&mut self, train: &str, by_s: i64) -> Result<()> {
        self.edit(&Edit::Shift { trains: vec![self.train(train)?], by: by_s.clamp(2 * Time::MIN.0, 2 * Time::MAX.0) })
    }

    /// Adds copies of a train at an interval.
    pub fn repeat_train(&mut self, train: &str, every: Duration, copies: u32) -> Result<()> {
        self.edit(&Edit::Repeat { trains: vec![self.train(train)?], every: seconds(every)?, copies })
    }

    /// Has a train stop at a point on its way for at least this long or, with `None`, pass it.
    pub fn set_stop(&mut self, train: &str, point: &str, dwell: Option<Duration>) -> Result<()> {
        let call = self.0.trains[self.train(train)?].call_leaving(self.point(point)?);
        let call = call.ok_or_else(|| Error::refused(format!("{train} does not go on from {point}")))?;
        self.change_train(train, TrainEdit::Stop { call, min_dwell: dwell.map(seconds).transpose()? })
    }

    /// Books a train over a track, such as `"Birch/2"`. The rest of its route adjusts to stay connected.
    pub fn set_track(&mut self, train: &str, track: &str) -> Result<()> {
        let (id, stretches) = (self.track(track)?, self.0.trains[self.train(train)?].stretches(&self.0.network));
        let stretch = stretches.iter().position(|stretch| stretch.track.section == id.section);
        let stretch = stretch.ok_or_else(|| Error::refused(format!("{train} does not pass {track}")))?;
        self.change_train(train, TrainEdit::Reroute { stretch, track: id.index })
    }

    /// Has an arriving train form another, no sooner than `minimum` after it arrives.
    pub fn add_turn_round(&mut self, arriving: &str, forms: &str, minimum: Duration) -> Result<()> {
        let turn = TurnRound { train: self.train(forms)?, minimum: seconds(minimum)? };
        self.change_train(arriving, TrainEdit::Forms(Some(turn)))
    }

    /// Has passengers change trains at a point. Leaving without them counts as `cost` of delay.
    pub fn add_connection(
        &mut self,
        [feeder, onward]: [&str; 2],
        at: &str,
        transfer: Duration,
        cost: Duration,
    ) -> Result<()> {
        let (feeder, onward, point) = (self.train(feeder)?, self.train(onward)?, self.point(at)?);
        let connection = Connection { feeder, onward, point, transfer: seconds(transfer)?, cost: seconds(cost)? };
        self.edit(&Edit::Connections(ListEdit::Add(vec![connection])))
    }

    /// Has two trains run as one from a point to another, or only share a platform if both are the same.
    ///
    /// Fails unless both take the same way there.
    pub fn couple(&mut self, [first, second]: [&str; 2], from: &str, to: &str) -> Result<()> {
        let (trains, from, to) = ([self.train(first)?, self.train(second)?], self.point(from)?, self.point(to)?);
        self.edit(&Edit::Couplings(ListEdit::Add(vec![Coupling { trains, from, to }])))
    }

    /// Has a train run exactly as forecast in every plan.
    pub fn pin_train(&mut self, train: &str) -> Result<()> {
        self.edit(&Edit::Pins(ListEdit::Add(vec![Pin::Train(self.train(train)?)])))
    }

    fn change_train(&mut self, train: &str, edit: TrainEdit) -> Result<()> {
        self.edit(&Edit::Train(self.train(train)?, edit))
    }
}
