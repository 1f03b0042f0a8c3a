//! Random recipes with layers and formulas, as settings without spaces in them.

use proptest::prelude::*;
use proptest::sample::select;

use super::random::{joined, one_of, sometimes};

/// Each `A`, `B` and `C` becomes a formula. These have derivatives everywhere.
pub(crate) const SMOOTH: &[&str] = &[
    "(A+B)",
    "(A-B)",
    "A*B",
    "(-A)",
    "(A/(2+sin(B)))",
    "(A)^2",
    "(A)^3",
    "(1.5+sin(A))^-2",
    "(2+cos(A))^sin(B)",
    "sqrt(1+(A)^2)",
    "exp(sin(A))",
    "log(2+cos(A))",
    "sin(3*A)",
    "atan2(A,2+cos(B))",
    "length(A,B,0.5)",
    "mix(A,B,C)",
    "mix(A,B,smoothstep(0.1,-0.1,C))",
    "smoothstep(sin(A)-2,sin(B)+2,C)",
    "remap(A,-2,2+sin(B),C,1)",
    "smin(A,B,0.4)",
    "smax(A,B,1+sin(C)/2)",
    "curve(A,-1,0,-0.5,0,0,0.6,0.2,0.1,0.7,1,1,1)",
    "terrace(A,5,0.4)",
    "warp(A,B/20,C/20)",
    "warp(A,0.37,-2)",
    "warp(A,0.1,B/20,C/9)",
    "at(A,y+B/20,x)",
    "rotate(A,30+B)",
    "green(mix('#f80',rgb(A,B,0),C))",
    "alpha(warp(rgba(0,0,0,A)*'#1238',0.1,B/20))",
];

/// These have creases, jumps, poles or values that overflow.
pub(crate) const WILD: &[&str] = &[
    "A/B",
    "(A)^(B)",
    "(A)^0.5",
    "(A)^-3",
    "abs(A)",
    "floor(5*A)",
    "fract(3*A)",
    "mod(A,B)",
    "sqrt(A)",
    "exp(A)",
    "log(A)",
    "atan2(A,B)",
    "min(A,B,C)",
    "max(A,0)*B",
    "length(A,B)",
    "clamp(A,B,C)",
    "step(A,B)*C",
    "smoothstep(A,B,C)",
    "remap(A,B,C,0,1)",
    "smin(A,B,C)",
    "terrace(A,3,1)",
    "terrace(A,B,C)",
    "warp(A,B,C)",
    "dx(A)/9",
    "dy(A)/9",
    "dz(A)/9",
    "slope(A)/9",
    "random(3*A,B)",
    "random(floor(4*A),mod(floor(3*B),2),C)",
    "ramp(A,-0.5,B,0,0.3,0,-0.2,0.6+sin(C)/2,1)",
    "red(ramp(A,'fire'))",
    "shade(A,B/9)",
    "cell(A,c)",
    "cell(A,warp(c,B/20,0.1))",
];

/// The layer that `cell` reads in `WILD`, if these formulas need it. A layer that no formula uses is refused.
pub(crate) fn cells_for(formulas: &str) -> &'static str {
    if formulas.contains("cell(") { "c.noise=cellular c.octaves=1" } else { "" }
}

/// A formula of `names` and numbers.
pub(crate) fn formula(
    names: &'static [&'static str],
    forms: Vec<&'static str>,
    depth: u32,
) -> BoxedStrategy<String> {
    let leaf = prop_oneof![
        6 => select(names).prop_map(str::to_owned),
        1 => select(&["0", "1", "(-1)", "2", "0.5", "pi"]).prop_map(str::to_owned),
        1 => (-2.0..2.0).prop_map(|number: f64| format!("({number:.3})")),
    ];
    if depth == 0 {
        return leaf.boxed();
    }
    let inner = formula(names, forms.clone(), depth - 1);
    let part = prop_oneof![1 => leaf, 2 => inner];
    (select(forms), [part.clone(), part.clone(), part])
        .prop_map(|(form, [a, b, c])| form.replace('A', &a).replace('B', &b).replace('C', &c))
        .boxed()
}

/// Settings for a noise layer. They are few, so that an adapter's kernels are shared between cases.
fn layer(name: &'static str, kinds: &'static [&'static str]) -> BoxedStrategy<String> {
    (select(kinds), 1.0..9.0, 1..4u32)
        .prop_map(move |(kind, cells, octaves): (_, f64, u32)| {
            let settings = format!("{kind} cells={cells:.2} octaves={octaves}");
            settings.split(' ').map(|setting| format!("{name}.{setting} ")).collect()
        })
        .boxed()
}

/// Two noises and a formula as layers, under a formula that uses them all.
fn graph(forms: Vec<&'static str>, kinds: &'static [&'static str]) -> BoxedStrategy<String> {
    let inner = formula(&["p", "q", "noise", "x", "y", "(k*p)"], forms.clone(), 2);
    let outer =
        formula(&["p", "q", "f", "f", "noise", "x", "y", "z", "t", "k", "blue(tint)"], forms, 3);
    let formulas = (inner, outer).prop_map(|(inner, outer)| {
        let formulas = format!("f.formula={inner} formula={outer}+p*q*f/9");
        format!("octaves=2 $k=0.37 $tint=#48c {formulas} {}", cells_for(&formulas))
    });
    joined(vec![formulas.boxed(), layer("p", kinds), layer("q", kinds)])
}

pub(crate) fn smooth() -> BoxedStrategy<String> {
    graph(
        SMOOTH.to_vec(),
        &[
            "noise=perlin",
            "noise=simplex",
            "noise=value",
            "noise=gabor angle=40 spread=0.2",
            "warp=0.3",
            "dims=3",
        ],
    )
}

pub(crate) fn any() -> BoxedStrategy<String> {
    let kinds = &[
        "noise=perlin",
        "warp=0.5",
        "noise=cellular",
        "fractal=ridged",
        "noise=white",
        "dims=3",
        "dims=1",
        "shape=threshold:0",
        "noise=gabor spread=1",
        "normalize=equalize",
    ];
    joined(vec![
        graph([SMOOTH, WILD].concat(), kinds),
        sometimes(one_of("f.shape", &["ridge", "abs", "terrace:4", "threshold:0.1"])),
    ])
}

/// A small window of any kind, and any map.
pub(crate) fn window() -> BoxedStrategy<String> {
    joined(vec![
        one_of(
            "size",
            &[
                "23x17",
                "131x3",
                "9x7x4",
                "12x9 frames=3",
                "19 projection=equirect",
                "7 projection=cube",
            ],
        ),
        sometimes(one_of("origin", &["-40,7", "3,-1000"])),
        sometimes(one_of("tile", &["x", "xy"])),
        sometimes(one_of("sampling", &["vertex"])),
        sometimes(one_of("rows", &["up"])),
        sometimes(one_of("map", &["gradient", "normal", "curl", "shade", "gradient slopes=texel"])),
        sometimes(one_of("f.normalize", &["minmax", "equalize"])),
    ])
}
