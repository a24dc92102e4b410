//! FPLedit and jTrainGraph (`.fpl`), the timetable editors of the German-speaking countries.
//!
//! In a linear file, each train has a `t` for every station, in the order of the list, and a `ta`
//! train runs backwards through them. In a network file, a `tr` train's `t`s name their stations,
//! and a station has its km and its tracks for each route through it.

mod document;
mod read;
#[cfg(test)]
mod tests;

use super::format::{Format, Reader};

pub const FORMAT: Format = Format {
    name: "FPLedit",
    extensions: &["fpl"],
    code_page: None,
    readers: &[Reader::Text { recognises, read: read::read }],
    writers: &[],
};

fn recognises(text: &str) -> bool {
    const ROOT: &[u8] = b"<jTrainGraph_timetable";
    text.as_bytes().windows(ROOT.len()).take(4_096).any(|tag| tag.eq_ignore_ascii_case(ROOT))
}
