//! The XML of SUMO's floating car data, one `<timestep>` at a time.

use super::figure;
use super::stream::{Stream, cause_of};
use crate::error::InputError;
use crate::input::quoted;
use crate::topology::{Point, check_name, check_node_count};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::path::Path;

pub(super) struct Sighting {
    pub name: String,
    pub is_person: bool,
    pub at: Point,
    pub speed: Option<f64>,
    pub line: usize,
}

pub(super) struct Step {
    pub time: f64,
    pub sightings: Vec<Sighting>,
    pub line: usize,
}

pub(super) struct Steps {
    reader: Reader<Stream>,
    buffer: Vec<u8>,
    depth: usize,
    has_root: bool,
    /// What the settings that SUMO notes at the top say of `fcd-output.geo`, if they are there.
    pub noted_as_degrees: Option<bool>,
}

impl Steps {
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let mut reader = Reader::from_reader(Stream::open(path)?);
        reader.config_mut().expand_empty_elements = true;
        Ok(Self { reader, buffer: Vec::new(), depth: 0, has_root: false, noted_as_degrees: None })
    }

    pub fn next(&mut self) -> Result<Option<Step>, InputError> {
        let mut step: Option<Step> = None;
        loop {
            self.buffer.clear();
            self.reader.get_mut().begin_item();
            let line = self.reader.get_ref().line;
            let refuse = |cause: String| InputError::at(line, cause);
            match self
                .reader
                .read_event_into(&mut self.buffer)
                .map_err(|error| refuse(describe(&error)))?
            {
                Event::Start(tag) => {
                    self.depth += 1;
                    self.has_root = true;
                    open(&tag, self.depth, line, &mut step).map_err(refuse)?;
                }
                Event::End(_) => {
                    self.depth -= 1;
                    if self.depth == 1 && step.is_some() {
                        return Ok(step);
                    }
                }
                Event::Comment(text) if self.depth == 0 => {
                    let text = String::from_utf8_lossy(&text).replace('\'', "\"");
                    let is_geo = ["true", "1", "on", "yes"]
                        .iter()
                        .any(|yes| text.contains(&format!("<fcd-output.geo value=\"{yes}\"")));
                    self.noted_as_degrees =
                        text.contains("<fcd-output").then_some(is_geo).or(self.noted_as_degrees);
                }
                Event::Eof if self.depth > 0 || !self.has_root => {
                    return Err(refuse("the file is cut off here, before </fcd-export>".into()));
                }
                Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }
}

fn describe(error: &quick_xml::Error) -> String {
    match error {
        quick_xml::Error::Io(error) => cause_of(error),
        quick_xml::Error::Syntax(error) => {
            format!("the file is cut off or malformed here: {error}")
        }
        other => other.to_string().replace(char::is_control, " "),
    }
}

fn open(
    tag: &BytesStart,
    depth: usize,
    line: usize,
    step: &mut Option<Step>,
) -> Result<(), String> {
    let kind = String::from_utf8_lossy(tag.local_name().as_ref()).to_lowercase();
    let attribute = |name: &str| -> Result<Option<String>, String> {
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| format!("a malformed attribute: {error}"))?;
            if attribute.key.as_ref().eq_ignore_ascii_case(name.as_bytes()) {
                return Ok(Some(
                    attribute.unescape_value().map_err(|error| describe(&error))?.into_owned(),
                ));
            }
        }
        Ok(None)
    };
    let required =
        |name: &str| attribute(name)?.ok_or_else(|| format!("this <{kind}> has no `{name}`"));
    match (depth, kind.as_str(), step.as_mut()) {
        (1, "fcd-export", _) => {}
        (1, ..) => {
            return Err(format!(
                "the root is {}, not the <fcd-export> of SUMO's --fcd-output",
                quoted(&kind)
            ));
        }
        (2, "timestep", _) => {
            *step = Some(Step { time: time(&required("time")?)?, sightings: Vec::new(), line })
        }
        (3.., "vehicle" | "person", Some(step)) => {
            let name = required("id")?;
            check_name(&name)?;
            check_node_count(step.sightings.len() + 1)?;
            let at = [figure("x", &required("x")?)?, figure("y", &required("y")?)?];
            let speed = attribute("speed")?.and_then(|text| figure("speed", &text).ok());
            step.sightings.push(Sighting { name, is_person: kind == "person", at, speed, line });
        }
        (_, "vehicle" | "person" | "timestep", _) => {
            return Err(format!("this <{kind}> is out of place"));
        }
        _ => {}
    }
    Ok(())
}

/// Seconds, or `[days:]hours:minutes:seconds` from `--human-readable-time`.
fn time(text: &str) -> Result<f64, String> {
    if ![0, 2, 3].contains(&text.matches(':').count()) {
        return Err(format!("time: {} is neither seconds nor hours:minutes:seconds", quoted(text)));
    }
    let parts = text.rsplit(':').zip([1.0, 60.0, 3600.0, 86400.0]);
    parts.map(|(part, seconds)| Ok(figure("time", part)? * seconds)).sum()
}
