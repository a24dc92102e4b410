//! Text in rows and columns, whichever character parts them.

use csv::{ReaderBuilder, StringRecord};

use crate::inference::{Error, Result};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many rows are looked at to tell the delimiter.
const SAMPLE_ROWS: usize = 50;

/// Goes through the rows that are not blank, reusing one buffer.
pub struct Rows<'a> {
    text: &'a str,
    reader: csv::Reader<&'a [u8]>,
    record: StringRecord,
    /// Where the current row starts: its byte, and its line.
    start: usize,
    line: usize,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str) -> Self {
        Self::parted_by(text, delimiter(text))
    }

    fn parted_by(text: &'a str, delimiter: u8) -> Self {
        let reader =
            ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
        Self { text, reader, record: StringRecord::new(), start: 0, line: 1 }
    }

    /// Moves to the next row, if there is one.
    pub fn advance(&mut self) -> Result<bool> {
        loop {
            let from = self.reader.position().byte() as usize;
            if !self.reader.read_record(&mut self.record).map_err(|error| Error::new(error).on_line(self.line))? {
                return Ok(false);
            }
            let (bytes, end) = (self.text.as_bytes(), self.reader.position().byte() as usize);
            let start = from + bytes[from..end].iter().take_while(|byte| b"\r\n".contains(byte)).count();
            self.line += bytes[self.start..start].iter().filter(|&&byte| byte == b'\n').count();
            self.start = start;
            // The parser would take all the rows that follow as part of this cell.
            let unbalanced = || bytes[start..end].iter().filter(|&&byte| byte == b'"').count() % 2 == 1;
            if self.record.as_slice().contains('\n') && unbalanced() {
                return Err(Error::new("a quotation mark is opened and never closed").on_line(self.line));
            }
            if self.cells().any(|cell| !cell.is_empty()) {
                return Ok(true);
            }
        }
    }

    pub fn line(&self) -> usize {
        self.line
    }

    /// Without the spaces around them.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(str::trim)
    }

    /// Empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.record.get(column).map_or("", str::trim)
    }

    /// The share of the text that has been read.
    pub fn done(&self) -> f32 {
        self.start as f32 / self.text.len().max(1) as f32
    }
}

/// The one that parts the most rows. Of two that part them all, the comma may be a decimal one
/// and the bar a passing train, so those come last.
fn delimiter(text: &str) -> u8 {
    if let Some(&[declared, b'\r' | b'\n', ..]) = text.strip_prefix("sep=").map(str::as_bytes) {
        return if declared.is_ascii() { declared } else { b',' };
    }
    let parted = |&delimiter: &u8| {
        let (mut rows, mut parted) = (Rows::parted_by(text, delimiter), 0);
        for _ in 0..SAMPLE_ROWS {
            parted += usize::from(rows.advance() == Ok(true) && rows.record.len() > 1);
        }
        (parted, delimiter == b'\t', delimiter == b';', delimiter == b',')
    };
    DELIMITERS.into_iter().max_by_key(parted).unwrap_or(b',')
}

/// Reads `12.5` or `12,5`.
pub fn decimal(cell: &str) -> Result<f64> {
    let number = cell.replace('−', "-").replacen(',', ".", 1).parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| {
        Error::new(format!("\"{cell}\" is not a number; write it like 12.5, with no mark for thousands"))
    })
}

/// As CSV, with quotation marks where they are needed.
pub fn write<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in [header.map(String::from)].into_iter().chain(rows) {
        // Rows of one length cannot fail to go into memory.
        writer.write_record(row).ok();
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}
