//! Looking things up by name.

use rustc_hash::FxHashMap;

use super::value::{Name, Source};
use crate::inference::{Error, Result};
use crate::railway::{Network, Place, Section, TrackId};

/// The things of one kind, each with a name of its own.
pub struct Names<'a, Id> {
    source: Source<'a>,
    kind: &'static str,
    ids: FxHashMap<String, Id>,
}

impl<'a, Id: Copy> Names<'a, Id> {
    pub fn new(source: Source<'a>, kind: &'static str) -> Self {
        Self { source, kind, ids: FxHashMap::default() }
    }

    pub fn add(&mut self, name: &Name, id: Id) -> Result<()> {
        match self.ids.insert(name.to_string(), id) {
            Some(_) => self.source.refuse(name, format!("there is already a {} \"{name}\"", self.kind)),
            None => Ok(()),
        }
    }

    /// For a name that is known to be new.
    pub fn insert(&mut self, name: &str, id: Id) {
        self.ids.insert(name.into(), id);
    }

    pub fn get(&self, name: &Name) -> Result<Id> {
        let unknown = || Error::unknown(self.kind, name, self.ids.keys().map(String::as_str));
        self.ids.get(&**name).copied().ok_or_else(|| self.source.blame(name, unknown()))
    }
}

impl<'a> Names<'a, Place> {
    pub fn of_places(source: Source<'a>, network: &Network) -> Self {
        Self { ids: place_names(network), ..Self::new(source, "section, track or block") }
    }

    pub fn track(&self, name: &Name) -> Result<TrackId> {
        match self.get(name)? {
            Place { section, track: Some(index), block: None, .. } => Ok(TrackId { section, index }),
            _ => {
                self.source.refuse(name, format!("\"{name}\" is not a track; write one like \"A/1\" or \"A - B/Down\""))
            }
        }
    }
}

/// Every place by its name. Where names with ` - ` or `/` in them coincide, the later gets a prime.
pub fn place_names(network: &Network) -> FxHashMap<String, Place> {
    let mut places = FxHashMap::default();
    for place in Place::all(network) {
        let mut name = place.name(network);
        while places.contains_key(&name) {
            name.push('\'');
        }
        places.insert(name, place);
    }
    places
}

pub fn track_named(source: Source<'_>, section: &Section, name: &Name) -> Result<usize> {
    let names = || section.tracks.iter().map(|track| track.name.as_str());
    names().position(|own| own == &**name).ok_or_else(|| {
        let known = names().map(|own| format!("\"{own}\"")).collect::<Vec<_>>().join(", ");
        let known = if known.is_empty() { "no tracks".into() } else { known };
        source.blame(name, Error::new(format!("there is no track \"{name}\" here; the section has {known}")))
    })
}
