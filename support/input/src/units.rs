//! Numbers with units: `13us`, `13 µs`, `100MHz`, `300m`.

use super::quoted;
use serde::de::{self, Deserialize, Deserializer, Visitor};
use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

/// Reads a finite number, with a decimal point or an unmistakable decimal comma.
pub fn number(text: &str) -> Result<f64, String> {
    if could_group_thousands(text) {
        return Err(format!(
            "{} is ambiguous, since the comma may mark decimals or thousands: use a point or none",
            quoted(text)
        ));
    }
    number_with_either_mark(text)
}

pub fn number_with_either_mark(text: &str) -> Result<f64, String> {
    let parsed = text.parse().or_else(|_| text.replace(',', ".").replace('−', "-").parse());
    let finite = parsed.ok().filter(|value: &f64| value.is_finite());
    finite.ok_or_else(|| format!("{} is not a finite number", quoted(text)))
}

/// Whether it has the shape of `1,234`.
pub fn could_group_thousands(text: &str) -> bool {
    text.trim_start_matches(['-', '+', '−']).split_once(',').is_some_and(|(whole, rest)| {
        let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let short_whole = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        short_whole && rest.len() == 3 && digits(whole) && digits(rest)
    })
}

/// Splits off the unit, in lower case and with every micro sign as `u`.
fn split(text: &str) -> Result<(f64, String), String> {
    let text = text.trim();
    let digits = text.trim_end_matches(char::is_alphabetic);
    if digits.is_empty() {
        return Err(format!("{} is not a finite number", quoted(text)));
    }
    let value = number(digits.trim())?;
    if value < 0.0 {
        return Err(format!("{} is negative", quoted(text)));
    }
    Ok((value, text[digits.len()..].to_lowercase().replace(['µ', 'μ'], "u")))
}

fn wrong_unit(text: &str, unit: &str, choices: &str) -> String {
    let fault = if unit.is_empty() { "has no unit" } else { "has an unknown unit" };
    format!("{} {fault}: use {choices}", quoted(text))
}

/// A length of time, in seconds or in clocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Time {
    Seconds(f64),
    Clocks(f64),
}

impl Time {
    pub fn seconds(self, clock: Frequency) -> f64 {
        match self {
            Self::Seconds(seconds) => seconds,
            Self::Clocks(clocks) => clocks / clock.hertz,
        }
    }

    /// Rounded up.
    pub fn clocks(self, clock: Frequency) -> u64 {
        // Without the allowance, 70 ns at 100 MHz would be 7.000000000000001 clocks, and so 8.
        (self.seconds(clock) * clock.hertz - 1e-6).ceil() as u64
    }
}

impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (value, unit) = split(text)?;
        let per_second = match unit.as_str() {
            "clock" | "clocks" => return Ok(Self::Clocks(value)),
            "s" => 1.0,
            "ms" => 1e3,
            "us" => 1e6,
            "ns" => 1e9,
            "ps" => 1e12,
            _ => return Err(wrong_unit(text, &unit, "s, ms, us, ns, ps or clocks")),
        };
        Ok(Self::Seconds(value / per_second))
    }
}

/// A clock's frequency, from 1 Hz to 10 GHz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frequency {
    pub hertz: f64,
}

impl FromStr for Frequency {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (value, unit) = split(text)?;
        let hertz = match unit.as_str() {
            "hz" => value,
            "khz" => value * 1e3,
            "mhz" => value * 1e6,
            "ghz" => value * 1e9,
            _ => return Err(wrong_unit(text, &unit, "Hz, kHz, MHz or GHz")),
        };
        let usable = (1.0..=1e10).contains(&hertz).then_some(Self { hertz });
        usable.ok_or_else(|| format!("{} is not between 1 Hz and 10 GHz", quoted(text)))
    }
}

/// A fraction, written in `ppm` or `ppb`, with or without a sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ratio(pub f64);

impl FromStr for Ratio {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let sign = if text.trim().starts_with(['-', '−']) { -1.0 } else { 1.0 };
        let unsigned = text.trim().strip_prefix(['-', '−', '+', '±']).unwrap_or(text);
        match split(unsigned)? {
            (value, unit) if unit == "ppm" => Ok(Self(sign * value / 1e6)),
            (value, unit) if unit == "ppb" => Ok(Self(sign * value / 1e9)),
            (_, unit) => Err(wrong_unit(text, &unit, "ppm or ppb")),
        }
    }
}

/// A radio's level, in `dBm` or `mW`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    pub dbm: f64,
}

impl FromStr for Level {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let unsigned = text.trim().strip_prefix(['-', '−', '+']).unwrap_or(text);
        let is_negative = text.trim().starts_with(['-', '−']);
        match split(unsigned)? {
            (dbm, unit) if unit == "dbm" => {
                Ok(Self { dbm: if is_negative { 0.0 - dbm } else { dbm } })
            }
            // To a tenth of a decibel, so that 5 mW is 7 dBm.
            (power, unit) if unit == "mw" && power > 0.0 && !is_negative => {
                Ok(Self { dbm: (100.0 * power.log10()).round() / 10.0 })
            }
            (_, unit) if unit == "mw" => Err(format!("{} is not above zero", quoted(text))),
            (_, unit) => Err(wrong_unit(text, &unit, "dBm or mW")),
        }
    }
}

/// A share of the time, from `1%`.
pub fn percentage(text: &str) -> Result<f64, String> {
    let digits = text.trim().strip_suffix('%').ok_or_else(|| wrong_unit(text, "", "%"))?;
    let share = Some(number(digits.trim())? / 100.0).filter(|&share| share > 0.0 && share <= 1.0);
    share.ok_or_else(|| format!("{} must be above 0% and at most 100%", quoted(text)))
}

/// A data rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BitRate {
    pub per_second: f64,
}

impl FromStr for BitRate {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (value, unit) = split(text.trim().trim_end_matches("/s"))?;
        let per_second = match unit.as_str() {
            "bit" | "bps" => value,
            "kbit" | "kbps" => value * 1e3,
            "mbit" | "mbps" => value * 1e6,
            _ => return Err(wrong_unit(text, &unit, "bit/s, kbit/s or Mbit/s")),
        };
        (per_second >= 1.0)
            .then_some(Self { per_second })
            .ok_or_else(|| format!("{} is below 1 bit/s", quoted(text)))
    }
}

/// A distance in metres, or in whatever unit the topology has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Distance {
    Metres(f64),
    Bare(f64),
}

pub fn metres_in(unit: &str) -> Option<f64> {
    match unit {
        "m" | "metres" | "meters" => Some(1.0),
        "km" | "kilometres" | "kilometers" => Some(1e3),
        "mi" | "miles" => Some(1609.344),
        "cm" => Some(1e-2),
        "mm" => Some(1e-3),
        "ft" | "feet" => Some(0.3048),
        "yd" | "yards" => Some(0.9144),
        _ => None,
    }
}

impl FromStr for Distance {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (value, unit) = split(text)?;
        match metres_in(&unit) {
            _ if unit.is_empty() => Ok(Self::Bare(value)),
            Some(scale) => Ok(Self::Metres(value * scale)),
            None => Err(wrong_unit(text, &unit, "m, km, cm, mm, ft or none")),
        }
    }
}

/// Takes a TOML string or number through `FromStr`, so that files and flags agree.
struct Quantity<T>(PhantomData<T>);

impl<T: FromStr<Err = String>> Visitor<'_> for Quantity<T> {
    type Value = T;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a number with its unit, in quotes")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<T, E> {
        self.visit_str(&value.to_string())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<T, E> {
        self.visit_str(&value.to_string())
    }
}

macro_rules! deserialize_as_quantity {
    ($($quantity:ty),+) => {$(
        impl<'de> Deserialize<'de> for $quantity {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                from.deserialize_any(Quantity(PhantomData))
            }
        }
    )+};
}
deserialize_as_quantity!(Time, Frequency, Ratio, BitRate, Distance, Level);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_a_time_agree() {
        let clock: Frequency = "100 MHz".parse().unwrap();
        for text in ["13us", "13 µs", " 13 μs ", "13US", "0,013ms", "1.3e4 ns", "1300 clocks"] {
            assert_eq!(text.parse::<Time>().unwrap().clocks(clock), 1300, "{text}");
        }
        assert_eq!("70ns".parse::<Time>().unwrap().clocks(clock), 7);
        assert_eq!("71ns".parse::<Time>().unwrap().clocks(clock), 8);
    }

    #[test]
    fn doubtful_times_are_refused_with_the_reason() {
        for (text, reason) in [
            ("13", "no unit"),
            ("13 parsecs", "unknown unit"),
            ("1,300us", "ambiguous"),
            ("-1us", "negative"),
            ("NaN", "finite"),
            ("1e999s", "finite"),
        ] {
            assert!(text.parse::<Time>().unwrap_err().contains(reason), "{text}");
        }
    }

    #[test]
    fn a_distance_may_be_bare() {
        assert_eq!("10,2".parse(), Ok(Distance::Bare(10.2)));
        assert_eq!("0.3 km".parse(), Ok(Distance::Metres(300.0)));
    }
}
