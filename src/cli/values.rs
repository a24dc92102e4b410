//! Readers of the values that several flags take, so that a wrong one is refused under its flag's name.

use std::time::Duration;

use crate::api::{Error, clock};

pub fn time(text: &str) -> Result<String, Error> {
    clock::parse_time(text).map(|_| text.into())
}

pub fn duration(text: &str) -> Result<Duration, Error> {
    clock::parse_duration(text)
}
