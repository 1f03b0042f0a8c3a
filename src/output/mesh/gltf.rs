//! Writes a mesh and its material as binary glTF 2.0.
//!
//! The JSON is written by hand, because the library links no JSON crate.

use bytemuck::cast_slice;

use super::geometry::Geometry;
use crate::error::{Error, Result};
use crate::files::glb::BEFORE_RECIPE;
use crate::internals::*;
use crate::output::codecs::codec::Out;
use crate::recipe::MaterialMap;

/// The specification's codes, which are OpenGL's.
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
/// A sampler with linear filters and mips, which clamps to the edge.
const SAMPLER: &str = r#"{"magFilter":9729,"minFilter":9987,"wrapS":33071,"wrapT":33071}"#;

/// One map of the material, as a PNG file.
pub(super) struct Texture {
    pub(super) map: MaterialMap,
    pub(super) has_alpha: bool,
    pub(super) png: Vec<u8>,
}

/// The binary chunk, and the JSON that describes its parts.
#[derive(Default)]
struct Buffer<'a> {
    parts: Vec<&'a [u8]>,
    bytes: usize,
    views: Vec<String>,
    accessors: Vec<String>,
}

impl<'a> Buffer<'a> {
    /// Adds a part, and returns the index of its view.
    fn view(&mut self, part: &'a [u8], target: Option<u32>) -> usize {
        let (start, length) = (self.bytes, part.len());
        let target = target.map(|code| format!(r#","target":{code}"#)).unwrap_or_default();
        self.views
            .push(format!(r#"{{"buffer":0,"byteOffset":{start},"byteLength":{length}{target}}}"#));
        self.parts.push(part);
        self.bytes += length.next_multiple_of(4);
        self.views.len() - 1
    }

    /// Adds a vertex attribute with its bounds, and returns the member that names it.
    fn attribute<const N: usize>(&mut self, name: &str, values: &'a [[f32; N]]) -> String {
        let (view, count) = (self.view(cast_slice(values), Some(ARRAY_BUFFER)), values.len());
        let [min, max] = [f32::min, f32::max].map(|pick| {
            let along = |axis: usize| values.iter().map(|own| own[axis]).reduce(pick);
            // As f64, the digits give a reader the very f32.
            Vec::from_iter((0..N).filter_map(along).map(f64::from))
        });
        self.accessors.push(format!(
            r#"{{"bufferView":{view},"componentType":{FLOAT},"count":{count},"type":"VEC{N}","min":{min:?},"max":{max:?}}}"#
        ));
        format!(r#""{name}":{}"#, self.accessors.len() - 1)
    }

    /// Adds this `count` of indices of the type with this `code`, and returns the index of their accessor.
    fn indices(&mut self, bytes: &'a [u8], code: u32, count: usize) -> usize {
        let view = self.view(bytes, Some(ELEMENT_ARRAY_BUFFER));
        self.accessors.push(format!(
            r#"{{"bufferView":{view},"componentType":{code},"count":{count},"type":"SCALAR"}}"#
        ));
        self.accessors.len() - 1
    }
}

fn escaped(text: &str) -> String {
    let mut json = String::new();
    for letter in text.chars() {
        match letter {
            '"' | '\\' => json.extend(['\\', letter]),
            '\n' => json += "\\n",
            ..' ' => json += &format!("\\u{:04x}", u32::from(letter)),
            _ => json.push(letter),
        }
    }
    json
}

/// The material. Without an ORM map, it is rough and not a metal.
fn material(textures: &[Texture]) -> String {
    let (mut shading, mut others) = (Vec::<String>::new(), String::new());
    for (index, texture) in textures.iter().enumerate() {
        let member = |name: &str| format!(r#""{name}Texture":{{"index":{index}}}"#);
        match texture.map {
            MaterialMap::Color => {
                shading.push(member("baseColor"));
                others += if texture.has_alpha { r#","alphaMode":"BLEND""# } else { "" };
            }
            MaterialMap::Normal => others += &format!(",{}", member("normal")),
            MaterialMap::Orm => {
                shading.push(member("metallicRoughness"));
                others += &format!(",{}", member("occlusion"));
            }
        }
    }
    if textures.iter().all(|texture| texture.map != MaterialMap::Orm) {
        shading.push(r#""metallicFactor":0"#.into());
    }
    format!(r#"{{"name":"terrain","pbrMetallicRoughness":{{{}}}{others}}}"#, shading.join(","))
}

pub(super) fn write(
    recipe_text: &str,
    geometry: &Geometry,
    textures: &[Texture],
    out: &mut dyn Out,
) -> Result<()> {
    let corners = geometry.triangles.as_flattened();
    // The largest index of a type is reserved, to restart a strip.
    let short_corners = (geometry.positions.len() <= usize::from(u16::MAX))
        .then(|| Vec::from_iter(corners.iter().map(|&corner| corner as u16)));

    let mut buffer = Buffer::default();
    let mut attributes = vec![
        buffer.attribute("POSITION", &geometry.positions),
        buffer.attribute("NORMAL", &geometry.normals),
        buffer.attribute("TEXCOORD_0", &geometry.texture_coordinates),
    ];
    if !geometry.tangents.is_empty() {
        attributes.push(buffer.attribute("TANGENT", &geometry.tangents));
    }
    let indices = match &short_corners {
        Some(short) => buffer.indices(cast_slice(short), UNSIGNED_SHORT, corners.len()),
        None => buffer.indices(cast_slice(corners), UNSIGNED_INT, corners.len()),
    };
    let images = Vec::from_iter(textures.iter().map(|Texture { map, png, .. }| {
        let (name, view) = (map.name(), buffer.view(png, None));
        format!(r#"{{"name":"{name}","mimeType":"image/png","bufferView":{view}}}"#)
    }));

    let ([x, z], attributes) = (geometry.translation, attributes.join(","));
    let primitive =
        format!(r#"{{"attributes":{{{attributes}}},"indices":{indices},"material":0}}"#);
    let sampled = (0..images.len()).map(|image| format!(r#"{{"sampler":0,"source":{image}}}"#));
    let lists: [(&str, Vec<String>); 10] = [
        ("scenes", vec![r#"{"nodes":[0]}"#.into()]),
        ("nodes", vec![format!(r#"{{"name":"terrain","mesh":0,"translation":[{x},0,{z}]}}"#)]),
        ("meshes", vec![format!(r#"{{"name":"terrain","primitives":[{primitive}]}}"#)]),
        ("materials", vec![material(textures)]),
        ("samplers", images.first().map(|_| SAMPLER.into()).into_iter().collect()),
        ("textures", sampled.collect()),
        ("images", images),
        ("accessors", buffer.accessors),
        ("bufferViews", buffer.views),
        ("buffers", vec![format!(r#"{{"byteLength":{}}}"#, buffer.bytes)]),
    ];
    let mut json = format!(r#"{BEFORE_RECIPE}{}"}}}},"scene":0"#, escaped(recipe_text));
    for (name, list) in lists.iter().filter(|(_, list)| !list.is_empty()) {
        json += &format!(r#","{name}":[{}]"#, list.join(","));
    }
    json += "}";
    json += &" ".repeat(json.len().next_multiple_of(4) - json.len());
    write_chunks(&json, &buffer.parts, buffer.bytes, out)
}

/// Writes the header, the JSON chunk and the binary chunk. Its `parts` come to `bytes`, once each is padded.
fn write_chunks(json: &str, parts: &[&[u8]], bytes: usize, out: &mut dyn Out) -> Result<()> {
    let word = |number: usize| {
        let reason = "the mesh is larger than the 4 GiB that .glb can hold; cut it into tiles";
        u32::try_from(number).map(u32::to_le_bytes).map_err(|_| Error::invalid("size", reason))
    };
    let header = [*b"glTF", word(2)?, word(28 + json.len() + bytes)?, word(json.len())?, *b"JSON"];
    out.write_all(header.as_flattened())?;
    out.write_all(json.as_bytes())?;
    out.write_all([word(bytes)?, *b"BIN\0"].as_flattened())?;
    for part in parts {
        out.write_all(part)?;
        out.write_all(&[0; 3][..part.len().next_multiple_of(4) - part.len()])?;
    }
    Ok(())
}
