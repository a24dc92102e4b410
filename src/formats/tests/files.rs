//! Opening and saving, whatever the format.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::formats::testing::{SAMPLE, cif, feed_with, refusal, scenario};
use crate::formats::{ImportOptions, Progress, limits, open, open_bytes, save, source, write_atomically};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_gzipped_file_reads_as_the_plain_one() {
    for text in [SAMPLE, &cif()] {
        assert_eq!(scenario(gzip(text.as_bytes())), scenario(text));
    }
    assert!(refusal(&gzip(SAMPLE.as_bytes())[..100]).contains("damaged"));
}

#[test]
fn what_unpacks_or_nests_without_end_is_refused() {
    let megabyte = gzip(&[b' '; 1 << 20]);
    assert!(refusal(megabyte.repeat(4_000)).contains("unpacks to more than 200 times its size"));
    let archive = source::zip(&[("big.cif", vec![b' '; limits::ALWAYS_UNPACKED as usize + 1])]).unwrap();
    assert!(refusal(archive).starts_with("test, big.cif: it unpacks to more than"));
    for start in ["(version: 1, points: ", "{\"trains\": "] {
        assert!(refusal(start.to_owned() + &"[".repeat(100_000)).contains("line 1"));
    }
}

#[test]
fn a_missing_file_suggests_a_bundled_scenario() {
    let error = open("london-brige".as_ref(), &ImportOptions::default()).unwrap_err();
    assert!(error.to_string().ends_with("did you mean \"london-bridge\"?"), "{error}");
}

#[test]
fn a_failed_save_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("feed.zip");
    write_atomically(&path, b"old").unwrap();
    // Some of the sample's stops have no location.
    assert!(save(&scenario(SAMPLE), &path).is_err());
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
    write_atomically(&path, b"new").unwrap();
    assert_eq!((std::fs::read(&path).unwrap(), folder.path().read_dir().unwrap().count()), (b"new".into(), 1));
}

#[test]
fn a_cancelled_import_stops_at_the_next_check() {
    for allowed in 0..8 {
        let checks = Arc::new(AtomicUsize::new(0));
        let counted = Arc::clone(&checks);
        let progress = Progress::default().cancelled_by(move || counted.fetch_add(1, Ordering::Relaxed) >= allowed);
        let error = open_bytes("test", &feed_with(&[]), &ImportOptions { progress, ..Default::default() }).unwrap_err();
        assert!(error.is_cancelled(), "{error}");
        // Each thread may ask once more.
        assert!(checks.load(Ordering::Relaxed) <= allowed + 2);
    }
}
