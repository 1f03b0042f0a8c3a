//! What a library is asked to bake.

use std::error::Error;
use std::str::FromStr;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Perlin,
    Simplex,
    Cellular,
}

/// Lacunarity is 2 and gain 0.5. A warp moves by one cell, times two fields of four octaves at half
/// the frequency.
pub struct Task {
    pub kind: Kind,
    /// The depth is 1 for an image.
    pub size: [usize; 3],
    /// Texels a cell.
    pub scale: f32,
    pub octaves: usize,
    pub warped: bool,
    /// Rows, or slices of a volume, that a thread takes at a time.
    layers: usize,
}

/// The part of a task that one thread bakes at a time.
#[derive(Clone, Copy)]
pub struct Band {
    pub start: [usize; 3],
    pub size: [usize; 3],
}

impl Task {
    pub fn is_volume(&self) -> bool {
        self.size[2] > 1
    }

    fn layer_texels(&self) -> usize {
        self.size[0] * if self.is_volume() { self.size[1] } else { 1 }
    }

    pub fn band_texels(&self) -> usize {
        self.layers * self.layer_texels()
    }

    pub fn band(&self, number: usize, texels: usize) -> Band {
        let axis = if self.is_volume() { 2 } else { 1 };
        let mut band = Band { start: [0; 3], size: self.size };
        (band.start[axis], band.size[axis]) = (number * self.layers, texels / self.layer_texels());
        band
    }
}

impl FromStr for Task {
    type Err = Box<dyn Error>;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let words: Vec<&str> = text.split(' ').collect();
        let [kind, width, height, depth, scale, octaves, warp, layers] = words[..] else {
            return Err("expected KIND WIDTH HEIGHT DEPTH SCALE OCTAVES plain|warped LAYERS".into());
        };
        let kind = match kind {
            "perlin" => Kind::Perlin,
            "simplex" => Kind::Simplex,
            "cellular" => Kind::Cellular,
            other => return Err(format!("unknown noise {other}").into()),
        };
        Ok(Self {
            kind,
            size: [width.parse()?, height.parse()?, depth.parse()?],
            scale: scale.parse()?,
            octaves: octaves.parse()?,
            warped: warp == "warped",
            layers: layers.parse()?,
        })
    }
}
