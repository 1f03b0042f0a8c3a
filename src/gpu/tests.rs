//! Tests that need the GPU engine's private items. Only those that call `some_adapters` use a device.

use std::collections::HashSet;
use std::mem::offset_of;

use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::schedule::{Census, Schedule};
use super::{Destination, Gpu, Work, adapters};
use crate::bench::textbook::{Parameters, TextbookOctave};
use crate::internals::*;
use crate::plan::{Bands, Budget, Coord, Input, Layout, Plan, RasterCoord, Region};
use crate::recipe::{Bits, Normalization, Preset, Recipe, Size, Survey, Units};
use crate::verify::Case;
use crate::wgsl::passes::Passes;
use crate::wgsl::uniforms::{
    Band, Encoding, FieldSettings, FormulaBand, NoiseUniform, OctaveUniform, Packing, RasterAxes,
    Status,
};
use crate::wgsl::{Shader, Tuning};

fn plan(recipe: &Recipe, input: Input, bits: Bits) -> Plan {
    let fields = recipe.graph().fields.iter();
    let fields =
        fields.map(|field| Normalization::fixed(field).unwrap_or(Normalization::stretch(0.0, 1.0)));
    let survey = Survey { fields: fields.collect(), ..Survey::unmeasured(recipe.graph()) };
    Plan::new(recipe, &survey, input, Layout::new(recipe, bits))
}

fn pass_shaders(plan: &Plan, tuning: Tuning) -> Vec<Shader> {
    Passes::new(plan, tuning).list.iter().map(|pass| Shader::of_pass(plan, pass, tuning)).collect()
}

#[test]
fn no_operation_has_a_branch_or_a_loop() {
    use naga::Statement::{If, Loop, Switch};
    for (_, function) in parse(&Shader::ops()).functions.iter() {
        let branches = function
            .body
            .iter()
            .any(|step| matches!(step, If { .. } | Loop { .. } | Switch { .. }));
        assert!(!branches, "{:?}", function.name);
    }
}

#[test]
fn changing_the_numbers_of_a_formula_changes_no_shader() {
    let template = "curve(warp(noise, A, B * x), -1, A, 0, B, 1, C)^A + terrace(B * y, 3, C / 100) / A
        + mix(smin(hills, B, C), C * dx(hills), smoothstep(A, A + 1, land)) + A * B + warp(hills, B, C)";
    let shaders = |[a, b, c]: [&str; 3]| {
        let formula = template.replace('A', a).replace('B', b).replace('C', c);
        let recipe = Preset::Island.builder().unwrap().formula(formula).build().unwrap();
        pass_shaders(&plan(&recipe, Input::Grid, Bits::F32), Tuning::Hardware)
    };
    for numbers in [["0", "0", "0"], ["1", "1", "1"], ["2", "(-1)", "0.5"]] {
        assert!(shaders(numbers) == shaders(["0.3", "7", "12.5"]), "{numbers:?}");
    }
}

#[test]
fn every_dispatch_of_every_preset_can_fill_a_large_gpu() {
    for preset in Preset::ALL {
        let top = preset.builder().unwrap().build().unwrap();
        let size =
            if top.size().depth().is_some() { [4096, 4096, 2].into() } else { Size::from(4096) };
        let top = top.to_builder().size(size).build().unwrap();
        let of = |recipe: &Recipe| plan(&recipe.with_rows_down(), Input::Grid, Bits::U8);
        let mut outputs = top.outputs().map(|name| of(&top.output(name).unwrap()));
        let together = outputs.next().map(|first| first.joined(outputs.collect()));
        for plan in [of(&top)].into_iter().chain(together) {
            let schedule = Schedule::new(&plan, Tuning::Hardware);
            let mut bands = Bands::new(&Region::of(plan.recipe()));
            while let Some(band) = bands.next(schedule.budget()) {
                let fewest = schedule.invocations(&band).min().unwrap();
                assert!(fewest >= 131_072, "{preset}: {fewest} in {band:?}");
            }
        }
    }
}

#[test]
fn the_island_takes_three_dispatches_and_its_sea_skips_the_erosion() {
    let plan = plan(&Preset::Island.builder().unwrap().build().unwrap(), Input::Grid, Bits::F32);
    let census = Census::of(&plan, Tuning::Hardware);
    assert_eq!((census.pipelines, census.dispatches, census.plane_bytes), (3, 3, 88));
    let source = pass_shaders(&plan, Tuning::Hardware)[2].source().unwrap();
    let look_ups = Vec::from_iter(source.lines().filter(|line| line.contains("= look_up(")));
    assert_eq!(look_ups.len(), 4);
    assert!(look_ups.iter().all(|line| !line.contains("true")), "{look_ups:?}");
}

fn parse(shader: &Shader) -> naga::Module {
    let source = shader.source().unwrap();
    naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
}

fn every_shader() -> HashSet<Shader> {
    let mut shaders = HashSet::from([
        Shader::textbook(2, false),
        Shader::textbook(2, true),
        Shader::textbook(3, false),
    ]);
    for case in Case::all().unwrap() {
        for &tuning in Tuning::ALL {
            shaders.extend(pass_shaders(&plan(case.recipe(), Input::Grid, Bits::F32), tuning));
            shaders.extend(Bits::ALL.iter().map(|&bits| {
                Shader::store(plan(case.recipe(), Input::Grid, bits).product(), tuning)
            }));
        }
        shaders.extend(pass_shaders(
            &plan(case.recipe(), Input::Points(Units::Cells), Bits::F32),
            Tuning::Hardware,
        ));
    }
    assert!(shaders.len() > 200);
    shaders
}

/// If `NOISEBAKE_HLSL_FOLDER` is set, this test also writes the HLSL there for `.ci/platforms` to compile.
#[test]
fn every_shader_variant_is_valid_and_translates_for_every_back_end() {
    for (number, shader) in every_shader().into_iter().enumerate() {
        use naga::back::{hlsl, msl, spv};
        let module = shader.module().unwrap();
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
            .validate(&module)
            .unwrap();
        spv::write_vec(&module, &info, &Default::default(), None).unwrap();
        msl::write_string(
            &module,
            &info,
            &msl::Options { lang_version: (2, 0), ..Default::default() },
            &Default::default(),
        )
        .unwrap();
        // These options match wgpu's Direct3D back end, which passes the workgroup count in
        // a constant buffer.
        let special_constants_binding = Some(hlsl::BindTarget { space: 1, ..Default::default() });
        let options = hlsl::Options { special_constants_binding, ..Default::default() };
        let mut text = String::new();
        hlsl::Writer::new(&mut text, &options, &Default::default())
            .write(&module, &info, None)
            .unwrap();
        if let Some(folder) = std::env::var_os("NOISEBAKE_HLSL_FOLDER") {
            std::fs::write(std::path::Path::new(&folder).join(format!("{number}.hlsl")), text)
                .unwrap();
        }
    }
}

macro_rules! assert_layout {
    ($shader:expr, $name:literal, $host:ty: $($member:ident),+) => {
        let module = parse($shader);
        let (_, found) = module.types.iter().find(|(_, found)| found.name.as_deref() == Some($name)).expect($name);
        let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{} is no struct", $name) };
        let members: Vec<_> = members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect();
        assert_eq!(members, [$((stringify!($member), offset_of!($host, $member))),+]);
        assert_eq!(*span as usize, size_of::<$host>(), $name);
    };
}

#[test]
fn host_structs_lie_in_memory_as_the_shaders_declare_them() {
    let plan = plan(&Recipe::builder().build().unwrap(), Input::Grid, Bits::U8);
    let noise = &pass_shaders(&plan, Tuning::Hardware)[0];
    let (store, textbook) =
        (&Shader::store(plan.product(), Tuning::Hardware), &Shader::textbook(2, false));
    assert_layout!(noise, "Octave", OctaveUniform: frequency, period, shift, weight, row_step);
    assert_layout!(noise, "FieldSettings", FieldSettings: basis, warp_depth,
        warp_octaves, first_main_octave, octaves, centre, gain, limit, shape_number);
    assert_layout!(noise, "Noise", NoiseUniform: settings, parts, first_octave, tables_at, columns_at, columns, slices_at, rows_at, row_stride, walks_at);
    assert_layout!(noise, "Band", Band: size, serial, parts, displacement, walk_rows, pitch);
    let formula =
        self::plan(&Recipe::builder().formula("x").build().unwrap(), Input::Grid, Bits::F32);
    assert_layout!(&pass_shaders(&formula, Tuning::Hardware)[0], "FormulaBand", FormulaBand: size, serial, coordinate_stride, pitch, inset, plane_rows, coordinates_at);
    let blurred = self::plan(
        &Recipe::builder().formula("blur(x, 0.1)").build().unwrap(),
        Input::Grid,
        Bits::F32,
    );
    let raster = &pass_shaders(&blurred, Tuning::Hardware)[0];
    assert_layout!(raster, "RasterAxes", RasterAxes: last, period, fold);
    assert_layout!(raster, "RasterCoord", RasterCoord: cell, fraction);
    assert_layout!(noise, "Coord", Coord: cell, fraction);
    assert_layout!(noise, "Status", Status: serial, clamped);

    assert_layout!(store, "Encoding", Encoding: padding, factors, low, scale);
    assert_layout!(store, "Packing", Packing: width, rows, pitch, serial, first_word, words, first_plane, product);
    assert_layout!(textbook, "Octave", TextbookOctave: shift, weight);
    assert_layout!(textbook, "Parameters", Parameters: size, serial, corner, scale, warp_octaves, octaves, series);
}

/// Work that imitates a band killed by a watchdog: the submission completes, but no kernel has run.
struct Dropped;

impl Work for Dropped {
    fn row_bytes(&self, width: u32) -> u64 {
        4 * u64::from(width)
    }

    fn cost(&self) -> u64 {
        1
    }

    fn budget(&self) -> Budget {
        Budget::texels(64)
    }

    fn record(&mut self, _: &mut wgpu::ComputePass<'_>, _: &Region, destination: &Destination) {
        destination.next_serial();
    }
}

/// The available adapters. Having none fails in CI. Elsewhere, the `devices` tests say what to install.
pub(crate) fn some_adapters() -> Vec<wgpu::Adapter> {
    let adapters = adapters().unwrap();
    assert!(!adapters.is_empty() || std::env::var("CI").as_deref() != Ok("true"), "no adapter");
    adapters
}

#[test]
fn a_panic_of_our_own_is_not_taken_for_a_lost_device() {
    for adapter in some_adapters() {
        let gpu = Gpu::open(&adapter, None, 1).unwrap();
        let work = std::panic::AssertUnwindSafe(|| gpu.guarded::<()>(|| panic!("a bug")));
        assert!(std::panic::catch_unwind(work).is_err());
    }
}

#[test]
fn a_band_that_never_ran_and_a_lost_device_are_errors_on_every_adapter() {
    for adapter in some_adapters() {
        let gpu = Gpu::open(&adapter, None, 1).unwrap();
        let fault = || {
            let mut sink = |_: &[u8]| panic!("a band that never ran reached the sink");
            gpu.stream(&mut Dropped, &Region([0..8, 0..8, 0..1, 0..1]), None, Some(&mut sink))
                .unwrap_err()
                .to_string()
        };
        assert!(fault().contains("dropped a band"), "{}", fault());
        gpu.device.destroy();
        assert!(fault().contains("lost"), "{}", fault());
    }
}
