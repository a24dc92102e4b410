//! Places on the globe.

use super::error::Result;
use super::limits::within;
use crate::railway::Location;

/// Refuses degrees that are out of range.
pub fn location(latitude: f64, longitude: f64) -> Result<Location> {
    Ok(Location {
        latitude: within("the latitude", latitude, -90.0..=90.0)?,
        longitude: within("the longitude", longitude, -180.0..=180.0)?,
    })
}

/// In metres, along the great circle.
pub fn distance_between(a: Location, b: Location) -> f64 {
    const EARTH_RADIUS: f64 = 6_371_000.0;
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let across = a.latitude.to_radians().cos() * b.latitude.to_radians().cos() * haversine(a.longitude - b.longitude);
    2.0 * EARTH_RADIUS * (haversine(a.latitude - b.latitude) + across).sqrt().min(1.0).asin()
}
