//! Files, gzip and archives, read within the limits.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Cursor, Read, Write};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::encoding::{Encoding, TextSample};
use super::{limits, text};
use crate::inference::{Error, Result};

pub fn read_file(path: &Path) -> Result<Vec<u8>> {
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

/// The most that a file of this size may unpack to.
pub fn most_unpacked(packed: u64) -> u64 {
    limits::ALWAYS_UNPACKED.max(packed.saturating_mul(limits::PACKING_RATIO)).min(limits::BYTES)
}

pub fn check_size(packed: u64, unpacked: u64) -> Result<()> {
    if unpacked > limits::BYTES {
        return Err(Error::new(format!("it holds more than {} GiB, which is the limit", limits::BYTES >> 30)));
    }
    if unpacked > most_unpacked(packed) {
        let ratio = limits::PACKING_RATIO;
        return Err(Error::new(format!("it unpacks to more than {ratio} times its size, which is the limit")));
    }
    Ok(())
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::new(format!("it is damaged, and cannot be unpacked: {error}"))
}

/// Several files: a zip archive, or a folder.
pub struct Bundle<'a> {
    /// Each file's path within the bundle, with `/` between its parts.
    paths: Vec<String>,
    store: Store<'a>,
    /// The code page that the user chose.
    pub encoding: Option<Encoding>,
    /// Of the last text that was read in a guessed or chosen code page.
    pub sample: Option<TextSample>,
}

enum Store<'a> {
    Zip(ZipArchive<Cursor<&'a [u8]>>),
    Folder(&'a Path),
}

impl<'a> Bundle<'a> {
    pub fn is_zip(bytes: &[u8]) -> bool {
        bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
    }

    pub fn zip(bytes: &'a [u8]) -> Result<Self> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let paths = archive.file_names().map(|name| Ok(name.map_err(damaged)?.replace('\\', "/")));
        Ok(Self { paths: paths.collect::<Result<_>>()?, store: Store::Zip(archive), encoding: None, sample: None })
    }

    pub fn folder(path: &'a Path) -> Result<Self> {
        let name = |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into_owned());
        let mut paths: Vec<_> =
            fs::read_dir(path).and_then(|entries| entries.map(name).collect()).map_err(unreadable)?;
        paths.retain(|name| path.join(name).is_file());
        paths.sort();
        Ok(Self { paths, store: Store::Folder(path), encoding: None, sample: None })
    }

    /// Each file's number and path, without folders and the hidden files that macOS adds.
    pub fn files(&self) -> impl Iterator<Item = (usize, &str)> {
        let shown = |path: &str| !file_name(path).is_empty() && !file_name(path).starts_with('.');
        self.paths.iter().map(String::as_str).enumerate().filter(move |(_, path)| shown(path))
    }

    pub fn path(&self, file: usize) -> &str {
        &self.paths[file]
    }

    /// Reads a file as text. Errors name it.
    pub fn text(&mut self, file: usize) -> Result<String> {
        let bytes = self.read(file)?;
        let located = |error: Error| error.within(self.path(file));
        let bytes = gunzip(&bytes).map_err(located)?;
        let decoded = text::decode(&bytes, self.encoding, None).map_err(located)?;
        self.sample = decoded.sample.or(self.sample.take());
        Ok(decoded.text.into_owned())
    }

    pub fn read(&mut self, file: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let read = match &mut self.store {
            Store::Folder(folder) => read_file(&folder.join(&self.paths[file])),
            Store::Zip(archive) => unzip(archive, file, &mut bytes).map(|()| bytes),
        };
        read.map_err(|error| error.within(self.path(file)))
    }

    /// The archive's bytes, for a reader that knows no limits, once every file is found to be within them.
    pub fn checked_archive(&mut self) -> Result<&'a [u8]> {
        let Store::Zip(archive) = &mut self.store else { return Err(Error::new("it is a folder, and no archive")) };
        (0..archive.len()).try_for_each(|file| unzip(archive, file, &mut io::sink()))?;
        Ok(archive.clone().into_inner().into_inner())
    }
}

fn unzip(archive: &mut ZipArchive<Cursor<&[u8]>>, file: usize, into: &mut impl Write) -> Result<()> {
    let entry = archive.by_index(file).map_err(damaged)?;
    let size = entry.size();
    check_size(entry.compressed_size(), size)?;
    if io::copy(&mut entry.take(size + 1), into).map_err(damaged)? > size {
        return Err(damaged("it is larger than it claims"));
    }
    Ok(())
}

/// An archive of these files.
pub fn zip(files: &[(&str, impl AsRef<[u8]>)]) -> Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(name, SimpleFileOptions::default()).map_err(Error::new)?;
        archive.write_all(content.as_ref()).map_err(Error::new)?;
    }
    Ok(archive.finish().map_err(Error::new)?.into_inner())
}

/// The last part of a path in a bundle.
pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

pub fn unreadable(error: io::Error) -> Error {
    Error::new(format!("it cannot be read: {error}"))
}
