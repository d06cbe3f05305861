//! Edge lists: two names a row. A row that names one node twice adds it without an edge.

use super::table::{Row, Table, is_number, is_summary, title_words};
use super::{Layout, Topology, check_edge_count, check_name, check_node_count};
use crate::error::InputError;
use crate::input::quoted;
use sstdma_model::Graph;
use std::collections::HashMap;

const FROM: &[&str] =
    &["source", "src", "from", "sender", "tx", "u", "node1", "nodea", "fromnodeid"];
const TO: &[&str] = &[
    "target",
    "dst",
    "dest",
    "destination",
    "to",
    "receiver",
    "rx",
    "v",
    "node2",
    "nodeb",
    "tonodeid",
];

fn is_titled(cell: &str, titles: &[&str]) -> bool {
    let words = title_words(cell);
    let plain = words.iter().filter(|word| !["id", "node", "name"].contains(&word.as_str()));
    [words.concat(), plain.cloned().collect()].iter().any(|title| titles.contains(&title.as_str()))
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    row: usize,
    columns: [usize; 2],
}

impl Header {
    pub fn find(table: &Table) -> Option<Self> {
        let (row, columns) = table.top().find_map(|(index, row)| {
            let column = |titles: &[&str]| row.cells().position(|cell| is_titled(cell, titles));
            Some((index, [column(FROM)?, column(TO)?]))
        })?;
        // `node1 node2` is an edge if those names come up again.
        let titles = columns.map(|column| table.rows[row].cell(column));
        let is_edge = table.rows.iter().any(|other| {
            let numbered = |cell: &str| {
                cell.to_lowercase().starts_with("node") && cell.ends_with(char::is_numeric)
            };
            let named =
                |cell: &str| titles.contains(&cell) || (numbered(titles[0]) && numbered(cell));
            other.filled() != table.rows[row].filled() && other.cells().any(named)
        });
        (!is_edge).then_some(Self { row, columns })
    }
}

/// Two columns, or two and NetworkX's `{...}`.
pub(super) fn has_the_shape(table: &Table) -> bool {
    let is_pair = |row: &&Row| row.filled().get(2).is_none_or(|third| third.starts_with('{'));
    2 * table.rows.iter().filter(is_pair).count() > table.rows.len()
}

#[derive(Default)]
struct Reader<'a> {
    numbers: HashMap<&'a str, u32>,
    names: Vec<String>,
    edges: Vec<(u32, u32)>,
}

impl<'a> Reader<'a> {
    fn node(&mut self, name: &'a str) -> Result<u32, String> {
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        }
        check_name(name)?;
        check_node_count(self.names.len() + 1)?;
        self.numbers.insert(name, self.names.len() as u32);
        self.names.push(name.to_owned());
        Ok(self.names.len() as u32 - 1)
    }

    fn edge(&mut self, row: &Row, [a, b]: [&'a str; 2]) -> Result<(), InputError> {
        let mut add = || {
            let edge = (self.node(a)?, self.node(b)?);
            self.edges.push(edge);
            check_edge_count(self.edges.len() / 2)
        };
        add().map_err(|cause| row.error(cause))
    }
}

pub(super) fn parse(table: &Table, header: Option<Header>) -> Result<Topology, InputError> {
    let mut reader = Reader::default();
    let rows: Vec<&Row> = match header {
        Some(header) => table.body(header.row)?.collect(),
        None => table.rows.iter().collect(),
    };
    let ends = |row| match header {
        Some(Header { columns, .. }) => Ok(columns.map(|column| Row::cell(row, column))),
        None => bare_ends(row, rows[0].filled().len()),
    };
    let edges = rows.iter().map(|row| ends(row)).collect::<Result<Vec<_>, _>>()?;
    refuse_stray_text(&rows, &edges, header.is_some())?;
    for (row, &edge) in rows.iter().zip(&edges) {
        reader.edge(row, edge)?;
    }
    check_node_count(reader.names.len()).map_err(InputError::new)?;
    refuse_twin_names(&reader.names, &rows)?;
    let graph = Graph::new(reader.names.len(), &reader.edges);
    check_edge_count(graph.edge_count()).map_err(InputError::new)?;
    let stands_apart = graph.len() > 2 && graph.neighbours(0) == [1] && graph.neighbours(1) == [0];
    let may_be_header =
        header.is_none() && stands_apart && !edges[0].iter().any(|end| is_number(end));
    let doubt = may_be_header.then(|| {
        format!(
            "{} is read as an edge: if it is a header, make it `source target`",
            quoted(&edges[0].join(" "))
        )
    });
    Ok(Topology {
        names: reader.names,
        layout: Layout::Links(graph),
        warnings: Vec::from_iter(doubt),
    })
}

fn bare_ends(row: &Row, width: usize) -> Result<[&str; 2], InputError> {
    match row.filled()[..] {
        [a, b] if [a, b].iter().any(|name| is_number(name) && name.contains(['.', ','])) => Err(row
            .error("these look like coordinates: add the header `x y`, or `source target` if they are names")),
        [a, b] if width == 2 => Ok([a, b]),
        [a, b, data, ..] if data.starts_with('{') => Ok([a, b]),
[a, b, weight] if width == 3 && is_number(weight) => Ok([a, b]),
        ref cells => Err(row.error(format!(
            "expected the two ends of an edge, found {}; start a title with #",
            quoted(&cells.join(" "))
        ))),
    }
}

/// A line of words at either end of a list of numbers may be a header or a total.
fn refuse_stray_text(
    rows: &[&Row],
    edges: &[[&str; 2]],
    has_header: bool,
) -> Result<(), InputError> {
    let mut with_words = (0..edges.len()).filter(|&at| !edges[at].iter().all(|end| is_number(end)));
    let (Some(at), None) = (with_words.next(), with_words.next()) else { return Ok(()) };
    let heads =
        at == 0 && !has_header && edges.len() > 1 && !edges[0].iter().any(|end| is_number(end));
    let totals = at + 1 == edges.len() && is_summary(edges[at][0]);
    if !(heads || totals) {
        return Ok(());
    }
    Err(rows[at].error(format!(
        "{} may be an edge or a caption: start a caption with #, or add the header `source target`",
        quoted(&edges[at].join(" "))
    )))
}

/// `Hub` and `hub`, or `7` and `07`, may be one node or two.
fn refuse_twin_names(names: &[String], rows: &[&Row]) -> Result<(), InputError> {
    let mut seen = HashMap::new();
    for name in names {
        let plain = match name.trim_end_matches(".0").parse::<u64>() {
            Ok(number) => number.to_string(),
            Err(_) => name.to_lowercase(),
        };
        let Some(twin) = seen.insert(plain, name) else { continue };
        let cause = format!(
            "{} and {} may be one node or two: spell them alike, or rename one",
            quoted(twin),
            quoted(name)
        );
        let row = rows.iter().find(|row| row.cells().any(|cell| cell == name));
        return Err(row.map_or(InputError::new(&cause), |row| row.error(&cause)));
    }
    Ok(())
}
