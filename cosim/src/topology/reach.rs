//! Finds all pairs of nodes within a range, in time that grows with their number.

use super::{Point, check_edge_count};
use sstdma_model::Graph;

/// With [`GREATEST_COORDINATE`], this keeps a cell's number within an `i64`.
pub(super) const LEAST_RANGE: f64 = 1e-9;
pub(crate) const GREATEST_COORDINATE: f64 = 1e9;

pub(super) fn within_distance(
    points: impl Iterator<Item = (u32, Point)>,
    nodes: usize,
    range: f64,
) -> Result<Graph, String> {
    // A distance that equals the range on paper must not miss it by a rounding error.
    let range = range * (1.0 + 1e-9);
    let cell_of = |[x, y]: Point| ((y / range).floor() as i64, (x / range).floor() as i64);
    let mut sorted: Vec<_> = points.map(|(node, at)| (cell_of(at), node, at)).collect();
    sorted.sort_unstable_by_key(|&(cell, ..)| cell);

    let mut edges = Vec::new();
    let mut below = 0;
    for (rank, &((row, column), node, [x, y])) in sorted.iter().enumerate() {
        below += sorted[below..].iter().take_while(|other| other.0 < (row + 1, column - 1)).count();
        let ahead = sorted[rank + 1..].iter().take_while(|other| other.0 <= (row, column + 1));
        let next_row = sorted[below..].iter().take_while(|other| other.0 <= (row + 1, column + 1));
        for &(_, other, [other_x, other_y]) in ahead.chain(next_row) {
            if (x - other_x).powi(2) + (y - other_y).powi(2) <= range * range {
                edges.push((node, other));
            }
        }
        check_edge_count(edges.len())?;
    }
    Ok(Graph::new(nodes, &edges))
}

pub(super) fn within_hops(links: &Graph, hops: usize) -> Result<Graph, String> {
    if hops == 1 {
        return Ok(links.clone());
    }
    let mut edges = Vec::new();
    let mut reached_from = vec![u32::MAX; links.len()];
    for start in 0..links.len() as u32 {
        reached_from[start as usize] = start;
        let mut found = vec![(start, 0)];
        let mut explored = 0;
        while explored < found.len() && found[explored].1 < hops && found.len() < links.len() {
            let (node, depth) = found[explored];
            explored += 1;
            for &next in links.neighbours(node as usize) {
                if std::mem::replace(&mut reached_from[next as usize], start) != start {
                    found.push((next, depth + 1));
                }
            }
        }
        edges
            .extend(found.iter().filter(|(node, _)| *node > start).map(|&(node, _)| (start, node)));
        check_edge_count(edges.len())?;
    }
    Ok(Graph::new(links.len(), &edges))
}
