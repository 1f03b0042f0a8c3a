//! Draws a comparison's errors as a heat map with a logarithmic scale.

use crate::error::{Error, Result};
use crate::internals::*;
use crate::plan::Region;
use crate::recipe::Ramp;

/// The longer side of the map, in pixels.
const SIDE: u32 = 512;
const MARGIN: u32 = 12;
const BAR_HEIGHT: u32 = 14;
/// Powers of ten from the darkest colour to the brightest.
const DECADES: u32 = 3;
const COLOURS: &str = "0:#000004,0.25:#420a68,0.5:#932667,0.75:#dd513a,1:#fca50a";
const MISMATCH_COLOUR: [u8; 3] = [255; 3];
const BACKGROUND: [u8; 3] = [40; 3];
const FOREGROUND: [u8; 3] = [220; 3];
/// The side of one dot of the font, in pixels.
const DOT: u32 = 3;

/// A letter's bitmap of 3 by 5 dots. Each octal digit is a row, top first.
fn glyph(letter: char) -> u32 {
    const DIGITS: [u32; 10] =
        [0o75557, 0o26227, 0o71747, 0o71317, 0o55711, 0o74717, 0o74757, 0o71122, 0o75757, 0o75717];
    match letter {
        '.' => 0o00002,
        '-' => 0o00700,
        'e' => 0o25743,
        '>' => 0o42124,
        _ => letter.to_digit(10).map_or(0, |digit| DIGITS[digit as usize]),
    }
}

/// The largest error in each block of texels, or infinity for a mismatch.
#[derive(Clone, Debug)]
pub(super) struct HeatMap {
    /// The side of a block, in texels.
    block: u32,
    /// The x and y of the region's first texel.
    corner: [u32; 2],
    /// The number of blocks along x and y.
    size: [u32; 2],
    errors: Vec<f32>,
}

struct Canvas {
    width: u32,
    pixels: Vec<[u8; 3]>,
}

impl Canvas {
    fn fill(&mut self, [left, top]: [u32; 2], [width, height]: [u32; 2], colour: [u8; 3]) {
        for row in top..top + height {
            self.pixels[(row * self.width + left) as usize..][..width as usize].fill(colour);
        }
    }

    /// Writes `text` centred on `centre`, as far as the margins allow.
    fn label(&mut self, centre: u32, top: u32, text: &str) {
        let width = 4 * DOT * text.len() as u32;
        let left = centre.saturating_sub(width / 2).clamp(MARGIN, self.width - width - DOT);
        for (place, letter) in (0..).zip(text.chars()) {
            for dot in (0..15).filter(|dot| glyph(letter) >> (14 - dot) & 1 == 1) {
                self.fill(
                    [left + DOT * (4 * place + dot % 3), top + DOT * (dot / 3)],
                    [DOT; 2],
                    FOREGROUND,
                );
            }
        }
    }
}

impl HeatMap {
    pub(super) fn new(region: &Region) -> Self {
        let (corner, texels) =
            ([0, 1].map(|axis| region.0[axis].start), [0, 1].map(|axis| region.len(axis)));
        let block = texels[0].max(texels[1]).div_ceil(SIDE).max(1);
        let size = texels.map(|side| side.div_ceil(block).max(1));
        Self { block, corner, size, errors: vec![0.0; (size[0] * size[1]) as usize] }
    }

    pub(super) fn add(&mut self, texel: [u32; 4], error: f64) {
        let [x, y] = [0, 1].map(|axis| texel[axis].saturating_sub(self.corner[axis]) / self.block);
        let largest = &mut self.errors[(y * self.size[0] + x) as usize];
        *largest = largest.max(error as f32);
    }

    /// Draws the map and its colour bar as a PNG. `brightest` is the error at the top of the scale.
    pub(super) fn png(&self, brightest: f64) -> Result<Vec<u8>> {
        let ramp: Ramp = COLOURS.parse()?;
        let shade = |along: f64| -> [u8; 3] {
            std::array::from_fn(|channel| (ramp.colour(along)[channel] * 255.0).round() as u8)
        };
        // A very flat or very narrow map is stretched so that it can be seen.
        let shown = self.size.map(|side| (side * SIDE / self.size[0].max(self.size[1])).max(16));
        let bar_top = shown[1] + 2 * MARGIN;
        let (width, height) = (SIDE + 2 * MARGIN, bar_top + BAR_HEIGHT + 7 * DOT + MARGIN);
        let mut canvas = Canvas { width, pixels: vec![BACKGROUND; (width * height) as usize] };

        for (x, y) in (0..shown[1]).flat_map(|y| (0..shown[0]).map(move |x| (x, y))) {
            let error = self.errors[(y * self.size[1] / shown[1] * self.size[0]
                + x * self.size[0] / shown[0]) as usize];
            let along = 1.0 + (f64::from(error) / brightest).log10() / f64::from(DECADES);
            let colour = if error.is_infinite() { MISMATCH_COLOUR } else { shade(along.max(0.0)) };
            canvas.fill([MARGIN + x, MARGIN + y], [1, 1], colour);
        }
        let bar = SIDE * 7 / 8;
        for x in 0..SIDE {
            canvas.fill(
                [MARGIN + x, bar_top],
                [1, BAR_HEIGHT],
                if x < bar { shade(f64::from(x) / f64::from(bar)) } else { MISMATCH_COLOUR },
            );
        }
        let label_top = bar_top + BAR_HEIGHT + 2 * DOT;
        for decade in 0..=DECADES {
            let x = MARGIN + bar * decade / DECADES;
            canvas.fill([x, bar_top + BAR_HEIGHT], [1, DOT], FOREGROUND);
            canvas.label(
                x,
                label_top,
                &format!("{:.1e}", brightest / 10f64.powi((DECADES - decade) as i32)),
            );
        }
        canvas.label(SIDE, label_top, ">");

        let mut bytes: Vec<u8> = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgb);
        let written = encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(canvas.pixels.as_flattened()));
        written.map_err(|error| Error::from(std::io::Error::other(error)))?;
        Ok(bytes)
    }
}
