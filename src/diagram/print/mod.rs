//! Charts on paper, and the files that they are written as.

mod fonts;
mod page;
mod pagination;
mod paper;
mod pdf;
mod picture;
mod svg;

pub use fonts::missing_fonts;
pub use page::Page;
pub use pagination::Pagination;
pub use paper::Paper;
pub use picture::{Picture, PictureError, PictureFormat};
