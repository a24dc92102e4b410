//! The railway's objects in a file, with the places of all their nodes.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::object::{Found, Id, Kind, Object, Pass, Tags};
use super::tags;
use crate::inference::Result;
use crate::railway::Location;

/// In the order of their ids, so that neither the container nor the order in the file matters.
#[derive(Default)]
pub struct Extract {
    pub tagged_nodes: BTreeMap<Id, Tags>,
    pub ways: BTreeMap<Id, Object>,
    pub relations: BTreeMap<Id, Object>,
    pub locations: FxHashMap<Id, Location>,
}

impl Extract {
    /// Takes up to three passes: for what is tagged, for the outlines of its areas, and for its nodes.
    pub fn gather(mut scan: impl FnMut(Pass<'_>) -> Result<Found>) -> Result<Self> {
        let mut extract = Self::default();
        extract.add(scan(Pass::Railway)?);
        let is_used = |object: &Object| tags::is_platform(&object.tags) || tags::site_kind(&object.tags).is_some();
        extract.relations.retain(|_, relation| is_used(relation));
        extract.ways.retain(|_, way| is_used(way) || tags::mode(&way.tags).is_some());

        let outlines = extract.relations.values().flat_map(|relation| &relation.members);
        let outlines: FxHashSet<_> = outlines.copied().filter(|way| !extract.ways.contains_key(way)).collect();
        if !outlines.is_empty() {
            extract.add(scan(Pass::These(Kind::Way, &outlines))?);
        }
        let nodes = extract.ways.values().flat_map(|way| &way.members);
        let nodes: FxHashSet<_> = nodes.copied().filter(|node| !extract.locations.contains_key(node)).collect();
        if !nodes.is_empty() {
            let found = scan(Pass::These(Kind::Node, &nodes))?.objects;
            extract.locations.extend(found.iter().filter_map(|node| Some((node.id, (*node.locations.first()?)?))));
        }
        Ok(extract)
    }

    fn add(&mut self, found: Found) {
        for mut object in found.objects {
            let locations = std::mem::take(&mut object.locations);
            let nodes = if object.kind == Kind::Node { std::slice::from_ref(&object.id) } else { &object.members };
            self.locations.extend(nodes.iter().zip(locations).filter_map(|(&node, at)| Some((node, at?))));
            match object.kind {
                Kind::Node => _ = self.tagged_nodes.insert(object.id, object.tags),
                Kind::Way => _ = self.ways.insert(object.id, object),
                Kind::Relation => _ = self.relations.insert(object.id, object),
            }
        }
    }

    /// Each tagged node, way and relation, with its ways' nodes. A node is a way of one node.
    pub fn features(&self) -> impl Iterator<Item = (&Tags, Vec<&[Id]>)> {
        let nodes = self.tagged_nodes.iter().map(|(id, tags)| (tags, vec![std::slice::from_ref(id)]));
        let ways = self.ways.values().map(|way| (&way.tags, vec![&way.members[..]]));
        let relations = self.relations.values().map(|relation| {
            let ways = relation.members.iter().filter_map(|way| self.ways.get(way));
            (&relation.tags, ways.map(|way| &way.members[..]).collect())
        });
        nodes.chain(ways).chain(relations)
    }
}
