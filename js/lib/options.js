// The options of a sampler and of a bake, and their types.

import { expect, explained } from "./error.js";

/**
 * @typedef {object} Image The samples of an image layer. A canvas's `ImageData` is one.
 * @property {number} width
 * @property {number} height
 * @property {Uint8Array | Uint8ClampedArray | Uint16Array | Float32Array} data The rows from the top down. The length
 *   decides whether a texel is grey, grey and alpha, RGB or RGBA. White is 255, 65535 or 1.
 */

/**
 * @typedef {object} Options
 * @property {string} [output] The output to evaluate, in place of the recipe's own result. `settings` then go to it.
 * @property {Record<string, string | number | boolean | readonly number[] | undefined>} [settings] Settings that replace
 *   the recipe's, such as `{ size: [64, 64], "peaks.octaves": 5 }`.
 * @property {Record<string, number | string | undefined>} [parameters] Numbers, and colours such as "#803020".
 * @property {Record<string, Image>} [images] The samples of each image layer, by the layer's name.
 * @property {boolean} [exact] With `false`, last bits may differ from those of other machines. That is far quicker in an
 *   engine without relaxed SIMD, and changes nothing in the others.
 * @property {(share: number) => void} [onProgress] Gets the share of the work that is done, from 0 to 1.
 * @property {AbortSignal} [signal] Cancels the work.
 */

/**
 * "auto" takes a hardware GPU through WebGPU, or else the CPU. "gpu" takes any adapter, and fails without one.
 * @typedef {Options & { device?: "auto" | "gpu" | "cpu" }} BakeOptions
 */

/**
 * @typedef {object} Shape The layout of values. Channels vary fastest, then x, the rows, the slices and the frames.
 * @property {number} width
 * @property {number} height
 * @property {number} depth The slices of a volume or the faces of a cube map, and otherwise 1.
 * @property {number} frames
 * @property {number} channels
 * @property {number} length The product of all the above.
 */

const NAMES = ["output", "settings", "parameters", "images", "exact", "onProgress", "signal"];
/** The most values in one array, which then has 2 GiB. */
const MOST_VALUES = 2 ** 29;

/**
 * Refuses arguments that would otherwise be ignored, or be taken for something else.
 * @param {string} recipe
 * @param {Options} options
 * @param {string[]} [moreNames]
 */
export function checkArguments(recipe, options, moreNames = []) {
  expect(typeof recipe === "string", "the recipe must be its text, as a string");
  expect(
    !/^[\w./-]+$/.test(recipe),
    `'${recipe}' is a name, and not a recipe's text; read the file, or call 'await preset(name)'`,
  );
  expect(typeof options === "object" && options !== null, "the options must be an object");
  const names = [...NAMES, ...moreNames];
  for (const name of Object.keys(options))
    expect(
      names.includes(name),
      `there is no option '${name}'; use ${names.join(", ")}. The recipe's own settings go in 'settings'`,
    );
  const { output = "", exact = true, onProgress = () => {}, signal } = options;
  expect(typeof output === "string", "output: give its name");
  expect(typeof exact === "boolean", "exact: give true or false");
  expect(typeof onProgress === "function", "onProgress: give a function");
  expect(
    signal === undefined || typeof signal?.throwIfAborted === "function",
    "signal: give the signal of an AbortController",
  );
}

/**
 * The entries of an option that maps names to values, without those that are undefined.
 * @template T
 * @param {string} name
 * @param {Record<string, T | undefined>} [values]
 * @returns {[string, T][]}
 */
export function entriesOf(name, values = {}) {
  expect(
    Object.prototype.toString.call(values) === "[object Object]",
    `${name}: give an object, with a value for each name`,
  );
  return Object.entries(values).flatMap(([key, value]) => (value === undefined ? [] : [[key, value]]));
}

/**
 * The `Builder` of `js/src/recipe.rs`, of which each module has its own.
 * @template Built
 * @typedef {{ set(name: string, value: string): Builder<Built>, set_parameter(name: string, value: string): Builder<Built>,
 *   images(): string[], build(output?: string): Built,
 *   supply_u8(layer: string, width: number, height: number, samples: Uint8Array): Builder<Built>,
 *   supply_u16(layer: string, width: number, height: number, samples: Uint16Array): Builder<Built>,
 *   supply_f32(layer: string, width: number, height: number, samples: Float32Array): Builder<Built> }} Builder
 */

/**
 * Applies the options to a recipe's builder, which is the sampler's or the engine's, and builds the recipe.
 * @template Built
 * @param {Builder<Built>} builder
 * @param {Options} options
 */
export function build(builder, { output, settings, parameters, images, signal }) {
  signal?.throwIfAborted();
  for (const [name, value] of entriesOf("settings", settings)) builder = builder.set(name, String(value));
  for (const [name, value] of entriesOf("parameters", parameters)) builder = builder.set_parameter(name, String(value));
  const supplied = entriesOf("images", images);
  for (const [layer, image] of supplied) {
    const { width, height, data } = image ?? {};
    const isSide = (/** @type {number} */ side) => side === side >>> 0;
    expect(isSide(width) && isSide(height), `images: '${layer}' needs a width and a height, as whole numbers`);
    if (data instanceof Float32Array) builder = builder.supply_f32(layer, width, height, data);
    else if (data instanceof Uint16Array) builder = builder.supply_u16(layer, width, height, data);
    else {
      const isBytes = data instanceof Uint8Array || data instanceof Uint8ClampedArray;
      expect(isBytes, `images: the data of '${layer}' must be a Uint8Array, a Uint16Array or a Float32Array`);
      builder = builder.supply_u8(layer, width, height, new Uint8Array(data.buffer, data.byteOffset, data.length));
    }
  }
  for (const layer of builder.images()) {
    const isSupplied = supplied.some(([name]) => name.toLowerCase() === layer);
    expect(
      isSupplied,
      `the layer '${layer}' reads an image; give its samples in images: { ${layer}: { width, height, data } }`,
    );
  }
  return builder.build(output);
}

/**
 * @param {{ shape(): Uint32Array }} recipe
 * @returns {Readonly<Shape>}
 */
export function shapeOf(recipe) {
  const [width, height, depth, frames, channels] = recipe.shape();
  return Object.freeze({ width, height, depth, frames, channels, length: width * height * depth * frames * channels });
}

/**
 * A new array for this many values.
 * @param {number} length
 */
export function allocate(length) {
  expect(length <= MOST_VALUES, `size: ${length} values are more than 2 GiB; take them in chunks`);
  return new Float32Array(length);
}

/**
 * Connects the options' `onProgress` and `signal` to the work. JavaScript calls `report`, which throws to cancel. Rust calls
 * `goesOn`, and if that has cancelled the work, `reasonFor` gives the error that the caller should see in place of Rust's.
 * @param {Options} options
 */
export function watch({ onProgress, signal }) {
  /** @type {unknown[]} */
  const reasons = [];
  /** @param {number} share */
  function report(share) {
    onProgress?.(share);
    signal?.throwIfAborted();
  }
  return {
    report,
    /** @param {number} share */
    goesOn(share) {
      try {
        report(share);
      } catch (error) {
        reasons.push(error);
      }
      return reasons.length === 0;
    },
    /** @param {unknown} error */
    reasonFor: (error) => (reasons.length > 0 ? reasons[0] : explained(error)),
  };
}
