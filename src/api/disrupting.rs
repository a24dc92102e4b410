//! What goes wrong on the day.

use std::time::Duration;

use super::clock::{seconds, time};
use super::error::{Error, Result};
use super::scenario::{Scenario, position};
use crate::railway::{Edit, Effect, ListEdit, Severity, Window, random_disruption};

/// Something that goes wrong, for [`Scenario::disrupt`]. Its names and times are read when it is added.
///
/// ```
/// # use std::time::Duration;
/// use stairway::{Disruption, Scenario};
///
/// let mut scenario = Scenario::open("london-bridge")?;
/// scenario.disrupt(&Disruption::slow("Spa Road - Blue Anchor", Duration::from_mins(3)).between("10:00", "10:20"))?;
/// scenario.disrupt(&Disruption::random("minor", 7))?;
/// assert!(!scenario.check().is_clear());
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Disruption {
    kind: Kind,
    trains: Vec<String>,
    window: Option<[String; 2]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Kind {
    LateStart { train: String, by: Duration },
    Slow { place: String, extra: Duration },
    SpeedRestriction { place: String, km_h: u32 },
    Closure { place: String },
    Random { class: String, seed: u64 },
}

impl Disruption {
    /// A train leaves its origin late.
    pub fn late_start(train: &str, by: Duration) -> Self {
        Self::of(Kind::LateStart { train: train.into(), by })
    }

    /// Trains lose time at one of the scenario's [places](Scenario::places).
    pub fn slow(place: &str, extra: Duration) -> Self {
        Self::of(Kind::Slow { place: place.into(), extra })
    }

    /// A temporary speed restriction at one of the scenario's [places](Scenario::places).
    pub fn speed_restriction(place: &str, km_h: u32) -> Self {
        Self::of(Kind::SpeedRestriction { place: place.into(), km_h })
    }

    /// One of the scenario's [places](Scenario::places) is closed.
    pub fn closure(place: &str) -> Self {
        Self::of(Kind::Closure { place: place.into() })
    }

    /// Late starts of the class `minor`, `general` or `major`. The same seed gives the same ones.
    pub fn random(class: &str, seed: u64) -> Self {
        Self::of(Kind::Random { class: class.into(), seed })
    }

    /// Limits a slow run, a speed restriction or a closure to a window of time. `"23:50"` to `"00:20"` runs over midnight,
    /// and `"00:01"` means 24:01 if only then does it touch a train.
    pub fn between(self, from: &str, to: &str) -> Self {
        Self { window: Some([from.into(), to.into()]), ..self }
    }

    /// Limits a slow run to this train, and to any named before.
    pub fn only(mut self, train: &str) -> Self {
        self.trains.push(train.into());
        self
    }

    fn of(kind: Kind) -> Self {
        Self { kind, trains: Vec::new(), window: None }
    }
}

pub(super) fn severity(class: &str) -> Result<Severity> {
    let names = Severity::ALL.map(Severity::name);
    let found = position("class", &class.to_ascii_lowercase(), names.into_iter());
    found.map(|index| Severity::ALL[index]).map_err(|_| Error::invalid("the class must be minor, general or major"))
}

fn window([from, to]: &[String; 2]) -> Result<Window> {
    Window::written(time(from)?, time(to)?).ok_or_else(|| {
        Error::invalid(
            "the window must end after it starts; for more than 18 hours over midnight, write the end like 32:00",
        )
    })
}

impl Scenario {
    /// Adds a disruption. Fails on an unknown name, and on a limit that does not apply to its kind.
    pub fn disrupt(&mut self, disruption: &Disruption) -> Result<()> {
        let window = disruption.window.as_ref().map(window).transpose()?;
        let trains: Vec<_> = disruption.trains.iter().map(|train| self.train(train)).collect::<Result<_>>()?;
        let added = match &disruption.kind {
            Kind::Slow { place, extra } => {
                let (place, extra) = (self.place(place)?, seconds(*extra)?);
                if place.crossing.is_some() {
                    return Err(Error::invalid("a switch or a crossing can be closed, but only tracks can be slow"));
                }
                vec![self.0.on_service_day(Effect::Slow { trains, place, extra, window }).into()]
            }
            _ if !trains.is_empty() => return Err(Error::invalid("only a slow run can be limited to some trains")),
            Kind::SpeedRestriction { km_h: 1001.., .. } => return Err(Error::invalid("a speed is at most 1,000 km/h")),
            Kind::SpeedRestriction { place, km_h } => {
                vec![
                    self.0
                        .on_service_day(Effect::SpeedRestriction { place: self.place(place)?, speed: *km_h, window })
                        .into(),
                ]
            }
            Kind::Closure { place } => {
                vec![self.0.on_service_day(Effect::Closure { place: self.place(place)?, window }).into()]
            }
            _ if window.is_some() => {
                return Err(Error::invalid("only a slow run, a speed restriction or a closure has a window"));
            }
            Kind::LateStart { train, by } => {
                vec![Effect::LateStart { train: self.train(train)?, by: seconds(*by)? }.into()]
            }
            Kind::Random { class, seed } => random_disruption(&self.0, severity(class)?, *seed),
        };
        self.edit(&Edit::Disruptions(ListEdit::Add(added)))
    }

    /// A sentence on each disruption that touches no train as forecast, which is usually a slip.
    ///
    /// ```
    /// let mut scenario = stairway::Scenario::open("london-bridge")?;
    /// scenario.close_between("London Bridge/6", "03:00", "04:00")?;
    /// assert_eq!(scenario.idle_disruptions().len(), 1);
    /// # Ok::<(), stairway::Error>(())
    /// ```
    pub fn idle_disruptions(&self) -> Vec<String> {
        self.0.idle_disruptions().into_iter().map(|(_, sentence)| sentence).collect()
    }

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
        self.disrupt(&Disruption::late_start(train, by))
    }

    /// Has every train lose time at a section (`"A - B"`), a track (`"A - B/Down"`) or a block
    /// (`"A - B/Down/2"`).
    pub fn slow(&mut self, place: &str, extra: Duration) -> Result<()> {
        self.disrupt(&Disruption::slow(place, extra))
    }

    /// Closes a section, a track, a block or a switch (`"A/W12"`) throughout.
    pub fn close(&mut self, place: &str) -> Result<()> {
        self.disrupt(&Disruption::closure(place))
    }

    /// Closes a section, a track, a block or a switch from one time to another.
    pub fn close_between(&mut self, place: &str, from: &str, to: &str) -> Result<()> {
        self.disrupt(&Disruption::closure(place).between(from, to))
    }
}
