// The package's public interface. docs/javascript.md is its manual.

export { bake } from "./bake.js";
export { NoisebakeError } from "./error.js";
export { Sampler, presets } from "./sampler.js";

/** @typedef {import("./options.js").BakeOptions} BakeOptions */
/** @typedef {import("./options.js").Image} Image */
/** @typedef {import("./options.js").Options} Options */
/** @typedef {import("./options.js").Shape} Shape */
/** @typedef {import("./sampler.js").Parameter} Parameter */
/** @typedef {import("./bake.js").Texels} Texels */
