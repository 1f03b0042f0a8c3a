//! Recipes, tables and point lists, however people save them.

use noisebake::{Key, Permutation, Points, Preset, Recipe, RecipeBuilder, Units};
use proptest::prelude::*;

use crate::common::random::{check, recipes};
use crate::common::{builder, recipe};

/// The same text as editors and shells on several systems would save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    vec![
        text.into(),
        marked.clone().into(),
        windows.clone().into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        [b"# caf\xe9\n", text.as_bytes()].concat(),
    ]
}

fn refusal(text: &str) -> String {
    Recipe::from_toml(text).unwrap_err().to_string()
}

#[test]
fn a_recipe_means_the_same_however_it_was_saved() {
    let expected = recipe(
        "size=64x32 noise=simplex lacunarity=3 octaves=4 warp=1 warp-depth=2 tile=xy origin=-5,16",
    );
    let texts = [
        "version = 1\nsize = \"64x32\"\nnoise = \"simplex\"\nlacunarity = 3.0\noctaves = 4\nwarp = 1.0\nwarp-depth = 2\ntile = \"xy\"\norigin = [-5, 16]\n",
        "VERSION = 1.0\nSize = [64, 32]\nNOISE = \"Simplex\"\nlacunarity = 3\noctaves = 4.0\nwarp = \"1\"\nwarp_depth = 2\ntile = [\"X\", \"y\"]\norigin = [-5e0, 0x10]\n",
    ];
    for bytes in texts.into_iter().flat_map(savings) {
        assert_eq!(Recipe::from_toml(&bytes).unwrap(), expected);
    }
}

#[test]
fn recipes_survive_the_round_trip() {
    check(300, recipes(), |(_, recipe)| {
        assert_eq!(Recipe::from_toml(recipe.to_toml()).unwrap(), recipe)
    });
    let table = Permutation::new(&(0..512).rev().collect::<Vec<_>>()).unwrap();
    let presets = Preset::ALL.iter().map(|preset| preset.builder().unwrap());
    for builder in presets.chain([
        builder("seed=18446744073709551615 offset=1e-300,-0"),
        builder("").permutation(table),
        builder("ramp=#123,#4567,#fff"),
    ]) {
        let recipe = builder.build().unwrap();
        assert_eq!(Recipe::from_toml(recipe.to_toml()).unwrap(), recipe);
        assert_eq!(recipe.to_builder().build().unwrap(), recipe);
    }
    assert_eq!(
        Recipe::from_toml("version = 1\nseed = 18446744073709551615").unwrap(),
        recipe("seed=18446744073709551615")
    );
}

#[test]
fn a_fault_in_a_recipe_gets_its_line_and_its_fix() {
    let faults = [
        ("version = 1\n\noctavs = 3", "line 3: unknown key 'octavs'; the nearest is 'octaves'"),
        ("version = 1\noctaves = 0", "line 2: octaves: 0 is out of range; use 1 to 32"),
        ("version = 1\ngain = nan", "line 2: gain: 'nan' is not a finite number"),
        ("version = 1\nseed = 1\nSEED = 2", "line 3: this key is given twice"),
        ("version = 1\n[channel.r]\nsize = 8", "line 3: size: all channels share"),
        ("version = 1\n[channel.q]", "line 2: 'q' is not known; use one of r, g, b, a"),
        ("version = 1\n[[layer]]", "line 2: write a layer as a table"),
        ("version = 1\nsize = = 3", "line 2: this is not a TOML recipe"),
        ("blend = 1\nversion = 2", "line 2: this noisebake reads recipes of version 1, not 2"),
        ("", "begins with 'version = 1'"),
        ("version = 1\njitter = 0.5", "line 2: jitter: it has no effect without --noise cellular"),
        (
            "version = 1\n[channel.g]\n\njitter = 0.5",
            "line 4: jitter: it has no effect without --noise cellular (in [channel.g])",
        ),
        (
            "version = 1\n[channel.g]\ngain = 9",
            "line 3: gain: 9.0 is out of range; use -4.0 to 4.0 (in [channel.g])",
        ),
        (
            "version = 1\ndims = 1\n[channel.b]\nnoise = 'simplex'",
            "line 3: dims: simplex noise has 2 to 4",
        ),
        (
            "version = 1\npersistence = 0.4",
            "line 2: unknown key 'persistence'; for persistence, use --gain",
        ),
    ];
    for (text, expected) in faults {
        assert!(refusal(text).contains(expected), "{}", refusal(text));
    }
}

#[test]
fn later_settings_supersede_what_they_contradict() {
    let base = || {
        RecipeBuilder::from_toml(recipe("noise=cellular jitter=0.5 cells=3 ramp=fire").to_toml())
            .unwrap()
    };
    assert_eq!(
        base().set("noise", "perlin").unwrap().scale(9.0).build().unwrap(),
        recipe("scale=9 ramp=fire")
    );
    assert_eq!(base().set("map", "normal").unwrap().build().unwrap().channels(), 3);
    assert_eq!(
        base().size([8, 8, 8]).build().unwrap(),
        recipe("noise=cellular jitter=0.5 cells=3 ramp=fire size=8x8x8")
    );
    assert_eq!(
        recipe("size=513").to_builder().set("target", "unity").unwrap().build().unwrap(),
        recipe("size=513 target=unity sampling=vertex")
    );
}

#[test]
fn what_was_inherited_can_be_undone() {
    let frame = || recipe("frames=8 loop=true frame=3 range=-2,2").to_builder();
    assert_eq!(
        frame().set("frame", "all").unwrap().build().unwrap(),
        recipe("frames=8 loop=true range=-2,2")
    );
    assert_eq!(frame().set("frames", "none").unwrap().build().unwrap(), recipe("range=-2,2"));
    // A range that was chosen for heights must not shrink the normals.
    assert_eq!(frame().set("map", "normal").unwrap().build().unwrap().range(), [-1.0, 1.0].into());
}

#[test]
fn a_combination_that_cannot_work_is_refused_with_the_reason() {
    let refusals = [
        ("noise=simplex dims=1", "2 to 4 dimensions"),
        ("noise=simplex size=8x8x8 frames=4 loop=true", "neither tile nor loop"),
        ("noise=cellular dims=4", "2 or 3 dimensions"),
        ("gradients=diagonals dims=3", "diagonals are 2D"),
        ("noise=simplex fade=linear", "no effect without"),
        ("map=normal shape=terrace:4 slopes=analytic", "no analytic slope"),
        ("map=gradient noise=white slopes=analytic", "no analytic slope"),
        ("map=normal size=8x8x8", "no surface"),
        ("tile=z", "no z axis"),
        ("offset=0,0,1", "--dims 3"),
        ("scale=8 cells=3", "give one"),
        ("scale=1,2,3", "one for each axis"),
        ("frames=4 dims=2", "time axis"),
        ("frames=4 frame=4", "the last is 3"),
        ("octaves=32 lacunarity=9", "use fewer"),
        ("octaves=32 tile=x", "use fewer"),
        ("size=1000000", "limit"),
        ("range=1,-1", "--invert"),
    ];
    for (settings, reason) in refusals {
        let message = builder(settings).build().unwrap_err().to_string();
        assert!(message.starts_with("--") && message.contains(reason), "{settings}: {message}");
    }
    assert!(
        Recipe::builder().gain(f64::NAN).build().is_err()
            && Recipe::builder().offset([f64::INFINITY]).build().is_err()
    );
}

#[test]
fn a_table_reads_the_same_however_it_was_pasted() {
    let entries: Vec<u32> = (0..256).map(|entry| (entry * 77 + 5) % 256).collect();
    let list = |spell: fn(&u32) -> String, between: &str| {
        entries.iter().map(spell).collect::<Vec<_>>().join(between)
    };
    let plain = list(u32::to_string, ", ");
    let texts = [
        list(u32::to_string, "\n"),
        format!(
            "static const uint8_t p2[512] = {{ // 256, twice\n{plain},\n/* again: 2 */ {plain},\n}};\n"
        ),
        format!("const P: [u8; 256] = [{}];\n", list(|entry| format!("0x{entry:02X}u8"), ",")),
        format!(
            "byte[] p = new byte[] {{{}}};\n",
            list(
                |entry| if *entry > 127 { format!("(byte) {entry}") } else { entry.to_string() },
                ", "
            )
        ),
        format!("{{{}}}", list(|entry| format!("(unsigned char){entry}"), ",\n")),
        format!("{{{}}}", list(|entry| format!("static_cast<std::uint8_t>({entry})"), ", ")),
        format!("p := []byte{{{}}}", list(|entry| format!("uint8({entry})"), ", ")),
        format!("[{}]", list(|entry| format!("{entry} as u8"), ", ")),
        format!("val p = byteArrayOf({})", list(|entry| format!("{entry}.toByte()"), ", ")),
        format!("perm = np.array([{plain}, 5], dtype=np.uint8)  # 257\n"),
    ];
    for bytes in texts.iter().flat_map(|text| savings(text)) {
        assert_eq!(Permutation::parse(bytes).unwrap(), Permutation::new(&entries).unwrap());
    }
    let faults = [
        (plain.replace(", 82,", ", 159,"), "159 appears twice"),
        (plain.replace(", 82,", ","), "255 entries"),
        (format!("\n{plain}, x"), "line 2: 'x'"),
    ];
    for (text, reason) in faults {
        assert!(Permutation::parse(text).unwrap_err().to_string().contains(reason), "{reason}");
    }
}

#[test]
fn a_point_list_reads_the_same_however_it_was_saved() {
    let expected = Points::new(Units::Cells, &[[1.5, -2.0], [3.0, 40.25]]).unwrap();
    let texts = [
        "1.5,-2\n3,40.25\n",
        "x,y\n\n1.5, -2\n\n3, 40.25\n,\n",
        "X;Y\n1,5;-2\n3;40,25\n",
        "\"1.5\"\t\"-2\"\n\"3\"\t\"4.025e1\"\n",
        "  1.5  -2\n# a comment\n3 40.25\n",
        "name,y,x\nfoot,-2,1.5\nhand,40.25,3\n",
        "//Y,X,Intensity,R,G,B\n-2,1.5,9,0,0,0\n// a comment\n40.25,3,9,0,0,0\n",
        "// exported at x = 5\n1.5,-2\n3,40.25\n",
        "1.5,-2,oak,3\n3,40.25,elm,4\n",
        "Spawn points\neast,south\n1.5,-2\n3,40.25\n",
        // A label may hold any separator but its own, and that too between quotes.
        "name,x,y\nhill; north,1.5,-2\nb,3,40.25\n",
        "name,x,y\na,1.5,-2\nb|c\td,3,40.25\n",
        "name; note,x,y\n\"hill, \"\"north\"\"\",1.5,-2\n5\" nail,3,40.25\n",
        "name x y\nhill;north 1.5 -2\n\"the bay\" 3 40.25\n",
        "1.5,-2,oak; old\n3,40.25,elm\n",
        "\"1.5,-2\"\n\"3,40.25\"\n",
    ];
    for bytes in texts.into_iter().flat_map(savings) {
        assert_eq!(Points::parse(Units::Cells, bytes).unwrap(), expected);
    }
    let faults = [
        ("1,2\n3\n", "line 2: it has 1 columns"),
        ("1,2\n3,four\n", "line 2: 'four'"),
        ("1,two\n3,4\n", "line 1: 'two'"),
        ("1,2\n#DIV/0!,4\n", "line 2: '#DIV/0!'"),
        ("1,2\n#N/A,4\n", "line 2: '#N/A'"),
        ("nan,1\n", "line 1: 'nan'"),
        ("1,234;5\n", "decimal or thousands"),
        ("1e30,1\n", "out of range"),
        ("1,2,#N/A\n", "line 1: '#N/A'"),
        ("hill; north,1.5,2.25\n3,4\n", "line 1"),
    ];
    for (text, reason) in faults {
        assert!(
            Points::parse(Units::Cells, text).unwrap_err().to_string().contains(reason),
            "{text}"
        );
    }
}

#[test]
fn arbitrary_bytes_give_a_result_or_one_line_of_error() {
    let valid = Preset::CloudVolume.builder().unwrap().build().unwrap().to_toml().into_bytes();
    let damaged = (0..valid.len(), any::<[u8; 2]>())
        .prop_map(move |(at, bytes)| [&valid[..at], &bytes, &valid[at + 1..]].concat());
    let textual = "[-+0-9ex.,;:=#/*\"'\\[\\]{}() \t\r\né]{0,60}".prop_map(String::into_bytes);
    check(3000, prop_oneof![any::<Vec<u8>>(), textual, damaged], |bytes| {
        let errors = [
            Recipe::from_toml(&bytes).err(),
            Permutation::parse(&bytes).err(),
            Points::parse(Units::Texels, &bytes).err(),
        ];
        assert!(
            errors
                .into_iter()
                .flatten()
                .all(|error| error.is_bad_input() && error.to_string().lines().count() == 1)
        );
    });
}

#[test]
fn any_extreme_value_of_any_setting_is_refused_or_bakes_numbers() {
    let extremes = [
        "0",
        "-1",
        "1",
        "1e-320",
        "1e-15",
        "1e-6",
        "0.01",
        "4",
        "-4",
        "100",
        "1000",
        "1e9",
        "1e14",
        "2e15",
        "1e308",
        "1,1,1,1,1",
        "",
        "é",
    ];
    for base in [
        "warp=1 frames=2 tile=xy map=normal",
        "noise=cellular normalize=minmax octaves=2",
        "noise=simplex warp=1 normalize=none fractal=hybrid",
    ] {
        for (key, value) in Key::all().iter().flat_map(|key| extremes.map(|value| (key, value))) {
            let built = builder(&format!("size=5x3 {base}"))
                .inherit()
                .set(key.name(), value)
                .and_then(RecipeBuilder::build);
            let first_seed = built.and_then(|recipe| recipe.each_seed().next().unwrap());
            if let Some(recipe) = first_seed.ok().filter(|recipe| recipe.texels() < 20_000) {
                assert!(
                    crate::CPU.bake(&recipe).unwrap().iter().all(|value| value.is_finite()),
                    "{base} {}={value}",
                    key.name()
                );
                assert_eq!(
                    noisebake::Verifier::new(&recipe).check(&crate::CPU).unwrap().mismatches,
                    0,
                    "{base} {}={value}",
                    key.name()
                );
            }
        }
    }
}

#[test]
fn a_row_below_the_header_is_never_skipped_in_silence() {
    let points = Points::parse(Units::Texels, "name,x,y\nhill,,\nb,3,4\n").unwrap();
    let warning = points.warning(&Recipe::builder().build().unwrap()).unwrap();
    assert!(points.len() == 1 && warning.to_string().starts_with("line 2 has no number"));
}
