//! ns-2 movement files. They may be ordered by node, so the waypoints are kept in memory.

use super::stream::Stream;
use super::{Places, Playback, between, figure};
use crate::error::InputError;
use crate::input::quoted;
use crate::topology::{Point, check_node_count};
use std::collections::BTreeMap;
use std::path::Path;

const MOST_ORDERS: usize = 20_000_000;

/// Times and places, with a straight line from each to the next.
pub(super) type Route = Vec<(f64, Point)>;

#[derive(Clone, Copy)]
enum Order {
    Set { axis: usize, value: f64 },
    Head { to: Point, speed: f64 },
}

#[derive(Default)]
struct Orders {
    first_line: usize,
    start: [Option<f64>; 2],
    timed: Vec<(f64, Order)>,
}

pub(super) fn read(path: &Path) -> Result<(Vec<String>, f64, Vec<Route>), InputError> {
    let (mut stream, mut count) = (Stream::open(path)?, 0);
    let mut nodes: BTreeMap<u32, Orders> = BTreeMap::new();
    while let Some((line, text)) = stream.next_line()? {
        let refuse = |cause: String| InputError::at(line, cause);
        let Some((node, time, order)) = parse(&text, nodes.is_empty()).map_err(refuse)? else {
            continue;
        };
        let orders = nodes.entry(node).or_insert(Orders { first_line: line, ..Orders::default() });
        match (time, order) {
            (None, Order::Set { axis, value }) => orders.start[axis] = Some(value),
            _ => orders.timed.push((time.unwrap_or(0.0), order)),
        }
        count += 1;
        check_node_count(nodes.len()).map_err(refuse)?;
        if count > MOST_ORDERS {
            return Err(refuse(format!("more movements than the limit of {MOST_ORDERS}")));
        }
    }
    check_node_count(nodes.len()).map_err(InputError::new)?;
    let names = nodes.keys().map(u32::to_string).collect();
    let routes: Vec<Route> = nodes.into_iter().map(route).collect::<Result<_, _>>()?;
    let seconds =
        routes.iter().filter_map(|route| route.last()).fold(0.0, |last, &(time, _)| time.max(last));
    Ok((names, seconds, routes))
}

/// A node, a time and an order, or `None` for a line that moves no one.
fn parse(line: &str, may_be_title: bool) -> Result<Option<(u32, Option<f64>, Order)>, String> {
    let code = line.split('#').next().unwrap_or("").to_lowercase().replace(['“', '”'], "\"");
    let apart =
        |letter: char| letter.is_whitespace() || "\"{};\u{feff}\u{1a}\u{200b}".contains(letter);
    let words: Vec<&str> = code.split(apart).filter(|word| !word.is_empty()).collect();
    let malformed = || {
        format!(
            "expected `$node_(N) set X_ V` or `$ns_ at T \"$node_(N) setdest X Y SPEED\"`, found {}",
            quoted(line.trim())
        )
    };
    if code.matches('"').count() % 2 == 1 {
        return Err("a quote is not closed: is the file cut off?".into());
    }
    let (time, command) = match words[..] {
        ["$ns_" | "$ns", "at", time, ref command @ ..] => {
            (Some(not_negative("time", time)?), command)
        }
        _ => (None, &words[..]),
    };
    let order = match *command {
        [] if time.is_none() => return Ok(None),
        ["$god_", ..] | ["set", "god_", ..] | [_, "set", "z_", _] | [_, "random-motion", "0"] => {
            return Ok(None);
        }
        [_, "set", "x_", value] => Order::Set { axis: 0, value: figure("x", value)? },
        [_, "set", "y_", value] => Order::Set { axis: 1, value: figure("y", value)? },
        [_, "setdest", x, y, speed] => Order::Head {
            to: [figure("x", x)?, figure("y", y)?],
            speed: not_negative("speed", speed)?,
        },
        _ if may_be_title && !code.contains('$') => return Ok(None),
        _ => return Err(malformed()),
    };
    let node =
        command[0].strip_prefix("$node_(").and_then(|rest| rest.strip_suffix(')')?.parse().ok());
    Ok(Some((node.ok_or_else(malformed)?, time, order)))
}

fn not_negative(what: &str, text: &str) -> Result<f64, String> {
    figure(what, text).and_then(|value| {
        (value >= 0.0).then_some(value).ok_or(format!("{what}: {value} is negative"))
    })
}

fn route((node, mut orders): (u32, Orders)) -> Result<Route, InputError> {
    orders.timed.sort_by(|a, b| a.0.total_cmp(&b.0));
    for &(_, order) in orders.timed.iter().take_while(|(time, _)| *time == 0.0) {
        if let Order::Set { axis, value } = order {
            orders.start[axis].get_or_insert(value);
        }
    }
    let [Some(x), Some(y)] = orders.start else {
        return Err(InputError::at(
            orders.first_line,
            format!("node {node} has no `set X_` and `set Y_` to start from"),
        ));
    };
    let mut route = vec![(0.0, [x, y])];
    for (time, order) in orders.timed {
        // A new order ends the leg in progress.
        let mut here = place(&route, time);
        route.pop_if(|(arrival, _)| *arrival > time);
        route.push((time, here));
        match order {
            Order::Set { axis, value } => {
                here[axis] = value;
                route.push((time, here));
            }
            Order::Head { to, speed } if speed > 0.0 => {
                route.push((time + (to[0] - here[0]).hypot(to[1] - here[1]) / speed, to));
            }
            Order::Head { .. } => {}
        }
    }
    Ok(route)
}

fn place(route: &Route, seconds: f64) -> Point {
    let passed = route.partition_point(|&(time, _)| time <= seconds).max(1);
    let (left, from) = route[passed - 1];
    route
        .get(passed)
        .map_or(from, |&(arrives, to)| between(from, to, (seconds - left) / (arrives - left)))
}

impl Playback for &[Route] {
    fn places_at(&mut self, seconds: f64) -> Result<Places, InputError> {
        Ok(self.iter().map(|route| Some(place(route, seconds))).collect())
    }
}
