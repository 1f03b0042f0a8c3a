//! The built-in suite of recipes that checks a device. Together they run every kernel and every branch in
//! one.

use super::{Comparison, Verifier};
use crate::bake::Baker;
use crate::error::Result;
use crate::internals::*;
use crate::recipe::{
    Bits, Distance, Fade, Feature, Fractal, Image, Noise, Normalize, Points, Preset, Recipe,
    RecipeBuilder, SplitMix64, Units,
};

/// The size of a case that sets none. It is deliberately no multiple of a workgroup, a walk, a vector or a
/// word.
const IMAGE: &str = "size=131x37";
const POINTS: usize = 1001;

/// Each line is a recipe, as settings on top of [`IMAGE`]. The layer `picture` is an image.
const GRIDS: &str = "
    octaves=6
    octaves=1 seed=1 sampling=vertex
    size=515x259 scale=173.3
    scale=2.7 aligned-octaves=true
    dims=1 warp=1
    dims=3 offset=0,0,7.3
    dims=4 offset=0,0,7.3,-2.6 tile=xy
    size=33x19x11 origin=-40,-7,3
    size=33x19x5 tile=xyz warp=1
    size=17x9x5 frames=3 loop=true warp=0.5
    tile=xy lacunarity=1.93 cells=6,7
    warp=1
    warp=1 tile=xy
    warp=1 warp-depth=3 tile=x
    origin=-999999999999000,1000000000000000 offset=1e13,-1e13 scale=31.7 warp=1
    gradients=diagonals rows=up
    gradients=unit warp=1 tile=xy
    gradients=unit size=33x19x5 dims=4
    table-size=65536 seed=9 origin=100000,0 warp=1 tile=y
    table-size=1024 size=33x19x5 noise=value
    noise=value dims=1
    noise=value warp=1 tile=xy
    noise=value dims=4 offset=0,0,0.3,0.6
    noise=white
    noise=white dims=1 table-size=256 scale=3 sampling=vertex
    noise=white size=33x19x5 table-size=256 cells=7 octaves=2 tile=xyz warp=1
    noise=white dims=4 offset=0,0,5,9 table-size=256
    noise=simplex
    noise=simplex tile=xy warp=1 cells=5,3
    noise=simplex size=33x19x11 tile=xyz
    noise=simplex dims=4 offset=0,0,7.3,-2.6
    noise=simplex dims=3 table-size=4096 seed=3
    noise=cellular tile=xy warp=1 cells=2 octaves=3 jitter=0.7
    noise=cellular size=33x19x5 octaves=2 feature=f2-f1 distance=manhattan tile=xyz
    noise=cellular size=33x19x5 octaves=2 table-size=512
    noise=cellular feature=edge octaves=2 cells=23
    noise=cellular feature=edge octaves=1 jitter=0.9 size=33x19x5 tile=xyz map=gradient
    noise=gabor angle=37 spread=0.3 tile=xy cells=5,2 octaves=3 map=gradient
    noise=gabor angle=-100 spread=1 size=33x19x5 octaves=2 map=gradient
    shape=ridge invert=true
    shape=abs noise=simplex
    shape=terrace:7
    shape=threshold:0.1 warp=1
    map=gradient
    map=gradient dims=1 fade=cubic
    map=gradient size=33x19x5 dims=4 warp=0.5 fractal=hybrid octaves=3
    map=gradient noise=value fade=linear fractal=pingpong warp=0.5 octaves=3
    map=gradient noise=cellular feature=f2-f1 octaves=2
    map=gradient noise=cellular distance=chebyshev octaves=2 size=33x19x5
    map=normal warp=1 warp-depth=2 tile=xy strength=0.3 fractal=ridged octaves=4
    map=normal noise=simplex green=down shape=ridge fractal=billow bits=8
    map=curl gradients=unit
    map=curl size=33x19x5 noise=simplex octaves=3
    map=shade relief=0.1
    map=shade ramp=#0000,#f80,#fff slopes=texel bits=8
    ramp=terrain normalize=contrast
    ramp=#0000,#f80,#fff bits=8
    bits=8 range=-0.2,0.2
    bits=16
    bits=half
    crop=40,9,61x20 rows=up warp=1
    map=normal slopes=texel relief=0.1 rows=up
    map=gradient noise=white scale=5 table-size=256
    formula=(noise+x)*y-noise/(2+x)+abs(noise)^1.5+noise^3+(2+noise)^-2+(1+x)^y+sqrt(x+2)
    formula=exp(3*noise)+log(x+y+0.5)+sin(9*x)*cos(40*noise)+atan2(y-0.5,x-0.5) map=gradient
    formula=min(noise,x,y)+max(noise,0)*length(x,y,noise)+clamp(noise,-0.1,0.2) map=curl
    formula=floor(8*noise)+fract(5*x)+mod(9*noise,-0.7)+step(y,noise) bits=half
    formula=mix(a,b,smoothstep(0.1,-0.1,noise))+remap(a,-1,1,0,x) a.cells=9 b.fractal=ridged map=normal
    formula=smin(a,noise,0.3)+smax(a,y,0.2)+terrace(a,7,0.6)+curve(a,-0.3,0,0,0.1,0.3,1) a.noise=simplex map=gradient
    formula=warp(a*x+warp(noise,0.3,-2),b/9,noise/7) a.warp=1 b.noise=value normalize=minmax
    formula=warp(a,noise/9,0,x) a.dims=3 a.warp=0.5 tile=xy map=normal
    formula=warp(noise,0,t,z/5)+z*slope(a)/20+dz(a)/20 a.octaves=2 size=17x9x5 frames=3
    formula=c/4+dx(floor(9*a))/500 c.formula=a*x c.normalize=contrast c.shape=ridge a.octaves=3
    formula=cell(noise+x,a)+cell(y,warp(b,noise/9,0.1)) a.noise=cellular a.cells=9 b.noise=cellular b.warp=0.5 b.distance=manhattan
    formula=cell(z,a) a.noise=cellular size=33x19x5
    formula=a+random(9*x,floor(4*y)) a.formula=max(noise,0)*x a.normalize=equalize
    projection=equirect warp=0.5 octaves=4
    projection=equirect frames=2 loop=true map=normal slopes=texel octaves=2 size=33 sampling=vertex
    projection=cube size=17 map=normal formula=noise*y+warp(noise,0.2,x) octaves=2
    projection=cube size=17 map=normal normal-space=object octaves=2
    size=82x9 formula=floor(floor(x*82)/41)+floor(sqrt(floor(x*82)))/9+floor(length(3,floor(y*9)))/9
    formula=cut cut.erode=noise cut.octaves=3 octaves=2 tile=x
    r.formula=0.25 g.formula=y b.seed=3 formula=noise*2 bits=8
    formula=picture
    formula=warp(picture,noise,x-2) picture.edge=mirror picture.channel=g map=gradient octaves=2
    formula=warp(picture,0.3,0) picture.filter=linear tile=xy origin=-999999999999000,5 map=normal
    formula=rotate(picture,30) picture.filter=nearest picture.channel=color sampling=vertex
    formula=blur(noise,0.02)+distance(noise)+occlusion(noise,0.1,0.2)/4 octaves=3 tile=x raster=90
    formula=land+lake(land)+sqrt(flow(land)) land.rivers=noise+0.1 land.sea=0 land.lakes=1 land.resolution=90 octaves=2
";

/// Recipes that are sampled at scattered points rather than on their grids, one to a line.
const SAMPLED: &str = "
    warp=1 tile=xy
    dims=4
    noise=simplex dims=3 map=normal
    noise=cellular octaves=2
    formula=warp(noise,a/9,0.5)+sin(x+y) a.cells=3
    formula=warp(picture,noise/9,0) picture.edge=repeat octaves=2
";

/// One recipe of the built-in suite.
pub struct Case {
    name: String,
    verifier: Verifier,
    points: Option<Points>,
}

impl std::fmt::Debug for Case {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Case").field(&self.name).finish()
    }
}

impl Case {
    /// All cases of the built-in suite. A device that passes them runs every kernel correctly.
    pub fn all() -> Result<Vec<Self>> {
        let mut lines: Vec<String> = GRIDS.trim().lines().map(str::to_owned).collect();
        // `GRIDS` covers the default fade, fractal and normalisation. Each enum's list of variants supplies
        // the rest.
        lines.extend(Fade::NAMES[..2].iter().map(|fade| format!("fade={fade}")));
        lines.extend(Fractal::NAMES[1..].iter().map(|fractal| format!("fractal={fractal}")));
        lines
            .extend(Normalize::NAMES[1..].iter().map(|normalize| format!("normalize={normalize}")));
        for noise in Noise::ALL {
            lines.extend(
                noise.dims().map(|dims| format!("noise={noise} dims={dims} octaves=2 size=67x9")),
            );
        }
        for feature in Feature::ALL.iter().filter(|&&feature| feature != Feature::Edge) {
            lines.extend(Distance::ALL.iter().map(|distance| {
                format!("noise=cellular octaves=2 feature={feature} distance={distance}")
            }));
        }
        let mut cases: Vec<Self> = lines
            .iter()
            .map(|line| Self::new(line.trim(), settings(line)?, None))
            .collect::<Result<_>>()?;

        let packed = Preset::CloudVolume.builder()?.size([17, 9, 5]).bits(Bits::U16);
        cases.push(Self::new("preset=cloud-volume size=17x9x5 bits=16", packed, None)?);
        for line in SAMPLED.trim().lines() {
            let builder = settings(line)?;
            let points = scattered(builder.clone().build()?.axes(Units::Texels))?;
            cases.push(Self::new(&format!("{} (points)", line.trim()), builder, Some(points))?);
        }
        Ok(cases)
    }

    fn new(name: &str, builder: RecipeBuilder, points: Option<Points>) -> Result<Self> {
        Ok(Self { name: name.to_owned(), verifier: Verifier::new(&builder.build()?), points })
    }

    /// The case's settings, which serve as its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The recipe that the case bakes.
    pub fn recipe(&self) -> &Recipe {
        &self.verifier.recipe
    }

    /// Checks every texel of this case against one fixed tolerance, in place of the texel's own bound.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        Ok(Self { verifier: self.verifier.with_tolerance(tolerance)?, ..self })
    }

    /// Runs the case on a device, and compares the result with the reference.
    pub fn check(&self, baker: &Baker) -> Result<Comparison> {
        match &self.points {
            Some(points) => self.verifier.check_points(baker, points),
            None => self.verifier.check(baker),
        }
    }
}

fn settings(line: &str) -> Result<RecipeBuilder> {
    let mut pairs =
        [IMAGE].into_iter().chain(line.split_whitespace()).filter_map(|pair| pair.split_once('='));
    let mut builder = Recipe::builder();
    if line.contains("picture") {
        builder = builder.layer("picture", builder_of_picture()?);
    }
    pairs.try_fold(builder, |builder, (name, value)| builder.set(name, value))
}

/// An image layer of random colours.
fn builder_of_picture() -> Result<RecipeBuilder> {
    let mut random = SplitMix64(2);
    let values = Vec::from_iter((0..23 * 14 * 3).map(|_| random.uniform() as f32));
    Ok(Recipe::builder().image(Image::from_f32([23, 14], &values)?))
}

fn scattered(dims: usize) -> Result<Points> {
    let mut random = SplitMix64(1);
    let mut point =
        || [0, 1, 2, 3].map(|axis| if axis < dims { 2e4 * (random.uniform() - 0.5) } else { 0.0 });
    Points::new(Units::Texels, &(0..POINTS).map(|_| point()).collect::<Vec<[f64; 4]>>())
}
