//! Floating car data as places over time. Only two steps are in memory at once.

use super::fcd_steps::{Sighting, Step, Steps};
use super::{Coordinates, Places, Playback, between};
use crate::error::InputError;
use crate::input::quoted;
use crate::topology::{Point, check_node_count};
use std::collections::{HashMap, HashSet};
use std::path::Path;

/// WGS 84.
const EQUATOR_METRES: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_99;

/// What a first pass through the file found.
#[derive(Clone, Debug, Default)]
pub(super) struct Survey {
    first_time: f64,
    /// For vehicles and for persons, who may share a name.
    numbers: [HashMap<String, usize>; 2],
    /// The first place, if places are longitude and latitude.
    origin: Option<Point>,
}

/// Tells metres from degrees, where the file does not say.
#[derive(Default)]
struct Evidence {
    off_the_globe: Option<usize>,
    widest: f64,
    moved: f64,
    driven_metres: f64,
}

impl Evidence {
    fn coordinates(&self, noted_as_degrees: Option<bool>) -> Result<Coordinates, InputError> {
        let degrees = match noted_as_degrees {
            _ if self.off_the_globe.is_some() => false,
            _ if self.driven_metres > 10.0 => self.moved < self.driven_metres / 1000.0,
            Some(noted) => noted,
            None if self.widest > 5.0 => false,
            None => {
                return Err(InputError::new("x and y may be metres or degrees: add --coordinates"));
            }
        };
        Ok(if degrees { Coordinates::Degrees } else { Coordinates::Metres })
    }
}

pub(super) fn survey(
    path: &Path,
    coordinates: Option<Coordinates>,
) -> Result<(Vec<String>, f64, Survey), InputError> {
    let (mut steps, mut survey, mut evidence) =
        (Steps::open(path)?, Survey::default(), Evidence::default());
    // Each node's last time and place.
    let (mut last_seen, mut last_time): (Vec<(f64, Point)>, _) = (Vec::new(), None);
    while let Some(Step { time, sightings, line }) = steps.next()? {
        if let Some(before) = last_time.replace(time).filter(|&before| time <= before) {
            return Err(InputError::at(line, format!("time {time} does not come after {before}")));
        }
        for Sighting { name, is_person, at, speed, line } in sightings {
            if last_seen.is_empty() {
                (survey.first_time, survey.origin) = (time, Some(at));
            }
            evidence.off_the_globe = evidence
                .off_the_globe
                .or((at[0].abs() > 180.0 || at[1].abs() > 90.0).then_some(line));
            evidence.widest = evidence.widest.max(distance(at, survey.origin.unwrap_or(at)));
            let numbers = &mut survey.numbers[usize::from(is_person)];
            let Some(&number) = numbers.get(&name) else {
                check_node_count(last_seen.len() + 1)
                    .map_err(|cause| InputError::at(line, cause))?;
                numbers.insert(name, last_seen.len());
                last_seen.push((time, at));
                continue;
            };
            let (before, from) = std::mem::replace(&mut last_seen[number], (time, at));
            if before == time {
                return Err(InputError::at(
                    line,
                    format!("{} is in this step twice", quoted(&name)),
                ));
            }
            evidence.moved += distance(at, from);
            evidence.driven_metres += speed.unwrap_or(0.0) * (time - before);
        }
    }
    if last_seen.is_empty() {
        return Err(InputError::new("the file has no vehicle or person"));
    }
    match (
        coordinates.map_or_else(|| evidence.coordinates(steps.noted_as_degrees), Ok)?,
        evidence.off_the_globe,
    ) {
        (Coordinates::Metres, _) => survey.origin = None,
        (Coordinates::Degrees, Some(line)) => {
            return Err(InputError::at(line, "this is no longitude and latitude"));
        }
        (Coordinates::Degrees, None) => {}
    }
    Ok((survey.names(), last_time.unwrap_or(0.0) - survey.first_time, survey))
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

impl Survey {
    fn names(&self) -> Vec<String> {
        let mut names = vec![String::new(); self.numbers.iter().map(HashMap::len).sum()];
        let mut taken = HashSet::new();
        for numbers in &self.numbers {
            let mut in_order: Vec<_> = numbers.iter().collect();
            in_order.sort_by_key(|&(_, number)| number);
            for (name, &number) in in_order {
                names[number].clone_from(name);
                while !taken.insert(names[number].clone()) {
                    names[number] += " (person)";
                }
            }
        }
        names
    }

    /// East and north of the origin, on the plane that touches the globe there.
    fn in_metres(&self, place: Point) -> Point {
        let Some([longitude, latitude]) = self.origin else { return place };
        let (sine, cosine) = latitude.to_radians().sin_cos();
        let squash = 1.0 - ECCENTRICITY_SQUARED * sine * sine;
        let east_degrees = (place[0] - longitude + 180.0).rem_euclid(360.0) - 180.0;
        [
            east_degrees.to_radians() * EQUATOR_METRES * cosine / squash.sqrt(),
            (place[1] - latitude).to_radians() * EQUATOR_METRES * (1.0 - ECCENTRICITY_SQUARED)
                / squash.powf(1.5),
        ]
    }
}

pub(super) struct Player<'a> {
    path: &'a Path,
    survey: &'a Survey,
    steps: Steps,
    now: (f64, Places),
    next: Option<(f64, Places)>,
}

impl<'a> Player<'a> {
    pub fn new(path: &'a Path, names: &[String], survey: &'a Survey) -> Result<Self, InputError> {
        let nobody = (f64::NEG_INFINITY, vec![None; names.len()]);
        Ok(Self {
            path,
            survey,
            steps: Steps::open(path)?,
            now: nobody.clone(),
            next: Some(nobody),
        })
    }

    fn read_step(&mut self) -> Result<Option<(f64, Places)>, InputError> {
        let Some(step) = self.steps.next()? else { return Ok(None) };
        let mut places = vec![None; self.now.1.len()];
        for Sighting { name, is_person, at, line, .. } in step.sightings {
            let number = self.survey.numbers[usize::from(is_person)].get(&name);
            let number = number
                .ok_or_else(|| InputError::at(line, "the file has changed during the run"))?;
            places[*number] = Some(self.survey.in_metres(at));
        }
        Ok(Some((step.time - self.survey.first_time, places)))
    }
}

impl Playback for Player<'_> {
    /// A node is there from a step that has it until the next that does not.
    fn places_at(&mut self, seconds: f64) -> Result<Places, InputError> {
        while let Some(step) = self.next.take_if(|(time, _)| *time <= seconds + 1e-6) {
            self.now = step;
            self.next = self.read_step().map_err(|error| error.in_file(self.path))?;
        }
        let ((began, places), Some((ends, later))) = (&self.now, &self.next) else {
            return Ok(self.now.1.clone());
        };
        let share = ((seconds - began) / (ends - began)).max(0.0);
        let moved = |(from, to): (&Option<Point>, &Option<Point>)| {
            from.map(|from| between(from, to.unwrap_or(from), share))
        };
        Ok(places.iter().zip(later).map(moved).collect())
    }
}
