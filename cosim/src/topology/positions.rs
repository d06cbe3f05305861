//! Tables of name, x and y.

use super::reach::GREATEST_COORDINATE;
use super::table::{Row, Table, is_number, is_summary, title_words};
use super::{Layout, Point, Topology, check_name, check_node_count};
use crate::error::InputError;
use crate::input::quoted;
use crate::input::units::{could_group_thousands, metres_in, number, number_with_either_mark};
use std::collections::HashMap;

const X: &[&str] = &["x", "xpos", "posx", "xcoord", "xloc", "east", "easting"];
const Y: &[&str] = &["y", "ypos", "posy", "ycoord", "yloc", "north", "northing"];
const NAME: &[&str] = &["name", "id", "node", "nodeid", "moteid", "label"];
const PLACE: &[&str] = &["pos", "position", "loc", "location", "coord"];
const DEGREES: &[&str] = &["deg", "degrees", "lat", "latitude", "lon", "lng", "longitude"];

fn is_titled(cell: &str, titles: &[&str]) -> bool {
    title_words(cell).iter().any(|word| titles.contains(&word.as_str()))
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    row: usize,
    name: Option<usize>,
    x: usize,
    y: usize,
}

impl Header {
    pub fn find(table: &Table) -> Option<Self> {
        table.top().find_map(|(index, row)| {
            // Of `vel_x` and `pos_x`, the second is the place.
            let rank = |cell: &str| (!is_titled(cell, PLACE), title_words(cell).len());
            let column = |titles| {
                let candidates =
                    row.cells().enumerate().filter(|(_, cell)| is_titled(cell, titles));
                candidates.min_by_key(|&(_, cell)| rank(cell)).map(|(at, _)| at)
            };
            let (x, y) = (column(X)?, column(Y)?);
            // Otherwise it is a title that speaks of x and y, or an edge from `x` to `y`.
            let next = table.rows.get(index + 1)?;
            let fits = row.filled().len() > 2 && next.cells().any(is_number);
            if x == y || !(fits || is_number(next.cell(x))) {
                return None;
            }
            let others = || row.cells().enumerate().filter(|&(at, _)| at != x && at != y);
            let name = NAME.iter().find_map(|name| others().find(|c| is_titled(c.1, &[name])));
            let name =
                name.or_else(|| others().find(|&(at, _)| at < x && !next.cell(at).is_empty()));
            Some(Self { row: index, name: name.map(|(at, _)| at), x, y })
        })
    }

    fn metres_per_unit(&self, row: &Row) -> Result<f64, InputError> {
        let unit = |column| title_words(row.cell(column)).iter().find_map(|word| metres_in(word));
        for (column, title) in [self.x, self.y].map(|column| (column, row.cell(column))) {
            if is_titled(title, DEGREES) || (title.contains(['(', '[']) && unit(column).is_none()) {
                return Err(
                    row.error(format!("{} is not in m, km, cm, mm, ft or mi", quoted(title)))
                );
            }
        }
        match (unit(self.x), unit(self.y)) {
            (Some(x), Some(y)) if x != y => Err(row.error("x and y have different units")),
            (x, y) => Ok(x.or(y).unwrap_or(1.0)),
        }
    }

    fn unused_columns(&self, row: &Row) -> Option<String> {
        let used = [self.name, Some(self.x), Some(self.y)];
        let unused =
            row.cells().enumerate().filter(|c| !c.1.is_empty() && !used.contains(&Some(c.0)));
        let titles: Vec<String> = unused.map(|(_, title)| quoted(title)).collect();
        (!titles.is_empty()).then(|| format!("these columns are not used: {}", titles.join(", ")))
    }
}

struct Entry<'a> {
    row: &'a Row,
    name: Option<&'a str>,
    coordinates: [&'a str; 2],
}

pub(super) fn parse(table: &Table, header: Option<Header>) -> Result<Topology, InputError> {
    let (mut scale, mut warnings) = (1.0, Vec::new());
    let entries = match header {
        Some(header) => {
            scale = header.metres_per_unit(&table.rows[header.row])?;
            warnings.extend(header.unused_columns(&table.rows[header.row]));
            under_header(table, header)?
        }
        None => without_header(table)?,
    };
    check_node_count(entries.len()).map_err(InputError::new)?;
    if let Some(last) = entries.last().filter(|last| last.name.is_some_and(is_summary)) {
        return Err(last.row.error("this row may be a total: remove it, or rename the node"));
    }
    let (points, names) = (points(&entries)?, names(&entries)?);
    let is_a_name = |cell: &str| names.iter().take(1000).any(|name| name == cell);
    let named_in_x =
        entries.iter().take(20).filter(|entry| is_a_name(entry.coordinates[0])).count();
    if header.is_none() && entries.len() > 1 && 2 * named_in_x > entries.len().min(20) {
        warnings.push(
            "read as name, x and y: an edge list needs the header `source target weight`".into(),
        );
    }
    let layout = Layout::Points { points, metres_per_unit: Some(scale), usual_range: None };
    Ok(Topology { names, layout, warnings })
}

fn under_header(table: &Table, header: Header) -> Result<Vec<Entry<'_>>, InputError> {
    let titles = &table.rows[header.row];
    let width =
        (1..).zip(titles.cells()).filter(|(_, cell)| !cell.is_empty()).last().map_or(0, |c| c.0);
    let entry = |row| {
        if Row::cells(row).skip(width).any(|cell| !cell.is_empty()) {
            return Err(
                row.error("more cells than the header has: quote a value that holds the separator")
            );
        }
        let name = header.name.map(|column| row.cell(column));
        Ok(Entry { row, name, coordinates: [row.cell(header.x), row.cell(header.y)] })
    };
    table.body(header.row)?.map(entry).collect()
}

fn without_header(table: &Table) -> Result<Vec<Entry<'_>>, InputError> {
    let in_degrees = |row: &Row| row.cells().filter(|cell| is_titled(cell, DEGREES)).count() > 1;
    if let Some((_, row)) = table.top().find(|(_, row)| in_degrees(row)) {
        return Err(row.error("latitude and longitude are not distances: project them to x and y"));
    }
    let entry = |row| match Row::filled(row)[..] {
        [name, x, y] => Ok(Entry { row, name: Some(name), coordinates: [x, y] }),
        ref cells => Err(row.error(format!(
            "expected a name, x and y, found {}; other columns need a header, and a title needs #",
            quoted(&cells.join(" "))
        ))),
    };
    table.rows.iter().map(entry).collect()
}

/// The whole table decides whether a comma marks decimals.
fn points(entries: &[Entry]) -> Result<Vec<Point>, InputError> {
    let cells = || entries.iter().flat_map(|entry| entry.coordinates);
    let decimal_commas = cells().any(|cell| cell.contains(',') && !could_group_thousands(cell));
    let coordinate = |cell: &str| {
        if decimal_commas && cell.contains('.') {
            return Err(format!("{} has a point, in a table with decimal commas", quoted(cell)));
        }
        let value = if decimal_commas { number_with_either_mark(cell) } else { number(cell) }?;
        if value.abs() > GREATEST_COORDINATE {
            return Err(format!("{} is past the limit of {GREATEST_COORDINATE:e}", quoted(cell)));
        }
        Ok(value)
    };
    let point = |entry: &Entry| {
        let [x, y] = entry.coordinates.map(coordinate);
        let refuse = |axis| move |cause| entry.row.error(format!("{axis} coordinate: {cause}"));
        Ok([x.map_err(refuse("x"))?, y.map_err(refuse("y"))?])
    };
    entries.iter().map(point).collect()
}

fn names(entries: &[Entry]) -> Result<Vec<String>, InputError> {
    let mut lines = HashMap::new();
    let name = |(index, entry): (usize, &Entry)| {
        let name = entry.name.map_or_else(|| index.to_string(), str::to_owned);
        check_name(&name).map_err(|cause| entry.row.error(cause))?;
        match lines.insert(name.clone(), entry.row.line) {
            None => Ok(name),
            Some(line) => Err(entry.row.error(format!(
                "node {} is already in line {line}; an edge list with weights needs the header \
                 `source target weight`",
                quoted(&name)
            ))),
        }
    };
    entries.iter().enumerate().map(name).collect()
}
