//! Code pages, as a user names and compares them.

use std::fmt;
use std::str::FromStr;

use crate::inference::{Error, Result};

/// A code page, or a form of Unicode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(super) &'static encoding_rs::Encoding);

impl Encoding {
    /// Those that a chooser offers, each with the script that it is for.
    pub const COMMON: [(Self, &str); 20] = [
        (Self(encoding_rs::UTF_8), "Unicode"),
        (Self(encoding_rs::WINDOWS_1252), "Western European"),
        (Self(encoding_rs::MACINTOSH), "Western European"),
        (Self(encoding_rs::WINDOWS_1250), "Central European"),
        (Self(encoding_rs::ISO_8859_2), "Central European"),
        (Self(encoding_rs::WINDOWS_1257), "Baltic"),
        (Self(encoding_rs::WINDOWS_1251), "Cyrillic"),
        (Self(encoding_rs::KOI8_U), "Cyrillic"),
        (Self(encoding_rs::WINDOWS_1253), "Greek"),
        (Self(encoding_rs::WINDOWS_1254), "Turkish"),
        (Self(encoding_rs::WINDOWS_1255), "Hebrew"),
        (Self(encoding_rs::WINDOWS_1256), "Arabic"),
        (Self(encoding_rs::WINDOWS_874), "Thai"),
        (Self(encoding_rs::WINDOWS_1258), "Vietnamese"),
        (Self(encoding_rs::SHIFT_JIS), "Japanese"),
        (Self(encoding_rs::EUC_JP), "Japanese"),
        (Self(encoding_rs::GBK), "Simplified Chinese"),
        (Self(encoding_rs::BIG5), "Traditional Chinese"),
        (Self(encoding_rs::EUC_KR), "Korean"),
        (Self(encoding_rs::UTF_16LE), "Unicode"),
    ];
}

/// Reads a label of the WHATWG Encoding Standard, such as `windows-1252`, `latin1` or `shift_jis`.
impl FromStr for Encoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self> {
        let known = || Self::COMMON.map(|(encoding, _)| encoding.0.name());
        let found = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        found.map(Self).ok_or_else(|| Error::unknown("encoding", label, known()))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

/// A few lines of a file whose code page was guessed or chosen, to show how another would read them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextSample {
    /// What the file was read as.
    pub encoding: Encoding,
    lines: Vec<u8>,
}

impl TextSample {
    /// Keeps lines that are not ASCII, since all code pages agree on those that are. None if there are none.
    pub(super) fn of(bytes: &[u8], encoding: Encoding) -> Option<Self> {
        const LINES: usize = 6;
        const BYTES_IN_LINE: usize = 400;
        let telling = bytes.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii());
        let lines: Vec<_> = telling.take(LINES).map(|line| &line[..line.len().min(BYTES_IN_LINE)]).collect();
        (!lines.is_empty()).then(|| Self { encoding, lines: lines.join(&b'\n') })
    }

    /// The lines as a code page reads them, with U+FFFD for what it cannot.
    pub fn preview(&self, encoding: Encoding) -> String {
        encoding.0.decode_without_bom_handling(&self.lines).0.into_owned()
    }
}
