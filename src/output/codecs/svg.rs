//! Plots 1D noise as an SVG curve.

use super::codec::{Codec, Out};
use crate::error::Result;
use crate::files::svg::{END, RECIPE_CLOSES, RECIPE_OPENS};
use crate::internals::*;
use crate::output::feed::Feed;

const WIDTH: f64 = 1000.0;
const HEIGHT: f64 = 300.0;

pub(crate) struct SvgWriter;

impl Codec for SvgWriter {
    /// Draws the curve so that the recipe's range spans the height, with a horizontal line at zero.
    fn write(&self, feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()> {
        let sheet = feed.sheet;
        let range = sheet.recipe.range();
        let y = |value: f64| HEIGHT * (range.high() - value) / range.width();
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}">"#
        )?;
        let recipe =
            sheet.recipe_text().replace('&', "&amp;").replace('<', "&lt;").replace("]]>", "]]&gt;");
        writeln!(out, "{RECIPE_OPENS}{recipe}{RECIPE_CLOSES}")?;
        writeln!(out, r##"<rect width="100%" height="100%" fill="#fff"/>"##)?;
        writeln!(out, r##"<path d="M0 {:.2}H{WIDTH}" stroke="#ccc"/>"##, y(0.0))?;
        write!(
            out,
            r##"<polyline fill="none" stroke="#1f5fa8" stroke-width="2" stroke-linejoin="round" points=""##
        )?;
        feed.rows(&mut |row| {
            for (index, value) in
                (0u32..).zip(row.as_chunks().0.iter().copied().map(f32::from_le_bytes))
            {
                write!(
                    out,
                    "{:.3},{:.3} ",
                    WIDTH * f64::from(index) / f64::from((sheet.width - 1).max(1)),
                    y(value.into())
                )?;
            }
            Ok(())
        })?;
        Ok(out.write_all(END.as_bytes())?)
    }
}
