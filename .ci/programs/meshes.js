// Loads each mesh of work.json with GLTFLoader, and renders what its material works with, from straight above.
import * as THREE from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { hex, runPage } from "./harness.js";

// The camera's axes are those of a normal map: right, towards the image's top, and up.
const camera = new THREE.OrthographicCamera(-0.5, 0.5, 0.5, -0.5, 0, 10);
camera.position.set(0.5, 5, 0.5);
camera.up.set(0, 0, -1);
camera.lookAt(0.5, 0, 0.5);
const SHOWN = { color: "diffuseColor.rgb", normal: "normal", height: "vec3(5.0 - vViewPosition.z)" };
const renderer = new THREE.WebGLRenderer();

function render(scene, view, side) {
  const { material } = scene.getObjectByName("terrain");
  material.onBeforeCompile = (shader) => {
    const last = "#include <dithering_fragment>";
    shader.fragmentShader = shader.fragmentShader.replace(last, `gl_FragColor = vec4(${SHOWN[view]}, 1.0);`);
  };
  material.customProgramCacheKey = () => view;
  material.needsUpdate = true;
  const target = new THREE.WebGLRenderTarget(side, side, { type: THREE.FloatType });
  renderer.setRenderTarget(target);
  renderer.render(scene, camera);
  const pixels = new Float32Array(4 * side * side);
  renderer.readRenderTargetPixels(target, 0, 0, side, side, pixels);
  return hex(new Uint8Array(pixels.buffer));
}

runPage({ results: [] }, async ({ side, files, views }, report) => {
  const loaded = await Promise.all(files.map((file) => new GLTFLoader().loadAsync(file)));
  report.results = loaded.flatMap(({ scene }) => views.map((view) => render(scene, view, side)));
});
