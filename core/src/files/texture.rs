//! The mip levels and the channel order of KTX2 and DDS.

use super::sheet::Sheet;

impl Sheet {
    /// The width, height and depth of each mip level, largest first.
    pub fn mip_sizes(&self) -> Vec<[u32; 3]> {
        let halved = |size: &[u32; 3]| {
            (self.has_mips() && *size != [1; 3]).then(|| size.map(|side| (side / 2).max(1)))
        };
        std::iter::successors(Some([self.width, self.height, self.depth.unwrap_or(1)]), halved)
            .collect()
    }

    /// The bytes of one face of a mip level of this size.
    pub fn level_bytes(&self, size: [u32; 3]) -> u64 {
        size.into_iter().map(u64::from).product::<u64>() * self.layout.texel_bytes() as u64
    }

    /// If the file is a legacy DDS, converts 8-bit RGBA texels to BGRA, and repeats a single channel as grey.
    pub fn to_file_order(&self, bytes: &mut [u8]) {
        if self.is_bgra() && self.recipe.channels() == 1 {
            bytes
                .as_chunks_mut()
                .0
                .iter_mut()
                .for_each(|[grey, green, red, _]| (*green, *red) = (*grey, *grey));
        }
        self.swap_red_and_blue(bytes);
    }

    /// Turns the texels of a legacy DDS into RGBA, or back. Those of other files stay as they are.
    pub fn swap_red_and_blue(&self, bytes: &mut [u8]) {
        if self.is_bgra() {
            bytes.as_chunks_mut::<4>().0.iter_mut().for_each(|texel| texel.swap(0, 2));
        }
    }
}
