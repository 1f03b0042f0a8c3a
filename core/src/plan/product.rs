//! What an engine stores: how a tape's outputs become the texels of each recipe that a plan bakes.

use std::ops::Range;

use crate::recipe::{Bits, Mapping, Recipe, Survey, limits};

/// How texels lie in memory: channels interleaved, little-endian, with no gap between rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    /// How each channel is stored.
    pub bits: Bits,
    /// The channels stored per texel, which are at least as many as the recipe has. Extra channels hold the
    /// value zero, except that an extra fourth channel is an opaque alpha.
    pub channels: usize,
}

impl Layout {
    /// The layout that stores just the recipe's own channels, each with the given `bits`.
    pub fn new(recipe: &Recipe, bits: Bits) -> Self {
        Self { bits, channels: recipe.channels() }
    }

    /// The size of one texel in bytes.
    pub fn texel_bytes(self) -> usize {
        self.bits.bytes() * self.channels
    }

    /// The value that fills each channel that the recipe does not have. `range` is the range of values that
    /// integers store.
    pub fn padding(self, range: crate::recipe::Range) -> [f64; 4] {
        let [zero, opaque] = match self.bits.largest_integer() {
            Some(_) => [0f64.clamp(range.low, range.high), range.high],
            None => [0.0, 1.0],
        };
        [zero, zero, zero, opaque]
    }
}

/// One recipe that a plan bakes. A plan has several if it bakes the outputs of an asset together.
#[derive(Clone, Debug)]
pub struct Product {
    /// The recipe that was planned.
    pub recipe: Recipe,
    /// How the engine stores its texels.
    pub layout: Layout,
    /// The recipe's levels and rasters.
    pub survey: Survey,
    /// The tape's outputs that the recipe's mapping reads.
    pub outputs: Range<usize>,
}

impl Product {
    /// Whether the mapping reads derivatives.
    pub fn needs_derivatives(&self) -> bool {
        self.recipe.mapping.factors().is_some()
    }

    /// The factor by which the mapping multiplies the derivative along each axis.
    pub fn factors(&self) -> [f32; 3] {
        let factors = self.recipe.mapping.factors().unwrap_or_default();
        factors.map(|factor| factor.clamp(-limits::VALUE, limits::VALUE) as f32)
    }

    /// Whether the product is one output of the tape, stored as it is.
    pub fn is_plain(&self) -> bool {
        matches!(self.recipe.mapping, Mapping::Values | Mapping::Light)
            && self.layout == Layout { bits: Bits::F32, channels: 1 }
    }

    /// Returns the `low` and `scale` that quantise a value to the integer
    /// `floor((value - low) * scale + 0.5)`.
    pub fn quantiser(&self) -> (f32, f32) {
        let range = self.recipe.range();
        (
            range.low as f32,
            (self.layout.bits.largest_integer().unwrap_or(1.0) / range.width()) as f32,
        )
    }

    /// The value that fills each channel that the recipe does not have.
    pub fn padding(&self) -> [f32; 4] {
        self.layout.padding(self.recipe.range()).map(|value| value as f32)
    }
}

impl super::Plan {
    /// The first product, which most plans have alone.
    #[inline]
    pub fn product(&self) -> &Product {
        &self.products[0]
    }

    /// The first product's recipe. All products share its window and its parameters.
    #[inline]
    pub fn recipe(&self) -> &Recipe {
        &self.product().recipe
    }

    /// Whether the tape's only output is stored as it is.
    pub fn is_plain(&self) -> bool {
        self.products.len() == 1 && self.product().is_plain()
    }

    /// The bytes of one texel, over all products.
    #[inline]
    pub fn texel_bytes(&self) -> usize {
        self.products.iter().map(|product| product.layout.texel_bytes()).sum()
    }

    /// The bytes that each product has in a baked row of `width` texels. The products' rows follow each other.
    #[inline]
    pub fn segments(&self, width: u32) -> impl Iterator<Item = Range<usize>> {
        self.products.iter().scan(0, move |end: &mut usize, product| {
            let start = end.next_multiple_of(self.alignment());
            *end = start + width as usize * product.layout.texel_bytes();
            Some(start..*end)
        })
    }

    /// The bytes of a baked row of `width` texels, over all products.
    #[inline]
    pub fn row_bytes(&self, width: u32) -> usize {
        self.segments(width).last().map_or(0, |last| last.end.next_multiple_of(self.alignment()))
    }

    /// Cuts baked `rows` of `width` texels into the rows of each product.
    pub fn split_rows(&self, width: u32, rows: &[u8]) -> impl Iterator<Item = Vec<u8>> {
        self.segments(width).map(move |segment| {
            let own = rows.chunks(self.row_bytes(width)).map(|row| &row[segment.clone()]);
            Vec::from_iter(own).concat()
        })
    }

    /// Each of several products begins at a whole word, because a GPU writes them one after another.
    #[inline]
    fn alignment(&self) -> usize {
        if self.products.len() > 1 { 4 } else { 1 }
    }
}
