// `bake`, which picks a device and bakes a whole recipe.

import { loadCore } from "./core.js";
import { findAdapter, loadEngine } from "./engine.js";
import { NoisebakeError, expect } from "./error.js";
import { letEventsIn } from "./host.js";
import { once } from "./load.js";
import { allocate, build, checkArguments, shapeOf, watch } from "./options.js";

/** @import { BakeOptions, Options, Shape } from "./options.js" */

/**
 * The values of a bake, with their layout and the name of the device that has made them, which is "cpu" or an adapter's.
 * @typedef {Float32Array<ArrayBuffer> & { readonly shape: Readonly<Shape>, readonly device: string }} Texels
 */

/** @type {() => Promise<import("./wasm/engine.js").GpuBaker>} */
const openGpu = once(async () => {
  const { rust, run } = await loadEngine();
  return run(() => rust.GpuBaker.open());
});

/** @type {(values: Float32Array<ArrayBuffer>, shape: Shape, device: string) => Texels} */
const labelled = (values, shape, device) =>
  /** @type {Texels} */ (Object.defineProperties(values, { shape: { value: shape }, device: { value: device } }));

/** @type {(recipe: string, options: Options) => Promise<Texels>} */
async function bakeOnGpu(recipe, options) {
  const [{ rust, run }, baker] = [await loadEngine(), await openGpu()];
  const { goesOn, reasonFor } = watch(options);
  const built = build(new rust.Builder(recipe), options);
  const shape = shapeOf(built);
  const values = allocate(shape.length);
  await run(() => baker.bake(built, new Uint8Array(values.buffer), goesOn)).catch((error) =>
    Promise.reject(reasonFor(error)),
  );
  return labelled(values, shape, baker.device());
}

/** @type {(recipe: string, options: Options) => Promise<Texels>} */
async function bakeOnCpu(recipe, options) {
  const rust = await loadCore(options);
  const built = build(new rust.Builder(recipe), options);
  const shape = shapeOf(built);
  const values = allocate(shape.length);
  const { report, goesOn, reasonFor } = watch(options);
  /** The share of the progress that levels and rasters have taken, if the recipe has any. */
  let surveyed = 0;
  /** @type {import("./wasm/sampler.js").BandedBake | undefined} */
  let bands;
  try {
    bands = new rust.BandedBake(built.into_sampler((/** @type {number} */ share) => goesOn((surveyed = share / 2))));
    for (let filled = 0, band; (band = bands.next_band());) {
      values.set(band, filled);
      filled += band.length;
      await letEventsIn();
      report(1 - (1 - surveyed) * (1 - filled / values.length));
    }
  } catch (error) {
    throw reasonFor(error);
  } finally {
    bands?.free();
  }
  return labelled(values, shape, "cpu");
}

/**
 * Bakes a whole recipe, with noisebake's compute shaders on WebGPU or else on the CPU.
 * @param {string} recipe The recipe's text.
 * @param {BakeOptions} [options]
 * @returns {Promise<Texels>}
 */
export async function bake(recipe, options = {}) {
  checkArguments(recipe, options, ["device"]);
  const { device = "auto", ...others } = options;
  expect(["auto", "gpu", "cpu"].includes(device), `device: '${device}' is none of auto, gpu and cpu`);
  if (device === "cpu") return bakeOnCpu(recipe, others);
  const adapter = await findAdapter();
  if (device === "gpu") {
    if (typeof adapter === "string") throw new NoisebakeError("device", `${adapter}; use the device 'auto' or 'cpu'`);
    return bakeOnGpu(recipe, others);
  }
  // The CPU engine is faster than a software adapter.
  if (typeof adapter === "string" || adapter.isSoftware) return bakeOnCpu(recipe, others);
  return bakeOnGpu(recipe, others).catch((error) =>
    error instanceof NoisebakeError && error.kind === "device" ? bakeOnCpu(recipe, others) : Promise.reject(error),
  );
}
