//! The parts of the network that are compressed as one.

use petgraph::unionfind::UnionFind;

use crate::railway::{Direction, Inventory, LineId, Network, PointId, SectionId};

/// A section, or all of a single line between two places at which trains can meet.
pub struct LineSection {
    pub name: String,
    pub sections: Vec<SectionId>,
}

/// All of them, and for each section's number the one that it lies in.
pub fn line_sections(network: &Network, inventory: &Inventory) -> (Vec<LineSection>, Vec<usize>) {
    let sections: Vec<_> = network.sections().collect();
    let mut lines_at = index_vec::index_vec![Vec::new(); network.points.len()];
    for (id, line) in network.lines.iter_enumerated() {
        [line.from, line.to].into_iter().for_each(|end| lines_at[end].push(id));
    }
    let is_single =
        |&line: &LineId| matches!(&network.lines[line].section.tracks[..], [only] if only.direction == Direction::Both);
    let is_plain = |point: PointId| {
        network.points[point].section.tracks.len() <= 1
            && lines_at[point].len() == 2
            && lines_at[point].iter().all(is_single)
    };
    let mut joined = UnionFind::new(sections.len());
    for point in network.points.indices().filter(|&point| is_plain(point)) {
        for &line in &lines_at[point] {
            joined
                .union(inventory.section_number(SectionId::At(point)), inventory.section_number(SectionId::Line(line)));
        }
    }
    let labels = joined.into_labeling();
    let mut members = vec![Vec::new(); sections.len()];
    sections.iter().zip(&labels).for_each(|(&section, &label)| members[label].push(section));

    let named = |sections: Vec<SectionId>| {
        let ends_of = |section: &SectionId| match *section {
            SectionId::Line(line) => vec![network.lines[line].from, network.lines[line].to],
            SectionId::At(_) => Vec::new(),
        };
        let ends: Vec<_> = sections.iter().flat_map(ends_of).filter(|&point| !is_plain(point)).collect();
        let name = match (&sections[..], &ends[..]) {
            (_, &[from, to]) => format!("{} - {}", network.points[from].name, network.points[to].name),
            (&[first, ..], _) => network.section_name(first),
            _ => String::new(),
        };
        LineSection { name, sections }
    };
    (members.into_iter().map(named).collect(), labels)
}
