//! Whose data a scenario holds.

use super::Scenario;

impl Scenario {
    /// A line of the description that starts so says where the data came from.
    pub const CREDIT: &str = "Data: ";

    /// Those of its description, and that of its map, which no edit of the description takes away.
    pub fn credits(&self) -> Vec<&str> {
        let mut credits: Vec<_> = self.description.lines().filter_map(|line| line.strip_prefix(Self::CREDIT)).collect();
        let map = self.network.map.as_ref().and_then(|map| map.credit.as_deref());
        credits.extend(map.filter(|map| !credits.iter().any(|own| own.contains(map))));
        credits
    }
}
