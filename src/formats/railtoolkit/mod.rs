//! Trains and running paths in railtoolkit's schemas (Scheidt and Kannenberg), as YAML or JSON.

mod path;
mod stock;
#[cfg(test)]
mod tests;

use std::path::Path;

use serde::de::DeserializeOwned;
use serde_saphyr::Spanned;

use super::{limits, source, text};
use crate::inference::{Error, Result};
pub use path::read_path;
pub use stock::{Formation, read_stock};

/// Reads a file's text with one of the readers here. Errors name the file.
pub fn open<T>(path: &Path, read: fn(&str) -> Result<T>) -> Result<T> {
    let bytes = source::read_file(path);
    bytes.and_then(|bytes| from_bytes(&bytes, read)).map_err(|error| error.within(path.display()))
}

pub fn from_bytes<T>(bytes: &[u8], read: fn(&str) -> Result<T>) -> Result<T> {
    let bytes = source::gunzip(bytes)?;
    limits::at_most("bytes in a file of stock or of a path", bytes.len(), limits::RAILTOOLKIT_BYTES)?;
    read(&text::decode(&bytes, None, None)?.text)
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_saphyr::from_str(text).map_err(|error| Error::new(error.without_snippet()))
}

fn at<T>(item: &Spanned<T>, cause: impl std::fmt::Display) -> Error {
    Error::new(cause).on_line(item.referenced.line() as usize)
}
