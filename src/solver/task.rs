//! One solve: its limits, and the best checked plan and bound so far.

use std::num::NonZero;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::outcome::{Bottleneck, Ending, Outcome, Progress, Status};
use crate::dispatch::{Plan, Problem, Seconds, check};

/// Ends a solve from another thread, with its best plan so far. Clones share one flag.
///
/// ```
/// # use stairway::{Cancel, Options, Scenario, Status};
/// let cancel = Cancel::default();
/// let options = Options::default().cancel(cancel.clone());
/// let solution = Scenario::open("single-track")?.solve_with_progress(&options, |_| cancel.cancel());
/// assert_eq!(solution.status(), Status::Feasible);
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Flags>);

#[derive(Debug, Default)]
struct Flags {
    is_cancelled: AtomicBool,
    is_abandoned: AtomicBool,
}

/// A flag equals only its own clones.
impl PartialEq for Cancel {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Cancel {}

impl Cancel {
    /// Asks every solve or import that was given this flag to stop.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Ordering::Relaxed)
    }

    /// Cancels a solve whose plan nobody wants any more, so that it spends no time on finishing that.
    #[cfg(any(test, feature = "gui"))]
    pub(crate) fn abandon(&self) {
        self.0.is_abandoned.store(true, Ordering::Relaxed);
        self.cancel();
    }

    pub(super) fn is_abandoned(&self) -> bool {
        self.0.is_abandoned.load(Ordering::Relaxed)
    }
}

/// Each train's operations and their starts, as far as they are known.
pub type Starts = Vec<Vec<(usize, Seconds)>>;

/// The trains of a block-level problem at section level, for a method that chooses routes there.
pub trait SectionLevel: Sync {
    /// None if it cannot be had in time.
    fn problem(&self) -> Option<&Problem>;

    /// The routes and rough times that a plan for that problem gives at block level.
    fn at_block_level(&self, plan: &Plan) -> Starts;
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub time_limit: Duration,
    /// Limits `best` by the moves that each thread tries, so that one thread repeats exactly.
    pub work_limit: Option<u64>,
    pub threads: usize,
    pub seed: u64,
    /// The `K` of the apparent tardiness cost.
    pub look_ahead: f64,
    /// An earlier plan. `best` starts from it, and methods that cannot reroute take its routes.
    pub start: Starts,
    /// Trains are following that plan, so `best` builds no other first plan while it can be resumed.
    pub keeps_to_start: bool,
    /// Gives methods that could reroute the routes that the others get.
    pub keep_routes: bool,
    pub cancel: Cancel,
}

impl Default for Settings {
    fn default() -> Self {
        Self { threads: std::thread::available_parallelism().map_or(1, NonZero::get), ..Self::for_one_thread() }
    }
}

impl Settings {
    /// The defaults, without asking the system for its cores.
    pub fn for_one_thread() -> Self {
        Self {
            time_limit: Duration::from_secs(5),
            work_limit: None,
            threads: 1,
            seed: 0,
            look_ahead: 4.0,
            start: Vec::new(),
            keeps_to_start: false,
            keep_routes: false,
            cancel: Cancel::default(),
        }
    }

    /// Runs parallel iterators on this many threads or, if the system gives none, on the shared ones.
    pub fn in_thread_pool<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match rayon::ThreadPoolBuilder::new().num_threads(self.threads).build() {
            Ok(pool) => pool.install(work),
            Err(_) => work(),
        }
    }

    /// Whether a solve that has run for this long must end, in the words for one that has no plan yet.
    pub fn reason_to_stop(&self, elapsed: Duration) -> Option<&'static str> {
        if self.cancel.is_cancelled() {
            return Some("It was stopped before it had a plan.");
        }
        (elapsed >= self.time_limit).then_some("The time limit came before it had a plan.")
    }
}

pub(super) struct Task<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub section_level: Option<&'a dyn SectionLevel>,
    began: Instant,
    on_progress: &'a (dyn Fn(Progress<'_>) + Sync),
    found: Mutex<Found>,
}

#[derive(Default)]
struct Found {
    plan: Option<(Plan, i64)>,
    lower_bound: Option<i64>,
    finished_by: Option<&'static str>,
    bottlenecks: Vec<Bottleneck>,
    restricted: bool,
    first_plan: Option<Duration>,
    notes: Vec<String>,
}

impl<'a> Task<'a> {
    pub fn new(problem: &'a Problem, settings: &'a Settings, on_progress: &'a (dyn Fn(Progress<'_>) + Sync)) -> Self {
        Self { problem, settings, section_level: None, began: Instant::now(), on_progress, found: Mutex::default() }
    }

    pub fn with_section_level(self, section_level: Option<&'a dyn SectionLevel>) -> Self {
        Self { section_level, ..self }
    }

    /// With the same limits, for a step whose plans are not the method's own.
    pub fn silent(&self) -> Self {
        Self { on_progress: &|_| {}, found: Mutex::default(), ..*self }
    }

    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    pub fn time_left(&self) -> Duration {
        self.settings.time_limit.saturating_sub(self.elapsed())
    }

    pub fn must_stop(&self) -> bool {
        self.settings.reason_to_stop(self.elapsed()).is_some()
    }

    pub fn go_on(&self) -> Result<(), Ending> {
        if self.must_stop() { Err(Ending::Stopped) } else { Ok(()) }
    }

    /// Keeps a plan if the checker accepts it and it costs no more than the one before.
    pub fn offer(&self, plan: Plan) {
        self.check_and_keep(plan, None);
    }

    /// As [`Self::offer`], for a plan that another method completed or repaired.
    pub fn offer_finished_by(&self, plan: Plan, method: &'static str) {
        self.check_and_keep(plan, Some(method));
    }

    fn check_and_keep(&self, plan: Plan, finished_by: Option<&'static str>) {
        let checked = check(self.problem, &plan);
        debug_assert!(checked.is_ok(), "a method made an invalid plan: {checked:?}");
        match checked {
            Ok(objective) => self.keep(plan, objective, finished_by),
            Err(violation) => {
                self.note(format!("The checker refused a plan, which is a fault in Stairway: {violation}."))
            }
        }
    }

    fn keep(&self, plan: Plan, objective: i64, finished_by: Option<&'static str>) {
        let mut found = self.found();
        if found.plan.as_ref().is_none_or(|(_, before)| objective <= *before) {
            let elapsed = self.elapsed();
            found.first_plan.get_or_insert(elapsed);
            (self.on_progress)(Progress {
                plan: Some(&plan),
                objective: Some(objective),
                lower_bound: found.lower_bound,
                elapsed,
            });
            (found.plan, found.finished_by) = (Some((plan, objective)), finished_by);
        }
    }

    pub fn objective(&self) -> Option<i64> {
        self.found().plan.as_ref().map(|(_, objective)| *objective)
    }

    /// Records a proof that no plan costs less.
    pub fn prove(&self, bound: i64) {
        let mut found = self.found();
        if found.lower_bound < Some(bound) && !found.restricted {
            found.lower_bound = Some(bound);
            let objective = found.plan.as_ref().map(|(_, objective)| *objective);
            (self.on_progress)(Progress { plan: None, objective, lower_bound: Some(bound), elapsed: self.elapsed() });
        }
    }

    /// The method sees only part of the problem, so its bounds do not hold for the whole.
    pub fn withhold_proofs(&self) {
        self.found().restricted = true;
    }

    pub fn add_bottlenecks(&self, bottlenecks: Vec<Bottleneck>) {
        self.found().bottlenecks.extend(bottlenecks);
    }

    pub fn note(&self, note: impl Into<String>) {
        let (note, mut found) = (note.into(), self.found());
        if !found.notes.contains(&note) {
            found.notes.push(note);
        }
    }

    pub fn finish(self, ending: Option<Ending>) -> Outcome {
        let elapsed = self.elapsed();
        let Found { plan, lower_bound, finished_by, bottlenecks, first_plan, mut notes, .. } =
            std::mem::take(&mut *self.found());
        let plan = plan.filter(|_| !self.settings.cancel.is_abandoned());
        notes.extend(finished_by.map(|method| format!("The plan was finished by {method}.")));
        let status = match &plan {
            Some((_, objective)) if lower_bound >= Some(*objective) => Status::Optimal,
            Some(_) => Status::Feasible,
            None => Status::Unknown,
        };
        debug_assert!(
            plan.as_ref().is_none_or(|(_, objective)| lower_bound <= Some(*objective)),
            "a bound exceeds a plan"
        );
        let mut outcome = Outcome {
            status,
            plan,
            lower_bound,
            finished_by,
            bottlenecks,
            deadlocks: Vec::new(),
            stuck: Vec::new(),
            halted: None,
            first_plan,
            elapsed,
            notes,
        };
        match ending.unwrap_or(Ending::Stopped) {
            _ if status != Status::Unknown => {}
            Ending::Stopped => outcome.notes.extend(self.settings.reason_to_stop(elapsed).map(String::from)),
            Ending::Deadlock { cycles, stuck, halted } => {
                outcome = Outcome { status: Status::Deadlock, deadlocks: cycles, stuck, halted, ..outcome }
            }
            Ending::Infeasible => outcome = Outcome { status: Status::Infeasible, lower_bound: None, ..outcome },
            Ending::GaveUp(why) => outcome.notes.push(why),
        }
        outcome
    }

    fn found(&self) -> MutexGuard<'_, Found> {
        self.found.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
