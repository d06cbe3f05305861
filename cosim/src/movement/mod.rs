//! Nodes that move, come and go: SUMO's floating car data, and ns-2 movement files.

mod fcd;
mod fcd_steps;
mod ns2;
mod stream;
#[cfg(test)]
mod tests;

use crate::error::InputError;
use crate::topology::Point;
use serde::Deserialize;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

/// What the x and y of floating car data are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Coordinates {
    #[serde(alias = "meters")]
    Metres,
    Degrees,
}

impl FromStr for Coordinates {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "metres" | "meters" => Ok(Self::Metres),
            "degrees" => Ok(Self::Degrees),
            _ => Err("use metres or degrees".into()),
        }
    }
}

/// Where each node is, in metres, or `None` if it is away.
pub(crate) type Places = Vec<Option<Point>>;

/// A file of movements that has been checked from end to end.
#[derive(Clone, Debug)]
pub(crate) struct Movement {
    path: PathBuf,
    pub names: Vec<String>,
    /// From its first moment to its last.
    pub seconds: f64,
    format: Format,
}

#[derive(Clone, Debug)]
enum Format {
    Fcd(fcd::Survey),
    Ns2(Arc<Vec<ns2::Route>>),
}

/// Goes through the movements once, forwards.
pub(crate) trait Playback {
    /// Seconds count from the first moment. After the last, the nodes stay where they are.
    fn places_at(&mut self, seconds: f64) -> Result<Places, InputError>;
}

impl Movement {
    /// `None` if the file is of another kind.
    pub fn load(path: &Path, coordinates: Option<Coordinates>) -> Result<Option<Self>, InputError> {
        let Some(start) = stream::start_of(path) else { return Ok(None) };
        let loaded = if start.trim_start().starts_with('<') {
            fcd::survey(path, coordinates)
                .map(|(names, seconds, found)| (names, seconds, Format::Fcd(found)))
        } else if start.to_lowercase().contains("$node_(") {
            ns2::read(path)
                .map(|(names, seconds, routes)| (names, seconds, Format::Ns2(Arc::new(routes))))
        } else {
            return Ok(None);
        };
        let (names, seconds, format) = loaded.map_err(|error| error.in_file(path))?;
        Ok(Some(Self { path: path.to_owned(), names, seconds, format }))
    }

    pub fn play(&self) -> Result<Box<dyn Playback + '_>, InputError> {
        Ok(match &self.format {
            Format::Fcd(survey) => Box::new(fcd::Player::new(&self.path, &self.names, survey)?),
            Format::Ns2(routes) => Box::new(&routes[..]),
        })
    }
}

fn between([x, y]: Point, [to_x, to_y]: Point, share: f64) -> Point {
    [x + (to_x - x) * share, y + (to_y - y) * share]
}

/// A time, a coordinate or a speed.
fn figure(what: &str, text: &str) -> Result<f64, String> {
    let value =
        crate::input::units::number(text.trim()).map_err(|cause| format!("{what}: {cause}"))?;
    // Times may count from 1970.
    let most = if what == "time" { 1e10 } else { crate::topology::GREATEST_COORDINATE };
    (value.abs() <= most)
        .then_some(value)
        .ok_or(format!("{what}: {value:e} is past the limit of {most:e}"))
}
