//! What a person is told about a mistake in a formula or a layer, and the limits on both.

use noisebake::{Language, Recipe, RecipeBuilder, ShaderExport, limits};
use proptest::prelude::*;

use crate::CPU;
use crate::common::builder;
use crate::common::random::check;
use crate::program::Folder;

fn refusal(builder: RecipeBuilder) -> String {
    let error = builder.build().unwrap_err();
    assert!(error.is_bad_input());
    error.to_string()
}

#[test]
fn a_mistake_has_a_caret_under_its_place_and_names_the_fix() {
    for (formula, carets, fix) in [
        ("1 + hils", "    ^^^^", "the nearest is 'hills'"),
        ("2x", "^^", "write 2 * x"),
        ("2 x", "  ^", "an operator is missing"),
        ("x ** 2", "   ^", "x^2"),
        ("0.5f * x", "   ^", "remove the f"),
        ("h = x", "  ^", "make it a layer"),
        ("simplex", "^^^^^^^", "--set simplex.noise=simplex"),
        ("ddx(x)", "^^^", "write dx(f)"),
        ("x % 2", "  ^", "mod("),
        ("x < 2", "  ^", "step("),
        ("x +", "   ^", "add a number or a name"),
        ("x * (1 + y", "    ^", "add a ')'"),
        ("x)", " ^", "closes nothing"),
        ("0,5", " ^", "0.5"),
        ("", "^", "is empty"),
        ("1e99", "^^^^", "1e30"),
        ("abs", "^^^", "write abs(v)"),
        ("hills(x, y)", "^^^^^", "warp(hills, dx, dy)"),
        ("lerp(0, 1, x)", "^^^^", "mix("),
        ("smothstep(0, 1, x)", "^^^^^^^^^", "'smoothstep'"),
        ("1 + mix(0, 1)", "    ^^^", "takes 3 arguments, not 2; write mix(a, b, weight)"),
        ("warp(x, 1)", "^^^^", "3 or 4 arguments"),
        ("min()", "^^^", "2 arguments or more"),
        ("curve(x, 0, 0, y, 1)", "               ^", "constants"),
        ("curve(x, 1, 0, 1, 1)", "               ^", "larger x"),
        ("curve(x, 0, 0, 1, 1, 2)", "                     ^", "no y"),
    ] {
        let message = refusal(Recipe::builder().layer("hills", Recipe::builder()).formula(formula));
        let lines: Vec<&str> = message.lines().collect();
        assert!(lines[0].starts_with("--formula: ") && lines[0].contains(fix), "{message}");
        assert_eq!(lines[1..], [format!("    {formula}"), format!("    {carets}")], "{message}");
    }
}

#[test]
fn a_name_is_suggested_only_if_it_is_near() {
    let with_hills = || Recipe::builder().layer("hills", Recipe::builder());
    let formula = |text: &str| refusal(with_hills().formula(text));
    let key = |name: &str| with_hills().set(name, "1").unwrap_err().to_string();
    let layer = |name: &str| refusal(with_hills().set(&format!("{name}.cells"), "1").unwrap());
    for (message, near) in [
        (formula("image(x)"), None),
        (formula("mountains"), None),
        (formula("q"), None),
        (key("author"), None),
        (layer("sea"), None),
        (formula("sqr(x)"), Some("sqrt")),
        (formula("smooth(0, 1, x)"), Some("smoothstep")),
        (formula("hlils"), Some("hills")),
        (formula("hills2"), Some("hills")),
        (formula("NIOSE"), Some("noise")),
        (key("normalise"), Some("normalize")),
        (key("lacun"), Some("lacunarity")),
        (layer("hill"), Some("hills")),
    ] {
        let suggested =
            message.split("the nearest is '").nth(1).and_then(|rest| rest.split('\'').next());
        assert_eq!(suggested, near, "{message}");
    }
}

#[test]
fn a_mistake_in_a_file_names_its_line_and_its_layer() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        "version = 1\n[layer.land]\nformula = \"\"\"\n1 +\n  2 * shor\"\"\"\n[layer.shore]\n",
    );
    let ended = folder.run("bake a.toml -o a.png");
    let lines: Vec<&str> = ended.stderr.lines().collect();
    assert_eq!(ended.status, Some(2));
    assert!(
        lines[0].starts_with(
            "error: a.toml, line 5: formula: unknown name 'shor'; the nearest is 'shore'"
        ),
        "{lines:?}"
    );
    assert!(lines[0].ends_with("(in [layer.land])"));
    assert_eq!(lines[1..], ["    2 * shor", "        ^^^^"]);
}

#[test]
fn a_faulty_layer_is_refused_even_if_it_is_unused() {
    for (tables, words) in [
        (
            "[layer]\na = 'b'\nb = '1 + c'\nc = 'a'",
            "line 5: formula: a layer cannot depend on itself, as in a -> b -> c -> a",
        ),
        ("[layer.a]\nformula = 'x'\ncells = 3", "line 4: cells: a layer is a noise or a formula"),
        (
            "[layer.a]\nformula = 'x'\nnormalize = 'bound'",
            "line 4: normalize: a formula has no known bound",
        ),
        ("[layer.a]\nsize = 3", "line 3: size: all layers share"),
        ("[layer.a]\njitter = 0.5", "line 3: jitter: it has no effect"),
        ("[layer.a]\n[layer.A]", "line 3: this key is given twice"),
        ("[layer]\na = 1\nformula = 'a'", "line 4: under [layer], this would be a layer"),
        ("formula = \"x +\ny\"", "line 2: formula: it has no closing quote"),
        ("[layer.a]\npreset = 'fire'", "belongs at the top"),
        ("[layer.x]", "line 2: 'x' cannot name a layer"),
        ("[layer.1e5]", "as a number"),
        ("[layer.sea-level]", "letters, digits and _"),
    ] {
        let message = Recipe::from_toml(format!("version = 1\n{tables}")).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    for (settings, words) in [
        ("formula=a a.cells=3 a.formula=x", "a noise or a formula"),
        (
            "formula=a a.jitter=0.5",
            "--set a.jitter: it has no effect without --set a.noise=cellular",
        ),
        ("formula=a a.frames=3", "all layers share"),
        ("map=normal relief=1 strength=1", "give one"),
        ("map=normal slopes=analytic formula=dx(noise)", "use texel"),
        ("size=9 crop=5,0,5x5", "reaches beyond"),
        ("size=9x9x9 crop=0,0,5x5", "X,Y,Z,WxHxD"),
    ] {
        assert!(refusal(builder(settings)).contains(words), "{settings}");
    }
}

/// Layers 1 to `count`, each of which is `formula` with the one before for `@`.
fn chain(count: usize, formula: &str) -> RecipeBuilder {
    let layer = |builder: RecipeBuilder, number: usize| {
        let before = if number == 1 { "noise".into() } else { format!("l{}", number - 1) };
        builder
            .layer(&format!("l{number}"), Recipe::builder().formula(formula.replace('@', &before)))
    };
    (1..=count).fold(builder("size=2 octaves=1"), layer).formula(format!("l{count}"))
}

#[test]
fn each_limit_can_be_reached_and_not_passed() {
    let nested =
        |depth: usize| builder("size=2").formula("sin(".repeat(depth) + "x" + &")".repeat(depth));
    let doubling = "warp(@, 0.1, 0) + warp(@, 0, x)";
    for (within, beyond, words) in [
        (chain(limits::LAYERS, "@ + 1"), chain(limits::LAYERS + 1, "@ + 1"), "limit of 256"),
        (nested(limits::NESTING), nested(limits::NESTING + 1), "limit of 64"),
        (
            chain(limits::NESTING, "warp(@, y, 0)"),
            chain(limits::NESTING + 1, "warp(@, y, 0)"),
            "limit of 64",
        ),
        (chain(12, doubling), chain(13, doubling), "limit of 4096 noises"),
        (chain(3, "dx(@)"), chain(60, "slope(@)"), "limit of"),
        (
            builder("size=2").formula("x+".repeat(60_000) + "x"),
            builder("size=2").formula("x+".repeat(70_000) + "x"),
            "operands",
        ),
    ] {
        // Rust gives a new thread 2 MiB of stack, and this is an eighth of that.
        let work = move || (CPU.bake(&within.build().unwrap()).unwrap(), refusal(beyond));
        let (values, message) =
            std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
        assert!(
            values.iter().all(|value| value.is_finite()) && message.contains(words),
            "{message}"
        );
    }
    for piece in ["(", "x^", "abs(", "x,", "\u{1b}"] {
        for count in [100_000, 1_000_000] {
            assert!(refusal(Recipe::builder().formula(piece.repeat(count))).len() < 500, "{piece}");
        }
    }
}

#[test]
fn any_text_is_a_formula_or_a_clean_error() {
    let tokens = "( ) ( ) , , + - * / ^ # \n 1 .5 1e 1e-3 . x t noise mix( warp( curve( dx( é \u{2212} \u{1b} \" \\";
    let soup = proptest::collection::vec(
        proptest::sample::select(tokens.split(' ').collect::<Vec<_>>()),
        0..9,
    );
    let junk = proptest::collection::vec(any::<char>(), 0..9).prop_map(String::from_iter);
    check(3000, prop_oneof![4 => soup.prop_map(|tokens| tokens.concat()), 1 => junk], |text| {
        match builder("size=1").formula(&text).build() {
            Ok(recipe) => {
                assert!(CPU.bake(&recipe).unwrap()[0].is_finite());
                assert_eq!(Recipe::from_toml(recipe.to_toml()).unwrap(), recipe);
            }
            Err(error) => {
                let message = error.to_string();
                assert!(
                    message.lines().count() == 3
                        && !message.replace('\n', "").contains(char::is_control),
                    "{message}"
                );
            }
        }
    });
}

#[test]
fn names_and_comments_reach_an_exported_shader_only_as_comments() {
    let formula = "discard * main # \\\n+ 1 # */ void evil() {} ??/\n";
    let recipe = builder("discard.octaves=1 main.octaves=1").formula(formula).build().unwrap();
    for &language in Language::ALL.iter().filter(|&&language| language != Language::SpirV) {
        let text = String::from_utf8(ShaderExport::new(language).export(&recipe).unwrap()).unwrap();
        for line in text.lines() {
            let is_typed = ["discard", "main ", "evil"].iter().any(|word| line.contains(word));
            assert!(
                (!is_typed || line.starts_with("//"))
                    && !line.ends_with('\\')
                    && !line.contains("??"),
                "{line}"
            );
        }
    }
}
