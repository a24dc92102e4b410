//! From bytes to text, however they were saved.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::inference::{Error, Result};
use crate::railway::Colour;

/// How much of a file is enough to tell what it is.
const SAMPLE: usize = 4096;

pub struct Decoded<'a> {
    /// Its lines end in LF or CRLF.
    pub text: Cow<'a, str>,
    /// The code page, where the file does not say and is not UTF-8.
    pub guessed: Option<&'static Encoding>,
}

impl Decoded<'_> {
    /// What to tell the user of a guess.
    pub fn note(&self, name: &str) -> Option<String> {
        let encoding = self.guessed?.name();
        Some(format!("{name} is not UTF-8, and is read as {encoding}. If names look wrong, save it as UTF-8."))
    }
}

pub fn decode(bytes: &[u8]) -> Result<Decoded<'_>> {
    let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)));
    if marked.is_none() && bytes.iter().take(SAMPLE).any(|&byte| byte == 0) {
        return Err(Error::new("it has zero bytes in it, so it is not text, and it is no zip, gzip or .xlsx file"));
    }
    let (encoding, mark) = marked.unwrap_or((UTF_8, 0));
    let (text, guessed) = match encoding.decode_without_bom_handling(&bytes[mark..]) {
        (text, false) => (text, None),
        (text, true) if marked.is_some() || is_mostly_utf8(&text) => {
            let line = text.split(char::REPLACEMENT_CHARACTER).next().map_or(0, |good| good.matches('\n').count());
            return Err(Error::new(format!("the text is {}, but has a damaged character here", encoding.name()))
                .on_line(line + 1));
        }
        (_, true) => {
            let encoding = code_page(bytes);
            (encoding.decode_without_bom_handling(bytes).0, Some(encoding))
        }
    };
    let text = if text.contains('\n') { text } else { text.replace('\r', "\n").into() };
    Ok(Decoded { text, guessed })
}

/// A code page's letters are hardly ever valid UTF-8, so a file with many that are is damaged UTF-8.
fn is_mostly_utf8(lossy: &str) -> bool {
    let beyond_ascii = lossy.chars().filter(|character| !character.is_ascii()).count();
    3 * lossy.matches(char::REPLACEMENT_CHARACTER).count() <= beyond_ascii
}

/// Every format here is mostly ASCII, which in UTF-16 leaves every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let mostly_zero =
        |first| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > sample.len() / 4;
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()).take(2_000) {
        detector.feed(&line[..line.len().min(SAMPLE)], false);
    }
    detector.guess(None, Utf8Detection::Deny)
}

/// Reads `1f77b4`.
pub fn hex_colour(digits: &str) -> Option<Colour> {
    let six = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let [_, red, green, blue] = u32::from_str_radix(digits, 16).ok().filter(|_| six)?.to_be_bytes();
    Some(Colour([red, green, blue]))
}
