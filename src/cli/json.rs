//! The JSON that several commands share. Scripts depend on its names.

use serde_json::{Value, json};

use crate::analysis::{Deadlock, Report, Wait};

pub fn deadlocks(deadlocks: &[Deadlock]) -> Value {
    let wait = |wait: &Wait| json!({ "train": wait.train, "holds": wait.holds, "waits_for": wait.waits_for });
    deadlocks.iter().map(|deadlock| deadlock.waits.iter().map(wait).collect::<Value>()).collect()
}

pub fn report(report: &Report) -> Value {
    json!({
        "method": report.method.to_string(),
        "routes": report.routes.to_string(),
        "status": report.status.to_string(),
        "objective": report.objective,
        "lower_bound": report.lower_bound,
        "total_delay_s": report.total_delay(),
        "max_delay_s": report.max_delay(),
        "delays": report.delays.iter().map(|(train, delay)| json!({ "train": train, "delay_s": delay })).collect::<Value>(),
        "deadlocks": deadlocks(&report.deadlocks),
        "stuck": report.stuck,
        "first_plan_s": report.first_plan.map(|time| time.as_secs_f64()),
        "solve_s": report.elapsed.as_secs_f64(),
        "notes": report.notes,
    })
}
