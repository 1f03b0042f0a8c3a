//! Where the texels of a sphere lie, and how its faces are stored.

use std::f64::consts::{PI, TAU};

use noisebake::{BakedFile, Face, Reference, Sampler, Units};

use crate::common::{bits, builder, recipe};
use crate::program::Folder;
use crate::{CPU, bake, distance};

const POINT: &str = "r.formula=x g.formula=y b.formula=z";

fn direction(u: f64, v: f64) -> [f64; 3] {
    let (longitude, latitude) = (TAU * u - PI, PI / 2.0 - PI * v);
    [latitude.cos() * longitude.sin(), latitude.sin(), latitude.cos() * longitude.cos()]
}

#[test]
fn an_equirect_map_samples_3d_noise_on_a_sphere_whose_diameter_the_cells_count() {
    let noise = "seed=4 warp=0.5 offset=1e9,2,3";
    let (values, space) = (
        bake(&format!("projection=equirect size=16 cells=5 {noise}")),
        recipe(&format!("size=1x1x1 {noise}")),
    );
    assert_eq!(values.len(), 16 * 8);
    for (texel, value) in (0..).zip(values) {
        let point =
            direction((f64::from(texel % 16) + 0.5) / 16.0, (f64::from(texel / 16) + 0.5) / 8.0);
        let expected = Reference::new(&space).value(Units::Cells, point.map(|part| 2.5 * part));
        assert!((expected - f64::from(value)).abs() < 2e-5);
    }
}

#[test]
fn a_texel_lies_within_a_fiftieth_of_its_width_of_its_place_up_to_262144_texels() {
    const WIDTH: f64 = 262_144.0;
    for (left, top) in [(0, 0), (1000, 65_000), (100_000, 30_000), (258_000, 131_000)] {
        let points =
            bake(&format!("projection=equirect size=262144 crop={left},{top},4096x64 {POINT}"));
        for (texel, found) in (0..).zip(points.chunks(3)) {
            let [i, j] =
                [left + texel % 4096, top + texel / 4096].map(|index| f64::from(index) + 0.5);
            let errors = direction(i / WIDTH, 2.0 * j / WIDTH)
                .into_iter()
                .zip(found)
                .map(|(a, &b)| a - f64::from(b));
            assert!(errors.fold(0.0, f64::hypot) < TAU / WIDTH / 50.0);
        }
    }
}

#[test]
fn there_is_no_seam_and_a_pole_is_one_point_under_warps_and_in_animation() {
    let settings =
        "sampling=vertex frames=2 warp=1 octaves=3 formula=warp(noise,y/3,a/5,t) a.octaves=2";
    for frame in bake(&format!("projection=equirect size=33 {settings}")).chunks(33 * 17) {
        assert!(frame.chunks(33).all(|row| (row[0] - row[32]).abs() < 2e-5));
        assert!(
            [&frame[..33], &frame[33 * 16..]]
                .iter()
                .all(|pole| distance(pole, &[pole[0]; 33]) < 2e-5)
        );
    }
    // Each texel on a cube's edge has a twin on another face.
    let (points, values) = (
        bake(&format!("projection=cube size=5 sampling=vertex {POINT}")),
        bake(&format!("projection=cube size=5 {settings} frame=1")),
    );
    let points: Vec<&[f32]> = points.chunks(3).collect();
    let twins = (0..150)
        .flat_map(|a| (0..a).map(move |b| (a, b)))
        .filter(|&(a, b)| distance(points[a], points[b]) < 1e-6);
    let differences: Vec<f32> = twins.map(|(a, b)| (values[a] - values[b]).abs()).collect();
    assert_eq!(differences.len(), 12 * 3 + 8 * 3);
    assert!(differences.iter().all(|&difference| difference < 2e-5));
}

#[test]
fn slopes_run_to_the_right_and_down_the_image_and_are_per_equator_under_a_relief() {
    for (projection, width) in [("equirect size=512", 512), ("cube size=128", 128)] {
        let sphere = format!("projection={projection} octaves=1 cells=1,1.5,1");
        let (heights, points) = (bake(&sphere), bake(&format!("{sphere} {POINT}")));
        for slopes in ["analytic", "texel"] {
            let gradients = bake(&format!("{sphere} map=gradient relief=1 slopes={slopes}"));
            let inside = |texel: &usize| {
                (1..width - 1).contains(&(texel % width))
                    && (9..119).contains(&(texel / width % 128))
            };
            for texel in (0..heights.len()).step_by(37).filter(inside) {
                for (axis, step) in [1, width].into_iter().enumerate() {
                    let (a, b) = (texel + step, texel - step);
                    let run = (0..3)
                        .map(|part| points[3 * a + part] - points[3 * b + part])
                        .fold(0.0, f32::hypot);
                    let slope = gradients[2 * texel + axis] / std::f32::consts::TAU;
                    assert!(
                        (slope - (heights[a] - heights[b]) / run).abs() < 5e-3,
                        "{projection} {slopes} {texel}"
                    );
                }
            }
        }
    }
    let slopes = bake("projection=equirect size=4x6 formula=slope(y)/(2*pi)-length(x,z)");
    assert!(distance(&slopes, &[0.0; 24]) < 1e-6);
}

#[test]
fn contrast_is_the_same_in_both_projections_and_a_part_has_the_bits_of_the_whole() {
    let planet = "formula=noise+y normalize=contrast sampling=vertex";
    // The middle of the map is that of the face +Z.
    let middles = [
        bake(&format!("projection=equirect size=5 {planet}"))[7],
        bake(&format!("projection=cube size=3 {planet} face=pz"))[4],
    ];
    assert!((middles[0] - middles[1]).abs() < 2e-5);
    let whole = bake("projection=cube size=4 normalize=minmax");
    assert!(
        bits(&bake("projection=cube size=4 normalize=minmax face=ny crop=0,1,4x2"))
            == bits(&whole[52..60])
    );
    let sampler = Sampler::new(&recipe("projection=cube size=4 normalize=minmax")).unwrap();
    assert!((sampler.at([1.0, 2.0, 5.0]) - whole[89]).abs() < 2e-5);
    assert!(sampler.fill([4, 0], &mut [0.0; 96]).is_err());
}

#[test]
fn one_number_is_the_width_and_survives_a_change_of_projection() {
    assert_eq!(recipe("projection=equirect size=64").size(), [64, 32].into());
    assert_eq!(recipe("projection=equirect size=64x64").size(), 64.into());
    assert_ne!(recipe("projection=equirect size=64"), recipe("projection=equirect size=64x64"));
    let folder = Folder::new();
    folder.succeed("bake --size 8 --device cpu -o flat.png");
    folder.succeed("bake flat.png --projection equirect --device cpu -o map.png");
    folder.succeed("bake map.png --projection cube --device cpu -o cube.npy");
    let size = |name: &str| BakedFile::open(folder.path(name)).unwrap().recipe().size();
    assert_eq!([size("map.png"), size("cube.npy")], [[8, 4].into(), 8.into()]);
    assert!(String::from_utf8_lossy(&folder.read("cube.npy")).contains("(6, 8, 8)"));
}

#[test]
fn faces_go_into_files_of_their_own() {
    let folder = Folder::new();
    folder.succeed("bake --projection cube --size 4 --cells 1 --device cpu -o {face}.f32");
    for (face, expected) in
        Face::NAMES.iter().zip(bake("projection=cube size=4 cells=1").chunks(16))
    {
        assert_eq!(folder.read(&format!("{face}.f32")), bytemuck::cast_slice::<f32, u8>(expected));
    }
}

#[test]
fn outside_readers_find_each_face_and_its_mips() {
    let cube = recipe("projection=cube size=4 cells=1 mips=true bits=32");
    let (folder, faces) = (Folder::new(), CPU.bake(&cube).unwrap());
    let expect = |face: usize, level: usize, found: &[f32]| {
        let texels = &faces[16 * face..][..16];
        let mean = |values: &[f32]| values.iter().sum::<f32>() / values.len() as f32;
        assert_eq!(found.len(), 16 >> (2 * level));
        assert!((mean(found) - mean(texels)).abs() < 1e-6 && (level > 0 || found == texels));
    };
    for name in ["a.ktx2", "a.dds"] {
        CPU.save(&cube, folder.path(name)).unwrap();
    }
    let reader = ktx2::Reader::new(folder.read("a.ktx2")).unwrap();
    assert_eq!(
        (reader.header().face_count, reader.header().pixel_depth, reader.levels().len()),
        (6, 0, 3)
    );
    for (level, stored) in reader.levels().enumerate() {
        let values: Vec<f32> = bytemuck::pod_collect_to_vec(stored.data);
        values
            .chunks(values.len() / 6)
            .enumerate()
            .for_each(|(face, found)| expect(face, level, found));
    }
    let mut decoder = dds::Decoder::new(std::io::Cursor::new(folder.read("a.dds"))).unwrap();
    assert!(decoder.layout().is_cube_map());
    for (face, level) in (0..6).flat_map(|face| (0..3).map(move |level| (face, level))) {
        let (mut found, side) = (vec![0f32; 16 >> (2 * level)], 4 >> level);
        let view = dds::ImageViewMut::new(
            bytemuck::cast_slice_mut(&mut found),
            dds::Size::new(side, side),
            dds::ColorFormat::GRAYSCALE_F32,
        );
        decoder.read_surface(view.unwrap()).unwrap();
        expect(face, level, &found);
    }
    assert!(decoder.is_done());

    // A DDS ends with the last face's smallest mip, and a KTX2 with that face itself.
    for name in ["a.ktx2", "a.dds"] {
        folder.succeed(&format!("verify {name}"));
        let mut bytes = folder.read(name);
        *bytes.last_mut().unwrap() ^= 0x80;
        folder.write(name, bytes);
        assert_eq!(folder.run(&format!("verify {name}")).status, Some(1));
    }
}

#[test]
fn what_makes_no_sense_gets_one_line_before_any_work() {
    let folder = Folder::new();
    for (flags, word) in [
        ("equirect --tile x -o a.png", "no edges"),
        ("cube --size 8x4 -o a.ktx2", "square"),
        ("cube --size 8x8x8 -o a.npy", "surface"),
        ("equirect --origin 5 -o a.png", "--crop"),
        ("equirect --grid 2x2 -o {x}_{y}.png", "--crop"),
        ("equirect --dims 2 -o a.png", "3D"),
        ("equirect --face px -o a.png", "--projection cube"),
        ("cube -o a.png", "{face}"),
        ("cube --crop 0,0,4x4 -o a.dds", "whole faces"),
        ("cube --rows up -o a.ktx2", "rows down"),
    ] {
        folder.run(&format!("bake --projection {flags}")).assert_failed(2, &[word]);
    }
    assert!(folder.names().is_empty());
    folder
        .run_with_input("sample --projection equirect --frames 4", "1,2,3")
        .assert_failed(2, &["x,y,0,frame"]);
    assert!(builder("projection=cube frames=2 noise=cellular").build().is_err());
}

#[test]
fn points_that_leave_out_the_face_or_frame_that_was_meant_get_a_warning() {
    let warns = |flags: &str, points: &str| {
        Folder::new()
            .run_with_input(&format!("sample {flags}"), points)
            .stderr
            .contains("all points lie in")
    };
    assert!(
        warns("--projection cube", "x,y,face\n3,5,2")
            && warns("--projection cube --face py", "3,5")
    );
    assert!(warns("--frames 3", "x,y,frame\n3,5,2") && warns("--frames 3 --frame 2", "3,5"));
    assert!(!warns("--projection cube --face py", "3,5,2") && !warns("--frames 3", "3,5"));
}

#[test]
fn a_cubes_normals_tilt_as_much_as_the_relief_does_on_every_face() {
    // The slope of y is cos(latitude) a radius, and the relief counts the equator.
    for slopes in ["analytic", "texel"] {
        let normals = bake(&format!(
            "projection=cube size=128 formula=y map=normal relief=0.1 slopes={slopes}"
        ));
        let tilts = Vec::from_iter(
            normals.chunks(3).map(|normal| normal[0].hypot(normal[1]).atan2(normal[2])),
        );
        let heights = bake("projection=cube size=128 formula=y");
        let expected = Vec::from_iter(
            heights.iter().map(|y| (0.1 * TAU as f32 * (1.0 - y * y).sqrt()).atan()),
        );
        assert!(distance(&tilts, &expected) < 1e-4, "{slopes}");
        assert!((tilts[0].to_degrees() - 27.2).abs() < 0.05);
    }
}

#[test]
fn object_normals_lean_away_from_the_slope_and_are_the_tangent_ones_in_their_frame() {
    for projection in ["equirect", "cube"] {
        let sphere = format!("projection={projection} size=16");
        let points = bake(&format!("{sphere} {POINT}"));
        let expected = points.chunks(3).flat_map(|point| {
            let uphill =
                [0.0, 1.0, 0.0].into_iter().zip(point).map(|(up, part)| up - point[1] * part);
            let normal = Vec::from_iter(
                point.iter().zip(uphill).map(|(part, up)| part - 0.1 * TAU as f32 * up),
            );
            let length = normal.iter().map(|part| part * part).sum::<f32>().sqrt();
            normal.into_iter().map(move |part| part / length)
        });
        let found = bake(&format!("{sphere} formula=y map=normal relief=0.1 normal-space=object"));
        assert!(distance(&found, &Vec::from_iter(expected)) < 2e-6, "{projection}");
    }
    // On the face +z, right runs towards +x, and green points up the picture.
    let face = "projection=cube face=pz size=16 octaves=2";
    let [points, tangent, object] = [POINT, "map=normal", "map=normal normal-space=object"]
        .map(|map| bake(&format!("{face} {map}")));
    let turned = points.chunks(3).zip(tangent.chunks(3)).flat_map(|(out, normal)| {
        let right = [0, 1, 2].map(|axis| {
            (f32::from(axis == 0) - out[0] * out[axis]) / (1.0 - out[0] * out[0]).sqrt()
        });
        let up = [[1, 2], [2, 0], [0, 1]].map(|[a, b]| out[a] * right[b] - out[b] * right[a]);
        [0, 1, 2].map(|axis| normal[0] * right[axis] + normal[1] * up[axis] + normal[2] * out[axis])
    });
    assert!(distance(&Vec::from_iter(turned), &object) < 1e-5);
    assert!(builder("map=normal normal-space=object").build().is_err());
}
