// Loads the engine, which is the whole library with its shaders, and runs its tasks one after another.

import { explained } from "./error.js";
import { canSuspend, suspendable } from "./host.js";
import { canFuse, compile, once } from "./load.js";

/**
 * @typedef {{ vendor: string, architecture: string, device: string, description: string, isFallbackAdapter?: boolean }} AdapterInfo
 * @typedef {{ name: string, isSoftware: boolean }} Adapter
 */

/**
 * The WebGPU adapter that the engine would use, or else the reason why there is none.
 * @type {() => Promise<Adapter | string>}
 */
export const findAdapter = once(async () => {
  /** @type {{ requestAdapter(options: object): Promise<{ info: AdapterInfo } | null> } | undefined} */
  const gpu = Reflect.get(globalThis.navigator ?? {}, "gpu");
  if (globalThis.isSecureContext === false) return "WebGPU needs a page from HTTPS or from localhost";
  if (!gpu) return "there is no WebGPU here";
  if (!canSuspend)
    return "this browser lacks WebAssembly's JavaScript Promise Integration, which a bake on WebGPU needs";
  const adapter = await gpu.requestAdapter({ powerPreference: "high-performance" });
  if (!adapter) return "WebGPU has no adapter here";
  const { vendor, architecture, device, description, isFallbackAdapter = false } = adapter.info;
  const name = description || [vendor, architecture, device].filter(Boolean).join(" ") || "unnamed GPU";
  return { name, isSoftware: isFallbackAdapter };
});

export const loadEngine = once(async () => {
  const url = canFuse()
    ? new URL("./wasm/engine-fused.wasm", import.meta.url)
    : new URL("./wasm/engine-unfused.wasm", import.meta.url);
  const [rust, module, adapter] = await Promise.all([import("./wasm/engine.js"), compile(url), findAdapter()]);
  const runStaged = suspendable((await rust.default({ module_or_path: module })).run_staged);
  rust.start(typeof adapter === "string" ? undefined : adapter.name);

  /** @type {Promise<unknown>} */
  let last = Promise.resolve();
  /**
   * Runs a task when those before it have ended. Two cannot wait at once, because they share the stack in the module's memory.
   * @param {() => import("./wasm/engine.js").Task} makeTask It is called when the task's turn comes.
   * @returns {Promise<any>}
   */
  function run(makeTask) {
    const outcome = last.then(async () => {
      makeTask().stage();
      await runStaged();
      return rust.take_outcome();
    });
    last = outcome.catch(() => {});
    return outcome.catch((error) => Promise.reject(explained(error)));
  }
  return { rust, run };
});
