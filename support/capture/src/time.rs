//! Reads times exactly. A float would lose the nanoseconds of a capture that lasts for days.

/// A time in the file's own unit, times [`ONE`].
pub(super) type Time = i128;

const DECIMALS: i32 = 18;
pub(super) const ONE: Time = 10_i128.pow(DECIMALS as u32);
/// Leaves room for the difference of two times.
const GREATEST: Time = ONE << 64;

const POWERS_OF_TEN: [Time; 39] = {
    let (mut powers, mut exponent) = ([1; 39], 1);
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

/// Rounded to the femtosecond, given how many of those the file's unit has.
pub(super) fn in_ns(time: Time, femtoseconds: f64) -> f64 {
    let (whole, part) = ((time / ONE) as f64, (time % ONE) as f64 / ONE as f64);
    (whole * femtoseconds + part * femtoseconds).round() / 1e6
}

/// The femtoseconds in a unit, which is named in lower case.
pub(super) fn unit(name: &str) -> Option<f64> {
    let endings = ["seconds", "second", "secs", "sec", "s"];
    Some(match endings.iter().find_map(|ending| name.strip_suffix(ending))? {
        "" => 1e15,
        "m" | "milli" => 1e12,
        // The last is what becomes of a µ in a Windows code page.
        "u" | "µ" | "μ" | "micro" | "\u{fffd}" => 1e9,
        "n" | "nano" => 1e6,
        "p" | "pico" => 1e3,
        "f" | "femto" => 1.0,
        "a" | "atto" => 1e-3,
        "z" | "zepto" => 1e-6,
        _ => return None,
    })
}

/// A number such as `12`, `-0.5`, `0,5` or `1.5E-06`.
#[inline]
pub(super) fn decimal(text: &[u8]) -> Option<Time> {
    let (sign, text) = match text {
        [b'-', rest @ ..] | [0xe2, 0x88, 0x92, rest @ ..] => (-1, rest),
        [b'+', rest @ ..] | rest => (1, rest),
    };
    let (mut digits, mut exponent, mut seen_digit, mut in_fraction) = (0, DECIMALS, false, false);
    for (at, &letter) in text.iter().enumerate() {
        match letter {
            b'0'..=b'9' if digits < POWERS_OF_TEN[36] => {
                digits = digits * 10 + Time::from(letter - b'0');
                exponent -= i32::from(in_fraction);
                seen_digit = true;
            }
            b'0'..=b'9' if in_fraction => {}
            b'.' | b',' if !in_fraction => in_fraction = true,
            b'e' | b'E' => {
                exponent += i32::from(str::from_utf8(&text[at + 1..]).ok()?.parse::<i16>().ok()?);
                break;
            }
            _ => return None,
        }
    }
    let power = POWERS_OF_TEN.get(exponent.unsigned_abs() as usize);
    let size = match exponent {
        0.. => digits.checked_mul(*power?)?,
        _ => power.map_or(0, |power| (digits + power / 2) / power),
    };
    (seen_digit && size < GREATEST).then_some(sign * size)
}

/// The seconds in a date such as `2025-03-04T12:00:00.123456789+01:00`, from an arbitrary day.
pub(super) fn date(text: &[u8]) -> Option<Time> {
    let number = |digits: &[u8]| {
        let append = |sum, digit: &u8| Some(sum * 10 + i64::from(char::from(*digit).to_digit(10)?));
        digits.iter().try_fold(0, append)
    };
    let (start, rest) = text.split_at_checked(17)?;
    let [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b't' | b' ', _, _, b':', _, _, b':'] = start
    else {
        return None;
    };
    let [year, month, day, hour, minute] =
        [0..4, 5..7, 8..10, 11..13, 14..16].map(|place| number(&start[place]));
    let (seconds, zone) = rest
        .split_at(rest.iter().position(|letter| b"Zz+-".contains(letter)).unwrap_or(rest.len()));
    let minutes_east = match *zone {
        [] | [b'Z' | b'z'] => 0,
        [sign, a, b, b':', c, d] | [sign, a, b, c, d] => {
            (number(&[a, b])? * 60 + number(&[c, d])?) * if sign == b'-' { -1 } else { 1 }
        }
        _ => return None,
    };
    // In a year that begins with March, the leap day comes last.
    let (year, month) = (year? - i64::from(month? < 3), (month? + 9) % 12);
    let days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day?;
    let minutes = (days * 24 + hour?) * 60 + minute? - minutes_east;
    Some(Time::from(minutes * 60) * ONE + decimal(seconds).filter(|&time| time < 61 * ONE)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_exact() {
        for (text, time) in [
            ("18446744073709551615", Some(Time::from(u64::MAX) * ONE)),
            ("1700000000.000000001", Some(1_700_000_000 * ONE + ONE / 1_000_000_000)),
            ("-0,25", Some(-ONE / 4)),
            ("−1.5E+03", Some(-1500 * ONE)),
            ("2.9999999999999997e-05", Some(3 * ONE / 100_000)),
            ("1e-99", Some(0)),
        ] {
            assert_eq!(decimal(text.as_bytes()), time, "{text}");
        }
        for text in ["", "-", ".", "e5", "1e", "1e99", "1.2.3", "1 2", "nan", &"9".repeat(50)] {
            assert_eq!(decimal(text.as_bytes()), None, "{text}");
        }
    }

    #[test]
    fn dates_run_on_over_months_years_and_zones() {
        for (before, after) in [
            ("2024-02-29T23:59:59.5Z", "2024-03-01T00:00:00.5+00:00"),
            ("2025-02-28T23:59:59", "2025-03-01 00:00:00"),
            ("2025-12-31T23:59:59Z", "2025-12-31T18:30:00-05:30"),
            ("2025-12-31T23:59:59Z", "2026-01-01T01:00:00+0100"),
        ] {
            assert_eq!(date(after.as_bytes()).unwrap() - date(before.as_bytes()).unwrap(), ONE);
        }
    }
}
