//! The builder's method for each setting in the list.

use crate::recipe::settings::list::for_each_setting;
use crate::recipe::{
    Axes, Bits, ChannelName, ColorSpace, Compression, Crop, DdsHeader, Distance, Face, Fade,
    Feature, Formula, Fractal, Gradients, Green, Map, Noise, NormalSpace, Normalize, PerAxis,
    Permutation, Projection, Ramp, Range, RecipeBuilder, Rows, Sampling, Seeds, Shape, Size,
    Slopes, Target,
};

/// A builder method takes a compound value from anything that converts, and a plain one as it is,
/// so that number literals need no suffix.
macro_rules! argument {
    ($type:ty, into) => { impl Into<$type> };
    ($type:ty,) => { $type };
}

macro_rules! method {
    ($(#[$help:meta])+ $field:ident: $type:ty $(as $into:ident)?) => {
        $(#[$help])+
        #[must_use]
        pub fn $field(mut self, value: argument!($type, $($into)?)) -> Self {
            self.own.$field = Some(value.into());
            self
        }
    };
}

impl RecipeBuilder {
    for_each_setting!(method);
}
