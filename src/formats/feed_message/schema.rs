//! The fields of the protocol that are read or written. Others are skipped.

use prost::Message;

#[derive(Clone, PartialEq, Message)]
pub struct FeedMessage {
    #[prost(message, optional, tag = "1")]
    pub header: Option<Header>,
    #[prost(message, repeated, tag = "2")]
    pub entities: Vec<Entity>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Header {
    #[prost(string, required, tag = "1")]
    pub version: String,
    /// 0 for a whole data set, and 1 for changes only.
    #[prost(int32, optional, tag = "2")]
    pub incrementality: Option<i32>,
    #[prost(int64, optional, tag = "3")]
    pub timestamp: Option<i64>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Entity {
    #[prost(bytes = "vec", required, tag = "1")]
    pub id: Vec<u8>,
    #[prost(bool, optional, tag = "2")]
    pub is_deleted: Option<bool>,
    #[prost(message, optional, tag = "3")]
    pub trip_update: Option<TripUpdate>,
}

#[derive(Clone, PartialEq, Message)]
pub struct TripUpdate {
    #[prost(message, required, tag = "1")]
    pub trip: Trip,
    #[prost(message, repeated, tag = "2")]
    pub stops: Vec<StopUpdate>,
    #[prost(int64, optional, tag = "4")]
    pub timestamp: Option<i64>,
    #[prost(int32, optional, tag = "5")]
    pub delay: Option<i32>,
    /// Of the copy, in a duplicated trip.
    #[prost(message, optional, tag = "6")]
    pub copy: Option<TripProperties>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Trip {
    #[prost(string, optional, tag = "1")]
    pub id: Option<String>,
    #[prost(string, optional, tag = "2")]
    pub start_time: Option<String>,
    #[prost(string, optional, tag = "3")]
    pub start_date: Option<String>,
    #[prost(enumeration = "TripStatus", optional, tag = "4")]
    pub status: Option<i32>,
    #[prost(string, optional, tag = "5")]
    pub route: Option<String>,
    #[prost(uint32, optional, tag = "6")]
    pub direction: Option<u32>,
}

#[derive(Clone, PartialEq, Message)]
pub struct TripProperties {
    #[prost(string, optional, tag = "1")]
    pub id: Option<String>,
    #[prost(string, optional, tag = "2")]
    pub start_date: Option<String>,
    #[prost(string, optional, tag = "3")]
    pub start_time: Option<String>,
}

#[derive(Clone, PartialEq, Message)]
pub struct StopUpdate {
    #[prost(uint32, optional, tag = "1")]
    pub sequence: Option<u32>,
    #[prost(message, optional, tag = "2")]
    pub arrival: Option<StopEvent>,
    #[prost(message, optional, tag = "3")]
    pub departure: Option<StopEvent>,
    #[prost(string, optional, tag = "4")]
    pub stop: Option<String>,
    #[prost(enumeration = "StopStatus", optional, tag = "5")]
    pub status: Option<i32>,
}

#[derive(Clone, Copy, PartialEq, Message)]
pub struct StopEvent {
    #[prost(int32, optional, tag = "1")]
    pub delay: Option<i32>,
    #[prost(int64, optional, tag = "2")]
    pub time: Option<i64>,
}

/// The protocol's `ScheduleRelationship` of a trip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, prost::Enumeration)]
#[repr(i32)]
pub enum TripStatus {
    Scheduled = 0,
    Added = 1,
    Unscheduled = 2,
    Cancelled = 3,
    Replacement = 5,
    Duplicated = 6,
    Deleted = 7,
    New = 8,
}

/// The protocol's `ScheduleRelationship` of a stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, prost::Enumeration)]
#[repr(i32)]
pub enum StopStatus {
    Scheduled = 0,
    Skipped = 1,
    NoData = 2,
    Unscheduled = 3,
}
