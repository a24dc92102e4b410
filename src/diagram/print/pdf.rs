//! Several pages as one PDF.

use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, TextStr};
use resvg::usvg::Tree;
use rustc_hash::FxHashMap;

use super::paper::POINTS_PER_INCH;

/// One page, as a form of unit size with all that it refers to.
pub struct Form {
    chunk: pdf_writer::Chunk,
    id: Ref,
    /// In PDF's points.
    size: [f32; 2],
}

impl Form {
    pub fn of(tree: &Tree) -> Result<Self, svg2pdf::ConversionError> {
        let (chunk, id) = svg2pdf::to_chunk(tree, svg2pdf::ConversionOptions::default())?;
        Ok(Self {
            chunk,
            id,
            size: [tree.size().width(), tree.size().height()].map(|side| side * 72.0 / POINTS_PER_INCH),
        })
    }
}

pub fn write(forms: Vec<Form>) -> Vec<u8> {
    let (mut pdf, mut next, name) = (Pdf::new(), Ref::new(1), Name(b"Chart"));
    let (catalog, tree, info, mut pages) = (next.bump(), next.bump(), next.bump(), Vec::new());
    for Form { chunk, id, size: [width, height] } in forms {
        let mut ids = FxHashMap::default();
        pdf.extend(&chunk.renumber(|old| *ids.entry(old).or_insert_with(|| next.bump())));
        let (page_id, content_id) = (next.bump(), next.bump());
        let mut page = pdf.page(page_id);
        page.media_box(Rect::new(0.0, 0.0, width, height)).parent(tree).contents(content_id);
        page.resources().x_objects().pair(name, ids[&id]);
        page.finish();
        let mut content = Content::new();
        content.transform([width, 0.0, 0.0, height, 0.0, 0.0]).x_object(name);
        pdf.stream(content_id, &content.finish());
        pages.push(page_id);
    }
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).count(pages.len() as i32).kids(pages);
    pdf.document_info(info).producer(TextStr("Stairway"));
    pdf.finish()
}
