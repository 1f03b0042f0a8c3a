//! noisebake inside a wgpu application: on its device, in its buffers and textures, and in its shaders.

use noisebake::wgpu::{self, BufferUsages as Usage};
use noisebake::{
    Baker, Benchmark, Bits, Error, Language, Preset, Recipe, Reference, ShaderExport, Units,
    Verifier, Workload,
};

use crate::common::recipe;
use crate::host::{Application, with_application};

crate::tests![
    buffers_and_textures_get_what_is_baked,
    unsuitable_buffers_and_textures_are_refused,
    exported_wgsl_matches_the_reference,
    texel_differences_of_an_export_in_cells_are_still_one_texel_apart,
    an_export_takes_other_values_for_its_parameters,
    a_cube_texture_samples_as_the_equirect_map_of_the_same_sphere,
    a_lost_device_is_an_error_that_leaves_the_old_file,
    the_benchmark_times_correct_noise_with_both_shaders,
];

fn without_padding(padded: &[u8], pitch: usize, row_bytes: usize) -> Vec<u8> {
    padded.chunks(pitch).flat_map(|row| &row[..row_bytes]).copied().collect()
}

fn buffers_and_textures_get_what_is_baked(like: &Baker) {
    use wgpu::TextureFormat::{R8Unorm, R16Float, R32Float, Rgba8Unorm};
    with_application(like, |application| {
        for (settings, bits) in [
            ("size=63x900", Bits::F32),
            ("size=63x5x3", Bits::U8),
            ("size=99x9 crop=30,2,61x5 formula=noise*x", Bits::F32),
            ("size=140001x2 octaves=1", Bits::U16),
        ] {
            let recipe = recipe(settings);
            let (row_bytes, expected) = (
                recipe.size().width() as usize * bits.bytes(),
                application.streamed(&recipe, bits),
            );
            let pitch = row_bytes.next_multiple_of(4);
            let buffer = application
                .buffer(expected.len() / row_bytes * pitch, Usage::COPY_DST | Usage::COPY_SRC);
            application.baker.bake_to_buffer(&recipe, bits, &buffer).unwrap();
            assert!(
                without_padding(&application.read_buffer(&buffer), pitch, row_bytes) == expected,
                "{settings}"
            );
        }

        let textures = [
            ("size=63x900", R32Float, Bits::F32),
            ("size=63x5x3", R8Unorm, Bits::U8),
            ("size=65x3", R16Float, Bits::Half),
            ("size=99x9x4 crop=30,2,1,61x5x2", R32Float, Bits::F32),
            ("size=65x3 map=normal", Rgba8Unorm, Bits::U8),
        ];
        for (settings, format, bits) in textures {
            let recipe = recipe(settings);
            let texture = application.texture(&recipe, format);
            application.baker.bake_to_texture(&recipe, &texture).unwrap();
            let mut expected = application.streamed(&recipe, bits);
            if format == Rgba8Unorm {
                expected =
                    expected.chunks(3).flat_map(|rgb| [rgb[0], rgb[1], rgb[2], 255]).collect();
            }
            let rows = (texture.height() * texture.depth_or_array_layers()) as usize;
            let padded = application.read(rows * 512, |encoder, buffer| {
                let layout = wgpu::TexelCopyBufferLayout {
                    offset: 0,
                    bytes_per_row: Some(512),
                    rows_per_image: Some(texture.height()),
                };
                encoder.copy_texture_to_buffer(
                    texture.as_image_copy(),
                    wgpu::TexelCopyBufferInfo { buffer, layout },
                    texture.size(),
                );
            });
            assert!(without_padding(&padded, 512, expected.len() / rows) == expected, "{settings}");
        }
    });
}

fn unsuitable_buffers_and_textures_are_refused(like: &Baker) {
    with_application(like, |application| {
        let (image, baker) = (recipe("size=8"), &application.baker);
        let refusals = [
            (
                baker.bake_to_buffer(&image, Bits::F32, &application.buffer(252, Usage::COPY_DST)),
                "needs 256",
            ),
            (
                baker.bake_to_buffer(&image, Bits::F32, &application.buffer(256, Usage::STORAGE)),
                "COPY_DST",
            ),
            (
                like.bake_to_buffer(&image, Bits::F32, &application.buffer(256, Usage::COPY_DST)),
                "from_wgpu",
            ),
            (
                baker.bake_to_texture(
                    &image,
                    &application.texture(&recipe("size=9"), wgpu::TextureFormat::R8Unorm),
                ),
                "measures",
            ),
            (
                baker.bake_to_texture(
                    &image,
                    &application.texture(&image, wgpu::TextureFormat::R8Uint),
                ),
                "R8Uint",
            ),
            (
                baker.bake_to_texture(
                    &recipe("size=8 map=normal"),
                    &application.texture(&image, wgpu::TextureFormat::R8Unorm),
                ),
                "channels",
            ),
        ];
        for (outcome, cause) in refusals {
            let message = outcome.unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    });
}

/// Evaluates the exported function, as a game's own shader would.
fn run_exported(
    application: &Application,
    recipe: &Recipe,
    dims: usize,
    positions: &[[f32; 4]],
) -> Vec<[f32; 4]> {
    let exported =
        String::from_utf8(ShaderExport::new(Language::Wgsl).name("ground").export(recipe).unwrap())
            .unwrap();
    let source = format!(
        "{exported}
        @group(0) @binding(0) var<storage, read_write> points: array<vec4f>;
        // The export must leave common names free.
        struct Sample {{ fade: f32 }}
        fn fade() {{}}
        @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {{
            points[id.x] = vec4(ground(points[id.x].{}){});
        }}",
        &"xyzw"[..dims],
        ", 0.0".repeat(4 - recipe.channels()),
    );
    application.run(&source, positions, &[])
}

fn exported_wgsl_matches_the_reference(like: &Baker) {
    let packed = Preset::CloudVolume.builder().unwrap().octaves(1).build().unwrap();
    let recipes = [
        (recipe("origin=900000000000000,-77 scale=173.3 seed=5"), 2),
        (recipe("dims=1 noise=value ramp=fire"), 1),
        (recipe("size=64x64x64 noise=simplex tile=xyz fractal=ridged"), 3),
        (recipe("warp=1 map=normal octaves=3"), 2),
        (recipe("size=64 octaves=2 map=normal slopes=texel rows=up formula=noise*x"), 2),
        (recipe("size=64 octaves=2 map=normal slopes=texel projection=equirect relief=0.02"), 2),
        (packed, 3),
        (crate::common::island().build().unwrap(), 2),
        (
            recipe(
                "frames=4 octaves=2 formula=warp(noise*x,a/9,t)+warp(a,0.25,1)^2+dy(a)/9 a.octaves=2",
            ),
            3,
        ),
        (recipe("size=64 projection=equirect octaves=3 formula=noise*y+warp(noise,0.25,0,1)"), 2),
    ];
    with_application(like, |application| {
        for (recipe, dims) in &recipes {
            let side = recipe.size().width() as f32;
            let point = |index: u32| {
                [0.754_877, 0.569_84, 0.618_034, 0.0]
                    .map(|step| (index as f32 * step).fract() * side)
            };
            let positions: Vec<[f32; 4]> = (0..200)
                .map(|index| {
                    let frames = recipe.frames().map_or(1.0, |frames| frames as f32 / side);
                    let point =
                        [1.0, 1.0, frames, 1.0].into_iter().zip(point(index)).map(|(a, b)| a * b);
                    let point: Vec<f32> = point.take(*dims).collect();
                    std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0))
                })
                .collect();
            // The docs promise twice the tolerance within the baked window. A formula has none of its own.
            let promised =
                Some(Verifier::new(recipe).tolerance()).filter(|tolerance| tolerance.is_finite());
            let (reference, tolerance) = (Reference::new(recipe), 2.0 * promised.unwrap_or(2e-5));
            for (position, found) in
                positions.iter().zip(run_exported(application, recipe, *dims, &positions))
            {
                let expected = reference.channels(Units::Texels, position.map(f64::from));
                let right = expected
                    .iter()
                    .zip(found)
                    .all(|(expected, found)| (expected - f64::from(found)).abs() <= tolerance);
                assert!(
                    right,
                    "{found:?} is not {expected:?} at {position:?}\n{}",
                    recipe.to_toml()
                );
            }
        }

        // Far from the origin, the error grows by at most 5e-7 a cell.
        let plain = recipe("scale=173.3");
        for cells in [100.0, 10_000.0] {
            let positions: Vec<[f32; 4]> = (0..200)
                .map(|index| {
                    [173.3 * cells - 3.7 * index as f32, -173.3 * cells + index as f32, 0.0, 0.0]
                })
                .collect();
            for (position, found) in
                positions.iter().zip(run_exported(application, &plain, 2, &positions))
            {
                let error = Reference::new(&plain).value(Units::Texels, position.map(f64::from))
                    - f64::from(found[0]);
                assert!(error.abs() <= 5e-7 * f64::from(cells), "{error} at {cells} cells");
            }
        }
    });
}

/// The adapter's own rules for cube maps say which face and texel a direction meets.
fn a_cube_texture_samples_as_the_equirect_map_of_the_same_sphere(like: &Baker) {
    const SOURCE: &str = "
        @group(0) @binding(0) var<storage, read_write> points: array<vec4f>;
        @group(0) @binding(1) var cube: texture_cube<f32>;
        @group(0) @binding(2) var bilinear: sampler;
        @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
            points[id.x] = textureSampleLevel(cube, bilinear, points[id.x].xyz, 0.0);
        }";
    with_application(like, |application| {
        let (device, noise) = (&application.device, "octaves=2 warp=0.3 cells=3");
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: 128, height: 128, depth_or_array_layers: 6 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::R16Float,
            usage: wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
            texture_binding_view_dimension: Some(wgpu::TextureViewDimension::Cube),
        });
        application
            .baker
            .bake_to_texture(&recipe(&format!("projection=cube size=128 {noise}")), &texture)
            .unwrap();
        let view = texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::Cube),
            ..Default::default()
        });
        let linear = wgpu::FilterMode::Linear;
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: linear,
            min_filter: linear,
            ..Default::default()
        });
        let direction = |texel: u16| {
            let [longitude, latitude] =
                [f32::from(texel % 64) - 31.5, 15.5 - f32::from(texel / 64)]
                    .map(|texels| texels * std::f32::consts::PI / 32.0);
            [
                latitude.cos() * longitude.sin(),
                latitude.sin(),
                latitude.cos() * longitude.cos(),
                0.0,
            ]
        };
        let resources =
            [wgpu::BindingResource::TextureView(&view), wgpu::BindingResource::Sampler(&sampler)];
        let sampled =
            application.run(SOURCE, &Vec::from_iter((0..64 * 32).map(direction)), &resources);
        let map = application
            .baker
            .bake(&recipe(&format!("projection=equirect size=64 {noise}")))
            .unwrap();
        // Within half a texel of an edge, the result is the adapter's filtering across two faces, and
        // SwiftShader's is far off there. That the faces meet is tested on their texels.
        let is_on_one_face = |&texel: &u16| {
            let mut parts = direction(texel).map(f32::abs);
            parts.sort_by(f32::total_cmp);
            parts[2] / parts[3] < 127.0 / 128.0
        };
        let inside = (0..64 * 32).filter(is_on_one_face).map(usize::from);
        let errors = Vec::from_iter(inside.map(|texel| (sampled[texel][0] - map[texel]).abs()));
        // A shift by one texel would give a mean near 0.009.
        let (mean, most) = (
            errors.iter().sum::<f32>() / errors.len() as f32,
            crate::common::largest(errors.iter().copied()),
        );
        assert!(
            errors.len() > 2000 && mean < 1e-3 && most < 5e-3,
            "{} {mean} {most}",
            errors.len()
        );
    });
}

fn a_lost_device_is_an_error_that_leaves_the_old_file(like: &Baker) {
    with_application(like, |application| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("noise.png");
        std::fs::write(&path, "old").unwrap();
        let destroy = |_| {
            application.device.destroy();
            std::ops::ControlFlow::Continue(())
        };
        // The device goes after the first slice of the atlas, with the new file begun.
        let outcome = application.baker.save_with(
            &recipe("size=16x9x8 atlas=true"),
            &path,
            noisebake::SaveOptions::default().progress(&destroy),
        );
        assert!(matches!(outcome, Err(Error::Device(_))), "{outcome:?}");
        assert!(matches!(
            application.baker.bake(&recipe("size=8 noise=value")),
            Err(Error::Device(_))
        ));
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    });
}

fn the_benchmark_times_correct_noise_with_both_shaders(baker: &Baker) {
    for &workload in Workload::ALL {
        let measured = Benchmark::new(workload, Some([300, 40].into()))
            .unwrap()
            .runs(1)
            .unwrap()
            .run(baker)
            .unwrap();
        assert_eq!(measured.len(), 2);
        assert!(measured.iter().all(
            |own| own.timer.is_some() && own.kernel_throughput.is_some_and(|speed| speed > 0.0)
        ));
        assert!(
            measured[0]
                .census
                .is_some_and(|census| (census.dispatches, census.plane_bytes) == (1, 0))
        );
        assert!(measured.iter().all(|measured| measured.comparison.passed() && measured.comparison.texels > 10_000), "{workload}");
    }
}

fn an_export_takes_other_values_for_its_parameters(like: &Baker) {
    let with = |parameters: &str| {
        recipe(&format!("octaves=2 {parameters} formula=rgba(clay,max(warp(noise,drift,0),sea))"))
    };
    let exported = ShaderExport::new(Language::Wgsl)
        .name("ground")
        .export(&with("$sea=-1 $clay=#000 $drift=0"));
    let source = String::from_utf8(exported.unwrap()).unwrap()
        + "@group(0) @binding(0) var<storage, read_write> points: array<vec4f>;
        @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
            var parameters = ground_parameters();
            parameters.clay = vec3(1.0, 0.4, 0.2);
            parameters.drift = 0.3;
            points[id.x] = ground_with(points[id.x].xy, parameters);
        }";
    let reference = Reference::new(&with("$sea=-1 $clay=#f63 $drift=0.3"));
    with_application(like, |application| {
        let positions = [[3.0, 700.0, 0.0, 0.0], [512.5, 90.0, 0.0, 0.0]];
        for (position, found) in positions.iter().zip(application.run(&source, &positions, &[])) {
            let expected = reference.channels(Units::Texels, position.map(f64::from));
            let errors = expected
                .iter()
                .zip(found)
                .map(|(expected, found)| (expected - f64::from(found)).abs());
            assert!(crate::common::largest(errors) < 2e-5, "{found:?} is not {expected:?}");
        }
    });
}

fn texel_differences_of_an_export_in_cells_are_still_one_texel_apart(like: &Baker) {
    let recipe = recipe("size=64x32 cells=4 octaves=2 map=normal slopes=texel formula=noise*x");
    let exported = ShaderExport::new(Language::Wgsl).units(Units::Cells).export(&recipe);
    let source = String::from_utf8(exported.unwrap()).unwrap()
        + "@group(0) @binding(0) var<storage, read_write> points: array<vec4f>;
        @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
            points[id.x] = vec4(noisebake(points[id.x].xy), 0.0);
        }";
    with_application(like, |application| {
        let positions = [[0.25, 1.75, 0.0, 0.0], [3.125, 0.5, 0.0, 0.0]];
        for (position, found) in positions.iter().zip(application.run(&source, &positions, &[])) {
            let expected = Reference::new(&recipe).channels(Units::Cells, position.map(f64::from));
            let errors = expected
                .iter()
                .zip(found)
                .map(|(expected, found)| (expected - f64::from(found)).abs());
            assert!(crate::common::largest(errors) < 2e-5, "{found:?} is not {expected:?}");
        }
    });
}
