//! Counts how often `verify` passes right output of random recipes, and how often it catches wrong output.

use std::cell::Cell;

use noisebake::{Baker, Recipe, Verdict, Verifier};

#[derive(Debug, Default)]
pub(crate) struct Tally {
    all: Cell<u32>,
    passed: Cell<u32>,
    caught: Cell<u32>,
}

impl Tally {
    /// Asserts that a bake does not fail, and that its crop `corner` does not pass when it is 2% off.
    pub(crate) fn judge(&self, baker: &Baker, recipe: &Recipe, corner: &str) {
        let comparison = Verifier::new(recipe).check(baker).unwrap();
        assert_ne!(comparison.verdict, Verdict::Fail, "{:?}", comparison.worst);

        // A wrong texel gets every trial, so a few have to do.
        let corner = recipe.to_builder().set("crop", corner).unwrap().build().unwrap();
        let mut values = baker.bake(&corner).unwrap();
        values.iter_mut().for_each(|value| *value += 0.02 * value.abs().max(0.01));
        let wrong = Verifier::new(&corner).check_values(&values).unwrap().verdict;
        assert_ne!(wrong, Verdict::Pass);
        for (count, holds) in [
            (&self.all, true),
            (&self.passed, comparison.passed()),
            (&self.caught, wrong == Verdict::Fail),
        ] {
            count.set(count.get() + u32::from(holds));
        }
    }

    /// Asserts that each kind of comparison was conclusive at `least` this often in twenty.
    pub(crate) fn assert_conclusive_in_twenty(&self, least: u32) {
        assert!(
            self.passed.get().min(self.caught.get()) >= self.all.get() * least / 20,
            "{self:?}"
        );
    }
}
