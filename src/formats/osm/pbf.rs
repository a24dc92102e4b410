//! One pass through a PBF file. Its blocks are decoded in parallel, a few at a time.

use std::panic::{AssertUnwindSafe, catch_unwind};

use osmpbf::{Blob, BlobDecode, BlobReader, Element, PrimitiveBlock, RelMemberType};
use rayon::prelude::*;

use super::input::Stream;
use super::object::{Found, Kind, Object, Pass};
use crate::formats::source::unreadable;
use crate::inference::{Error, Progress, Result, location};

const BATCH: usize = 8;
const KNOWN_FEATURES: [&str; 3] = ["OsmSchema-V0.6", "DenseNodes", "LocationsOnWays"];

/// A file starts with the length of its first block's header, and then that block's type.
pub fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0, 0]) && bytes.windows(9).take(64).any(|word| word == b"OSMHeader")
}

/// The kinds of object in each block that has been decoded, so that a later pass skips the others.
#[derive(Default)]
pub struct Blocks(Vec<Vec<Kind>>);

impl Blocks {
    pub fn scan(&mut self, stream: Stream<'_>, pass: Pass<'_>, progress: &Progress) -> Result<Found> {
        let (mut found, mut first) = (Found::default(), 0);
        loop {
            progress.check()?;
            let mut batch = Vec::new();
            while batch.len() < BATCH && !stream.fill_buf().map_err(unreadable)?.is_empty() {
                let number = first + batch.len();
                let blob =
                    BlobReader::new(&mut *stream).next().ok_or_else(|| damaged("its header is incomplete", number));
                batch.push(blob?.map_err(|error| damaged(error, number))?);
            }
            if batch.is_empty() {
                return Ok(found);
            }
            let decode = |(offset, blob): (usize, &Blob)| match self.0.get(first + offset) {
                Some(kinds) if !kinds.iter().any(|&kind| pass.looks_at(kind)) => Ok((Vec::new(), Vec::new())),
                _ => decode(blob, first + offset, pass),
            };
            let decoded: Vec<_> = batch.par_iter().enumerate().map(decode).collect();
            for block in decoded {
                let (kinds, objects) = block?;
                objects.into_iter().try_for_each(|object| found.add(object))?;
                if first == self.0.len() {
                    self.0.push(kinds);
                }
                first += 1;
            }
        }
    }
}

fn damaged(cause: impl std::fmt::Display, block: usize) -> Error {
    Error::new(format!("the PBF file is cut short or damaged: {cause}")).within(format_args!("block {}", block + 1))
}

fn decode(blob: &Blob, number: usize, pass: Pass<'_>) -> Result<(Vec<Kind>, Vec<Object>)> {
    match blob.decode().map_err(|error| damaged(error, number))? {
        BlobDecode::OsmHeader(header) => {
            match header.required_features().iter().find(|feature| !KNOWN_FEATURES.contains(&feature.as_str())) {
                Some(feature) => Err(Error::new(format!("it needs the PBF feature {feature}, which is not read"))),
                None => Ok(Default::default()),
            }
        }
        // The crate panics on a member of an unknown kind.
        BlobDecode::OsmData(block) => catch_unwind(AssertUnwindSafe(|| objects(&block, pass)))
            .unwrap_or_else(|_| Err(damaged("it holds an impossible value", number))),
        BlobDecode::Unknown(_) => Ok(Default::default()),
    }
}

fn objects(block: &PrimitiveBlock, pass: Pass<'_>) -> Result<(Vec<Kind>, Vec<Object>)> {
    let (mut kinds, mut objects) = (Vec::new(), Vec::new());
    let node = |id, tags, latitude, longitude| {
        let at = location(latitude, longitude).map_err(|error| error.within(format_args!("node {id}")))?;
        Ok::<_, Error>(Object { kind: Kind::Node, id, tags, members: Vec::new(), locations: vec![Some(at)] })
    };
    for element in block.elements() {
        let kind = match element {
            Element::Node(_) | Element::DenseNode(_) => Kind::Node,
            Element::Way(_) => Kind::Way,
            Element::Relation(_) => Kind::Relation,
        };
        if !kinds.contains(&kind) {
            kinds.push(kind);
        }
        objects.push(match element {
            Element::Node(own) if pass.wants(kind, own.id(), own.tags()) => {
                node(own.id(), own.tags().collect(), own.lat(), own.lon())?
            }
            Element::DenseNode(own) if pass.wants(kind, own.id(), own.tags()) => {
                node(own.id(), own.tags().collect(), own.lat(), own.lon())?
            }
            Element::Way(way) if pass.wants(kind, way.id(), way.tags()) => {
                let locations = way.node_locations().map(|at| location(at.lat(), at.lon()).ok()).collect();
                Object { kind, id: way.id(), tags: way.tags().collect(), members: way.refs().collect(), locations }
            }
            Element::Relation(own) if pass.wants(kind, own.id(), own.tags()) => {
                let ways = own.members().filter(|member| member.member_type == RelMemberType::Way);
                let members = ways.map(|way| way.member_id).collect();
                Object { kind, id: own.id(), tags: own.tags().collect(), members, locations: Vec::new() }
            }
            _ => continue,
        });
    }
    Ok((kinds, objects))
}
