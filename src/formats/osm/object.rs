//! Nodes, ways and relations, as all three containers give them.

use rustc_hash::FxHashSet;

use crate::formats::limits;
use crate::inference::Result;
use crate::railway::Location;

pub type Id = i64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Node,
    Way,
    Relation,
}

#[derive(Clone, Debug, Default)]
pub struct Object {
    pub kind: Kind,
    pub id: Id,
    pub tags: Tags,
    /// A way's nodes, or the ways of a relation.
    pub members: Vec<Id>,
    /// A node's own place. For a way, those of its nodes if the file gives them there.
    pub locations: Vec<Option<Location>>,
}

#[derive(Clone, Debug, Default)]
pub struct Tags(pub Vec<(Box<str>, Box<str>)>);

/// What one pass through the file looks for.
#[derive(Clone, Copy)]
pub enum Pass<'a> {
    Railway,
    These(Kind, &'a FxHashSet<Id>),
}

/// What one pass has found.
#[derive(Default)]
pub struct Found {
    pub objects: Vec<Object>,
    size: usize,
}

impl Kind {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "node" => Some(Self::Node),
            "way" => Some(Self::Way),
            "relation" => Some(Self::Relation),
            _ => None,
        }
    }
}

impl Tags {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|(own, _)| **own == *key).map(|(_, value)| value.trim())
    }

    pub fn is(&self, key: &str, values: &[&str]) -> bool {
        self.get(key).is_some_and(|value| values.contains(&value))
    }

    /// The value of the first of these keys that it has, or else the empty text.
    pub fn first(&self, keys: &[&str]) -> &str {
        keys.iter().find_map(|key| self.get(key)).unwrap_or_default()
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (&**key, &**value))
    }
}

impl<'a> FromIterator<(&'a str, &'a str)> for Tags {
    fn from_iter<I: IntoIterator<Item = (&'a str, &'a str)>>(tags: I) -> Self {
        Self(tags.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
    }
}

impl Pass<'_> {
    pub fn wants<'a>(self, kind: Kind, id: Id, mut tags: impl Iterator<Item = (&'a str, &'a str)>) -> bool {
        match self {
            Self::Railway => tags.any(|tag| {
                matches!(
                    tag,
                    ("railway" | "railway:signal:main", _) | ("train" | "subway" | "tram" | "light_rail", "yes")
                )
            }),
            Self::These(own, ids) => own == kind && ids.contains(&id),
        }
    }

    /// Whether it may want anything of this kind.
    pub fn looks_at(self, kind: Kind) -> bool {
        !matches!(self, Self::These(own, _) if own != kind)
    }
}

impl Found {
    /// Fails past the limit.
    pub fn add(&mut self, object: Object) -> Result<()> {
        self.size += object.members.len().max(1);
        self.objects.push(object);
        limits::at_most("nodes of railways", self.size, limits::MAP_NODES)
    }
}
