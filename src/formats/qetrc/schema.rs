//! The fields that are read and written. Their names in the file are mostly pinyin.

use std::collections::BTreeMap;

use serde::de::{Error, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::formats::as_run::clock;
use crate::railway::Time;

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct File {
    pub line: Line,
    /// Those after the first.
    pub lines: Vec<Line>,
    pub trains: Vec<Train>,
    pub circuits: Vec<Circuit>,
    #[serde(deserialize_with = "or_default")]
    pub config: Config,
    pub markdown: String,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Line {
    pub name: String,
    pub stations: Vec<Station>,
    /// Tables of standard running times.
    #[serde(serialize_with = "empty")]
    pub rulers: Vec<IgnoredAny>,
    /// Two sets of maintenance windows.
    #[serde(skip_serializing, deserialize_with = "or_default")]
    pub forbid: Windows,
    #[serde(skip_serializing, deserialize_with = "or_default")]
    pub forbid2: Windows,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Windows {
    pub nodes: Vec<IgnoredAny>,
}

#[derive(Deserialize, Serialize)]
pub struct Station {
    #[serde(rename = "zhanming")]
    pub name: String,
    #[serde(rename = "licheng")]
    pub km: f64,
    /// 0 for the largest stations.
    #[serde(rename = "dengji", skip_deserializing)]
    pub rank: i32,
    /// It is on the line for no trains (0), for down ones (1), for up ones (2) or for all (3).
    pub direction: Option<u8>,
    /// The line from the station before is single.
    #[serde(rename = "prevSingle", default)]
    pub follows_single_track: bool,
    #[serde(default, deserialize_with = "or_default")]
    pub tracks: Vec<String>,
}

#[derive(Deserialize, Serialize)]
pub struct Train {
    /// In full, as a down train and as an up train.
    #[serde(rename = "checi")]
    pub names: Vec<String>,
    #[serde(rename = "type", default, deserialize_with = "or_default")]
    pub class: String,
    #[serde(rename = "UI", default, deserialize_with = "or_default")]
    pub style: Style,
    #[serde(rename = "sfz", default, deserialize_with = "or_default")]
    pub origin: String,
    #[serde(rename = "zdz", default, deserialize_with = "or_default")]
    pub destination: String,
    pub shown: Option<bool>,
    pub timetable: Vec<Call>,
}

#[derive(Default, Deserialize, Serialize)]
pub struct Style {
    #[serde(rename = "Color", skip_serializing_if = "Option::is_none")]
    pub colour: Option<String>,
}

#[derive(Deserialize, Serialize)]
pub struct Call {
    /// A yard may follow the station's name, after `::`.
    #[serde(rename = "zhanming")]
    pub station: String,
    #[serde(rename = "ddsj")]
    pub arrival: Clock,
    #[serde(rename = "cfsj")]
    pub departure: Clock,
    /// Passengers or freight are handled.
    pub business: Option<bool>,
    #[serde(default, deserialize_with = "or_default", skip_serializing_if = "String::is_empty")]
    pub track: String,
}

/// The trains that one set of vehicles works, in order.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Circuit {
    pub name: String,
    pub order: Vec<Duty>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Duty {
    #[serde(rename = "checi")]
    pub train: String,
    #[serde(deserialize_with = "or_default")]
    pub start: String,
    #[serde(deserialize_with = "or_default")]
    pub end: String,
    /// The diagram joins it to the train before.
    pub link: bool,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Config {
    /// By class, and `default` for any other.
    pub default_colors: BTreeMap<String, String>,
}

/// A time of day. None where the file leaves it empty.
pub struct Clock(pub Option<Time>);

impl<'de> Deserialize<'de> for Clock {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text: String = or_default(deserializer)?;
        (!text.trim().is_empty()).then(|| text.parse()).transpose().map(Self).map_err(D::Error::custom)
    }
}

impl Serialize for Clock {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = self.0.map(clock).map(|[hours, minutes, seconds]| format!("{hours:02}:{minutes:02}:{seconds:02}"));
        serializer.serialize_str(&text.unwrap_or_default())
    }
}

/// pyETRC writes `null` for what it does not have.
fn or_default<'de, D: Deserializer<'de>, T: Default + Deserialize<'de>>(deserializer: D) -> Result<T, D::Error> {
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}

/// pyETRC needs the list, even with nothing in it.
fn empty<S: Serializer>(_: &[IgnoredAny], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq([(); 0])
}
