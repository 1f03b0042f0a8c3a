// The package's public interface. docs/javascript.md is its manual.

export { bake } from "./bake.js";
export * from "./without-bake.js";

/** @typedef {import("./options.js").BakeOptions} BakeOptions */
/** @typedef {import("./bake.js").Texels} Texels */
