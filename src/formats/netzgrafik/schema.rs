//! The fields that are read. Times are in minutes, and may have fractions.

use serde::Deserialize;
use serde::de::IgnoredAny;

pub type Id = i64;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct File {
    pub nodes: Vec<Node>,
    pub trainrun_sections: Vec<Section>,
    pub trainruns: Vec<Line>,
    pub metadata: Metadata,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Node {
    pub id: Id,
    #[serde(rename = "betriebspunktName")]
    pub short_name: String,
    pub full_name: Option<String>,
    #[serde(rename = "perronkanten")]
    pub platforms: Option<usize>,
    #[serde(default)]
    pub transitions: Vec<Transition>,
    #[serde(default)]
    pub connections: Vec<IgnoredAny>,
}

/// A line's way through a node, from the port of one section to that of the next.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Transition {
    pub port1_id: Id,
    pub port2_id: Id,
    #[serde(default)]
    pub is_non_stop_transit: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Section {
    pub id: Id,
    pub trainrun_id: Id,
    pub source_node_id: Id,
    pub source_port_id: Option<Id>,
    pub target_node_id: Id,
    pub target_port_id: Option<Id>,
    pub source_departure: Minutes,
    pub source_arrival: Minutes,
    pub target_departure: Minutes,
    pub target_arrival: Minutes,
    pub travel_time: Minutes,
    pub backward_travel_time: Option<Minutes>,
    /// Stops on the way that have no node.
    pub number_of_stops: Option<usize>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Minutes {
    /// Past the hour.
    pub time: f64,
    /// Counted on through the hours, which places a line that runs less than hourly.
    pub consecutive_time: Option<f64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Line {
    pub id: Id,
    pub name: String,
    pub category_id: Id,
    pub frequency_id: Id,
    pub trainrun_time_category_id: Option<Id>,
    /// `one_way`, or `round_trip`.
    pub direction: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Metadata {
    pub trainrun_categories: Vec<Category>,
    pub trainrun_frequencies: Vec<Frequency>,
    #[serde(default)]
    pub trainrun_time_categories: Vec<Hours>,
    #[serde(default)]
    pub netzgrafik_colors: Vec<NamedColour>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Category {
    pub id: Id,
    pub short_name: String,
    pub color_ref: Option<String>,
    pub minimal_turnaround_time: Option<f64>,
}

#[derive(Deserialize)]
pub struct Frequency {
    pub id: Id,
    pub frequency: f64,
    pub offset: Option<f64>,
}

/// When a line runs. An empty list sets no bounds.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Hours {
    pub id: Id,
    #[serde(default)]
    pub day_time_interval: Vec<Interval>,
    /// From 1, for Monday.
    #[serde(default)]
    pub weekday: Vec<usize>,
}

#[derive(Deserialize)]
pub struct Interval {
    pub from: f64,
    pub to: f64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct NamedColour {
    pub color_ref: String,
    pub color: String,
}
