//! What the user may choose about an import.

use std::fmt;
use std::sync::Arc;

use jiff::civil::Date;

use crate::railway::{Aspects, Metres, Network, Seconds};

/// Applies to timetables that come without a network: GTFS, CIF and spreadsheets.
#[derive(Clone, Debug, Default)]
pub struct ImportOptions {
    /// The service day. By default, the first with the most trains.
    pub date: Option<Date>,
    /// Only trains of these routes, or of these operators in CIF. Empty for all.
    pub routes: Vec<String>,
    /// Only the railway through these stations, two or more. Empty for all of it.
    pub corridor: Vec<String>,
    /// Run the trains on this network, instead of inferring one.
    pub onto: Option<Arc<Network>>,
    /// What to take for the infrastructure.
    pub assumptions: Assumptions,
    /// Is told how far the work has come.
    pub progress: Progress,
}

/// Each `None` is inferred from the timetable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Assumptions {
    /// The tracks of every line.
    pub tracks: Option<Tracks>,
    /// The distance between signals.
    pub block_length: Option<Metres>,
    /// The signals' aspects.
    pub aspects: Option<Aspects>,
    /// The planning headway.
    pub headway: Option<Seconds>,
    /// The length of every train.
    pub train_length: Option<Metres>,
}

/// How many tracks a line has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tracks {
    /// One, for both directions.
    Single,
    /// One for each direction.
    Double,
    /// Two for each direction.
    Quadruple,
}

/// Gets the name of the current step, and the share of the whole import that is done.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Listener>>);

type Listener = dyn Fn(&str, f32) + Send + Sync;

impl Progress {
    /// Reports to a function, on the thread that imports.
    pub fn to(listener: impl Fn(&str, f32) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(listener)))
    }

    pub(super) fn report(&self, step: &str, done: f32) {
        if let Some(listener) = &self.0 {
            listener(step, done);
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}
