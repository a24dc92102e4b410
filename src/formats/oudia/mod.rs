//! OuDia (`.oud`) and OuDiaSecond (`.oud2`), the timetable editors of Japan.
//!
//! A file lists its stations in one row, and repeats a station's name where a branch starts or ends.
//! Each train has a field for every station, in its own direction: `Kudari` (down) or `Nobori` (up).

mod read;
mod station_list;
#[cfg(test)]
mod tests;
mod tree;
mod write;

use super::encoding::Encoding;
use super::format::{Format, Reader, Writer};

pub const FORMAT: Format = Format {
    name: "OuDia",
    extensions: &["oud", "oud2"],
    code_page: Some(Encoding(encoding_rs::SHIFT_JIS)),
    readers: &[Reader::Text { recognises: |text| tree::start(text).is_some(), read: read::read }],
    writers: &[
        Writer { name: "OuDia", extension: "oud", write: write::oudia },
        Writer { name: "OuDiaSecond", extension: "oud2", write: write::oudia_second },
    ],
};
