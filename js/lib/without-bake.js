// The package's entry "noisebake/sampler". Nothing here leads to the engine, whose files a bundler would otherwise copy.

export { NoisebakeError } from "./error.js";
export { preset, presetNames } from "./presets.js";
export { Sampler } from "./sampler.js";

/** @typedef {import("./options.js").Image} Image */
/** @typedef {import("./options.js").Options} Options */
/** @typedef {import("./options.js").Shape} Shape */
/** @typedef {import("./sampler.js").Parameter} Parameter */
