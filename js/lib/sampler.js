// The `Sampler`, which evaluates chunks and points on the calling thread.

import { loadCore } from "./core.js";
import { expect } from "./error.js";
import { allocate, build, checkArguments, entriesOf, shapeOf, watch } from "./options.js";

/** @import { Options, Shape } from "./options.js" */
/** @import { ReadySampler } from "./wasm/sampler.js" */

/**
 * A number with its limits, which are infinite if it has none, or a colour such as "#803020".
 * @typedef {{ kind: "number", value: number, min: number, max: number } | { kind: "color", value: string }} Parameter
 */

/** @type {(value: unknown, min?: number, max?: number) => Readonly<Parameter>} */
const describe = (value, min, max) =>
  Object.freeze(
    min === undefined || max === undefined
      ? { kind: "color", value: String(value) }
      : { kind: "number", value: Number(value), min, max },
  );

/** @param {ArrayLike<unknown>} values */
function areNumbers(values) {
  if (values instanceof Float64Array) return true;
  let are = typeof values?.length === "number";
  for (let index = 0; are && index < values.length; index += 1) are = typeof values[index] === "number";
  return are;
}

/**
 * @param {ArrayLike<number>} origin
 * @param {number} mostAxes
 */
function checkOrigin(origin, mostAxes) {
  let isGood = origin?.length >= 1 && origin.length <= mostAxes;
  for (let axis = 0; isGood && axis < origin.length; axis += 1) isGood = Number.isInteger(origin[axis]);
  expect(isGood, `origin: give an array of 1 to ${mostAxes} whole numbers, such as [64, -32]`);
}

/**
 * The caller's array, or else a new one.
 * @param {Float32Array | undefined} values
 * @param {number} length
 */
function arrayFor(values, length) {
  if (values === undefined) return allocate(length);
  const fits = values instanceof Float32Array && values.length === length;
  expect(fits, `values: give a Float32Array of the length ${length}, or leave it out`);
  return values;
}

/** Evaluates one recipe on the CPU, with the bits that every other language and machine gets. */
export class Sampler {
  /** @type {ReadySampler | null} */
  #ready;

  /**
   * Use `Sampler.create`.
   * @private
   * @param {ReadySampler} ready
   * @param {Pick<Sampler, "shape" | "origin" | "outputs" | "parameters">} description
   */
  constructor(ready, description) {
    expect(description, "a sampler comes from 'await Sampler.create(recipe)'");
    this.#ready = ready;
    /** The layout of a chunk. @readonly @type {Readonly<Shape>} */
    this.shape = description.shape;
    /** The recipe's own origin: x, y and z. @readonly @type {readonly number[]} */
    this.origin = description.origin;
    /** The names of the recipe's outputs. A sampler of an output has none. @readonly @type {readonly string[]} */
    this.outputs = description.outputs;
    /** The parameters, by their names. @readonly @type {Readonly<Record<string, Readonly<Parameter>>>} */
    this.parameters = description.parameters;
  }

  /**
   * Prepares a recipe. Levels are measured and rasters are made here, on the calling thread, which can take seconds.
   * @param {string} recipe The recipe's text.
   * @param {Options} [options]
   * @returns {Promise<Sampler>}
   */
  static async create(recipe, options = {}) {
    checkArguments(recipe, options);
    const built = build(new (await loadCore(options)).Builder(recipe), options);
    const { goesOn, reasonFor } = watch(options);
    try {
      const parameters = built.parameters().map(([name, value, min, max]) => [name, describe(value, min, max)]);
      const description = {
        shape: shapeOf(built),
        origin: Object.freeze([...built.origin()]),
        outputs: Object.freeze(built.outputs()),
        parameters: Object.freeze(Object.fromEntries(parameters)),
      };
      return new Sampler(built.into_sampler(goesOn), description);
    } catch (error) {
      throw reasonFor(error);
    }
  }

  /**
   * Bakes the chunk whose first texel is at `origin`. Neighbouring chunks join to the bit.
   * @template {Float32Array} [Values=Float32Array<ArrayBuffer>]
   * @param {ArrayLike<number>} origin Its x, y and z, in whole texels. Those that are left out are zero.
   * @param {Values} [values] An array of `shape.length` to fill, in place of a new one.
   * @returns {Values}
   */
  fill(origin, values) {
    checkOrigin(origin, 3);
    const filled = arrayFor(values, this.shape.length);
    this.#rust.fill(origin[0], origin[1] ?? 0, origin[2] ?? 0, filled);
    return /** @type {Values} */ (filled);
  }

  /**
   * Evaluates points, and gives the channels of one point after another.
   * @template {Float32Array} [Values=Float32Array<ArrayBuffer>]
   * @param {ArrayLike<number>} coordinates Those of one point after another, in texels from the recipe's origin.
   * @param {1 | 2 | 3 | 4} [axes] How many coordinates a point has. The default is 2.
   * @param {Values} [values] An array to fill, in place of a new one.
   * @returns {Values}
   */
  sample(coordinates, axes = 2, values = undefined) {
    expect([1, 2, 3, 4].includes(axes), "axes: the second argument says how many coordinates a point has, from 1 to 4");
    expect(areNumbers(coordinates), "coordinates: give one flat array of numbers, such as [x0, y0, x1, y1]");
    expect(
      coordinates.length % axes === 0,
      `coordinates: ${coordinates.length} numbers are no points with ${axes} axes`,
    );
    const filled = arrayFor(values, (coordinates.length / axes) * this.shape.channels);
    this.#rust.sample(coordinates instanceof Float64Array ? coordinates : Float64Array.from(coordinates), axes, filled);
    return /** @type {Values} */ (filled);
  }

  /**
   * Evaluates the first channel at one point, with the bits that `sample` gives.
   * @param {ArrayLike<number>} point Its 1 to 4 coordinates, in texels from the recipe's origin.
   * @returns {number}
   */
  at(point) {
    expect(
      areNumbers(point) && point.length >= 1 && point.length <= 4,
      "point: give an array of 1 to 4 numbers, such as [12.5, -3]",
    );
    const along = (/** @type {number} */ axis) => (axis < point.length ? point[axis] : 0);
    const value = this.#rust.at(point[0], along(1), along(2), along(3));
    // NaN means that the point was refused, and `sample` says why.
    return Number.isNaN(value) ? this.sample(point, /** @type {1 | 2 | 3 | 4} */ (point.length))[0] : value;
  }

  /**
   * Scatters points over the chunk whose first texel is at `origin`. The sampler gives their density, from 0 to 1.
   * @param {ArrayLike<number>} origin
   * @param {number} spacing The least distance between two points, in texels. It holds across chunks too.
   * @param {number} [variant] Another whole number gives another arrangement.
   * @returns {Float64Array} The x and the y of each point, in texels of the endless field.
   */
  scatter(origin, spacing, variant = 0) {
    checkOrigin(origin, 2);
    expect(Number.isSafeInteger(variant) && variant >= 0, "variant: give a whole number that is not negative");
    return this.#rust.scatter(origin[0], origin[1] ?? 0, spacing, variant);
  }

  /**
   * A sampler whose parameters have other values. That is quick enough for every frame, because levels and rasters stay as they are.
   * @param {Record<string, number | string | undefined>} parameters
   * @returns {Sampler}
   */
  with(parameters) {
    const [described, changes] = [{ ...this.parameters }, entriesOf("parameters", parameters)];
    const ready = this.#rust.with(
      changes.map(([name]) => name),
      changes.map(([, value]) => String(value)),
    );
    for (const [name, value] of changes) {
      const own = described[name.toLowerCase()];
      described[name.toLowerCase()] = own?.kind === "number" ? describe(value, own.min, own.max) : describe(value);
    }
    return new Sampler(ready, { ...this, parameters: Object.freeze(described) });
  }

  /** Frees the sampler's memory now. Otherwise the garbage collector does, in its own time. */
  dispose() {
    this.#ready?.free();
    this.#ready = null;
  }

  get #rust() {
    expect(this.#ready, "this sampler has been disposed of");
    return this.#ready;
  }
}
