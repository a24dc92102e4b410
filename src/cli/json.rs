//! The JSON that several commands share. Scripts depend on its names.

use serde_json::{Value, json};

use crate::api::{Bottleneck, Measure, Realtime, Solution, Wait};

pub fn deadlock(cycle: &[Wait]) -> Value {
    cycle.iter().map(|wait| json!({ "train": wait.train, "holds": wait.holds, "waits_for": wait.waits_for })).collect()
}

fn measure(Measure { kind, train, at, to, forms, message }: Measure) -> Value {
    json!({ "kind": kind.to_string(), "train": train, "at": at, "to": to, "forms": forms, "message": message })
}

pub fn realtime(Realtime { now_s, matched, cancelled, added, unmatched, .. }: &Realtime) -> Value {
    json!({
        "now_s": now_s,
        "matched": matched,
        "cancelled": cancelled,
        "added": added,
        "unmatched": unmatched.len(),
        "unmatched_trips": unmatched,
    })
}

pub fn solution(solution: &Solution) -> Value {
    let bottleneck =
        |own: Bottleneck| json!({ "place": own.place, "time_s": own.time_s, "cost": own.cost, "saving": own.saving });
    let delays = solution.delays().map(|(train, delay)| json!({ "train": train, "delay_s": delay.as_secs() }));
    json!({
        "method": solution.method().to_string(),
        "finished_by": solution.finished_by().map(|method| method.to_string()),
        "routes": solution.routes().to_string(),
        "status": solution.status().to_string(),
        "objective": solution.objective(),
        "lower_bound": solution.lower_bound(),
        "total_delay_s": solution.total_delay().map(|delay| delay.as_secs()),
        "max_delay_s": solution.max_delay().map(|delay| delay.as_secs()),
        "knock_on_s": solution.knock_on_delay().map(|delay| delay.as_secs()),
        "track_changes": solution.track_changes(),
        "open_line_wait_s": solution.open_line_wait().map(|wait| wait.as_secs()),
        "energy_kwh": solution.energy_kwh(),
        "unplanned_stops": solution.unplanned_stops(),
        "delays": delays.collect::<Value>(),
        "measures": solution.measures().into_iter().map(measure).collect::<Value>(),
        "bottlenecks": solution.bottlenecks().map(bottleneck).collect::<Value>(),
        "deadlocks": solution.deadlock_cycles().map(|cycle| deadlock(&cycle)).collect::<Value>(),
        "stuck": solution.stuck().collect::<Value>(),
        "first_plan_s": solution.first_plan_time().map(|time| time.as_secs_f64()),
        "solve_s": solution.solve_time().as_secs_f64(),
        "notes": solution.notes().collect::<Value>(),
    })
}
