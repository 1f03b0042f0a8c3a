//! Layers, `--set` and `--crop`, and how they are stored.

use noisebake::{BakedFile, Channel, Format, Fractal, Recipe, RecipeBuilder, Warning};

use crate::common::random::{check, valid};
use crate::common::{builder, crop, graphs, recipe};
use crate::program::Folder;
use crate::{CPU, bake};

#[test]
fn a_layers_seed_is_the_recipes_plus_the_hash_of_its_name() {
    // The published FNV-1a test vector of "foobar".
    let hash = 0x8594_4171_f739_67e8_u64;
    assert_eq!(
        bake("size=16 formula=FooBar foobar.cells=4"),
        bake(&format!("size=16 seed={hash}"))
    );
    let wrapped = bake(&format!("size=16 seed={} formula=foobar foobar.cells=4", u64::MAX));
    assert_eq!(wrapped, bake(&format!("size=16 seed={}", hash - 1)));
}

#[test]
fn a_layer_inherits_only_the_window() {
    let window = "size=16 sampling=vertex origin=5,6 tile=x frames=2 duration=0.3";
    let layered =
        format!("{window} noise=simplex cells=9 offset=3,3 warp=1 formula=hills hills.seed=0");
    assert_eq!(bake(&layered), bake(window));
}

#[test]
fn the_order_of_layers_means_nothing_and_an_unused_one_is_kept() {
    let tables =
        ["[layer.b]\nformula = 'a * 2'", "[layer.A]\ncells = 3", "[layer.spare]\nnoise = 'white'"];
    let read = |order: [usize; 3]| {
        Recipe::from_toml(format!(
            "version = 1\nformula = 'B'\n{}",
            order.map(|table| tables[table]).join("\n")
        ))
        .unwrap()
    };
    assert_eq!(read([0, 1, 2]), read([2, 1, 0]));
    assert!(read([0, 1, 2]).to_toml().contains("[layer.spare]\nnoise = \"white\""));
    let short =
        "version = 1\nsize = 1\nformula = 'sea + twice'\n[layer]\nsea = 0.25\ntwice = '2 * sea'";
    assert_eq!(CPU.bake(&Recipe::from_toml(short).unwrap()).unwrap(), [0.75]);
}

#[test]
fn the_builder_makes_the_same_recipe_as_the_file() {
    let new = Recipe::builder;
    let built = new()
        .size(1025)
        .sampling(noisebake::Sampling::Vertex)
        .formula(
            "mix(-0.4, 0.05 + 0.2 * hills + inland * (peaks + 1) / 2, smoothstep(-0.1, 0.1, land))",
        )
        .layer("shore", new().cells(3.0).warp(0.5))
        .layer("Hills", new().cells(8.0))
        .layer("peaks", new().fractal(Fractal::Ridged).octaves(8))
        .layer("land", new().formula("0.35 - length(x - 0.5, y - 0.5) + 0.25 * shore"))
        .layer("inland", new().formula("smoothstep(0.1, 0.3, land)"));
    assert_eq!(built.build().unwrap(), crate::common::island().build().unwrap());
}

#[test]
fn set_changes_one_setting_of_a_layer_or_of_a_channel() {
    let island = |name: &str, value: &str| {
        crate::common::island().set(name, value).unwrap().build().unwrap().to_toml()
    };
    assert!(
        island("Peaks.octaves", "5").contains("[layer.peaks]\noctaves = 5\nfractal = \"ridged\"\n")
    );
    assert!(island("layer.shore.scale", "9").contains("[layer.shore]\nscale = 9.0\nwarp = 0.5\n"));
    assert!(island("hills.formula", "0").contains("[layer.hills]\nformula = \"0\"\n\n"));

    assert_eq!(
        recipe("g.seed=3"),
        Recipe::builder().channel(Channel::G, builder("seed=3")).build().unwrap()
    );
    assert_eq!(recipe("a.cells=3 formula=a").channels(), 1);
    assert_eq!(recipe("a.cells=3 formula=a channel.a.invert=true").channels(), 4);
}

#[test]
fn channels_inherit_the_formula_and_read_their_own_noise_in_it() {
    let packed = bake("size=8 formula=2*noise r.seed=1 g.seed=2 b.formula=hills hills.seed=3");
    for (channel, alone) in
        ["seed=1 formula=2*noise", "seed=2 formula=2*noise", "seed=3"].into_iter().enumerate()
    {
        assert!(
            packed.iter().skip(channel).step_by(3).eq(&bake(&format!("size=8 {alone}"))),
            "{alone}"
        );
    }
}

#[test]
fn a_setting_of_a_noise_that_no_formula_uses_is_warned_of() {
    let unused = |settings: &str| {
        let warnings = recipe(&format!("formula=hills hills.cells=3 {settings}")).warnings();
        warnings.iter().filter(|warning| matches!(warning, Warning::NoiseUnused { .. })).count()
    };
    assert_eq!(unused("cells=8 warp=1"), 2);
    assert_eq!(unused("seed=1 invert=true octaves=6 cells=8 map=gradient"), 0);
    assert_eq!(
        Recipe::from_toml(crate::common::island().build().unwrap().to_toml()).unwrap().warnings(),
        []
    );
}

#[test]
fn whatever_else_reaches_nothing_is_warned_of() {
    let told = |settings: &str| {
        recipe(settings).warnings().iter().map(Warning::to_string).collect::<String>()
    };
    assert!(told("formula=x r.formula=y g.formula=noise").contains("--formula has no effect"));
    assert!(told("g.formula=x g.cells=9").contains("--cells has no effect"));
    assert!(told("formula=x r.invert=false g.seed=1").contains("all channels are the same"));
    assert_eq!(
        Recipe::from_toml("version = 1\n[layer.hills]").unwrap().warnings(),
        [Warning::LayersUnused]
    );
}

#[test]
fn a_layer_without_an_axis_for_time_is_still_and_can_be_scrolled() {
    let scrolled = recipe("size=8 tile=xy frames=8 loop=true formula=warp(wall,0,t) wall.dims=2");
    let frames = CPU.bake(&scrolled).unwrap();
    assert!(frames[8..64].iter().zip(&frames[64..]).all(|(a, b)| (a - b).abs() < 1e-5));
    assert_eq!(scrolled.warnings(), []);
}

#[test]
fn a_warning_about_a_layer_names_it() {
    let explained = |formula: &str| {
        let recipe = recipe(&format!("size=64 octaves=1 formula={formula} grit.octaves=9"));
        recipe.warnings().iter().map(|warning| warning.explain(&recipe)).collect::<String>()
    };
    assert!(
        explained("dx(warp(grit,y,0))").starts_with("in the layer grit, octaves that are finer")
    );
    assert!(explained("dx(grit)").contains("use --set grit.octaves=5, or a larger --size"));
    assert_eq!(explained("dx(noise)+grit"), "");
}

#[test]
fn random_graphs_survive_the_round_trip() {
    check(100, valid(vec![graphs::any(), graphs::window()]), |settings| {
        let recipe = recipe(&settings);
        let read = Recipe::from_toml(recipe.to_toml()).unwrap();
        assert_eq!((&read, read.to_toml()), (&recipe, recipe.to_toml()));
    });
    // The top's default duration would not suit this layer.
    let recipe = recipe("frames=9 formula=noise+snow snow.noise=white");
    assert_eq!(Recipe::from_toml(recipe.to_toml()).unwrap(), recipe);
}

#[test]
fn every_format_keeps_layers_formulas_with_any_comment_and_a_crop() {
    let formula = "\n noise * hills # \"é\u{1f30b}\" </metadata> ]]> &amp; \\ \0\t??/\r\n+ x\u{a0}";
    let recipe =
        builder("size=12x7 crop=2,1,8x4 dims=1 hills.dims=1").formula(formula).build().unwrap();
    let folder = Folder::new();
    for &format in Format::ALL {
        let path = folder.path(&format!("file.{format}"));
        CPU.save(&recipe, &path).unwrap();
        let file = BakedFile::open(&path).unwrap();
        assert_eq!(*file.recipe(), recipe, "{format}");
        assert!(
            matches!(format, Format::Jpeg | Format::Svg | Format::Glb)
                || file.verify(None).unwrap().passed(),
            "{format}"
        );
    }
}

#[test]
fn a_crop_of_a_volume_or_of_a_vast_image_bakes_only_that_part() {
    let whole = recipe("size=20x9x7 tile=xyz normalize=minmax");
    let part = whole.to_builder().crop(([3, 2, 1], [9, 4, 5])).build().unwrap();
    assert_eq!(part.size(), [9, 4, 5].into());
    assert_eq!(
        CPU.bake(&part).unwrap(),
        crop(&CPU.bake(&whole).unwrap(), &whole, [3, 2, 1], [9, 4, 5])
    );
    assert_eq!(
        part.to_builder().set("crop", "none").and_then(RecipeBuilder::build).unwrap(),
        whole
    );
    assert_eq!(
        bake("size=16777216 scale=9 crop=16777000,5,4x4"),
        bake("size=4 scale=9 origin=16777000,5")
    );
}

#[test]
fn each_command_takes_layers() {
    let folder = Folder::new();
    let flags = "--preset island --size 65 --set peaks.octaves=3 --set hills.cells=5";
    for command in [
        "bake -o a.exr --crop 9,9,20x20",
        "verify --device cpu",
        "bench --device cpu --runs 1",
        "shader",
    ] {
        let ended = folder.run(&format!("{command} {flags}"));
        assert_eq!(ended.status, Some(0), "{command}: {}", ended.stderr);
    }
    folder.write("table.txt", format!("{:?}", Vec::from_iter(0..256)));
    assert!(
        folder
            .succeed("recipe a.exr --set hills.permutation=table.txt")
            .text()
            .contains(" 254, 255,")
    );
    assert!(folder.run("recipe a.exr").text().contains("[layer.hills]\ncells = 5.0"));
    folder
        .run("bake --preset island --set peeks.octaves=3 -o a.png")
        .assert_failed(2, &["'peaks'"]);
    folder.run("bake --crop 0,0,9x9 --grid 2x2 -o {x}_{y}.png").assert_failed(2, &["--crop none"]);
}

/// A survey reuses the samples of the stretches that it has just measured, but not those of levels that it finds cached.
#[test]
fn a_chain_of_stretches_has_the_levels_that_each_link_gives_alone() {
    let text = "version = 1\nsize = 24\noctaves = 2\nlayer.fine.cells = 9\nlayer.wide.cells = 1
        layer.a = { formula = 'noise + fine', normalize = 'contrast' }
        layer.b = { formula = 'a * a + dx(a) / 9 + warp(a, 0.1, 0)', normalize = 'contrast' }
        layer.c = { formula = 'a + b', normalize = 'equalize' }
        layer.d = { formula = 'b + c', normalize = 'equalize' }
        layer.e = { formula = 'b + d + wide', normalize = 'contrast' }";
    let bake = |baker: &noisebake::Baker, layer: &str| {
        baker
            .bake(&RecipeBuilder::from_toml(text).unwrap().formula(layer).build().unwrap())
            .unwrap()
    };
    let [at_once, link_by_link] =
        [(); 2].map(|()| noisebake::Baker::new(noisebake::Device::Cpu).unwrap());
    let last = ["a", "b", "c", "d", "e"].map(|layer| bake(&link_by_link, layer));
    assert_eq!(bake(&at_once, "e"), last[4]);
}
