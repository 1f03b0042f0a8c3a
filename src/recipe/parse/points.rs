//! Lists of points at which to sample a recipe.

use super::spelling::number;
use super::text::decode;
use crate::error::{Error, Result, quoted};
use crate::recipe::settings::values::AXIS_NAMES;
use crate::recipe::{Projection, Recipe, Units, Warning, limits};

/// What z and w may stand for.
const NAMED_AXES: [&str; 2] = ["face", "frame"];

/// Points of 1 to 4 coordinates. Coordinates that are left out are zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Points {
    pub(crate) units: Units,
    pub(crate) coordinates: Vec<[f64; 4]>,
    /// Whether the list had four numbers a line or more and no header, so that it does not say how
    /// many of them are coordinates.
    is_wide: bool,
    /// Whether its header has a column named `face`, and one named `frame`.
    names: [bool; 2],
}

impl Points {
    /// Checks a list of points.
    pub fn new<const N: usize>(units: Units, points: &[[f64; N]]) -> Result<Self> {
        let checked = |(index, point): (usize, &[f64; N])| {
            widened(point).map_err(|reason| Error::unreadable(format!("point {index}: {reason}")))
        };
        Ok(Self {
            units,
            is_wide: false,
            names: [false; 2],
            coordinates: points.iter().enumerate().map(checked).collect::<Result<_>>()?,
        })
    }

    /// Reads one point a line, with commas, semicolons, tabs or spaces between the numbers.
    ///
    /// Blank lines and comments behind `#` or `//` are skipped. A header that names columns `x`,
    /// `y`, `z` or `w` picks those columns, also behind `//`; any other header is skipped. Without
    /// one, labels may follow the coordinates, and of four numbers or more a recipe reads as many
    /// as it has axes.
    pub fn parse(units: Units, text: impl AsRef<[u8]>) -> Result<Self> {
        let text = decode(text.as_ref(), limits::POINT_LIST_BYTES)?;
        let mut table = Table::default();
        let mut coordinates: Vec<[f64; 4]> = Vec::new();
        for (index, line) in text.lines().enumerate() {
            let point = table
                .read(line.trim_matches(' '))
                .map_err(|reason| Error::at_line(index + 1, reason))?;
            coordinates.extend(point);
        }
        if coordinates.is_empty() && table.headers > 1 {
            return Err(Error::unreadable("it holds no points; write one a line, such as 12.5,40"));
        }
        Ok(Self { units, coordinates, is_wide: table.is_wide, names: table.names })
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.coordinates.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.coordinates.is_empty()
    }

    /// A warning, if `recipe` leaves numbers of a list without a header unread, or if the points all
    /// lie in the first face or frame where another seems to be meant.
    pub fn warning(&self, recipe: &Recipe) -> Option<Warning> {
        let read = recipe.axes(self.units);
        (self.is_wide && read < 4).then_some(Warning::FurtherColumns { read }).or_else(|| {
            let window = &recipe.window;
            let face = (window.projection == Some(Projection::Cube))
                .then(|| (2, window.face.map(|face| face as u32)));
            let frame = window.time.map(|time| (window.time_axis(), time.only));
            (0..2).filter(|_| self.units == Units::Texels).find_map(|which| {
                let (axis, picked) = [face, frame][which]?;
                let is_meant = self.names[which] || picked.is_some_and(|number| number > 0);
                let is_left_out = self.coordinates.iter().all(|point| point[axis] == 0.0);
                (is_meant && is_left_out).then_some(Warning::FirstOnly {
                    of: NAMED_AXES[which],
                    coordinate: AXIS_NAMES[axis],
                })
            })
        })
    }

    /// Refuses a coordinate that neither the noise nor the output has an axis for.
    pub(crate) fn check_against(&self, recipe: &Recipe) -> Result<()> {
        let is_used = |&axis: &usize| {
            !self.is_wide && self.coordinates.iter().any(|point| point[axis] != 0.0)
        };
        (0..4).filter(|&axis| !recipe.has_axis(self.units, axis)).rfind(is_used).map_or(Ok(()), |axis| {
            if axis == 2 && recipe.window.projection.is_some() {
                let reason = "an equirect map's texels have no z; write x,y or x,y,0,frame, or use --units cells for a place in space";
                return Err(Error::invalid("projection", reason));
            }
            let reason = format!(
                "the points have a {} coordinate; add --dims {}, or a header that does not name it",
                AXIS_NAMES[axis],
                axis + 1
            );
            Err(Error::invalid("dims", reason))
        })
    }
}

fn widened(point: &[f64]) -> Result<[f64; 4], String> {
    if !(1..=4).contains(&point.len()) {
        return Err(format!("it has {} coordinates; give 1 to 4", point.len()));
    }
    match point.iter().find(|part| part.is_nan() || part.abs() > limits::ORIGIN as f64) {
        Some(part) => {
            Err(format!("{part:?} is out of range; coordinates must lie within 2e15 of zero"))
        }
        None => Ok(std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0))),
    }
}

/// What the lines so far have shown of a point list's layout.
#[derive(Default)]
struct Table {
    /// The column of each axis, once a header or the first point has shown them.
    columns: Option<[Option<usize>; 4]>,
    /// The number of cells in a row, once a point or a header has fixed it.
    width: Option<usize>,
    headers: usize,
    started: bool,
    names: [bool; 2],
    is_wide: bool,
}

impl Table {
    fn read(&mut self, line: &str) -> Result<Option<[f64; 4]>, String> {
        if let Some(comment) = line.strip_prefix("//") {
            // Point-cloud tools write their header so. Unlike a remark, it begins with axes.
            let cells = cells(comment);
            let is_axis = |cell: &&str| {
                AXIS_NAMES.iter().any(|name| cell.eq_ignore_ascii_case(&name.to_string()))
            };
            if !self.started && cells.iter().take(2).all(is_axis) {
                self.name_columns(&cells);
            }
            return Ok(None);
        }
        let cells = cells(line);
        if cells.first().is_none_or(|first| is_comment(first)) {
            return Ok(None);
        }
        if !self.started && self.is_header(&cells) {
            return Ok(None);
        }
        self.started = true;
        let width = *self.width.get_or_insert(cells.len());
        if cells.len() != width {
            return Err(format!(
                "it has {} columns, and the lines before have {width}",
                cells.len()
            ));
        }
        let columns = *self.columns.get_or_insert_with(|| {
            // A word in second place is more likely a slip than the label of a 1D point.
            let numbers =
                cells.iter().skip(2).position(|cell| !is_numeric(cell) && !cell.starts_with('#'));
            let numbers = numbers.map_or(width, |label| label + 2);
            self.is_wide = numbers >= 4;
            std::array::from_fn(|axis| (axis < numbers).then_some(axis))
        });
        let point: Result<Vec<f64>, String> = columns
            .iter()
            .map(|column| column.map_or(Ok(0.0), |at| coordinate(cells[at])))
            .collect();
        widened(&point?).map(Some)
    }

    /// A line before the first point that has no number in it is a title or a header.
    fn is_header(&mut self, cells: &[&str]) -> bool {
        if cells.iter().any(|cell| is_numeric(cell)) {
            return false;
        }
        self.name_columns(cells);
        self.headers += 1;
        true
    }

    /// Takes the columns from a header, if it names x.
    fn name_columns(&mut self, cells: &[&str]) {
        let column =
            |name: char| cells.iter().position(|cell| cell.eq_ignore_ascii_case(&name.to_string()));
        let columns = AXIS_NAMES.map(column);
        if columns[0].is_some() {
            self.names =
                NAMED_AXES.map(|name| cells.iter().any(|cell| cell.eq_ignore_ascii_case(name)));
            (self.columns, self.width) = (Some(columns), Some(cells.len()));
        }
    }
}

fn is_numeric(cell: &str) -> bool {
    cell.parse::<f64>().is_ok()
        || cell.starts_with(|first: char| first.is_ascii_digit() || first == '-')
}

/// A spreadsheet's errors, such as `#N/A` and `#DIV/0!`, begin like comments but stand for a point.
fn is_comment(first_cell: &str) -> bool {
    let is_error =
        first_cell == "#N/A" || (first_cell.ends_with(['!', '?']) && !first_cell.contains(' '));
    first_cell.starts_with('#') && !is_error
}

/// Splits a line at the strongest separator in it, and drops quotes and empty cells at its end.
fn cells(line: &str) -> Vec<&str> {
    let mut cells: Vec<&str> =
        match [';', '\t', '|', ','].into_iter().find(|&separator| line.contains(separator)) {
            Some(separator) => line.split(separator).collect(),
            None => line.split_whitespace().collect(),
        };
    cells.iter_mut().for_each(|cell| *cell = cell.trim().trim_matches('"').trim());
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

/// A comma that is left in a cell is a decimal comma, unless it could also group thousands.
fn coordinate(cell: &str) -> Result<f64, String> {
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
