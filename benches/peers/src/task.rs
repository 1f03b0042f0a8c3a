//! What a library is asked to bake.

use std::error::Error;
use std::str::FromStr;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Perlin,
    Simplex,
    Cellular,
}

/// How the work is handed out.
#[derive(Clone, Copy)]
pub enum Manner {
    /// All threads share one bake, and each takes this many rows, or slices of a volume, at a time.
    Bands(usize),
    /// One thread bakes this many chunks into one buffer, 64 to a row of the world.
    Chunks(usize),
    /// One thread evaluates as many scattered points as the size has texels.
    Points,
}

/// Lacunarity is 2 and gain 0.5. A warp moves by one cell, times two fields of four octaves at half
/// the frequency.
#[derive(Clone, Copy)]
pub struct Task {
    pub kind: Kind,
    /// The depth is 1 for an image.
    pub size: [usize; 3],
    /// Texels a cell.
    pub scale: f32,
    pub octaves: usize,
    pub warped: bool,
    pub manner: Manner,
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

    pub fn texels(&self) -> usize {
        self.size.iter().product()
    }

    pub fn band_texels(&self, layers: usize) -> usize {
        layers * self.layer_texels()
    }

    pub fn band(&self, first_layer: usize, texels: usize) -> Band {
        let axis = if self.is_volume() { 2 } else { 1 };
        let mut band = Band { start: [0; 3], size: self.size };
        (band.start[axis], band.size[axis]) = (first_layer, texels / self.layer_texels());
        band
    }
}

impl FromStr for Task {
    type Err = Box<dyn Error>;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let words: Vec<&str> = text.split(' ').collect();
        let [kind, width, height, depth, scale, octaves, warp, manner, count] = words[..] else {
            return Err(
                "expected KIND WIDTH HEIGHT DEPTH SCALE OCTAVES plain|warped MANNER COUNT".into()
            );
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
            manner: match manner {
                "bands" => Manner::Bands(count.parse()?),
                "chunks" => Manner::Chunks(count.parse()?),
                "points" => Manner::Points,
                other => return Err(format!("unknown manner {other}").into()),
            },
        })
    }
}
