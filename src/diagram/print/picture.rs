//! Pages as the bytes of SVG, PDF or PNG files.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use resvg::{tiny_skia, usvg};

use super::fonts::Fonts;
use super::pdf;
use super::svg::Svg;
use crate::diagram::Scene;

/// A PNG has this many pixels to a point, unless it would have more than `MOST_PIXELS` in all.
const PNG_SCALE: f32 = 2.0;
const MOST_PIXELS: f32 = 25e6;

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
    pub(crate) fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

/// Some pages, ready to be written.
#[derive(Clone, Debug)]
pub struct Picture {
    /// One PDF, or else a file for each page.
    pub files: Vec<Vec<u8>>,
    /// What a reader would miss, and how to mend that.
    pub warnings: Vec<String>,
}

impl Picture {
    pub fn of(pages: &[Scene], format: PictureFormat) -> Result<Self, PictureError> {
        let fonts = Fonts::for_texts(pages.iter().flat_map(Scene::labels).map(|label| label.text.as_str()));
        let svgs = pages.par_iter().map(|scene| Svg { scene, fonts: &fonts }.to_string());
        let parse = |svg: String| {
            let options = usvg::Options { fontdb: fonts.database.clone(), ..usvg::Options::default() };
            usvg::Tree::from_str(&svg, &options).map_err(PictureError::new)
        };
        let files = match format {
            PictureFormat::Svg => svgs.map(String::into_bytes).collect(),
            PictureFormat::Png => svgs.map(|svg| png(&parse(svg)?)).collect::<Result<_, _>>()?,
            PictureFormat::Pdf => {
                let forms = svgs.map(|svg| pdf::Form::of(&parse(svg)?).map_err(PictureError::new));
                vec![pdf::write(forms.collect::<Result<_, _>>()?)]
            }
        };
        let mut warnings: Vec<_> =
            pages.iter().flat_map(|page| &page.warnings).chain(&fonts.warnings).cloned().collect();
        warnings.sort_unstable();
        warnings.dedup();
        Ok(Self { files, warnings })
    }

    /// Writes its files, and returns their paths. Several are numbered: `day-1.svg`, `day-2.svg`.
    pub fn write(&self, path: &Path) -> Result<Vec<PathBuf>, crate::formats::Error> {
        let digits = self.files.len().to_string().len();
        let write = |(number, bytes): (usize, &Vec<u8>)| {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{number:0digits$}."));
            name.push(path.extension().unwrap_or_default());
            let path = if self.files.len() == 1 { path.into() } else { path.with_file_name(name) };
            crate::formats::write_atomically(&path, bytes).map(|()| path)
        };
        (1..).zip(&self.files).map(write).collect()
    }
}

fn png(tree: &usvg::Tree) -> Result<Vec<u8>, PictureError> {
    let (width, height) = (tree.size().width(), tree.size().height());
    let scale = PNG_SCALE.min((MOST_PIXELS / (width * height)).sqrt());
    let mut pixels = tiny_skia::Pixmap::new((width * scale).round() as u32, (height * scale).round() as u32)
        .ok_or_else(|| PictureError::new("it has no size"))?;
    resvg::render(tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    pixels.encode_png().map_err(PictureError::new)
}
