// The worker that checks and times the GPU, as soon as it starts. Its name is the query of the page's address.

import { findAdapter, loadEngine } from "../lib/engine.js";

/** @type {(news: import("./check.js").News) => void} */
const tell = (news) => postMessage(news);

try {
  const adapter = await findAdapter();
  if (typeof adapter === "string") throw new Error(`${adapter}. Try another browser, or run 'noisebake report'`);
  const { rust, run } = await loadEngine();
  const query = new URLSearchParams(self.name);
  const show = (/** @type {string} */ status) => tell({ status: JSON.parse(status) });
  tell({ results: await run(() => rust.check_gpu(query.get("size"), query.get("tuning"), show)) });
} catch (error) {
  tell({ failure: error instanceof Error ? error.message : String(error) });
}
