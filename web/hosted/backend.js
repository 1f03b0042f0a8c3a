// The back end of the page that has no server: the engine in WebAssembly, in a worker. `../backend.js` says what each export is for.

import { offerCheck } from "./check.js";
import { offerLink } from "./link.js";

export { linkedRecipe } from "./link.js";

/** @import * as backend from "../backend.js" */
/** @import { Answer, Question } from "./worker.js" */

export const SILENCE = "The engine does not answer. Reload the page.";

/** What settles each request that has no answer yet, by its id. @type {Map<number, (response: Response) => void>} */
const unanswered = new Map();
/** The last upload of each image, which a new worker has to be sent again. @type {Map<string, Blob>} */
const uploads = new Map();
let lastId = 0;
let worker = startWorker();

/** @param {string} message */
const refusal = (message) => Response.json({ message }, { status: 500 });

/** @param {string} message */
function refuseAll(message) {
  for (const settle of unanswered.values()) settle(refusal(message));
}

/** @returns {Worker | null} */
function startWorker() {
  const started = new Worker(new URL("worker.js", import.meta.url), { type: "module", name: location.search });
  started.onerror = () => {
    worker = null;
    refuseAll(SILENCE);
  };
  started.onmessage = (/** @type {MessageEvent<Answer>} */ { data }) => {
    if ("id" in data) return unanswered.get(data.id)?.(new Response(data.body, { status: data.status }));
    // After a trap, nothing in the module's memory can be trusted.
    started.terminate();
    refuseAll(data.crash);
    worker = startWorker();
    for (const body of uploads.values()) void request("open", body);
  };
  return started;
}

/** @type {typeof backend.request} */
export async function request(route, body, signal) {
  signal?.throwIfAborted();
  if (!worker) return refusal(SILENCE);
  const id = ++lastId;
  /** @param {Question} question */
  const send = (question) => worker?.postMessage(question);
  const cancel = () => send({ cancel: id });
  send({ id, route, body });
  signal?.addEventListener("abort", cancel);
  /** @type {Response} */
  const response = await new Promise((settle) => unanswered.set(id, settle));
  unanswered.delete(id);
  signal?.removeEventListener("abort", cancel);
  signal?.throwIfAborted();
  if (body instanceof Blob && response.ok && (await response.clone().json()).kind === "image") {
    // The first line of an upload has the file's name, which is at most 1024 bytes long.
    uploads.set(JSON.parse((await body.slice(0, 4096).text()).split("\n")[0]).name, body);
  }
  return response;
}

/** @type {typeof backend.fetchDownload} */
export async function fetchDownload(ticket) {
  const response = await request("download", String(ticket));
  return response.ok ? response.blob() : null;
}

/** @type {typeof backend.offerExtras} */
export function offerExtras(store) {
  offerLink(store);
  offerCheck();
}
