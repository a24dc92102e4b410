//! How much of a network came from a map or railML.

use super::Network;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Surveyed {
    /// Main ones.
    pub signals: usize,
    /// Diamonds do not count, and a slip counts once.
    pub switches: usize,
    /// In metres.
    pub track: u64,
}

impl Surveyed {
    /// `None` for a network that was made without either.
    pub fn of(network: &Network) -> Option<Self> {
        let tracks = || network.tracks().map(|id| network.track(id));
        let switches = network.points.iter().flat_map(|point| &point.switches).filter(|switch| !switch.is_diamond);
        let counts = Self {
            signals: tracks().map(|track| track.surveyed_signals()).sum(),
            switches: switches.count(),
            track: tracks().map(|track| u64::from(track.surveyed_length)).sum(),
        };
        (network.map.is_some() || counts.track > 0).then_some(counts)
    }
}
