// Flies over endless terrain. A worker bakes the chunks around the camera, and this thread only draws them.

import { Sampler } from "noisebake/sampler";
import * as THREE from "three";
import { CHUNK, HEIGHT, RECIPE } from "./world.js";

/** How many chunks away the terrain ends. */
const REACH = 8;
/** Few chunks are asked for at once, so that the nearest come first after a turn. */
const MOST_PENDING = 8;
/** In texels a second. */
const SPEED = 50;
const SKY = new THREE.Color("#bcd4e6");

const renderer = new THREE.WebGLRenderer({ antialias: true });
const camera = new THREE.PerspectiveCamera(60, 1, 1, REACH * CHUNK);
const scene = Object.assign(new THREE.Scene(), {
  background: SKY,
  fog: new THREE.Fog(SKY, 3 * CHUNK, (REACH - 1) * CHUNK),
});
const sun = new THREE.DirectionalLight("#fff4e0", 2.6);
sun.position.set(-1, 0.7, 0.4);
scene.add(sun, new THREE.HemisphereLight(SKY, "#40382c", 0.9));
const material = new THREE.MeshLambertMaterial({ vertexColors: true });

const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
/** The mesh of each chunk, or null while it is being baked. @type {Map<string, THREE.Mesh | null>} */
const chunks = new Map();
let pending = 0;

worker.onmessage = (
  /** @type {MessageEvent<import("./worker.js").Chunk>} */ { data: { place, heights, normals, colors } },
) => {
  // The recipe's x and y are the scene's x and z.
  const geometry = new THREE.PlaneGeometry(CHUNK, CHUNK, CHUNK, CHUNK)
    .rotateX(-Math.PI / 2)
    .translate(CHUNK / 2, 0, CHUNK / 2);
  const color = new THREE.Color();
  heights.forEach((height, index) => {
    const [red, green, blue] = normals.subarray(3 * index);
    geometry.attributes.position.setY(index, HEIGHT * height);
    geometry.attributes.normal.setXYZ(index, red, blue, -green);
    color
      .fromArray(colors, 3 * index)
      .convertSRGBToLinear()
      .toArray(colors, 3 * index);
  });
  const mesh = new THREE.Mesh(geometry.setAttribute("color", new THREE.BufferAttribute(colors, 3)), material);
  mesh.position.set(place[0] * CHUNK, 0, place[1] * CHUNK);
  scene.add(mesh);
  chunks.set(String(place), mesh);
  pending -= 1;
  stream();
};

/** Drops the chunks that are out of reach, and asks for the nearest that are missing. */
function stream() {
  const [x, z] = [camera.position.x, camera.position.z].map((along) => Math.floor(along / CHUNK));
  const distance = (/** @type {number[]} */ place) => Math.hypot(place[0] - x, place[1] - z);
  for (const [key, mesh] of chunks) {
    if (!mesh || distance(key.split(",").map(Number)) <= REACH + 1) continue;
    mesh.removeFromParent().geometry.dispose();
    chunks.delete(key);
  }
  const steps = Array.from({ length: 2 * REACH + 1 }, (_, index) => index - REACH);
  const square = steps.flatMap((across) => steps.map((down) => [x + across, z + down]));
  const missing = square.filter((place) => distance(place) <= REACH && !chunks.has(String(place)));
  for (const place of missing.toSorted((a, b) => distance(a) - distance(b)).slice(0, MOST_PENDING - pending)) {
    chunks.set(String(place), null);
    pending += 1;
    worker.postMessage(place);
  }
  document.querySelector("output")?.replaceChildren(`${chunks.size - pending} chunks`);
}

/** @type {Set<string>} */
const keys = new Set();
addEventListener("keydown", ({ key }) => keys.add(key));
addEventListener("keyup", ({ key }) => keys.delete(key));

function resize() {
  renderer.setSize(innerWidth, innerHeight);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
}
addEventListener("resize", resize);
resize();
document.body.append(renderer.domElement);

// Collision needs no chunk: a sampler on this thread gives the same ground at any point.
const ground = await Sampler.create(RECIPE, { output: "height" });
let [heading, before] = [0, performance.now()];
camera.position.y = HEIGHT;
renderer.setAnimationLoop((now) => {
  const seconds = THREE.MathUtils.clamp((now - before) / 1000, 0, 0.1);
  before = now;
  heading += seconds * (Number(keys.has("ArrowLeft")) - Number(keys.has("ArrowRight")));
  camera.position.x -= SPEED * seconds * Math.sin(heading);
  camera.position.z -= SPEED * seconds * Math.cos(heading);
  const below = HEIGHT * ground.at([camera.position.x, camera.position.z]);
  camera.position.y = Math.max(below + 10, THREE.MathUtils.damp(camera.position.y, below + 70, 1, seconds));
  camera.rotation.set(-0.3, heading, 0, "YXZ");
  stream();
  renderer.render(scene, camera);
});
