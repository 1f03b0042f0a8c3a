// Loads the small module, which has only the core: recipes, and the CPU engine.

import { canFuse, compile, once } from "./load.js";

/**
 * @param {Promise<typeof import("./wasm/sampler.js")>} bindings
 * @param {URL} url
 */
async function instantiate(bindings, url) {
  const [rust, module] = await Promise.all([bindings, compile(url)]);
  await rust.default({ module_or_path: module });
  return rust;
}

const loadExact = once(() => {
  const url = canFuse()
    ? new URL("./wasm/sampler-fused.wasm", import.meta.url)
    : new URL("./wasm/sampler-emulated.wasm", import.meta.url);
  return instantiate(import("./wasm/sampler.js"), url);
});

const loadInexact = once(() => {
  if (canFuse()) return loadExact();
  return instantiate(import("./wasm/inexact-sampler.js"), new URL("./wasm/sampler-unfused.wasm", import.meta.url));
});

/** @param {{ exact?: boolean }} [options] */
export const loadCore = ({ exact = true } = {}) => (exact ? loadExact() : loadInexact());
