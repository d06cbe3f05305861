//! Who is where, and so who hears whom.

mod dimacs;
mod edge_list;
mod positions;
mod reach;
mod shapes;
mod table;
#[cfg(test)]
mod tests;

use crate::error::InputError;
use crate::input::units::Distance;
use crate::input::{quoted, text};
pub(crate) use reach::GREATEST_COORDINATE;
use sstdma_model::Graph;
use std::path::Path;

pub(crate) const MOST_NODES: usize = 1_000_000;
pub(crate) const MOST_EDGES: usize = 20_000_000;
const MOST_MEGABYTES: u64 = 256;

pub(crate) type Point = [f64; 2];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Layout {
    /// A range counts hops.
    Links(Graph),
    Points {
        points: Vec<Point>,
        metres_per_unit: Option<f64>,
        usual_range: Option<f64>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Topology {
    pub names: Vec<String>,
    pub(crate) layout: Layout,
    pub warnings: Vec<String>,
}

impl Topology {
    pub fn is_shape(spec: &str) -> bool {
        shapes::recognize(spec).is_some()
    }

    /// Whether each seed gives another graph.
    pub fn is_random(spec: &str) -> bool {
        matches!(shapes::recognize(spec), Some((shapes::Shape::Geometric, _)))
    }

    /// A built-in shape, or else a file.
    pub fn load(spec: &str, seed: u64) -> Result<Self, InputError> {
        if let Some((shape, size)) = shapes::recognize(spec) {
            let refused = |cause| InputError::new(format!("topology {}: {cause}", quoted(spec)));
            return shape.build(size, seed).map_err(refused);
        }
        let path = Path::new(spec);
        if !path.exists() && path.extension().is_none() && !spec.contains(['/', '\\']) {
            let cause = format!("no such file, and not one of the shapes {}", shapes::USAGE);
            return Err(InputError::new(cause).in_file(path));
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let text = text::read(path, MOST_MEGABYTES)?;
        Self::parse(&text, &extension).map_err(|error| error.in_file(path))
    }

    pub fn parse(text: &str, extension: &str) -> Result<Self, InputError> {
        if extension == "col" || dimacs::has_problem_line(text) {
            return dimacs::parse(text);
        }
        let table = table::Table::split(text)?;
        let mut topology = Self::from_table(&table, extension)?;
        topology.warnings.extend(table.doubt);
        Ok(topology)
    }

    fn from_table(table: &table::Table, extension: &str) -> Result<Self, InputError> {
        if let Some(header) = positions::Header::find(table) {
            return positions::parse(table, Some(header));
        }
        let header = edge_list::Header::find(table);
        let named_as_edges = ["edges", "edgelist", "el"].contains(&extension);
        if header.is_some() || named_as_edges || edge_list::has_the_shape(table) {
            edge_list::parse(table, header)
        } else {
            positions::parse(table, None)
        }
    }

    pub fn metres_per_unit(&self) -> Option<f64> {
        match self.layout {
            Layout::Points { metres_per_unit, .. } => metres_per_unit,
            Layout::Links(_) => None,
        }
    }

    /// A range in the topology's own unit.
    pub fn own_units(&self, range: Option<Distance>) -> Result<f64, String> {
        match (&self.layout, range) {
            (Layout::Links(_), None) => Ok(1.0),
            (Layout::Links(_), Some(Distance::Bare(hops))) if hops.fract() == 0.0 => Ok(hops),
            (Layout::Links(_), Some(_)) => {
                Err("this topology has no coordinates, so a range is a whole number of hops".into())
            }
            (Layout::Points { usual_range, .. }, None) => usual_range.ok_or_else(|| {
                "the file gives coordinates, so it needs a range: add --range".into()
            }),
            (Layout::Points { .. }, Some(Distance::Bare(range))) => Ok(range),
            (Layout::Points { metres_per_unit, .. }, Some(Distance::Metres(metres))) => {
                let scale =
                    metres_per_unit.ok_or("a built-in shape has no metres: give a bare range")?;
                Ok(metres / scale)
            }
        }
    }

    /// Joins the nodes that are at most `range` apart.
    pub fn graph(&self, range: f64) -> Result<Graph, String> {
        if range < reach::LEAST_RANGE {
            return Err("a range must be above zero".into());
        }
        match &self.layout {
            Layout::Links(links) => reach::within_hops(links, range as usize),
            Layout::Points { points, .. } => {
                reach::within_distance((0..).zip(points.iter().copied()), points.len(), range)
            }
        }
    }
}

/// Joins those of the nodes that are there and at most `range` apart.
pub(crate) fn graph_of_places(places: &[Option<Point>], range: f64) -> Result<Graph, String> {
    let there = (0..).zip(places).filter_map(|(node, place)| Some((node, (*place)?)));
    reach::within_distance(there, places.len(), range)
}

fn numbered(count: usize, first: usize) -> Vec<String> {
    (first..first + count).map(|number| number.to_string()).collect()
}

pub(crate) fn check_node_count(count: usize) -> Result<(), String> {
    match count {
        0 => Err("there are no nodes".into()),
        1..=MOST_NODES => Ok(()),
        _ => Err(format!("more nodes than the limit of {MOST_NODES}")),
    }
}

fn check_edge_count(count: usize) -> Result<(), String> {
    if count > MOST_EDGES {
        return Err(format!("more edges than the limit of {MOST_EDGES}"));
    }
    Ok(())
}

pub(crate) fn check_name(name: &str) -> Result<(), String> {
    let fault = if name.is_empty() {
        return Err("a node's name is missing".into());
    } else if name.contains('\u{fffd}') {
        "is not UTF-8: save the file as UTF-8"
    } else if name.contains(char::is_control) {
        "holds a control character, or a quote is not closed"
    } else if name.len() > 200 {
        "is longer than the limit of 200 bytes"
    } else {
        return Ok(());
    };
    Err(format!("the name {} {fault}", quoted(name)))
}
