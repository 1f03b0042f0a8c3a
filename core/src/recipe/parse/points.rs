//! Lists of points at which to sample a recipe.

use super::point_table::{NAMED_AXES, PointTable};
use super::text::decode;
use crate::error::{Error, Notation, Result, message, only_in, setting_to};
use crate::recipe::settings::values::AXIS_NAMES;
use crate::recipe::{Projection, Recipe, Units, Warning, limits};

/// A list of points at which to sample a recipe. Each has 1 to 4 coordinates, and those left out are zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Points {
    pub(crate) units: Units,
    pub(crate) coordinates: Vec<[f64; 4]>,
    /// Whether the list had four numbers a line or more and no header, so that it does not say how
    /// many of them are coordinates.
    is_wide: bool,
    /// Whether the list's header has a column named `face`, and whether it has one named `frame`.
    names: [bool; 2],
    /// A line between the header and the first point that was skipped because it has no number.
    skipped_line: Option<usize>,
}

impl Points {
    /// Makes a list of points. Each must have 1 to 4 coordinates, all within 2e15 of zero.
    pub fn new<const N: usize>(units: Units, points: &[[f64; N]]) -> Result<Self> {
        let checked = |(index, point): (usize, &[f64; N])| {
            widened(point).map_err(|reason| Error::unreadable(format!("point {index}: {reason}")))
        };
        Ok(Self {
            units,
            is_wide: false,
            names: [false; 2],
            skipped_line: None,
            coordinates: points.iter().enumerate().map(checked).collect::<Result<_>>()?,
        })
    }

    /// Reads one point a line, with commas, semicolons, tabs or spaces between the numbers.
    ///
    /// Blank lines and comments behind `#` or `//` are skipped. A header that names columns `x`, `y`, `z` or
    /// `w` picks those columns, even behind `//`. Any other header is skipped.
    ///
    /// Without such a header, labels may follow the coordinates. If the lines then have four numbers or more,
    /// a recipe reads only as many as it has axes.
    pub fn parse(units: Units, text: impl AsRef<[u8]>) -> Result<Self> {
        let text = decode(text.as_ref(), limits::POINT_LIST_BYTES)?;
        let mut table = PointTable::default();
        let mut coordinates: Vec<[f64; 4]> = Vec::new();
        for (index, line) in text.lines().enumerate() {
            let point = table
                .read(index + 1, line.trim_matches(' '))
                .and_then(|point| point.map(|point| widened(&point)).transpose())
                .map_err(|reason| Error::at_line(index + 1, reason))?;
            coordinates.extend(point);
        }
        if coordinates.is_empty() && table.headers > 1 {
            return Err(Error::unreadable("it holds no points; write one a line, such as 12.5,40"));
        }
        let PointTable { is_wide, names, skipped_line, .. } = table;
        Ok(Self { units, coordinates, is_wide, names, skipped_line })
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.coordinates.len()
    }

    /// Whether the list has no points.
    pub fn is_empty(&self) -> bool {
        self.coordinates.is_empty()
    }

    /// A warning if the list was probably not read as it was meant. There are three cases: a line below the
    /// header was skipped; the list has no header and `recipe` leaves some of its numbers unread; or all
    /// points lie in the first face or frame although another seems to be meant.
    pub fn warning(&self, recipe: &Recipe) -> Option<Warning> {
        if let Some(line) = self.skipped_line {
            return Some(Warning::SkippedLine { line });
        }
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
                let reason = message!("an equirect map's texels have no z; write x,y or x,y,0,frame, or use {} for a place in space", setting_to("units", "cells"));
                return Err(Error::invalid("projection", reason));
            }
            let reason = message!(
                "the points have a {} coordinate; add {}, or {}",
                AXIS_NAMES[axis].to_string(),
                setting_to("dims", axis + 1),
                only_in(Notation::Flags, "a header that does not name it", "leave it out")
            );
            Err(Error::invalid("dims", reason))
        })
    }
}

/// Checks a point's coordinates, and pads them to four with zeros.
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
