//! From bytes to text, however they were saved.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::encoding::{Encoding as CodePage, TextSample};
use crate::inference::{Error, Result};
use crate::railway::Colour;

/// How much of a file is enough to tell what it is.
const SAMPLE: usize = 4096;

pub struct Decoded<'a> {
    /// Its lines end in LF or CRLF.
    pub text: Cow<'a, str>,
    /// Present if the file does not say what it is, and is not plain UTF-8 or is read as the user chose.
    pub sample: Option<TextSample>,
}

/// A byte-order mark counts first, then the `chosen` code page, then UTF-8, then what an XML file
/// declares, then the format's `usual` code page, and last the one that fits best.
pub fn decode(bytes: &[u8], chosen: Option<CodePage>, usual: Option<CodePage>) -> Result<Decoded<'_>> {
    let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)));
    let (encoding, mark) = marked.unwrap_or((chosen.map_or(UTF_8, |chosen| chosen.0), 0));
    if encoding.is_ascii_compatible() && bytes.iter().take(SAMPLE).any(|&byte| byte == 0) {
        return Err(Error::new("it has zero bytes in it, so it is not text, and it is no zip, gzip or .xlsx file"));
    }
    let sample = |encoding| TextSample::of(bytes, CodePage(encoding));
    let (text, sample) = match encoding.decode_without_bom_handling(&bytes[mark..]) {
        (text, false) => (text, chosen.filter(|_| marked.is_none()).and_then(|_| sample(encoding))),
        (text, true) if marked.is_some() || chosen.is_some() || is_mostly_utf8(&text) => {
            let line = text.split(char::REPLACEMENT_CHARACTER).next().map_or(0, |good| good.matches('\n').count());
            let cause = format!("the text is {}, but has a damaged character here", encoding.name());
            return Err(Error::new(cause).on_line(line + 1));
        }
        (lossy, true) => {
            let fits = |encoding: &&'static Encoding| !encoding.decode_without_bom_handling(bytes).1;
            let stated = declared(&lossy).filter(fits).or(usual.map(|usual| usual.0).filter(fits));
            let encoding = stated.unwrap_or_else(|| code_page(bytes));
            (encoding.decode_without_bom_handling(bytes).0, sample(encoding))
        }
    };
    let has_bare_return = text.split('\r').skip(1).any(|rest| !rest.starts_with('\n'));
    let is_mostly_returns = has_bare_return && text.matches('\r').count() > 2 * text.matches('\n').count();
    let text = if is_mostly_returns { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text };
    Ok(Decoded { text, sample })
}

/// The encoding in an XML declaration.
fn declared(text: &str) -> Option<&'static Encoding> {
    let declaration = text.strip_prefix("<?xml")?.split("?>").next()?;
    Encoding::for_label_no_replacement(declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.as_bytes())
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

/// The same text with full-width letters, digits and signs as ASCII, if nothing else is in it.
pub fn narrow(text: &str) -> Cow<'_, str> {
    let narrowed = |character: char| match character {
        '！'..='～' => char::from_u32(u32::from(character) - u32::from('！') + u32::from('!')),
        '\u{3000}' => Some(' '),
        _ => character.is_ascii().then_some(character),
    };
    if text.is_ascii() {
        text.into()
    } else {
        text.chars().map(narrowed).collect::<Option<String>>().map_or(text.into(), Cow::Owned)
    }
}

/// Writes `1F77B4`.
pub fn hex_digits(Colour([red, green, blue]): Colour) -> String {
    format!("{red:02X}{green:02X}{blue:02X}")
}

/// Reads `1f77b4`.
pub fn hex_colour(digits: &str) -> Option<Colour> {
    let six = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let [_, red, green, blue] = u32::from_str_radix(digits, 16).ok().filter(|_| six)?.to_be_bytes();
    Some(Colour([red, green, blue]))
}
