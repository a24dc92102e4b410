//! The layers point one way.
#![cfg(test)]

use std::fs;
use std::path::{Path, PathBuf};

/// Each may use only those before it.
const LAYERS: [&str; 9] = ["dispatch", "solver", "railway", "analysis", "formats", "diagram", "api", "app", "cli"];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|stem| stem == "tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

/// The files of a layer that mention something, leaving tests aside.
fn mentions(layer: &str, text: &str) -> Vec<PathBuf> {
    let files = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer));
    assert!(!files.is_empty());
    let code = |file: &PathBuf| fs::read_to_string(file).unwrap().split("mod tests {").next().unwrap().to_owned();
    files.into_iter().filter(|file| code(file).contains(text)).collect()
}

const NONE: [PathBuf; 0] = [];

#[test]
fn no_layer_uses_a_later_one() {
    for (position, layer) in LAYERS.iter().enumerate() {
        assert_eq!(mentions(layer, "crate::{"), NONE, "a grouped import would hide from this test");
        for later in &LAYERS[position + 1..] {
            assert_eq!(mentions(layer, &format!("crate::{later}")), NONE, "{layer} uses {later}");
        }
    }
}

#[test]
fn the_railway_knows_no_method() {
    assert_eq!(mentions("railway", "crate::solver"), NONE);
}

#[test]
fn only_the_window_uses_egui() {
    for layer in LAYERS.iter().filter(|&&layer| layer != "app") {
        assert_eq!(mentions(layer, "egui::"), NONE);
    }
}
