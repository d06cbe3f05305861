/// An undirected graph on the nodes `0..len()`, without loops or repeated edges.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Graph {
    /// Loops and repeats among `edges` are dropped.
    ///
    /// # Panics
    /// If an edge names a node that is not below `nodes`.
    pub fn new(nodes: usize, edges: &[(u32, u32)]) -> Self {
        let arcs = || edges.iter().filter(|(a, b)| a != b).flat_map(|&(a, b)| [(a, b), (b, a)]);
        let mut ends = vec![0; nodes + 1];
        arcs().for_each(|(from, _)| ends[from as usize + 1] += 1);
        (0..nodes).for_each(|node| ends[node + 1] += ends[node]);
        let mut listed = vec![0; ends[nodes]];
        for (from, to) in arcs() {
            listed[ends[from as usize]] = to;
            ends[from as usize] += 1;
        }

        // Repeats are squeezed out in place, since the lists may fill much of the memory.
        let (mut starts, mut start, mut kept) = (vec![0], 0, 0);
        for &end in &ends[..nodes] {
            listed[start..end].sort_unstable();
            let mut last = None;
            for at in start..end {
                if last.replace(listed[at]) != last {
                    listed[kept] = listed[at];
                    kept += 1;
                }
            }
            starts.push(kept);
            start = end;
        }
        listed.truncate(kept);
        listed.shrink_to_fit();
        Self { starts, neighbours: listed }
    }

    /// The same nodes, with only the edges that pass the test.
    pub fn keeping(&self, test: impl Fn(usize, usize) -> bool) -> Self {
        let edges: Vec<_> = self.edges().filter(|&(a, b)| test(a as usize, b as usize)).collect();
        Self::new(self.len(), &edges)
    }

    /// The same nodes, joined if they are one or two edges apart. `None` if that gives more than
    /// `most_edges`, or would take a hundred steps for each of those.
    #[doc(hidden)]
    pub fn within_two_hops(&self, most_edges: usize) -> Option<Self> {
        let (mut starts, mut neighbours) = (vec![0], Vec::new());
        let (mut listed_for, mut steps) = (vec![usize::MAX; self.len()], 0);
        for node in 0..self.len() {
            let (first, near) = (neighbours.len(), self.neighbours(node));
            listed_for[node] = node;
            for list in
                [near].into_iter().chain(near.iter().map(|&by| self.neighbours(by as usize)))
            {
                if neighbours.len() - first + 1 == self.len() {
                    break;
                }
                steps += list.len() as u64;
                let is_new = |&&other: &&u32| {
                    std::mem::replace(&mut listed_for[other as usize], node) != node
                };
                neighbours.extend(list.iter().filter(is_new));
            }
            if neighbours.len() > 2 * most_edges || steps > 100 * most_edges as u64 {
                return None;
            }
            neighbours[first..].sort_unstable();
            starts.push(neighbours.len());
        }
        Some(Self { starts, neighbours })
    }

    /// Each edge once, its lower node first.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32)> {
        let from = |a: u32| self.neighbours(a as usize).iter().map(move |&b| (a, b));
        (0..self.len() as u32).flat_map(from).filter(|(a, b)| a < b)
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn edge_count(&self) -> usize {
        self.neighbours.len() / 2
    }

    /// In rising order.
    #[inline]
    pub fn neighbours(&self, node: usize) -> &[u32] {
        &self.neighbours[self.starts[node]..self.starts[node + 1]]
    }

    pub fn has_edge(&self, a: usize, b: usize) -> bool {
        self.neighbours(a).binary_search(&(b as u32)).is_ok()
    }

    pub fn greatest_degree(&self) -> usize {
        self.starts.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loops_and_repeats_are_dropped() {
        let graph = Graph::new(4, &[(2, 0), (0, 2), (1, 1), (0, 1)]);
        assert_eq!((graph.len(), graph.edge_count(), graph.greatest_degree()), (4, 2, 2));
        assert_eq!(graph.neighbours(0), [1, 2]);
        assert!(graph.neighbours(3).is_empty());
    }

    #[test]
    fn two_hops_reach_a_neighbours_neighbours_and_no_further() {
        let line = Graph::new(5, &[(0, 1), (1, 2), (2, 3)]);
        let square = Graph::new(5, &[(0, 1), (1, 2), (2, 3), (0, 2), (1, 3)]);
        assert_eq!([5, 4].map(|most| line.within_two_hops(most)), [Some(square), None]);
    }
}
