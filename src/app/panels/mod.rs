//! The panels around the view.

mod inspector;
mod lists;
mod status;
mod toolbar;
mod tour;

pub use inspector::{disruption_buttons, effect_fields, inspector, way_out_buttons};
pub use lists::Lists;
pub use status::{notice, status};
pub use toolbar::toolbar;
pub use tour::tour;
