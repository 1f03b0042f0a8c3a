// Loads each file of work.json as a user of three.js would, and reports what a shader reads from it. See probe.glsl.
import * as THREE from "three";
import { DDSLoader } from "three/addons/loaders/DDSLoader.js";
import { EXRLoader } from "three/addons/loaders/EXRLoader.js";
import { KTX2Loader } from "three/addons/loaders/KTX2Loader.js";
import { hex, log, runPage } from "./harness.js";

const renderer = new THREE.WebGLRenderer();
const camera = new THREE.OrthographicCamera(-1, 1, 1, -1, -1, 1);
const loaders = {
  dds: new DDSLoader(),
  exr: new EXRLoader().setDataType(THREE.FloatType),
  ktx2: new KTX2Loader().detectSupport(renderer),
};

// Resolves to null if the loader refuses the file.
async function load({ name, isColour }) {
  const extension = name.split(".").pop();
  try {
    const texture = await (loaders[extension] ?? new THREE.TextureLoader()).loadAsync(name);
    // The loaders of EXR and KTX2 set a colour space. The others leave that to the user.
    if (isColour && !["exr", "ktx2"].includes(extension)) texture.colorSpace = THREE.SRGBColorSpace;
    // DDSLoader refuses a file by returning a texture that has no format.
    return texture.format === null ? null : texture;
  } catch (error) {
    log.push(`${name}: ${error}`);
    return null;
  }
}

function sample(texture, probe, { sampler, coordinate, size, levels }) {
  texture.magFilter = THREE.NearestFilter;
  texture.minFilter = levels > 1 ? THREE.NearestMipmapNearestFilter : THREE.NearestFilter;
  const material = new THREE.ShaderMaterial({
    uniforms: { map: { value: texture }, size: { value: size } },
    blending: THREE.NoBlending,
    vertexShader: "void main() { gl_Position = vec4(position, 1.0); }",
    fragmentShader: `${probe}
      uniform ${sampler} map;
      void main() {
        vec2 pixel = gl_FragCoord.xy;
        gl_FragColor = bits_at(pixel, textureLod(map, ${coordinate}, level_at(pixel)));
      }`,
  });
  const target = new THREE.WebGLRenderTarget(4 * size[0], size[1] * size[2] * levels);
  renderer.setRenderTarget(target);
  renderer.render(new THREE.Mesh(new THREE.PlaneGeometry(2, 2), material), camera);
  const pixels = new Uint8Array(4 * target.width * target.height);
  renderer.readRenderTargetPixels(target, 0, 0, target.width, target.height, pixels);
  return hex(pixels);
}

runPage({ results: [] }, async ({ probe, jobs }, report) => {
  const textures = await Promise.all(jobs.map(load));
  report.results = textures.map((texture, index) => (texture ? sample(texture, probe, jobs[index]) : "refused"));
});
