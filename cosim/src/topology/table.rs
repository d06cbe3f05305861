//! Splits delimited text into cells, whichever separator it was saved with.

use crate::error::InputError;
use crate::input::units::number_with_either_mark;
use csv::StringRecord;

/// A header must be among this many rows at the top.
const TITLE_ROWS: usize = 20;

pub(super) struct Row {
    pub line: usize,
    cells: StringRecord,
}

impl Row {
    /// Empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or("")
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter()
    }

    pub fn filled(&self) -> Vec<&str> {
        self.cells().filter(|cell| !cell.is_empty()).collect()
    }

    pub fn error(&self, cause: impl ToString) -> InputError {
        InputError::at(self.line, cause)
    }
}

/// At least one row, with comments and blank rows left out.
pub(super) struct Table {
    pub rows: Vec<Row>,
    pub doubt: Option<String>,
}

impl Table {
    pub fn split(text: &str) -> Result<Self, InputError> {
        let mut lines: Vec<&str> = text.lines().map(without_comment).collect();
        if let Some((index, header)) = commented_header(text, &lines) {
            lines[index] = header;
        }
        let separator = separator(&lines);
        let hashed = |(_, line): &(usize, &str)| {
            line.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_numeric))
        };
        let doubt = (1..).zip(text.lines()).find(hashed).map(|(line, _)| {
            format!("line {line} is read as a comment: quote a name that starts with #")
        });
        let mark = char::from(separator);
        let mut text = lines.join(" \n").replace(&format!("{mark} \""), &format!("{mark}\""));
        if separator == b' ' {
            text = text.replace('\t', " ");
        }
        // The space before each newline keeps the reader from skipping blank lines uncounted.
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let mut rows = Vec::new();
        for record in reader.records() {
            let record = record.map_err(InputError::new)?;
            let line = record.position().map_or(0, |at| at.line() as usize);
            let cells = record.iter().map(unquoted);
            let cells: StringRecord =
                cells.filter(|c| separator != b' ' || !c.is_empty()).collect();
            if !cells.as_slice().is_empty() {
                rows.push(Row { line, cells });
            }
        }
        if rows.is_empty() {
            return Err(InputError::new("the file holds no nodes, only comments"));
        }
        Ok(Self { rows, doubt })
    }

    /// The rows that may be a header, with their places.
    pub fn top(&self) -> impl Iterator<Item = (usize, &Row)> {
        self.rows.iter().enumerate().take(TITLE_ROWS)
    }

    /// The rows after the header in row `header`. Those before it must be a title, not data.
    pub fn body(&self, header: usize) -> Result<impl Iterator<Item = &Row>, InputError> {
        let is_data = |row: &&Row| row.cells().filter(|cell| is_number(cell)).count() >= 2;
        if let Some(row) = self.rows[..header].iter().find(is_data) {
            let line = self.rows[header].line;
            return Err(row.error(format!("data comes before the header in line {line}")));
        }
        // Joined files repeat their header.
        Ok(self.rows[header + 1..].iter().filter(move |row| row.cells != self.rows[header].cells))
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    number_with_either_mark(cell).is_ok()
}

/// A spreadsheet's last row may sum up the others.
pub(super) fn is_summary(cell: &str) -> bool {
    const WORDS: &[&str] = &["total", "totals", "sum", "summe", "gesamt", "mean", "average"];
    title_words(cell).iter().any(|word| WORDS.contains(&word.as_str()))
}

/// The lower-case words of a column's title.
pub(super) fn title_words(cell: &str) -> Vec<String> {
    let words = cell.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell).trim()
}

fn without_comment(line: &str) -> &str {
    let start = line.trim_start();
    // Excel writes `sep=;` as a first line.
    if ["#", "%", "//", "```", "sep="].iter().any(|mark| start.starts_with(mark)) {
        return "";
    }
    // `node #4` is a name.
    let opens_comment = |&(at, _): &(usize, &str)| {
        line[..at].ends_with([' ', '\t']) && !line[at + 1..].starts_with(char::is_numeric)
    };
    match line.match_indices('#').find(opens_comment) {
        Some((at, _)) if line[..at].matches('"').count().is_multiple_of(2) => &line[..at],
        _ => line,
    }
}

/// NumPy writes the header as a comment, just before the first row, with a title for each column.
fn commented_header<'a>(text: &'a str, lines: &[&str]) -> Option<(usize, &'a str)> {
    fn cells(line: &str) -> Vec<&str> {
        line.split([' ', '\t', ',', ';']).filter(|cell| !cell.is_empty()).collect()
    }
    let first = lines.iter().position(|line| !line.trim().is_empty())?;
    let header = text.lines().nth(first.checked_sub(1)?)?.trim_start_matches(['#', '%']);
    let (titles, row) = (cells(header), cells(lines[first]));
    let has = |word: &str| titles.iter().any(|title| title_words(title).iter().any(|w| w == word));
    let is_header = (has("x") && has("y")) || (has("source") && has("target"));
    (is_header && titles.len() == row.len() && row.iter().any(|cell| is_number(cell)))
        .then_some((first - 1, header))
}

/// The separator that most lines have. A space stands for any run of blanks.
fn separator(lines: &[&str]) -> u8 {
    let filled = lines.iter().map(|line| line.trim()).filter(|line| !line.is_empty());
    let sample: Vec<&str> = filled.take(1000).collect();
    let count = |test: &dyn Fn(&str) -> bool| sample.iter().filter(|line| test(line)).count();
    let mostly = |test: &dyn Fn(&str) -> bool| 2 * count(test) >= sample.len().max(1);

    let two_numbers = |cell: &str| cell.split(' ').filter(|word| is_number(word)).count() > 1;
    let blanks_align = |line: &str| line.split('\t').any(two_numbers);
    let commas_are_decimal = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let is_decimal = |word: &&str| is_number(word) && word.trim_matches(',') == *word;
        words.len() >= 3 && !words[0].ends_with(',') && words[1..].iter().all(is_decimal)
    };
    if let Some(mark) = [';', '|'].into_iter().find(|&mark| mostly(&|line| line.contains(mark))) {
        mark as u8
    } else if mostly(&|line| line.contains('\t')) && !mostly(&|line| line.contains(",\t")) {
        let aligned = count(&blanks_align) > 0 || count(&|line| line.contains("\t\t")) > 0;
        if aligned && count(&|line| line.contains(' ') && !blanks_align(line)) == 0 {
            b' '
        } else {
            b'\t'
        }
    } else if mostly(&|line| line.contains(',') && !commas_are_decimal(line)) {
        b','
    } else {
        b' '
    }
}
