//! The flags of all commands that solve, and one solve with its progress line.

use std::num::NonZero;
use std::sync::LazyLock;
use std::time::Duration;

use clap::Args;

use super::input::Subject;
use super::terminal;
use crate::analysis::{Report, Request, repair, solve_problem};
use crate::railway::{Routes, format_duration};
use crate::solver::{Cancel, Settings};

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
    /// Stop `best` after this many moves; with one thread and time to spare, it then repeats exactly
    #[arg(long, value_name = "MOVES")]
    work_limit: Option<u64>,
    /// How far Shifting Bottleneck's apparent tardiness cost looks ahead
    #[arg(long, value_name = "K", default_value_t = Settings::default().look_ahead, value_parser = positive)]
    look_ahead: f64,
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
    pub fn settings(&self) -> Settings {
        let usual = Settings::default();
        Settings {
            time_limit: self.time_limit,
            work_limit: self.work_limit,
            threads: self.threads.map_or(usual.threads, NonZero::get).min(MAX_THREADS),
            seed: self.seed,
            look_ahead: self.look_ahead,
            cancel: INTERRUPT.clone(),
            ..usual
        }
    }

    /// For a command whose limit covers all of it. Writing takes about as long as reading did.
    pub fn settings_after(&self, reading: Duration) -> Settings {
        let writing = reading.min(self.time_limit / 10);
        Settings { time_limit: self.time_limit.saturating_sub(reading + writing), ..self.settings() }
    }
}

pub fn solve(subject: &Subject, request: &Request) -> Report {
    let spinner = terminal::progress(None).with_message(request.method.to_string());
    let show = |objective: Option<i64>, bound: Option<i64>| {
        let figure = |name: &str, value: Option<i64>| {
            value.map(|value| format!(", {name} {}", format_duration(value))).unwrap_or_default()
        };
        spinner.set_message(format!(
            "{}{}{}",
            request.method,
            figure("weighted delay", objective),
            figure("at least", bound)
        ));
    };
    match subject {
        Subject::Scenario(scenario) => repair(scenario, request, &|step| show(step.objective, step.lower_bound)),
        Subject::Problem(problem) => {
            let settings = Settings { keep_routes: request.routes == Routes::Fixed, ..request.settings.clone() };
            solve_problem(problem, request.method, &settings, &|step| show(step.objective, step.lower_bound))
        }
    }
}
