//! The three kinds of disruption.

use std::time::Duration;

use super::Scenario;
use super::error::{Error, Result};
use crate::formats::lookup;
use crate::railway::{Effect, Seconds, Time, Window};

fn seconds(duration: Duration) -> Result<Seconds> {
    let seconds = Seconds::try_from(duration.as_secs()).ok().filter(|&seconds| seconds <= Time::MAX.0);
    seconds.ok_or_else(|| Error::new("a delay cannot be more than 30 days"))
}

impl Scenario {
    /// Has a train leave its origin late.
    ///
    /// ```
    /// # use std::time::Duration;
    /// let mut scenario = stairway::Scenario::open("london-bridge")?;
    /// scenario.start_late("1H01", Duration::from_mins(10))?;
    /// scenario.slow("Spa Road - Blue Anchor/4", Duration::from_mins(2))?;
    /// scenario.close_between("London Bridge/6", "10:10", "10:30")?;
    /// assert!(scenario.check().conflicts.iter().any(|conflict| conflict.kind == "closure"));
    /// # Ok::<(), stairway::Error>(())
    /// ```
    pub fn start_late(&mut self, train: &str, by: Duration) -> Result<()> {
        self.disrupt(Effect::LateStart { train: lookup::train(&self.0, train).map_err(Error::new)?, by: seconds(by)? })
    }

    /// Has every train lose time at a section (`"A - B"`), a track (`"A - B/Down"`) or a block
    /// (`"A - B/Down/2"`).
    pub fn slow(&mut self, place: &str, extra: Duration) -> Result<()> {
        let place = lookup::place(&self.0, place).map_err(Error::new)?;
        self.disrupt(Effect::Slow { trains: Vec::new(), place, extra: seconds(extra)?, window: None })
    }

    /// Closes a section, a track or a block throughout.
    pub fn close(&mut self, place: &str) -> Result<()> {
        self.disrupt(Effect::Closure { place: lookup::place(&self.0, place).map_err(Error::new)?, window: None })
    }

    /// Closes a section, a track or a block from one time to another.
    pub fn close_between(&mut self, place: &str, from: &str, to: &str) -> Result<()> {
        let window = Window { from: from.parse().map_err(Error::new)?, to: to.parse().map_err(Error::new)? };
        if window.length() <= 0 {
            return Err(Error::new("a closure must end after it starts"));
        }
        self.disrupt(Effect::Closure {
            place: lookup::place(&self.0, place).map_err(Error::new)?,
            window: Some(window),
        })
    }

    fn disrupt(&mut self, effect: Effect) -> Result<()> {
        self.edit(&crate::railway::Edit::disrupt(effect))
    }
}
