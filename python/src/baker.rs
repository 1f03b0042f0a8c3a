//! The native `Baker` class: one open device, which all threads of a process share.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use noisebake::{
    BakerOptions, Excerpt, FileSet, Format, Notation, Part, Points, SaveOptions, Scatter, Spacing,
    Units, Verifier, Warning,
};
use numpy::{PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use serde_json::json;

use crate::call::{detached, on_own_pool, warning_text};
use crate::rasters::Levels;
use crate::recipe::Recipe;

#[pyclass(frozen, module = "noisebake._native")]
pub(crate) struct Baker {
    baker: Arc<noisebake::Baker>,
    threads: Option<usize>,
    /// The id of the process that opened the baker, and so owns its threads and its driver.
    process: u32,
}

/// Leaks the baker in a forked process. Dropping it there would wait for ever for threads that exist only in
/// the parent.
impl Drop for Baker {
    fn drop(&mut self) {
        if std::process::id() != self.process {
            std::mem::forget(Arc::clone(&self.baker));
        }
    }
}

#[pymethods]
impl Baker {
    #[new]
    fn new(py: Python<'_>, device: &str, threads: Option<usize>) -> PyResult<Self> {
        let options = threads.into_iter().fold(BakerOptions::default(), BakerOptions::threads);
        let baker = detached(py, |_| noisebake::Baker::with_options(device.parse()?, options))?;
        Ok(Self { baker: Arc::new(baker), threads, process: std::process::id() })
    }

    fn device(&self) -> String {
        self.baker.device().to_string()
    }

    fn fallback_reason(&self) -> Option<&str> {
        self.baker.fallback_reason()
    }

    fn levels(&self, py: Python<'_>, recipe: &Recipe) -> PyResult<Levels> {
        detached(py, |observer| self.baker.levels(&recipe.0, observer).map(Levels))
    }

    /// Bakes an excerpt into `values`. `indices` lists its frames, slices, rows and columns, in that order.
    fn fill(
        &self,
        py: Python<'_>,
        recipe: &Recipe,
        indices: [PyReadonlyArray1<'_, u32>; 4],
        levels: Option<&Levels>,
        mut values: PyReadwriteArray1<'_, f32>,
    ) -> PyResult<()> {
        let [frames, slices, rows, columns] = indices.each_ref().map(|list| list.as_slice());
        let (lists, values) = ([columns?, rows?, slices?, frames?], values.as_slice_mut()?);
        detached(py, |observer| {
            let excerpt = Excerpt::new(lists[0], lists[1])
                .slices(lists[2])
                .frames(lists[3])
                .progress(observer);
            self.baker.bake_excerpt_into(
                &recipe.0,
                levels.iter().map(|levels| &levels.0).fold(excerpt, Excerpt::levels),
                values,
            )
        })
    }

    /// Samples the noise into `values`. `points` is flat, with four coordinates for each point.
    fn sample(
        &self,
        py: Python<'_>,
        recipe: &Recipe,
        units: &str,
        points: PyReadonlyArray1<'_, f64>,
        mut values: PyReadwriteArray1<'_, f32>,
    ) -> PyResult<()> {
        let (points, values) = (points.as_slice()?, values.as_slice_mut()?);
        detached(py, |observer| {
            self.baker.levels(&recipe.0, observer)?;
            let points = Points::new::<4>(units.parse::<Units>()?, points.as_chunks().0)?;
            values
                .iter_mut()
                .zip(self.baker.sample(&recipe.0, &points)?)
                .for_each(|(value, found)| *value = found);
            Ok(())
        })
    }

    /// Scatters points. Returns the number of columns, and the rows one after the other.
    fn scatter<'py>(
        &self,
        py: Python<'py>,
        recipe: &Recipe,
        texels: f64,
        variant: u64,
        density: String,
        values: Vec<String>,
    ) -> PyResult<(usize, Bound<'py, PyArray1<f64>>)> {
        let (recipe, spacing) = (recipe.0.to_builder(), Spacing::texels(texels).variant(variant));
        let (width, rows) = on_own_pool(py, self.threads, move |observer| {
            let (scatter, mut all) =
                (Scatter::new(recipe, spacing, &density, &values, observer)?, Vec::<f64>::new());
            scatter.for_each(observer, &mut |rows| {
                all.try_reserve(rows.len()).map_err(std::io::Error::from)?;
                all.extend(rows);
                Ok(())
            })?;
            Ok((scatter.columns().len(), all))
        })?;
        Ok((width, PyArray1::from_vec(py, rows)))
    }

    /// Bakes the file or the set of files that `path` names. Returns the warnings about those files, without
    /// the recipe's own.
    fn save(
        &self,
        py: Python<'_>,
        recipe: &Recipe,
        path: PathBuf,
        format: Option<&str>,
    ) -> PyResult<Vec<String>> {
        detached(py, |observer| {
            let format: Option<Format> = format.map(str::parse).transpose()?;
            let set =
                format.into_iter().fold(FileSet::new(&recipe.0, &path, None)?, FileSet::in_format);
            let mut warnings = set.own_warnings();
            let known = recipe.0.warnings();
            warnings.retain(|warning| {
                !known.contains(warning) && !known.contains(warning.whatever_the_output())
            });
            let mut clamped: BTreeMap<Option<String>, Warning> = BTreeMap::new();
            for group in set.groups() {
                let parts = group?;
                let saved = Part::save_together(
                    &parts,
                    &self.baker,
                    SaveOptions::default().progress(observer),
                )?;
                for (part, saved) in parts.iter().zip(saved) {
                    if let Some(warning) = part.warning(&saved) {
                        clamped.entry(part.output().map(str::to_owned)).or_insert(warning);
                    }
                }
            }
            warnings.extend(clamped.into_values());
            Ok(warnings.iter().map(|warning| warning_text(warning, &recipe.0)).collect())
        })
    }

    /// Compares a bake with the reference, and returns the comparison as JSON.
    fn verify(&self, py: Python<'_>, recipe: &Recipe, tolerance: Option<f64>) -> PyResult<String> {
        let (baker, recipe) = (Arc::clone(&self.baker), recipe.0.clone());
        on_own_pool(py, self.threads, move |observer| {
            let verifier =
                tolerance.into_iter().try_fold(Verifier::new(&recipe), Verifier::with_tolerance)?;
            let comparison = verifier.check_with_progress(&baker, observer)?;
            let mut report = json!(comparison);
            report["doubt"] =
                json!(comparison.message().map(|doubt| doubt.written_in(Notation::Python)));
            Ok(report.to_string())
        })
    }

    fn thumbnail(&self, py: Python<'_>, recipe: &Recipe, side: u32) -> PyResult<Vec<u8>> {
        detached(py, |observer| self.baker.thumbnail_png(&recipe.0, side, observer))
    }
}
