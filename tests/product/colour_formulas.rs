//! Colours in formulas.

use noisebake::{ColorSpace, Recipe, RecipeBuilder};

use crate::common::builder;
use crate::program::Folder;
use crate::{CPU, distance};

fn bake(builder: RecipeBuilder, formula: &str) -> Vec<f32> {
    CPU.bake(&builder.formula(formula).build().unwrap_or_else(|error| panic!("{error}"))).unwrap()
}

#[test]
fn each_function_of_colours_gives_what_the_manual_says() {
    let cases: [(&str, &[f32]); 24] = [
        ("'#803020'", &[128.0 / 255.0, 48.0 / 255.0, 32.0 / 255.0]),
        ("\"#F03\" # '#fff'", &[1.0, 0.0, 0.2]),
        ("'#ff003333'", &[1.0, 0.0, 0.2, 0.2]),
        ("'#f03f'", &[1.0, 0.0, 0.2, 1.0]),
        ("rgb(x, 0, 1)", &[0.5, 0.0, 1.0]),
        ("rgba('#f033', x)", &[1.0, 0.0, 0.2, 0.5]),
        ("rgb(blue('#f03'), alpha('#f03'), alpha('#f036'))", &[0.2, 1.0, 0.4]),
        ("red('#f03') + green('#f63')", &[1.4]),
        // A number leaves alpha alone, and a colour without an alpha is opaque.
        ("'#f036' * x", &[0.5, 0.0, 0.1, 0.4]),
        ("1 - '#f036'", &[0.0, 1.0, 0.8, 0.4]),
        ("-'#f036'^2", &[-1.0, 0.0, -0.04, 0.4]),
        ("'#f036' * '#fff3'", &[1.0, 0.0, 0.2, 0.08]),
        ("'#f03' + '#030'", &[1.0, 0.2, 0.2]),
        ("mix('#f000', '#00f', x)", &[0.5, 0.0, 0.5, 0.5]),
        ("mix('#f006', 0, x)", &[0.5, 0.0, 0.0, 0.4]),
        ("min('#f636', 0.3, '#fff3')", &[0.3, 0.3, 0.2, 0.2]),
        ("clamp('#f03c', 0.1, 0.5)", &[0.5, 0.1, 0.2, 0.8]),
        ("clamp('#f03c', 0.1, '#6666')", &[0.4, 0.1, 0.2, 0.4]),
        ("warp(rgba(x, y, 0, x), 0.25, 0)", &[0.75, 0.5, 0.0, 0.75]),
        ("ramp(x, 0, '#f00', 2, '#00f0')", &[0.75, 0.0, 0.25, 0.75]),
        ("ramp(x, 0, 0, 0.5, '#f00', 0.5, '#0f0', 1, 1)", &[0.0, 1.0, 0.0]),
        ("ramp(x, -2, '#f00', -1, '#00f')", &[0.0, 0.0, 1.0]),
        ("ramp(x, 0, 3, 2, 7)", &[4.0]),
        // A stop that has moved below the one before makes a jump.
        ("ramp(x, 0, 0, 2, 8, y + 0.1, 5)", &[2.0]),
    ];
    for (formula, expected) in cases {
        let found = bake(builder("size=1"), formula);
        assert!(
            found.len() == expected.len() && distance(&found, expected) < 1e-6,
            "{formula}: {found:?}"
        );
    }
}

#[test]
fn ramp_and_shade_give_what_the_settings_of_those_names_give() {
    for window in ["size=40x24 cells=3,5", "size=32 projection=equirect", "size=12 projection=cube"]
    {
        for (settings, formula) in [
            ("ramp=fire", "ramp(noise, 'Fire')"),
            (
                "ramp=terrain map=shade relief=0.1",
                "min(ramp(noise, 'terrain') * shade(noise, 0.1), 1)",
            ),
        ] {
            let plain = format!("{window} octaves=3");
            let error = distance(
                &crate::bake(&format!("{plain} {settings}")),
                &bake(builder(&plain), formula),
            );
            assert!(error < 5e-6, "{window} {settings}: {error}");
        }
    }
}

#[test]
fn a_colour_is_stored_from_0_to_1_as_srgb_and_its_file_verifies() {
    let recipe = Recipe::builder().formula("'#803020'").build().unwrap();
    assert_eq!((recipe.range(), recipe.color_space()), ([0.0, 1.0].into(), ColorSpace::Srgb));
    let folder = Folder::new();
    folder.write("a.toml", "version = 1\nsize = 32\nformula = \"rgba(ramp(noise, 'fire'), x)\"");
    for file in ["a.png", "a.ktx2 --mips", "a.dds --color-space data", "a.exr --color-space linear"]
    {
        assert_eq!(folder.succeed(&format!("bake a.toml -q -o {file}")).stderr, "");
        folder.succeed(&format!("verify {}", file.split(' ').next().unwrap()));
    }
}

#[test]
fn a_mistake_with_a_colour_has_a_caret_and_names_the_fix() {
    for (formula, carets, fix) in [
        ("sin('#f00')", "    ^^^^^^", "pick a part with red, green, blue or alpha"),
        ("warp(x, 0, clay)", "           ^^^^", "this is a colour"),
        ("rgb(0, clay, 0)", "       ^^^^", "a number is needed"),
        ("red(noise)", "    ^^^^^", "has no parts"),
        (
            "#803020",
            "^^^^^^^",
            "# starts a comment; for a colour, write '#803020' with these quotes",
        ),
        ("mix(#f00, #00f, x)", "    ^^^^", "# starts a comment"),
        ("'#12345'", "^^^^^^^^", "is not a colour"),
        ("x * '#f00", "    ^", "never closed"),
        ("'fire'", "^^^^^^", "write ramp(noise, 'fire')"),
        ("ramp(x, 'lava')", "        ^^^^^^", "terrain, fire"),
        ("ramp(x, 1, clay, 0, clay)", "                 ^", "sort them"),
        ("ramp(x, 0, clay, 1, clay, 2)", "                          ^", "has no colour"),
        ("rgba(1, 1, 1)", "^^^^", "write rgba(r, g, b, a)"),
        ("random()", "^^^^^^", "1 to 3 arguments"),
    ] {
        let builder = Recipe::builder().layer("clay", Recipe::builder().formula("'#832'"));
        let message = builder.formula(formula).build().unwrap_err().to_string();
        let lines: Vec<&str> = message.lines().collect();
        assert!(lines[0].starts_with("--formula: ") && lines[0].contains(fix), "{message}");
        assert_eq!(lines[1..], [format!("    {formula}"), format!("    {carets}")], "{message}");
    }
}

#[test]
fn a_setting_that_needs_numbers_refuses_a_colour() {
    for (settings, words) in [
        ("map=normal", "--map: the formula gives a colour"),
        ("ramp=fire", "use --ramp none"),
        ("normalize=contrast", "use --normalize amplitude"),
        ("invert=true", "use --invert=false"),
        ("g.seed=1", "a channel holds a number"),
        ("formula=cut cut.erode=tint tint.formula='#fff'", "only heights can erode"),
    ] {
        let message =
            builder(&format!("formula='#832'*noise {settings}")).build().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_comment_that_looks_like_a_colour_is_still_a_comment() {
    assert_eq!(bake(builder("size=1"), "1 + #bad idea, isn't it\n 2 #fff"), [3.0]);
}

#[test]
fn the_defaults_of_a_colour_follow_its_formula() {
    let folder = Folder::new();
    folder.succeed("bake --size 8 --tile xy --target unreal --formula rgb(noise,0,0) -o a.png");
    let [colour, heights] = ["", "--formula noise"]
        .map(|flags| folder.succeed(&format!("recipe a.png {flags}")).text());
    assert!(
        colour.contains("sampling = \"center\"") && colour.contains("range = [0.0, 1.0]"),
        "{colour}"
    );
    assert!(
        heights.contains("sampling = \"vertex\"") && heights.contains("range = [-1.0, 1.0]"),
        "{heights}"
    );
}
