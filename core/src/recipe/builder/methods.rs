//! Generates a method of `RecipeBuilder` for each setting in the list.

use crate::recipe::mesh::USUAL_MESH_ERROR;
use crate::recipe::settings::list::for_each_setting;
use crate::recipe::{
    Amount, Axes, Bits, ChannelName, ColorSpace, Compression, Crop, DdsHeader, Distance, Edge,
    Face, Fade, Feature, Format, Formula, Fractal, Gradients, Green, Image, ImageChannel,
    Interpolation, Map, Noise, NormalSpace, Normalize, PerAxis, Permutation, Projection, Ramp,
    Range, RecipeBuilder, Rows, Sampling, Seeds, Shape, Size, Slopes, Target,
};

/// The type of a builder method's argument. A compound value is taken as `impl Into`, and a plain one as its
/// own type, so that number literals need no suffix.
macro_rules! argument {
    ($type:ty, into) => { impl Into<$type> };
    ($type:ty, f64) => { f64 };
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

    /// Says that the recipe is for a mesh, so that it may have a [`relief`](Self::relief) without a map. It gives
    /// [`mesh_error`](Self::mesh_error) its default.
    #[must_use]
    pub fn for_mesh(mut self) -> Self {
        self.inherited.mesh_error.get_or_insert(USUAL_MESH_ERROR);
        self
    }

    /// Sets the [`strength`](Self::strength) of a layer of rivers to a formula.
    #[must_use]
    pub fn strength_formula(mut self, formula: impl Into<Formula>) -> Self {
        self.own.strength = Some(formula.into().text().into());
        self
    }
}
