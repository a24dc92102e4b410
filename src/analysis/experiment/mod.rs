//! The thesis's experiments: seeded disruptions of one scenario, each solved by several methods.

mod report;
mod sets;
mod summary;
mod trials;

pub use report::{report_html, results_csv, summary_rows};
pub use sets::Set;
pub use trials::{Experiment, Trial};
