//! Warnings and progress on standard error, and small helpers for text.

use indicatif::{HumanCount, ProgressBar};
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// A log gets a line this often, where a terminal gets one that is redrawn.
const LOG_INTERVAL: Duration = Duration::from_secs(5);

pub fn say(line: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say(&format!("warning: {warning}")));
}

/// Announces each stage of a build, with the time so far.
pub fn stages() -> impl FnMut(&str) {
    let began = Instant::now();
    move |stage| say(&format!("[{:>4} s] {stage}", began.elapsed().as_secs()))
}

/// In the largest unit that leaves a whole part, to three decimals.
pub fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")];
    let fits = |(size, _): &(f64, &str)| {
        seconds >= size * 0.999_999_5 || (seconds == 0.0 && *size == 1e-9)
    };
    let (size, unit) = units.into_iter().find(fits).unwrap_or((1e-12, "ps"));
    format!("{} {unit}", (seconds / size * 1e3).round() / 1e3)
}

/// "1 node", "1,200 nodes".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(count), if count == 1 { "" } else { "s" })
}

pub fn percent(share: Option<f64>) -> String {
    share
        .filter(|share| share.is_finite())
        .map_or("-".into(), |share| format!("{:.1}%", 100.0 * share))
}

/// To two decimals, or a dash for a figure that does not exist.
pub fn decimal(figure: f64) -> String {
    match figure {
        _ if !figure.is_finite() => "-".into(),
        ..1e6 => format!("{figure:.2}"),
        _ => format!("{figure:.1e}"),
    }
}

/// Columns that line up: the first on the left, the others on the right.
pub fn table(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let cell = |(column, text): (usize, &String)| match (column, widths[column]) {
        (0, width) => format!("{text:<width$}"),
        (_, width) => format!("  {text:>width$}"),
    };
    rows.iter()
        .map(|row| {
            row.iter().enumerate().map(cell).collect::<String>().trim_end().to_owned() + "\n"
        })
        .collect()
}

pub struct Meter {
    spinner: Option<ProgressBar>,
    logged: Instant,
}

impl Meter {
    pub fn new() -> Self {
        Self {
            spinner: io::stderr().is_terminal().then(ProgressBar::new_spinner),
            logged: Instant::now(),
        }
    }

    pub fn show(&mut self, message: String) {
        if let Some(spinner) = &self.spinner {
            spinner.set_message(message);
            spinner.tick();
        } else if self.logged.elapsed() >= LOG_INTERVAL {
            self.logged = Instant::now();
            say(&message);
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.spinner.iter().for_each(ProgressBar::finish_and_clear);
    }
}
