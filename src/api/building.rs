//! Building a simple scenario without a file.

use super::Scenario;
use super::error::{Error, Result};
use crate::formats::lookup;
use crate::railway::{Class, Edit, ListEdit, Service, Waypoint};

const BLOCK_KM: f64 = 1.5;
const DWELL: i64 = 30;

impl Scenario {
    /// A double-track line through stations, each with its name and its kilometre, in order.
    ///
    /// Each station has two platforms, and signals of three aspects stand about 1.5 km apart. For
    /// any other network, see [`from_ron`](Self::from_ron).
    ///
    /// ```
    /// let mut line = stairway::Scenario::double_track(&[("Ash", 0.0), ("Birch", 6.0), ("Cole", 15.0)])?;
    /// line.add_train("Stopper", &[("Ash", "07:00"), ("Birch", "07:06"), ("Cole", "07:14")])?;
    /// line.add_train("Express", &[("Ash", "07:03"), ("Cole", "07:12")])?;
    /// assert!(!line.check().is_clear());
    /// # Ok::<(), stairway::Error>(())
    /// ```
    pub fn double_track(stations: &[(&str, f64)]) -> Result<Self> {
        let quoted = |name: &str| ron::to_string(name).map_err(Error::new);
        let (mut points, mut lines) = (String::new(), String::new());
        for (name, _) in stations {
            points += &format!(
                "(name: {}, tracks: [(name: \"1\", platform: 250), (name: \"2\", platform: 250)]),",
                quoted(name)?
            );
        }
        for (&(from, start), &(to, end)) in stations.iter().zip(stations.iter().skip(1)) {
            let km = end - start;
            if !(0.1..=1000.0).contains(&km) {
                return Err(Error::new(format!("{to} must lie 0.1 to 1,000 km beyond {from}")));
            }
            let (length, blocks) = ((km * 1000.0).round(), (km / BLOCK_KM).ceil());
            lines += &format!("(from: {}, to: {}, length: {length}, blocks: {blocks}),", quoted(from)?, quoted(to)?);
        }
        Self::from_ron(&format!("(version: 1, points: [{points}], lines: [{lines}])"))
    }

    /// Adds a train of the first class, with each stop's name and time: the departure, or at the
    /// last stop the arrival. Where a time is too early to be kept, it gets the earliest that can be.
    pub fn add_train(&mut self, name: &str, stops: &[(&str, &str)]) -> Result<()> {
        let stop = |(index, &(point, time)): (usize, &(&str, &str))| {
            let (point, time) = (lookup::point(&self.0, point).map_err(Error::new)?, time.parse().map_err(Error::new)?);
            let last = index + 1 == stops.len();
            Ok(Waypoint { point, arrival: last.then_some(time), departure: (!last).then_some(time) })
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
        next.edit(&Edit::AddTrain(service.train(&next.0).map_err(Error::new)?))?;
        *self = next;
        Ok(())
    }
}
