//! pyETRC and qETRC (`.json`, `.pyetgr`), the timetable editors of China.
//!
//! A file has one or more lines, and trains whose times wrap at midnight and may go far beyond them.

mod read;
mod schema;
#[cfg(test)]
mod tests;
mod write;

use super::encoding::Encoding;
use super::format::{Format, Reader, Writer};

pub const FORMAT: Format = Format {
    name: "qETRC",
    extensions: &["pyetgr", "json"],
    code_page: Some(Encoding(encoding_rs::GB18030)),
    readers: &[Reader::Text { recognises, read: read::read }],
    writers: &[Writer { name: "qETRC", extension: "pyetgr", write: write::write }],
};

fn recognises(text: &str) -> bool {
    text.trim_start().starts_with('{') && ["\"zhanming\"", "\"checi\""].iter().any(|key| text.contains(key))
}
