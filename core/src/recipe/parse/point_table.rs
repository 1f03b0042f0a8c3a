//! Reads a point list line by line, and works out its separator and its columns on the way.

use super::spelling::number;
use crate::error::quoted;
use crate::recipe::settings::values::AXIS_NAMES;

/// The column names by which a header shows that its points are meant to pick a face or a frame.
pub(super) const NAMED_AXES: [&str; 2] = ["face", "frame"];
/// The separators of cells, likeliest first. A comma is last, because it may also be a decimal comma.
const SEPARATORS: [char; 4] = [';', '\t', '|', ','];
/// The separator that stands for any run of white space.
const SPACE: char = ' ';

/// What the lines so far have shown of a point list's layout.
#[derive(Default)]
pub(super) struct PointTable {
    /// The separator of the last header or point that had several cells.
    separator: Option<char>,
    /// The column of each axis, once a header or the first point has shown them.
    columns: Option<[Option<usize>; 4]>,
    /// The number of cells in a row, once a point or a header has fixed it.
    width: Option<usize>,
    has_points: bool,
    /// The number of lines that were taken for titles or headers.
    pub(super) headers: usize,
    /// Whether the header has a column for each of [`NAMED_AXES`].
    pub(super) names: [bool; 2],
    /// Whether the first point has four numbers or more, and no header names its columns.
    pub(super) is_wide: bool,
    /// The first line between the header and the points that was skipped because it has no number.
    pub(super) skipped_line: Option<usize>,
}

/// A line, split at one separator.
struct Row<'a> {
    separator: char,
    cells: Vec<&'a str>,
}

impl PointTable {
    /// Reads the line with this `number`, and returns its point if it holds one.
    pub(super) fn read(&mut self, number: usize, line: &str) -> Result<Option<[f64; 4]>, String> {
        if let Some(comment) = line.strip_prefix("//") {
            // Point-cloud tools write their header behind `//`. Unlike a comment, it begins with names of
            // axes.
            let row = self.split(comment);
            let is_axis = |cell: &&str| AXIS_NAMES.iter().any(|&axis| names_axis(cell, axis));
            if !self.has_points && row.cells.iter().take(2).all(is_axis) {
                self.name_columns(&row);
            }
            return Ok(None);
        }
        let row = self.split(line);
        if row.cells.first().is_none_or(|first| is_comment(first)) {
            return Ok(None);
        }
        if !self.has_points && self.is_header(line, &row) {
            // Below the header, this may be a row of units, or a point whose numbers are missing.
            if !self.name_columns(&row) && self.columns.is_some() {
                self.skipped_line.get_or_insert(number);
            }
            self.headers += 1;
            return Ok(None);
        }
        self.has_points = true;
        self.note_separator(&row);
        let cells = &row.cells;
        let width = *self.width.get_or_insert(cells.len());
        if cells.len() != width {
            return Err(format!(
                "it has {} columns, and the lines before have {width}",
                cells.len()
            ));
        }
        let columns = *self.columns.get_or_insert_with(|| {
            // A word in the second column is more likely a typo than the label of a 1D point.
            let numbers =
                cells.iter().skip(2).position(|cell| !is_numeric(cell) && !cell.starts_with('#'));
            let numbers = numbers.map_or(width, |label| label + 2);
            self.is_wide = numbers >= 4;
            std::array::from_fn(|axis| (axis < numbers).then_some(axis))
        });
        point_in(cells, columns).map(Some)
    }

    /// The separators that could split a line, likeliest first.
    fn separators(&self, line: &str) -> impl Iterator<Item = char> {
        let others = SEPARATORS.into_iter().filter(|&other| Some(other) != self.separator);
        let all = self.separator.into_iter().chain(others);
        all.filter(|&separator| line.contains(separator))
    }

    /// Splits a line at the likeliest separator that gives a point or a header. Other separators may be part
    /// of a label.
    fn split<'a>(&self, line: &'a str) -> Row<'a> {
        let mut rows = self.separators(line).map(|separator| Row::new(line, separator));
        let likeliest = rows.next().unwrap_or_else(|| Row::new(line, SPACE));
        let mut others = rows.peekable();
        if others.peek().is_none() || self.fits(&likeliest.cells) {
            return likeliest;
        }
        others.find(|row| self.fits(&row.cells)).unwrap_or(likeliest)
    }

    /// Whether these cells are a point, or a header that names x.
    fn fits(&self, cells: &[&str]) -> bool {
        match self.columns {
            Some(columns) => Some(cells.len()) == self.width && point_in(cells, columns).is_ok(),
            None => {
                cells.iter().any(|cell| names_axis(cell, 'x'))
                    || cells.iter().take(2).all(|cell| coordinate(cell).is_ok())
            }
        }
    }

    /// Whether a line is a title or a header: it has no number, and no other separator finds a point in it.
    fn is_header(&self, line: &str, row: &Row<'_>) -> bool {
        let numbers = |row: &Row<'_>| row.cells.iter().filter(|cell| is_numeric(cell)).count();
        numbers(row) == 0
            && self.separators(line).all(|separator| numbers(&Row::new(line, separator)) < 2)
    }

    /// Takes the columns from a header, and returns whether it names x.
    fn name_columns(&mut self, row: &Row<'_>) -> bool {
        let cells = &row.cells;
        let columns = AXIS_NAMES.map(|axis| cells.iter().position(|cell| names_axis(cell, axis)));
        if columns[0].is_some() {
            self.names =
                NAMED_AXES.map(|name| cells.iter().any(|cell| cell.eq_ignore_ascii_case(name)));
            (self.columns, self.width) = (Some(columns), Some(cells.len()));
            self.note_separator(row);
        }
        columns[0].is_some()
    }

    fn note_separator(&mut self, row: &Row<'_>) {
        if row.cells.len() > 1 {
            self.separator = Some(row.separator);
        }
    }
}

impl<'a> Row<'a> {
    /// Splits a line into cells. A separator between double quotes is part of its cell. Quotes are dropped,
    /// and so are empty cells at the end.
    fn new(line: &'a str, separator: char) -> Self {
        let separates =
            |letter: char| letter == separator || separator == SPACE && letter.is_whitespace();
        let (mut cells, mut rest) = (Vec::<&str>::new(), Some(line));
        while let Some(text) = rest {
            let text = text.trim_start_matches(|letter| {
                letter == ' ' || separator == SPACE && separates(letter)
            });
            // Some programs put a whole line of numbers between quotes.
            let quoted =
                Some(quoted_length(text)).filter(|&length| length < line.len()).unwrap_or(0);
            let split = text[quoted..].split_once(separates);
            let length = split.map_or(text.len(), |(tail, _)| quoted + tail.len());
            cells.push(text[..length].trim().trim_matches('"').trim());
            rest = split.map(|(_, rest)| rest);
        }
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Self { separator, cells }
    }
}

/// The length of the quoted text that `cell` begins with, or 0. Within it, a quote is written twice.
fn quoted_length(cell: &str) -> usize {
    let mut length: usize = 0;
    while let Some(inside) = cell[length..].strip_prefix('"').and_then(|rest| rest.find('"')) {
        length += inside + 2;
    }
    length
}

fn names_axis(cell: &str, axis: char) -> bool {
    cell.eq_ignore_ascii_case(axis.encode_utf8(&mut [0; 4]))
}

fn is_numeric(cell: &str) -> bool {
    cell.parse::<f64>().is_ok()
        || cell.starts_with(|first: char| first.is_ascii_digit() || first == '-')
}

/// Whether a line is a `#` comment. A spreadsheet's errors, such as `#N/A` and `#DIV/0!`, begin like comments
/// but stand in place of a point.
fn is_comment(first_cell: &str) -> bool {
    let is_error =
        first_cell == "#N/A" || (first_cell.ends_with(['!', '?']) && !first_cell.contains(' '));
    first_cell.starts_with('#') && !is_error
}

/// Reads a point from the cells of a row. An axis without a column is zero.
fn point_in(cells: &[&str], columns: [Option<usize>; 4]) -> Result<[f64; 4], String> {
    let [x, y, z, w] = columns.map(|column| column.map_or(Ok(0.0), |at| coordinate(cells[at])));
    Ok([x?, y?, z?, w?])
}

/// Parses one coordinate. A comma in the cell is a decimal comma, but is refused if it could also be a
/// thousands separator.
fn coordinate(cell: &str) -> Result<f64, String> {
    let number = |text: &str| number(text).map_err(|reason| reason.to_string());
    let Some((whole, decimals)) = cell.split_once(',') else { return number(cell) };
    let whole = whole.trim_start_matches(['-', '+']);
    if decimals.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0') {
        return Err(format!(
            "{} could be a decimal or thousands; write it with a point",
            quoted(cell)
        ));
    }
    number(&cell.replacen(',', ".", 1))
}
