//! Files, gzip and archives, read within the limits.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use super::error::{Error, Result};
use super::limits;

pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error| Error::new(format!("it cannot be read: {error}"));
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    check_size(size, size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(limits::BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len() as u64, bytes.len() as u64)?;
    Ok(bytes)
}

/// The bytes themselves, unless they are gzipped.
pub fn gunzip(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes.into());
    }
    let (mut decoder, mut unpacked) = (MultiGzDecoder::new(bytes), Vec::new());
    while (&mut decoder).take(1 << 20).read_to_end(&mut unpacked).map_err(damaged)? > 0 {
        check_size((bytes.len() - decoder.get_ref().len()) as u64, unpacked.len() as u64)?;
    }
    Ok(unpacked.into())
}

fn check_size(packed: u64, unpacked: u64) -> Result<()> {
    if unpacked > limits::BYTES {
        return Err(Error::new(format!("it holds more than {} GiB, which is the limit", limits::BYTES >> 30)));
    }
    if unpacked > limits::ALWAYS_UNPACKED.max(packed.saturating_mul(limits::PACKING_RATIO)) {
        let ratio = limits::PACKING_RATIO;
        return Err(Error::new(format!("it unpacks to more than {ratio} times its size, which is the limit")));
    }
    Ok(())
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::new(format!("it is damaged, and cannot be unpacked: {error}"))
}
