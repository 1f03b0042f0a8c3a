// Bakes the chunks that the page asks for, and hands their arrays over without a copy.

import { Sampler } from "noisebake/sampler";
import { CHUNK, RECIPE } from "./world.js";

/** @typedef {{ place: number[], heights: Float32Array, normals: Float32Array, colors: Float32Array }} Chunk */

const samplers = Promise.all(["height", "normal", "color"].map((output) => Sampler.create(RECIPE, { output })));

onmessage = async (/** @type {MessageEvent<number[]>} */ { data: place }) => {
  const [heights, normals, colors] = (await samplers).map((sampler) =>
    sampler.fill(place.map((along) => along * CHUNK)),
  );
  postMessage({ place, heights, normals, colors }, { transfer: [heights.buffer, normals.buffer, colors.buffer] });
};
