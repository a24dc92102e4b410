//! Charts against time, as scenes that the window paints and that pictures are written from.

mod axes;
mod comparison;
mod corridor;
mod labels;
mod layout;
mod legend;
mod map;
mod order_sheet;
mod palette;
mod platforms;
mod print;
mod printout;
mod projection;
mod resources;
mod scene;
mod schematic;
mod symbols;
#[cfg(test)]
mod tests;
mod time_distance;
mod track_map;

pub use comparison::{Comparison, Pane};
pub use corridor::DistanceAxis;
pub use labels::Label;
pub use layout::LayoutChart;
pub use legend::{Legend, Symbol};
pub use map::{Map, MapChart};
pub use order_sheet::order_sheet_pages;
pub use palette::Palette;
pub use platforms::PlatformChart;
pub use print::{Page, Pagination, Paper, Picture, PictureError, PictureFormat, missing_fonts};
pub use printout::{DrawnPlan, Printout};
pub use projection::{Camera, Orientation, Projection, Span};
pub use resources::{Occupancy, ResourceChart};
pub use scene::{Grip, Item, Pen, Scene, Shape, Target};
pub use schematic::Schematic;
pub use time_distance::{Callout, Filter, Guides, Omitted, Stairways, TimeDistance, gain_and_loss};
pub use track_map::{Geometry, TrackMapChart};
