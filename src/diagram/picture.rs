//! A scene as the bytes of an SVG, PDF or PNG file.

use std::path::Path;

use resvg::{tiny_skia, usvg};

use super::Scene;
use super::page::POINTS_PER_INCH;
use super::svg::Svg;

/// A PNG has this many pixels to a point, unless its long side would pass `MOST_PIXELS`.
const PNG_SCALE: f32 = 2.0;
const MOST_PIXELS: f32 = 6000.0;

/// A kind of picture file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PictureFormat {
    /// Shapes and text, to edit or to put on the web.
    Svg,
    /// Shapes and text with their fonts, to print.
    Pdf,
    /// Pixels.
    Png,
}

/// Why a picture could not be made.
#[derive(Debug, thiserror::Error)]
#[error("the picture could not be made: {0}")]
pub struct PictureError(String);

impl PictureFormat {
    pub(crate) const ALL: [Self; 3] = [Self::Pdf, Self::Svg, Self::Png];

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
        }
    }

    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|format| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(format.extension())))
    }
}

impl PictureError {
    pub(super) fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

impl Scene {
    pub fn picture(&self, format: PictureFormat) -> Result<Vec<u8>, PictureError> {
        let svg = Svg(self).to_string();
        match format {
            PictureFormat::Svg => Ok(svg.into_bytes()),
            PictureFormat::Pdf => {
                let page = svg2pdf::PageOptions { dpi: POINTS_PER_INCH };
                svg2pdf::to_pdf(&parse(&svg)?, svg2pdf::ConversionOptions::default(), page).map_err(PictureError::new)
            }
            PictureFormat::Png => {
                let scale = PNG_SCALE.min(MOST_PIXELS / self.rect.size().max_elem());
                let size = (self.rect.size() * scale).round();
                let mut pixels = tiny_skia::Pixmap::new(size.x as u32, size.y as u32)
                    .ok_or_else(|| PictureError::new("it has no size"))?;
                resvg::render(&parse(&svg)?, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
                pixels.encode_png().map_err(PictureError::new)
            }
        }
    }
}

/// Sets the text in the window's own font. The system's fonts are only looked for when other scripts need them.
fn parse(svg: &str) -> Result<usvg::Tree, PictureError> {
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_data(epaint_default_fonts::UBUNTU_LIGHT.to_vec());
    if svg.chars().any(|character| character > 'ſ' && !"…–".contains(character)) {
        options.fontdb_mut().load_system_fonts();
    }
    usvg::Tree::from_str(svg, &options).map_err(PictureError::new)
}
