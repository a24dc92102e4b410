//! A file that is read several times over, and unpacked as it is read.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::formats::source::{check_size, most_unpacked, unreadable};
use crate::inference::Result;

pub const START: u64 = 4096;
const BUFFER: usize = 1 << 16;

pub type Stream<'a> = &'a mut (dyn BufRead + Send);

#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// Already unpacked.
    Bytes(&'a [u8]),
    File(&'a Path),
}

impl Input<'_> {
    /// Enough of it to tell what it is.
    pub fn start(self) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        self.read(|stream| stream.take(START).read_to_end(&mut start).map_err(unreadable))?;
        Ok(start)
    }

    /// Runs one pass from its beginning, after any byte-order mark.
    pub fn read<T>(self, pass: impl FnOnce(Stream<'_>) -> Result<T>) -> Result<T> {
        let file = match self {
            Self::Bytes(mut bytes) => return pass(&mut bytes),
            Self::File(path) => File::open(path).map_err(unreadable)?,
        };
        let packed = file.metadata().map_err(unreadable)?.len();
        check_size(packed, packed)?;
        let mut file = BufReader::with_capacity(BUFFER, file);
        let is_packed = file.fill_buf().map_err(unreadable)?.starts_with(&[0x1f, 0x8b]);
        let unpacked: Box<dyn Read + Send> =
            if is_packed { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
        let allowed = most_unpacked(packed) + 1;
        let mut stream = BufReader::with_capacity(BUFFER, unpacked.take(allowed));
        if stream.fill_buf().map_err(unreadable)?.starts_with("\u{feff}".as_bytes()) {
            stream.consume(3);
        }
        let result = pass(&mut stream);
        check_size(packed, allowed - stream.get_ref().limit())?;
        result
    }
}
