//! railML: the infrastructure of versions 2 and 3, and the timetables of version 2.
//!
//! Tracks with their switches are read into the track graph (`topology2`, `topology3`). Tracks that only run from one
//! point to the next are a network as they stand (`macroscopic`). Version 2.4 is written.

mod assembly;
mod changes;
mod coordinates;
mod element;
mod macroscopic;
mod net_elements;
mod ocps;
mod own_copy;
mod periods;
mod read;
mod rolling_stock;
#[cfg(test)]
pub(super) mod tests;
mod timetable;
mod topology2;
mod topology3;
mod track;
mod train_parts;
mod write;

use super::content::Content;
use super::format::{Format, Reader, Writer};

pub const FORMAT: Format = Format {
    name: "railML",
    extensions: &["railml", "xml"],
    code_page: None,
    readers: &[
        Reader::Text { recognises: is_more_than_track, read: read::read },
        Reader::Map { recognises, read: read::graph },
    ],
    writers: &[
        Writer { name: "railML", extension: "railml", write: write::write },
        Writer { name: "railML (.xml)", extension: "xml", write: write::write },
    ],
};

/// A file that Stairway wrote, and that nothing has changed since.
pub const UNCHANGED: Format = Format {
    name: "railML from Stairway",
    extensions: &[],
    code_page: None,
    readers: &[Reader::Whole {
        recognises: |text| recognises(text) && own_copy::read(text).is_ok(),
        read: |text| own_copy::read(text).map(Content::Scenario),
    }],
    writers: &[],
};

/// Whether it has trains, or tracks that are a network as they stand.
fn is_more_than_track(text: &str) -> bool {
    recognises(text) && (text.contains("trainPart") || text.contains("macroscopicNode"))
}

/// By its root, which may be one of the standard's parts alone.
fn recognises(text: &str) -> bool {
    use quick_xml::events::Event;

    let mut reader = quick_xml::Reader::from_str(text);
    loop {
        match reader.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => {
                let name = root.local_name().into_inner().to_ascii_lowercase();
                return ["railml", "infrastructure", "timetable"].contains(&name.as_str());
            }
            Ok(Event::Text(text)) if !text.trim().is_empty() => return false,
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
        }
    }
}
