//! What has hurt the users of other noise tools.

use std::collections::HashSet;

use noisebake::{Baker, BakerOptions, Bits, Device, Noise, Reference, Units, Warning};

use crate::common::{bits, crop, recipe};
use crate::{CPU, bake};

fn quantised(baker: &Baker, settings: &str, bits: Bits) -> Vec<u16> {
    let mut levels = Vec::new();
    let collect = |rows: &[u8]| {
        levels.extend(
            rows.chunks(bits.bytes())
                .map(|bytes| u16::from_le_bytes([bytes[0], *bytes.get(1).unwrap_or(&0)])),
        );
        Ok(())
    };
    baker.bake_rows(&recipe(settings), bits, collect).unwrap();
    levels
}

#[test]
fn a_recipe_that_cannot_be_meant_gets_a_warning() {
    let warnings = |settings: &str| recipe(settings).warnings();
    assert_eq!(warnings("size=64 scale=1 sampling=vertex octaves=1"), [Warning::Flat]);
    assert_eq!(warnings("size=64 scale=1 sampling=vertex aligned-octaves=true"), [Warning::Flat]);
    assert_eq!(warnings("size=64 scale=0.5 octaves=1"), [Warning::Flat, Warning::FinerThanTexels]);
    assert_eq!(warnings("size=64 scale=0.7"), [Warning::FinerThanTexels]);
    assert_eq!(warnings("size=1024 scale=2"), [Warning::Repeats { cells: 512.0, period: 256 }]);
    assert_eq!(warnings("target=unity ramp=terrain"), [Warning::Coloured]);
    for fine in [
        "",
        "scale=2 tile=xy table-size=512",
        "scale=2 table-size=512",
        "noise=white",
        "size=64 scale=1 octaves=1",
        "target=unity size=513",
        "target=unreal size=1009",
    ] {
        assert_eq!(warnings(fine), [], "{fine}");
    }
    for engine in ["unity", "unreal"] {
        assert_eq!(
            warnings(&format!("target={engine}")),
            [Warning::HeightmapSize(engine.parse().unwrap())]
        );
    }
}

/// The largest step between two points a hair apart, on either side of each place.
fn largest_jump(
    reference: &Reference,
    units: Units,
    places: impl Iterator<Item = [f64; 3]>,
) -> f64 {
    let jump = |place: [f64; 3]| {
        (reference.value(units, place.map(|part| part + 1e-9))
            - reference.value(units, place.map(|part| part - 1e-9)))
        .abs()
    };
    crate::common::largest(places.map(jump))
}

const CONTINUOUS: [&str; 6] = [
    "",
    "noise=value",
    "noise=simplex",
    "noise=simplex dims=3",
    "noise=cellular feature=f2 distance=manhattan",
    "warp=1",
];

#[test]
fn small_tiles_have_no_seam_at_any_period_or_lacunarity() {
    for kind in CONTINUOUS {
        for (size, cells, lacunarity) in [(16, 6, 2.0), (33, 7, 1.87), (128, 10, 2.5), (64, 1, 3.1)]
        {
            let settings = format!(
                "{kind} size={size} cells={cells} lacunarity={lacunarity} octaves=3 tile=xy sampling=vertex"
            );
            let (tile, span) = (Reference::new(&recipe(&settings)), f64::from(size - 1));
            let along = (0..50).map(|step| f64::from(step) * span / 49.3);
            assert!(
                along.clone().all(|at| (tile.value(Units::Texels, [0.0, at])
                    - tile.value(Units::Texels, [span, at]))
                .abs()
                    < 1e-12),
                "{settings}"
            );
            // The lattice wraps where a cell begins, which the shifts put anywhere in the tile.
            let borders = (0..=cells).map(|cell| f64::from(cell) * span / f64::from(cells));
            assert!(
                largest_jump(
                    &tile,
                    Units::Texels,
                    borders
                        .flat_map(|x| along.clone().flat_map(move |y| [[x, y, 0.0], [y, x, 0.0]]))
                ) < 1e-6,
                "{settings}"
            );
        }
    }
}

#[test]
fn nothing_jumps_where_a_coordinate_changes_sign_or_a_cell_ends() {
    for kind in CONTINUOUS
        .into_iter()
        .chain(["noise=simplex dims=4", "noise=cellular dims=3 feature=f2-f1"])
    {
        let reference = Reference::new(&recipe(&format!("{kind} octaves=1")));
        let places = (-3..=3).flat_map(|border| {
            (0..300).flat_map(move |step| {
                let (border, along) = (f64::from(border), f64::from(step) * 0.173 - 20.0);
                [[border, along, 0.3], [along, border, along / 3.0]]
            })
        });
        assert!(largest_jump(&reference, Units::Cells, places) < 1e-7, "{kind}");
    }
}

#[test]
fn integers_clamp_round_half_up_and_never_wrap() {
    for baker in [&*CPU, &Baker::new(Device::Reference).unwrap()] {
        assert_eq!(
            quantised(baker, "size=2x1 scale=1 sampling=vertex octaves=1", Bits::U16),
            [32768; 2]
        );
        assert_eq!(
            quantised(baker, "size=2x1 scale=1 sampling=vertex octaves=1", Bits::U8),
            [128; 2]
        );
        let settings = "size=64 gain=4 normalize=none";
        for (bits, top) in [(Bits::U8, 255), (Bits::U16, 65535)] {
            let pairs: Vec<_> = bake(settings)
                .into_iter()
                .zip(quantised(baker, settings, bits))
                .filter(|(value, _)| value.abs() > 1.01)
                .collect();
            assert!(
                pairs.len() > 4000
                    && pairs
                        .iter()
                        .all(|&(value, level)| level == if value > 0.0 { top } else { 0 })
            );
        }
    }
}

#[test]
fn every_seed_gives_its_own_image_in_every_kind_of_noise() {
    let seeds = (0..300).chain([1 << 32, 1 << 63, u64::MAX - 1, u64::MAX]);
    for noise in Noise::NAMES {
        let images: HashSet<_> = seeds
            .clone()
            .map(|seed| bits(&bake(&format!("noise={noise} size=8 table-size=256 seed={seed}"))))
            .collect();
        assert_eq!(images.len(), seeds.clone().count(), "{noise}");
    }
    let table = noisebake::Permutation::new(&(0..256).collect::<Vec<_>>()).unwrap();
    let with_table = |seed| {
        CPU.bake(
            &crate::common::builder("size=8")
                .permutation(table.clone())
                .seed(seed)
                .build()
                .unwrap(),
        )
        .unwrap()
    };
    assert_ne!(with_table(0), with_table(1));
}

#[test]
fn white_noise_fills_whole_cells_where_texels_lie_on_the_lattice() {
    let values = bake("noise=white size=300x1 scale=3 sampling=vertex origin=-150,0");
    assert!(values.chunks(3).all(|cell| cell[0] == cell[1] && cell[1] == cell[2]));
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let recipe = recipe("size=700x900 warp=1");
    let with = |threads| {
        bits(
            &Baker::with_options(Device::Cpu, BakerOptions::default().threads(threads))
                .unwrap()
                .bake(&recipe)
                .unwrap(),
        )
    };
    assert!(with(1) == with(7));
}

#[test]
fn rows_up_is_the_same_picture_upside_down() {
    let down = recipe("size=40x300 cells=3");
    let (values, flipped) = (CPU.bake(&down).unwrap(), bake("size=40x300 cells=3 rows=up"));
    assert!((0..300).all(|row| crop(&values, &down, [0, row, 0], [40, 1, 1])
        == crop(&flipped, &down, [0, 299 - row, 0], [40, 1, 1])));
}
