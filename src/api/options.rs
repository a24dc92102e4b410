//! How to solve.

use std::time::Duration;

use crate::analysis::Request;
use crate::railway::{Level, Routes, Schedule};
use crate::solver::{Cancel, Method, Settings};

/// How to solve. By default: `best`, at block level, with free routes, for 5 s on all cores.
///
/// ```
/// # use std::time::Duration;
/// use stairway::{Method, Options, Routes};
///
/// let options = Options::default().method(Method::FcfsSafe).routes(Routes::Fixed).time_limit(Duration::from_secs(1));
/// assert_eq!(stairway::Scenario::open("stairway-basics")?.solve(&options).objective(), Some(65));
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    // What is not chosen has a default of its own in a comparison, a study or an experiment.
    pub(super) method: Option<Method>,
    pub(super) level: Option<Level>,
    pub(super) routes: Option<Routes>,
    pub(super) settings: Settings,
    pub(super) start: Option<Schedule>,
}

impl Options {
    /// The method, which also parses from its name.
    pub fn method(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    /// How finely trains are kept apart.
    pub fn level(self, level: Level) -> Self {
        Self { level: Some(level), ..self }
    }

    /// Whether trains may change tracks, with a method that can reroute.
    pub fn routes(self, routes: Routes) -> Self {
        Self { routes: Some(routes), ..self }
    }

    /// Unless routes have been chosen, fixes them if one of these methods cannot reroute.
    pub fn fair_for(self, methods: &[Method]) -> Self {
        Self { routes: self.routes.or_else(|| Some(Routes::fair_for(methods))), ..self }
    }

    /// Wall time, for each solve.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.settings.time_limit = limit;
        self
    }

    /// Also stops `best` and `sb` after this many moves. On one thread, it then repeats exactly.
    pub fn work_limit(mut self, moves: u64) -> Self {
        self.settings.work_limit = Some(moves);
        self
    }

    /// How many threads `best` and the studies use: at least one.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = threads.max(1);
        self
    }

    /// Fixes the random choices.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// How far the apparent tardiness cost of `sb-atc` and its kin looks ahead: its `K`, above 0 and 4 by default.
    pub fn look_ahead(mut self, factor: f64) -> Self {
        self.settings.look_ahead = factor.max(f64::MIN_POSITIVE);
        self
    }

    /// A flag by which another thread can end the solve, with its best plan so far.
    pub fn cancel(mut self, flag: Cancel) -> Self {
        self.settings.cancel = flag;
        self
    }

    pub(super) fn request(&self) -> Request {
        Request {
            method: self.method.unwrap_or_default(),
            level: self.level.unwrap_or_default(),
            routes: self.routes.unwrap_or_default(),
            settings: self.settings.clone(),
            start: self.start.clone(),
        }
    }
}
