//! Bakes a seamless texture to a file, and a heightmap into memory.

use noisebake::{Axes, Baker, Bits, Device, Points, Preset, Recipe, Sampling, Units};

fn main() -> noisebake::Result<()> {
    let baker = Baker::new(Device::Auto)?;
    let texture = Recipe::builder().size(1024).warp(1.0).tile(Axes::XY).bits(Bits::U16).build()?;
    baker.save(&texture, "texture.png")?;
    println!("baked texture.png on {}", baker.device());

    // The next chunk to the east has the origin [256, 0], and shares this one's last column.
    let chunk =
        Preset::Mountains.builder()?.size(257).scale(400.0).sampling(Sampling::Vertex).build()?;
    let heights: Vec<f32> = baker.bake(&chunk)?;
    let underfoot: Vec<f32> =
        baker.sample(&chunk, &Points::new(Units::Texels, &[[100.0, 40.0], [100.5, 40.25]])?)?;
    println!(
        "texel (100, 40) holds {}; sampled there and nearby: {underfoot:?}",
        heights[40 * 257 + 100]
    );
    Ok(())
}
