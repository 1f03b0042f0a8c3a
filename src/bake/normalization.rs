//! Works out the normalization of a recipe's fields, measuring where it has to.

use super::{Baker, Meter};
use crate::error::Result;
use crate::plan::{Input, Layout, Plan, Region};
use crate::recipe::{Bits, Field, Mapping, Normalization, Normalize, Recipe, Shape, Time, Window};
use crate::reference::contrast;

/// The normalization that were measured last, which the frames of an animation then share.
pub(super) type Measured = Option<(Window, Vec<Field>, Vec<Normalization>)>;

impl Baker {
    pub(crate) fn normalization(
        &self,
        recipe: &Recipe,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Normalization>> {
        if let Some(normalization) = recipe.fields.iter().map(Normalization::fixed).collect() {
            return Ok(normalization);
        }
        let window = Window {
            time: recipe.window.time.map(|time| Time { only: None, ..time }),
            ..recipe.window.clone()
        };
        let remembered = self.measured.lock().ok().and_then(|measured| measured.clone());
        if let Some((_, _, normalization)) =
            remembered.filter(|(known, fields, _)| *known == window && *fields == recipe.fields)
        {
            return Ok(normalization);
        }
        let measure = |field: &Field| match Normalization::fixed(field) {
            Some(normalization) => Ok(normalization),
            None if field.normalize == Normalize::MinMax => {
                self.minmax(recipe, &window, field, meter)
            }
            None => Ok(self.pool.install(|| contrast(field))),
        };
        let normalization: Vec<Normalization> =
            recipe.fields.iter().map(measure).collect::<Result<_>>()?;
        if let Ok(mut measured) = self.measured.lock() {
            *measured = Some((window, recipe.fields.clone(), normalization.clone()));
        }
        Ok(normalization)
    }

    /// Bakes the bare sum once, only to find its extremes.
    fn minmax(
        &self,
        recipe: &Recipe,
        window: &Window,
        field: &Field,
        meter: &mut Meter<'_>,
    ) -> Result<Normalization> {
        let mut bare = recipe.clone();
        (bare.window, bare.mapping) = (window.clone(), Mapping::Values);
        bare.fields = vec![Field { shape: Shape::None, invert: false, ..field.clone() }];
        let plan = Plan::new(
            &bare,
            &[Normalization::IDENTITY],
            Input::Grid,
            Layout::new(&bare, Bits::F32),
        );
        meter.expect(bare.texels());
        let (mut low, mut high) = (f32::MAX, f32::MIN);
        self.source(&plan, meter)?.stream(&Region::of(&bare), &mut |band| {
            for value in band.as_chunks().0.iter().copied().map(f32::from_le_bytes) {
                (low, high) = (low.min(value), high.max(value));
            }
            Ok(())
        })?;
        Ok(Normalization::stretch_exactly(low.into(), high.into()))
    }
}
