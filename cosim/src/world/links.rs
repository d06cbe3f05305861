use super::topology::Point;
use sstdma_model::Graph;
use std::ops::Range;
use std::sync::Arc;

/// Who reaches whom at present.
pub(crate) struct Links {
    pub sensing: Arc<Graph>,
    pub data: Arc<Graph>,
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
