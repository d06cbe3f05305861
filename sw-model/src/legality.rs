//! Judges a configuration: the network as a whole, and each node beside its neighbours.

use crate::graph::Graph;
use crate::node::Node;
use crate::settings::Protocol;

/// Why a configuration is not legal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Violation {
    /// Two neighbours hold the same slot.
    Shared { node: usize, neighbour: usize, slot: u16 },
    /// A node holds no slot, though its neighbours leave one free.
    Idle { node: usize },
}

/// Every violation of legality, for an assignment of slots in a frame of `slots`.
///
/// A node that is out of the network holds `None` and has no edges; ignore its [`Violation::Idle`].
pub fn violations<'a>(
    graph: &'a Graph,
    slots: u32,
    assignment: &'a [Option<u16>],
) -> impl Iterator<Item = Violation> + 'a {
    (0..assignment.len()).filter_map(move |node| {
        match RelativeState::seen(node, graph, slots, assignment) {
            RelativeState::Allocated | RelativeState::Busy => None,
            RelativeState::Ready => Some(Violation::Idle { node }),
            RelativeState::Obtaining => {
                let mut neighbours = graph.neighbours(node).iter().map(|&other| other as usize);
                let neighbour = neighbours.find(|&other| assignment[other] == assignment[node])?;
                Some(Violation::Shared { node, neighbour, slot: assignment[node]? })
            }
        }
    })
}

fn fill_the_frame(held: impl Iterator<Item = u16>, slots: u32) -> bool {
    let mut taken = [0_u64; Protocol::MOST_SLOTS as usize / 64];
    for slot in
        held.map(usize::from).filter(|&slot| slot < slots.min(Protocol::MOST_SLOTS) as usize)
    {
        taken[slot / 64] |= 1 << (slot % 64);
    }
    taken.iter().take(slots.div_ceil(64) as usize).map(|word| word.count_ones()).sum::<u32>()
        == slots
}

/// The paper's relative states, and one for a node whose neighbours hold every slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelativeState {
    /// It holds no slot, and knows of a free one.
    Ready,
    /// It holds a slot that is not yet its alone.
    Obtaining,
    /// It alone holds its slot, and its neighbours know the slot as used.
    Allocated,
    /// It holds no slot, and none is free.
    Busy,
}

impl RelativeState {
    /// The state as the assignment alone shows it, which is the node's own once its picture is true.
    #[doc(hidden)]
    pub fn seen(node: usize, graph: &Graph, slots: u32, assignment: &[Option<u16>]) -> Self {
        let nearby = graph.neighbours(node).iter().filter_map(|&other| assignment[other as usize]);
        match assignment[node] {
            Some(own) if nearby.clone().any(|slot| slot == own) => Self::Obtaining,
            Some(_) => Self::Allocated,
            None if nearby.clone().count() >= slots as usize && fill_the_frame(nearby, slots) => {
                Self::Busy
            }
            None => Self::Ready,
        }
    }

    /// The state between two frames, or `None` while the node's picture of the frame is wrong.
    /// The numbers are those of the paper's properties.
    pub(crate) fn of(index: usize, nodes: &[Node], graph: &Graph, slots: u32) -> Option<Self> {
        let node = &nodes[index];
        let neighbours = || graph.neighbours(index).iter().map(|&other| &nodes[other as usize]);
        let mut held_nearby = vec![false; slots as usize];
        neighbours().filter_map(Node::slot).for_each(|t| held_nearby[usize::from(t)] = true);

        // (1), and (2) for every slot but the node's own.
        let true_picture = (0..slots as u16)
            .all(|t| node.slot() == Some(t) || node.is_unused(t) != held_nearby[usize::from(t)]);
        if node.is_signaling() || !true_picture {
            return None;
        }
        Some(match node.slot() {
            // (3) without (4)
            None if node.unused_set().next().is_some() => Self::Ready,
            None => Self::Busy,
            // (5)
            Some(t) if neighbours().all(|other| other.slot() != Some(t) && !other.is_unused(t)) => {
                Self::Allocated
            }
            Some(_) => Self::Obtaining,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_in_a_line(assignment: [Option<u16>; 3]) -> Option<Violation> {
        violations(&Graph::new(3, &[(0, 1), (1, 2)]), 2, &assignment).next()
    }

    #[test]
    fn only_neighbours_must_differ() {
        assert_eq!(first_in_a_line([Some(0), Some(1), Some(0)]), None);
        let shared = Violation::Shared { node: 1, neighbour: 2, slot: 1 };
        assert_eq!(first_in_a_line([Some(0), Some(1), Some(1)]), Some(shared));
    }

    #[test]
    fn a_node_goes_without_only_in_a_full_neighbourhood() {
        assert_eq!(first_in_a_line([Some(0), None, Some(1)]), None);
        assert_eq!(first_in_a_line([Some(0), None, Some(0)]), Some(Violation::Idle { node: 1 }));
    }
}
