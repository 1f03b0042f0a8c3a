//! How each type of setting is read and written. Flags and recipe files share one reader.

use std::str::FromStr;

use super::synonyms;
use crate::error::{Error, Message, message, quoted};
use crate::recipe::settings::values::AXIS_NAMES;
use crate::recipe::{
    Axes, Bits, ChannelName, ColorSpace, Compression, Crop, DdsHeader, Distance, Edge, Face, Fade,
    Feature, Format, Fractal, Gradients, Green, ImageChannel, Interpolation, Map, Noise,
    NormalSpace, Normalize, PerAxis, Projection, Range, Rows, Sampling, Shape, Size, Slopes,
    Target, position_of,
};

/// The characters that separate the numbers of a size or a crop.
const SEPARATORS: [char; 4] = ['x', 'X', '×', ','];

/// Reads a value from the bytes of a file.
pub(crate) type FileParser<T> = fn(&[u8]) -> Result<T, Error>;

/// How a setting's type is read from text and written as TOML.
pub(crate) trait Spelling: Sized {
    /// The names to choose from, if the type is a choice.
    const CHOICES: &'static [&'static str] = &[];
    /// Example values to suggest, if the type is not a choice.
    const SUGGESTIONS: &'static [&'static str] = &[];
    /// Whether a value can begin with a minus, which a command line would otherwise take for the next flag.
    const MAY_BEGIN_WITH_MINUS: bool = Self::CHOICES.is_empty();
    /// Whether the value is given as the name of a file.
    const NAMES_FILE: bool = Self::FILE_PARSER.is_some();
    /// The parser of that file's contents, if it is a text.
    const FILE_PARSER: Option<FileParser<Self>> = None;

    /// Reads the text of a flag. An error says what is expected.
    fn read(text: &str) -> Result<Self, Message>;

    /// Writes a TOML value that reads back as the same value.
    fn write(&self) -> String;

    /// Whether this value means "off", and so is harmless where its setting has no effect.
    fn is_off(&self) -> bool {
        false
    }
}

/// Reads a finite number.
pub(crate) fn number(text: &str) -> Result<f64, Message> {
    let number = text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
    number.ok_or_else(|| {
        format!("{} is not a finite number; write one such as 0.5", quoted(text)).into()
    })
}

/// Reads a whole number, also when it is written as `6.0` or `1e15`.
pub(crate) fn whole<T: TryFrom<i128>>(text: &str, range: &str) -> Result<T, Message> {
    const EXACT: f64 = (1u64 << 53) as f64;
    let exact = text.trim().parse::<i128>().ok().or_else(|| {
        let float = number(text).ok()?;
        (float.fract() == 0.0 && float.abs() <= EXACT).then_some(float as i128)
    });
    exact
        .and_then(|exact| T::try_from(exact).ok())
        .ok_or_else(|| format!("{} is not a whole number {range}", quoted(text)).into())
}

fn string(text: impl ToString) -> String {
    format!("\"{}\"", text.to_string())
}

impl Spelling for f64 {
    fn read(text: &str) -> Result<Self, Message> {
        number(text)
    }

    fn write(&self) -> String {
        format!("{self:?}")
    }
}

impl Spelling for u32 {
    fn read(text: &str) -> Result<Self, Message> {
        whole(text, "from 0 to 4294967295")
    }

    fn write(&self) -> String {
        self.to_string()
    }
}

impl Spelling for i64 {
    fn read(text: &str) -> Result<Self, Message> {
        whole(text, "within 2e15 of zero")
    }

    fn write(&self) -> String {
        self.to_string()
    }
}

impl Spelling for u64 {
    fn read(text: &str) -> Result<Self, Message> {
        whole(text, "from 0 to 18446744073709551615")
    }

    /// TOML's integers end at 2^63 - 1, so a larger number is written as a string.
    fn write(&self) -> String {
        if i64::try_from(*self).is_ok() { self.to_string() } else { string(self) }
    }
}

impl Spelling for bool {
    const CHOICES: &'static [&'static str] = &["false", "true"];

    fn read(text: &str) -> Result<Self, Message> {
        Ok(position_of(text, Self::CHOICES)? == 1)
    }

    fn is_off(&self) -> bool {
        !self
    }

    fn write(&self) -> String {
        self.to_string()
    }
}

macro_rules! spelled_by_name {
    ($($name:ty $(: off is $off:ident)?),+) => {$(
        impl Spelling for $name {
            const CHOICES: &'static [&'static str] = Self::ACCEPTED_NAMES;

            fn read(text: &str) -> Result<Self, Message> {
                text.parse().map_err(|error: Error| error.message())
            }

            fn write(&self) -> String {
                if self.name().parse::<u32>().is_ok() { self.to_string() } else { string(self) }
            }

            $(fn is_off(&self) -> bool {
                *self == Self::$off
            })?
        }
    )+};
}
spelled_by_name!(
    Bits,
    ChannelName,
    ColorSpace: off is Data,
    Compression,
    DdsHeader, Distance, Edge, Face, Fade, Feature, Format,
    Fractal,
    Gradients,
    Green,
    ImageChannel,
    Interpolation,
    Map,
    Noise,
    NormalSpace: off is Tangent,
    Normalize,
    Projection,
    Rows,
    Sampling,
    Slopes,
    Target
);

impl<T: Spelling> Spelling for PerAxis<T> {
    fn read(text: &str) -> Result<Self, Message> {
        text.split(',').map(T::read).collect::<Result<_, _>>().map(Self)
    }

    fn write(&self) -> String {
        let numbers: Vec<String> = self.0.iter().map(T::write).collect();
        if let [number] = &numbers[..] {
            number.clone()
        } else {
            format!("[{}]", numbers.join(", "))
        }
    }
}

impl Spelling for Range {
    fn read(text: &str) -> Result<Self, Message> {
        match PerAxis::<f64>::read(text)?.0[..] {
            [low, high] => Ok([low, high].into()),
            _ => {
                Err(format!("{} is not two numbers; write LOW,HIGH such as -1,1", quoted(text))
                    .into())
            }
        }
    }

    fn write(&self) -> String {
        PerAxis(vec![self.low, self.high]).write()
    }
}

impl Spelling for Size {
    const SUGGESTIONS: &'static [&'static str] =
        &["512", "1024", "1025", "2048", "4096", "1920x1080", "128x128x128"];

    fn read(text: &str) -> Result<Self, Message> {
        let sides: Result<Vec<u32>, Message> = text.split(SEPARATORS).map(u32::read).collect();
        match sides.as_deref() {
            Ok(&[side]) => Ok(side.into()),
            Ok(&[width, height]) => Ok([width, height].into()),
            Ok(&[width, height, depth]) => Ok([width, height, depth].into()),
            _ => {
                Err(format!("{} is not a size; write 1024, 1920x1080 or 128x128x64", quoted(text))
                    .into())
            }
        }
    }

    fn write(&self) -> String {
        if self.is_one_number() { self.width().to_string() } else { string(self) }
    }
}

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read(text).map_err(Error::unreadable)
    }
}

impl Spelling for Crop {
    fn read(text: &str) -> Result<Self, Message> {
        let numbers: Result<Vec<u32>, Message> = text.split(SEPARATORS).map(u32::read).collect();
        match numbers.as_deref() {
            Ok(&[x, y, width, height]) => Ok(([x, y], [width, height]).into()),
            Ok(&[x, y, z, width, height, depth]) => Ok(([x, y, z], [width, height, depth]).into()),
            _ => Err(format!(
                "{} is not a crop; write X,Y,WxH such as 512,0,256x256, or X,Y,Z,WxHxD in a volume",
                quoted(text)
            )
            .into()),
        }
    }

    fn write(&self) -> String {
        string(self)
    }
}

impl Spelling for Axes {
    const SUGGESTIONS: &'static [&'static str] = &["none", "x", "y", "xy", "xyz"];
    const MAY_BEGIN_WITH_MINUS: bool = false;

    fn read(text: &str) -> Result<Self, Message> {
        let names = text.trim().to_ascii_lowercase();
        if names == "none" {
            return Ok(Self::NONE);
        }
        names.chars().filter(|name| !matches!(name, ',' | ' ')).try_fold(
            Self::NONE,
            |axes, name| {
                let axis = AXIS_NAMES.iter().position(|&known| known == name);
                axis.map(|axis| axes | Self::single(axis)).ok_or_else(|| {
                    format!("{} does not name axes; write x, xy, xyz or none", quoted(text)).into()
                })
            },
        )
    }

    fn write(&self) -> String {
        string(self)
    }
}

impl Spelling for Shape {
    const SUGGESTIONS: &'static [&'static str] =
        &["none", "ridge", "abs", "terrace:8", "threshold:0"];
    const MAY_BEGIN_WITH_MINUS: bool = false;

    fn read(text: &str) -> Result<Self, Message> {
        let lower = text.trim().to_ascii_lowercase();
        match lower.split_once(':').unwrap_or((&lower, "")) {
            ("none", "") => Ok(Self::None),
            ("ridge", "") => Ok(Self::Ridge),
            ("abs", "") => Ok(Self::Abs),
            ("terrace", levels) if !levels.is_empty() => u32::read(levels).map(Self::Terrace),
            ("threshold", level) if !level.is_empty() => number(level).map(Self::Threshold),
            _ => Err(message!(
                "{} is not a shape; {}",
                quoted(text),
                synonyms::advice(text)
                    .unwrap_or("use none, ridge, abs, terrace:N or threshold:T".into())
            )),
        }
    }

    fn write(&self) -> String {
        string(self)
    }
}
