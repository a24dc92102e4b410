//! Real track: from the graph that a map or a railML file is read into, to a network.

pub mod graph;
