// Bakes 1024x1024 texels of six-octave fBM for each line of its input, and prints the seconds and the last row.
// Its arguments are what bakes, the path of noisebake's package, and the recipe, whose scale the rivals have too.

import { createInterface } from "node:readline";
import FastNoiseLite from "fastnoise-lite";
import { createNoise2D } from "simplex-noise";

const [SIDE, OCTAVES] = [1024, 6];
const [name, library, recipe] = process.argv.slice(2);
const frequency = 1 / Number(/^scale = (.*)/m.exec(recipe)[1]);
const values = new Float32Array(SIDE * SIDE);

async function noisebake(exact) {
  const sampler = await (await import(library)).Sampler.create(recipe, { exact });
  return () => sampler.fill(sampler.origin, values);
}

function fastNoiseLite() {
  const noise = new FastNoiseLite();
  noise.SetNoiseType(FastNoiseLite.NoiseType.Perlin);
  noise.SetFractalType(FastNoiseLite.FractalType.FBm);
  noise.SetFractalOctaves(OCTAVES);
  noise.SetFrequency(frequency);
  return () => {
    for (let y = 0; y < SIDE; y += 1) for (let x = 0; x < SIDE; x += 1) values[y * SIDE + x] = noise.GetNoise(x, y);
  };
}

function simplexNoise() {
  const noise = createNoise2D();
  function fbm(x, y) {
    let sum = 0;
    for (let octave = 0, rate = frequency, weight = 0.5; octave < OCTAVES; octave += 1, rate *= 2, weight /= 2)
      sum += weight * noise(x * rate, y * rate);
    return sum;
  }
  return () => {
    for (let y = 0; y < SIDE; y += 1) for (let x = 0; x < SIDE; x += 1) values[y * SIDE + x] = fbm(x, y);
  };
}

const bakers = {
  exact: () => noisebake(true),
  inexact: () => noisebake(false),
  "fastnoise-lite": fastNoiseLite,
  "simplex-noise": simplexNoise,
};
const bake = await bakers[name]();
for await (const _ of createInterface({ input: process.stdin })) {
  const start = performance.now();
  bake();
  console.log((performance.now() - start) / 1000, values.subarray(-SIDE).join(" "));
}
