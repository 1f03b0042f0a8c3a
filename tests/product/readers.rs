//! KTX2 and DDS, as other people's readers see them. `.ci/readers.py` has the other formats.

use noisebake::{Bits, Format, Recipe, SaveOptions};

use crate::CPU;
use crate::common::recipe;

/// Each recipe with its stored channels and its mip levels' sizes.
fn textures() -> impl Iterator<Item = (Recipe, Bits, usize, &'static [[u32; 3]])> {
    let shapes: [(&str, usize, &[[u32; 3]]); 4] = [
        ("size=65x3", 1, &[[65, 3, 1]]),
        ("size=5x3 mips=true map=curl strength=0.1", 2, &[[5, 3, 1], [2, 1, 1], [1, 1, 1]]),
        ("size=3x2x9 mips=true", 1, &[[3, 2, 9], [1, 1, 4], [1, 1, 2], [1, 1, 1]]),
        ("size=3x2x2 map=gradient strength=0.1", 4, &[[3, 2, 2]]),
    ];
    shapes.into_iter().flat_map(|(settings, channels, levels)| {
        Bits::ALL
            .iter()
            .map(move |&bits| (recipe(&format!("{settings} bits={bits}")), bits, channels, levels))
    })
}

fn file(recipe: &Recipe, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    CPU.write(recipe, &mut bytes, SaveOptions::default().format(format)).unwrap();
    bytes
}

/// `levels` are as a shader samples them: integers as 0..1.
fn assert_holds_the_bake(recipe: &Recipe, bits: Bits, channels: usize, levels: &[Vec<f32>]) {
    let (scale, bias, step) = match bits {
        Bits::U8 => (2.0, -1.0, 1.01 / 255.0),
        Bits::U16 => (2.0, -1.0, 1.02 / 65535.0),
        Bits::Half => (1.0, 0.0, 2.5e-4),
        _ => (1.0, 0.0, 1e-7),
    };
    let baked = CPU.bake(recipe).unwrap();
    assert_eq!(levels[0].len() / channels, baked.len() / recipe.channels());
    for (stored, baked) in levels[0].chunks(channels).zip(baked.chunks(recipe.channels())) {
        assert!(
            stored
                .iter()
                .zip(baked)
                .all(|(stored, baked)| (stored * scale + bias - baked).abs() <= step),
            "{stored:?} {baked:?}"
        );
    }
    let mean = |values: &[f32], channels: usize| {
        values.iter().step_by(channels).sum::<f32>() / (values.len() / channels) as f32
    };
    assert!(levels.iter().all(|level| {
        (mean(level, channels) * scale + bias - mean(&baked, recipe.channels())).abs() <= step
    }));
}

#[test]
fn the_ktx2_crate_reads_the_baked_values() {
    for (recipe, bits, channels, sizes) in textures() {
        let reader = ktx2::Reader::new(file(&recipe, Format::Ktx2)).unwrap();
        let header = reader.header();
        assert_eq!([header.pixel_width, header.pixel_height, header.pixel_depth.max(1)], sizes[0]);
        assert_eq!(reader.basic_dfd().unwrap().sample_information.len(), channels);
        let format = format!("{:?}", header.format.unwrap());
        let sample = |bytes: &[u8]| match (format.ends_with("UNORM"), bytes) {
            (true, &[byte]) => f32::from(byte) / 255.0,
            (true, &[low, high]) => f32::from(u16::from_le_bytes([low, high])) / 65535.0,
            (false, &[low, high]) => half::f16::from_le_bytes([low, high]).to_f32(),
            _ => f32::from_le_bytes(bytes.try_into().unwrap()),
        };
        let levels: Vec<Vec<f32>> = reader
            .levels()
            .map(|level| level.data.chunks(header.type_size as usize).map(sample).collect())
            .collect();
        assert!(
            levels
                .iter()
                .map(Vec::len)
                .eq(sizes.iter().map(|size| size.iter().product::<u32>() as usize * channels))
        );
        assert_holds_the_bake(&recipe, bits, channels, &levels);
    }
}

#[test]
fn the_dds_crate_reads_the_baked_values() {
    for (recipe, bits, _, sizes) in textures() {
        let mut decoder =
            dds::Decoder::new(std::io::Cursor::new(file(&recipe, Format::Dds))).unwrap();
        let mut level = |&[width, height, depth]: &[u32; 3]| {
            let mut values = vec![0f32; (4 * width * height * depth) as usize];
            for slice in values.chunks_mut((4 * width * height) as usize) {
                let view = dds::ImageViewMut::new(
                    bytemuck::cast_slice_mut(slice),
                    dds::Size::new(width, height),
                    dds::ColorFormat::RGBA_F32,
                );
                decoder.read_surface(view.unwrap()).unwrap();
            }
            values
        };
        assert_holds_the_bake(&recipe, bits, 4, &sizes.iter().map(&mut level).collect::<Vec<_>>());
        assert!(decoder.is_done());
    }
}
