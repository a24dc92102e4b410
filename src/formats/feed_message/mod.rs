//! Decoding a GTFS Realtime message, and refusing one that is cut short or of no use.

pub mod clock;
pub mod schema;

use std::io::Read;
use std::path::Path;

use jiff::Timestamp;
use prost::Message as _;

use self::clock::timestamp;
use self::schema::{Entity, Header, TripUpdate};
use crate::formats::{limits, source};
use crate::inference::{Error, Result};

/// The trip updates of one `FeedMessage`.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    /// What errors call it.
    pub name: String,
    pub time: Timestamp,
    pub(super) updates: Vec<TripUpdate>,
}

impl Message {
    /// Fails with the file, the place and the cause.
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let size = std::fs::metadata(path).map_or(0, |file| file.len());
        let bytes = check_size(size).and_then(|()| source::read_file(path));
        Self::of_bytes(&name, &bytes.map_err(|error| error.within(&name))?)
    }

    /// As [`open`](Self::open). The bytes may be gzipped.
    pub fn of_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        let (time, updates) =
            source::gunzip(bytes).and_then(|bytes| decode(&bytes)).map_err(|error| error.within(name))?;
        Ok(Self { name: name.into(), time, updates })
    }

    /// Whether the bytes start with a header, whose first field is a version such as `2.0`.
    pub fn recognises(bytes: &[u8]) -> bool {
        matches!(bytes, [0x0a, _, 0x0a, 1..=7, b'0'..=b'9', ..])
    }

    /// Whether a file starts as a message does, or else has the name of one, as one that is still empty would.
    pub fn is_at(path: &Path) -> bool {
        let start = |mut file: Box<dyn Read>| {
            let mut bytes = [0; 5];
            file.read_exact(&mut bytes).map_or([0; 5], |()| bytes)
        };
        let open = || std::fs::File::open(path).ok().map(std::io::BufReader::new);
        let starts = [
            open().map(|file| start(Box::new(file))),
            open().map(|file| start(Box::new(flate2::bufread::GzDecoder::new(file)))),
        ];
        let is_named = path.extension().is_some_and(|own| own.eq_ignore_ascii_case("pb"));
        is_named || starts.iter().flatten().any(|start| Self::recognises(start))
    }
}

fn check_size(bytes: u64) -> Result<()> {
    if bytes > limits::MESSAGE_BYTES {
        return Err(Error::new(format!("it holds more than {} MiB, which is the limit", limits::MESSAGE_BYTES >> 20)));
    }
    Ok(())
}

fn decode(bytes: &[u8]) -> Result<(Timestamp, Vec<TripUpdate>)> {
    check_size(bytes.len() as u64)?;
    let (mut header, mut updates, mut entities, mut stops) = (None, Vec::new(), 0, 0);
    let mut rest = bytes;
    // Entity by entity, so that an error has a place, and the limits apply before the memory is spent.
    while !rest.is_empty() {
        let at = bytes.len() - rest.len();
        let (number, body) = next_field(&mut rest).ok_or_else(|| unreadable(bytes, entities))?;
        let damaged = |error: prost::DecodeError| match Message::recognises(bytes) {
            true => Error::new(format!("it is damaged: {error}")).within(format_args!("byte {at}")),
            false => unreadable(bytes, entities),
        };
        limits::at_most("bytes in one entity", body.len(), limits::ENTITY_BYTES)?;
        if number == 1 {
            header = Some(Header::decode(body).map_err(damaged)?);
        } else if number == 2 {
            let entity = Entity::decode(body).map_err(damaged)?;
            let is_deleted = entity.is_deleted();
            let update = entity.trip_update.filter(|_| !is_deleted);
            (entities, stops) = (entities + 1, stops + update.as_ref().map_or(0, |own| own.stops.len()));
            updates.extend(update);
            limits::at_most("trip updates", updates.len(), limits::TRAINS)?;
            limits::at_most("updates of stops", stops, limits::STOP_UPDATES)?;
        }
    }
    let header = header.filter(|own| !own.version.is_empty()).ok_or_else(|| unreadable(bytes, entities))?;
    if header.incrementality == Some(1) {
        return Err(Error::new("it is differential, which the format leaves undefined; only a full data set is read"));
    }
    if updates.is_empty() && entities > 0 {
        return Err(Error::new(
            "it has no trip updates, only vehicle positions or alerts; ask for the feed's trip updates",
        ));
    }
    let latest = || updates.iter().filter_map(|update| timestamp(update.timestamp?)).max();
    let time = header.timestamp.and_then(timestamp).or_else(latest);
    Ok((time.ok_or_else(|| Error::new("its header has no time, so there is no telling what is past"))?, updates))
}

/// The number and the bytes of the next field. A plain number, as an extension may be, has none.
fn next_field<'a>(rest: &mut &'a [u8]) -> Option<(usize, &'a [u8])> {
    let key = prost::decode_length_delimiter(&mut *rest).ok()?;
    let length = match key & 7 {
        0 => prost::decode_length_delimiter(&mut *rest).ok().map(|_| 0)?,
        1 => 8,
        2 => prost::decode_length_delimiter(&mut *rest).ok()?,
        5 => 4,
        _ => return None,
    };
    Some((key >> 3, rest.split_off(..length)?)).filter(|&(number, _)| number > 2 || (number > 0 && key & 7 == 2))
}

fn unreadable(bytes: &[u8], entities: usize) -> Error {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]).to_lowercase();
    Error::new(match bytes {
        [] => "it is empty, and may be half-written".into(),
        _ if Message::recognises(bytes) || (bytes.len() < 5 && bytes[0] == 0x0a) => {
            format!(
                "it is half-written or damaged: it breaks off after {entities} whole entities, in {} bytes",
                bytes.len()
            )
        }
        _ if start.contains("header") => "it is GTFS Realtime as text or JSON; only the binary form is read".into(),
        _ => "it is no GTFS Realtime message".into(),
    })
}
