//! DIMACS graphs: `p edge NODES EDGES`, then `e A B` for each edge.

use super::{Layout, Topology, check_edge_count, check_node_count, numbered};
use crate::error::InputError;
use crate::input::quoted;
use sstdma_model::Graph;

fn words(line: &str) -> Vec<&str> {
    let separates = |letter: char| letter.is_whitespace() || ",;\"".contains(letter);
    line.split(separates).filter(|word| !word.is_empty()).collect()
}

fn is_problem_line(words: &[&str]) -> bool {
    let is = |word: &str, choices: &[&str]| choices.iter().any(|c| word.eq_ignore_ascii_case(c));
    matches!(words, [p, kind, _, _] if is(p, &["p"]) && is(kind, &["edge", "edges", "col"]))
}

pub(super) fn has_problem_line(text: &str) -> bool {
    text.lines().take(1000).any(|line| is_problem_line(&words(line)))
}

#[derive(Default)]
struct Reader {
    /// The counts of nodes and edges, and the line that gives them.
    declared: Option<(usize, usize, usize)>,
    edges: Vec<(u32, u32)>,
}

impl Reader {
    fn line(&mut self, number: usize, line: &str) -> Result<(), String> {
        let words = words(line);
        let Some(kind) = words.first().map(|word| word.to_lowercase()) else { return Ok(()) };
        match (kind.as_str(), self.declared, &words[1..]) {
            // `n` lines weigh the nodes.
            ("c" | "n", ..) => {}
            _ if kind.starts_with(['#', '%']) => {}
            ("p", None, [_, nodes, edges]) if is_problem_line(&words) => {
                let (nodes, edges) = (whole(nodes)?, whole(edges)?);
                check_node_count(nodes)?;
                check_edge_count(edges / 2)?;
                self.declared = Some((nodes, edges, number));
            }
            ("p", None, _) => return Err("expected `p edge NODES EDGES`".into()),
            ("p", Some(_), _) => return Err("a second `p` line".into()),
            ("e", None, _) => return Err("an edge comes before the `p edge` line".into()),
            ("e", Some((nodes, ..)), [a, b] | [a, b, _]) => {
                self.edges.push((node(a, nodes)?, node(b, nodes)?));
            }
            // Before the `p` line, other text is a title.
            (_, None, _) => {}
            _ => return Err(format!("expected `e NODE NODE`, found {}", quoted(line.trim()))),
        }
        Ok(())
    }
}

fn whole(word: &str) -> Result<usize, String> {
    word.parse().map_err(|_| format!("{} is not a whole number", quoted(word)))
}

fn node(word: &str, nodes: usize) -> Result<u32, String> {
    let number = whole(word)?;
    if !(1..=nodes).contains(&number) {
        return Err(format!("an edge to unknown node {number}: the nodes are 1 to {nodes}"));
    }
    Ok(number as u32 - 1)
}

pub(super) fn parse(text: &str) -> Result<Topology, InputError> {
    let mut reader = Reader::default();
    for (number, line) in (1..).zip(text.lines()) {
        reader.line(number, line).map_err(|cause| InputError::at(number, cause))?;
    }
    let (nodes, declared, line) =
        reader.declared.ok_or_else(|| InputError::new("there is no `p edge NODES EDGES` line"))?;
    let (graph, listed) = (Graph::new(nodes, &reader.edges), reader.edges.len());
    check_edge_count(graph.edge_count()).map_err(InputError::new)?;

    // Published files count an edge once or twice, whichever way they list it.
    let counted_twice = listed == graph.edge_count() && declared == 2 * listed;
    let mismatch = format!("{declared} edges are declared, but {listed} are listed");
    if listed < declared && !counted_twice {
        return Err(InputError::at(line, format!("{mismatch}: is the file cut off?")));
    }
    let warnings =
        Vec::from_iter((graph.edge_count() > declared || listed < declared).then_some(mismatch));
    Ok(Topology { names: numbered(nodes, 1), layout: Layout::Links(graph), warnings })
}
