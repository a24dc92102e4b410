//! The flags of all commands that solve, and one solve with its progress line.

use std::num::NonZero;
use std::sync::LazyLock;
use std::time::Duration;

use clap::Args;

use super::input::Lowering;
use super::terminal;
use crate::api::clock::format_duration;
use crate::api::{Cancel, Content, Method, Options, Progress, Solution};

/// More would only fight over the cores.
const MAX_THREADS: usize = 256;

/// Ctrl-C ends a solve with its best plan so far. A second one ends the program.
static INTERRUPT: LazyLock<Cancel> = LazyLock::new(|| {
    let cancel = Cancel::default();
    let flag = cancel.clone();
    let handler = move || if flag.is_cancelled() { std::process::exit(130) } else { flag.cancel() };
    // Without the handler, Ctrl-C just ends the program.
    ctrlc::set_handler(handler).ok();
    cancel
});

#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub struct Solving {
    /// Wall time in seconds: for the whole of solve and draw, and for each solve of other commands
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    time_limit: Duration,
    /// [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    #[arg(long, value_name = "N", default_value_t = 0, help = "Fixes the random choices")]
    seed: u64,
    /// Stop `best` and `sb` after this many moves; with one thread and time to spare, `best` then repeats exactly
    #[arg(long, value_name = "MOVES")]
    work_limit: Option<u64>,
    /// How far Shifting Bottleneck's apparent tardiness cost looks ahead [default: 4]
    #[arg(long, value_name = "K", value_parser = positive)]
    look_ahead: Option<f64>,
}

fn positive(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value > 0.0)
        .ok_or_else(|| "it must be a number above 0".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.ok_or_else(|| "it must be a number of seconds, such as 5 or 0.5".into())
}

impl Solving {
    pub fn options(&self, lowering: Lowering) -> Options {
        let mut options = lowering.options().time_limit(self.time_limit).seed(self.seed).cancel(INTERRUPT.clone());
        if let Some(threads) = self.threads {
            options = options.threads(threads.get().min(MAX_THREADS));
        }
        if let Some(moves) = self.work_limit {
            options = options.work_limit(moves);
        }
        if let Some(factor) = self.look_ahead {
            options = options.look_ahead(factor);
        }
        options
    }

    /// The time to solve in, for a command whose limit covers all of it. Writing takes about as long as reading did.
    pub fn time_after(&self, reading: Duration) -> Duration {
        self.time_limit.saturating_sub(reading + reading.min(self.time_limit / 10))
    }
}

pub fn is_interrupted() -> bool {
    INTERRUPT.is_cancelled()
}

pub fn solve(content: &Content, method: Method, options: &Options) -> Solution {
    let spinner = terminal::progress(None).with_message(method.to_string());
    let show = |Progress { objective, lower_bound, .. }| {
        let figure = |name: &str, value: Option<i64>| {
            value.map(|value| format!(", {name} {}", format_duration(value))).unwrap_or_default()
        };
        spinner.set_message(format!(
            "{method}{}{}",
            figure("weighted delay", objective),
            figure("at least", lower_bound)
        ));
    };
    let options = options.clone().method(method);
    match content {
        Content::Scenario(scenario) => scenario.solve_with_progress(&options, show),
        Content::Problem(problem) => problem.solve_with_progress(&options, show),
    }
}

/// Deadlocks and notes, a line for each.
pub fn remarks(solution: &Solution) -> impl Iterator<Item = String> {
    let deadlocks = solution.deadlocks().map(|deadlock| format!("Deadlock: {deadlock}"));
    let stuck: Vec<_> = solution.stuck().collect();
    let stuck = (!stuck.is_empty()).then(|| format!("Stuck behind it: {}", stuck.join(", ")));
    deadlocks.chain(stuck).chain(solution.notes().map(String::from))
}
