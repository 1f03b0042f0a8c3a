// Finds out which variant of a module this JavaScript engine can run, and reads it.

import { NoisebakeError } from "./error.js";

/**
 * A module whose function `f` gives `a * b + c` by the multiply-add of relaxed SIMD.
 * @param {{ type: number, splat: number, madd: number, extract: number }} codes The type's code, and its instructions'.
 */
function probe({ type, splat, madd, extract }) {
  const [simd, localGet, end] = [0xfd, 0x20, 0x0b];
  const operands = [0, 1, 2].flatMap((index) => [localGet, index, simd, splat]);
  const body = [0, ...operands, simd, 0x80 | (madd & 0x7f), madd >> 7, simd, extract, 0, end];
  /** @type {(id: number, entry: number[]) => number[]} */
  const section = (id, entry) => [id, entry.length + 1, 1, ...entry];
  const parts = [
    [0, ...new TextEncoder().encode("asm"), 1, 0, 0, 0],
    section(1, [0x60, 3, type, type, type, 1, type]), // its signature
    section(3, [0]), // the function
    section(7, [1, "f".charCodeAt(0), 0, 0]), // its export
    section(10, [body.length, ...body]),
  ];
  return new Uint8Array(parts.flat());
}

/** Whether the engine has relaxed SIMD, and rounds its multiply-add only once. The standard leaves that open. */
export function canFuse() {
  const kinds = [
    { type: 0x7d, splat: 0x13, madd: 0x105, extract: 0x1f, step: 2 ** -23 },
    { type: 0x7c, splat: 0x14, madd: 0x107, extract: 0x21, step: 2 ** -52 },
  ];
  return kinds.every(({ step, ...codes }) => {
    const bytes = probe(codes);
    if (!WebAssembly.validate(bytes)) return false;
    const { f } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
    // A product that is rounded by itself becomes 1, and the result 0.
    return typeof f === "function" && f(1 + step, 1 - step, -1) === -step * step;
  });
}

/**
 * Reads a module and compiles it.
 * @param {URL} url
 * @returns {Promise<WebAssembly.Module>}
 */
export async function compile(url) {
  try {
    // An import of `node:fs` would trouble the bundlers that build for browsers.
    const files = url.protocol === "file:" && Reflect.get(globalThis, "process")?.getBuiltinModule?.("node:fs");
    if (files) return await WebAssembly.compile(await files.promises.readFile(url));
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server says ${response.status}`);
    const canStream = response.headers.get("Content-Type") === "application/wasm";
    return await (canStream
      ? WebAssembly.compileStreaming(response)
      : WebAssembly.compile(await response.arrayBuffer()));
  } catch (error) {
    throw new NoisebakeError("device", `cannot load ${url}: ${error instanceof Error ? error.message : error}`);
  }
}

/**
 * Wraps a load so that all callers share it. A load that has failed is tried again by the next caller.
 * @template T
 * @param {() => Promise<T>} load
 * @returns {() => Promise<T>}
 */
export function once(load) {
  /** @type {Promise<T> | null} */
  let loading = null;
  return () =>
    (loading ??= load().catch((error) => {
      loading = null;
      throw error;
    }));
}
