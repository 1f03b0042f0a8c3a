// The worker that answers the page's requests. Its name is the query of the page's address.
//
// Heavy requests take turns. While one waits for the GPU or gives way, the light ones are answered and cancellations arrive.

import { findAdapter, loadEngine } from "../lib/engine.js";
import { explained } from "../lib/error.js";
import { nextTurn } from "../lib/host.js";

/**
 * @typedef {{ id: number, route: string, body: Blob | string }} Request
 * @typedef {Request | { cancel: number }} Question
 * @typedef {{ id: number, status: number, body: Blob } | { crash: string }} Answer
 * @typedef {[status: number, parts: BlobPart[]]} Reply
 */

/** The routes whose requests wait for all others, because the user waits less for them. */
const UNHURRIED = ["thumbnail", "histogram"];

const opening = loadEngine().then(async ({ rust, run }) => {
  const device = new URLSearchParams(self.name).get("device") ?? "auto";
  const adapter = await findAdapter();
  if (!["auto", "gpu", "cpu"].includes(device)) throw new Error("the address's ?device= must be auto, gpu or cpu");
  if (device === "gpu" && typeof adapter === "string")
    throw new Error(`${adapter}; take ?device=gpu out of the address`);
  /** @type {import("../lib/wasm/engine.js").Page} */
  const page = await run(() => rust.Page.open(device));
  return { rust, run, page };
});

/** The heavy requests that have not ended. @type {Request[]} */
const waiting = [];
/** @type {Request | null} */
let running = null;

/** @type {(answer: Answer) => void} */
const send = (answer) => postMessage(answer);
/** @type {(id: number, reply: Reply) => void} */
const reply = (id, [status, parts]) => send({ id, status, body: new Blob(parts) });
/** @type {(id: number, message: string) => void} */
const refuse = (id, message) => reply(id, [500, [JSON.stringify({ message })]]);

/** @param {Blob | string} body */
const bytesOf = async (body) =>
  body instanceof Blob ? new Uint8Array(await body.arrayBuffer()) : new TextEncoder().encode(body);

/** @type {(id: number, thrown: unknown) => void} */
function fail(id, thrown) {
  const error = explained(thrown);
  const message = error instanceof Error ? error.message : String(error);
  const isCrash =
    error instanceof RangeError || (error instanceof Error && error.cause instanceof WebAssembly.RuntimeError);
  if (isCrash) send({ crash: message });
  else refuse(id, message);
}

/**
 * Runs for as long as `waiting` is not empty. It takes its first request before it awaits anything, so that no cancellation
 * can empty the list and let a second run start beside it.
 * @param {Awaited<typeof opening>} opened
 */
async function answerHeavyRequests({ run, page }) {
  while (waiting.length > 0) {
    const request = (running = waiting.find(({ route }) => !UNHURRIED.includes(route)) ?? waiting[0]);
    const { id, route, body } = request;
    try {
      const bytes = await bytesOf(body);
      reply(id, await run(() => (route === "download" ? page.download(String(body)) : page.answer(route, bytes))));
    } catch (error) {
      fail(id, error);
    }
    // Cancellations come in here, so that stale requests are not started.
    await nextTurn();
    waiting.splice(waiting.indexOf(request), 1);
    running = null;
  }
}

/** @param {number} id */
async function cancel(id) {
  const { page } = await opening;
  const index = waiting.findIndex((request) => request.id === id);
  if (running?.id === id) return page.cancel();
  if (index >= 0) refuse(waiting.splice(index, 1)[0].id, "cancelled");
}

/** @param {Request} request */
async function answer(request) {
  const { rust, run, page } = await opening;
  const { id, route, body } = request;
  if (rust.Page.is_light(route)) return reply(id, page.answer(route, await bytesOf(body)).run());
  if (waiting.push(request) === 1) await answerHeavyRequests({ rust, run, page });
}

onmessage = (/** @type {MessageEvent<Question>} */ { data }) =>
  "cancel" in data ? cancel(data.cancel) : answer(data).catch((error) => fail(data.id, error));
