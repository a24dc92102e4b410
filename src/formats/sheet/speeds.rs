//! Speed curves as CSV.

use super::write::{csv, text};
use crate::analysis::Survey;

/// Each train's head along its run.
pub fn speeds(survey: &Survey) -> String {
    let scenario = survey.scenario();
    let rows = scenario.running().flat_map(|train| {
        let mut rows: Vec<_> = (survey.speeds(train).iter())
            .map(|own| {
                [
                    text(&scenario.trains[train].name),
                    format!("{:.3}", own.time),
                    format!("{:.2}", own.position),
                    format!("{:.3}", own.km_h),
                ]
            })
            .collect();
        rows.dedup_by(|next, kept| next[1] == kept[1]);
        rows
    });
    csv(["train", "time_s", "position_m", "speed_kmh"], rows)
}
