//! Terrain as `.glb`. `.ci/consumers` opens these files in other programs.

use std::collections::{BTreeMap, BTreeSet};

use noisebake::{BakedFile, Format, SaveOptions};
use serde_json::Value;

use crate::common::random::{check, joined, one_of, sometimes};
use crate::common::{builder, recipe};
use crate::program::Folder;
use crate::{CPU, bake};

/// A file, read as the specification lays it out.
pub(crate) struct Mesh {
    json: Value,
    binary: Vec<u8>,
    pub(crate) positions: Vec<[f32; 3]>,
    pub(crate) triangles: Vec<[u32; 3]>,
}

impl Mesh {
    pub(crate) fn parse(file: &[u8]) -> Self {
        let word = |at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap()) as usize;
        assert_eq!((&file[..4], word(4), word(8)), (&b"glTF"[..], 2, file.len()));
        let json = serde_json::from_slice(&file[20..20 + word(12)]).unwrap();
        let binary = file[28 + word(12)..].to_vec();
        let mut mesh = Self { json, binary, positions: Vec::new(), triangles: Vec::new() };
        mesh.positions = mesh.attribute("POSITION");
        let accessor = mesh.item("accessors", &mesh.json["meshes"][0]["primitives"][0]["indices"]);
        let bytes = mesh.view(accessor);
        let corners: Vec<u32> = match accessor["componentType"].as_u64() {
            Some(5123) => {
                bytemuck::pod_collect_to_vec::<_, u16>(bytes).into_iter().map(u32::from).collect()
            }
            _ => bytemuck::pod_collect_to_vec(bytes),
        };
        mesh.triangles = corners.as_chunks().0.to_vec();
        mesh
    }

    fn of(settings: &str) -> Self {
        let (recipe, mut file) = (builder(settings).for_mesh().build().unwrap(), Vec::new());
        CPU.write(&recipe, &mut file, SaveOptions::default().format(Format::Glb)).unwrap();
        Self::parse(&file)
    }

    fn item(&self, list: &str, index: &Value) -> &Value {
        &self.json[list][index.as_u64().unwrap() as usize]
    }

    fn view(&self, owner: &Value) -> &[u8] {
        let view = self.item("bufferViews", &owner["bufferView"]);
        let [start, length] =
            ["byteOffset", "byteLength"].map(|key| view[key].as_u64().unwrap() as usize);
        &self.binary[start..][..length]
    }

    fn attribute<const N: usize>(&self, name: &str) -> Vec<[f32; N]> {
        let index = &self.json["meshes"][0]["primitives"][0]["attributes"][name];
        bytemuck::pod_collect_to_vec(self.view(self.item("accessors", index)))
    }

    fn texels(&self, texture: &Value) -> Vec<u8> {
        let image = self.item("images", &self.item("textures", &texture["index"])["source"]);
        texels_of(self.view(image))
    }

    /// The mesh's height at each vertex of a grid with `span` cells in a unit, from every triangle that covers it.
    fn heights(&self, span: f32) -> Vec<([i32; 2], f32)> {
        let mut found = Vec::new();
        for corners in &self.triangles {
            let corners = corners.map(|corner| self.positions[corner as usize]);
            let [a, b, c] =
                corners.map(|[x, _, z]| [x, z].map(|along| (along * span).round() as i32));
            let area = |p: [i32; 2], q: [i32; 2], r: [i32; 2]| {
                (q[1] - p[1]) * (r[0] - p[0]) - (q[0] - p[0]) * (r[1] - p[1])
            };
            assert!(area(a, b, c) > 0, "a triangle faces down");
            let along =
                |axis: usize| a[axis].min(b[axis]).min(c[axis])..=a[axis].max(b[axis]).max(c[axis]);
            for point in along(1).flat_map(|y| along(0).map(move |x| [x, y])) {
                let weights = [area(point, b, c), area(a, point, c), area(a, b, point)];
                if weights.iter().all(|&weight| weight >= 0) {
                    let sum: f32 = weights
                        .iter()
                        .zip(corners)
                        .map(|(&weight, own)| weight as f32 * own[1])
                        .sum();
                    found.push((point, sum / area(a, b, c) as f32));
                }
            }
        }
        found
    }
}

fn texels_of(png: &[u8]) -> Vec<u8> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
    let mut texels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut texels).unwrap();
    texels
}

#[test]
fn a_mesh_covers_the_image_and_keeps_within_its_error() {
    let settings = joined(vec![
        one_of("size", &["65x33", "2x2", "40x7", "3x50"]),
        one_of(
            "formula",
            &["noise", "floor(4*noise)/3", "0.5", "abs(x-0.3)+y*y", "random(99*x,99*y)"],
        ),
        one_of("mesh-error", &["0", "0.0005", "0.01"]),
        sometimes(one_of("rows", &["up"])),
    ]);
    check(60, settings, |settings| {
        let settings = format!("sampling=vertex relief=0.2 {settings}");
        let (heights, size) = (bake(&format!("{settings} rows=down")), recipe(&settings).size());
        let allowed: f32 = settings
            .split("mesh-error=")
            .nth(1)
            .unwrap()
            .split(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        let found = Mesh::of(&settings).heights(size.width() as f32 - 1.0);
        assert_eq!(BTreeSet::from_iter(found.iter().map(|own| own.0)).len(), heights.len());
        for ([x, y], height) in found {
            assert!(
                (height - 0.2 * heights[(y * size.width() as i32 + x) as usize]).abs()
                    <= allowed + 1e-6
            );
        }
    });
}

#[test]
fn triangles_go_where_the_ground_needs_them() {
    assert_eq!(Mesh::of("size=500 formula=x-y/3").triangles.len(), 2);
    let half_flat = Mesh::of("size=256 formula=noise*smoothstep(0.5,0.6,x)");
    assert!(half_flat.positions.iter().all(|&[x, ..]| x == 0.0 || x > 0.49));
    let [fine, coarse] = ["0.0001", "0.001"]
        .map(|error| Mesh::of(&format!("size=256 octaves=2 mesh-error={error}")));
    assert!(
        5 * coarse.triangles.len() < fine.triangles.len()
            && fine.triangles.len() < 2 * 256 * 256 / 3
    );
    let full = Mesh::of("size=256 mesh-error=0 formula=random(999*x,999*y)");
    assert!(
        full.positions.len() > 66_000
            && full.triangles.as_flattened().iter().any(|&corner| corner > 66_000)
    );
}

#[test]
fn texels_at_centres_give_vertices_at_corners() {
    let mesh = Mesh::of("size=8x4 formula=x+2*y relief=1");
    let mut corners = Vec::from_iter(
        mesh.positions.iter().zip(mesh.attribute::<2>("TEXCOORD_0")).map(|(&at, uv)| (at, uv)),
    );
    corners.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let expected = [
        ([0., 0., 0.], [0., 0.]),
        ([0., 2., 0.5], [0., 1.]),
        ([1., 1., 0.], [1., 0.]),
        ([1., 3., 0.5], [1., 1.]),
    ];
    assert_eq!(corners, expected);
    let normal = [-1.0, 1.0, -4.0].map(|part: f32| part / 18f32.sqrt());
    assert!(mesh.attribute::<3>("NORMAL").iter().all(|own| crate::distance(own, &normal) < 1e-6));
}

#[test]
fn tiles_share_every_vertex_and_normal_of_their_edges() {
    for flags in [
        "--size 60 --grid 2x2 --origin -60,7",
        "--size 120 --split 2x2",
        "--size 61 --sampling vertex --grid 2x2",
        "--size 121 --sampling vertex --split 2x2 --rows up",
        "--size 127 --target unreal --split 2x2",
    ] {
        let folder = Folder::new();
        folder.succeed(&format!("bake {flags} --device cpu --formula warp(noise,noise/9,0)+x/3 --relief 0.3 -o {{x}}{{y}}.glb"));
        let tiles =
            ["00", "10", "01", "11"].map(|name| Mesh::parse(&folder.read(&format!("{name}.glb"))));
        // An edge that only one triangle has is a crack, unless it is on the outline of the whole.
        let mut edges: BTreeMap<[[u32; 6]; 2], u32> = BTreeMap::new();
        for tile in &tiles {
            let normals = tile.attribute::<3>("NORMAL");
            let vertex = |corner: u32| {
                bytemuck::cast([tile.positions[corner as usize], normals[corner as usize]])
            };
            for (from, to) in tile.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)])
            {
                let [from, to]: [[u32; 6]; 2] = [vertex(from), vertex(to)];
                *edges.entry([from.min(to), from.max(to)]).or_default() += 1;
            }
        }
        let outline = [0, 2].map(|axis| {
            let all = tiles.iter().flat_map(|tile| &tile.positions).map(|position| position[axis]);
            [f32::min, f32::max].map(|pick| all.clone().reduce(pick).unwrap().to_bits())
        });
        for ([from, to], count) in edges {
            let is_outer = [0, 2]
                .into_iter()
                .zip(outline)
                .any(|(axis, ends)| from[axis] == to[axis] && ends.contains(&from[axis]));
            assert_eq!(count, if is_outer { 1 } else { 2 }, "{flags}");
        }
    }
}

#[test]
fn a_far_tile_keeps_its_detail() {
    let mesh = Mesh::of("size=64 origin=64000000064,-8192 mesh-error=0");
    assert_eq!(mesh.json["nodes"][0]["translation"], serde_json::json!([1_000_000_000, 0, -128]));
    assert_eq!(BTreeSet::from_iter(mesh.positions.iter().map(|own| own[0].to_bits())).len(), 65);
}

const ASSET: &str = r#"
version = 1
size = 24
formula = "rgb(1, 0, 0)"
[output.height]
formula = "noise + x"
[output.normal]
formula = "noise + x"
map = "normal"
relief = 0.2
green = "down"
rows = "up"
mips = true
format = "dds"
[output.color]
formula = "rgb(x, y, 0.5)"
[output.orm]
formula = "rgb(1, x, 0)"
"#;

#[test]
fn the_outputs_become_the_heights_and_the_material() {
    let folder = Folder::new();
    folder.write("asset.toml", ASSET);
    folder.succeed("bake asset.toml --device cpu -o a.glb");
    let mesh = Mesh::parse(&folder.read("a.glb"));
    assert_eq!(mesh.positions, Mesh::of("size=24 formula=noise+x relief=0.2").positions);
    assert!(mesh.attribute("NORMAL").iter().all(|&normal| normal == [0.0, 1.0, 0.0]));

    let (material, shading) =
        (&mesh.json["materials"][0], &mesh.json["materials"][0]["pbrMetallicRoughness"]);
    for (texture, flags) in [
        (&shading["baseColorTexture"], "--formula rgb(x,y,0.5)"),
        (&shading["metallicRoughnessTexture"], "--formula rgb(1,x,0)"),
        (&material["occlusionTexture"], "--formula rgb(1,x,0)"),
        (&material["normalTexture"], "--formula noise+x --map normal --relief 0.2"),
    ] {
        folder.succeed(&format!("bake --size 24 --device cpu {flags} -o map.png"));
        assert!(mesh.texels(texture) == texels_of(&folder.read("map.png")), "{flags}");
    }

    folder.succeed("bake a.glb --device cpu -o b.glb");
    assert!(folder.read("a.glb") == folder.read("b.glb"));
    folder.succeed("bake asset.toml --device cpu --formula y --relief 2 -o c.glb");
    assert!(Mesh::parse(&folder.read("c.glb")).positions.iter().all(|&[_, y, z]| y == 2.0 * z));
}

#[test]
fn a_mesh_and_the_normal_map_of_its_heights_have_one_relief() {
    let folder = Folder::new();
    folder.write("asset.toml", ASSET.replace("size = 24", "size = 24\nrelief = 0.05"));
    for (flags, relief) in [("", 0.2), ("--set normal.relief=0.4", 0.4), ("--relief 0.3", 0.3)] {
        folder.succeed(&format!("bake asset.toml --device cpu {flags} -o a.glb"));
        let mesh = Mesh::parse(&folder.read("a.glb"));
        assert_eq!(
            mesh.positions,
            Mesh::of(&format!("size=24 formula=noise+x relief={relief}")).positions
        );
        folder.succeed(&format!("bake --size 24 --device cpu --formula noise+x --map normal --relief {relief} -o map.png"));
        let normals = mesh.texels(&mesh.json["materials"][0]["normalTexture"]);
        assert!(normals == texels_of(&folder.read("map.png")), "{flags}");
    }
    folder.run("bake asset.toml -o {output}.glb").assert_failed(2, &["leave {output} out"]);
}

#[test]
fn an_output_can_be_a_mesh_with_the_material_of_the_others() {
    let folder = Folder::new();
    folder.write(
        "asset.toml",
        format!("{ASSET}[output.far]\nformula = 'x'\nrelief = 3\nformat = 'glb'"),
    );
    folder.succeed("bake asset.toml --device cpu -o {output}.png");
    let mesh = Mesh::parse(&folder.read("far.glb"));
    assert!(mesh.positions.iter().all(|&[x, y, _]| y == 3.0 * x));
    assert_eq!(mesh.json["images"].as_array().unwrap().len(), 3);
    assert_eq!(BakedFile::open(folder.path("far.glb")).unwrap().format(), Format::Glb);
    assert!(
        !folder
            .succeed("bake asset.toml --device cpu --resume -o {output}.png")
            .stderr
            .contains("baked again")
    );
}

#[test]
fn what_is_no_terrain_is_refused() {
    let folder = Folder::new();
    for (flags, words) in [
        ("--formula rgb(x,y,0)", "needs heights"),
        ("--projection equirect", "one flat terrain"),
        ("--size 8x8x8", "cannot hold a volume"),
        ("--frames 2", "{frame}"),
        ("--size 9x1 --sampling vertex", "two vertices"),
        ("--set output.normal.formula=x", "its normal map"),
    ] {
        folder.run(&format!("bake {flags} -o a.glb")).assert_failed(2, &[words]);
    }
}
