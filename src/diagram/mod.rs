//! Charts against time, as scenes that the window paints and that pictures are written from.

mod axes;
mod comparison;
mod corridor;
mod drawing;
mod labels;
mod layout;
mod page;
mod palette;
mod picture;
mod platforms;
mod projection;
mod resources;
mod scene;
mod schematic;
mod svg;
mod symbols;
#[cfg(test)]
mod tests;
mod time_distance;

pub use comparison::{Comparison, Pane};
pub use corridor::DistanceAxis;
pub use drawing::{Drawing, Sheet};
pub use labels::Label;
pub use layout::LayoutChart;
pub use page::{Page, Paper, Symbol};
pub use palette::Palette;
pub use picture::{PictureError, PictureFormat};
pub use platforms::PlatformChart;
pub use projection::{Camera, Orientation, Projection, Span};
pub use resources::{Occupancy, ResourceChart};
pub use scene::{Grip, Item, Pen, Scene, Shape, Target};
pub use schematic::Schematic;
pub use time_distance::{Filter, Omitted, Stairways, TimeDistance};
