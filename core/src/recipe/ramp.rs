//! Colour ramps: the named ones, and the user's own stops.

use std::str::FromStr;

use super::parse::spelling::{Spelling, number};
use crate::error::{Error, Message, quoted};
use crate::recipe::{Color, limits};

const NAMED: [(&str, &str); 4] = [
    (
        "terrain",
        "-1:#0a1f44,-0.35:#17558f,-0.1:#4fa3c7,-0.07:#e3d6a4,0:#86ad55,0.25:#3c7239,\
         0.5:#7b6c55,0.72:#9d9790,0.85:#ffffff",
    ),
    ("fire", "-1:#000000,-0.5:#2b0402,-0.1:#9c1a04,0.25:#ee6409,0.6:#ffc530,1:#fffbe6"),
    ("clouds", "-1:#2a62b8,-0.15:#5c98dc,0.2:#bcd6f2,0.55:#f7faff,1:#ffffff"),
    ("diverging", "-1:#e0201a,0:#000000,1:#1ad040"),
];

/// One stop of a ramp: a colour, and the value at which it applies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop {
    /// The value that has exactly this colour.
    pub value: f64,
    pub(crate) rgba: [u8; 4],
}

impl Stop {
    /// Red, green, blue and alpha, each from 0 to 1.
    pub fn colour(&self) -> [f64; 4] {
        self.rgba.map(|byte| f64::from(byte) / 255.0)
    }
}

/// A colour ramp, which maps a value to a colour by blending linearly between stops.
///
/// Parsed from a name (`terrain`, `fire`, `clouds`, `diverging`, `none`), from colours that are
/// spread evenly over -1..1 (`#000,#f80,#fff`), or from stops (`-1:#000040,0.2:#ffeeaa80`).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ramp {
    name: Option<&'static str>,
    pub(crate) stops: Vec<Stop>,
}

impl Ramp {
    /// The names of the ready ramps, as a message lists them.
    pub(crate) fn names() -> String {
        NAMED.map(|(name, _)| name).join(", ")
    }

    /// The ready ramp with this name, in any letter case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let &(name, stops) =
            NAMED.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()))?;
        Some(Self { name: Some(name), stops: read_stops(stops).ok()? })
    }

    /// The value and the colour of each stop. The colours have an alpha only if one of them is not opaque.
    pub(crate) fn colored_stops(&self) -> impl Iterator<Item = (f64, Color)> {
        let has_alpha = self.channels() == 4;
        self.stops.iter().map(move |&Stop { value, rgba: rgba @ [red, green, blue, _] }| {
            (value, if has_alpha { rgba.into() } else { [red, green, blue].into() })
        })
    }

    /// The number of channels in the ramp's colours: 3, or 4 if any stop is not opaque.
    pub(crate) fn channels(&self) -> usize {
        3 + usize::from(self.stops.iter().any(|stop| stop.rgba[3] != u8::MAX))
    }

    /// The colour at `value`, each channel from 0 to 1.
    pub(crate) fn colour(&self, value: f64) -> [f64; 4] {
        let above = self.stops.partition_point(|stop| stop.value <= value);
        let next = above.clamp(1, self.stops.len() - 1);
        let (from, to) = (self.stops[next - 1], self.stops[next]);
        let along = ((value - from.value) / (to.value - from.value)).clamp(0.0, 1.0);
        let (from, to) = (from.colour(), to.colour());
        std::array::from_fn(|channel| from[channel] + along * (to[channel] - from[channel]))
    }
}

fn read_colour(text: &str) -> Result<[u8; 4], Message> {
    let colour = Color::of_digits(text.trim().trim_start_matches('#'));
    colour.map(Color::bytes).ok_or_else(|| {
        let (text, names) = (quoted(text), Ramp::names());
        format!(
            "{text} is neither a colour nor a ramp; use {names}, or stops such as '-1:#004,1:#fff'"
        )
        .into()
    })
}

fn read_stops(text: &str) -> Result<Vec<Stop>, Message> {
    let count = text.split(',').count();
    let read = |(index, stop): (usize, &str)| match stop.split_once(':') {
        Some((value, colour)) => Ok(Stop { value: number(value)?, rgba: read_colour(colour)? }),
        None => Ok(Stop {
            value: 2.0 * index as f64 / (count - 1).max(1) as f64 - 1.0,
            rgba: read_colour(stop)?,
        }),
    };
    let stops: Vec<Stop> = text.split(',').enumerate().map(read).collect::<Result<_, Message>>()?;
    if !(2..=limits::RAMP_STOPS).contains(&count) {
        return Err(format!("a ramp takes 2 to {} stops, not {count}", limits::RAMP_STOPS).into());
    }
    let rising = stops.windows(2).all(|pair| pair[1].value - pair[0].value >= 1e-6);
    if !rising || stops.iter().any(|stop| stop.value.abs() > 1e6) {
        return Err(
            "each stop must lie at least 1e-6 above the one before, and within 1e6 of zero".into(),
        );
    }
    Ok(stops)
}

impl Spelling for Ramp {
    const SUGGESTIONS: &'static [&'static str] =
        &["none", NAMED[0].0, NAMED[1].0, NAMED[2].0, NAMED[3].0];

    fn read(text: &str) -> Result<Self, Message> {
        match Self::named(text) {
            Some(ramp) => Ok(ramp),
            None if text.trim().eq_ignore_ascii_case("none") => Ok(Self::default()),
            None => Ok(Self { name: None, stops: read_stops(text)? }),
        }
    }

    fn is_off(&self) -> bool {
        self.stops.is_empty()
    }

    fn write(&self) -> String {
        let spell = |stop: &Stop| {
            let hex: String =
                stop.rgba[..self.channels()].iter().map(|byte| format!("{byte:02x}")).collect();
            format!("{}:#{hex}", stop.value)
        };
        let stops: Vec<String> = self.stops.iter().map(spell).collect();
        let name = self.name.or(stops.is_empty().then_some("none"));
        format!("\"{}\"", name.map_or_else(|| stops.join(","), str::to_owned))
    }
}

impl FromStr for Ramp {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read(text).map_err(|reason| Error::invalid("ramp", reason))
    }
}
