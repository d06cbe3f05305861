use super::topology::{MOST_EDGES, Point};
use sstdma_model::Graph;
use std::ops::Range;
use std::sync::Arc;

/// Who reaches whom at present.
pub(crate) struct Links {
    pub sensing: Arc<Graph>,
    pub data: Arc<Graph>,
    /// Who must not share a slot.
    pub conflicts: Arc<Graph>,
    /// Each node's place, in ticks of travel. Without them, every link has the full delay.
    pub places: Option<Vec<Point>>,
}

/// Those of a node's neighbours whose numbers are in a range.
#[inline]
pub(crate) fn neighbours_among<'a>(
    graph: &'a Graph,
    node: usize,
    among: &Range<usize>,
) -> &'a [u32] {
    let all = graph.neighbours(node);
    let before = |end: usize| all.partition_point(|&other| (other as usize) < end);
    match all {
        [first, .., last] if *first as usize >= among.start && (*last as usize) < among.end => all,
        _ => &all[before(among.start)..before(among.end)],
    }
}

impl Links {
    /// Who must not share a slot: those who sense each other, and with the echo those two hops apart.
    pub fn conflicts(sensing: &Arc<Graph>, echo: bool) -> Result<Arc<Graph>, String> {
        if !echo {
            return Ok(Arc::clone(sensing));
        }
        let refusal = || {
            format!(
                "with the echo, the pairs within two hops are past the limit of {MOST_EDGES}, or too dense to list"
            )
        };
        sensing.within_two_hops(MOST_EDGES).map(Arc::new).ok_or_else(refusal)
    }
}

/// Two nodes that cannot sense each other have a neighbour in common.
pub(crate) fn has_hidden_terminals(sensing: &Graph, data: &Graph) -> bool {
    // Each node's first few neighbours are enough to tell, and keep this linear in the edges.
    (0..data.len()).map(|node| data.neighbours(node)).any(|near| {
        let mut pairs = near.iter().take(8).flat_map(|&a| near.iter().map(move |&b| (a, b)));
        pairs.any(|(a, b)| a != b && !sensing.has_edge(a as usize, b as usize))
    })
}
